"""Where batches run: here, in local processes, or on a Dask cluster.

A batch depends only on the job and on which replications it holds, and batches come back in order,
so the numbers are the same wherever they ran.
"""

import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from queue import SimpleQueue
from typing import Any

from rbd_cli import extras
from rbd_cli.errors import InputError, LimitError
from rbd_cli.processes import start_worker
from rbd_cli.simulation.job import Job
from rbd_cli.simulation.ledger import Samples

Batch = tuple[int, int]
"""The first replication, and how many."""

Results = Generator[Samples, None, None]

CONNECT_SECONDS = 10
WORKER_SECONDS = 60


def here(job: Job, batches: Iterable[Batch]) -> Results:
    return (job.run(*batch) for batch in batches)


def in_processes(job: Job, batches: Iterable[Batch], jobs: int) -> Results:
    idle: SimpleQueue[_Worker] = SimpleQueue()

    def run(batch: Batch) -> Samples:
        worker = idle.get()
        try:
            return worker.run(batch)
        finally:
            idle.put(worker)

    pickled = pickle.dumps(job)
    threads = ThreadPoolExecutor(jobs)
    with ExitStack() as stack:
        # In reverse: stop the workers, which frees the threads, and only then close the pipes.
        pipes = stack.enter_context(ExitStack())
        stack.callback(threads.shutdown, cancel_futures=True)
        for _ in range(jobs):
            idle.put(worker := _Worker(pickled))
            pipes.callback(worker.close)
            stack.callback(worker.process.kill)
        yield from _in_order(lambda batch: threads.submit(run, batch), batches, lambda: 2 * jobs)


def on_cluster(job: Job, batches: Iterable[Batch], address: str) -> Results:
    extras.require("cluster", "--scheduler")
    from distributed import Client, KilledWorker
    from distributed.client import FutureCancelledError

    try:
        client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at '{address}': {error}. Give the address that "
            "`dask scheduler` prints, such as tcp://HOST:8786."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
            # As a task, unlike scattered data, the job is made again if its worker is lost.
            shared = client.submit(pickle.loads, pickle.dumps(job), pure=False)
            yield from _in_order(
                lambda batch: client.submit(_run, shared, batch, pure=False),
                batches,
                lambda: 2 * sum(client.nthreads().values()) + 2,
            )
        except (OSError, ImportError, KilledWorker, FutureCancelledError) as error:
            raise LimitError(
                f"the cluster at '{address}' could not finish: {str(error).rstrip('.')}. It needs "
                "running workers that have this version of rbd-cli installed."
            ) from None


def _run(job: Job, batch: Batch) -> Samples:
    return job.run(*batch)


def _in_order(
    submit: Callable[[Batch], Any], batches: Iterable[Batch], ahead: Callable[[], int]
) -> Iterator[Samples]:
    """Only so many batches are `ahead` at once, so that memory does not grow with the run."""
    pending: deque[Any] = deque()
    for batch in batches:
        pending.append(submit(batch))
        if len(pending) >= ahead():
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


class _Worker:
    def __init__(self, pickled_job: bytes) -> None:
        self.unsent = pickled_job
        self.process = start_worker("-m", "rbd_cli.simulation.worker")

    def run(self, batch: Batch) -> Samples:
        orders, answers = self.process.stdin, self.process.stdout
        assert orders
        assert answers
        try:
            orders.write(self.unsent + pickle.dumps(batch))
            orders.flush()
            self.unsent = b""
            answer: Samples | Exception = pickle.load(answers)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise LimitError(
                "a worker process stopped, perhaps for lack of memory. Try fewer --jobs."
            ) from None
        if isinstance(answer, Exception):
            raise answer
        return answer

    def close(self) -> None:
        with suppress(OSError), self.process:
            pass
        self.process.wait()
