"""A k-of-n gives the sum of its members' outputs while at least k are up, and else nothing."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.blocks.gates import Gate
from rbd_cli.compiler.blocks.kind import BlockKind
from rbd_cli.compiler.diagrams.layered_mdd import LayeredMdd, Tables, require_room
from rbd_cli.compiler.diagrams.mdd import MddManager, Operation
from rbd_cli.compiler.distribution.levels import distinct_levels

Tally = tuple[float, int]
"""The sum of some members' outputs, and how many of them are up. It is a node of both MDDs."""


class KOfNBlock(BlockKind):
    boolean = symmetric = True

    def output(self, gate: Gate, members: Iterable[Floats]) -> Floats:
        total, working = np.zeros(1), np.zeros(1, np.int32)
        for output in members:
            total, working = total + output, working + (output > 0)
        return np.where(working >= gate.k, total, 0.0)

    def rating(self, gate: Gate, members: Sequence[float]) -> float:
        return sum(members) if len(members) - members.count(0) >= gate.k else 0.0

    def needed(self, gate: Gate) -> int:
        return gate.k

    def layers(self, gate: Gate, levels: Mapping[str, Floats]) -> LayeredMdd:
        sums, counts, tables = np.zeros(1), np.zeros(1, np.int64), Tables()
        for done, member in enumerate(gate.members, start=1):
            require_room(len(sums) * len(levels[member]))
            working = np.minimum(counts[:, None] + (levels[member] > 0), gate.k)
            hopeful = working + len(gate.members) - done >= gate.k
            total = np.minimum(sums[:, None] + levels[member], gate.capacity)
            values, index = distinct_levels(np.where(hopeful, total, 0.0))
            keys, table = np.unique(index * (gate.k + 1) + working * hopeful, return_inverse=True)
            sums, counts = values[keys // (gate.k + 1)], keys % (gate.k + 1)
            tables.add(table.reshape(index.shape))
        return tables.ending_in(gate.members, sums)

    def diagram(self, gate: Gate, manager: MddManager, members: list[int], unrated: bool) -> int:
        k, cap = gate.k, gate.capacity

        def add(a: Tally, b: Tally) -> Tally:
            return min(a[0] + b[0], cap), min(a[1] + b[1], k)

        none, enough = manager.terminal((0.0, 0)), manager.terminal((math.inf, k))
        adding = Operation(("k_of_n", k, cap), add, none, enough)
        total = manager.fold(adding, tallied(manager, members))
        return manager.mapped(("k_of_n", k), lambda t: t[0] if t[1] == k else 0.0, total)


def tallied(manager: MddManager, members: list[int]) -> list[int]:
    return [manager.mapped("tallied", lambda v: (v, int(v > 0)), member) for member in members]
