"""The probability that all the members of a cut set are failed at once.

Independent members multiply. Tied members do not: their joint probability is read from their
group's chain, with every component listed by itself.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from rbd_cli.compiler.dependence.groups import Group, listed_units, tied_groups
from rbd_cli.compiler.dependence.solved_group import SolvedChain, solved_chain
from rbd_cli.compiler.dependence.state_space import NotMarkovError
from rbd_cli.compiler.distribution.reduced_chain import ReducedChain
from rbd_cli.compiler.event_bdd import Stage
from rbd_cli.compiler.partition import SMALL_CHAIN
from rbd_cli.compiler.product_form import crew_with_product_form
from rbd_cli.errors import LimitError
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import SAME_LEVEL

# The cost of what never happens: more than that of any set that can.
NEVER = 1e9


class Chance(NamedTuple):
    """A `known` factor, and the members in each unsolved group, which give the others. The `cost`
    to sort by takes those members as independent. None are named if one is only derated, as such
    a set is not estimated."""

    known: float
    unknown: Mapping[int, tuple[str, ...]]
    cost: float


class Chances:
    """`unsolved` holds the groups that have no chain."""

    def __init__(self, plant: Plant, parts: Mapping[str, ReducedChain], max_states: int) -> None:
        self._at_most = {name: part.probabilities.cumsum().tolist() for name, part in parts.items()}
        self._parts = parts
        self._chains: list[SolvedChain | None] = []
        self._home: dict[str, int] = {}
        self._sizes: list[int] = []
        self.unsolved: dict[int, Group] = {}
        self._joint = cache(self._all_dropped)
        for group in tied_groups(plant):
            if members := [name for name in group.components if name in parts]:
                self._home |= dict.fromkeys(members, len(self._chains))
                self._sizes.append(len(members))
                most = (
                    min(max_states, SMALL_CHAIN)
                    if crew_with_product_form(plant, group)
                    else max_states
                )
                try:
                    self._chains.append(
                        solved_chain(plant, group, listed_units(plant, group), most)
                    )
                except (LimitError, NotMarkovError):
                    self.unsolved[len(self._chains)] = group
                    self._chains.append(None)

    def can_fail(self, name: str) -> bool:
        if name in self._home:
            return self._joint((Stage(name, max(len(self._at_most[name]) - 2, 0)),)) != 0
        return any(self._at_most[name][:-1])

    def cost(self, stage: Stage) -> float:
        """Costs of a set add up to −ln of its probability, or with tied members to no more.

        m tied members are all failed no more often than the rarest, and so than the geometric mean.
        """
        name, level = stage
        if name in self._home and (alone := self._joint((stage,))) is not None:
            top = level + 2 == len(self._at_most[name])
            higher = 1.0 if top else self._joint((Stage(name, level + 1),)) or 1.0
            return math.log(higher / alone) / self._sizes[self._home[name]] if alone else NEVER
        here, above = self._at_most[name][level : level + 2]
        return math.log(above / here) if here else NEVER

    def of(self, levels: Mapping[str, int]) -> Chance:
        """That each component is at or below its level."""
        tied: dict[int, list[Stage]] = {}
        factors, unknown, guesses = [], {}, []
        for name, level in levels.items():
            if name in self._home:
                tied.setdefault(self._home[name], []).append(Stage(name, level))
            else:
                factors.append(self._at_most[name][level])
        for home, stages in tied.items():
            if (joint := self._joint(tuple(stages))) is None:
                out = not any(self._parts[name].levels[level] for name, level in stages)
                unknown[home] = tuple(sorted(name for name, _ in stages)) if out else ()
                guesses += [self._at_most[name][level] for name, level in stages]
            else:
                factors.append(joint)
        cost = sum(-math.log(factor) if factor else NEVER for factor in (*factors, *guesses))
        return Chance(math.prod(sorted(factors)), unknown, cost)

    def _all_dropped(self, stages: Sequence[Stage]) -> float | None:
        if (solved := self._chains[self._home[stages[0].component]]) is None:
            return None
        layout, states = solved.space.dynamics.layout, solved.space.states
        dropped = [
            layout.output(name, states) <= self._parts[name].levels[level] * (1 + SAME_LEVEL)
            if layout.row(name) in layout.chains
            else states[layout.row(name)] > 0
            for name, level in stages
        ]
        return float(np.sum(solved.steady.probabilities, where=np.all(dropped, axis=0)))
