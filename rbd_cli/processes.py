"""A pool of worker processes: fresh interpreters that talk through pipes.

A worker can be stopped at any moment, prints unseen, and does not outlive its parent, however that
dies. `multiprocessing` would run the caller's main script again, or fork a process that has
threads. loky does neither, but its workers outlive a killed parent and report nothing part way.
"""

import math
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from operator import call
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from rbd_cli.errors import LimitError

_Item = TypeVar("_Item")

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_TICK = 0.25
_LOST = "a worker process ended early, perhaps for lack of memory. Try fewer --jobs, or less work."


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def pool(
    work: Callable[..., Any], size: int, on_item: Callable[[Any], None] = lambda item: None
) -> Iterator[Callable[[Sequence[Any]], Future[Any]]]:
    """Give a function that submits arguments for `work`, which is sent to each worker once.

    If `work` is a generator, its items go to `on_item`. Leaving the block ends every worker.
    """
    idle: SimpleQueue[tuple[Any, bytes]] = SimpleQueue()

    def run(arguments: Sequence[Any]) -> Any:
        worker, unsent = idle.get()
        try:
            worker.stdin.write(unsent + pickle.dumps(arguments))
            worker.stdin.flush()
            while (reply := pickle.load(worker.stdout))[0] in ("item", "alive"):
                if reply[0] == "item":
                    on_item(reply[1])
        except (OSError, EOFError, pickle.UnpicklingError):
            raise LimitError(_LOST) from None
        finally:
            idle.put((worker, b""))
        if reply[0] == "error":
            raise reply[1]
        return reply[1]

    pickled = pickle.dumps(work)
    threads = ThreadPoolExecutor(max(size, 1))
    # In reverse: stop the workers, which frees the threads, and only then close the pipes.
    with ExitStack() as pipes, ExitStack() as workers:
        workers.callback(threads.shutdown, cancel_futures=True)
        for _ in range(size):
            idle.put((worker := _start(), pickled))
            pipes.callback(_close, worker)
            workers.callback(worker.kill)
        yield lambda arguments: threads.submit(run, arguments)


@contextmanager
def running(
    jobs: Sequence[Callable[[], Iterator[_Item]]], deadline: float = math.inf
) -> Iterator[Iterator[_Item | None]]:
    """Run each generator in a worker, and give their items as they come, until the deadline.

    None stands for a moment in which nothing came.
    """
    inbox: SimpleQueue[Any] = SimpleQueue()

    def items(busy: int) -> Iterator[Any]:
        while busy and (left := deadline - time.monotonic()) > 0:
            item = None
            with suppress(Empty):
                item = inbox.get(timeout=min(left, _TICK))
            busy -= isinstance(item, Future)
            yield item.result() if isinstance(item, Future) else item

    with pool(call, len(jobs), inbox.put) as submit:
        for job in jobs:
            submit([job]).add_done_callback(inbox.put)
        yield items(len(jobs))


def _start() -> subprocess.Popen[bytes]:
    homes = [*map(os.path.abspath, filter(None, sys.path)), str(Path(__file__).parents[1])]
    try:
        return subprocess.Popen(
            # -P keeps a stray numpy.py in the user's folder from being imported.
            [sys.executable, "-P", "-Wignore", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, **_ONE_THREAD, "PYTHONPATH": os.pathsep.join(homes)},
            # Ctrl-C is for the parent, which then stops its workers.
            start_new_session=True,
        )
    except OSError as error:
        raise LimitError(f"cannot start a worker: {error.strerror}. Try a lower --jobs.") from error


def _close(worker: subprocess.Popen[bytes]) -> None:
    # Closing flushes whatever the worker never read.
    with suppress(OSError), worker:
        pass
    worker.wait()


def serve() -> None:
    """The worker's side."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)

    def reply(kind: str, value: object = None) -> None:
        try:
            replies.write(pickle.dumps((kind, value)))
            replies.flush()
        except OSError:
            os._exit(0)

    def exit_with_parent() -> None:
        # A write fails once the parent is gone. To wait for the input to close instead would
        # deadlock on Windows, where loading SciPy's libraries waits for any read of it to end.
        while True:
            time.sleep(_TICK)
            reply("alive")

    threading.Thread(target=exit_with_parent, daemon=True).start()
    try:
        work = pickle.load(sys.stdin.buffer)
        while True:
            result = work(*pickle.load(sys.stdin.buffer))
            if isinstance(result, Generator):
                for item in result:
                    reply("item", item)
                result = None
            reply("done", result)
    except Exception as error:
        reply("error", error)
