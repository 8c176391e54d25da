"""R(t), the chance of no outage up to a time, and the mean time to the first.

Reduced chains are not exact for these, so they come from the full chain, stopped at its first down
state. A series lasts as long as all its members do, so each independent stretch of the series at
the top of the plant gets a chain of its own, and their reliabilities multiply. What is not
repaired needs no chain.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import Protocol

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.compiler import StructureFunction, made_up
from rbd_cli.compiler.dependence.dynamics import Dynamics
from rbd_cli.compiler.dependence.groups import Group, group_around, lumped_units, tied_groups
from rbd_cli.compiler.dependence.state_space import NotMarkovError, state_space
from rbd_cli.compiler.dependence.trains import alike_trains
from rbd_cli.compiler.dependence.union_find import connected
from rbd_cli.markov.chain import Chain, chain_of
from rbd_cli.markov.evolution import evolution
from rbd_cli.markov.steady import mean_time_to
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component, Rates
from rbd_cli.model.plant import Item, Plant
from rbd_cli.studies.instant import LATEST
from rbd_cli.studies.transient.quadrature import LONGEST, area_under
from rbd_cli.studies.transient.scope import is_repaired
from rbd_cli.studies.transient.unrepaired import Unrepaired

B10 = 0.1
"""The share of plants that have had an outage by the B10 life."""

_SECTIONS, _NARROWINGS = 32, 10


class Stretch(Protocol):
    """An independent part of the series: called, it gives R(t) and 1 − R(t)."""

    @property
    def fastest(self) -> float: ...
    def __call__(self, times: Floats) -> Floats: ...
    def edges(self, until: float) -> Floats: ...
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


class Survival:
    """No resource under the root may be able to fall to 0."""

    def __init__(self, plant: Plant, root: str, max_states: int) -> None:
        if plant.has_calendar:
            raise NotMarkovError("planned outages and proof tests come by the clock.")
        repaired = any(map(is_repaired, plant.components_in(root)))
        if not repaired and (whole := Unrepaired(plant, root, max_states)).only_falls:
            self._copies: Mapping[Stretch, int] = {whole: 1}
        else:
            self._copies = _in_series(plant, root, max_states)
        self._fastest = sum(each.fastest * copies for each, copies in self._copies.items())

    def __call__(self, times: Floats) -> Floats:
        """R(t) and 1 − R(t), each to its own relative accuracy."""
        log_lasting = np.zeros(len(times))
        for stretch, copies in self._copies.items():
            lasts, fails = stretch(times)
            with np.errstate(divide="ignore"):
                log_lasting += copies * np.where(
                    fails < 0.5, np.log1p(-np.minimum(fails, 0.5)), np.log(lasts)
                )
        return np.array([np.exp(log_lasting), 0.0 - np.expm1(log_lasting)])

    def mean_time(self) -> float:
        least = min(stretch.mean_time() for stretch in self._copies)
        if sum(self._copies.values()) == 1 or not 0 < least < LONGEST:
            return least

        def edges(until: float) -> Floats:
            return np.concatenate([stretch.edges(until) for stretch in self._copies])

        return area_under(lambda t: self(t)[:1], least, 1 / self._fastest, edges)

    def quantile(self, share: float, mean: float) -> float:
        """The first time by which this share has had an outage, given the `mean_time`.

        It is bracketed from below, as a large chain costs more the further it is followed.
        """
        if self(np.zeros(1))[1, 0] >= share:
            return 0.0
        if not self._fastest:
            return math.inf
        low, high = 0.0, mean / 16 if mean < math.inf else 1 / self._fastest
        while self(np.array([high]))[1, 0] < share:
            if high > max(LATEST, mean if mean < math.inf else 0.0):
                return math.inf
            low, high = high, high * (2 if mean < math.inf else 16)
        for _ in range(_NARROWINGS):
            times = (np.linspace if low else _powers)(low, high, _SECTIONS + 1)
            before = int((self(times[1:-1])[1] < share).sum())
            low, high = times[before : before + 2].tolist()
        return high


def _powers(low: float, high: float, count: int) -> Floats:
    return np.append(low, high / 2.0 ** np.arange(count - 1)[::-1])


def _in_series(plant: Plant, root: str, max_states: int) -> dict[Stretch, int]:
    """The stretches of the series at the top, and how many there are of each."""
    chains, failure = [], 0.0
    unrepaired: dict[str, Item] = {}
    stretches = _stretches(plant, root, tied_groups(plant))
    for names, group in progress.steps("Chains for reliability", stretches):
        item, inside = plant.items[names[0]], plant.components_in(*names)
        alone = len(names) == len(group.components) == 1 and not group.ties
        if alone and isinstance(item, Component) and isinstance(item.behaviour, Rates):
            # Its first failure is an outage, so its repair does not matter.
            rate, _, law, *_ = item.behaviour
            if law:
                unrepaired[item.name] = replace(item, behaviour=Rates(rate, 0.0, law))
            else:
                failure += rate
        elif not group.ties and not any(map(is_repaired, inside)):
            unrepaired |= {name: plant.items[name] for name in names}
        else:
            chains.append(_stopped_chain(plant, names, group, [root], max_states))
    if failure or not (chains or unrepaired):
        chains.append(chain_of(2, [(0, 1, failure)]))
    keys = [(c.size, *(array.tobytes() for array in c[1:4])) for c in chains]
    copies = Counter(keys)
    found: dict[Stretch, int] = {
        _Stopped(chain): copies[key] for key, chain in dict(zip(keys, chains, strict=True)).items()
    }
    if unrepaired:
        series = Block(made_up(root, "unrepaired"), "series", tuple(unrepaired))
        items = {**plant.items, **unrepaired, series.name: series}
        found[Unrepaired(replace(plant, items=items), series.name, max_states)] = 1
    return found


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
    diagram = StructureFunction(plant, names)
    fractions = dict.fromkeys(plant.resources, np.ones(1))

    def down(states: Ints) -> Flags:
        outputs = diagram.outputs(partial(dynamics.output, states=states), fractions)
        return np.asarray(reduce(np.minimum, outputs.values(), np.ones(states.shape[1])) == 0)

    space = state_space(dynamics, max_states, down)
    up = ~down(space.states)
    last = int(up.sum())
    return space.chain.merged(np.where(up, np.cumsum(up) - 1, last), size=last + 1)
