"""How the plant's figures answer to a change in one subject's rates.

A change within one leaf costs a dot product with that leaf's effect, and for a group one more
solve of its chain. A change in several leaves costs one pass forward through the compiled plant.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler import Compiled, component_part
from rbd_cli.compiler.dependence.equivalent_series import rates_of
from rbd_cli.compiler.dependence.groups import lumped_units
from rbd_cli.compiler.distribution.ranges import tail_sums
from rbd_cli.compiler.distribution.reduced_chain import TwoState
from rbd_cli.compiler.importance import Effect, effect_of, effects, stacked_effects
from rbd_cli.markov.chain import totals
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component, OwnChain
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import SAME_LEVEL
from rbd_cli.studies.estimating import Effort
from rbd_cli.studies.long_run import LongRun
from rbd_cli.studies.sensitivity.losses import loss_weights, with_lost_output
from rbd_cli.studies.sensitivity.scaling import scaled_component, scaled_plant
from rbd_cli.studies.sensitivity.subjects import Rate, Subject, chance_of_down

if TYPE_CHECKING:
    from rbd_cli.compiler.partition import Solved
    from rbd_cli.studies.sensitivity.adjoint import Slopes

# In ln(rate), for the central differences that stand in where there is no adjoint. The error is
# about 1e-9, shared evenly between truncation and the tolerance of the iterative solver.
_STEP = 5e-5


class NewClassError(Exception):
    """Splitting a counted unit gave the group's ports a combination they did not have."""


