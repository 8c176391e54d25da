"""What the studies that may estimate have in common: their options, and intervals on results."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, ClassVar, Literal, NamedTuple, Self, TypedDict, TypeVar, cast

import numpy as np

from rbd_cli import extras, limits, progress
from rbd_cli.arrays import Floats
from rbd_cli.errors import InputError, LimitError, RbdError

Accuracy = Literal["exact", "estimate"]

BOUNDED = "Rounded to a grid, as the plant has too many output levels. ± gives proven bounds."
"""The note on a result whose intervals are proven bounds."""


class Interval(NamedTuple):
    low: float
    high: float


Intervals = Mapping[str, Interval]


class Estimable:
    """A row whose `intervals` stand beside its fields, so that it always unpacks to just those.

    So do the attributes named in `beside`, which JSON has like fields.
    """

    beside: ClassVar[tuple[str, ...]] = ()
    intervals: Intervals | None = None

    def with_intervals(self, intervals: Intervals | None) -> Self:
        if intervals is None:
            return self
        row = copy(self)
        row.intervals = intervals
        return row

    def replaced(self, **changes: Any) -> Self:
        """With other values for some fields, or for what is beside them."""
        own = {name: changes.pop(name) for name in self.beside if name in changes}
        row: Self = cast("Any", self)._replace(**changes)
        vars(row).update(vars(self), **own)
        return row


Row = TypeVar("Row", bound=Estimable)


class Estimating(TypedDict, total=False):
    """The keyword arguments of a study that may estimate.

    It stops when its 95 % intervals are within the share `precision` of their figures and `until`
    is true of its result, or else after `time_limit` seconds. With `exact` it refuses instead.
    The result does not depend on `jobs`, nor on whether a Dask `scheduler` runs the batches.
    """

    precision: float
    time_limit: float
    exact: bool
    seed: int
    jobs: int
    scheduler: str | None
    until: Callable[[Any], bool] | None


@dataclass(frozen=True)
class Effort:
    """The options of one study, checked. To give `max_states` is to ask for an exact result.

    A study that solves many like plants gives `estimate_above`, the states past which a group is
    estimated at once, so as not to find each time that its chain is too large.
    """

    max_states: int | None = None
    precision: float = 0.01
    time_limit: float = 60.0
    exact: bool = False
    seed: int = 1
    jobs: int = 1
    scheduler: str | None = None
    until: Callable[[Any], bool] | None = None
    estimate_above: int | None = None
    began: float = field(default_factory=progress.clock)

    def __post_init__(self) -> None:
        if not 0 < self.precision < 1:
            raise InputError(
                f"--precision must be between 0 and 1, not {self.precision:g}. 0.01 is ±1 %."
            )
        if not self.time_limit > 0:
            raise InputError(f"--time-limit must be above 0 seconds, not {self.time_limit:g}.")
        if self.jobs != 1 or self.scheduler is not None:
            from rbd_cli.simulation.runners import check_place

            check_place(self.jobs, self.scheduler)

    @property
    def refuses(self) -> bool:
        return self.exact or self.max_states is not None

    def refusal(self, cause: RbdError) -> RbdError:
        """The error of an exact study, with the flag that keeps an estimate from its place."""
        message, place = cause.problems[0]
        flag, kind = ("--exact", LimitError) if self.exact else ("--max-states", type(cause))
        return kind(f"{message} Without {flag}, this gives an estimate.", place)

    @property
    def states(self) -> int:
        return self.max_states or self.estimate_above or limits.STATES

    @property
    def deadline(self) -> float:
        return self.began + self.time_limit

    def is_late(self) -> bool:
        return progress.clock() > self.deadline

    def shortfall(
        self, values: Iterable[float], intervals: Iterable[Interval], slack: float = 1
    ) -> float:
        """How many times the work so far it would take for all to reach `slack` × the precision."""
        return min(widest(values, intervals) / (slack * self.precision), 1e9) ** 2

    def or_until(self, shortfall: float, result: Callable[[], Any]) -> float:
        """A result that is precise enough may still leave `until` false, and need more work."""
        return 2.0 if shortfall <= 1 and self.until and not self.until(result()) else shortfall

    def warnings(self, *, in_time: bool) -> list[str]:
        late = self.lateness("Raise --time-limit or --jobs.")
        return [late] * (not in_time) + [extras.FASTER] * (not extras.installed("fast"))

    def lateness(self, fix: str) -> str:
        return (
            f"the time limit of {self.time_limit:g} s ended the run, so its intervals are wider "
            f"than was asked for. {fix}"
        )


def reason_of(refusal: RbdError) -> str:
    """The first clause of an exact study's error, to say why a result is an estimate."""
    return refusal.problems[0].message.partition(". ")[0].partition(", so ")[0].rstrip(".")


