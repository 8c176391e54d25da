"""Checks of meaning. They work on the model, so they serve the reader of any format."""

from dataclasses import replace

from rbd_cli.model.blocks import Block
from rbd_cli.model.plant import Plant
from rbd_cli.reading.checks.graphs import cycle_message, post_order
from rbd_cli.reading.checks.provenance import Provenance
from rbd_cli.reading.checks.sums import Sums
from rbd_cli.reading.checks.ties import Ties


def check_plant(plant: Plant, source: Provenance) -> tuple[Plant, set[str]]:
    """Report cycles, unsound sums and unfit ties. Gives the plant bottom-up, and its rated items.

    The items may come in any order, but each name that the plant uses must be one of them.
    """
    items = plant.items
    members = {name: item.members for name, item in items.items() if isinstance(item, Block)}

    def refuse(cycle: list[str], position: int) -> None:
        source.reading.error(cycle_message(cycle), source.place_of(items[cycle[-1]], position))
        source.reading.finish()

    rank = {name: position for position, name in enumerate(items)}
    if any(rank[member] >= rank[name] for name in members for member in members[name]):
        order = post_order(items, lambda name: members.get(name, ()), refuse)
        plant = replace(plant, items={name: items[name] for name in order})
    Ties(plant, source).check()
    if plant.shared_spares:
        from rbd_cli.reading.checks.spares import check_shared_spares

        check_shared_spares(plant, source)
    if plant.common_causes:
        from rbd_cli.reading.checks.calendar import check_hidden_causes

        check_hidden_causes(plant, source)
    return plant, Sums(plant, source).check()
