"""From a plant to the output of its blocks over time.

The diagram is first regrouped, so that the members of a series or a sum that are simulated together
come as one: the independent two-state components as a `Fleet`, and those of a tied group as a block
that the group traces itself. Each block that is left merges the times at which its members change,
and the compiler's `StructureFunction` gives its output at those. A planned outage is laid over the
trace of the item that it takes out.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler import KINDS, StructureFunction, gate_of, rated_outputs, with_claims
from rbd_cli.compiler.dependence.groups import Group, homes_of, tied_groups
from rbd_cli.errors import InputError, LimitError, Problem
from rbd_cli.model.blocks import Block
from rbd_cli.model.calendar import Window
from rbd_cli.model.components import Component, OwnChain, Probabilities, Rates
from rbd_cli.model.dependence import Crew, Stock
from rbd_cli.model.plant import Item, Plant
from rbd_cli.model.units import UNRATED
from rbd_cli.simulation.calendar import window_trace
from rbd_cli.simulation.fleet import Fleet
from rbd_cli.simulation.services import Services
from rbd_cli.simulation.tied import TiedGroup
from rbd_cli.simulation.timeline import Frame, Trace, merged
from rbd_cli.simulation.weather import Weather

_FAN_IN = 6
"""A wider series or sum becomes a tree, since every member is looked at whenever one changes."""

_MOST_NAMED = 10
_SHORTEST_SECONDS = 0.1
_NEVER_FAILS = Rates(0.0, 0.0)


class History(NamedTuple):
    """The outputs asked for, and for each hazard a trace that is 1 while it is active.

    `most_held` is the most changes that were in memory at once while they were worked out.
    """

    outputs: dict[str, Trace]
    hazards: dict[str, Trace]
    services: Services
    most_held: int


class Equipment:
    """All that lies below `roots`."""

    def __init__(self, plant: Plant, roots: Sequence[str], from_new: bool) -> None:
        claimed = with_claims(plant)
        items = claimed.below(roots)
        _require_rates(items)
        _require_countable(items)
        self.roots, self.rated = roots, rated_outputs(items)
        self.parts: dict[str, Fleet | _Junction] = {}
        groups = tied_groups(plant)
        tied = {name for group in groups for name in group.components}
        groups += [Group((name,)) for name in _not_alternating(plant, items) if name not in tied]
        self.windows: dict[str, list[Window]] = {}
        for window in plant.windows:
            self.windows.setdefault(window.item, []).append(window)
        # A window is laid over its item's trace, so no block above that is traced by a group.
        unmasked = (i for i in items if self.windows.keys().isdisjoint(getattr(i, "members", ())))
        self._homes = homes_of(list(unmasked), groups)
        self._items = dict(claimed.items)
        traced: dict[int, list[str]] = {}
        wanted, seen = list(roots), set()
        while wanted:
            if (name := wanted.pop()) not in seen:
                seen.add(name)
                if name in self._homes:
                    traced.setdefault(self._homes[name], []).append(name)
                else:
                    wanted += self._plan(self._items[name])
        regrouped = replace(plant, items=self._items)
        self.order = [item.name for item in regrouped.below(roots) if item.name in self.parts]
        sharing = {name: plant.items[name] for s in plant.shared_spares for name in s.standbys}
        regrouped = replace(plant, items=self._items | sharing)
        self.groups = [
            TiedGroup(plant, groups[home], regrouped, traced[home], from_new)
            for home in sorted(traced)
        ]
        driving = (item.driven_by for item in items if isinstance(item, Block) and item.driven_by)
        self.weather = {name: Weather(plant.resources[name]) for name in dict.fromkeys(driving)}
        met = {hazard.name for group in self.groups for hazard in group.hazards}
        self.hazards = [hazard.name for hazard in plant.hazards if hazard.name in met]
        del self._items, self._homes

    @property
    def events_per_hour(self) -> float:
        """Roughly how many changes have to be traced, for sizing a batch."""
        return sum(self.paces)

    @cached_property
    def paces(self) -> list[float]:
        """The same for each fleet, resource and group, which are traced one after another."""
        fleets = [part for part in self.parts.values() if isinstance(part, Fleet)]
        return [
            *(each.events_per_hour for each in fleets),
            *(each.events_per_hour for each in self.weather.values()),
            *(2 / window.every for each in self.windows.values() for window in each),
            *(each.events_per_hour * (1 + len(each.names) / 8) for each in self.groups),
        ]

    def history(self, frame: Frame) -> History:
        known: dict[str, Trace] = {}
        hazards: dict[str, Trace] = {}
        services: dict[Crew | Stock, Floats] = {}
        for group in self.groups:
            outputs, active, served = group.traces(frame)
            known |= {name: self._masked(name, trace, frame) for name, trace in outputs.items()}
            hazards |= active
            services |= served
        fractions = {name: weather.trace(frame) for name, weather in self.weather.items()}
        junctions = [part for part in self.parts.values() if isinstance(part, _Junction)]
        uses = Counter([*self.roots, *(name for each in junctions for name in each.members)])
        held = most = sum(len(t.times) for d in (known, hazards, fractions) for t in d.values())
        for name in self.order:
            part = self.parts[name]
            trace = part.trace(frame) if isinstance(part, Fleet) else part.trace(known, fractions)
            known[name] = self._masked(name, trace, frame)
            held += len(known[name].times)
            most = max(most, held)
            for member in () if isinstance(part, Fleet) else part.members:
                uses[member] -= 1
                if not uses[member]:
                    held -= len(known.pop(member).times)
        return History(known, {name: hazards[name] for name in self.hazards}, services, most)

    def _masked(self, name: str, trace: Trace, frame: Frame) -> Trace:
        for window in self.windows.get(name, ()):
            mask = window_trace(frame, window)
            times = merged([trace.times, mask.times])
            trace = Trace(times, np.minimum(trace.on(times), mask.on(times))).changes()
        return trace

    def _plan(self, item: Item) -> Sequence[str]:
        """Decide how to trace an item that no one group holds, and say whose traces that takes."""
        if isinstance(item, Component):
            self.parts[item.name] = Fleet([_two_state(item)], 1, UNRATED)
            return ()
        loose = [_two_state(self._items[name]) for name in item.members if self._is_loose(name)]
        needed = KINDS[item.kind].needed(gate_of(item))
        if needed and len(loose) == len(item.members) and not item.driven_by:
            least = min(each.capacity for each in loose) if item.kind == "series" else UNRATED
            self.parts[item.name] = Fleet(loose, needed, min(least, item.capacity))
            return ()
        if KINDS[item.kind].associative:
            self._items[item.name] = item = replace(item, members=self._regrouped(item))
        self.parts[item.name] = _Junction(item, self.rated)
        return item.members

    def _is_loose(self, name: str) -> bool:
        apart = name in self._homes or name in self.windows
        return isinstance(self._items[name], Component) and not apart

    def _regrouped(self, block: Block) -> tuple[str, ...]:
        together: dict[object, list[str]] = {}
        for position, name in enumerate(block.members):
            company = "loose" if self._is_loose(name) else self._homes.get(name, (position,))
            company = (position,) if name in self.windows else company
            together.setdefault(company, []).append(name)
        members = [self._joined(block, names) for names in together.values()]
        while len(members) > _FAN_IN:
            firsts = range(0, len(members), _FAN_IN)
            members = [self._joined(block, members[first : first + _FAN_IN]) for first in firsts]
        return tuple(members)

    def _joined(self, block: Block, members: list[str]) -> str:
        """A new block of the same kind over some of a block's members."""
        if len(members) == 1:
            return members[0]
        name = f"\0{len(self._items)}"
        self._items[name] = Block(name, block.kind, tuple(members))
        homes = {None if member in self.windows else self._homes.get(member) for member in members}
        if len(homes) == 1 and None not in homes:
            self._homes[name] = self._homes[members[0]]
        return name


