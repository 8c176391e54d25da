"""Workers stop when told, keep quiet, and never outlive their parent."""

import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

from rbd_cli import LimitError
from rbd_cli.processes import running
from tests import jobs

ROOT = Path(__file__).parents[1]


def test_items_arrive_and_what_a_worker_prints_does_not(capfd):
    with running([partial(jobs.noisy, 1), partial(jobs.noisy, 2)]) as items:
        assert sorted(filter(None, items)) == [1, 2]
    assert capfd.readouterr() == ("", "")


def test_a_worker_that_overruns_is_ended():
    with running([jobs.endless]) as items:
        pid = next(filter(None, items))
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)
    with running([jobs.endless], time.monotonic() + 0.05) as items:
        assert len(list(items)) <= 2


@pytest.mark.parametrize(
    ("job", "told"), [(jobs.refusing, "too hard"), (jobs.dying, "ended early")]
)
def test_a_workers_failure_reaches_the_caller(job, told):
    with pytest.raises(LimitError, match=told), running([job]) as items:
        list(items)


def alive(pid):
    try:
        return ") Z" not in Path(f"/proc/{pid}/stat").read_text()
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_script_with_no_main_guard_leaves_no_orphan(name, tmp_path):
    (tmp_path / "script.py").write_text(
        "import signal\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "from rbd_cli.processes import running\n"
        "from tests.jobs import endless\n"
        "with running([endless]) as items:\n"
        "    for pid in filter(None, items):\n"
        "        print(pid, flush=True)\n"
    )
    with subprocess.Popen(
        [sys.executable, tmp_path / "script.py"],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": str(ROOT)},
    ) as parent:
        worker = int(parent.stdout.readline())
        parent.send_signal(getattr(signal, name))
    patience = time.monotonic() + 20
    while alive(worker) and time.monotonic() < patience:
        time.sleep(0.02)
    assert not alive(worker)
