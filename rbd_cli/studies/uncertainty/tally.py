"""What is kept of the samples, which does not grow with their number."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from rbd_cli.arrays import Floats
from rbd_cli.model.requirements import COMPARISONS, Requirement
from rbd_cli.studies.uncertainty.drivers import VarianceShares
from rbd_cli.studies.uncertainty.sampling import Round

_KEPT = 1 << 16
_STRIDE = 8


class Distribution:
    """The empirical distribution of each figure: all its samples, while they are few.

    Later ones are only counted between some of those, far more finely than a percentile is known.
    """

    def __init__(self) -> None:
        self._waiting: list[Floats] = []
        self._kept = self._counts = np.zeros((0, 0))
        self._total = 0

    def add(self, values: Floats) -> None:
        self._waiting.append(values)
        if sum(each.shape[1] for each in self._waiting) >= _KEPT:
            self._settle()

    def _settle(self) -> None:
        if not self._waiting:
            return
        ordered, self._waiting = np.sort(np.hstack(self._waiting)), []
        if not self._kept.size:
            self._kept = ordered
            self._counts = np.tile(np.arange(ordered.shape[1]) + 0.5, (len(ordered), 1))
        else:
            for counts, row, kept in zip(self._counts, ordered, self._kept, strict=True):
                counts[::_STRIDE] += row.searchsorted(kept[::_STRIDE])
        self._total += ordered.shape[1]

    def _curve(self, row: int) -> tuple[Floats, Floats]:
        self._settle()
        stride = _STRIDE if self._total > self._kept.shape[1] else 1
        return self._kept[row, ::stride], self._counts[row, ::stride] / self._total

    def quantiles(self, row: int, shares: Sequence[float]) -> list[float]:
        values, below = self._curve(row)
        return [float(each) for each in np.interp(shares, below, values)]

    def shares_below(self, row: int, bounds: Floats) -> Floats:
        values, below = self._curve(row)
        return np.interp(bounds, values, below, left=0.0, right=1.0)


class Tally:
    """`names` are the figures, and `centres` a value near each, from which sums are taken."""

    def __init__(
        self, names: Sequence[str], centres: Sequence[float], requirements: Sequence[Requirement]
    ) -> None:
        self._names, self._requirements = list(names), requirements
        self._centres = np.nan_to_num(centres, posinf=0.0)
        self.samples = self._replicates = 0
        self._moments = np.zeros((4, len(names) + len(requirements)))
        self._squares, self._noise = np.zeros((2, len(names)))
        self._undecided = np.zeros((len(requirements), 2))
        self.distribution, self.drivers = Distribution(), VarianceShares()
        self.estimated = False

    def add(self, found: Round) -> None:
        values, margins, replicates, binned = found
        offsets = values - self._centres[:, None]
        met = []
        for number, (figure, comparison, bound, _) in enumerate(self._requirements):
            row = self._names.index(figure)
            met.append(
                holds := COMPARISONS[comparison](values[row], bound) & ~np.isnan(values[row])
            )
            if margins is not None:
                near = abs(values[row] - bound) < margins[row]
                self._undecided[number] += (near & holds).sum(), (near & ~holds).sum()
        sizes = np.bincount(replicates).astype(float)
        sums = np.array([np.bincount(replicates, row) for row in (*offsets, *met)])
        self._moments += np.sum(np.broadcast_arrays(sums, sums**2, sums * sizes, sizes**2), axis=2)
        self.samples += len(replicates)
        self._replicates += len(sizes)
        self._squares += np.einsum("fs,fs->f", offsets, offsets)
        if margins is not None:
            self._noise += np.square(margins / 2).sum(axis=1)
            self.estimated = True
        self.distribution.add(values)
        if binned:
            self.drivers.add(binned)

    def _mean_and_error(self, column: int) -> tuple[float, float]:
        sums, squares, products, sizes = self._moments[:, column].tolist()
        mean, count = sums / self.samples, self._replicates
        scatter = (squares - 2 * mean * products + mean * mean * sizes) * count / (count - 1)
        return mean, math.sqrt(max(scatter, 0.0)) / self.samples

    def mean(self, row: int) -> tuple[float, float]:
        """With its standard error."""
        mean, error = self._mean_and_error(row)
        return float(self._centres[row]) + mean, error

    def variance(self, row: int) -> float:
        offset = self._mean_and_error(row)[0]
        return max(float(self._squares[row]) / self.samples - offset * offset, 0.0)

    def noise(self, row: int) -> float:
        """The variance that comes only from each sample being an estimate."""
        return float(self._noise[row]) / self.samples

    def probability(self, number: int) -> tuple[float, float, float]:
        """That a requirement is met, with a 95 % interval that takes in the undecided samples."""
        share, error = self._mean_and_error(len(self._names) + number)
        # Where all replicates agree, the rule of three bounds what they may have missed.
        margin = float(stdtrit(self._replicates - 1, 0.975)) * error or 3 / self.samples
        below, above = (self._undecided[number] / self.samples + margin).tolist()
        return share, max(share - below, 0.0), min(share + above, 1.0)
