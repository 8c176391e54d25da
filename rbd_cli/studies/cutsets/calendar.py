"""The probabilities of cut sets with members that are tested, renewed, or spares to a window.

It is the product of the members' chances that is averaged over the calendar, not each chance.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache

import numpy as np

from rbd_cli.compiler.calendar.means import all_down
from rbd_cli.compiler.dependence.clocked import Clocked, ClockedChain, clocked_chain
from rbd_cli.compiler.dependence.groups import Group, tied_groups
from rbd_cli.compiler.dependence.windows import masked
from rbd_cli.compiler.distribution.reduced_chain import ReducedChain
from rbd_cli.compiler.event_bdd import Stage
from rbd_cli.errors import LimitError
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import SAME_LEVEL
from rbd_cli.studies.cutsets.chances import NEVER, Chance, Chances

_UNKNOWN = -1
"""Stands for a group that the clock moves and that has no chain. Its sets have no probability."""

_Dropped = tuple[int, bytes]
"""A chain, by its number, and the states of it in which some components have dropped."""


class CalendarChances(Chances):
    """`steady` makes the chances of the other parts. With `hours`, all are of that time."""

    def __init__(
        self,
        plant: Plant,
        root: str,
        parts: Mapping[str, ReducedChain],
        steady: Callable[[dict[str, ReducedChain]], Chances],
        max_states: int,
        hours: float | None,
    ) -> None:
        calendar, self._parts, self._hours = masked(plant, root), parts, hours
        moved, groups = calendar.moved, tied_groups(calendar.plant)
        tied = {name for group in groups for name in group.components}
        groups += [Group((name,)) for name in parts if name in moved - tied]
        self._clocked: list[ClockedChain | None] = []
        self._groups: dict[str, tuple[Group, int]] = {}
        alike: dict[object, int] = {}
        for group in groups:
            if moved.isdisjoint(group.components) or parts.keys().isdisjoint(group.components):
                continue
            first = calendar.plant.items[group.components[0]]
            lone = getattr(first, "behaviour", None), first.capacity, *calendar.timing(first.name)
            number = alike.setdefault(group if group.ties else lone, len(alike))
            self._groups |= dict.fromkeys(group.components, (group, number))
            if number == len(self._clocked):
                try:
                    self._clocked.append(clocked_chain(calendar, group, max_states, counted=False))
                except LimitError:
                    self._clocked.append(None)
        self._others = steady({n: part for n, part in parts.items() if n not in self._groups})
        self.unsolved = dict(self._others.unsolved)
        if any(chain is None for chain in self._clocked):
            self.unsolved[_UNKNOWN] = Group(())
        self._mean, self._peak = cache(self._mean_of), cache(self._peak_of)

    def can_fail(self, name: str) -> bool:
        if name not in self._groups:
            return self._others.can_fail(name)
        dropped = self._dropped([Stage(name, max(len(self._parts[name].levels) - 2, 0))])
        return len(self._parts[name].levels) > 1 and (dropped is None or any(dropped[1]))

    def cost(self, stage: Stage) -> float:
        """From the chances at their peaks, which bound the mean of any product."""
        name, level = stage
        if name not in self._groups:
            return self._others.cost(stage)
        top = level + 2 == len(self._parts[name].levels)
        here, above = self._bound(stage), 1.0 if top else self._bound(Stage(name, level + 1))
        group, number = self._groups[name]
        size = len(group.components) if self._clocked[number] else 1
        return max(math.log(above / here), 0.0) / size if here else NEVER

    def of(self, levels: Mapping[str, int]) -> Chance:
        rest = self._others.of({n: level for n, level in levels.items() if n not in self._groups})
        by_group: dict[Group, list[Stage]] = {}
        for name in levels.keys() & self._groups.keys():
            by_group.setdefault(self._groups[name][0], []).append(Stage(name, levels[name]))
        dropped = [self._dropped(stages) for stages in by_group.values()]
        known = sorted(each for each in dropped if each)
        if len(known) < len(dropped) or (chance := self._mean(tuple(known))) is None:
            bounds = [self._bound(stage) for stages in by_group.values() for stage in stages]
            return Chance(0.0, {_UNKNOWN: ()}, rest.cost + _cost(math.prod(bounds)))
        return Chance(rest.known * chance, rest.unknown, rest.cost + _cost(chance))

    def _dropped(self, stages: Sequence[Stage]) -> _Dropped | None:
        group, number = self._groups[stages[0].component]
        if not (chain := self._clocked[number]):
            return None
        dynamics, states, _ = chain.space
        # Alike components that nothing ties have the chain of the first of them.
        names = dict(zip(group.components, dynamics.group.components, strict=True))
        dropped = [
            dynamics.output(names[name], states)
            <= self._parts[name].levels[level] * (1 + SAME_LEVEL)
            for name, level in stages
        ]
        return number, np.all(dropped, axis=0).tobytes()

    def _bound(self, stage: Stage) -> float:
        """Without a chain it is only a guess, to place the set by."""
        dropped = self._dropped([stage])
        if dropped and (peak := self._peak(dropped)) is not None:
            return peak
        return max(float(self._parts[stage.component].probabilities[0]), 1e-3)

    def _leaf(self, dropped: _Dropped) -> Clocked:
        chain = self._clocked[dropped[0]]
        assert chain
        return Clocked(chain, np.array([0.0, math.inf]), 1 - np.frombuffer(dropped[1], bool))

    def _peak_of(self, dropped: _Dropped) -> float | None:
        try:
            return (
                all_down([self._leaf(dropped)]).peak()
                if self._hours is None
                else self._mean((dropped,))
            )
        except LimitError:
            return None

    def _mean_of(self, dropped: Sequence[_Dropped]) -> float | None:
        leaves = [*map(self._leaf, dropped)]
        try:
            if self._hours is None and leaves:
                return float(all_down(leaves).probabilities[0])
            now = np.array([self._hours])
            return math.prod(float(x.chain.phased.at(now)[0] @ (x.classes == 0)) for x in leaves)
        except LimitError:
            return None


def _cost(chance: float) -> float:
    return -math.log(chance) if chance else NEVER
