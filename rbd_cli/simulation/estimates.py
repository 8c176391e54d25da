"""Estimates from independent replications, in constant memory.

Replications share nothing, so the plain standard error across them holds however the years within
one are correlated. Every figure is a ratio Σa / Σb, with b = 1 for a plain mean, and its error is
that of the residuals a − ratio × b. Losses are very skewed, so the interval is Student's with
Hall's cubic correction for skewness.
"""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import astuple, dataclass, field, replace
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.simulation.sampling.jackknife import unskewed

_MISS = 0.05
_NORMAL_QUANTILE = 1.96
_NOTABLE_WIDENING = 1.1
_SPREAD_DIGITS = 3


@dataclass(frozen=True)
class Estimate:
    """A mean with its standard error and its 95 % interval, from `low` to `high`.

    `varied` is false when every replication gave the same value, as when no loss was seen. The
    interval is then a bound, and `stderr` is what one replication at the other extreme would give.
    """

    mean: float
    stderr: float
    low: float
    high: float
    varied: bool = True


@dataclass(frozen=True)
class Spread:
    """Percentiles of a figure over single years, to three digits."""

    median: float
    p90: float
    p99: float


class Sample(NamedTuple):
    """A figure in each replication of a batch: `values`, over `weights` if it is a ratio.

    `most` is the greatest that the figure can be; where there is no such bound, `quantum` is what
    one event in a replication makes it. `yearly` counts the years that had each value.
    """

    values: Floats
    weights: Floats | None = None
    most: float = math.inf
    quantum: float = 0.0
    yearly: Mapping[float, int] | None = None


class Allowance(NamedTuple):
    """What rare events could add to an estimate: how far they raise the true mean and how far
    they lower it, and the variance that they give to the mean of a run."""

    up: float = 0.0
    down: float = 0.0
    variance: float = 0.0

    def reach(self) -> float:
        return min(self.up + self.down, _NORMAL_QUANTILE * math.sqrt(self.variance))

    def widen(self, estimate: Estimate, most: float) -> Estimate:
        """A run that drew too few of them is out by a share of their variance; one that drew none,
        by no more than all they do. A widening that is not notable is left out."""
        mean, stderr, low, high, varied = astuple(estimate)
        spread = _NORMAL_QUANTILE * math.sqrt(self.variance)
        below, above = (
            min(side + shift, math.hypot(side, spread))
            for side, shift in ((mean - low, self.down), (high - mean, self.up))
        )
        lower, higher = max(mean - below, 0.0), min(mean + above, most)
        if higher - lower <= _NOTABLE_WIDENING * (high - low):
            return estimate
        stderr = max(stderr, (higher - lower) / 2 / _NORMAL_QUANTILE)
        return Estimate(mean, stderr, lower, higher, varied)


def histogram(values: Floats) -> dict[float, int]:
    """How often each value occurs, to three digits: some thousands of bins at the very most."""
    positive = values[values > 1e-200]
    scales = 10.0 ** (np.floor(np.log10(positive)) + 1 - _SPREAD_DIGITS)
    bins, counts = np.unique(np.rint(positive / scales) * scales, return_counts=True)
    return {0.0: values.size - positive.size} | dict(
        zip(bins.tolist(), counts.tolist(), strict=True)
    )


