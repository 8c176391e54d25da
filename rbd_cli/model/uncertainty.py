"""Uncertain values: the law of what is known about a rate, a mean time or a share of time.

A component holds the mean of each. Times are hours; rates are per hour.
"""

import math
from dataclasses import dataclass, field, fields
from typing import Literal

from rbd_cli.model.place import Place


class _Law:
    def __str__(self) -> str:
        values = (
            f"{each.name.replace('_', ' ')} {getattr(self, each.name):.6g}"
            for each in fields(self)  # type: ignore[arg-type]
        )
        return f"{type(self).__name__.removesuffix('Law').lower()}, {', '.join(values)}"


@dataclass(frozen=True)
class LognormalLaw(_Law):
    """The error factor is the 95th percentile over the median."""

    mean: float
    error_factor: float


@dataclass(frozen=True)
class NormalLaw(_Law):
    mean: float
    deviation: float


@dataclass(frozen=True)
class GammaLaw(_Law):
    mean: float
    shape: float


@dataclass(frozen=True)
class UniformLaw(_Law):
    low: float
    high: float

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2


@dataclass(frozen=True)
class TriangularLaw(_Law):
    low: float
    mode: float
    high: float

    @property
    def mean(self) -> float:
        return (self.low + self.mode + self.high) / 3


@dataclass(frozen=True)
class BetaLaw(_Law):
    """From 0 to `high`."""

    alpha: float
    beta: float
    high: float

    @property
    def mean(self) -> float:
        return self.high * self.alpha / (self.alpha + self.beta)


@dataclass(frozen=True)
class MissionLaw:
    """Of `factor` × (1 − exp(−λ × `hours`)), where λ to the `power` 1 or −1 has the law `inner`."""

    inner: "Law"
    power: int
    hours: float
    factor: float

    @property
    def hazard(self) -> float:
        return self.hours * self.inner.mean**self.power

    @property
    def mean(self) -> float:
        """The point value: that at the mean of `inner`, not the mean of the probability."""
        return self.factor * -math.expm1(-self.hazard)

    def __str__(self) -> str:
        part = "" if self.factor == 1 else f"{self.factor:.6g} × "
        key = "failure rate" if self.power > 0 else "mttf"
        return f"{part}failing within {self.hours:.6g} h; {key} {self.inner}"


Law = LognormalLaw | NormalLaw | GammaLaw | UniformLaw | TriangularLaw | BetaLaw | MissionLaw

Z_95 = 1.6448536269514722
"""The 95th percentile of the standard normal law."""

Target = Literal["failure", "repair"] | int
"""A component's failure or repair rate, or the position of a transition in its own chain."""


@dataclass(frozen=True)
class Uncertain:
    """The value of `key`, written under the type or the item `name`.

    A sample of it over its mean is a factor; for a `share` of time, the odds take the place of the
    value. Each target in `powers` is multiplied by that factor to the power 1 or −1. Without rates,
    the odds of being down stand for the failure rate. Values with one `draw` take the same quantile
    in a sample; it is `named` if the file gave it.
    """

    name: str
    key: str
    law: Law
    powers: tuple[tuple[Target, int], ...]
    draw: str
    named: bool = False
    share: bool = False
    place: Place | None = field(default=None, compare=False, repr=False)
