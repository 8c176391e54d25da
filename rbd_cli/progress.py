"""How long work tells whoever is watching how far it has come, without printing anything."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float, float | None], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def report(task: str, done: float, total: float | None = None) -> None:
    """Say that `done` of `total` steps of `task` are finished. `total` is None when unknown."""
    if listener := _listener.get():
        listener(task, done, total)


@contextmanager
def watched_by(listener: Listener | None) -> Iterator[None]:
    """Send the reports made inside to `listener`; None silences them."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
