"""The protocol of a kind of block.

A kind must give `output`, which must be monotone: it never falls when a member's rises. All else
has a default, slow but right, so a short cut that is forgotten costs time and not truth.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce

import numpy as np

from rbd_cli import limits
from rbd_cli.arrays import Floats
from rbd_cli.compiler.blocks.gates import Gate
from rbd_cli.compiler.diagrams.layered_mdd import LayeredMdd, Tables, minimised, require_room
from rbd_cli.compiler.diagrams.mdd import MddManager
from rbd_cli.compiler.distribution.levels import distinct_levels

ANY_OUTPUT = 5e-324
"""The least level above 0: to reach it is to be up."""

Condition = tuple[Gate, Mapping[str, float]]
"""A Boolean gate, and the level that each member must reach to count as up in it."""


class BlockKind(ABC):
    boolean = False
    """Which members are up decides whether it is up, and unrated members leave it unrated."""

    symmetric = False
    """The order of its members makes no difference."""

    associative = False
    """Any of its members may be replaced by one block of this kind over them."""

    capped_at_rating = False
    """Its rated output caps it, as its capacity does."""

    @abstractmethod
    def output(self, gate: Gate, members: Iterable[Floats]) -> Floats:
        """The structure function, before any cap, for many states at once."""

    def rating(self, gate: Gate, members: Sequence[float]) -> float:
        """The same for the one state in which every member gives its rated output."""
        return float(self.output(gate, (np.array([each]) for each in members))[0])

    def needed(self, gate: Gate) -> int:
        """The k for which this is a k-of-n or a series of its members, or else 0."""
        return 0

    def layers(self, gate: Gate, levels: Mapping[str, Floats]) -> LayeredMdd:
        """The layered MDD over independent members, capped. By default, from the truth table."""
        own, tables, rows = [levels[member] for member in gate.members], Tables(), 1
        require_room(math.prod(map(len, own)))
        for each in own:
            tables.add(np.arange(rows := rows * len(each)).reshape(-1, len(each)))
        columns = (
            np.tile(each.repeat(rows // table.size), len(table))
            for each, table in zip(own, tables, strict=True)
        )
        outputs = np.minimum(self.output(gate, columns), gate.capacity)
        return minimised(tables.ending_in(gate.members, outputs))

    def diagram(self, gate: Gate, manager: MddManager, members: list[int], unrated: bool) -> int:
        """The MDD, given those of members that may share variables. `unrated` says that all give
        0 or no limit. By default, `layers` with each member's MDD put in for its level."""
        given = dict(zip(gate.members, members, strict=True))
        levels = {
            name: np.array([0.0, math.inf]) if unrated else manager.levels(each)
            for name, each in given.items()
        }
        layers = self.layers(gate, levels)
        nodes = [manager.terminal(level) for level in layers.levels.tolist()]
        for name, table in zip(layers.inputs[::-1], layers.tables[::-1], strict=True):
            reaches = [manager.at_least(given[name], level) for level in levels[name].tolist()]
            nodes = [manager.best_of(reaches, [nodes[i] for i in row]) for row in table.tolist()]
        return nodes[0]

    def reaching(self, gate: Gate, level: float, rated: Mapping[str, float]) -> Condition | None:
        """When the gate reaches a level within its rating, if that is a matter of and and or."""
        if self.boolean and (level == ANY_OUTPUT or all_unrated(gate, rated)):
            return gate, dict.fromkeys(gate.members, ANY_OUTPUT)
        return None


def all_unrated(gate: Gate, rated: Mapping[str, float]) -> bool:
    return all(rated[member] == math.inf for member in gate.members)


class Reduction(BlockKind):
    """A kind whose output is a running minimum, sum or product, which is a node of its MDD."""

    combine: np.ufunc
    start: float

    def output(self, gate: Gate, members: Iterable[Floats]) -> Floats:
        return reduce(self.combine, members)

    def layers(self, gate: Gate, levels: Mapping[str, Floats]) -> LayeredMdd:
        nodes, tables = np.array([self.start]), Tables()
        columns = sum(len(levels[member]) for member in gate.members)
        # A sum of members that can all give 0 never loses a node, so its size can be foreseen.
        grows = self.combine is np.add and not any(levels[member][0] for member in gate.members)
        for member in gate.members:
            require_room(tables.cells + len(nodes) * columns * grows, limits.DIAGRAM_CELLS)
            columns -= len(levels[member])
            require_room(len(nodes) * len(levels[member]))
            outputs = self.combine.outer(nodes, levels[member])
            nodes, table = distinct_levels(np.minimum(outputs, gate.capacity))
            tables.add(table)
        return LayeredMdd(gate.members, tuple(tables), nodes)
