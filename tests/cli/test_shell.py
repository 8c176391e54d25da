"""What a shell script relies on, tried on the real process."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from rbd_cli.cli.main import COMMANDS
from rbd_cli.reading.examples import FOLDER

RBD = [sys.executable, "-m", "rbd_cli"]
FOYERS = str(FOLDER / "foyers.yaml")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs terminals and signals")


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "rbd_cli", *arguments]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    return {line.split("|")[-1].strip().split(".")[0] for line in lines}


def in_a_terminal(*arguments, interrupt_at=None, **environment):
    """The exit code, and all that the terminal was sent."""
    ours, theirs = os.openpty()
    inherited = {key: value for key, value in os.environ.items() if key != "NO_COLOR"}
    with subprocess.Popen(
        [*RBD, *arguments],
        stdout=theirs,
        stderr=theirs,
        env={**inherited, "TERM": "xterm", **environment},
        # A test run that was started in the background has Ctrl-C switched off.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(theirs)
        shown, deadline = b"", time.monotonic() + 100
        try:
            while time.monotonic() < deadline and (chunk := os.read(ours, 65536)):
                shown += chunk
                if interrupt_at and interrupt_at in shown:
                    process.send_signal(signal.SIGINT)
                    interrupt_at = None
        except OSError:
            pass
        os.close(ours)
        return process.wait(), shown.decode()


def test_help_does_not_import_numpy():
    assert "numpy" not in imported_by("--help") | imported_by("solve", "--help")


@pytest.mark.parametrize("name", ["foyers", "boiler_feed"])
def test_solve_imports_neither_scipy_nor_matplotlib(name):
    assert not {"scipy", "matplotlib"} & imported_by("solve", str(FOLDER / f"{name}.yaml"))


def test_a_closed_pipe_is_no_traceback():
    command = [*RBD, "export", FOYERS]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_output_is_utf8_whatever_the_locale():
    environment = {**os.environ, "PYTHONIOENCODING": "ascii", "LC_ALL": "C"}
    run = subprocess.run([*RBD, "solve", FOYERS, "--blocks"], capture_output=True, env=environment)
    assert "λ (1/h)" in run.stdout.decode()


@posix_only
def test_a_terminal_gets_colour_unless_no_color_is_set():
    assert "\x1b[" in in_a_terminal("solve", FOYERS)[1]
    assert "\x1b" not in in_a_terminal("solve", FOYERS, NO_COLOR="1")[1]
    assert "\x1b" not in in_a_terminal("solve", "missing.yaml", NO_COLOR="1")[1]


@posix_only
def test_a_narrow_terminal_cuts_no_number():
    shown = in_a_terminal("solve", FOYERS, "--blocks", COLUMNS="40", NO_COLOR="1")[1]
    assert all(figure in shown for figure in ("0.00479547", "0.000260745", "0.801177"))


@posix_only
def test_a_long_run_shows_progress_and_ctrl_c_leaves_the_old_output(tmp_path):
    output = tmp_path / "result.json"
    output.write_text("old")
    sweep = ["sensitivity", str(FOLDER / "boiler_feed.yaml"), "--factors", "0.1:10:3000"]
    code, shown = in_a_terminal(*sweep, "--output", str(output), interrupt_at=b"Sweeping")
    assert (code, output.read_text(), [*tmp_path.iterdir()]) == (130, "old", [output])
    assert "Traceback" not in shown


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_is_named():
    with Path("/dev/full").open("w") as full:
        run = subprocess.run(
            [*RBD, "solve", FOYERS],
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | {"PYTHONUNBUFFERED": ""},
        )
    assert run.returncode == 2
    assert run.stderr.splitlines() == [
        "error: cannot write to standard output: No space left on device."
    ]


@pytest.mark.parametrize("encoding", ["cp1252", "cp437"])
def test_help_is_printed_whatever_the_encoding(encoding):
    script = (
        "import sys\nfrom contextlib import suppress\nfrom rbd_cli.cli.main import COMMANDS, run\n"
        "for name in COMMANDS:\n"
        "    sys.argv[1:] = name, '--help'\n"
        "    with suppress(SystemExit):\n"
        "        run()"
    )
    environment = {**os.environ, "PYTHONIOENCODING": encoding}
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, env=environment)
    shown = done.stdout.decode(encoding)
    assert (done.returncode, done.stderr, shown.count("Usage:")) == (0, b"", len(COMMANDS))
    assert "?" not in shown


@pytest.mark.skipif(not shutil.which("zsh"), reason="needs zsh")
def test_completion_loads_in_a_bare_zsh(tmp_path):
    script = subprocess.run([*RBD, "completion", "zsh"], capture_output=True, text=True).stdout
    done = subprocess.run(
        ["zsh", "-f", "-c", 'eval "$1"; print $_comps[rbd]', "-", script],
        capture_output=True,
        text=True,
        env={**os.environ, "ZDOTDIR": str(tmp_path)},
    )
    assert (done.stdout, done.stderr) == ("_rbd_completion\n", "")
