"""A progress bar on standard error: only on a terminal, and only once the work proves slow."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rbd_cli.output.escaping import visible
from rbd_cli.progress import watched_by

if TYPE_CHECKING:
    from rich.progress import Progress

_PATIENCE_SECONDS = 0.5


class _Bar:
    def __init__(self) -> None:
        self.due = time.monotonic() + _PATIENCE_SECONDS
        self.display: Progress | None = None
        self.task: str | None = None

    def __call__(self, task: str, done: float, total: float | None) -> None:
        if time.monotonic() < self.due:
            return
        self.display = display = self.display or _started_display()
        if task != self.task:
            self.task = task
            for old in display.task_ids:
                display.remove_task(old)
            display.add_task(visible(task), total=total)
        display.update(display.task_ids[0], completed=done, total=total)


def _started_display() -> Progress:
    from rich import progress
    from rich.console import Console

    display = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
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
