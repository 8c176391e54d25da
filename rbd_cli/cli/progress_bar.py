"""A progress bar on standard error: only on a terminal, and only once the work proves slow."""

from __future__ import annotations

import math
import sys
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import TYPE_CHECKING

from rbd_cli.output.escaping import visible
from rbd_cli.progress import watched_by

if TYPE_CHECKING:
    from rich.progress import Progress

_PATIENCE_SECONDS = 0.5
_LEAST_MOVE = 1e-4


class _Bar:
    """The time left supposes that the rest goes at the pace of the last half of the time spent."""

    def __init__(self) -> None:
        self.began = time.monotonic()
        self.history = deque([(self.began, 0.0)])
        self.end = self.began
        self.display: Progress | None = None

    def __call__(self, task: str, finished: float) -> None:
        now = time.monotonic()
        if finished > self.history[-1][1] + _LEAST_MOVE:
            while len(self.history) > 1 and self.history[1][0] < (self.began + now) / 2:
                self.history.popleft()
            then, before = self.history[0]
            self.end = now + (now - then) * (1 - finished) / (finished - before)
            self.history.append((now, finished))
        if now < self.began + _PATIENCE_SECONDS:
            return
        self.display = display = self.display or _started_display(visible(task), self)
        # A full bar would stop its clock, and the command is not over until the bar goes.
        shown = min(finished, 0.99)
        total = 1.0 if finished else None
        display.update(display.task_ids[0], description=visible(task), completed=shown, total=total)

    def __str__(self) -> str:
        """The time left, or nothing once work has outlasted the forecast."""
        seconds = self.end - time.monotonic()
        return f"{timedelta(seconds=math.ceil(seconds))} left" if seconds > 0 else ""


def _started_display(task: str, time_left: object) -> Progress:
    from rich import progress
    from rich.console import Console

    display = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.fields[time_left]}"),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    display.add_task(task, total=None, time_left=time_left)
    display.start()
    return display


@contextmanager
def progress_bar() -> Iterator[None]:
    bar = _Bar()
    try:
        with watched_by(bar if sys.stderr.isatty() else None):
            yield
    finally:
        if bar.display:
            bar.display.stop()
