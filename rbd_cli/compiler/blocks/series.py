"""A series gives the least of its members' outputs."""

from collections.abc import Mapping, Sequence

import numpy as np

from rbd_cli.compiler.blocks.gates import Gate
from rbd_cli.compiler.blocks.kind import Condition, Reduction
from rbd_cli.compiler.diagrams.mdd import LEAST, MddManager


class SeriesBlock(Reduction):
    boolean = symmetric = associative = True
    combine, start = np.minimum, np.inf

    def rating(self, gate: Gate, members: Sequence[float]) -> float:
        return min(members)

    def needed(self, gate: Gate) -> int:
        return len(gate.members)

    def diagram(self, gate: Gate, manager: MddManager, members: list[int], unrated: bool) -> int:
        return manager.fold(LEAST, members)

    def reaching(self, gate: Gate, level: float, rated: Mapping[str, float]) -> Condition:
        return gate, dict.fromkeys(gate.members, level)
