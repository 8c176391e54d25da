"""The probabilities and the jumps of a leaf or a module, at many times at once.

Between the instants of the calendar one input jumps at a time, at some intensity. At an instant
any number may jump together, each with some chance. Both pass down a layered MDD as pairs of nodes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rbd_cli import limits
from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.dependence.clocked import Clocked
from rbd_cli.compiler.dependence.phases import Phases
from rbd_cli.compiler.diagrams.layered_mdd import LayeredMdd, require_room
from rbd_cli.compiler.distribution.reduced_chain import Jumps, MultiState, ReducedChain
from rbd_cli.markov.phased import Times

_NONE = np.zeros(0, np.int64)
_BY_PRODUCT = 4096


class Flow(NamedTuple):
    """`resting[level, case]`, and `moving[jump, kind, case]` for the jumps from `sources` to
    `targets`. Between instants, the kinds are all jumps and those that a hidden failure makes.
    An axis of one entry stands for every case."""

    resting: Floats
    sources: Ints = _NONE
    targets: Ints = _NONE
    moving: Floats = np.zeros((0, 1, 1))

    def only(self, case: int) -> "Flow":
        return self._replace(resting=self.resting[:, [case]], moving=self.moving[:, :, [case]])

    def part(self, levels: Floats, case: int = 0, kind: int = 0) -> MultiState:
        jumps = Jumps(self.sources, self.targets, self.moving[:, kind, case % self.moving.shape[2]])
        return MultiState(levels, self.resting[:, case % self.resting.shape[1]], jumps)


def steady_flow(part: ReducedChain) -> Flow:
    """Of a leaf or module that the clock does not move."""
    sources, targets, frequencies = part.jumps or (_NONE, _NONE, np.zeros(0))
    moving = np.stack([frequencies, np.zeros(len(frequencies))], axis=1)[:, :, None]
    return Flow(part.probabilities[:, None], sources, targets, moving)


def leaf_flow(leaf: Clocked, times: Times, *, jumps: bool) -> Flow:
    if leaf.phases:
        return _in_phase(leaf.phases, _last_instant(leaf, times.instants), jumps)
    states, which = leaf.chain.phased.in_cycle(times)
    if leaf.given is not None:
        states = states * leaf.given / np.maximum(states @ leaf.given, 1e-300)[:, None]
    size, chain = len(leaf.levels), leaf.chain.phased.chain
    resting = summed(leaf.classes, states.T, size)[:, which]
    if not jumps:
        return Flow(resting)
    sources, targets = leaf.classes[chain.sources], leaf.classes[chain.targets]
    real = sources != targets
    keys, pairs = np.unique(sources[real] * size + targets[real], return_inverse=True)
    rates = np.zeros((len(keys), 2, chain.size))
    for kind, each in enumerate((chain.rates, chain.rates * leaf.chain.hidden)):
        np.add.at(rates[:, kind], (pairs, chain.sources[real]), each[real])
    return Flow(resting, keys // size, keys % size, (rates @ states.T)[:, :, which])


def _last_instant(leaf: Clocked, instants: Ints) -> Ints:
    """The number of the leaf's own instant at or before each, which may be -1."""
    phased = leaf.chain.phased
    return np.searchsorted(phased.cycle.instants, instants % phased.period, side="right") - 1


def _in_phase(phases: Phases, numbers: Ints, jumps: bool) -> Flow:
    resting = phases.resting.sum(axis=2)[:, numbers]
    if not jumps or phases.within is None:
        return Flow(resting)
    real = phases.sources != phases.targets
    moving = phases.within[real][:, None, numbers] * np.eye(2, 1)
    return Flow(resting, phases.sources[real], phases.targets[real], moving)


