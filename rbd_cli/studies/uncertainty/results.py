"""What `uncertainty` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from rbd_cli.studies.estimating import Accuracy


class Spread(NamedTuple):
    """`point` is the figure with every input at its mean. `stderr` is the error of `mean`.

    Both are None if the true mean may be infinite.
    """

    point: float
    mean: float | None
    stderr: float | None
    p05: float
    p50: float
    p95: float


class Driver(NamedTuple):
    """`variance_share` is the first-order Sobol index: what knowing this value would remove."""

    name: str
    key: str
    variance_share: float


class Chance(NamedTuple):
    """`value` is the point value. The last two are a 95 % interval on the probability."""

    requirement: str
    value: float
    met: bool
    probability_met: float
    probability_low: float
    probability_high: float


class Bar(NamedTuple):
    """The share of the samples between two values. The first and the last bar are open."""

    from_: float | None
    to: float | None
    share: float


@dataclass(frozen=True)
class Uncertainty:
    """`drivers` and `histogram` are of `figure`. `sample_accuracy` is that of each sample."""

    name: str
    capacity_unit: str
    lost_output_unit: str
    at_hours: float | None
    error_factor: float | None
    samples: int
    seed: int
    draws: int
    method: Literal["batches", "one by one"]
    sample_accuracy: Accuracy
    accuracy_note: str
    confidence: float
    figures: Mapping[str, Spread]
    figure: str
    drivers: tuple[Driver, ...]
    requirements: tuple[Chance, ...]
    histogram: tuple[Bar, ...]
    warnings: tuple[str, ...]
