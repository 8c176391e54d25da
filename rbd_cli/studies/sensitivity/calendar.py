"""How the means over the calendar answer to a change in one subject's rates.

A leaf that the clock does not move has one effect, the mean of its effects over time, and is then
treated as in the steady state. For a leaf that it does move, the effect at each time is kept.
"""

import math
from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler import Compiled
from rbd_cli.compiler.calendar.held import HeldAt, held_over_time
from rbd_cli.compiler.calendar.means import Means, resting
from rbd_cli.compiler.calendared import Calendared
from rbd_cli.compiler.dependence.clocked import Clocked
from rbd_cli.compiler.distribution.reduced_chain import MultiState, simplest
from rbd_cli.compiler.importance import Effect, effects
from rbd_cli.model.plant import Plant
from rbd_cli.studies.sensitivity.losses import with_lost_output
from rbd_cli.studies.sensitivity.response import Response
from rbd_cli.studies.sensitivity.scaling import scaled_plant
from rbd_cli.studies.sensitivity.subjects import Rate, Subject

_FASTER = 4.5
"""The quadrature serves for rates up to so many times the quickest."""

_STEP = 5e-5
_MOST_KEPT = 30_000_000


def averaged(compiled: Compiled) -> Compiled:
    """Shows that the means are within the limits."""
    assert isinstance(compiled, Calendared)
    compiled.reduce_all()
    _ = Means.of(compiled, _FASTER).fitted
    return compiled


