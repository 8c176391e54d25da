"""Solvers in processes of their own, where they can be stopped at any moment and print unseen.

A worker is sent one generator to run, and sends back each item. It ends itself when its input
closes, so it cannot outlive its parent, however that dies.
"""

import math
import os
import pickle
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from rbd_cli.errors import LimitError
from rbd_cli.processes import start_worker

_Item = TypeVar("_Item")
_Inbox = SimpleQueue[tuple[str, Any]]

_TICK = 0.25


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def running(
    jobs: Sequence[Callable[[], Iterator[_Item]]], deadline: float = math.inf
) -> Iterator[Iterator[_Item | None]]:
    """Run each job in a worker, and give their items as they come, until the deadline.

    None stands for a moment in which nothing came. Leaving the block ends every worker.
    """
    inbox: _Inbox = SimpleQueue()
    with ExitStack() as workers:
        for job in jobs:
            workers.enter_context(_worker(pickle.dumps(job), inbox))
        yield _items(inbox, len(jobs), deadline)


def _items(inbox: _Inbox, busy: int, deadline: float) -> Iterator[Any]:
    while busy and (left := deadline - time.monotonic()) > 0:
        try:
            kind, value = inbox.get(timeout=min(left, _TICK))
        except Empty:
            kind, value = "item", None
        if kind == "error":
            raise value
        if kind == "item":
            yield value
        busy -= kind == "done"


@contextmanager
def _worker(job: bytes, inbox: _Inbox) -> Iterator[None]:
    process = start_worker("-c", f"from {__name__} import serve; serve()", silent=True)
    courier = threading.Thread(target=_carry, args=(job, process, inbox), daemon=True)
    try:
        courier.start()
        yield
    finally:
        process.kill()
        courier.join()
        # Closing flushes whatever part of the job the worker never read.
        with suppress(OSError), process:
            pass


def _carry(job: bytes, process: subprocess.Popen[bytes], inbox: _Inbox) -> None:
    assert process.stdin
    assert process.stdout
    try:
        process.stdin.write(job)
        process.stdin.flush()
        kind = "item"
        while kind == "item":
            kind, value = pickle.load(process.stdout)
            inbox.put((kind, value))
    except Exception:
        lost = "a solver's process ended early, perhaps for want of memory. Try a smaller study."
        inbox.put(("error", LimitError(lost)))


def serve() -> None:
    """The worker's side."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    warnings.simplefilter("ignore")

    def reply(kind: str, value: object) -> None:
        replies.write(pickle.dumps((kind, value)))
        replies.flush()

    try:
        job = pickle.load(sys.stdin.buffer)
        threading.Thread(target=_exit_with_parent, daemon=True).start()
        for item in job():
            reply("item", item)
        reply("done", None)
    except Exception as error:
        reply("error", error)


def _exit_with_parent() -> None:
    os.read(0, 1)
    os._exit(0)