class Response:
    """`base` holds the expected `measures` as the plant stands, and `event` picks the event's.

    `simple` names the two-state components whose odds of being down a factor just multiplies:
    the independent ones, and those of a product form. Their `parts` and `effects` say the rest.
    """

    def __init__(
        self, plant: Plant, event: str, compiled: Compiled, solved: Sequence[Solved] = ()
    ) -> None:
        compiled.reduce_for_means()
        self.plant, self.compiled = plant, compiled
        self.event = loss_weights(event)
        self.measures = _measures(compiled)
        self.base: Floats = compiled.parts[compiled.root].probabilities @ self.measures
        self.effects = effects(compiled, self.measures, self.measures @ self.event)
        self.parts, self.insides = compiled.parts, dict(compiled.insides)
        self.simple = _two_state(compiled)
        self.groups = {each.leaf: each for each in compiled.groups}
        self.forms = {each.enclosure.leaf: each for each in solved}
        self.tied: set[str] = set()
        self.slopes: dict[str, Slopes] = {}
        for leaf, each in self.forms.items():
            self._add_product_form(leaf, each)

    def _add_product_form(self, leaf: str, solved: Solved) -> None:
        given = self.effect(leaf).given
        joint = solved.form.joint(np.column_stack([np.ones(len(given)), given, self.excess(leaf)]))
        self.parts, self.insides = (
            dict(self.parts),
            self.insides | solved.enclosure.inner(self.plant)[1],
        )
        self.tied.update(solved.form.crew.repairs)
        for name in _two_state(solved.form.compiled) & joint.keys():
            chances, sums = joint[name][:, 0], joint[name][:, 1:]
            if chances.all():
                sums = sums / chances[:, None]
                down, up = (chances / chances.sum()).tolist()
                self.parts[name] = TwoState(1.0, down, up, math.nan)
                self.effects[name] = Effect(sums[:, :-1], sums[:1, -1] - sums[1:, -1])
                self.simple.add(name)

    @cached_property
    def _leaf_of(self) -> dict[str, str]:
        leaves = {c.name: c.name for c in self.compiled.components}
        leaves |= {c: leaf for leaf, s in self.groups.items() for c in s.group.components}
        leaves |= {c: leaf for leaf, s in self.forms.items() for c in s.enclosure.group.components}
        return leaves | {c: leaves[whole] for c, whole in self.wholes.items() if whole in leaves}

    @cached_property
    def wholes(self) -> dict[str, str]:
        """The collapsed series that each component is in."""
        return {inner.name: name for name, inside in self.insides.items() for inner in inside}

    def effect(self, node: str) -> Effect:
        return effect_of(self.effects[node])

    def excess(self, leaf: str) -> Floats:
        """The chance of the event by level, less its least. Leaving that out keeps the digits."""
        given, critical = self.effect(leaf)
        chances = given @ self.event
        return np.append(tail_sums(critical), 0.0) if len(critical) else chances - chances.min()

    def simple_node(self, subject: Subject) -> str | None:
        node = subject.node or (subject.components[0] if len(subject.components) == 1 else None)
        return node if node in self.simple and (subject.node or node in self.tied) else None

    def stacked(self, nodes: Sequence[str]) -> tuple[Floats, Floats, Floats, Floats]:
        """For simple nodes: their probabilities of down and of up, and their effects."""
        if not nodes:
            return np.zeros(0), np.zeros(0), np.zeros((0, 2, len(self.base))), np.zeros(0)
        _, down, up, _ = zip(*map(self.parts.__getitem__, nodes), strict=True)
        return np.array(down), np.array(up), *stacked_effects([self.effects[n] for n in nodes])

    def can_be_held(self, subject: Subject) -> bool:
        """Whether it is tied to nothing, shares no part, and has no resource inside it."""
        plant = self.compiled.plant
        if subject.node not in plant.items:
            return subject.node in self.wholes
        *inner, top = plant.below([subject.node or ""])
        blocks = {item.name: item for item in (*inner, top) if isinstance(item, Block)}
        outside = {user.name for item in inner for user, _ in plant.uses[item.name]} - {*blocks}
        return not (
            any(name in self.compiled.rated for name in outside)
            or any(block.driven_by for block in blocks.values())
            or any(leaf in self.groups for leaf in self.leaves(subject))
            or any(item.name in self.compiled.stand_ins for item in inner)
        )

    def held_together(self, subject: Subject) -> Floats | None:
        """The loss with all its components at their lowest, as they are, and at their best. None
        unless each is independent."""
        leaves, changed = self.leaves(subject), {}
        stood_in = self.compiled.stand_ins.keys() | self.groups.keys()
        if not self._leaf_of.keys() >= set(subject.components) or not stood_in.isdisjoint(leaves):
            return None
        for leaf in leaves:
            now = self.parts[leaf].probabilities
            lowest, *_, best = np.eye(len(now))[[0, -1]]
            if leaf in self.insides and leaf in self.simple and self._shares(leaf, subject)[1]:
                best = self._two_states(leaf, subject, "failure", [0.0])[:, 0]
            changed[leaf] = np.column_stack([lowest, now, best])
        return self.expected_with(changed) @ self.event

    def leaves(self, subject: Subject) -> list[str]:
        """Those that it changes, apart from any that are estimated."""
        if subject.components:
            return list({self._leaf_of[c]: 0 for c in subject.components if c in self._leaf_of})
        groups = {leaf: solved.group for leaf, solved in self.groups.items()}
        groups |= {leaf: solved.enclosure.group for leaf, solved in self.forms.items()}
        return [leaf for leaf, group in groups.items() if subject.acts_on(group)]

    def spoils_product_form(self, subject: Subject, rate: Rate) -> list[str]:
        """The components of each `fifo` crew that would then have unequal repair rates."""
        crews = (each.form.crew for each in self.forms.values() if rate == "repair")
        own = set(subject.components) if self.forms else set()
        return [
            crew.repairs[0]
            for crew in crews
            if crew.policy == "fifo" and 0 < len(own.intersection(crew.repairs)) < len(crew.repairs)
        ]

    def expected(self, subject: Subject, rate: Rate, factors: Sequence[float]) -> Floats:
        """The expected measures, a row for each factor; NaN where a factor is impossible."""
        if node := self.simple_node(subject):
            return self._two_states(node, subject, rate, factors).T @ self.effect(node).given
        try:
            changed = self.changed(subject, rate, factors)
        except NewClassError:
            return np.array([self.afresh(subject, rate, factor) for factor in factors])
        return np.broadcast_to(self.expected_with(changed), (len(factors), len(self.base)))

    def changed(self, subject: Subject, rate: Rate, factors: Sequence[float]) -> dict[str, Floats]:
        """The probabilities of each of its `leaves`, a column for each factor."""
        return {leaf: self._changed(leaf, subject, rate, factors) for leaf in self.leaves(subject)}

    def expected_with(self, changed: Mapping[str, Floats]) -> Floats:
        if len(changed) == 1:
            ((leaf, probabilities),) = changed.items()
            return probabilities.T @ self.effect(leaf).given
        return self.compiled.probabilities_with(changed).T @ self.measures

    def solve_adjoints(self, subjects: Sequence[Subject]) -> None:
        """Find the slopes that the subjects have within each group's chain."""
        touching: dict[str, list[Subject]] = {}
        for subject in subjects if self.groups else ():
            for leaf in self.groups.keys() & self.leaves(subject):
                touching.setdefault(leaf, []).append(subject)
        for leaf, some in progress.steps("Differentiating", touching.items()):
            from rbd_cli.studies.sensitivity.adjoint import chain_slopes

            found = chain_slopes(self.compiled, self.groups[leaf], some, self.excess(leaf))
            self.slopes[leaf] = self.slopes.get(leaf, {}) | found

    def slope(self, subject: Subject, rate: Rate) -> float:
        """dQ / d ln(rate), for the probability Q of the event."""
        steps = [math.exp(_STEP), math.exp(-_STEP)]
        try:
            return sum(self._slope(leaf, subject, rate, steps) for leaf in self.leaves(subject))
        except NewClassError:
            more, less = self.expected(subject, rate, steps) @ self.event
            return float(more - less) / (2 * _STEP)

    def _slope(self, leaf: str, subject: Subject, rate: Rate, steps: list[float]) -> float:
        if leaf in self.simple:
            down, up = self.parts[leaf].probabilities
            slope = self.effect(leaf).critical[0] * down * up * self._shares(leaf, subject)[0]
            return float(slope) * (1 if rate == "failure" else -1)
        if (known := self.slopes.get(leaf, {}).get((subject.name, rate))) is not None:
            return known
        inside = {self.wholes.get(c, c) for c in subject.components if self._leaf_of.get(c) == leaf}
        if leaf in self.forms and inside and inside <= self.simple:
            return math.fsum(self._slope(node, subject, rate, steps) for node in inside)
        more, less = self.excess(leaf) @ self._changed(leaf, subject, rate, steps)
        return float(more - less) / (2 * _STEP)

    def _changed(self, leaf: str, subject: Subject, rate: Rate, factors: Sequence[float]) -> Floats:
        if leaf in self.groups or leaf in self.forms:
            return np.column_stack([self._solved_again(leaf, subject, rate, f) for f in factors])
        component = self.compiled.plant.items[leaf]
        if leaf not in self.simple and isinstance(component, Component):
            parts = (component_part(scaled_component(component, rate, f)) for f in factors)
            return np.column_stack([part.probabilities for part in parts])
        return self._two_states(leaf, subject, rate, factors)

    def _two_states(
        self, node: str, subject: Subject, rate: Rate, factors: Sequence[float]
    ) -> Floats:
        varied, rest = self._shares(node, subject)
        down, up = self.parts[node].probabilities
        return two_states(down, up, rest + varied * odds_factors(rate, factors))

    def _shares(self, leaf: str, subject: Subject) -> tuple[float, float]:
        return varied_shares(self.insides.get(leaf, ()), subject)

    def _solved_again(self, leaf: str, subject: Subject, rate: Rate, factor: float) -> Floats:
        from rbd_cli.compiler.dependence.solved_group import classes_in, solved_chain
        from rbd_cli.compiler.dependence.trains import alike_trains
        from rbd_cli.compiler.partition import product_form_of

        compiled, before = self.compiled, self.compiled.parts[leaf]
        if factor == 1:
            return before.probabilities
        plant = self.plant if leaf in self.forms else compiled.plant
        if (scaled := scaled_plant(plant, subject, rate, factor)) is None:
            return np.full(len(before.levels), np.nan)
        if leaf in self.forms:
            form = product_form_of(scaled, self.forms[leaf].enclosure, compiled.max_states)
            assert form
            levels, probabilities, _ = form.part(frequencies=False)
            classes = before.levels.searchsorted(levels * (1 - SAME_LEVEL))
            return totals(classes, probabilities, len(before.levels))
        base = self.groups[leaf]
        units = lumped_units(scaled, base.group, [compiled.root])
        trains = alike_trains(scaled, base.group, units, [compiled.root])
        solved = solved_chain(scaled, base.group, units, compiled.max_states, base.steady, trains)
        if (found := classes_in(base, solved)) is None:
            raise NewClassError
        return totals(found, solved.steady.probabilities, len(base.values))

    def afresh(self, subject: Subject, rate: Rate, factor: float) -> Floats:
        if (plant := scaled_plant(self.plant, subject, rate, factor)) is None:
            return np.full(len(self.base), np.nan)
        compiled = reduced(self._compiled_with(plant))
        return compiled.parts[compiled.root].probabilities @ _measures(compiled)

    def _compiled_with(self, plant: Plant) -> Compiled:
        return LongRun(plant, self.compiled.root, Effort(self.compiled.max_states), reduced).result

    def chance_of_down(self, subject: Subject) -> float:
        return chance_of_down(subject, self.parts)

    def shares_within(self, series: Sequence[Component]) -> dict[str, float]:
        """A series that stops has one member down at a time, each for its share of λ/μ."""
        rates = {component.name: rates_of(component) for component in series}
        lasting = any(each.failure and not each.repair for each in rates.values())
        odds = {
            name: r.failure * (not r.repair) if lasting else r.failure / (r.repair or 1.0)
            for name, r in rates.items()
        }
        total = math.fsum(odds.values()) or 1.0
        return {name: each / total for name, each in odds.items()}