class CalendarResponse(Response):
    """`at_risk` has, for each leaf and module that the clock moves, the mean loss beyond that with
    it at its best, and the mean loss while it is at its lowest."""

    compiled: Calendared

    def __init__(self, plant: Plant, event: str, compiled: Compiled) -> None:
        super().__init__(plant, event, compiled)
        self.means = Means.of(self.compiled, _FASTER)
        self.base = self.means.probabilities @ self.measures
        self.simple -= self.compiled.clocked.keys()
        self.at_risk: dict[str, Floats] = {}
        self._kept: dict[str, list[HeldAt]] = {}
        self._variants: dict[object, Clocked | None] = {}
        self.effects = {}
        for name, (best, excess) in self._pass_back().items():
            given, loss = (best[:, None] + excess).T, self.event @ excess
            effect = Effect(given, loss[:-1] - loss[1:])
            if name in self.groups and not self.groups[name].ordered:
                effect = Effect(given, np.zeros(0))
            elif name in self.means.steady:
                self.effects |= effects(_part_of(self.compiled, name), given, loss)
            self.effects[name] = effect

    def _pass_back(self) -> dict[str, tuple[Floats, Floats]]:
        distinct, which = np.unique(self.measures, axis=1, return_inverse=True)
        sums: dict[str, tuple[Floats, Floats]] = {}
        cells, columns = 0, which.ravel()
        for found in held_over_time(self.means, distinct):
            name, _, chances, best, excess = held = found._replace(
                best=found.best[columns], excess=found.excess[columns]
            )
            before = sums.get(name, (0.0, 0.0))
            sums[name] = before[0] + best.sum(-1), before[1] + excess.sum(-1)
            if name not in self.means.steady:
                more = np.tensordot(self.event, excess, 1)
                risks = (chances * more).sum(), (chances[0] * (self.event @ best + more[0])).sum()
                self.at_risk[name] = self.at_risk.get(name, 0.0) + np.array(risks)
            if name in self.compiled.clocked and (cells := cells + excess.size) <= _MOST_KEPT:
                self._kept.setdefault(name, []).append(held)
        if cells > _MOST_KEPT:
            self._kept.clear()
        return sums

    def _is_clocked(self, subject: Subject) -> bool:
        return any(leaf in self.compiled.clocked for leaf in self.leaves(subject))

    def chance_of_down(self, subject: Subject) -> float:
        """Where that varies, each time weighs as much as the subject's failure then costs."""
        if not self._is_clocked(subject) and subject.node not in self.at_risk:
            return super().chance_of_down(subject)
        if subject.node not in self.at_risk or len(given := self.effect(subject.node).given) != 2:
            return math.nan
        return float(self.at_risk[subject.node][1] / (given[0] @ self.event or math.nan))

    def held_together(self, subject: Subject) -> Floats | None:
        if (losses := super().held_together(subject)) is not None:
            losses[1] = self.base @ self.event
        return losses

    def expected_with(self, changed: Mapping[str, Floats]) -> Floats:
        """The leaves have these probabilities at every time."""
        if len(changed) <= 1:
            return super().expected_with(changed) if changed else self.base[None]
        rows = []
        for columns in zip(*(each.T for each in changed.values()), strict=True):
            parts = {
                leaf: simplest(MultiState(self.parts[leaf].levels, chances, None))
                for leaf, chances in zip(changed, columns, strict=True)
            }
            other = self.compiled.replacing(parts)
            assert isinstance(other, Calendared)
            other.clocked = {n: leaf for n, leaf in other.clocked.items() if n not in changed}
            possible = not np.isnan(np.concatenate(columns)).any()
            rows.append(measures_of(other) if possible else np.full(len(self.base), np.nan))
        return np.array(rows)

    def solve_adjoints(self, subjects: Sequence[Subject]) -> None:
        super().solve_adjoints([each for each in subjects if not self._is_clocked(each)])

    def expected(self, subject: Subject, rate: Rate, factors: Sequence[float]) -> Floats:
        if not self._is_clocked(subject):
            return super().expected(subject, rate, factors)
        leaf, *others = self.leaves(subject)
        rows = []
        for factor in factors:
            excess = None if others else self._excess_with(leaf, subject, rate, factor)
            if factor == 1 or excess is None:
                rows.append(self.base if factor == 1 else self.afresh(subject, rate, factor))
            else:
                rows.append(self.effect(leaf).given[-1] + excess)
        return np.array(rows)

    def slope(self, subject: Subject, rate: Rate) -> float:
        if not self._is_clocked(subject):
            return super().slope(subject, rate)
        steps, total = (math.exp(_STEP), math.exp(-_STEP)), np.zeros(len(self.base))
        for leaf in self.leaves(subject):
            more, less = (self._excess_with(leaf, subject, rate, step) for step in steps)
            if more is None or less is None:
                total = np.subtract(*(self.afresh(subject, rate, step) for step in steps))
                break
            total += more - less
        return float(total @ self.event) / (2 * _STEP)

    def _excess_with(self, leaf: str, subject: Subject, rate: Rate, factor: float) -> Floats | None:
        """The mean measures beyond those with the leaf at its last level, once its rate is
        changed. None if what was kept does not tell."""
        if leaf not in self._kept or not (variant := self._variant(leaf, subject, rate, factor)):
            return None
        chances = ((held.excess, resting(variant, held.times).resting) for held in self._kept[leaf])
        return np.asarray(sum(np.tensordot(excess, own, 2) for excess, own in chances))

    def _variant(self, leaf: str, subject: Subject, rate: Rate, factor: float) -> Clocked | None:
        base = self.compiled.clocked[leaf]
        key = id(base), subject if leaf in self.groups else None, rate, factor
        if key not in self._variants:
            plant = scaled_plant(self.compiled.plant, subject, rate, factor)
            found = self.compiled.leaf_in(plant, leaf) if plant else None
            quick = found and found.chain.phased.chain.fastest() > _FASTER * self._fastest[leaf]
            if leaf in self.groups:
                return None if quick else found
            self._variants[key] = None if quick else found
        return self._variants[key]

    @cached_property
    def _fastest(self) -> dict[str, float]:
        return {leaf: cycle.fastest for cycle in self.means.cycles for leaf in cycle.leaves}

    def afresh(self, subject: Subject, rate: Rate, factor: float) -> Floats:
        plant = scaled_plant(self.plant, subject, rate, factor)
        return self.measures_in(plant, subject) if plant else np.full(len(self.base), np.nan)

    def measures_in(self, plant: Plant, changed: Subject) -> Floats:
        """The means of a plant that differs only in one subject. A chain is known by its
        components and their rates, so it serves again unless a tie is what has changed."""
        chains = dict(self.compiled.chains) if changed.components else {}
        root, states = self.compiled.source[1], self.compiled.max_states
        return measures_of(Calendared(plant, root, max_states=states, chains=chains))


def measures_of(compiled: Calendared) -> Floats:
    compiled.reduce_all()
    means = Means.of(compiled)
    return means.probabilities @ with_lost_output(means.levels[means.root], compiled.rated_output())


def _part_of(compiled: Compiled, top: str) -> Compiled:
    """The same, with one of its modules or leaves for the root."""
    part, below = copy(compiled), {top}
    part.root, part.modules = top, []
    for module in reversed(compiled.modules):
        if module.name in below:
            part.modules.append(module)
            below.update(module.inputs)
    part.modules.reverse()
    return part
