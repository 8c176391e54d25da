"""Randomised quasi-Monte Carlo: replicates of scrambled Sobol points, each with a digital shift.

The shifts are independent, so the scatter of the replicates gives the error of a mean. A round of
samples depends only on the seed and its number, wherever it is run.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.stats.qmc import Sobol

from rbd_cli import progress
from rbd_cli.arrays import Floats, Ints
from rbd_cli.studies.uncertainty.drivers import Binned, Bins
from rbd_cli.studies.uncertainty.inputs import Inputs
from rbd_cli.studies.uncertainty.plan import Evaluator, Plan

_FEWEST_ROUNDS = 16
# The mean of a long tail is skewed, so 16 replicates of it would understate its error.
_REPLICATES_A_ROUND, _LARGE_ROUND = 4, 128
# The shares of the variance come from the first samples: so many, or more if the draws are few.
_SAMPLES_FOR_DRIVERS, _POINTS_FOR_DRIVERS = 1 << 16, 1 << 23
# A plant whose default is so few samples is slow to solve.
_SLOW = 1024
_POINTS_AT_ONCE = 1 << 21
_SCALE = 1 << 30


class Round(NamedTuple):
    """As in `Values`, and with the `replicates` that its samples belong to."""

    values: Floats
    margins: Floats | None
    replicates: Ints
    binned: Binned | None


class Job:
    """The drivers are those of the figure in the row `followed`, less its `centre`.

    A round is short enough for the time limit to be looked at often.
    """

    def __init__(
        self, inputs: Inputs, plan: Plan, samples: int, seed: int, followed: int, centre: float
    ) -> None:
        self.samples, self._seed = samples, seed % 2**64
        self._inputs, self._make, self._followed, self._centre = inputs, plan.make, followed, centre
        self._binned = max(_SAMPLES_FOR_DRIVERS, _POINTS_FOR_DRIVERS // len(inputs.draws))
        self._bins = Bins(min(samples, self._binned))
        longest = plan.samples // (2 if plan.samples > _SLOW else _FEWEST_ROUNDS)
        self._size = 1 << (min(samples // _FEWEST_ROUNDS, longest).bit_length() - 1)
        self._evaluator: Evaluator | None = plan.evaluator
        self._sobol: Sobol | None = None

    def __getstate__(self) -> dict[str, Any]:
        """Each process makes its own evaluator and points."""
        return {**self.__dict__, "_evaluator": None, "_sobol": None}

    def rounds(self) -> Iterator[tuple[int, int]]:
        """The number and the size of each. All but the last are of one power of 2."""
        for number, first in enumerate(range(0, self.samples, self._size)):
            yield number, min(self._size, self.samples - first)

    def run(self, number: int, count: int) -> Round:
        first, parts, replicates = number * self._size, [], []
        binned = self._bins.empty(len(self._inputs.draws)) if first < self._binned else None
        with progress.watched_by(None):
            evaluate = self._evaluator = self._evaluator or self._make()
            for shares, own in self._points(number, count, evaluate.at_once):
                parts.append(
                    evaluate(self._inputs.factors(shares), self._seed % 2**30 * 2**32 + first)
                )
                replicates.append(own)
                first += len(own)
                if binned:
                    self._bins.add(binned, shares, parts[-1].values[self._followed] - self._centre)
        margins = None
        if any(part.margins is not None for part in parts):
            margins = np.hstack([np.zeros_like(values) if m is None else m for values, m in parts])
        values = np.hstack([part.values for part in parts])
        return Round(values, margins, np.concatenate(replicates), binned)

    def _points(self, number: int, count: int, at_once: int) -> Iterator[tuple[Floats, Ints]]:
        """Quantiles between 0 and 1, with a row a draw and a column a sample; and its replicate."""
        draws, random = len(self._inputs.draws), np.random.default_rng([self._seed, 1, number])
        self._sobol = self._sobol or Sobol(min(draws, Sobol.MAXDIM), rng=self._seed)
        sobol, ways = self._sobol.reset(), _REPLICATES_A_ROUND if self._size >= _LARGE_ROUND else 1
        shifts = random.integers(_SCALE, size=(draws, ways, 1), dtype=np.int32)
        step = max(ways, min(at_once, self._size, 1 << (_POINTS_AT_ONCE // draws).bit_length()))
        each = step // ways
        digits, replicates = np.empty((draws, 1, each), np.int32), np.arange(step) // each
        for first in range(0, count, step):
            digits[: sobol.d, 0] = (sobol.random(each) * _SCALE).astype(np.int32).T
            # Past the dimensions that have Sobol points, plain random ones serve.
            digits[sobol.d :, 0] = random.integers(_SCALE, size=(draws - sobol.d, each))
            points = (digits ^ shifts).reshape(draws, step)[:, : count - first].astype(np.float64)
            points += 0.5
            points /= _SCALE
            yield points, replicates[: count - first]