def varied_shares(series: Iterable[Component], subject: Subject) -> tuple[float, float]:
    """The shares of a collapsed series' λ/μ that are varied, and that are not."""
    varied, rest = 0.0, 0.0
    for component in series:
        failure, repair = rates_of(component)[:2]
        if repair and component.name in subject.components:
            varied += failure / repair
        elif repair:
            rest += failure / repair
    return (varied / (varied + rest), rest / (varied + rest)) if rest else (1.0, 0.0)


def odds_factors(rate: Rate, factors: Sequence[float]) -> Floats:
    """What the factors on a rate do to λ/μ."""
    return np.array(factors, float) ** (1 if rate == "failure" else -1)


def two_states(down: Floats | float, up: Floats | float, factors: Floats) -> Floats:
    """The probabilities of down and of up, once the odds of being down are multiplied."""
    total = down * factors + up
    return np.array([down * factors / total, up / total])


def reduced(compiled: Compiled) -> Compiled:
    compiled.reduce_for_means()
    return compiled


def _two_state(compiled: Compiled) -> set[str]:
    return {
        component.name
        for component in compiled.components
        if type(compiled.parts[component.name]) is TwoState
        and type(component.behaviour) is not OwnChain
        and component.name not in compiled.stand_ins
    }


def _measures(compiled: Compiled) -> Floats:
    return with_lost_output(compiled.parts[compiled.root].levels, compiled.rated_output())
