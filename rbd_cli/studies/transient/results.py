"""What `transient` returns. In an estimate, `intervals` holds each figure's 95 % interval."""

from dataclasses import dataclass
from typing import NamedTuple

from rbd_cli.studies.estimating import Accuracy, Estimable, Intervals


class _Point(NamedTuple):
    hours: float
    p_full: float
    p_derated: float
    p_down: float
    availability: float
    mean_availability: float
    mean_p_down: float
    reliability: float | None
    unreliability: float | None


class Point(_Point, Estimable):
    """The means are over the time from 0 to `hours`. `unreliability` is 1 − `reliability`."""


@dataclass(frozen=True)
class Transient:
    """`mttf_hours` is infinite if the plant may never go down. `b10_hours` is the time by which one
    plant in ten has had an outage. `notes` say why a figure is None."""

    name: str
    block: str | None
    mttf_hours: float | None
    points: tuple[Point, ...]
    notes: tuple[str, ...]
    b10_hours: float | None = None
    warnings: tuple[str, ...] = ()
    accuracy: Accuracy = "exact"
    accuracy_note: str = "Exact."
    intervals: Intervals | None = None
