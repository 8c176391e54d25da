"""What a sensitivity study returns. A figure that has no meaning for a subject is None.

What is estimated has its 95 % interval in `intervals`, by its name.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from rbd_cli.studies.estimating import Accuracy, Estimable, Intervals


class _Base(NamedTuple):
    p_full: float
    p_derated: float
    p_down: float
    availability: float
    equivalent_availability: float


class Base(_Base, Estimable):
    pass


class _Importance(NamedTuple):
    name: str
    lambda_over_mu: float | None
    birnbaum: float | None
    criticality: float | None
    raw: float | None
    rrw: float | None
    elasticity_failure: float | None
    elasticity_repair: float | None


class Importance(_Importance, Estimable):
    """`rrw` is infinite where the event cannot happen while the part works."""

    beside = ("fussell_vesely", "contribution")
    fussell_vesely: float | None = None
    contribution: float | None = None


class _Contribution(NamedTuple):
    name: str
    contribution: float
    hours_per_year: float | None
    lost_output_per_year: float | None


class Contribution(_Contribution, Estimable):
    """A share of the loss, and what it comes to. Lost output is in hours at the rated output.
    At a time from new there is only the share."""


class Folded(NamedTuple):
    """The rows as people are shown them, with alike parts as one: the mean of their measures, and
    the sum of their contributions. `first` names the leading part of each row of the ranking."""

    ranking: tuple[Importance, ...]
    contributions: tuple[Contribution, ...]
    first: Mapping[str, str]


class _SweepPoint(NamedTuple):
    name: str
    rate: str
    factor: float
    rate_per_hour: float | None
    p_full: float
    p_derated: float
    p_down: float
    availability: float
    equivalent_availability: float


class SweepPoint(_SweepPoint, Estimable):
    pass


class _Provision(NamedTuple):
    name: str
    kind: str
    size: int
    change: int
    p_full: float
    p_derated: float
    p_down: float
    availability: float
    equivalent_availability: float
    delta_p_event: float
    delta_downtime_hours_per_year: float
    delta_lost_output_per_year: float | None


class Provision(_Provision, Estimable):
    """The plant with `size` repairers in one "crew", or parts in one "stock": a `change` of 1 or
    of −1. The deltas are from the plant as it stands."""


class _Remedy(NamedTuple):
    name: str
    failure_factor: float | None
    repair_factor: float | None


class Remedy(_Remedy, Estimable):
    """The factor on λ, or on μ, that alone reaches the target; None if none does."""


class _LongestInterval(NamedTuple):
    name: str
    every_hours: float
    factor: float | None
    longest_hours: float | None


class LongestInterval(_LongestInterval, Estimable):
    """The greatest `factor` on a subject's test intervals at which the target is met: infinite if
    any is, and None if none is. The hours are those of its most frequent test."""


@dataclass(frozen=True)
class Sensitivity:
    """`sweeps` and `targets` are in the order of the ranking.

    When every part is varied, `shared_causes` ranks the common causes and hazards beside them, and
    the `contributions`, which are greatest first and never cut short, add up to 1.
    """

    name: str
    event: str
    p_event: float
    sort: str
    base: Base
    ranking: tuple[Importance, ...]
    shared_causes: tuple[Importance, ...]
    sweeps: tuple[SweepPoint, ...]
    target: str | None
    target_met: bool | None
    targets: tuple[Remedy, ...]
    warnings: tuple[str, ...]
    accuracy: Accuracy = "exact"
    accuracy_note: str = ""
    intervals: Intervals | None = None
    by: str | None = "part"
    block: str | None = None
    contributions: tuple[Contribution, ...] = ()
    lost_output_unit: str = ""
    at_hours: float | None = None
    provisions: tuple[Provision, ...] = ()
    longest_intervals: tuple[LongestInterval, ...] = ()
    _folded: Folded = field(default=Folded((), (), {}), compare=False, repr=False)


def derating_dominates(result: Sensitivity) -> bool:
    base = result.base
    return base.p_derated > 0 and 1 - base.equivalent_availability > max(2 * base.p_down, 1e-12)
