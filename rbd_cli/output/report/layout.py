"""Where the sections of a study's document go in a report."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from rbd_cli.model.plant import Plant
from rbd_cli.output.document import Document, Section

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Layout(NamedTuple):
    """The `body` is for the client, and so is `after`, which follows the `chart`. The `details`
    are for an engineer, and go in the appendix."""

    body: Sequence[Section]
    details: Sequence[Section] = ()
    chart: Callable[[], Figure] | None = None
    after: Sequence[Section] = ()


def as_presented(plant: Plant, document: Document) -> Layout:
    """All that the command shows, in its order."""
    return Layout(document.view, chart=document.chart)
