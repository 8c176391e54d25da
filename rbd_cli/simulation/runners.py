"""Where batches run: here, in local processes, or on a Dask cluster.

A batch depends only on the job and on its own arguments, and batches come back in order,
so the numbers are the same wherever they ran.
"""

import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import chain, islice
from typing import Any, Protocol, TypeVar

from rbd_cli import extras, processes
from rbd_cli.errors import InputError, LimitError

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
        yield from _on_cluster(job, batches, scheduler)
    elif len(first := list(islice(batches, jobs))) > 1:
        with processes.pool(job.run, len(first)) as submit:
            yield from _in_order(submit, chain(first, batches), lambda: 2 * jobs)
    else:
        yield from (job.run(*batch) for batch in chain(first, batches))


def _on_cluster(
    job: Runnable[_Result], batches: Iterable[Batch], address: str
) -> Iterator[_Result]:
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


def _run(job: Runnable[_Result], batch: Batch) -> _Result:
    return job.run(*batch)


def _in_order(
    submit: Callable[[Batch], Any], batches: Iterable[Batch], ahead: Callable[[], int]
) -> Iterator[Any]:
    """Only so many batches are `ahead` at once, so that memory does not grow with the run."""
    pending: deque[Any] = deque()
    for batch in batches:
        pending.append(submit(batch))
        if len(pending) >= ahead():
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()
