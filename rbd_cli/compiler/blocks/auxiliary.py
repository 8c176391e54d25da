"""The gates that the compiler makes for itself, which no file can name."""

import math
from collections.abc import Iterable

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.blocks.gates import Gate
from rbd_cli.compiler.blocks.kind import BlockKind, Reduction
from rbd_cli.compiler.diagrams.mdd import PRODUCT, MddManager
from rbd_cli.model.units import SAME_LEVEL


class Product(Reduction):
    """An output times a resource's fraction. It is never capped."""

    combine, start = np.multiply, 1.0

    def diagram(self, gate: Gate, manager: MddManager, members: list[int], unrated: bool) -> int:
        return manager.fold(PRODUCT, members)


class Threshold(BlockKind):
    """Unlimited where its one member reaches the gate's `level`, and else 0."""

    def output(self, gate: Gate, members: Iterable[Floats]) -> Floats:
        return np.where(next(iter(members)) >= gate.level * (1 - SAME_LEVEL), math.inf, 0.0)

    def diagram(self, gate: Gate, manager: MddManager, members: list[int], unrated: bool) -> int:
        return manager.at_least(members[0], gate.level)


class GroupPort(BlockKind):
    """Output number k of a tied group, which is its one member. It shows what is shared."""

    def output(self, gate: Gate, members: Iterable[Floats]) -> Floats:
        raise TypeError("a port's output is looked up in its group, by `diagrams.ports`")
