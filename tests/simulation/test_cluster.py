"""A cluster that is silent, empty or of other code gets a deadline, a message and exit 3.

Every scheduler and worker here is a process that the test starts, on 127.0.0.1.
"""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

pytest.importorskip("distributed")

ROOT = Path(__file__).parents[2]
PLANT = "system: {mttf: 1 yr, mttr: 100 h}"
# The command with short deadlines. It tells when its first batch is in.
RBD = """
import sys
from rbd_cli.cli.main import run
from rbd_cli.simulation import cluster, runners
runners.CONNECT_SECONDS, runners.WORKER_SECONDS = 4, 4
result = cluster.Cluster.result
def telling(self, task):
    found = result(self, task)
    cluster.Cluster.result = result
    print("running", flush=True)
    return found
cluster.Cluster.result = telling
run()
"""
DASK = "from dask.__main__ import main; main()"
WITHOUT_RBD = "import sys; sys.modules['rbd_cli'] = None; "


@pytest.fixture
def start(tmp_path):
    with ExitStack() as stack:

        def start(code, *arguments, home=ROOT, **pipes):
            process = subprocess.Popen(
                [sys.executable, "-c", code, *map(str, arguments)],
                cwd=tmp_path,
                env={**os.environ, "PYTHONPATH": str(home)},
                text=True,
                **(pipes or {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}),
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start


class Local:
    def __init__(self, start, folder):
        self.start, self.folder = start, folder

    def scheduler(self, prelude=""):
        file = self.folder / "scheduler.json"
        flags = ["--host", "127.0.0.1", "--port", 0, "--dashboard-address", "127.0.0.1:0"]
        process = self.start(prelude + DASK, "scheduler", *flags, "--scheduler-file", file)
        while not (file.exists() and file.read_text().endswith("}")):
            assert process.poll() is None
            time.sleep(0.05)
        self.address = json.loads(file.read_text())["address"]
        return process

    def worker(self, prelude="", home=ROOT):
        flags = ["--host", "127.0.0.1", "--nthreads", 1, "--no-nanny", "--no-dashboard"]
        flags += ["--dashboard-address", "127.0.0.1:0", "--name", f"w{time.monotonic_ns()}"]
        process = self.start(
            prelude + DASK, "worker", self.address, *flags, home=home, stderr=subprocess.PIPE
        )
        assert any("Registered to" in line for line in process.stderr)
        return process

    def simulate(self):
        (self.folder / "plant.yaml").write_text(PLANT)
        flags = ["--years", "1e12", "--scheduler", self.address]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return self.start(RBD, "simulate", "plant.yaml", *flags, **pipes)

    def other_code(self):
        copy = shutil.copytree(ROOT / "rbd_cli", self.folder / "other" / "rbd_cli")
        with (copy / "simulation" / "streams.py").open("a") as file:
            file.write("# changed\n")
        return copy.parent


@pytest.fixture
def local(start, tmp_path):
    return Local(start, tmp_path)


def assert_refused(run, cause):
    _, errors = run.communicate(timeout=90)
    assert (run.returncode, errors.count("\n")) == (3, 1), errors
    assert cause in errors


def test_a_port_that_accepts_and_never_answers(local):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        local.address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert_refused(local.simulate(), "has not answered")


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGSTOP")
@pytest.mark.parametrize(
    ("sign", "cause"), [("SIGSTOP", "not answered"), ("SIGKILL", "cluster at")]
)
def test_a_scheduler_that_stops_part_way(local, sign, cause):
    scheduler, _, run = local.scheduler(), local.worker(), local.simulate()
    assert run.stdout.readline() == "running\n"
    scheduler.send_signal(getattr(signal, sign))
    assert_refused(run, cause)


def test_the_loss_of_the_last_worker(local):
    _, worker, run = local.scheduler(), local.worker(), local.simulate()
    assert run.stdout.readline() == "running\n"
    worker.kill()
    assert_refused(run, "has had no worker")


@pytest.mark.parametrize("lacking", ["scheduler", "worker"])
def test_a_process_without_the_package(local, lacking):
    local.scheduler(WITHOUT_RBD * (lacking == "scheduler"))
    local.worker(WITHOUT_RBD * (lacking == "worker"))
    assert_refused(local.simulate(), "Install this same rbd-cli")


def test_a_worker_with_other_code_even_if_it_joins_late(local):
    _, _, run = local.scheduler(), local.worker(), local.simulate()
    assert run.stdout.readline() == "running\n"
    local.worker(home=local.other_code())
    assert_refused(run, "has other code")
    assert_refused(local.simulate(), "has other code")
