"""What a file defines and then never uses."""

from dataclasses import replace

from rbd_cli.model.blocks import Block
from rbd_cli.model.plant import Plant
from rbd_cli.reading.plant.assembly import Assembly


def roots_of(plant: Plant) -> list[str]:
    """The items that some study asks about."""
    assets = plant.maintenance.assets if plant.maintenance else ()
    return [*plant.roots, *(asset.block for asset in assets if asset.block)]


def without_bad_rows(plant: Plant, assembly: Assembly) -> Plant:
    """A row of a table that is wrong, and that nothing uses, is left out with a warning."""
    if not (lines := assembly.reading.excuse_unused_rows()):
        return plant
    bad = {name for name, each in assembly.definitions.items() if each.node.place[:2] in lines}
    return replace(plant, items={n: item for n, item in plant.items.items() if n not in bad})


def warn_of_unused(plant: Plant, assembly: Assembly) -> None:
    blocks = [item for item in plant.items.values() if isinstance(item, Block)]
    used = {name for block in blocks for name in block.members}
    for root in roots_of(plant):
        # To name a use of a type by its path is to use its owner.
        steps = root.split(".")
        used.update(".".join(steps[: count + 1]) for count in range(len(steps)))
    for definition in assembly.outline.order:
        if definition.name not in used and definition.name in plant.items:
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


def without_stray_ties(plant: Plant, assembly: Assembly) -> Plant:
    """An unused standby, or block that stops, must not change the components that are in use.

    Such a block is most likely another design of the same equipment, so it is left out.
    """
    tying = [
        i for i in plant.items.values() if isinstance(i, Block) and (i.standby or i.stop_on_failure)
    ]
    live = {item.name for item in plant.below(roots_of(plant))} if tying else set()
    stray = set()
    for block in (block for block in tying if block.name not in live):
        if used := next((c.name for c in plant.components_in(block.name) if c.name in live), None):
            stray.add(block.name)
            assembly.reading.warn(
                f"'{block.name}' is left out: it is not in use, and would change how '{used}' "
                f"fails. To solve it in place of the system, give --set system={block.name}.",
                block.place,
            )
    if not stray:
        return plant
    for item in plant.items.values():
        if isinstance(item, Block) and not stray.isdisjoint(item.members):
            stray.add(item.name)
    outages = (
        outage._replace(of=tuple(name for name in outage.of if name not in stray))
        for outage in plant.planned_outages
    )
    return replace(
        plant,
        items={n: item for n, item in plant.items.items() if n not in stray},
        planned_outages=tuple(outage for outage in outages if outage.of),
    )
