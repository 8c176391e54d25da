"""How long work tells whoever is watching how far it has come, without printing anything.

The watcher hears of one whole, of which the finished share never falls. Work says what share of
the whole a `stage` is, or goes through equal `steps`. Both nest, and a `report` made inside one
moves only across it.
"""

import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

Listener = Callable[[str, float], None]
"""Is given the task in hand, and the share of the whole that is finished."""


class _Stage:
    """A span of the whole. `task` is the last to report in it, and began at `origin`."""

    def __init__(self, start: float, end: float) -> None:
        self.start, self.end = start, end
        self.task, self.origin = "", start


class _Watch:
    def __init__(self, listener: Listener) -> None:
        self.listener = listener
        self.finished = 0.0
        self.stages = [_Stage(0.0, 1.0)]


_watch: ContextVar[_Watch | None] = ContextVar("watch", default=None)


def report(task: str, done: float, total: float | None = None) -> None:
    """Say that `done` of `total` steps of `task` are finished. `total` is None when unknown.

    The task is taken to fill what was left of its stage when it first reported.
    """
    if not (watch := _watch.get()):
        return
    span = watch.stages[-1]
    if task != span.task:
        span.task, span.origin = task, watch.finished
    if total:
        reached = span.origin + (span.end - span.origin) * min(done / total, 1.0)
        watch.finished = max(watch.finished, reached)
    watch.listener(task, watch.finished)


@contextmanager
def stage(share: float) -> Iterator[None]:
    """The work inside is this share of the stage around it, or of the whole.

    A stage that ends in an exception gives back what it had not used, for whatever is tried next.
    """
    if not (watch := _watch.get()):
        yield
        return
    outer, depth = watch.stages[-1], len(watch.stages)
    end = min(outer.end, watch.finished + share * (outer.end - outer.start))
    watch.stages.append(_Stage(watch.finished, end))
    try:
        yield
        watch.finished = max(watch.finished, end)
    finally:
        del watch.stages[depth:]


def steps(task: str, items: Collection[Item]) -> Iterator[Item]:
    """The items, each as a stage with an equal share of what is left of the stage around them."""
    if not (watch := _watch.get()):
        yield from items
        return
    outer = watch.stages[-1]
    left = (outer.end - watch.finished) / (outer.end - outer.start or 1.0)
    for item in items:
        with stage(left / len(items)):
            report(task, 0)
            yield item


@contextmanager
def watched_by(listener: Listener | None) -> Iterator[None]:
    """Send the reports made inside to `listener`; None silences them."""
    token = _watch.set(_Watch(listener) if listener else None)
    try:
        yield
    finally:
        _watch.reset(token)


_paused = [0.0]


def clock() -> float:
    """Seconds for a time limit. They leave out what was spent `off_the_clock`."""
    return time.monotonic() - _paused[0]


@contextmanager
def off_the_clock() -> Iterator[None]:
    """For work that is done once for all later runs, and must not change the first one's result."""
    began = time.monotonic()
    try:
        yield
    finally:
        _paused[0] += time.monotonic() - began