class _Junction:
    """One block, over members whose traces are known."""

    def __init__(self, block: Block, rated: Mapping[str, float]) -> None:
        self.block, self.members = block, tuple(dict.fromkeys(block.members))
        # Only a standby block looks at its members' ratings, and it is never regrouped.
        stand_ins = {n: Component(n, _NEVER_FAILS, rated.get(n, UNRATED)) for n in self.members}
        self.diagram = StructureFunction(
            Plant({**stand_ins, block.name: block}, None), [block.name]
        )

    def trace(self, known: Mapping[str, Trace], fractions: Mapping[str, Trace]) -> Trace:
        driver = {name: fractions[name] for name in filter(None, [self.block.driven_by])}
        times = merged(
            each.times for each in (*map(known.__getitem__, self.members), *driver.values())
        )
        outputs = self.diagram.outputs(
            lambda name: known[name].on(times), {n: each.on(times) for n, each in driver.items()}
        )
        trace = Trace(times, np.broadcast_to(outputs[self.block.name], len(times)))
        return trace.changes() if len(self.members) > 1 else trace


def _not_alternating(plant: Plant, items: Sequence[Item]) -> list[str]:
    """The components that are more than a time to failure and a time to repair, in turn."""
    timed = {*plant.proof_tests, *plant.renewed}
    return [
        item.name
        for item in items
        if isinstance(item, Component) and not isinstance(item.behaviour, Probabilities)
        if item.name in timed or isinstance(item.behaviour, OwnChain)
    ]


def _certain_level(behaviour: Probabilities) -> float | None:
    possible = [capacity for capacity, chance in zip(*behaviour, strict=True) if chance]
    return possible[0] if len(possible) == 1 else None


def _two_state(item: Item) -> Component:
    """A component that is certain to give one output is one of that capacity that never fails."""
    assert isinstance(item, Component)
    if isinstance(item.behaviour, Probabilities):
        return Component(item.name, _NEVER_FAILS, _certain_level(item.behaviour) or 0.0)
    return item


def _require_countable(items: Sequence[Item]) -> None:
    """An outage shorter than a tick is not seen, so very short ones would be undercounted."""
    for item in items:
        rates = item.behaviour if isinstance(item, Component) else None
        repair = rates.repair if isinstance(rates, Rates) and rates.failure else 0.0
        if 3600 / _SHORTEST_SECONDS < repair < math.inf:
            raise LimitError(
                f"'{item.name}' is repaired in less than {_SHORTEST_SECONDS} s, which is too short "
                "to simulate. Check the unit, or use `rbd solve`.",
                item.place,
            )


def _require_rates(items: Sequence[Item]) -> None:
    problems = {
        item.place or item.name: Problem(
            f"'{item.name}' has probabilities but no rates, so there is no saying when it fails. "
            "Give it a failure_rate and an mttr, or use `rbd solve` or `rbd adequacy`.",
            item.place,
        )
        for item in reversed(items)
        if isinstance(item, Component)
        and isinstance(item.behaviour, Probabilities)
        and _certain_level(item.behaviour) is None
    }
    if problems:
        raise InputError.of(list(problems.values())[::-1][:_MOST_NAMED])
