"""Where batches run: here, in local processes, or on a Dask cluster.

A batch depends only on the job and on its own arguments, and batches come back in order,
so the numbers are the same wherever they ran.
"""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import chain, islice
from typing import Any, Protocol, TypeVar

from rbd_cli import extras, processes
from rbd_cli.errors import InputError

_Result = TypeVar("_Result", covariant=True)

Batch = tuple[Any, ...]
"""The arguments of one call of a job's `run`."""

MOST_JOBS = 256
CONNECT_SECONDS = 10
WORKER_SECONDS = 60


class Runnable(Protocol[_Result]):
    """A job: anything that can be pickled, and has a method `run`."""

    @property
    def run(self) -> Callable[..., _Result]: ...


def check_place(jobs: int, scheduler: str | None) -> None:
    if not 1 <= jobs <= MOST_JOBS:
        raise InputError(f"--jobs must be from 1 to {MOST_JOBS}, not {jobs}.")
    if scheduler is not None and jobs > 1:
        raise InputError("give --jobs or --scheduler, not both. A cluster has its own workers.")
    if scheduler is not None and not scheduler.strip():
        raise InputError("--scheduler needs an address, such as tcp://HOST:8786.")


def results(
    job: Runnable[_Result], batches: Iterable[Batch], jobs: int, scheduler: str | None
) -> Generator[_Result, None, None]:
    """`job.run(*batch)` for each batch, in order. Closing the generator stops the workers.

    `batches` may be endless. It is read a few ahead of the results, unless they are run here.
    """
    batches = iter(batches)
    if scheduler is not None:
        extras.require("cluster", "--scheduler")
        from rbd_cli.simulation.cluster import Cluster

        cluster = Cluster(scheduler, CONNECT_SECONDS, WORKER_SECONDS)
        with cluster.running(job):
            tasks = _ahead(map(cluster.submit, batches), lambda: 2 * cluster.threads + 2)
            yield from map(cluster.result, tasks)
    elif len(first := list(islice(batches, jobs))) > 1:
        with processes.pool(job.run, len(first)) as submit:
            tasks = _ahead(map(submit, chain(first, batches)), lambda: 2 * jobs)
            yield from (task.result() for task in tasks)
    else:
        yield from (job.run(*batch) for batch in chain(first, batches))


def _ahead(tasks: Iterator[Any], most: Callable[[], int]) -> Iterator[Any]:
    """The tasks, with only so many submitted at once, so that memory does not grow with the run."""
    pending: deque[Any] = deque()
    for task in tasks:
        pending.append(task)
        while len(pending) >= most():
            yield pending.popleft()
    while pending:
        yield pending.popleft()
