"""First-order Sobol indices from the samples at hand, as correlation ratios.

A draw's index is the variance of the figure's mean given that draw, over the whole variance. The
means are taken in bins of the draw's quantile, which narrow towards both tails.
"""

from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats

_GRID = 1 << 16
_FEWEST_IN_A_BIN = 4


class Binned(NamedTuple):
    """One round's `counts` and `sums`, by draw and bin, and its `squares` in all."""

    counts: Floats
    sums: Floats
    squares: Floats


class Bins:
    def __init__(self, samples: int) -> None:
        parts = 16 if samples >= 1024 else 8 if samples >= 128 else 4
        tails = 0.5 ** np.arange(1, 17)
        tails = tails[(tails < 1 / parts) & (tails * samples >= _FEWEST_IN_A_BIN)]
        edges = np.sort(np.concatenate([tails, np.arange(1, parts) / parts, 1 - tails]))
        self.count = len(edges) + 1
        self._bin_of = edges.searchsorted((np.arange(_GRID) + 0.5) / _GRID).astype(np.uint8)

    def empty(self, draws: int) -> Binned:
        return Binned(np.zeros((draws, self.count)), np.zeros((draws, self.count)), np.zeros(1))

    def add(self, binned: Binned, shares: Floats, values: Floats) -> None:
        for row, counts, sums in zip(shares, binned.counts, binned.sums, strict=True):
            bins = self._bin_of.take((row * _GRID).astype(np.intp)).astype(np.intp)
            counts += np.bincount(bins, minlength=self.count)
            sums += np.bincount(bins, values, self.count)
        binned.squares[0] += values @ values


class VarianceShares:
    """Sums over the rounds, whose scatter shows how much of a ratio is only noise."""

    def __init__(self) -> None:
        self._rounds, self._squares = 0, 0.0
        self._sums: Floats | float = 0.0

    def add(self, binned: Binned) -> None:
        counts, sums, squares = binned
        self._sums = self._sums + np.array([counts, sums, counts**2, counts * sums, sums**2])
        self._rounds, self._squares = self._rounds + 1, self._squares + float(squares[0])

    def shares(self) -> Floats | None:
        """None if the figure does not vary, or is not always finite."""
        assert not isinstance(self._sums, float)
        counts, sums, nn, ns, ss = self._sums
        size, total = counts[0].sum(), sums[0].sum()
        variation = self._squares - total**2 / size
        if not (np.isfinite(variation) and variation > 1e-20 * self._squares):
            return None
        counts = np.maximum(counts, 1)
        means = sums / counts
        scatter = (ss - 2 * means * ns + means**2 * nn) * self._rounds / (self._rounds - 1)
        between = (sums * means - scatter / counts).sum(axis=1) - total**2 / size
        shares: Floats = np.maximum(between / variation, 0)
        # The true indices add up to 1 at most.
        return shares / max(float(shares.sum()), 1.0)
