"""An independent copy of another plant: all that it holds, renamed under the path of one block."""

from collections.abc import Iterable
from dataclasses import replace

from rbd_cli.model.blocks import Block
from rbd_cli.model.plant import Item
from rbd_cli.reading.plant.assembly import Assembly


def copy_into(outer: Assembly, inner: Assembly, prefix: str) -> None:
    for name, item in inner.items.items():
        outer.add(_renamed(item, prefix), inner.definitions[name])
    outer.invalid.update(_under(prefix, inner.invalid))
    outer.repair_unknown.update(_under(prefix, inner.repair_unknown))
    outer.named_at |= {(tie, n and prefix + n): at for (tie, n), at in inner.named_at.items()}
    outer.crews += (
        crew._replace(name=prefix + crew.name, repairs=_under(prefix, crew.repairs))
        for crew in inner.crews
    )
    outer.stocks += (
        stock._replace(name=prefix + stock.name, supplies=_under(prefix, stock.supplies))
        for stock in inner.stocks
    )
    outer.common_causes += (
        cause._replace(name=prefix + cause.name, members=_under(prefix, cause.members))
        for cause in inner.common_causes
    )
    for hazard in inner.hazards:
        exposures = tuple(e._replace(component=prefix + e.component) for e in hazard.exposures)
        outer.hazards.append(hazard._replace(name=prefix + hazard.name, exposures=exposures))
    outer.planned_outages += (
        outage._replace(name=prefix + outage.name, of=_under(prefix, outage.of))
        for outage in inner.planned_outages
    )
    for name, resource in inner.resources.items():
        if taken := outer.resources.get(prefix + name):
            outer.reading.error(
                f"'{taken.name}' is also the path of a sub-plant's resource. Rename it.",
                taken.place,
            )
        outer.resources[prefix + name] = resource._replace(name=prefix + name)


def _under(prefix: str, names: Iterable[str]) -> tuple[str, ...]:
    return tuple(prefix + name for name in names)


def _renamed(item: Item, prefix: str) -> Item:
    name, types = prefix + item.name, _under(prefix, item.types)
    if not isinstance(item, Block):
        uncertain = tuple(replace(each, name=prefix + each.name) for each in item.uncertain)
        source = item.failure_source and (prefix + item.failure_source[0], item.failure_source[1])
        return replace(item, name=name, types=types, uncertain=uncertain, failure_source=source)
    return replace(
        item,
        name=name,
        types=types,
        members=_under(prefix, item.members),
        network=item.network and item.network.renamed(lambda member: prefix + member),
        driven_by=item.driven_by and prefix + item.driven_by,
    )
