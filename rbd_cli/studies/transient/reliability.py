"""R(t), the chance of no outage up to a time, and the mean time to the first.

Reduced chains are not exact for these, so they come from the full chain, stopped at its first down
state. A series lasts as long as all its members do, so each independent stretch of the series at
the top of the plant gets a chain of its own, and their reliabilities multiply.
"""

from collections import Counter
from collections.abc import Sequence
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.compiler import StructureFunction
from rbd_cli.compiler.dependence.dynamics import Dynamics
from rbd_cli.compiler.dependence.groups import Group, group_around, lumped_units, tied_groups
from rbd_cli.compiler.dependence.state_space import state_space
from rbd_cli.compiler.dependence.trains import alike_trains
from rbd_cli.compiler.dependence.union_find import connected
from rbd_cli.markov.chain import Chain, chain_of
from rbd_cli.markov.evolution import Curve, evolution
from rbd_cli.markov.steady import mean_time_to
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component, Rates
from rbd_cli.model.plant import Plant
from rbd_cli.studies.transient.quadrature import integrals

_LONGEST = 1e290


class _Stretch(NamedTuple):
    """A chain whose last state is down, and how many stretches of the series have it."""

    chain: Chain
    curve: Curve
    copies: int


class Survival:
    """No resource under the root may be able to fall to 0."""

    def __init__(self, plant: Plant, root: str, max_states: int) -> None:
        groups = tied_groups(plant)
        chains, failure = [], 0.0
        stretches = _stretches(plant, root, groups)
        for names, group in progress.steps("Chains for reliability", stretches):
            item = plant.items[names[0]]
            alone = len(names) == len(group.components) == 1 and not group.ties
            if alone and isinstance(item, Component) and isinstance(item.behaviour, Rates):
                failure += item.behaviour.failure
            else:
                chains.append(_stopped_chain(plant, names, group, [root], max_states))
        if failure or not chains:
            chains.append(chain_of(2, [(0, 1, failure)]))
        keys = [(c.size, *(array.tobytes() for array in c[1:4])) for c in chains]
        copies = Counter(keys)
        self._stretches = [
            _Stretch(
                chain,
                evolution(chain, 1 * (np.arange(chain.size) == chain.size - 1), 2, sink=True),
                copies[key],
            )
            for key, chain in dict(zip(keys, chains, strict=True)).items()
        ]

    def __call__(self, times: Floats) -> Floats:
        """R(t) and 1 − R(t), each to its own relative accuracy."""
        log_lasting = np.zeros(len(times))
        for _, curve, copies in self._stretches:
            lasts, fails = curve(times)
            with np.errstate(divide="ignore"):
                log_lasting += copies * np.where(
                    fails < 0.5, np.log1p(-np.minimum(fails, 0.5)), np.log(lasts)
                )
        return np.array([np.exp(log_lasting), 0.0 - np.expm1(log_lasting)])

    def mean_time(self) -> float:
        means = [mean_time_to(chain, chain.size - 1) for chain, _, _ in self._stretches]
        horizon = min(means)
        if sum(stretch.copies for stretch in self._stretches) == 1 or not 0 < horizon < _LONGEST:
            return horizon
        shortest = 1 / sum(chain.fastest() * copies for chain, _, copies in self._stretches)
        while True:
            horizon *= 50
            area = float(integrals(lambda t: self(t)[:1], np.array([horizon]), shortest)[0, 0])
            if horizon > _LONGEST or self(np.array([horizon]))[0, 0] * horizon < 1e-14 * area:
                return area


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
