"""The independent stretches of the series at the top of a plant, each up to its first outage.

Reduced chains are not exact for that, so a stretch has its full chain, stopped at its first down
state. What is not repaired needs no chain.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import Protocol

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.compiler import StructureFunction, made_up
from rbd_cli.compiler.courses import clocked_course
from rbd_cli.compiler.dependence.clocked import Clocked, clocked_chain
from rbd_cli.compiler.dependence.dynamics import Dynamics
from rbd_cli.compiler.dependence.groups import Group, group_around, lumped_units, tied_groups
from rbd_cli.compiler.dependence.state_space import NotMarkovError, state_space
from rbd_cli.compiler.dependence.trains import alike_trains
from rbd_cli.compiler.dependence.union_find import connected
from rbd_cli.compiler.dependence.windows import Masked
from rbd_cli.markov.chain import Chain, chain_of
from rbd_cli.markov.evolution import evolution
from rbd_cli.markov.steady import mean_time_to
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component, Rates
from rbd_cli.model.plant import Item, Plant
from rbd_cli.studies.transient.scope import is_repaired
from rbd_cli.studies.transient.unrepaired import Unrepaired


class Stretch(Protocol):
    """An independent part of the series: called, it gives R(t) and 1 − R(t)."""

    @property
    def fastest(self) -> float: ...
    def __call__(self, times: Floats) -> Floats: ...
    def edges(self, until: float) -> Floats: ...


class Unclocked(Stretch, Protocol):
    def mean_time(self) -> float: ...


class _Stopped:
    """A chain whose last state is down."""

    def __init__(self, chain: Chain) -> None:
        self.chain, self.fastest = chain, chain.fastest()
        self._curve = evolution(chain, 1 * (np.arange(chain.size) == chain.size - 1), 2, sink=True)

    def __call__(self, times: Floats) -> Floats:
        return self._curve(times)

    def edges(self, until: float) -> Floats:
        return np.zeros(0)

    def mean_time(self) -> float:
        return mean_time_to(self.chain, self.chain.size - 1)


class OnTheClock:
    """A multi-phase process that stays in the first down state that it reaches."""

    def __init__(self, calendar: Masked, names: list[str], group: Group, max_states: int) -> None:
        down = partial(_down, StructureFunction(calendar.plant, names))
        chain = clocked_chain(calendar, group, max_states, down)
        classes = 1 * down(chain.space.dynamics, chain.space.states)
        self.phased, course = chain.phased, clocked_course(Clocked(chain, np.arange(2.0), classes))
        self._curve, self.fastest = course.probabilities, course.fastest

    def __call__(self, times: Floats) -> Floats:
        return self._curve(times)

    def edges(self, until: float) -> Floats:
        return self.phased.edges(until)


def in_series(calendar: Masked, max_states: int) -> tuple[dict[Unclocked, int], list[OnTheClock]]:
    """The stretches of the series at the top with how many there are of each, and apart from them
    those that the clock moves."""
    plant, root, moved = calendar.plant, calendar.root, calendar.moved
    chains, clocked, failure = [], list[OnTheClock](), 0.0
    unrepaired: dict[str, Item] = {}
    stretches = _stretches(plant, root, tied_groups(plant))
    for names, group in progress.steps("Chains for reliability", stretches):
        item, inside = plant.items[names[0]], plant.components_in(*names)
        alone = len(names) == len(group.components) == 1 and not group.ties
        rates = item.behaviour if alone and isinstance(item, Component) else None
        clock = not moved.isdisjoint(group.components)
        # The first failure of a lone member is an outage, so its repair does not matter.
        if isinstance(rates, Rates) and not rates.failure_law and item.name not in calendar.windows:
            test = rates.test if rates.repair == math.inf else None
            failure += rates.failure * (sum(test.shares[1:]) if test else 1)
        elif isinstance(rates, Rates) and not clock:
            lasting = Rates(rates.failure, 0.0, rates.failure_law)
            unrepaired[item.name] = Component(item.name, lasting, item.capacity)
        elif clock:
            clocked.append(OnTheClock(calendar, names, group, max_states))
        elif not group.ties and not any(map(is_repaired, inside)):
            unrepaired |= {name: plant.items[name] for name in names}
        else:
            chains.append(_stopped_chain(plant, names, group, [root], max_states))
    if failure or not (chains or unrepaired or clocked):
        chains.append(chain_of(2, [(0, 1, failure)]))
    keys = [(c.size, *(array.tobytes() for array in c[1:4])) for c in chains]
    copies = Counter(keys)
    found: dict[Unclocked, int] = {
        _Stopped(chain): copies[key] for key, chain in dict(zip(keys, chains, strict=True)).items()
    }
    if unrepaired:
        series = Block(made_up(root, "unrepaired"), "series", tuple(unrepaired))
        items = {**plant.items, **unrepaired, series.name: series}
        found[Unrepaired(replace(plant, items=items), series.name, max_states)] = 1
    return found, clocked


def _stretches(plant: Plant, root: str, groups: Sequence[Group]) -> list[tuple[list[str], Group]]:
    """The members of the top series, gathered where they share or are tied to anything."""
    names, opened = {root: None}, [root]
    for name in opened:
        if isinstance(item := plant.items[name], Block) and item.kind == "series":
            opened += [member for member in item.members if member not in names]
            names |= dict.fromkeys(item.members)
    members = [n for n in names if getattr(plant.items[n], "kind", None) != "series"]
    inside = [[component.name for component in plant.components_in(name)] for name in members]
    home = {name: number for number, group in enumerate(groups) for name in group.components}
    stretches = []
    for positions in connected([home.get(name, name) for name in each] for each in inside):
        components = [name for position in positions for name in inside[position]]
        touched = [groups[number] for number in sorted({home[c] for c in components if c in home})]
        stretches.append(([members[p] for p in positions], group_around(components, touched)))
    return stretches


def _stopped_chain(
    plant: Plant, names: list[str], group: Group, watched: list[str], max_states: int
) -> Chain:
    for component in plant.components_in(*names):
        if reason := component.behaviour.why_no_chain():
            raise NotMarkovError(f"'{component.name}' {reason}.", component.place)
    units = lumped_units(plant, group, watched)
    dynamics = Dynamics(plant, group, units, alike_trains(plant, group, units, watched))
    down = partial(_down, StructureFunction(plant, names), dynamics)
    space = state_space(dynamics, max_states, down)
    up = ~down(space.states)
    last = int(up.sum())
    return space.chain.merged(np.where(up, np.cumsum(up) - 1, last), size=last + 1)


def _down(diagram: StructureFunction, dynamics: Dynamics, states: Ints) -> Flags:
    fractions = dict.fromkeys(dynamics.layout.plant.resources, np.ones(1))
    outputs = diagram.outputs(partial(dynamics.output, states=states), fractions)
    return np.asarray(reduce(np.minimum, outputs.values(), np.ones(states.shape[1])) == 0)
