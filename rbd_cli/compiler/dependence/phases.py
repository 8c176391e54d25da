"""The output of a steady group of components, of which windows mask some in each phase.

A window that renews nothing and calls no spare changes no state. So in each phase of the calendar
the group is in its steady state, and at an edge its output jumps while its state stays as it is.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rbd_cli import limits
from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.dependence.solved_group import SolvedChain
from rbd_cli.compiler.diagrams.layered_mdd import require_room
from rbd_cli.compiler.distribution.levels import distinct_levels
from rbd_cli.compiler.distribution.reduced_chain import Jumps
from rbd_cli.markov.chain import totals


class Edge(NamedTuple):
    """The windows that are open before an instant, and after it."""

    before: frozenset[str]
    after: frozenset[str]


class Phase(NamedTuple):
    """`resting[level, condition]` has a column for each set of active hazards, as a bit set.
    `within` has the frequencies of jumps, if there are rates. `onset` has the chances of those at
    the edge that begins the phase, in which staying at a level counts as a jump to it."""

    levels: Floats
    resting: Floats
    within: Jumps | None
    onset: Jumps


class Phases(NamedTuple):
    """All the phases of a cycle, on common levels: `resting[level, phase, condition]`, and
    `within[jump, phase]` and `onset[jump, phase]` for the jumps from `sources` to `targets`.
    `chain` is one of those that they came from, unless they came from a product form."""

    levels: Floats
    resting: Floats
    sources: Ints
    targets: Ints
    within: Floats | None
    onset: Floats
    hazards: Sequence[str]
    chain: SolvedChain | None

    def given(self, active: Mapping[str, bool]) -> "Phases":
        """With the probabilities that hold while these hazards are active, or are not."""
        resting, conditions = self.resting, np.arange(self.resting.shape[2])
        for bit, name in enumerate(self.hazards):
            if name in active:
                resting = resting * (conditions >> bit & 1 == active[name])
        total = np.maximum(resting.sum(axis=(0, 2), keepdims=True), 1e-300)
        return self._replace(resting=resting / total)


def in_turn(
    phases: Sequence[Phase], hazards: Sequence[str] = (), chain: SolvedChain | None = None
) -> Phases:
    """The phases of a cycle, put together. Their levels include 0."""
    levels, index = distinct_levels(np.concatenate([[0.0], *(each.levels for each in phases)]))
    places = np.split(index[1:], np.cumsum([len(each.levels) for each in phases[:-1]], dtype=int))
    size, count = len(levels), len(phases)
    require_room(size * count * 2 ** len(hazards), limits.JUMPS)
    resting = np.zeros((size, count, 2 ** len(hazards)))
    keys, cases, weights = [], [], []
    for number, (phase, own) in enumerate(zip(phases, places, strict=True)):
        np.add.at(resting[:, number], own, phase.resting)
        for kind, jumps in enumerate((phase.within, phase.onset)):
            if jumps:
                keys.append(own[jumps.sources].astype(np.int64) * size + own[jumps.targets])
                cases.append(np.full(len(jumps.sources), kind * count + number))
                weights.append(jumps.frequencies)
    pairs, which = np.unique(np.concatenate(keys), return_inverse=True)
    require_room(cells := len(pairs) * 2 * count, limits.JUMPS)
    moving = totals(which * 2 * count + np.concatenate(cases), np.concatenate(weights), cells)
    within, onset = np.split(moving.reshape(len(pairs), 2 * count), 2, axis=1)
    timed = within if all(each.within for each in phases) else None
    return Phases(levels, resting, pairs // size, pairs % size, timed, onset, hazards, chain)
