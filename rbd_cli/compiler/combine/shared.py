"""The layered MDD of a module with shared inputs, by way of a reduced, ordered MDD."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from rbd_cli import limits
from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.blocks import KINDS
from rbd_cli.compiler.blocks.gates import Gates
from rbd_cli.compiler.combine.variable_order import DEPTH_FIRST, Built, smallest
from rbd_cli.compiler.diagrams.layered_mdd import LayeredMdd, Tables, require_room
from rbd_cli.compiler.diagrams.mdd import LEAST, MddManager, TooLargeError
from rbd_cli.compiler.diagrams.ports import Port, with_groups
from rbd_cli.compiler.modules.boolean import LargeTreeError, is_boolean
from rbd_cli.compiler.modules.decompose import Module
from rbd_cli.errors import LimitError

_QUICK, _TRIAL = 25_000, limits.DIAGRAM_NODES // 8


def shared_layers(
    gates: Gates, levels: Mapping[str, Floats], ports: Mapping[str, Port], max_states: int
) -> LayeredMdd:
    """`gates` are the module's, its top last; `levels` are those of its independent inputs."""
    if used := {name: ports[name] for name in gates if name in ports}:
        others = {name: gate for name, gate in gates.items() if name not in used}
        as_if_free = {**levels, **{name: port.levels for name, port in used.items()}}
        return with_groups(shared_layers(others, as_if_free, {}, max_states), used)

    unrated = {name for name, own in levels.items() if own[-1] == math.inf}

    def build(manager: MddManager, order: Sequence[str]) -> LayeredMdd:
        diagrams = {
            name: manager.variable(i, levels[name].tolist()) for i, name in enumerate(order)
        }
        root = build_diagram(gates, manager, diagrams, set(unrated))
        return _layered(manager, root, order, [len(levels[name]) for name in order])

    boolean = is_boolean(gates, unrated) and len(levels) <= limits.BDD_VARIABLES
    if layers := built_in_python(gates, build, max_states, boolean=boolean):
        return layers
    from rbd_cli.compiler.combine.boolean import boolean_diagram

    name, top = next(reversed(gates.items()))
    try:
        diagram, order = boolean_diagram(
            [Module(name, top, (), gates)], limits.bdd_nodes(max_states)
        )
        return diagram.layered(order, [levels[each] for each in order], top.capacity)
    except LimitError as error:
        refusal = LargeTreeError(error.problems[0].message)
        refusal.module = name
        raise refusal from None


def built_in_python(
    gates: Gates,
    build: Callable[[MddManager, Sequence[str]], Built],
    max_states: int,
    *,
    boolean: bool,
) -> Built | None:
    """None for `boolean` gates that would take longer than loading the BDD library does."""
    orders = (heuristic(gates) for heuristic in DEPTH_FIRST)
    allowances = [_QUICK] if boolean else [_TRIAL, limits.diagram_nodes(max_states)]
    try:
        return smallest(orders, lambda order, most: build(MddManager(most), order), allowances)
    except TooLargeError:
        if boolean:
            return None
        raise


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


def _layered(
    manager: MddManager, root: int, order: Sequence[str], sizes: Sequence[int]
) -> LayeredMdd:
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
