"""Members of several standby blocks, and what `serves` says of them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from rbd_cli.model.blocks import Block
from rbd_cli.model.place import Remark
from rbd_cli.model.plant import Item, Plant
from rbd_cli.reading.plant.assembly import Assembly

if TYPE_CHECKING:
    from rbd_cli.model.dependence import SharedSpare

_TO_CHOOSE = "serves: one if it can take only one duty at a time, as a pump does"
_TO_LIST = "list it in each standby itself, with serves: one, if it takes one duty at a time"


def shared_spares(assembly: Assembly) -> tuple[SharedSpare, ...]:
    return tuple(_serving_one(_listed_by_several(_standbys(assembly.items)), assembly))


def with_spares_settled(plant: Plant, assembly: Assembly) -> Plant:
    """The plant, rid of unused standbys, with its shared spares as the model promises them."""
    standbys = _standbys(plant.items)
    listed = _listed_by_several(standbys)
    held = _inside_spares(plant) if standbys[1:] else {}
    _refuse_serving_one(held, assembly)
    _warn_of_idle_keys(plant, listed | held, assembly)
    advice = (
        *_advice(plant, listed, assembly, _TO_CHOOSE),
        *_advice(plant, held, assembly, _TO_LIST),
    )
    spares = {spare.name for spare in _serving_one(listed, assembly)}
    if not (spares or advice or plant.shared_spares):
        return plant
    items, on_duty = dict(plant.items), set[str]()
    for block in standbys:
        assert block.standby
        free = [name for name in block.members if name not in on_duty and items[name].capacity]
        if not on_duty.isdisjoint(block.members):
            items[block.name] = _without(block, on_duty, assembly)
        on_duty.update(spares.intersection(free[: block.standby.running]))
    left = _serving_one(_listed_by_several(_standbys(items)), assembly)
    return replace(plant, items=items, shared_spares=tuple(left), advice=advice)


def _standbys(items: Mapping[str, Item]) -> list[Block]:
    """In the order of the file."""
    found = (item for item in items.values() if isinstance(item, Block) and item.standby)
    return sorted(found, key=lambda block: block.place[1:3] if block.place else (0, 0))


def _listed_by_several(standbys: list[Block]) -> dict[str, tuple[str, ...]]:
    listed: dict[str, list[str]] = {}
    for block in standbys:
        for name in dict.fromkeys(block.members):
            listed.setdefault(name, []).append(block.name)
    return {name: tuple(blocks) for name, blocks in listed.items() if len(blocks) > 1}


def _inside_spares(plant: Plant) -> dict[str, tuple[str, ...]]:
    """What only the waiting members of several standbys use, as a pump behind a valve for each."""
    waits_for: dict[str, str | None] = {}
    found = {}
    for name in reversed([*plant.items]):
        uses = plant.uses.get(name, ())
        owners = dict.fromkeys(
            block.name if block.standby and at >= block.standby.running else waits_for[block.name]
            for block, at in uses
        )
        waits_for[name] = next(iter(owners)) if len(owners) == 1 else None
        if len(owners) > 1 and all(owners) and not all(block.standby for block, _ in uses):
            found[name] = tuple(filter(None, owners))
    return dict(reversed(found.items()))


def _refuse_serving_one(held: dict[str, tuple[str, ...]], assembly: Assembly) -> None:
    for name, (first, second, *_), place in _serving_one(held, assembly):
        assembly.reading.error(
            f"'{name}' cannot serve one of '{first}' and '{second}' at a time, as it is inside a "
            "member. Make it, or one block that holds it, a member of both, or write serves: all.",
            place,
        )


def _serving_one(listed: dict[str, tuple[str, ...]], assembly: Assembly) -> Iterator[SharedSpare]:
    for name, standbys in listed.items():
        fields = assembly.definitions[name].fields
        if fields["serves"] == "one":
            from rbd_cli.model.dependence import SharedSpare

            yield SharedSpare(name, standbys, fields.key_place("serves"))


def _without(block: Block, on_duty: set[str], assembly: Assembly) -> Block:
    """What runs for an earlier standby whenever it works can never run for this one."""
    assert block.standby
    kept = tuple(name for name in block.members if name not in on_duty)
    if len(kept) < block.standby.running:
        taken = next(name for name in block.members if name in on_duty)
        assembly.reading.error(
            f"the standby '{block.name}' can never run {block.standby.running}: '{taken}' serves "
            "one, and always runs for an earlier standby. Add a member, or write serves: all.",
            assembly.place_of(block, block.members.index(taken)),
        )
    copies = tuple((kept.index(block.members[first]), count) for first, count in block.copies)
    return replace(block, members=kept, copies=copies)


def _warn_of_idle_keys(
    plant: Plant, listed: dict[str, tuple[str, ...]], assembly: Assembly
) -> None:
    """On a type, `serves: one` need bear on only one of its uses."""
    said = {
        name: each.fields.key_place("serves")
        for name, each in assembly.definitions.items()
        if each.fields.get("serves") == "one" and name in plant.items
    }
    effective = {place for name, place in said.items() if name in listed}
    for name, place in said.items():
        if place not in effective:
            assembly.reading.warn(
                f"serves: one changes nothing, as '{name}' is not itself a member of several "
                "standby blocks. Give it to the member that they share, or remove it.",
                place,
                once="serves",
            )


def _advice(
    plant: Plant, listed: dict[str, tuple[str, ...]], assembly: Assembly, otherwise: str
) -> Iterator[Remark]:
    unsaid = [name for name in listed if "serves" not in assembly.definitions[name].fields]
    for name in unsaid[:1]:
        first, second, *more = listed[name]
        blocks = f"{len(listed[name])} standby blocks" if more else f"'{first}' and '{second}'"
        others = f" The same holds for {len(unsaid) - 1:,} more." if unsaid[1:] else ""
        yield Remark(
            f"'{name}' is taken to run for {blocks} at once, as one generator feeds several "
            f"boards. Write serves: all to confirm this, or {otherwise}.{others}",
            plant.items[name].place,
        )
