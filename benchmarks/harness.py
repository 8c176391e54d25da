"""Side-by-side timing. A target is a ratio between two things measured in the same run."""

import os
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
PLANTS = ROOT / "plants"
RELEASE = "b90a626"


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def best_time(work, repeats=5):
    """The least time of several calls, in process, and what the last call returned."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def process(*command, repeats=3):
    """The quickest of several runs of a whole process, with its peak memory and its output."""
    return min(_run_once([str(word) for word in command]) for _ in range(repeats))


def rbd(*arguments, repeats=3):
    return process(sys.executable, "-m", "rbd_cli", *arguments, repeats=repeats)


def released(*arguments, repeats=3):
    """The `rbd` command of the last release, for a ratio to it."""
    code = "import runpy; runpy.run_module('rbd_cli', run_name='__main__')"
    return released_script(code, *arguments, repeats=repeats)


def released_script(code, *arguments, repeats=3):
    """Python code in which `rbd_cli` is the last release."""
    first = f"import sys; sys.path.insert(0, {_release().name!r})\n"
    return script(first + code, *arguments, repeats=repeats)


@cache
def _release():
    """The release's files, in a folder that is removed at exit."""
    folder = tempfile.TemporaryDirectory(prefix="rbd-release-")
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise RuntimeError(f"a ratio to the release needs a clone that holds commit {RELEASE}")
    subprocess.run(["tar", "-x", "-C", folder.name], input=archive.stdout, check=True)
    return folder


def script(code, *arguments, repeats=3):
    return process(sys.executable, "-c", code, *arguments, repeats=repeats)


# A child inherits the peak memory of its parent, so a small go-between starts and measures it.
_GO_BETWEEN = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[2], sys.argv[2:], os.environ), 0)
open(sys.argv[1], "w").write(f"{time.perf_counter() - start} {usage.ru_maxrss / 1024}")
sys.exit(os.waitstatus_to_exitcode(status))
"""


def _run_once(command):
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.NamedTemporaryFile("r") as figures:
        measured = [sys.executable, "-S", "-c", _GO_BETWEEN, figures.name, *command]
        done = subprocess.run(measured, capture_output=True, text=True, env=environment)
        if done.returncode:
            raise RuntimeError(f"{command[:5]} failed:\n{done.stderr}")
        return Run(*map(float, figures.read().split()), done.stdout)


def heading(text):
    print(f"\n{text}", flush=True)


def measured(what, value, unit="s"):
    print(f"  {what:<62} {value:>10.4g} {unit}", flush=True)


def target(what, value, *, at_least=None, at_most=None, unit="×"):
    """Print a figure beside its target. A miss is reported, not raised."""
    met = value >= at_least if at_most is None else value <= at_most
    aim = f"≥ {at_least:g}" if at_most is None else f"≤ {at_most:g}"
    verdict = "met" if met else "MISSED"
    print(f"  {what:<62} {value:>10.4g} {unit:<3} target {aim}: {verdict}", flush=True)
