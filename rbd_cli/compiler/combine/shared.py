"""The layered diagram of a module in which something is shared, by way of decision diagrams."""

import math
from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np

from rbd_cli import limits
from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.blocks.folds import folded
from rbd_cli.compiler.blocks.gates import Gate, Gates
from rbd_cli.compiler.combine.variable_order import smallest
from rbd_cli.compiler.diagrams import mdd
from rbd_cli.compiler.diagrams.layered_mdd import LayeredMdd, ending_in, require_room
from rbd_cli.compiler.diagrams.mdd import GREATEST, LEAST, UNLIMITED, ZERO, MddManager, Operation
from rbd_cli.compiler.diagrams.ports import Port, with_groups
from rbd_cli.compiler.distribution.levels import distinct_levels
from rbd_cli.model.units import SAME_LEVEL


def shared_layers(
    gates: Gates, levels: Mapping[str, Floats], ports: Mapping[str, Port], allowance: int
) -> LayeredMdd:
    """`gates` are the module's, its top last; `levels` are those of its independent inputs."""
    if used := {name: ports[name] for name in gates if name in ports}:
        others = {name: gate for name, gate in gates.items() if name not in used}
        as_if_free = {**levels, **{name: port.levels for name, port in used.items()}}
        return with_groups(shared_layers(others, as_if_free, {}, allowance), used)

    def build(manager: MddManager, order: list[str]) -> tuple[MddManager, list[str], int]:
        diagrams = {
            name: manager.variable(i, levels[name].tolist()) for i, name in enumerate(order)
        }
        builder = MddBuilder(manager, diagrams, {name: levels[name][-1] for name in order})
        return manager, order, builder.add_all(gates)

    manager, order, root = smallest(gates, build, allowance)
    return _layered(manager, root, order, [len(levels[name]) for name in order])


class MddBuilder:
    """Turns gates into diagrams, given the diagrams and the greatest outputs of their leaves."""

    def __init__(
        self, manager: MddManager, diagrams: dict[str, int], tops: Mapping[str, float]
    ) -> None:
        self.manager = manager
        self.diagrams = diagrams
        self.unrated = {name for name, top in tops.items() if top == math.inf}

    def add_all(self, gates: Gates) -> int:
        """Add the gates in turn, and return the diagram of the last."""
        return [self.add(name, gate) for name, gate in gates.items()][-1]

    def add(self, name: str, gate: Gate) -> int:
        diagram = self._uncapped(gate)
        if gate.capacity < math.inf:
            diagram = self.manager.apply(LEAST, diagram, self.manager.terminal(gate.capacity))
        elif gate.kind == "threshold" or self.unrated >= {*gate.members}:
            self.unrated.add(name)
        self.diagrams[name] = diagram
        return diagram

    def _uncapped(self, gate: Gate) -> int:
        manager, members = self.manager, [self.diagrams[member] for member in gate.members]
        match gate.kind:
            case "series":
                return manager.fold(LEAST, members)
            case "parallel":
                # For unrated members the sum is the greatest, which has more short cuts.
                unrated = self.unrated.issuperset(gate.members)
                return manager.fold(
                    GREATEST if unrated else self._sum_up_to(gate.capacity), members
                )
            case "product":
                return manager.fold(mdd.PRODUCT, members)
            case "threshold":
                return _at_least(manager, members[0], gate.level)
            case "network":
                return self._network(gate)
            case _:
                return self._counted(gate, members)

    def _sum_up_to(self, cap: float) -> Operation:
        return Operation(
            ("sum", cap), lambda a, b: min(a + b, cap), ZERO, self.manager.terminal(cap)
        )

    def _counted(self, gate: Gate, members: list[int]) -> int:
        """A k-of-n or a standby, through pairs of the sum so far and the number working."""
        manager, k, standby = self.manager, gate.k, gate.kind == "standby"

        def add(a: tuple[float, int], b: tuple[float, int]) -> tuple[float, int]:
            if standby and a[1] == k:
                return a
            return min(a[0] + b[0], gate.capacity), min(a[1] + b[1], k)

        def output(pair: tuple[float, int]) -> float:
            return pair[0] if pair[1] == k or (standby and pair[0] < math.inf) else 0.0

        pairs = [manager.mapped("paired", lambda v: (v, int(v > 0)), member) for member in members]
        nothing = manager.terminal((0.0, 0))
        adding = Operation(
            (gate.kind, k, gate.capacity), add, nothing, manager.terminal((math.inf, k))
        )
        if standby and not self.unrated.issuperset(gate.members):
            total = reduce(lambda a, b: manager.apply(adding, a, b), pairs)
        else:
            total = manager.fold(adding, pairs)
        return manager.mapped((gate.kind, k), output, total)

    def _network(self, gate: Gate) -> int:
        """The network's own layered diagram, with each link's diagram put in for its level."""
        manager = self.manager
        levels = {member: self._levels(member) for member in gate.members}
        layers = folded(gate, levels)
        nodes = [manager.terminal(level) for level in layers.levels.tolist()]
        for member, table in zip(layers.inputs[::-1], layers.tables[::-1], strict=True):
            # Flow only grows with a link's level, so the flow is the greatest over the levels that
            # the link reaches.
            reaches = [
                _at_least(manager, self.diagrams[member], x) for x in levels[member].tolist()
            ]
            nodes = [
                manager.fold(
                    GREATEST,
                    [manager.apply(LEAST, r, nodes[i]) for r, i in zip(reaches, row, strict=True)],
                )
                for row in table.tolist()
            ]
        return nodes[0]

    def _levels(self, name: str) -> Floats:
        if name in self.unrated:
            return np.array([0.0, math.inf])
        nodes, values = self.manager.reached(self.diagrams[name]), self.manager.values
        return distinct_levels(np.array([values[node] for node in nodes if node in values]))[0]


def _at_least(manager: MddManager, diagram: int, level: float) -> int:
    """The diagram that is unlimited where `diagram` reaches `level`, and else 0."""
    if level == 0:
        return UNLIMITED
    lowest = level * (1 - SAME_LEVEL)
    return manager.mapped(("at least", level), lambda v: math.inf if v >= lowest else 0.0, diagram)


def _layered(manager: MddManager, root: int, order: list[str], sizes: Sequence[int]) -> LayeredMdd:
    """Spell out the nodes that a reduced diagram skips, so that every path meets every layer."""
    variables = np.array(manager.variables)
    nodes: Ints = np.array([root])
    tables, cells = [], 0
    for variable, size in enumerate(sizes):
        require_room(cells := cells + len(nodes) * size, limits.DIAGRAM_CELLS)
        leads = np.repeat(nodes[:, None], size, axis=1)
        asking = variables[nodes] == variable
        if asking.any():
            leads[asking] = [manager.children[node] for node in nodes[asking].tolist()]
        nodes, table = np.unique(leads, return_inverse=True)
        tables.append(table.reshape(leads.shape).astype(np.int32))
    return ending_in(order, tables, np.array([manager.values[node] for node in nodes.tolist()]))
