"""The manual is true: its plants load, its commands run, and they print what it shows."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import rbd_cli
from rbd_cli import limits
from rbd_cli.cli.main import COMMANDS
from rbd_cli.reading.examples import FOLDER

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.M | re.S)


def run_line(rbd, line):
    """A command line with pipes between rbd commands, and perhaps `> FILE` at its end."""
    line, _, target = re.sub(r" > (\S+)$", "\0\\1", line).partition("\0")
    printed = None
    for command in line.split(" | "):
        program, *arguments = shlex.split(command, comments=True)
        assert program == "rbd"
        run = rbd(*arguments, stdin=printed)
        assert run.exit_code == 0, f"{command}\n{run.stderr}"
        printed = run.stdout
    if target:
        Path(target).write_text(printed, encoding="utf-8")
    return printed


def assert_shows(printed, shown):
    """The lines shown come in that order; … stands for lines left out."""
    for passage in shown.split("…\n"):
        assert passage in printed
        printed = printed[printed.index(passage) + len(passage) :]


@every_page
def test_a_pages_plants_commands_and_scripts_work(rbd, page):
    shutil.copytree(FOLDER, "plants")
    for language, text in blocks(page):
        if language == "yaml" and (named := re.match(r"# (\S+\.yaml)\n", text)):
            Path(named[1]).write_text(text, encoding="utf-8")
        if language == "yaml" and re.search(r"^(system|hub|maintenance):", text, re.M):
            assert not rbd_cli.loads(text, directory="plants").warnings
        elif language == "console":
            for line, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
                assert_shows(run_line(rbd, line), shown)
        elif language == "python":
            exec(text, {})


@pytest.mark.parametrize("name", COMMANDS)
def test_the_example_in_each_help_works(rbd, name):
    lines = re.findall(r"^ {4}(rbd .*)$", rbd(name, "--help").stdout, re.M)
    assert any(f"rbd {name}" in line for line in lines)
    for line in lines:
        run_line(rbd, line)


@pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")
def test_the_ci_script_fails_a_worse_plant_and_still_writes_its_comment(tmp_path):
    script = next(text for language, text in blocks(ROOT / "docs/ci.md") if language == "sh")
    for name, availability in (("old", 0.99), ("new", 0.98)):
        (tmp_path / name).write_text(f"system: {{series: [{{availability: {availability}}}]}}")
    defined = f'rbd() {{ "{sys.executable}" -m rbd_cli "$@"; }}\n{script}'
    run = subprocess.run(
        ["sh", "-c", defined, "-", "old", "new"], cwd=tmp_path, capture_output=True
    )
    assert run.returncode == 1
    assert "MISSED" in (tmp_path / "comment.md").read_text(encoding="utf-8")


@every_page
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        text = (page.parent / path if path else page).read_text(encoding="utf-8")
        headings = [re.sub(r"[^\w -]", "", h).lower() for h in re.findall(r"^#+ (.*)", text, re.M)]
        assert not anchor or anchor in [heading.replace(" ", "-") for heading in headings]


def test_the_stated_limits_are_the_real_ones():
    stated = re.findall(
        r"\| ([\d,]+) \|$", (ROOT / "docs/methods.md").read_text(encoding="utf-8"), re.M
    )
    assert limits.TRANSIENT_STATES == limits.EXPORTED_STATES
    assert [int(number.replace(",", "")) for number in stated] == [
        *(
            limits.STATES,
            limits.TRANSIENT_STATES,
            limits.CLOCKED_STATES,
            limits.LEVELS,
            limits.JUMPS,
            limits.DIAGRAM_NODES,
        ),
        *(limits.BDD_NODES, limits.BDD_VARIABLES, limits.EXPORTED_GATES),
        *(limits.NETWORK_WIDTH, limits.SWEEP_POINTS, limits.CUT_SETS, limits.TIMES),
    ]
