"""The gates that the compiler makes for itself, which no file can name."""

import math
from collections.abc import Iterable

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.blocks.gates import Gate
from rbd_cli.compiler.blocks.k_of_n import KOfNBlock
from rbd_cli.compiler.blocks.kind import ANY_OUTPUT, BlockKind, Reduction
from rbd_cli.compiler.diagrams.mdd import LEAST, PRODUCT, MddManager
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


class Unclaimed(BlockKind):
    """Its first member, a shared spare, while k of the others are up; and else 0."""

    boolean = True

    def output(self, gate: Gate, members: Iterable[Floats]) -> Floats:
        spare, *ahead = members
        return np.where(KOfNBlock().output(gate, ahead) > 0, spare, 0.0)

    def diagram(self, gate: Gate, manager: MddManager, members: list[int], unrated: bool) -> int:
        up = [manager.at_least(member, ANY_OUTPUT) for member in members[1:]]
        enough = KOfNBlock().diagram(gate, manager, up, unrated=True)
        return manager.apply(LEAST, members[0], enough)


class GroupPort(BlockKind):
    """Output number k of a tied group, which is its one member. It shows what is shared."""

    def output(self, gate: Gate, members: Iterable[Floats]) -> Floats:
        raise TypeError("a port's output is looked up in its group, by `diagrams.ports`")
