"""How the figures at one time from new answer to a change in one subject's rates.

The plant is still linear in each leaf's probabilities. But a factor on a rate no longer just
multiplies a part's odds, so each changed leaf is followed to that time again.
"""

import math
from collections.abc import Sequence

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.courses import clocked_course, component_course
from rbd_cli.compiler.dependence.dynamics import Dynamics
from rbd_cli.compiler.dependence.equivalent_series import rates_of
from rbd_cli.compiler.dependence.groups import lumped_units
from rbd_cli.compiler.dependence.solved_group import SolvedChain, classes_in
from rbd_cli.compiler.dependence.state_space import state_space
from rbd_cli.compiler.dependence.trains import alike_trains
from rbd_cli.compiler.from_new import AtTime
from rbd_cli.compiler.life_laws import life_at, steep_times
from rbd_cli.markov.chain import chain_of, totals
from rbd_cli.markov.evolution import states_at
from rbd_cli.model.components import Component, Probabilities, Weibull
from rbd_cli.model.plant import Plant
from rbd_cli.studies.sensitivity.response import NewClassError, Response
from rbd_cli.studies.sensitivity.scaling import scaled_component, scaled_plant
from rbd_cli.studies.sensitivity.subjects import Rate, Subject

# The steps in which a series' failures are put down to its members. They reach from e⁻⁶⁰ of the
# last time, which is at most so many mean lives, and give a share to about 1e-6.
_EARLIEST, _LONGEST, _STEPS = -60.0, 1e3, 20_000


class ResponseAt(Response):
    """Only a part that has an availability but no rates keeps its odds at every time."""

    compiled: AtTime

    def _is_constant(self, node: str) -> bool:
        return isinstance(
            getattr(self.compiled.plant.items[node], "behaviour", None), Probabilities
        )

    def simple_node(self, subject: Subject) -> str | None:
        node = super().simple_node(subject)
        return node if node and self._is_constant(node) else None

    def chance_of_down(self, subject: Subject) -> float:
        return super().chance_of_down(subject) if subject.node in self.parts else math.nan

    def solve_adjoints(self, subjects: Sequence[Subject]) -> None:
        """They are for the steady state, so slopes are left to central differences."""

    def _slope(self, leaf: str, subject: Subject, rate: Rate, steps: list[float]) -> float:
        more, less = self._changed(leaf, subject, rate, steps).T
        # The likeliest level changes by what the others do, which keep their digits.
        changes, likeliest = more - less, int(more.argmax())
        changes[likeliest] = -np.delete(changes, likeliest).sum()
        return float(self.excess(leaf) @ changes) / math.log(steps[0] / steps[1])

    def _changed(self, leaf: str, subject: Subject, rate: Rate, factors: Sequence[float]) -> Floats:
        if leaf in self.groups or leaf in self.compiled.clocked:
            return np.column_stack([self._followed(leaf, subject, rate, f) for f in factors])
        return self._two_states(leaf, subject, rate, factors)

    def _two_states(
        self, node: str, subject: Subject, rate: Rate, factors: Sequence[float]
    ) -> Floats:
        """Or more, for a component with its own chain."""
        component, hours = self.compiled.plant.items[node], np.array([self.compiled.hours])
        assert isinstance(component, Component)
        varied, columns = set(subject.components), []
        for factor in factors:
            series = [
                scaled_component(each, rate, factor) if each.name in varied else each
                for each in self.insides.get(node, ())
            ]
            course = component_course(scaled_component(component, rate, factor), series)
            columns.append(course.probabilities(hours))
        return np.hstack(columns)

    def _shares(self, leaf: str, subject: Subject) -> tuple[float, float]:
        """Only whether any of a series is not varied matters here."""
        return 1.0, float(any(c.name not in subject.components for c in self.insides.get(leaf, ())))

    def _followed(self, leaf: str, subject: Subject, rate: Rate, factor: float) -> Floats:
        compiled, before = self.compiled, self.parts[leaf].probabilities
        if factor == 1:
            return before
        if (plant := scaled_plant(compiled.plant, subject, rate, factor)) is None:
            return np.full(len(before), np.nan)
        if leaf in compiled.clocked:
            if (variant := compiled.leaf_in(plant, leaf)) is None:
                raise NewClassError
            return clocked_course(variant).probabilities(np.array([compiled.hours]))[:, 0]
        base = self.groups[leaf]
        units = lumped_units(plant, base.group, [compiled.root])
        trains = alike_trains(plant, base.group, units, [compiled.root])
        space = state_space(Dynamics(plant, base.group, units, trains), compiled.max_states)
        if (classes := classes_in(base, SolvedChain(space, base.steady))) is None:
            raise NewClassError
        return totals(classes, states_at(space.chain, compiled.hours), len(base.values))

    def _compiled_with(self, plant: Plant) -> AtTime:
        compiled = self.compiled
        return type(compiled)(plant, compiled.source[1], max_states=compiled.max_states)

    def shares_within(self, series: Sequence[Component]) -> dict[str, float]:
        hours, rates = self.compiled.hours, [*map(rates_of, series)]
        if all(each.exponential for each in rates):
            moves = [(0, state, each.failure) for state, each in enumerate(rates, start=1)]
            moves += [(state, 0, each.repair) for state, each in enumerate(rates, start=1)]
            down = states_at(chain_of(1 + len(rates), moves), hours)[1:]
        else:
            down = _first_to_fail(series, hours)
        names = [component.name for component in series]
        return dict(zip(names, (down / (down.sum() or 1.0)).tolist(), strict=True))


def _first_to_fail(series: Sequence[Component], hours: float) -> Floats:
    """The chance that each member is the first to fail, by that time. Within a step of time, the
    series' failures go to its members in proportion to their cumulative hazards there."""
    rates = [*map(rates_of, series)]
    laws = [each.failure_law or Weibull(1 / max(each.failure, 1e-300), 1.0) for each in rates]
    steep = np.concatenate([[], *map(steep_times, laws)])
    last = min(hours, _LONGEST * min(law.mean for law in laws))
    grid = last * np.exp(_EARLIEST * np.linspace(0, 1, _STEPS) ** 3)
    times = np.union1d([0.0, hours, *steep[steep < hours]], grid)
    failed, surviving, _ = np.stack([life_at(law, times) for law in laws], axis=1)
    logs = np.log1p(-np.minimum(failed, 0.5))
    hazards = -np.where(failed < 0.5, logs, np.log(np.maximum(surviving, 1e-300)))
    steps = np.diff(hazards)
    whole = steps.sum(axis=0)
    failing = np.exp(-hazards.sum(axis=0)[:-1]) * -np.expm1(-whole)
    return np.asarray(steps / np.maximum(whole, 1e-300) @ failing)
