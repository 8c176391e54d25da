"""A sum of too many levels on a grid, rounded so as to bound its output in every state.

As in `rounding.py`, it is each term's outage that is rounded. Here the two ends are kept as well:
the sum is 0, or at its greatest, in just the states in which it truly is. So whether a plant is
down never changes, and whether it is full changes only where a cap falls inside a rounded sum.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.combine.rounding import steps_from_top
from rbd_cli.compiler.distribution.capacity_table import FALLS, CapacityTable
from rbd_cli.compiler.distribution.levels import distinct_levels


class Grid(NamedTuple):
    """The `levels` of each term ascend from 0. Output is rounded `up`, or else down."""

    levels: Sequence[Floats]
    step: float
    up: bool

    def places(self) -> list[Floats]:
        """Each term's levels as whole steps above 0. Its two ends have places of their own."""
        places = []
        for levels in self.levels:
            steps = (np.ceil if self.up else np.floor)(steps_from_top(levels, self.step))
            if len(steps) > 1:
                steps[:-1] = np.minimum(steps[:-1], -1)
                steps[0] = min(steps[0], steps[1] - 1)
            places.append(steps - steps[0])
        return places

    def outputs(self, sums: Floats) -> Floats:
        """The bound on the sum's output, for each sum of places."""
        terms = [pair for pair in zip(self.levels, self.places(), strict=True) if len(pair[0]) > 1]
        top, last = (math.fsum(term[side][-1] for term in terms) for side in (0, 1))
        # Keeping the ends apart can move a level the wrong way, which must be made good.
        errors = [(x - x[-1]) - (places - places[-1]) * self.step for x, places in terms]
        slack = math.fsum(each.max() if self.up else each.min() for each in errors)
        least = min(x[1] for x, _ in terms)
        most = top - min(x[-1] - x[-2] for x, _ in terms)
        between = np.clip(top - (last - sums) * self.step + slack, least, most)
        return np.select([sums == 0, sums == last], [0.0, top], between)


def relabelled(table: CapacityTable, outputs: Floats) -> CapacityTable:
    """The table with other levels, in the same order. Where several become one, the frequency of
    leaving it also counts the jumps between them."""
    levels, index = distinct_levels(outputs)
    firsts = np.searchsorted(index, np.arange(len(levels)))
    flows = table.flows
    if flows is not None:
        flows = np.vstack([np.add.reduceat(flows[:FALLS], firsts, axis=1), flows[FALLS:, firsts]])
    return CapacityTable(levels, np.add.reduceat(table.probabilities, firsts), flows)


def most_sums(levels: Sequence[Floats]) -> int:
    """How many sums the terms can have at most. Among alike terms, order makes no difference."""
    alike = Counter((len(each), each.tobytes()) for each in levels)
    return math.prod(math.comb(size + count - 1, count) for (size, _), count in alike.items())
