"""The layered diagram of a module in which something is shared, by way of decision diagrams."""

import math
from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np

from rbd_cli import limits
from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler import decision
from rbd_cli.compiler.decision import GREATEST, LEAST, UNLIMITED, ZERO, Forest, Operation
from rbd_cli.compiler.folds import folded
from rbd_cli.compiler.gates import Gate, Gates
from rbd_cli.compiler.layers import Layers, ending_in, require_room
from rbd_cli.compiler.levels import distinct_levels
from rbd_cli.compiler.ordering import smallest
from rbd_cli.compiler.ports import Port, with_groups
from rbd_cli.model.units import SAME_LEVEL


def shared_layers(
    gates: Gates, levels: Mapping[str, Floats], ports: Mapping[str, Port], allowance: int
) -> Layers:
    """`gates` are the module's, its top last; `levels` are those of its independent inputs."""
    if used := {name: ports[name] for name in gates if name in ports}:
        others = {name: gate for name, gate in gates.items() if name not in used}
        as_if_free = {**levels, **{name: port.levels for name, port in used.items()}}
        return with_groups(shared_layers(others, as_if_free, {}, allowance), used)

    def build(forest: Forest, order: list[str]) -> tuple[Forest, list[str], int]:
        diagrams = {name: forest.variable(i, levels[name].tolist()) for i, name in enumerate(order)}
        builder = Builder(forest, diagrams, {name: levels[name][-1] for name in order})
        return forest, order, builder.add_all(gates)

    forest, order, root = smallest(gates, build, allowance)
    return _layered(forest, root, order, [len(levels[name]) for name in order])


class Builder:
    """Turns gates into diagrams, given the diagrams and the greatest outputs of their leaves."""

    def __init__(self, forest: Forest, diagrams: dict[str, int], tops: Mapping[str, float]) -> None:
        self.forest = forest
        self.diagrams = diagrams
        self.unrated = {name for name, top in tops.items() if top == math.inf}

    def add_all(self, gates: Gates) -> int:
        """Add the gates in turn, and return the diagram of the last."""
        return [self.add(name, gate) for name, gate in gates.items()][-1]

    def add(self, name: str, gate: Gate) -> int:
        diagram = self._uncapped(gate)
        if gate.capacity < math.inf:
            diagram = self.forest.apply(LEAST, diagram, self.forest.terminal(gate.capacity))
        elif gate.kind == "threshold" or self.unrated >= {*gate.members}:
            self.unrated.add(name)
        self.diagrams[name] = diagram
        return diagram

    def _uncapped(self, gate: Gate) -> int:
        forest, members = self.forest, [self.diagrams[member] for member in gate.members]
        match gate.kind:
            case "series":
                return forest.fold(LEAST, members)
            case "parallel":
                # For unrated members the sum is the greatest, which has more short cuts.
                unrated = self.unrated.issuperset(gate.members)
                return forest.fold(GREATEST if unrated else self._sum_up_to(gate.capacity), members)
            case "product":
                return forest.fold(decision.PRODUCT, members)
            case "threshold":
                return _at_least(forest, members[0], gate.level)
            case "network":
                return self._network(gate)
            case _:
                return self._counted(gate, members)

    def _sum_up_to(self, cap: float) -> Operation:
        return Operation(
            ("sum", cap), lambda a, b: min(a + b, cap), ZERO, self.forest.terminal(cap)
        )

    def _counted(self, gate: Gate, members: list[int]) -> int:
        """A k-of-n or a standby, through pairs of the sum so far and the number working."""
        forest, k, standby = self.forest, gate.k, gate.kind == "standby"

        def add(a: tuple[float, int], b: tuple[float, int]) -> tuple[float, int]:
            if standby and a[1] == k:
                return a
            return min(a[0] + b[0], gate.capacity), min(a[1] + b[1], k)

        def output(pair: tuple[float, int]) -> float:
            return pair[0] if pair[1] == k or (standby and pair[0] < math.inf) else 0.0

        pairs = [forest.mapped("paired", lambda v: (v, int(v > 0)), member) for member in members]
        nothing = forest.terminal((0.0, 0))
        adding = Operation(
            (gate.kind, k, gate.capacity), add, nothing, forest.terminal((math.inf, k))
        )
        if standby and not self.unrated.issuperset(gate.members):
            total = reduce(lambda a, b: forest.apply(adding, a, b), pairs)
        else:
            total = forest.fold(adding, pairs)
        return forest.mapped((gate.kind, k), output, total)

    def _network(self, gate: Gate) -> int:
        """The network's own layered diagram, with each link's diagram put in for its level."""
        forest = self.forest
        levels = {member: self._levels(member) for member in gate.members}
        layers = folded(gate, levels)
        nodes = [forest.terminal(level) for level in layers.levels.tolist()]
        for member, table in zip(layers.inputs[::-1], layers.tables[::-1], strict=True):
            # Flow only grows with a link's level, so the flow is the greatest over the levels that
            # the link reaches.
            reaches = [_at_least(forest, self.diagrams[member], x) for x in levels[member].tolist()]
            nodes = [
                forest.fold(
                    GREATEST,
                    [forest.apply(LEAST, r, nodes[i]) for r, i in zip(reaches, row, strict=True)],
                )
                for row in table.tolist()
            ]
        return nodes[0]

    def _levels(self, name: str) -> Floats:
        if name in self.unrated:
            return np.array([0.0, math.inf])
        nodes, values = self.forest.reached(self.diagrams[name]), self.forest.values
        return distinct_levels(np.array([values[node] for node in nodes if node in values]))[0]


def _at_least(forest: Forest, diagram: int, level: float) -> int:
    """The diagram that is unlimited where `diagram` reaches `level`, and else 0."""
    if level == 0:
        return UNLIMITED
    lowest = level * (1 - SAME_LEVEL)
    return forest.mapped(("at least", level), lambda v: math.inf if v >= lowest else 0.0, diagram)


def _layered(forest: Forest, root: int, order: list[str], sizes: Sequence[int]) -> Layers:
    """Spell out the nodes that a reduced diagram skips, so that every path meets every layer."""
    variables = np.array(forest.variables)
    nodes: Ints = np.array([root])
    tables, cells = [], 0
    for variable, size in enumerate(sizes):
        require_room(cells := cells + len(nodes) * size, limits.DIAGRAM_CELLS)
        leads = np.repeat(nodes[:, None], size, axis=1)
        asking = variables[nodes] == variable
        if asking.any():
            leads[asking] = [forest.children[node] for node in nodes[asking].tolist()]
        nodes, table = np.unique(leads, return_inverse=True)
        tables.append(table.reshape(leads.shape).astype(np.int32))
    return ending_in(order, tables, np.array([forest.values[node] for node in nodes.tolist()]))
