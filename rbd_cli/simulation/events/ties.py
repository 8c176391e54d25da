"""A group's crews, stocks, standby blocks and calendar, as rows of the tables."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from rbd_cli.compiler.dependence.dynamics import Dynamics
from rbd_cli.compiler.dependence.groups import listed_units
from rbd_cli.compiler.dependence.rules.standby import Dormancy
from rbd_cli.compiler.dependence.union_find import connected
from rbd_cli.errors import LimitError
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Probabilities, Rates
from rbd_cli.model.dependence import Delay, Factor
from rbd_cli.simulation.events import records as r
from rbd_cli.simulation.events import tie_records as ties
from rbd_cli.simulation.events.rates import hazard_item, shock_item

if TYPE_CHECKING:
    from rbd_cli.simulation.events.model import EventModel

_LARGEST_STOCK = 100_000


def add_crews(model: EventModel) -> None:
    t = model.tables
    for crew in model.crews:
        for rank, name in enumerate(crew.repairs):
            item = t.items[model.number[name]]
            item.crew, item.rank = len(t.crews), rank
        mean, law = crew.call_out or Delay(0.0)
        policy = crew.policy == "shared", crew.policy == "priority", bool(mean or not crew.preempt)
        t.crews.append(ties.Crew(crew.size, *policy, mean, model.add_law(law)))
        t.services.append(ties.Service())


def add_stocks(model: EventModel) -> None:
    """There is room for an order for each part on the shelf, and for each fall of each item."""
    t = model.tables
    for stock in model.stocks:
        if stock.size > _LARGEST_STOCK:
            raise LimitError(
                f"stock '{stock.name}' holds {stock.size:,} parts, and at most {_LARGEST_STOCK:,} "
                "can be simulated. If it never runs out, leave it out.",
                stock.place,
            )
        rows = [model.number[name] for name in stock.supplies]
        for row in rows:
            t.items[row].stock = len(t.stocks)
        mean, law = stock.lead_time
        listed = model.graph.listed(rows)
        t.stocks.append(ties.Stock(stock.size, mean, model.add_law(law), *listed, len(t.orders)))
        falls = sum(max(1, t.items[row].last - t.items[row].first) for row in rows)
        t.orders.extend([0.0] * (stock.size + falls + 1))
        t.services.append(ties.Service())
    t.saved_orders.extend(t.orders)
    for each in t.stocks:
        t.ideal_stocks.append(replace(each, first_order=len(t.orders)))
        t.orders.extend([0.0] * (each.size + 1))
    t.saved_stocks.extend([0] * len(t.stocks))


def add_shocks(model: EventModel) -> None:
    for cause in model.causes:
        item = model.tables.items[model.number[shock_item(cause.name)]]
        item.first, item.last = model.graph.listed(
            sorted(map(model.number.__getitem__, cause.members))
        )


def add_exposures(model: EventModel) -> None:
    t, rows = model.tables, model.rows
    by_item: dict[str, list[ties.Exposure]] = {}
    for hazard in model.hazards:
        under = hazard_item(hazard.name)
        given = {exposure.component: exposure[1:] for exposure in hazard.exposures}
        for cause in model.causes:
            if ("failure", shock_item(cause.name), under) in rows:
                given[shock_item(cause.name)] = given[min(cause.members)][0], None
        for name, rates in given.items():
            own = (rows.get((kind, name, under), -1) for kind in ("failure", "repair"))
            factors = (rate.factor if isinstance(rate, Factor) else -1.0 for rate in rates)
            exposure = ties.Exposure(model.number[under], next(own), next(own), *factors)
            by_item.setdefault(name, []).append(exposure)
        ageing = [row for row in map(model.number.__getitem__, given) if t.items[row].life >= 0]
        item = t.items[model.number[under]]
        item.first, item.last = model.graph.listed(ageing)
    for name, exposures in by_item.items():
        item = t.items[model.number[name]]
        item.first_exposure = len(t.exposures)
        t.exposures.extend(exposures)
        item.last_exposure = len(t.exposures)


def add_clusters(model: EventModel, standbys: list[str], stopping: list[str]) -> None:
    t, plant, number = model.tables, model.plant, model.number
    # Building the compiler's rules also refuses what they give no meaning.
    dynamics = Dynamics(plant, model.group, listed_units(plant, model.group))
    dormancy = next((rule for rule in dynamics.rules if isinstance(rule, Dormancy)), None)
    for name in dormancy.always_on if dormancy else ():
        t.nodes[number[name]].always_on = True
    tying = [*standbys, *stopping]
    inside = [_rows_in(model, [name]) for name in tying]
    for positions in connected(inside):
        edges, stops = len(t.edges), len(t.stops)
        below = plant.below(tying[position] for position in positions if position < len(standbys))
        for block in (item for item in reversed(below) if isinstance(item, Block)):
            t.edges.extend(
                ties.Edge(number[block.name], number[member], seen, *block.standby or ())
                for member, seen in zip(block.members, model.graph.seen[block.name], strict=True)
            )
        for position in (position for position in positions if position >= len(standbys)):
            node = model.graph.unmasked[tying[position]]
            t.stops.append(ties.Stop(node, *model.graph.listed(inside[position])))
        rows = _rows_in(model, (tying[position] for position in positions))
        seen = {member for item in below if isinstance(item, Block) for member in item.members}
        windows = [number[name] for name, each in model.windows.items() if each.item in seen]
        for row in (*rows, *windows):
            t.items[row].cluster = len(t.clusters)
        listed = model.graph.listed(rows)
        t.clusters.append(ties.Cluster(edges, len(t.edges), stops, len(t.stops), *listed))


def add_calendar(model: EventModel) -> None:
    t = model.tables
    for name, process in model.processes.items():
        if isinstance(process, Rates) and (test := process.test):
            t.items[model.number[name]].test = len(t.schedules)
            t.schedules.append(ties.Schedule(test.first, test.every))
            t.schedules.append(ties.Schedule(test.first_full, test.full_every))
    for name, window in model.windows.items():
        # What has only probabilities has no state of its own to be renewed.
        inside = model.plant.components_in(*[window.item] * window.renews)
        timed = (each.name for each in inside if not isinstance(each.behaviour, Probabilities))
        renewed = model.graph.listed(_rows_in(model, timed))
        times = window.start, window.every, min(window.duration, window.every)
        t.windows.append(ties.Window(model.number[name], *times, *renewed))


def _rows_in(model: EventModel, names: Iterable[str]) -> list[int]:
    components = model.plant.components_in(*names)
    return [model.number[each.name] for each in components if each.name in model.processes]


def waits_of(t: r.Tables, item: r.Item) -> float:
    """The most hours, on average, that it waits for a test, a part and a call-out."""
    hours = t.crews[item.crew].call_out if item.crew >= 0 else 0.0
    hours += t.stocks[item.stock].lead_time if item.stock >= 0 else 0.0
    if item.test >= 0:
        _, *hidden = shares = t.rates[item.kinds : item.kinds + 3]
        tests = t.schedules[item.test : item.test + 2]
        hidden_hours = math.fsum(x * each.every for x, each in zip(hidden, tests, strict=True))
        hours += hidden_hours / 2 / (sum(shares) or 1.0)
    return hours
