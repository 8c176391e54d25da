"""What `cutsets` returns."""

from dataclasses import dataclass
from typing import NamedTuple

from rbd_cli.studies.estimating import Accuracy, Estimable


class _CutSet(NamedTuple):
    members: tuple[str, ...]
    order: int
    probability: float | None


class CutSet(_CutSet, Estimable):
    """`probability` is that of all its members being failed at once: in the long run, or
    at the result's `at_hours`."""


class DuringOutage(NamedTuple):
    """While just the items in `out` are in their windows, these are single points of failure too.
    With `suffices`, the windows bring about the event by themselves."""

    planned_outages: tuple[str, ...]
    out: tuple[str, ...]
    hours_per_year: float
    suffices: bool
    single_points: tuple[str, ...]


@dataclass(frozen=True)
class CutSets:
    """`count` counts every set up to `max_order`, though only the likeliest are listed."""

    name: str
    event: str
    max_order: int | None
    count: int
    single_points_of_failure: int
    single_points: tuple[str, ...]
    cut_sets: tuple[CutSet, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    accuracy: Accuracy = "exact"
    accuracy_note: str = "Exact."
    at_hours: float | None = None
    during_planned_outages: tuple[DuringOutage, ...] = ()
