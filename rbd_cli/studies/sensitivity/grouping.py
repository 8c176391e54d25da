"""The rows of a ranking by type or by block. Each component is in exactly one of them."""

from collections.abc import Mapping
from typing import Literal, get_args

from rbd_cli.errors import InputError
from rbd_cli.model.blocks import Block
from rbd_cli.model.plant import Plant
from rbd_cli.studies.sensitivity.subjects import Subject, can_vary, item_subject, together

By = Literal["part", "type", "block"]


def check_by(by: str) -> None:
    if by not in get_args(By):
        raise InputError(f"the rows cannot be by '{by}'. Choose 'part', 'type' or 'block'.")


def owners_by(plant: Plant, root: str, by: By) -> dict[str, str]:
    """The name of the row that each component is in."""
    components = plant.components_in(root)
    if by == "block":
        dominators = _dominators(plant, root)
        return {each.name: dominators[each.name] for each in components}
    return {each.name: plant.kinds[each.name] if by == "type" else each.name for each in components}


def _dominators(plant: Plant, root: str) -> dict[str, str]:
    """For each item, the highest under the root that every path to it goes through. That is a
    member of the root, or else something that several members share."""
    found = {root: root}
    for block in reversed(plant.below([root])):
        for member in block.members if isinstance(block, Block) else ():
            owner = member if block.name == root else found[block.name]
            found[member] = owner if found.get(member, owner) == owner else member
    return found


def grouped(plant: Plant, owners: Mapping[str, str], by: By) -> list[Subject]:
    """A subject for each row that has a rate to vary."""
    rows: dict[str, list[str]] = {}
    for component in filter(can_vary, plant.components_in(*owners)):
        rows.setdefault(owners[component.name], []).append(component.name)

    def is_whole_item(name: str, components: list[str]) -> bool:
        if by == "type":
            return components == [name]
        inside = plant.below([name])
        blocks = [item for item in inside if isinstance(item, Block)]
        return len(inside) - len(blocks) == len(components) and not any(b.driven_by for b in blocks)

    return [
        item_subject(plant, name) if is_whole_item(name, names) else together(plant, name, names)
        for name, names in rows.items()
    ]


def with_tables(plant: Plant, owners: Mapping[str, str]) -> set[str]:
    """The rows that hold a table of levels, which cannot be held failed or working."""
    return {owners[each.name] for each in plant.components_in(*owners) if not can_vary(each)}
