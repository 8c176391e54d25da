"""A hub as a diagram shows it: for each carrier, what feeds it, stores it and draws on it."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rbd_cli.model.hub import Demand, Hub, Store
from rbd_cli.model.series import Series
from rbd_cli.model.units import HOURS_PER_YEAR, yearly_amount
from rbd_cli.output.numbers import brief, capacity

# Together these keep a hub well within the edges that Mermaid draws.
_MOST_CARRIERS, _MOST_STATIONS = 10, 12


class Station(NamedTuple):
    """A supply, converter, store or load, with what is said under its name."""

    name: str
    lines: Sequence[str] = ()


class Bus(NamedTuple):
    """One carrier. A converter draws on the buses of its inputs, and feeds those of its outputs."""

    carrier: str
    feeds: Sequence[Station]
    stores: Sequence[Station]
    draws: Sequence[Station]


def buses_of(hub: Hub, unit: str) -> tuple[list[Bus], list[str]]:
    """The buses, and a note if some are left out."""
    feeds = [(s.carrier, _station(s.name, "supply", s.block)) for s in hub.supplies]
    stores = [(s.carrier, _station(s.name, "store", s.block, *_size(s, unit))) for s in hub.stores]
    draws = []
    for converter in hub.converters:
        made = [carrier for carrier, _ in converter.outputs]
        change = f"{' or '.join(converter.inputs)} → {', '.join(made)}"
        station = _station(converter.name, "converter", converter.block, change)
        draws += [(carrier, station) for carrier in converter.inputs]
        feeds += [(carrier, station) for carrier in made]
    ranked = len({load.priority for load in hub.loads}) > 1
    for load in hub.loads:
        kind = f"load, priority {load.priority}" if ranked else "load"
        draws.append((load.carrier, _station(load.name, kind, None, _demand(load, unit))))
    served = {load.carrier for load in hub.loads}
    named = dict.fromkeys(carrier for carrier, _ in (*feeds, *stores, *draws))
    carriers = sorted(named, key=served.__contains__)
    buses = [
        Bus(
            carrier,
            *(_few([s for c, s in side if c == carrier]) for side in (feeds, stores, draws)),
        )
        for carrier in carriers[-_MOST_CARRIERS:]
    ]
    cut = f"The hub has {len(carriers):,} carriers, of which {_MOST_CARRIERS} are drawn."
    return buses, [cut] * (len(carriers) > len(buses))


def _station(name: str, kind: str, block: str | None, *lines: str) -> Station:
    return Station(name, [f"{kind}, through {block}" if block else kind, *lines])


def _size(store: Store, unit: str) -> Iterator[str]:
    in_a_year, amount = yearly_amount(unit) if unit else (HOURS_PER_YEAR, "")
    yield f"holds {capacity(store.energy * in_a_year / HOURS_PER_YEAR)} {amount}".strip()
    if math.isfinite(store.discharge):
        yield f"gives up to {capacity(store.discharge)} {unit}".strip()


def _demand(load: Demand, unit: str) -> str:
    if isinstance(load.demand, Series):
        return f"up to {brief(float(load.demand.values.max()))} {unit}".strip()
    return f"{capacity(load.demand)} {unit}".strip()


def _few(stations: list[Station]) -> list[Station]:
    if len(stations) <= _MOST_STATIONS:
        return stations
    kept = stations[: _MOST_STATIONS - 1]
    return [*kept, Station(f"and {len(stations) - len(kept):,} more")]
