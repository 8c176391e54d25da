"""Checks of the spares that serve one standby block at a time."""

from rbd_cli.model.blocks import Block
from rbd_cli.model.plant import Plant
from rbd_cli.reading.checks.provenance import Provenance


def check_shared_spares(plant: Plant, source: Provenance) -> None:
    for spare in plant.shared_spares:
        for block, position in plant.uses[spare.name]:
            if not block.standby:
                source.reading.error(
                    f"'{spare.name}' serves one standby at a time, so it cannot be a member of "
                    f"the {block.kind} '{block.name}' too. Take it out, or write serves: all.",
                    source.place_of(block, position),
                )
    # Whether the outer block calls a spare could otherwise depend on whether it had taken it.
    sharing = {name: spare.name for spare in plant.shared_spares for name in spare.standbys}
    holds: dict[str, str] = {}
    for name, item in plant.items.items():
        members = item.members if isinstance(item, Block) else ()
        inner = next((holds[member] for member in members if member in holds), None)
        if inner and name in sharing:
            source.reading.error(
                f"the standby '{name}' shares the spare '{sharing[name]}', and holds '{inner}', "
                f"which shares '{sharing[inner]}'. Such blocks cannot be nested: join them into "
                "one standby, or write serves: all.",
                item.place,
            )
        if inner or name in sharing:
            holds[name] = inner or name
