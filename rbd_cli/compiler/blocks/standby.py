"""A standby gives the sum of the first k members that are up; if unrated, it needs all k.

How the waiting members age and start is a rule of dependence, in `dependence/rules/standby.py`.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import partial, reduce

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.blocks.gates import Gate
from rbd_cli.compiler.blocks.k_of_n import KOfNBlock, Tally, tallied
from rbd_cli.compiler.blocks.kind import BlockKind, Condition, all_unrated
from rbd_cli.compiler.diagrams.mdd import MddManager, Operation


class StandbyBlock(BlockKind):
    boolean = capped_at_rating = True

    def output(self, gate: Gate, members: Iterable[Floats]) -> Floats:
        total, working = np.zeros(1), np.zeros(1, np.int32)
        for output in members:
            total, working = total + np.where(working < gate.k, output, 0.0), working + (output > 0)
        return np.where(np.isinf(total) & (working < gate.k), 0.0, total)

    def rating(self, gate: Gate, members: Sequence[float]) -> float:
        return sum([each for each in members if each > 0][: gate.k])

    def diagram(self, gate: Gate, manager: MddManager, members: list[int], unrated: bool) -> int:
        if unrated:
            return KOfNBlock().diagram(gate, manager, members, unrated)

        def add(a: Tally, b: Tally) -> Tally:
            return a if a[1] == gate.k else (a[0] + b[0], a[1] + b[1])

        def output(tally: Tally) -> float:
            return tally[0] if tally[1] == gate.k or tally[0] < math.inf else 0.0

        adding = Operation(("standby", gate.k), add, manager.terminal((0.0, 0)))
        total = reduce(partial(manager.apply, adding), tallied(manager, members))
        return manager.mapped(("running", gate.k), output, total)

    def reaching(self, gate: Gate, level: float, rated: Mapping[str, float]) -> Condition | None:
        voting = Gate("k_of_n", gate.members, k=gate.k if all_unrated(gate, rated) else 1)
        return super().reaching(voting, level, rated)
