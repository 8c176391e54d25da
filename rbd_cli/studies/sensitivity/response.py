"""How the plant's figures answer to a change in one subject's rates.

A change within one leaf costs a dot product with that leaf's effect, and for a group one more
solve of its chain. A change in several leaves costs one pass forward through the compiled plant.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.dependence.equivalent_series import rates_of
from rbd_cli.compiler.dependence.groups import lumped_units
from rbd_cli.compiler.distribution.ranges import tail_sums
from rbd_cli.compiler.distribution.reduced_chain import TwoState
from rbd_cli.compiler.engine import Compiled, root_of
from rbd_cli.compiler.importance import Effect, effect_of, effects, stacked_effects
from rbd_cli.compiler.leaves import component_part
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component, OwnChain
from rbd_cli.model.plant import Plant
from rbd_cli.studies.sensitivity.scaling import scaled_component, scaled_plant
from rbd_cli.studies.sensitivity.subjects import Rate, Subject
from rbd_cli.studies.states import event_weights, measures

# In ln(rate), for the central differences that a Markov chain's elasticity needs. The error is
# about 1e-9, shared evenly between truncation and the tolerance of the iterative solver.
_STEP = 5e-5


class _NewClassError(Exception):
    """Splitting a counted unit gave the group's ports a combination they did not have."""


