"""A parallel gives the sum of its members' outputs."""

from collections.abc import Mapping, Sequence

import numpy as np

from rbd_cli.compiler.blocks.gates import Gate
from rbd_cli.compiler.blocks.kind import Condition, Reduction
from rbd_cli.compiler.diagrams.mdd import GREATEST, ZERO, MddManager, Operation
from rbd_cli.model.units import SAME_LEVEL


class ParallelBlock(Reduction):
    boolean = symmetric = associative = True
    combine, start = np.add, 0.0

    def rating(self, gate: Gate, members: Sequence[float]) -> float:
        return sum(members)

    def needed(self, gate: Gate) -> int:
        return 1

    def diagram(self, gate: Gate, manager: MddManager, members: list[int], unrated: bool) -> int:
        cap = gate.capacity
        adding = Operation(("sum", cap), lambda a, b: min(a + b, cap), ZERO, manager.terminal(cap))
        # For unrated members the sum is the greatest, which has more short cuts.
        return manager.fold(GREATEST if unrated else adding, members)

    def reaching(self, gate: Gate, level: float, rated: Mapping[str, float]) -> Condition | None:
        every = {member: rated[member] for member in gate.members}
        full = level >= sum(every.values()) * (1 - SAME_LEVEL)
        all_full = (Gate("series", gate.members), every) if full else None
        return super().reaching(gate, level, rated) or all_full
