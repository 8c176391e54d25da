"""The capacity probability and frequency table of an output.

A sum of n levels has about n² kinds of jump. But every figure that is reported follows from five
frequencies a level, and those of a series or a sum follow from those of its members.
"""

from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.distribution.levels import distinct_levels
from rbd_cli.compiler.distribution.ranges import range_cover, tail_sums
from rbd_cli.compiler.distribution.reduced_chain import ReducedChain, TwoState
from rbd_cli.markov.chain import totals

LEAVING = 0
"""The row of `flows` with the frequency of leaving each level."""

STOPS, STARTS = 1, 2
"""The rows for jumps from each level to 0, and from 0 to it."""

FALLS, RISES = 3, 4
"""The rows for jumps between levels above 0 that cross the gap just under each level."""

WITH_ZERO, ABOVE_ZERO = slice(STOPS, STARTS + 1), slice(FALLS, RISES + 1)


class CapacityTable(NamedTuple):
    """`levels` ascend from 0 and may have probability 0. `flows` is None without rates.

    A table for loss of load needs less: its `flows` are just its `crossings`, and its levels may
    start anywhere.
    """

    levels: Floats
    probabilities: Floats
    flows: Floats | None

    @property
    def crossings(self) -> Floats | None:
        """How often, per hour, the output falls from each level or above to below it."""
        return (
            self.flows if self.flows is None or self.flows.ndim == 1 else across_gaps(self.flows)[0]
        )

    def only(self, kept: Ints | slice) -> "CapacityTable":
        flows = None if self.flows is None else self.flows[..., kept]
        return CapacityTable(self.levels[kept], self.probabilities[kept], flows)

    def reached(self) -> "CapacityTable":
        return self if self.probabilities.all() else self.only(np.flatnonzero(self.probabilities))


def across_gaps(flows: Floats) -> Floats:
    """The frequency of all jumps down, and of all jumps up, across the gap under each level."""
    across = flows[ABOVE_ZERO] + tail_sums(flows[WITH_ZERO])
    across[:, 0] = 0.0
    return across


def capacity_table(part: ReducedChain) -> CapacityTable:
    if isinstance(part, TwoState):
        f = part.frequency
        flows = None if f != f else np.array([[f, f], [0, f], [0, f], [0, 0], [0, 0]])
        return CapacityTable(part.levels, part.probabilities, flows)
    levels, probabilities, _ = from_zero(CapacityTable(part.levels, part.probabilities, None))
    padding = len(levels) - len(part.levels)
    if not part.jumps:
        return CapacityTable(levels, probabilities, None)
    sources, targets = part.jumps.sources + padding, part.jumps.targets + padding
    frequencies, size = part.jumps.frequencies, len(levels)
    flows = np.zeros((5, size))
    flows[LEAVING] = totals(sources, frequencies, size)
    for upper, lower, zero, other in (
        (sources, targets, STOPS, FALLS),
        (targets, sources, STARTS, RISES),
    ):
        flows[zero] = totals(upper, np.where(lower == 0, frequencies, 0.0), size)
        flows[other] = range_cover(
            np.where(lower > 0, frequencies, 0.0), lower + 1, upper + 1, size
        )
    return CapacityTable(levels, probabilities, flows)


def from_zero(table: CapacityTable) -> CapacityTable:
    """The table with the level 0, even if that is never reached."""
    if not table.levels[0]:
        return table
    levels, probabilities = (np.append(0.0, column) for column in table[:2])
    flows = None if table.flows is None else np.insert(table.flows, 0, 0.0, axis=-1)
    return CapacityTable(levels, probabilities, flows)


def constant(level: float) -> CapacityTable:
    return CapacityTable(np.array([0.0, level]), np.array([0.0, 1.0]), np.zeros((5, 2)))


def spread(table: CapacityTable, places: Ints, levels: Floats) -> CapacityTable:
    """The same part on a finer set of levels, among which its own are at `places`."""
    probabilities = totals(places, table.probabilities, len(levels))
    gaps = np.diff(places, prepend=-1)
    if table.flows is None or table.flows.ndim == 1:
        crossings = None if table.flows is None else np.repeat(table.flows, gaps)
        return CapacityTable(levels, probabilities, crossings)
    flows = np.zeros((5, len(levels)))
    flows[:FALLS, places] = table.flows[:FALLS]
    flows[ABOVE_ZERO, : places[-1] + 1] = np.repeat(table.flows[ABOVE_ZERO], gaps, axis=1)
    return CapacityTable(levels, probabilities, flows)


def least(first: CapacityTable, second: CapacityTable) -> CapacityTable:
    """The lesser of two independent outputs."""
    levels, index = distinct_levels(np.concatenate([first.levels, second.levels]))
    places = np.split(index, [len(first.levels)])
    a, b = spread(first, places[0], levels), spread(second, places[1], levels)
    kept = slice(min(places[0][-1], places[1][-1]) + 1)
    probabilities = a.probabilities * tail_sums(b.probabilities)
    probabilities += b.probabilities * _above(a.probabilities)
    if a.flows is None or b.flows is None:
        return CapacityTable(levels[kept], probabilities[kept], None)
    flows = min_frequencies(a.flows, b.probabilities) + min_frequencies(b.flows, a.probabilities)
    return CapacityTable(levels[kept], probabilities[kept], flows[:, kept])


def min_frequencies(flows: Floats, other: Floats) -> Floats:
    """The jumps of one member that move a series, whose other member has these probabilities."""
    moving = flows * tail_sums(other)
    moving[LEAVING] = flows[LEAVING] * _above(other) + across_gaps(flows)[0] * other
    moving[WITH_ZERO, 1:] += (_above(flows[WITH_ZERO]) * other)[:, 1:]
    return moving


def _above(values: Floats) -> Floats:
    above = np.zeros_like(values)
    above[..., :-1] = tail_sums(values[..., 1:])
    return above
