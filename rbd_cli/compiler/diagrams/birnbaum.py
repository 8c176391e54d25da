"""Birnbaum importance in a wide, monotone, layered diagram that ends in two levels.

The chance that two nodes lead to different levels is the difference of their chances of leading
to the lower, which spares following millions of pairs. Only where that subtraction would lose too
many digits is a pair followed, down to where it no longer does.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from rbd_cli import limits
from rbd_cli.arrays import Floats, Ints
from rbd_cli.errors import LimitError
from rbd_cli.markov.chain import totals

_CANCELLATION = 1e4
"""How many times their difference the terms of a subtraction may be."""


class Outcomes:
    """For the nodes after each layer, the chances of ending `down` and of ending `up`."""

    def __init__(self, tables: Sequence[Ints], chances: Sequence[Floats]) -> None:
        self.tables, self.chances = tables, chances
        self.down, self.up = [np.array([1.0, 0.0])], [np.array([0.0, 1.0])]
        for table, given in zip(tables[:0:-1], chances[:0:-1], strict=True):
            for ends in (self.down, self.up):
                ends.append(ends[-1].take(table) @ given)
        self.down.reverse()
        self.up.reverse()

    def held(self, depth: int, reach: Floats) -> Floats:
        """The chances of down and of up with a layer's input at each level."""
        table = self.tables[depth]
        return np.column_stack([reach @ ends[depth].take(table) for ends in (self.down, self.up)])

    def critical(self, depth: int, reach: Floats) -> Floats:
        """For each step between two levels of a layer's input, the chance that it decides."""
        steps = pairwise(self.tables[depth].T)
        return np.array([self._straddling(depth, *step, reach) for step in steps])

    def _straddling(self, first: int, lower: Ints, upper: Ints, weights: Floats) -> float:
        found = 0.0
        for depth in range(first, len(self.tables)):
            apart = np.flatnonzero(lower != upper)
            lower, upper, weights = lower[apart], upper[apart], weights[apart]
            if depth > first:
                lower, upper, weights = _merged(lower, upper, weights, len(self.down[depth]))
            down, up = self.down[depth], self.up[depth]
            failing, working = down[lower], up[upper]
            terms = weights * np.minimum(failing, working)
            gaps = weights * np.where(failing < working, failing - down[upper], working - up[lower])
            if terms.sum() <= _CANCELLATION * (found + gaps.sum()):
                break
            clear = terms <= _CANCELLATION * gaps
            clear |= terms <= _CANCELLATION * (found + gaps[clear].sum()) / len(terms)
            found += gaps[clear].sum()
            table = self.tables[depth + 1]
            lower, upper = table[lower[~clear]].ravel(), table[upper[~clear]].ravel()
            weights = np.outer(weights[~clear], self.chances[depth + 1]).ravel()
        return float(found + gaps.sum())


def _merged(lower: Ints, upper: Ints, weights: Floats, width: int) -> tuple[Ints, Ints, Floats]:
    if len(lower) > limits.JUMPS:
        raise LimitError(
            f"the importance of a part needs more than {limits.JUMPS:,} pairs of nodes of the "
            "decision diagram. Solve one block at a time."
        )
    keys, which = np.unique(lower.astype(np.int64) * width + upper, return_inverse=True)
    return keys // width, keys % width, totals(which, weights, len(keys))
