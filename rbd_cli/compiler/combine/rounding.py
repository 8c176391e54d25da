"""Outages rounded to a grid, for sums whose exact levels would be too many.

It is each term's outage that is rounded, not its output. A unit that works is then exact, so the
error grows with the number of units that are out rather than with the number that there are.
"""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.combine.convolution import lattice_sum
from rbd_cli.compiler.distribution.capacity_table import CapacityTable
from rbd_cli.markov.chain import totals
from rbd_cli.model.units import SAME_LEVEL

NEGLIGIBLE = 1e-100
"""Dropping less likely tails keeps a table narrow, and denormal numbers out of it."""

Way = Literal["mean", "down", "up"]
"""What happens to output: shared between the two nearest steps so as to keep its mean, or moved."""

WAYS: tuple[Way, ...] = ("mean", "down", "up")


def rounded_sum(terms: Sequence[CapacityTable], step: float, way: Way) -> CapacityTable:
    total = lattice_sum([_rounded(term, step, way) for term in terms], 1.0, NEGLIGIBLE)
    top = math.fsum(term.levels[-1] for term in terms)
    levels = top + total.levels * step
    return total._replace(levels=np.where(abs(levels) < SAME_LEVEL * top, 0.0, levels))


def on_grid(term: CapacityTable, step: float) -> bool:
    return not (steps_from_top(term.levels, step) % 1).any()


def steps_from_top(levels: Floats, step: float) -> Floats:
    steps: Floats = (levels - levels[-1]) / step
    whole = np.rint(steps)
    return np.where(abs(steps - whole) <= SAME_LEVEL * levels[-1] / step, whole, steps)


def _rounded(term: CapacityTable, step: float, way: Way) -> CapacityTable:
    """The term in whole steps below its top. Only the mean-keeping way has frequencies."""
    steps = steps_from_top(term.levels, step)
    below, above = np.floor(steps), np.ceil(steps)
    if way != "mean":
        return CapacityTable(below if way == "down" else above, term.probabilities, None)
    grid, index = np.unique(np.concatenate((below, above)), return_inverse=True)
    shares = np.concatenate((below + 1 - steps, steps - below)) * np.tile(term.probabilities, 2)
    probabilities = totals(index, shares, len(grid))
    if term.crossings is None:
        return CapacityTable(grid, probabilities, None)
    # Keeping the mean is adding one uniform offset to every level and rounding down. The frequency
    # of crossing a gap of the grid is then the mean, over that gap, of the exact frequency.
    edges = np.union1d(grid, steps)
    exact = np.append(term.crossings, 0.0)[np.searchsorted(steps, edges[1:])]
    areas = totals(np.searchsorted(grid, edges[1:]), exact * np.diff(edges), len(grid))
    return CapacityTable(grid, probabilities, areas / np.diff(grid, prepend=grid[0] - 1))
