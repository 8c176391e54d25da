"""The layered MDD of a module with shared inputs, by way of a reduced, ordered MDD."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from rbd_cli import limits
from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.blocks import KINDS
from rbd_cli.compiler.blocks.gates import Gates
from rbd_cli.compiler.combine.variable_order import smallest
from rbd_cli.compiler.diagrams.layered_mdd import LayeredMdd, Tables, require_room
from rbd_cli.compiler.diagrams.mdd import LEAST, MddManager
from rbd_cli.compiler.diagrams.ports import Port, with_groups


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
        unrated = {name for name in order if levels[name][-1] == math.inf}
        return manager, order, build_diagram(gates, manager, diagrams, unrated)

    manager, order, root = smallest(gates, build, allowance)
    return _layered(manager, root, order, [len(levels[name]) for name in order])


def build_diagram(
    gates: Gates, manager: MddManager, diagrams: dict[str, int], unrated: set[str]
) -> int:
    """The MDD of the last gate. `diagrams` and `unrated` start with the leaves, and grow."""
    for name, gate in gates.items():
        kind, plain = KINDS[gate.kind], unrated.issuperset(gate.members)
        diagram = kind.diagram(gate, manager, [diagrams[each] for each in gate.members], plain)
        if gate.capacity < math.inf:
            diagram = manager.apply(LEAST, diagram, manager.terminal(gate.capacity))
        elif gate.kind == "threshold" or (plain and kind.boolean):
            unrated.add(name)
        diagrams[name] = diagram
    return diagram


def _layered(manager: MddManager, root: int, order: list[str], sizes: Sequence[int]) -> LayeredMdd:
    """Spell out the nodes that a reduced diagram skips, so that every path meets every layer."""
    variables = np.array(manager.variables)
    nodes: Ints = np.array([root])
    tables = Tables()
    for variable, size in enumerate(sizes):
        require_room(tables.cells + len(nodes) * size, limits.DIAGRAM_CELLS)
        leads = np.repeat(nodes[:, None], size, axis=1)
        asking = variables[nodes] == variable
        if asking.any():
            leads[asking] = [manager.children[node] for node in nodes[asking].tolist()]
        nodes, table = np.unique(leads, return_inverse=True)
        tables.add(table.reshape(leads.shape))
    return tables.ending_in(order, np.array([manager.values[node] for node in nodes.tolist()]))
