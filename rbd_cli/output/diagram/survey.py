"""What a diagram flags on its items: capacity, sharing and ties; and which items are alike."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from rbd_cli.compiler import Gate, made_up, modular_gates, rated_outputs
from rbd_cli.errors import LimitError
from rbd_cli.model.blocks import Block
from rbd_cli.model.plant import Item, Plant
from rbd_cli.output.numbers import counted, duration


class Tag(NamedTuple):
    """A crew, stock, common cause or hazard.

    `effects` has what it does to each of its items.
    """

    kind: str
    name: str
    detail: str
    effects: Mapping[str, Hashable]

    def __str__(self) -> str:
        return f"{self.kind} {self.name}" + (f" ({self.detail})" if self.detail else "")


class Survey(NamedTuple):
    """`shared` items appear in several places, and `entangled` blocks hold one that also appears
    outside them. Bit i of an item's `tied` says that tie i acts on it or on something inside it.
    Items of one `likeness` differ only in their names."""

    rated: dict[str, float]
    shared: set[str]
    entangled: set[str]
    ties: list[Tag]
    tied: dict[str, int]
    likeness: dict[str, int]


def places_in(block: Block) -> Sequence[str]:
    """A block's members, once for each place they have in it."""
    if block.network:
        return [link.via for link in block.network.links if link.via]
    return block.members


def surveyed(plant: Plant, roots: Sequence[str]) -> Survey:
    items = plant.below(roots)
    blocks = [item for item in items if isinstance(item, Block)]
    uses = Counter([*roots, *(name for block in blocks for name in places_in(block))])
    shared = {name for name, count in uses.items() if count > 1}
    ties = [tie for tie in _ties(plant) if any(name in uses for name in tie.effects)]
    tied = dict.fromkeys(uses, 0)
    effects: dict[str, list[Hashable]] = {}
    for number, tie in enumerate(ties):
        for name in filter(uses.__contains__, tie.effects):
            tied[name] |= 1 << number
            effects.setdefault(name, []).append((tie.kind, tie.effects[name]))
    for block in blocks if ties else ():
        for name in block.members:
            tied[block.name] |= tied[name]
    kinds: dict[Hashable, int] = {}
    likeness: dict[str, int] = {}
    for item in items:
        traits = (_make_up(item, likeness), item.name in shared, *effects.get(item.name, ()))
        likeness[item.name] = kinds.setdefault(traits, len(kinds))
    entangled = _entangled(blocks, roots) if shared else set()
    return Survey(_rated(items), shared, entangled, ties, tied, likeness)


def _rated(items: list[Item]) -> dict[str, float]:
    try:
        return rated_outputs(items)
    except LimitError:
        # A network too wide to work out can still be drawn, with the capacities of its components.
        return {item.name: item.capacity for item in items if not isinstance(item, Block)}


def _entangled(blocks: list[Block], roots: Sequence[str]) -> set[str]:
    gates = {block.name: Gate(block.kind, block.members) for block in blocks}
    gates[made_up("", "all")] = Gate("series", tuple(roots))
    return gates.keys() - modular_gates(gates)


def _make_up(item: Item, likeness: Mapping[str, int]) -> Hashable:
    if not isinstance(item, Block):
        return item.types, item.capacity, item.behaviour
    rule = item.kind, item.k, item.stop_on_failure, item.standby, item.driven_by
    network = item.network
    wiring = network and (network[:2], *(x._replace(via=x.via and "via") for x in network.links))
    return item.types, item.capacity, rule, wiring, *map(likeness.__getitem__, places_in(item))


def _ties(plant: Plant) -> Iterator[Tag]:
    for crew in plant.crews:
        detail = f"{counted(crew.size, 'repairer')}, {crew.policy}"
        detail += "" if crew.preempt else ", no preemption"
        detail += f", call-out {duration(crew.call_out.mean)}" if crew.call_out else ""
        yield Tag("crew", crew.name, detail, dict.fromkeys(crew.repairs, (detail, crew.call_out)))
    for name, size, supplies, lead_time, _ in plant.stocks:
        detail = f"{counted(size, 'part')}, lead time {duration(lead_time.mean)}"
        yield Tag("stock", name, detail, dict.fromkeys(supplies, (size, lead_time)))
    for cause in plant.common_causes:
        effects = dict.fromkeys(cause.members, (cause.rate, cause.betas))
        yield Tag("common cause", cause.name, "", effects)
    for outage in plant.planned_outages:
        detail = f"{duration(outage.duration)} every {duration(outage.every)}"
        detail += (
            ", staggered" * (outage.stagger and len(outage.of) > 1) + ", renews" * outage.renews
        )
        yield Tag("planned outage", outage.name, detail, dict.fromkeys(outage.of, outage.name))
    for hazard in plant.hazards:
        yield Tag(
            "hazard", hazard.name, "", {each.component: each[1:] for each in hazard.exposures}
        )
