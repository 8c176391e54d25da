"""The format's rule for each kind of block, applied to many states of the plant at once."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.blocks.min_cut import crossings
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component
from rbd_cli.model.plant import Item, Plant

_CUT_CELLS = 1 << 22


class StructureFunction:
    """Some blocks of a plant, ready to be evaluated again and again."""

    def __init__(self, plant: Plant, names: Iterable[str]) -> None:
        self.names = tuple(names)
        self.items = plant.below(self.names)
        self.rated = rated_outputs(self.items)
        self._uses = Counter(self.names)
        for item in self.items:
            if isinstance(item, Block):
                self._uses.update(item.members)

    def outputs(
        self, output_of: Callable[[str], Floats], fractions: Mapping[str, Floats] | None = None
    ) -> dict[str, Floats]:
        """The output of each name in each state, given each component's and each resource's."""
        known: dict[str, Floats] = {}
        uses = self._uses.copy()

        def take(name: str) -> Floats:
            # An output is forgotten after its last use: there may be a million states.
            uses[name] -= 1
            if name not in known:
                known[name] = output_of(name)
            return known[name] if uses[name] else known.pop(name)

        for item in self.items:
            if isinstance(item, Block):
                output = _RULES[item.kind](item, map(take, item.members), self.rated[item.name])
                output = np.minimum(output, item.capacity)
                if item.driven_by:
                    output = output * (fractions or {})[item.driven_by]
                known[item.name] = output
        return {name: take(name) for name in self.names}


def rated_outputs(items: Sequence[Item]) -> dict[str, float]:
    """Each output with every component at its greatest and every resource at 1."""
    rated: dict[str, float] = {}
    for item in items:
        output = math.inf
        if not isinstance(item, Component):
            members = [rated[name] for name in item.members]
            if item.kind == "series":
                output = min(members)
            elif item.network:
                output = float(_network(item, (np.array([m]) for m in members), math.inf)[0])
            elif item.standby:
                output = sum([m for m in members if m > 0][: item.standby.running])
            elif item.kind == "parallel" or sum(m > 0 for m in members) >= item.k:
                output = sum(members)
            else:
                output = 0.0
        rated[item.name] = output if output < item.capacity else item.capacity
    return rated


def _series(block: Block, members: Iterable[Floats], rated: float) -> Floats:
    return reduce(np.minimum, members)


def _parallel(block: Block, members: Iterable[Floats], rated: float) -> Floats:
    return reduce(np.add, members)


def _k_of_n(block: Block, members: Iterable[Floats], rated: float) -> Floats:
    total, working = np.zeros(1), np.zeros(1, np.int32)
    for output in members:
        total, working = total + output, working + (output > 0)
    return np.where(working >= block.k, total, 0.0)


def _standby(block: Block, members: Iterable[Floats], rated: float) -> Floats:
    assert block.standby
    needed = block.standby.running
    total, working = np.zeros(1), np.zeros(1, np.int32)
    for output in members:
        total, working = total + np.where(working < needed, output, 0.0), working + (output > 0)
    return np.where(np.isinf(total) & (working < needed), 0.0, np.minimum(total, rated))


def _network(block: Block, members: Iterable[Floats], rated: float) -> Floats:
    assert block.network
    capacities = dict(zip(block.members, np.broadcast_arrays(*members), strict=True))
    turns = crossings(block.network)
    flows = np.empty(max(map(len, capacities.values()), default=1))
    at_once = _CUT_CELLS // (4 * max((len(turn.cut) for turn in turns), default=0) + 1)
    for first in range(0, len(flows), at_once):
        states = slice(first, first + at_once)
        cuts = np.zeros((len(flows[states]), 1))
        for turn in turns:
            cuts = turn.applied(cuts, capacities[turn.via][states] if turn.via else math.inf)
        flows[states] = cuts[:, 0]
    return flows


_RULES = {
    "series": _series,
    "parallel": _parallel,
    "k_of_n": _k_of_n,
    "standby": _standby,
    "network": _network,
}