def widest(values: Iterable[float], intervals: Iterable[Interval]) -> float:
    """The greatest half-width, as a share of its figure."""
    pairs = zip(map(float, values), intervals, strict=True)
    return max(
        ((high - low) / 2 / abs(x) if x else math.inf for x, (low, high) in pairs if high > low),
        default=0.0,
    )


def bounds(values: Floats, worst: Floats | None = None) -> tuple[Floats, Floats]:
    """The intervals of figures whose replicates lie along the first axis.

    They are widened by what the figures would become in the `worst` case that was not seen.
    """
    from rbd_cli.simulation.sampling.jackknife import interval

    low, high = interval(values)
    if worst is not None:
        with np.errstate(invalid="ignore"):
            shift = np.nan_to_num(worst - values[0], nan=0.0, posinf=np.inf, neginf=-np.inf)
            low, high = low + np.minimum(shift, 0), high + np.maximum(shift, 0)
            low, high = np.fmin(low, worst), np.fmax(high, worst)
    return low, high


def within_range(name: str, low: float, high: float) -> Interval:
    """No figure but an elasticity or a difference is negative, and no probability is above 1."""
    if name.startswith(("elasticity", "delta_")):
        return Interval(low, high)
    share = name.startswith(("p_", "share_")) or name.endswith(
        ("availability", "probability", "birnbaum", "criticality", "vesely", "contribution")
    )
    least, most = float(name in ("raw", "rrw")), 1.0 if share else math.inf
    return Interval(min(max(low, least), most), max(min(high, most), least))


def or_below(value: float, interval: Interval, limit: float) -> Interval:
    """A figure that was hardly seen may be anything up to the run's detection `limit`."""
    low, high = interval
    return Interval(low, max(high, float(limit))) if high - low >= value else interval


def intervals_of(
    replicates: Sequence[Mapping[str, Any]], worst: Mapping[str, Any] | None = None
) -> dict[str, Interval]:
    """Of each figure that is defined in the first replicate."""
    names = [name for name, value in replicates[0].items() if value is not None]

    def numbers(figures: Mapping[str, Any]) -> Floats:
        return np.array([figures[name] for name in names], float)

    low, high = bounds(np.array([*map(numbers, replicates)]), numbers(worst) if worst else None)
    return dict(zip(names, map(within_range, names, low.tolist(), high.tolist()), strict=True))


def with_intervals(
    replicates: Sequence[Sequence[Row]],
    keys: Sequence[str],
    figures: Sequence[str],
    worst: Sequence[Row] | None = None,
) -> tuple[Row, ...]:
    """The first replicate's rows, each with the intervals of its `figures`.

    A row is known by its `keys`. One that a replicate lacks was not seen there.
    """
    unseen = {name: None if name.startswith("mean_") else 0.0 for name in figures}
    key = attrgetter(*keys)
    *found, extreme = (
        {key(row): {name: getattr(row, name) for name in figures} for row in rows}
        for rows in (*replicates, worst or ())
    )
    return tuple(
        row.with_intervals(
            intervals_of([each.get(key(row), unseen) for each in found], extreme.get(key(row)))
        )
        for row in replicates[0]
    )


def intervals_by_row(
    names: Sequence[str], table: Floats, worst: Floats | None = None
) -> list[Intervals | None]:
    """From a table by replicate, row and figure. What all the replicates agree on is exact."""
    if len(table) == 1:
        return [None] * table.shape[1]
    lows, highs = bounds(table, worst)
    varies = ((lows != highs) & ~np.isnan(table[0])).tolist()
    # What is found to be negative can be, whatever its name.
    ranges = np.where(table[0] < 0, "delta_", np.array(names)).tolist()
    return [
        {
            name: within_range(like, *ends)
            for name, x, like, *ends in zip(names, *row, strict=True)
            if x
        }
        or None
        for row in zip(varies, ranges, lows.tolist(), highs.tolist(), strict=True)
    ]
