"""A series gives the least of its members' outputs."""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.blocks.gates import Gate
from rbd_cli.compiler.blocks.kind import BlockKind, Condition, running_layers
from rbd_cli.compiler.diagrams.layered_mdd import LayeredMdd
from rbd_cli.compiler.diagrams.mdd import LEAST, MddManager


class Series(BlockKind):
    boolean = symmetric = associative = True

    def output(self, gate: Gate, members: Iterable[Floats]) -> Floats:
        return reduce(np.minimum, members)

    def rating(self, gate: Gate, members: Sequence[float]) -> float:
        return min(members)

    def needed(self, gate: Gate) -> int:
        return len(gate.members)

    def layers(self, gate: Gate, levels: Mapping[str, Floats]) -> LayeredMdd:
        return running_layers(gate, levels, np.minimum)

    def diagram(self, gate: Gate, manager: MddManager, members: list[int], unrated: bool) -> int:
        return manager.fold(LEAST, members)

    def reaching(self, gate: Gate, level: float, rated: Mapping[str, float]) -> Condition:
        return gate, dict.fromkeys(gate.members, level)
