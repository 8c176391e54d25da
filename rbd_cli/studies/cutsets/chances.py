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

# The cost of what never happens: more than that of any set that can.
_NEVER = 1e9


class Chance(NamedTuple):
    """A `known` factor, and the members in each unsolved group, which give the others. The `cost`
    to sort by takes those members as independent."""

    known: float
    unknown: Mapping[int, tuple[str, ...]]
    cost: float


class Chances:
    """`unsolved` holds the groups that have no chain."""

    def __init__(self, plant: Plant, parts: Mapping[str, ReducedChain], max_states: int) -> None:
        self._at_most = {name: part.probabilities.cumsum().tolist() for name, part in parts.items()}
        self._chains: list[SolvedChain | None] = []
        self._home: dict[str, int] = {}
        self._sizes: list[int] = []
        self.unsolved: dict[int, Group] = {}
        self._joint = cache(self._all_failed)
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
            return self._joint((name,)) != 0
        return any(self._at_most[name][:-1])

    def cost(self, stage: Stage) -> float:
        """Costs of a set add up to −ln of its probability, or with tied members to no more.

        m tied members are all failed no more often than the rarest, and so than the geometric mean.
        """
        name, level = stage
        if name in self._home and (alone := self._joint((name,))) is not None:
            return -math.log(alone) / self._sizes[self._home[name]] if alone else _NEVER
        here, above = self._at_most[name][level : level + 2]
        return math.log(above / here) if here else _NEVER

    def of(self, levels: Mapping[str, int]) -> Chance:
        """That each component is at or below its level."""
        tied: dict[int, list[str]] = {}
        factors, unknown, guesses = [], {}, []
        for name, level in levels.items():
            if name in self._home:
                tied.setdefault(self._home[name], []).append(name)
            else:
                factors.append(self._at_most[name][level])
        for home, names in tied.items():
            if (joint := self._joint(tuple(names))) is None:
                unknown[home] = tuple(sorted(names))
                guesses += [self._at_most[name][0] for name in names]
            else:
                factors.append(joint)
        cost = sum(-math.log(factor) if factor else _NEVER for factor in (*factors, *guesses))
        return Chance(math.prod(sorted(factors)), unknown, cost)

    def _all_failed(self, names: Sequence[str]) -> float | None:
        if (solved := self._chains[self._home[names[0]]]) is None:
            return None
        rows = solved.space.dynamics.layout.rows(names)
        return float(
            np.sum(solved.steady.probabilities, where=solved.space.states[rows].all(axis=0))
        )
