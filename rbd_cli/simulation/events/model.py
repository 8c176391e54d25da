"""A group of a plant as the tables of an event simulation."""

import math
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from statistics import median
from typing import assert_never

from rbd_cli.compiler import rated_outputs
from rbd_cli.compiler.dependence.dynamics import Dynamics
from rbd_cli.compiler.dependence.groups import Group, listed_units
from rbd_cli.compiler.dependence.rules.standby import Dormancy
from rbd_cli.compiler.dependence.union_find import connected
from rbd_cli.compiler.resources.states import resource_states
from rbd_cli.model.blocks import Block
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
from rbd_cli.model.plant import Plant
from rbd_cli.simulation.events import records as r
from rbd_cli.simulation.events import rules, tallies
from rbd_cli.simulation.events.blocks import set_output
from rbd_cli.simulation.events.graph import Graph, resource_leaf
from rbd_cli.simulation.events.rates import (
    causes_in,
    hazard_item,
    process_of,
    rates_by_key,
    require_constant_rates,
    resource_process,
    shock_item,
)

HAZARD_BITS = 50
"""Hazards whose combinations can be told apart in a tally."""


class EventModel:
    """The items of `group`, and the blocks up to `roots`, of which the first is the one tallied.

    `tables` holds plain lists, in the state in which everything works. `number` gives the row of
    each item and the node of each block.
    """

    def __init__(self, plant: Plant, group: Group, roots: Sequence[str]) -> None:
        self.plant, self.group, self.root = plant, group, roots[0]
        tying = [tie.name for tie in group.ties if tie.kind in _ON_BLOCKS]
        below = plant.below([*roots, *tying])
        self.blocks = [item for item in below if isinstance(item, Block)]
        self.hazards, self.causes = causes_in(plant, group)
        self.processes = self._processes(plant)
        two_state = {name: p for name, p in self.processes.items() if isinstance(p, Rates)}
        require_constant_rates(plant, two_state)
        rates = rates_by_key(plant, group, self.processes)
        self.rows = {key: row for row, key in enumerate(rates)}
        leaves = {n: getattr(plant.items.get(n), "capacity", 1.0) for n in self.processes}
        leaves |= {hazard_item(hazard.name): 0.0 for hazard in self.hazards}
        leaves |= {shock_item(cause.name): 0.0 for cause in self.causes}
        self.names = list(leaves)
        self._graph = graph = Graph(leaves, self.blocks, rated_outputs(below))
        self.number = graph.number
        self.tables = r.Tables._make([] for _ in r.Tables._fields)._replace(
            now=[r.Now(self.number[roots[0]])],
            nodes=graph.nodes,
            lists=graph.lists,
            junctions=graph.junctions,
            arcs=graph.arcs,
            rates=list(rates.values()),
            families=[r.Source(0, 0, 0.0)],
            streams=[r.Stream(), r.Stream()],
            sums=[r.Rewards()],
            busy=[0] * len(leaves),
            queue=[0] * len(graph.nodes),
        )
        self._add_items()
        self._add_crews()
        self._add_exposures()
        self._add_clusters(plant, tying)
        self._start()

    def rates_of(self, variant: Plant) -> list[float]:
        """The table `rates` for the same plant with other rates."""
        return list(rates_by_key(variant, self.group, self._processes(variant)).values())

    @property
    def rated(self) -> float:
        return self.tables.nodes[self.tables.now[0].root].rated

    @cached_property
    def usual_repair_rate(self) -> float:
        repairs = [self.tables.rates[item.repair] for item in self.tables.items if item.repair >= 0]
        return median(repairs or [0.0])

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
            exits = [t.rates[state.exit] for state in t.states[item.first + 1 : item.last]]
        else:
            exits = [t.rates[item.repair]] if item.repair >= 0 else []
        if item.kind in (r.HAZARD, r.SHOCK):
            exits.append(self.usual_repair_rate)
        return sum(1 / rate if rate else 1e30 for rate in exits)

    def _processes(self, plant: Plant) -> dict[str, Rates | OwnChain]:
        items = map(plant.items.__getitem__, self.group.components)
        processes = {item.name: process_of(item) for item in items if isinstance(item, Component)}
        drivers = dict.fromkeys(block.driven_by for block in self.blocks if block.driven_by)
        return processes | {resource_leaf(n): resource_process(plant.resources[n]) for n in drivers}

    def _add_items(self) -> None:
        t = self.tables
        for name, process in self.processes.items():
            failure = self.rows["failure", name, None]
            if isinstance(process, OwnChain):
                first = len(t.states)
                t.items.append(
                    r.Item(r.CHAIN, failure, first=first, last=first + len(process.states))
                )
                self._add_chain(name, process)
                continue
            life, repair = map(self._law, (process.failure_law, process.repair_law))
            row = self.rows["repair", name, None]
            t.items.append(r.Item(r.COMPONENT, failure, row, life, repair))
            if process.failure_law:
                t.items[-1].life = len(t.lives)
                t.lives.append(r.Life(len(t.items) - 1))
        for position, hazard in enumerate(self.hazards):
            onset, end = (self.rows[k, hazard_item(hazard.name), None] for k in _RATES)
            bit = 1 << position if position < HAZARD_BITS else 0
            t.items.append(r.Item(r.HAZARD, onset, end, source=1 + position, bit=bit))
        t.saved_lives.extend(r.Life() for _ in t.lives)
        t.dues.extend([math.inf] * 2 * len(t.lives))

    def _law(self, law: Lifetime | None) -> int:
        match law:
            case None:
                return -1
            case Weibull():
                found = r.Law(r.WEIBULL, law.shape, law.scale / law.mean)
            case Lognormal():
                found = r.Law(r.LOGNORMAL, law.sigma) if law.sigma else r.Law(r.FIXED)
            case Fixed():
                found = r.Law(r.FIXED)
            case _:
                assert_never(law)
        self.tables.laws.append(found)
        return len(self.tables.laws) - 1

    def _add_chain(self, name: str, chain: OwnChain) -> None:
        t = self.tables
        leaving: list[list[r.Move]] = [[] for _ in chain.states]
        for number, (source, target, rate) in enumerate(chain.transitions):
            if source != target and rate:
                leaving[source].append(r.Move(target, self.rows["move", name, number]))
        for state, (output, moves) in enumerate(zip(chain.capacities, leaving, strict=True)):
            first = len(t.moves)
            t.moves.extend(moves)
            t.states.append(r.State(output, self.rows["exit", name, state], first, len(t.moves)))

    def _add_crews(self) -> None:
        """And the shocks, whose members fail in the order in which their crews list them."""
        t, ties = self.tables, {(tie.kind, tie.name) for tie in self.group.ties}
        for crew in (crew for crew in self.plant.crews if ("crew", crew.name) in ties):
            for rank, name in enumerate(crew.repairs):
                item = t.items[self.number[name]]
                item.crew, item.rank = len(t.crews), rank
            t.crews.append(r.Crew(crew.size, crew.policy == "shared", crew.policy == "priority"))
        for cause in self.causes:
            members = sorted(map(self.number.__getitem__, cause.members))
            first, last = self._graph.listed(sorted(members, key=lambda row: t.items[row].rank))
            rate = self.rows["failure", shock_item(cause.name), None]
            t.items.append(r.Item(r.SHOCK, rate, first=first, last=last))

    def _add_exposures(self) -> None:
        t = self.tables
        hazards: dict[str, dict[str, None]] = {}
        for kind, name, under in self.rows:
            if kind in _RATES and isinstance(under, str):
                hazards.setdefault(name, {})[under] = None
        for name, each in hazards.items():
            item = t.items[self.number[name]]
            item.first_exposure, item.last_exposure = len(t.exposures), len(t.exposures) + len(each)
            for under in each:
                rows = (self.rows.get((kind, name, under), -1) for kind in _RATES)
                t.exposures.append(r.Exposure(self.number[under], *rows))

    def _add_clusters(self, plant: Plant, tying: list[str]) -> None:
        t = self.tables
        # Building the compiler's rules also refuses what they give no meaning.
        dynamics = Dynamics(plant, self.group, listed_units(plant, self.group))
        dormancy = next((rule for rule in dynamics.rules if isinstance(rule, Dormancy)), None)
        always_on = set(dormancy.always_on if dormancy else ())
        for name in always_on:
            t.nodes[self.number[name]].always_on = True
        inside = [self._rows_in(plant, [name]) for name in tying]
        for positions in connected(inside):
            names = [tying[position] for position in positions]
            standbys = [name for name in names if getattr(plant.items[name], "standby", None)]
            edges, stops = len(t.edges), len(t.stops)
            for block in reversed(plant.below(standbys)):
                if isinstance(block, Block):
                    t.edges.extend(
                        r.Edge(self.number[block.name], self.number[member], *block.standby or ())
                        for member in block.members
                    )
            for position in positions:
                if tying[position] not in standbys:
                    t.stops.append(r.Range(*self._graph.listed(inside[position])))
            rows = self._rows_in(plant, names)
            for row in rows:
                t.items[row].cluster = len(t.clusters)
            listed = self._graph.listed(rows)
            t.clusters.append(r.Cluster(edges, len(t.edges), stops, len(t.stops), *listed))

    def _rows_in(self, plant: Plant, names: Iterable[str]) -> list[int]:
        return [self.number[component.name] for component in plant.components_in(*names)]

    def _start(self) -> None:
        t = self.tables
        for index in range(len(t.nodes) - 1, len(t.items) - 1, -1):
            t.nodes[index].queued, t.queue[t.now[0].queued] = True, index
            t.now[0].queued += 1
        for item, node in zip(t.items, t.nodes, strict=False):
            node.output = t.states[item.first].output if item.kind == r.CHAIN else node.capacity
            node.working, item.can_fail = int(node.output > 0), True
        set_output(t, 0, t.nodes[0].output)
        for cluster in t.clusters:
            rules.set_duties(t, cluster)
        tallies.follow_output(t)

    def with_sources(self, tables: r.Tables, bounds: Sequence[float]) -> r.Tables:
        """With candidate failures at `bounds`, which are rates in the order of the table's."""
        slots, channels, sources = list(tables.slots), list[r.Channel](), []
        by_source: dict[object, list[r.Channel]] = {None: []}
        by_source |= {hazard_item(hazard.name): [] for hazard in self.hazards}
        for (kind, name, under), row in self.rows.items():
            if kind == "failure" and bounds[row] and tables.items[self.number[name]].life < 0:
                by_source[under].append(r.Channel(self.number[name], row, bounds[row]))
        for each in by_source.values():
            weights = {len(channels) + i: channel.bound for i, channel in enumerate(each)}
            sources.append(alias_table(weights, slots))
            channels += each
        now = replace(tables.now[0], candidate_rate=sources[0].total)
        return tables._replace(now=[now], slots=slots, channels=channels, sources=sources)


_ON_BLOCKS = ("standby", "stop_on_failure series")
_RATES = ("failure", "repair")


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
