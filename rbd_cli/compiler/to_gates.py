"""From a plant's blocks to gates over independent leaves.

A leaf is an independent component, a resource, or a group of tied components. The largest blocks
that depend on one group alone are its ports: they are evaluated in each state of the group's chain,
and what is inside them never becomes a gate.
"""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

from rbd_cli.compiler.blocks import KINDS
from rbd_cli.compiler.blocks.gates import Gate, Gates, gate_of, made_up
from rbd_cli.compiler.blocks.structure_function import StructureFunction
from rbd_cli.compiler.dependence.groups import Group, homes_of
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component
from rbd_cli.model.plant import Item, Plant


class Structure(NamedTuple):
    """A group's ports are still leaves here. `resources` maps a leaf to the resource's name."""

    gates: Gates
    components: list[Component]
    resources: dict[str, str]
    ports: list[tuple[Group, StructureFunction]]


def structure_of(plant: Plant, items: Sequence[Item], groups: Sequence[Group]) -> Structure:
    """`items` are the root, last, and all below it. Without `groups`, shared spares count only
    in a plant that has been given `with_claims`."""
    ports: list[tuple[Group, StructureFunction]] = []
    if groups:
        items, ports = _without_groups(plant, items, groups)
    structure = Structure({}, [], {}, ports)
    for item in items:
        if isinstance(item, Component):
            structure.components.append(item)
        elif item.driven_by:
            undriven, resource = made_up(item.name, "undriven"), made_up(item.driven_by, "resource")
            structure.gates[undriven] = gate_of(item)
            structure.gates[item.name] = Gate("product", (undriven, resource))
            structure.resources[resource] = item.driven_by
        else:
            structure.gates[item.name] = gate_of(item)
    return structure


def _without_groups(
    plant: Plant, items: Sequence[Item], groups: Sequence[Group]
) -> tuple[list[Item], list[tuple[Group, StructureFunction]]]:
    home = homes_of(items, groups)
    free: list[Item] = []
    gathered: dict[str, Item] = {}
    ports: dict[int, dict[str, None]] = {}
    for item in (item for item in items if item.name not in home):
        if isinstance(item, Component):
            free.append(item)
            continue
        block = _gathered(item, home, gathered)
        free.append(block)
        for member in block.members:
            if member in home:
                ports.setdefault(home[member], {})[member] = None
    if (root := items[-1].name) in home:
        ports[home[root]] = {root: None}
    whole = dataclasses.replace(plant, items={**plant.items, **gathered})
    return free, [
        (groups[number], StructureFunction(whole, names)) for number, names in ports.items()
    ]


def _gathered(block: Block, home: dict[str, int], gathered: dict[str, Item]) -> Block:
    """The members of a series or a sum that belong to one group become one port."""
    if not (KINDS[block.kind].associative or block.standby):
        return block
    members: list[str] = []
    by_home: dict[int, list[str]] = {}
    for member in block.members:
        (by_home.setdefault(home[member], []) if member in home else members).append(member)
    for number, together in by_home.items():
        name = together[0]
        if len(together) > 1 or block.standby:
            name = made_up(block.name, f"group {number}")
            gathered[name] = dataclasses.replace(
                block, name=name, members=tuple(together), driven_by=None
            )
            home[name] = number
        members.append(name)
    # A standby is wholly in one group, so it is here only because a resource drives it.
    kind = "series" if block.standby else block.kind
    return dataclasses.replace(block, kind=kind, members=tuple(members), standby=None)
