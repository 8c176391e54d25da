"""A group of a plant as the tables of an event simulation."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from statistics import median
from typing import assert_never

from rbd_cli.compiler import rated_outputs, with_claims
from rbd_cli.compiler.dependence.groups import Group
from rbd_cli.compiler.dependence.rules import stop_on_failure
from rbd_cli.compiler.resources.states import resource_states
from rbd_cli.model.blocks import Block
from rbd_cli.model.calendar import Window
from rbd_cli.model.components import (
    Component,
    Fixed,
    Lifetime,
    Lognormal,
    OwnChain,
    Probabilities,
    Rates,
    Weibull,
)
from rbd_cli.model.plant import Item, Plant
from rbd_cli.simulation.calendar import periods_of
from rbd_cli.simulation.events import records as r
from rbd_cli.simulation.events import spares, tallies, ties
from rbd_cli.simulation.events.blocks import propagate, set_output
from rbd_cli.simulation.events.graph import Graph, resource_leaf
from rbd_cli.simulation.events.rates import (
    causes_in,
    hazard_item,
    kind_of_move,
    process_of,
    rates_by_key,
    require_constant_rates,
    require_no_repair_factor,
    resource_process,
    shock_item,
    window_item,
)

HAZARD_BITS = 50
"""Hazards whose combinations can be told apart in a tally."""

_NEVER = ("never", "", None)


class EventModel:
    """The items of `group`, and the blocks up to `roots`, of which the first is the one tallied.

    `tables` holds plain lists, in the state in which everything works and no window is open.
    `number` gives the row of each item and the node of each block, and `shown` the node of any
    one's output within its windows. `windows` are by the names of their items, and
    `periods` are theirs and those of the tests.
    """

    def __init__(self, plant: Plant, group: Group, roots: Sequence[str]) -> None:
        self.plant, self.group, self.root = plant, group, roots[0]
        standbys, stopping = (
            [tie.name for tie in group.ties if tie.kind == kind]
            for kind in ("standby", stop_on_failure.KIND)
        )
        below = with_claims(plant).below([*roots, *standbys, *stopping])
        self.blocks = [item for item in below if isinstance(item, Block)]
        self.hazards, self.causes = causes_in(plant, group)
        self.processes = self._processes(plant)
        self.crews = [crew for crew in plant.crews if self._holds(crew.repairs)]
        self.stocks = [stock for stock in plant.stocks if self._holds(stock.supplies)]
        self.windows = {window_item(w): w for w in windows_on(plant, group, below)}
        self.periods = periods_of(plant, self.processes, self.windows.values())
        two_state = {name: p for name, p in self.processes.items() if isinstance(p, Rates)}
        require_constant_rates(plant, two_state)
        rates = rates_by_key(plant, group, self.processes) | {_NEVER: 0.0}
        self.rows = {key: row for row, key in enumerate(rates)}
        leaves = {n: getattr(plant.items.get(n), "capacity", 1.0) for n in self.processes}
        leaves |= {hazard_item(hazard.name): 0.0 for hazard in self.hazards}
        leaves |= {shock_item(cause.name): 0.0 for cause in self.causes}
        leaves |= dict.fromkeys(self.windows, math.inf)
        self.names = list(leaves)
        masks: dict[str, list[str]] = {}
        for name, window in self.windows.items():
            masks.setdefault(window.item, []).append(name)
        self.graph = graph = Graph(leaves, self.blocks, rated_outputs(below), masks, stopping)
        self.number, self.shown = graph.number, graph.shown
        self.tables = r.Tables._make([] for _ in r.Tables._fields)._replace(
            now=[r.Now(self.shown[roots[0]])],
            nodes=graph.nodes,
            lists=graph.lists,
            junctions=graph.junctions,
            arcs=graph.arcs,
            rates=list(rates.values()),
            families=[r.Source(0, 0, 0.0)],
            streams=[r.Stream() for _ in range(4)],
            sums=[r.Rewards()],
            busy=[0] * len(leaves),
            moved=[0] * len(leaves),
            queue=[0] * len(graph.nodes),
        )
        self._add_items()
        ties.add_crews(self)
        ties.add_stocks(self)
        ties.add_shocks(self)
        ties.add_exposures(self)
        ties.add_clusters(self, standbys, stopping)
        ties.add_calendar(self)
        self._start()

    def _holds(self, names: Sequence[str]) -> bool:
        return bool(names) and all(name in self.processes for name in names)

    def rates_of(self, variant: Plant) -> list[float]:
        """The table `rates` for the same plant with other rates."""
        return [*rates_by_key(variant, self.group, self._processes(variant)).values(), 0.0]

    @property
    def rated(self) -> float:
        return self.tables.nodes[self.tables.now[0].root].rated

    @cached_property
    def usual_repair_rate(self) -> float:
        t = self.tables
        repairs = [(t.rates[i.repair], ties.waits_of(t, i)) for i in t.items if i.repair >= 0]
        return median([rate / (1 + rate * hours) for rate, hours in repairs] or [0.0])

    @cached_property
    def timed(self) -> bool:
        """False if something in it has probabilities but no rates."""
        items = map(self.plant.items.__getitem__, self.group.components)
        drivers = (self.plant.resources[b.driven_by] for b in self.blocks if b.driven_by)
        return all(resource_states(each).rates is not None for each in drivers) and not any(
            isinstance(item, Component) and isinstance(item.behaviour, Probabilities)
            for item in items
        )

    @cached_property
    def renewed(self) -> set[str]:
        t = self.tables
        return {self.names[row] for each in t.windows for row in t.lists[each.first : each.last]}

    @cached_property
    def steady(self) -> bool:
        """Whether the calendar, if there is one, only takes output away and changes no state."""
        t = self.tables
        calling = any(t.items[window.item].cluster >= 0 for window in t.windows)
        return not (t.schedules or self.renewed or calling)

    @cached_property
    def fallible(self) -> set[str]:
        """The items that have some way to leave their first state."""
        t = self.tables
        names = {key[1] for key, row in self.rows.items() if key[0] == "failure" and t.rates[row]}
        names.update(name for cause in self.causes for name in cause.members)
        return names | {self.names[edge.member] for edge in t.edges if edge.start_failure}

    @cached_property
    def can_go_down(self) -> bool:
        """Whether the root gives nothing with every item at its worst."""
        t = self.tables._replace(nodes=list(map(copy, self.tables.nodes)))
        for name, process in self.processes.items():
            if name in self.fallible:
                worst = 0.0 if isinstance(process, Rates) else min(process.capacities)
                set_output(t, self.number[name], worst)
        for window in t.windows:
            set_output(t, window.item, 0.0)
        propagate(t)
        return t.nodes[t.now[0].root].output == 0

    @cached_property
    def busy_share(self) -> float:
        """At most about this share of the time has something failed or active."""
        t = self.tables
        return min(1.0, sum(t.rates[item.failure] * self.longest_wait(item) for item in t.items))

    def longest_wait(self, item: r.Item) -> float:
        """The mean hours that an item stays away; for a hazard or a shock, with its effects."""
        t = self.tables
        if item.kind == r.CHAIN:
            states = t.states[item.first + 1 : item.last]
            exits = [sum(t.rates[state.exits : state.exits + 3]) for state in states]
        else:
            exits = [t.rates[item.repair]] if item.repair >= 0 else []
        if item.kind in (r.HAZARD, r.SHOCK):
            exits.append(self.usual_repair_rate)
        renewals = (
            w for w in t.windows for row in t.lists[w.first : w.last] if t.items[row] is item
        )
        unrepaired = min((window.every / 2 for window in renewals), default=1e30)
        hours = sum(1 / rate if rate else unrepaired for rate in exits)
        if item.kind == r.SHOCK:
            members = (t.items[row] for row in t.lists[item.first : item.last])
            return hours + max(ties.waits_of(t, member) for member in members)
        return hours + ties.waits_of(t, item)

    def _processes(self, plant: Plant) -> dict[str, Rates | OwnChain]:
        items = map(plant.items.__getitem__, self.group.components)
        processes = {item.name: process_of(item) for item in items if isinstance(item, Component)}
        drivers = dict.fromkeys(block.driven_by for block in self.blocks if block.driven_by)
        return processes | {resource_leaf(n): resource_process(plant.resources[n]) for n in drivers}

    def _add_items(self) -> None:
        t = self.tables
        for name in self.names:
            failure = self.rows.get(("failure", name, None), self.rows[_NEVER])
            repair, kinds = (
                self.rows.get(key, -1) for key in (("repair", name, None), ("kind", name, 0))
            )
            t.items.append(r.Item(r.WINDOW, failure, repair, falls=failure, kinds=kinds))
        for item, (name, process) in zip(t.items, self.processes.items(), strict=False):
            if isinstance(process, OwnChain):
                self._add_chain(item, name, process)
                continue
            item.kind = r.COMPONENT
            item.failure_law, item.repair_law = map(self.add_law, process[2:4])
            if process.failure_law:
                item.life = len(t.lives)
                t.lives.append(r.Life(self.number[name]))
        for position, hazard in enumerate(self.hazards):
            item = t.items[self.number[hazard_item(hazard.name)]]
            item.kind, item.source = r.HAZARD, 1 + position
            item.bit = 1 << position if position < HAZARD_BITS else 0
        for cause in self.causes:
            t.items[self.number[shock_item(cause.name)]].kind = r.SHOCK
        t.saved_lives.extend(r.Life() for _ in t.lives)
        t.dues.extend([math.inf] * 2 * len(t.lives))

    def add_law(self, law: Lifetime | None) -> int:
        """Its row in `laws`."""
        match law:
            case None:
                return -1
            case Weibull():
                found = r.Law(r.WEIBULL, law.shape, law.scale / law.mean, law.location / law.mean)
            case Lognormal():
                found = r.Law(r.LOGNORMAL, law.sigma) if law.sigma else r.Law(r.FIXED)
            case Fixed():
                found = r.Law(r.FIXED)
            case _:
                assert_never(law)
        self.tables.laws.append(found)
        return len(self.tables.laws) - 1

    def _add_chain(self, item: r.Item, name: str, chain: OwnChain) -> None:
        t, repairable = self.tables, chain.repairable
        if 0 in repairable:
            require_no_repair_factor(self.hazards, name)
        item.kind, item.worst = r.CHAIN, chain.worst
        item.first, item.last = len(t.states), len(t.states) + len(chain.states)
        item.falls, drift = self.rows["exit", name, (0, r.FALL)], self.rows["drift", name, None]
        item.drift = drift if t.rates[drift] else -1
        leaving: list[list[r.Move]] = [[] for _ in chain.states]
        for number, move in enumerate(chain.transitions):
            if move.source != move.target and move.rate:
                row = self.rows["move", name, number]
                leaving[move.source].append(r.Move(move.target, row, kind_of_move(chain, move)))
        for state, (output, moves) in enumerate(zip(chain.capacities, leaving, strict=True)):
            first, exits = len(t.moves), self.rows["exit", name, (state, r.FALL)]
            t.moves.extend(moves)
            t.states.append(r.State(output, state in repairable, exits, first, len(t.moves)))

    def _start(self) -> None:
        t, now = self.tables, self.tables.now[0]
        now.most_forced = 2 * len(t.items) + sum(stock.size for stock in t.stocks)
        now.by_the_clock = any([t.stocks, t.schedules, t.windows, *(c.call_out for c in t.crews)])
        for index in range(len(t.nodes) - 1, len(t.items) - 1, -1):
            t.nodes[index].queued, t.queue[now.queued] = True, index
            now.queued += 1
        for item, node in zip(t.items, t.nodes, strict=False):
            node.output = t.states[item.first].output if item.kind == r.CHAIN else node.capacity
            node.working, item.can_fail = int(node.output > 0), True
        propagate(t)
        for cluster in t.clusters:
            spares.set_duties(t, cluster)
        tallies.follow_output(t)

    def with_sources(self, tables: r.Tables, bounds: Sequence[float]) -> r.Tables:
        """With candidate failures at `bounds`, which are rates in the order of the table's."""
        slots, channels, sources = list(tables.slots), list[r.Channel](), []
        by_source: dict[object, list[r.Channel]] = {None: []}
        by_source |= {hazard_item(hazard.name): [] for hazard in self.hazards}
        for (kind, name, under), row in self.rows.items():
            if kind == "failure" and bounds[row] and tables.items[self.number[name]].life < 0:
                item = tables.items[self.number[name]]
                exposures = tables.exposures[item.first_exposure : item.last_exposure]
                follows = not any(e.failure == row and e.failure_factor < 0 for e in exposures)
                rate = row if under else item.falls
                by_source[under].append(r.Channel(self.number[name], rate, bounds[row], follows))
        for each in by_source.values():
            weights = {len(channels) + i: channel.bound for i, channel in enumerate(each)}
            sources.append(alias_table(weights, slots))
            channels += each
        now = replace(tables.now[0], candidate_rate=sources[0].total)
        return tables._replace(now=[now], slots=slots, channels=channels, sources=sources)


def windows_on(plant: Plant, group: Group, items: Sequence[Item]) -> list[Window]:
    """Those that take out one of the `items`, or renew a component of the group."""
    names, own = {item.name for item in items}, set(group.components)
    return [
        window
        for window in plant.windows
        if window.item in names
        or (window.renews and any(c.name in own for c in plant.components_in(window.item)))
    ]


def alias_table(weights: dict[int, float], slots: list[r.Slot]) -> r.Source:
    """Vose's construction. The table is added to `slots`."""
    total = math.fsum(weights.values())
    made = [r.Slot(weight * len(weights) / total, own, own) for own, weight in weights.items()]
    small, large = [s for s in made if s.share < 1], [s for s in made if s.share >= 1]
    while small and large:
        slot, donor = small.pop(), large[-1]
        slot.other = donor.own
        donor.share -= 1 - slot.share
        if donor.share < 1:
            small.append(large.pop())
    slots += made
    return r.Source(len(slots) - len(made), len(made), total)
