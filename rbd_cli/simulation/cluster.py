"""Batches on a Dask cluster, which is trusted neither to answer nor to run the same code.

Dask's client waits for good on a scheduler that is silent, or that has no workers. So each call to
it is made on a thread that can be abandoned, while this one watches the clock.
"""

import logging
import pickle
import re
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager
from functools import lru_cache, partial
from typing import Any

from rbd_cli.errors import InputError, LimitError, RbdError
from rbd_cli.fingerprint import code_digest

_POLL_SECONDS = 1.0
_INSTALL = "Install this same rbd-cli on the scheduler and on every worker, and restart them."
_OTHER_CODE = f"a Dask worker has other code than this, so its numbers could differ. {_INSTALL}"


class Cluster:
    """The scheduler has `answer_seconds` to reply.

    The first worker has `worker_seconds` to come, and one to replace the last has half as long.
    """

    def __init__(self, address: str, answer_seconds: float, worker_seconds: float) -> None:
        self.address, self.answer_seconds = address, answer_seconds
        self.worker_seconds = worker_seconds
        self.threads, self._counted = 0, 0.0

    @contextmanager
    def running(self, job: object) -> Iterator[None]:
        """Connect, and hand the job over. Leaving the block cancels what is left of it."""
        with ExitStack() as stack:
            # Whatever goes wrong is told once, below, and not by a traceback in Dask's log.
            for name in ("client", "batched", "core", "comm.tcp"):
                log = logging.getLogger(f"distributed.{name}")
                log.addFilter(silent := lambda record: False)
                stack.callback(log.removeFilter, silent)
            self._client = self._connected()
            stack.callback(lambda: wait([_started(self._client.close)], self.answer_seconds / 5))
            self._await_workers(self.worker_seconds)
            digests = self._answer(partial(self._client.run, code_digest), self.worker_seconds)
            if set(digests.values()) - {code_digest()}:
                raise LimitError(_OTHER_CODE)
            # As a task, unlike scattered data, the job is made again if its worker is lost.
            self._job = self._answer(
                partial(self._client.submit, bytes, pickle.dumps(job), pure=False)
            )
            yield

    def submit(self, batch: tuple[Any, ...]) -> Any:
        submit = partial(self._client.submit, _run, code_digest(), self._job, batch, pure=False)
        return self._answer(submit)

    def result(self, task: Any) -> Any:
        """A batch may take any time, so long as the scheduler answers and has a worker."""
        result = _started(task.result)
        while not wait([result], _POLL_SECONDS).done:
            self._await_workers(self.worker_seconds / 2)
        if time.monotonic() > self._counted + _POLL_SECONDS:
            self._count_threads()
        return self._outcome(result)

    def _connected(self) -> Any:
        from distributed import Client

        client = _started(
            partial(Client, self.address, timeout=self.answer_seconds, set_as_default=False)
        )
        if not wait([client], self.answer_seconds + 5).done or "handshake" in str(
            client.exception()
        ):
            raise self._silence(self.answer_seconds)
        if isinstance(error := client.exception(), OSError | ValueError):
            raise InputError(
                f"cannot reach a Dask scheduler at '{self.address}': {error}. Give the address "
                "that `dask scheduler` prints, such as tcp://HOST:8786."
            )
        return self._outcome(client)

    def _count_threads(self) -> int:
        self.threads = sum(self._answer(self._client.nthreads).values())
        self._counted = time.monotonic()
        return self.threads

    def _await_workers(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while not self._count_threads():
            if time.monotonic() > deadline:
                raise LimitError(
                    f"the cluster at '{self.address}' has had no worker for "
                    f"{seconds:g} s. Start one with `dask worker {self.address}`, and "
                    "run this again."
                )
            time.sleep(_POLL_SECONDS / 5)

    def _answer(self, call: Callable[[], Any], seconds: float | None = None) -> Any:
        seconds = max(seconds or 0, self.answer_seconds)
        if not wait([answer := _started(call)], seconds).done:
            raise self._silence(seconds)
        return self._outcome(answer)

    def _silence(self, seconds: float) -> LimitError:
        return LimitError(
            f"the cluster at '{self.address}' has not answered for {seconds:g} s. Check that this "
            "is the address that `dask scheduler` prints, and that it is still running."
        )

    def _outcome(self, done: Future[Any]) -> Any:
        error = done.exception()
        if error is None or isinstance(error, RbdError):
            return done.result()
        cause = " ".join(str(error).split()).partition(". ")[0].rstrip(".") or type(error).__name__
        lacking = isinstance(error, ImportError) or re.search("rbd_cli|deserializ", cause)
        fix = _INSTALL if lacking else "Look in the logs of its scheduler and workers."
        raise LimitError(f"the cluster at '{self.address}' could not finish: {cause}. {fix}")


def _started(call: Callable[[], Any]) -> Future[Any]:
    """An executor's threads would be waited for at exit."""
    future: Future[Any] = Future()

    def run() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def _run(digest: str, job: bytes, batch: tuple[Any, ...]) -> Any:
    """On a worker, which may have joined since the others were checked."""
    if digest != code_digest():
        raise LimitError(_OTHER_CODE)
    return _unpickled(job).run(*batch)


_unpickled = lru_cache(maxsize=1)(pickle.loads)
