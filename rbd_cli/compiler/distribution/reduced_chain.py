"""A CTMC lumped by output: its levels, the probability of each, and the frequency of each jump.

This frequency and duration equivalent is exact in the steady state for probabilities, frequencies
and mean durations. Frequencies are per hour.
"""

import math
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.markov.chain import Chain, totals

_DENSE_PAIRS = 1 << 16


class Jumps(NamedTuple):
    sources: Ints
    targets: Ints
    frequencies: Floats

    def merged(self, size: int) -> "Jumps":
        """One entry for each pair of different levels, out of `size`, between which jumps occur."""
        real = (self.sources != self.targets) & (self.frequencies > 0)
        keys = self.sources[real].astype(np.int64) * size + self.targets[real]
        if size * size <= max(_DENSE_PAIRS, 4 * len(keys)):
            frequencies = totals(keys, self.frequencies[real], 0)
            keys = np.flatnonzero(frequencies)
            frequencies = frequencies[keys]
        else:
            keys, pairs = np.unique(keys, return_inverse=True)
            frequencies = totals(pairs, self.frequencies[real], len(keys))
        return Jumps(keys // size, keys % size, frequencies)


class MultiState(NamedTuple):
    """`levels` ascend, and may have probability 0. `jumps` is None where there are no rates."""

    levels: Floats
    probabilities: Floats
    jumps: Jumps | None


class TwoState(NamedTuple):
    """The common case in plain floats: all of `capacity`, or nothing.

    `up` and `down` are both carried, so that neither is ever formed as 1 minus the other.
    `frequency` is that of failures, and so of repairs; it is NaN where there are no rates.
    """

    capacity: float
    down: float
    up: float
    frequency: float

    @property
    def levels(self) -> Floats:
        return np.array([0.0, self.capacity])

    @property
    def probabilities(self) -> Floats:
        return np.array([self.down, self.up])

    @property
    def jumps(self) -> Jumps | None:
        if math.isnan(self.frequency):
            return None
        return Jumps(np.array([0, 1]), np.array([1, 0]), np.array([self.frequency] * 2))


ReducedChain = TwoState | MultiState


def lumped(chain: Chain, probabilities: Floats, levels: Floats, classes: Ints) -> MultiState:
    """A solved chain with its states merged into classes, by frequency and duration."""
    classes = classes.astype(np.min_scalar_type(len(levels)))
    sources, targets = classes[chain.sources], classes[chain.targets]
    crossing = np.flatnonzero(sources != targets)
    frequencies = probabilities[chain.sources[crossing]] * chain.rates[crossing]
    jumps = Jumps(sources[crossing], targets[crossing], frequencies).merged(len(levels))
    return MultiState(levels, totals(classes, probabilities, len(levels)), jumps)


def simplest(part: MultiState) -> ReducedChain:
    """The part as a `TwoState`, if it is one."""
    if len(part.levels) != 2 or part.levels[0]:
        return part
    frequency = math.nan
    if part.jumps:
        repairs, frequency = totals(part.jumps.sources, part.jumps.frequencies, 2).tolist()
        # A chain counted from a measured series need not balance.
        if not math.isclose(repairs, frequency, rel_tol=1e-9):
            return part
    down, up = part.probabilities.tolist()
    return TwoState(float(part.levels[1]), down, up, frequency)
