"""Warnings for what a file defines and then never uses."""

from rbd_cli.model.blocks import Block
from rbd_cli.model.plant import Plant
from rbd_cli.reading.plant.assembly import Assembly


def roots_of(plant: Plant) -> list[str]:
    """The items that some study asks about."""
    assets = plant.maintenance.assets if plant.maintenance else ()
    named = [plant.system, *(plant.hub.blocks if plant.hub else ()), *(a.block for a in assets)]
    return [name for name in named if name]


def warn_of_unused(plant: Plant, assembly: Assembly) -> None:
    blocks = [item for item in plant.items.values() if isinstance(item, Block)]
    used = {name for block in blocks for name in block.members}
    for root in roots_of(plant):
        # To name a use of a type by its path is to use its owner.
        steps = root.split(".")
        used.update(".".join(steps[: count + 1]) for count in range(len(steps)))
    for definition in assembly.outline.order:
        if definition.name not in used:
            assembly.reading.warn(
                f"{definition.fields.label} is not used by the system or by any block. "
                "Put it in one, or remove it.",
                definition.node.place,
            )
    driving = {block.driven_by for block in blocks}
    for name, resource in plant.resources.items():
        if name not in driving:
            assembly.reading.warn(
                f"resource '{name}' drives nothing. Give a block `driven_by: {name}`.",
                resource.place,
                once="unused",
            )
