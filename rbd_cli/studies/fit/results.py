"""What `fit` returns. Every interval is two-sided, at 90 %."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from rbd_cli.reading.records.lifetimes import Lifetimes


class WeibullFit(NamedTuple):
    """`p_value` is that of the test for a shape of 1. A bound that the data do not give is None."""

    shape: float
    shape_low: float | None
    shape_high: float | None
    scale_hours: float
    log_likelihood: float
    p_value: float


class LognormalFit(NamedTuple):
    mean_hours: float
    median_hours: float
    sigma: float
    log_likelihood: float


class Trend(NamedTuple):
    """`laplace` is a standard normal score, above 0 where failures come more and more often."""

    laplace: float
    p_value: float


@dataclass(frozen=True)
class TypeFit:
    """`constant_rate` is None where the failures are too few to tell. `verdict` is in words."""

    name: str
    items: int
    failures: int
    exposure_hours: float
    failure_rate_per_hour: float
    failure_rate_low: float
    failure_rate_high: float
    repairs: int
    mttr_hours: float | None
    mttr_low: float | None
    mttr_high: float | None
    weibull: WeibullFit | None
    lognormal_repair: LognormalFit | None
    trend: Trend | None
    constant_rate: bool | None
    verdict: str
    _lives: Lifetimes = field(repr=False, compare=False)
    _repairs: Lifetimes | None = field(repr=False, compare=False)


class Rows(NamedTuple):
    """What became of the rows. Those up to `used` add up to `read`; the rest are among `used`."""

    read: int
    filtered_out: int = 0
    without_times: int = 0
    outside_window: int = 0
    zero_length: int = 0
    repeated: int = 0
    merged: int = 0
    used: int = 0
    began_before: int = 0
    still_open: int = 0
    end_unknown: int = 0


@dataclass(frozen=True)
class Fits:
    """A log has a window, `from_` and `to`. Likelihoods are for times in `time_unit_hours`."""

    file: str
    records: Literal["outages", "lifetimes"]
    from_: str | None
    to: str | None
    time_unit_hours: float
    rows: Rows
    fits: tuple[TypeFit, ...]
    warnings: tuple[str, ...]