class Response:
    """`base` holds the expected `measures` as the plant stands, and `event` picks the event's.

    `simple` names the leaves that are independent and have two states.
    """

    def __init__(self, plant: Plant, event: str, max_states: int) -> None:
        self.plant = plant
        self.compiled = compiled = _compiled(plant, max_states)
        self.event = event_weights(event)
        self._measures = _measures(compiled)
        self.base: Floats = compiled.parts[compiled.root].probabilities @ self._measures
        self.effects = effects(compiled, self._measures, self._measures @ self.event > 0)
        self._groups = {solved.leaf: solved for solved in compiled.groups}
        self.simple = {
            component.name
            for component in compiled.components
            if type(compiled.parts[component.name]) is TwoState
            and type(component.behaviour) is not OwnChain
        }

    @cached_property
    def _leaf_of(self) -> dict[str, str]:
        leaves = {
            inner.name: component.name
            for component in self.compiled.components
            for inner in self.compiled.insides.get(component.name, (component,))
        }
        return leaves | {c: leaf for leaf, s in self._groups.items() for c in s.group.components}

    def effect(self, node: str) -> Effect:
        return effect_of(self.effects[node])

    def stacked(self, simple: Sequence[Subject]) -> tuple[Floats, Floats, Floats, Floats]:
        """For simple subjects: their probabilities of down and of up, and their effects."""
        if not simple:
            return np.zeros(0), np.zeros(0), np.zeros((0, 2, len(self.base))), np.zeros(0)
        nodes = [subject.node or "" for subject in simple]
        _, down, up, _ = zip(*map(self.compiled.parts.__getitem__, nodes), strict=True)
        return np.array(down), np.array(up), *stacked_effects([self.effects[n] for n in nodes])

    def can_be_held(self, subject: Subject) -> bool:
        """Whether it is tied to nothing, shares no part, and has no resource inside it."""
        plant = self.compiled.plant
        *inner, top = plant.below([subject.node or ""])
        blocks = {item.name: item for item in (*inner, top) if isinstance(item, Block)}
        outside = {user.name for item in inner for user, _ in plant.uses[item.name]} - {*blocks}
        return not (
            any(name in self.compiled.rated for name in outside)
            or any(block.driven_by for block in blocks.values())
            or any(leaf in self._groups for leaf in self.leaves(subject))
        )

    def leaves(self, subject: Subject) -> list[str]:
        if subject.components:
            return list({self._leaf_of[c]: 0 for c in subject.components if c in self._leaf_of})
        tie = ("hazard", subject.hazard) if subject.hazard else ("common cause", subject.cause)
        return [leaf for leaf, s in self._groups.items() if any(t[:2] == tie for t in s.group.ties)]

    def expected(self, subject: Subject, rate: Rate, factors: Sequence[float]) -> Floats:
        """The expected measures, a row for each factor; NaN where a factor is impossible."""
        try:
            changed = {
                leaf: self._changed(leaf, subject, rate, factors) for leaf in self.leaves(subject)
            }
        except _NewClassError:
            return np.array([self._afresh(subject, rate, factor) for factor in factors])
        if len(changed) == 1:
            ((leaf, probabilities),) = changed.items()
            return probabilities.T @ self.effect(leaf).given
        expected = self.compiled.probabilities_with(changed).T @ self._measures
        return np.broadcast_to(expected, (len(factors), len(self.base)))

    def slope(self, subject: Subject, rate: Rate) -> float:
        """dQ / d ln(rate), for the probability Q of the event."""
        steps = [math.exp(_STEP), math.exp(-_STEP)]
        try:
            return sum(self._slope(leaf, subject, rate, steps) for leaf in self.leaves(subject))
        except _NewClassError:
            more, less = self.expected(subject, rate, steps) @ self.event
            return float(more - less) / (2 * _STEP)

    def _slope(self, leaf: str, subject: Subject, rate: Rate, steps: list[float]) -> float:
        given, critical = self.effect(leaf)
        if leaf in self.simple:
            down, up = self.compiled.parts[leaf].probabilities
            share = self._shares(leaf, subject)[0]
            return float(critical[0] * down * up * share) * (1 if rate == "failure" else -1)
        # Only the excess over the best case can change, and leaving out the rest keeps its digits.
        chances = given @ self.event
        excess = np.append(tail_sums(critical), 0.0) if len(critical) else chances - chances.min()
        more, less = excess @ self._changed(leaf, subject, rate, steps)
        return float(more - less) / (2 * _STEP)

    def _changed(self, leaf: str, subject: Subject, rate: Rate, factors: Sequence[float]) -> Floats:
        """The leaf's probabilities, a column for each factor."""
        if leaf in self._groups:
            return np.column_stack([self._group(leaf, subject, rate, f) for f in factors])
        component = self.compiled.plant.items[leaf]
        if leaf not in self.simple and isinstance(component, Component):
            parts = (component_part(scaled_component(component, rate, f)) for f in factors)
            return np.column_stack([part.probabilities for part in parts])
        varied, rest = self._shares(leaf, subject)
        down, up = self.compiled.parts[leaf].probabilities
        return two_states(down, up, rest + varied * odds_factors(rate, factors))

    def _shares(self, leaf: str, subject: Subject) -> tuple[float, float]:
        """The shares of a collapsed series' λ/μ that are varied, and that are not."""
        varied, rest = 0.0, 0.0
        for component in self.compiled.insides.get(leaf, ()):
            failure, repair = rates_of(component)[:2]
            if repair and component.name in subject.components:
                varied += failure / repair
            elif repair:
                rest += failure / repair
        return (varied / (varied + rest), rest / (varied + rest)) if rest else (1.0, 0.0)

    def _group(self, leaf: str, subject: Subject, rate: Rate, factor: float) -> Floats:
        from rbd_cli.compiler.dependence.solved_group import in_classes_of, solved_chain
        from rbd_cli.compiler.dependence.trains import alike_trains

        base = self._groups[leaf]
        if factor == 1:
            return self.compiled.parts[leaf].probabilities
        plant = scaled_plant(self.compiled.plant, subject, rate, factor)
        if plant is None:
            return np.full(len(base.values), np.nan)
        units = lumped_units(plant, base.group, [self.compiled.root])
        trains = alike_trains(plant, base.group, units, [self.compiled.root])
        solved = solved_chain(
            plant, base.group, units, self.compiled.max_states, base.steady, trains
        )
        if (probabilities := in_classes_of(base, solved)) is None:
            raise _NewClassError
        return probabilities

    def _afresh(self, subject: Subject, rate: Rate, factor: float) -> Floats:
        if (plant := scaled_plant(self.plant, subject, rate, factor)) is None:
            return np.full(len(self.base), np.nan)
        compiled = _compiled(plant, self.compiled.max_states)
        return compiled.parts[compiled.root].probabilities @ _measures(compiled)


def odds_factors(rate: Rate, factors: Sequence[float]) -> Floats:
    """What the factors on a rate do to λ/μ."""
    return np.array(factors, float) ** (1 if rate == "failure" else -1)


def two_states(down: Floats | float, up: Floats | float, factors: Floats) -> Floats:
    """The probabilities of down and of up, once the odds of being down are multiplied."""
    total = down * factors + up
    return np.array([down * factors / total, up / total])


def _compiled(plant: Plant, max_states: int) -> Compiled:
    compiled = Compiled(plant, root_of(plant), max_states=max_states)
    compiled.reduce_all()
    return compiled


def _measures(compiled: Compiled) -> Floats:
    return measures(compiled.parts[compiled.root].levels, compiled.rated_output())