@dataclass(frozen=True)
class Tally:
    """`sums[i, j]` is Σ dⁱ bʲ, where d = a − `centre` × b keeps the moments from cancelling.

    `weighed` counts the replications with b > 0, and `seen` those with a > 0.
    """

    centre: float
    most: float
    quantum: float
    sums: Floats = field(default_factory=lambda: np.zeros((4, 4)))
    total: float = 0.0
    weighed: int = 0
    seen: int = 0
    yearly: Counter[float] = field(default_factory=Counter)

    @staticmethod
    def of(sample: Sample) -> "Tally":
        weight = len(sample.values) if sample.weights is None else float(sample.weights.sum())
        centre = float(sample.values.sum()) / weight if weight else 0.0
        return Tally(centre, sample.most, sample.quantum).plus(sample)

    def plus(self, sample: Sample) -> "Tally":
        values = sample.values
        weights = np.ones(len(values)) if sample.weights is None else sample.weights
        yearly = self.yearly.copy()
        yearly.update(sample.yearly or {})
        powers = _powers(values - self.centre * weights), _powers(weights)
        return replace(
            self,
            sums=self.sums + np.einsum("in,jn->ij", *powers),
            total=self.total + float(values.sum()),
            weighed=self.weighed + int(np.count_nonzero(weights)),
            seen=self.seen + int(np.count_nonzero(values)),
            yearly=yearly,
        )

    def estimate(self, allowance: Allowance | None = None) -> Estimate | None:
        """None for a ratio whose denominator was seen too seldom to give it an error."""
        estimate = self._estimate()
        return allowance.widen(estimate, self.most) if estimate and allowance else estimate

    def allowance(self, pilot: "Tally", factor: float, doubt: float) -> Allowance:
        """For events that were `factor` times as frequent in the `pilot`, weighed by `doubt`.

        The pilot's residuals are taken about this ratio, which makes that linear in the events.
        """
        (count, weight), (tried, tried_weight) = (t.sums[0, :2].tolist() for t in (self, pilot))
        if not weight:
            return Allowance()
        ratio, scale = self.total / weight, weight / count
        residual = (pilot.total - ratio * tried_weight) / tried
        variance = (
            pilot._moment(pilot.centre - ratio, 2) / tried - residual**2 - self._central(2) / count
        )
        # The pilot may itself have fallen short of the events' mean.
        shift = abs(residual) + _NORMAL_QUANTILE * math.sqrt(max(variance, 0.0) / tried)
        shift *= doubt / (factor * scale)
        variance = doubt * max(variance, 0.0) / (factor * scale**2 * count)
        return Allowance(shift * (residual > 0), shift * (residual < 0), variance)

    def _estimate(self) -> Estimate | None:
        count, weight = self.sums[0, :2].tolist()
        if self.weighed < 2:
            return None
        mean = min(self.total / weight, self.most)
        second, third = self._central(2), self._central(3)
        stderr = math.sqrt(max(second, 0.0) * self.weighed / (self.weighed - 1)) / weight
        if stderr <= 1e-14 * mean / math.sqrt(count):
            return self._without_variation(mean)
        from scipy.special import stdtrit

        quantile = float(stdtrit(self.weighed - 1, 1 - _MISS / 2))
        skew = third / second**1.5 / 6
        low, high = (mean - stderr * float(unskewed(q, skew)) for q in (quantile, -quantile))
        return Estimate(mean, stderr, max(low, 0.0), min(high, self.most))

    def spread(self) -> Spread | None:
        if not self.yearly.total():
            return None
        values = sorted(self.yearly)
        reached = np.cumsum([self.yearly[value] for value in values])
        places = np.searchsorted(100 * reached, np.array([50, 90, 99]) * reached[-1])
        return Spread(*(float(f"{values[place]:.{_SPREAD_DIGITS}g}") for place in places))

    def _central(self, order: int) -> float:
        """Σ (a − ratio × b) to a power."""
        return self._moment(-self.sums[1, 0] / self.sums[0, 1], order)

    def _moment(self, shift: float, order: int) -> float:
        """Σ (d + shift × b) to a power."""
        terms = range(order + 1)
        return float(sum(math.comb(order, j) * shift**j * self.sums[order - j, j] for j in terms))

    def _without_variation(self, value: float) -> Estimate:
        """All replications agree, but up to a share of about 3 / n of others might not."""
        unseen = -math.expm1(math.log(_MISS) / self.weighed)
        above = self.most - value if math.isfinite(self.most) else self.quantum
        stderr = max(above, value) / self.weighed
        return Estimate(value, stderr, value * (1 - unseen), value + unseen * above, varied=False)


def _powers(values: Floats) -> Floats:
    squares = values * values
    return np.array([np.ones(len(values)), values, squares, squares * values])