def leaf_jump(leaf: Clocked, instants: Ints) -> Flow:
    """What the leaf does at each of these instants, which need not be its own."""
    phased, size = leaf.chain.phased, len(leaf.levels)
    run, phases = phased.cycle, instants % phased.period
    resting = leaf_flow(leaf, Times(instants, np.zeros(len(instants))), jumps=False).resting
    number = _last_instant(leaf, instants)
    own = np.flatnonzero(run.instants[number] == phases)
    if leaf.phases:
        sources, targets, onset = leaf.phases.sources, leaf.phases.targets, leaf.phases.onset
        apart = sources != targets
        resting[:, own] = summed(sources[~apart], onset[~apart], size)[:, number[own]]
        apart &= onset.any(axis=1)
        moving = np.zeros((apart.sum(), 1, len(instants)))
        moving[:, 0, own] = onset[apart][:, number[own]]
        return Flow(resting, sources[apart], targets[apart], moving)
    require_room(len(run.instants) * size * size)
    joint = np.zeros((size, size, len(run.instants)))
    for kind, matrix in enumerate(run.matrices):
        arriving, these = summed(leaf.classes, matrix.T, size), run.kinds == kind
        for level in range(size):
            inside = leaf.classes == level
            joint[level][:, these] = arriving[:, inside] @ run.before[these][:, inside].T
    resting[:, own] = joint.diagonal().T[:, number[own]]
    sources, targets = np.nonzero(joint.any(axis=2) & ~np.eye(size, dtype=bool))
    moving = np.zeros((len(sources), 1, len(instants)))
    moving[:, 0, own] = joint[sources, targets][:, number[own]]
    return Flow(resting, sources, targets, moving)


def through(layers: LayeredMdd, inputs: Sequence[Flow], *, together: bool = False) -> Flow:
    """The module's flow. With `together` it is that of an instant."""
    flow = Flow(np.ones((1, 1)))
    for table, width, given in zip(layers.tables, layers.widths(), inputs, strict=True):
        resting = summed(table.ravel(), _pairwise(flow.resting, given.resting), width)
        moves, cases = [], resting.shape[1]
        require_room(
            (table.shape[1] * len(flow.sources) + len(table) * len(given.sources)) * cases,
            3 * limits.JUMPS,
        )
        if len(flow.sources):
            weights = _pairwise(flow.moving, given.resting[:, None])
            moves.append((table[flow.sources], table[flow.targets], weights))
        if len(given.sources):
            weights = _pairwise(flow.resting[:, None], given.moving)
            moves.append((table[:, given.sources], table[:, given.targets], weights))
        if together and len(moves) == 2:
            ends = table[flow.sources][:, given.sources], table[flow.targets][:, given.targets]
            moves.append((*ends, _pairwise(flow.moving, given.moving)))
        flow = _merged(resting, moves, together) if moves else Flow(resting)
    return flow


def _pairwise(first: Floats, second: Floats) -> Floats:
    product = first[:, None] * second
    return product.reshape(-1, *product.shape[2:])


def _merged(resting: Floats, moves: list[tuple[Ints, Ints, Floats]], together: bool) -> Flow:
    """One jump for each pair of nodes. At an instant, a pair that has met again is at rest."""
    width = len(resting)
    shape = np.broadcast_shapes(*(weights.shape[1:] for *_, weights in moves))
    cells = np.concatenate([s.astype(np.int64) * width + t for s, t, _ in moves], axis=None)
    weights = np.concatenate([np.broadcast_to(w, (len(w), *shape)) for *_, w in moves])
    keys, pairs = np.unique(cells, return_inverse=True)
    moving = summed(pairs, weights.reshape(len(cells), -1), len(keys)).reshape(-1, *shape)
    sources, targets = np.divmod(keys, width)
    apart = sources != targets
    if together:
        resting = np.broadcast_to(resting, (width, max(resting.shape[1], shape[1]))).copy()
        resting[sources[~apart]] += moving[~apart, 0]
    return Flow(resting, sources[apart], targets[apart], moving[apart])


def summed(index: Ints, rows: Floats, size: int) -> Floats:
    """The sum of the rows that fall on each index."""
    if size * len(index) <= _BY_PRODUCT:
        return np.asarray((np.arange(size)[:, None] == index) * 1.0 @ rows)
    order = np.argsort(index, kind="stable")
    present, starts = np.unique(index[order], return_index=True)
    sums = np.zeros((size, rows.shape[1]))
    sums[present] = np.add.reduceat(rows[order], starts)
    return sums
