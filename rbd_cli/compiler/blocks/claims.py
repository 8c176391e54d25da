"""Shared spares as structure: what a standby is offered is the spare, unless it has been claimed.

An earlier standby claims a spare just when too few of the members ahead of it work. So a claim is
a monotone gate like any other, and cut sets follow from it.
"""

from dataclasses import replace
from itertools import pairwise
from typing import cast

from rbd_cli.compiler.blocks.gates import made_up, real_name
from rbd_cli.model.blocks import Block, Kind
from rbd_cli.model.plant import Plant


def with_claims(plant: Plant) -> Plant:
    """The plant with a block of the kind "unclaimed" between each spare and its later standbys.

    It serves for outputs alone: a standby now has the members of earlier ones below it.
    """
    if not plant.shared_spares:
        return plant
    offers: dict[str, dict[str, str]] = {}
    for spare in plant.shared_spares:
        for standby in spare.standbys[1:]:
            offers.setdefault(standby, {})[spare.name] = made_up(spare.name, f"for {standby}")
    items = dict(plant.items)
    for name, item in plant.items.items():
        if isinstance(item, Block) and item.standby and (offered := offers.get(real_name(name))):
            items[name] = replace(item, members=tuple(offered.get(m, m) for m in item.members))
    for spare in plant.shared_spares:
        for earlier, later in pairwise(spare.standbys):
            rival = items[earlier]
            assert isinstance(rival, Block)
            assert rival.standby
            position = cast(Block, plant.items[earlier]).members.index(spare.name)
            name, members = offers[later][spare.name], rival.members[position::-1]
            items[name] = Block(
                name, cast(Kind, "unclaimed"), members, k=rival.standby.running, named=False
            )
    claimed = replace(plant, items=items, shared_spares=())
    return replace(claimed, items={item.name: item for item in claimed.below(items)})
