"""A plant's uncertain inputs: its independent draws, and the factors that they put on its rates."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import assert_never

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.dependence.groups import tied_groups
from rbd_cli.errors import InputError
from rbd_cli.model.components import (
    Behaviour,
    Component,
    Lifetime,
    OwnChain,
    Probabilities,
    Rates,
    Weibull,
)
from rbd_cli.model.plant import Plant
from rbd_cli.model.uncertainty import Law, LognormalLaw, MissionLaw, Target, Uncertain
from rbd_cli.studies.uncertainty.quantiles import over_mean

Scalings = Mapping[Target, int]
"""For each uncertain rate of a component, the number of the factor that multiplies it."""

_Term = tuple[int, Law, bool, int]
"""A draw's number, the law that it is put through, whether that is of a share, and the power."""

_GREATEST_SHARE = 1 - 2.0**-50
_NOTABLY_CLIPPED = 0.005


class Inputs:
    """`draws` has the first value of each draw, and `scalings` an entry for each component with
    any. A sample is a column of `factors`, which are all 1 at the means."""

    def __init__(self, plant: Plant, root: str, error_factor: float | None) -> None:
        self.plant = plant
        components = _in_play(plant, root)
        values = {each.name: each.uncertain for each in components}
        if error_factor:
            for name, value in _assumed(plant, components, error_factor):
                values[name] = (*values[name], value)
        # What never fails is never repaired either, but a shock, a hazard or a start may fail it.
        tied = {name for group in tied_groups(plant) for name in group.components}
        alone = (each for each in components if each.name not in tied)
        values |= {c.name: () for c in alone if getattr(c.behaviour, "failure", None) == 0}
        self.values = [value for own in values.values() for value in own]
        first: dict[str, Uncertain] = {}
        for value in self.values:
            first.setdefault(value.draw, value)
        self.draws = list(first.values())
        numbers = {draw: number for number, draw in enumerate(first)}
        self._factors: dict[tuple[_Term, ...], int] = {}
        self.scalings = {name: self._scalings(own, numbers) for name, own in values.items() if own}
        self._check_betas()

    def _scalings(self, values: Iterable[Uncertain], numbers: Mapping[str, int]) -> Scalings:
        terms: dict[Target, list[_Term]] = {}
        for value in values:
            for target, power in value.powers:
                term = numbers[value.draw], value.law, value.share, power
                terms.setdefault(target, []).append(term)
        factors = self._factors
        return {key: factors.setdefault(tuple(each), len(factors)) for key, each in terms.items()}

    def names(self) -> Iterator[str]:
        """Of the draws. One may serve several owners, as it does the copies of a sub-plant."""
        owners = Counter(draw for draw, _ in {(each.draw, each.name) for each in self.values})
        for value in self.draws:
            others = owners[value.draw] - 1
            yield value.draw if value.named else value.name + f" and {others:,} more" * bool(others)

    def factors(self, shares: Floats) -> list[Floats]:
        """From the quantile of each draw, with a row a draw and a column a sample."""
        rows = []
        for first, *others in self._factors:
            row = _factor(first, shares)
            for term in others:
                row = row * _factor(term, shares)
            rows.append(row)
        return rows

    def generic(self, turn: int = 1) -> list[float]:
        """A sample near the medians in which no two draws agree, so that only the items that are
        alike in every sample are alike in it."""
        golden = np.arange(1, len(self.draws) + 1) * turn * (5**0.5 - 1) / 2 % 1
        return [float(row[0]) for row in self.factors(0.3 + 0.4 * golden[:, None])]

    def shrunk(self, draws: Collection[str], size: float) -> list[float]:
        """The sample with these draws at `size` times their means, and the others at theirs."""
        return [
            size ** sum(power for number, *_, power in terms if self.draws[number].draw in draws)
            for terms in self._factors
        ]

    def plant_with(
        self, factors: Sequence[float], names: Iterable[str] = (), within: Plant | None = None
    ) -> Plant:
        """The plant of one sample; or the plant `within`, with just these `names` as in it."""
        plant = within or self.plant
        changed = {name: self.component_with(name, factors) for name in names or self.scalings}
        return replace(plant, items={**plant.items, **changed})

    def component_with(self, name: str, factors: Sequence[float]) -> Component:
        component = self.at_mean(name)
        own = {target: factors[number] for target, number in self.scalings[name].items()}
        return replace(component, behaviour=_scaled(component.behaviour, own))

    def at_mean(self, name: str) -> Component:
        component = self.plant.items[name]
        assert isinstance(component, Component)
        return component

    def warnings(self) -> Iterator[str]:
        grid = (np.arange(2000) + 0.5) / 2000
        for value in dict.fromkeys(self.values):
            law, share = value.law, value.share
            if isinstance(law, MissionLaw):
                law, share = law.inner, False
            if not share and isinstance(law, LognormalLaw):
                continue
            multiples = over_mean(law, grid)
            above = np.mean(multiples * law.mean > 1) if share else 0.0
            below = np.mean(multiples < 1e-29) if hasattr(law, "deviation") else 0.0
            if above + below >= _NOTABLY_CLIPPED:
                limit = "above 1" if above > below else "below 0"
                yield (
                    f"{100 * (above + below):.2g} % of the law of {value.key} of '{value.name}' "
                    f"lies {limit}, and is taken as that limit. Narrow it, or give low and high."
                )

    def _check_betas(self) -> None:
        for cause in self.plant.common_causes:
            scalings = {self._of_failures(member) for member in cause.members}
            if (cause.beta or cause.beta_detected) and len(scalings) > 1:
                raise InputError(
                    f"common cause '{cause.name}' has a beta, which needs members of equal failure "
                    "rate, but theirs are not drawn together. Write the rate once, in a type, or "
                    "give each the same law and the same draw: NAME.",
                    cause.place,
                )

    def _of_failures(self, name: str) -> frozenset[int | None]:
        own = self.scalings.get(name, {})
        return frozenset(map(own.get, _failures(self.at_mean(name).behaviour)))


def _in_play(plant: Plant, root: str) -> list[Component]:
    """A component outside the system counts if it is tied to one inside."""
    inside = {component.name: component for component in plant.components_in(root)}
    tied = [g.components for g in tied_groups(plant) if not inside.keys().isdisjoint(g.components)]
    others = plant.components_in(*(name for group in tied for name in group))
    return list((inside | {component.name: component for component in others}).values())


def _failures(behaviour: Behaviour) -> list[Target]:
    """The rates at which a component fails."""
    match behaviour:
        case Rates():
            return ["failure"] if behaviour.failure else []
        case OwnChain():
            return [i for i, jump in enumerate(behaviour.transitions) if behaviour.is_failure(jump)]
        case Probabilities():
            return ["failure"] if behaviour.two_state and all(behaviour.probabilities) else []
    assert_never(behaviour)


def _assumed(
    plant: Plant, components: Sequence[Component], error_factor: float
) -> Iterator[tuple[str, Uncertain]]:
    """A lognormal factor on each failure rate that is certain, drawn once where it is written."""
    sources = {c.name: c.failure_source or (c.name, c.place) for c in components}
    draws = {name: f"assumed {at.key if at else owner}" for name, (owner, at) in sources.items()}
    # The members of a beta must stay equal.
    for cause in (each for each in plant.common_causes if each.beta or each.beta_detected):
        joined = [draws[member] for member in cause.members if member in draws]
        draws = {name: joined[0] if draw in joined else draw for name, draw in draws.items()}
    law = LognormalLaw(1.0, error_factor)
    for component in components:
        own = (value for value in component.uncertain if not value.key.startswith(("mttr", "rep")))
        taken = {target for value in own for target, _ in value.powers}
        if powers := tuple((t, 1) for t in _failures(component.behaviour) if t not in taken):
            owner, draw = sources[component.name][0], draws[component.name]
            yield component.name, Uncertain(owner, "failure_rate", law, powers, draw)


def _factor(term: _Term, shares: Floats) -> Floats:
    draw, law, is_share, power = term
    factor = over_mean(law, shares[draw])
    if is_share:
        share = np.minimum(factor * law.mean, _GREATEST_SHARE)
        factor = share / (1 - share) * ((1 - law.mean) / law.mean)
    return factor if power > 0 else 1 / factor


def _scaled(behaviour: Behaviour, factors: Mapping[Target, float]) -> Behaviour:
    failure, repair = factors.get("failure", 1.0), factors.get("repair", 1.0)
    match behaviour:
        case Rates():
            return behaviour._replace(
                failure=behaviour.failure * failure,
                repair=behaviour.repair * repair,
                failure_law=_quickened(behaviour.failure_law, failure),
                repair_law=_quickened(behaviour.repair_law, repair),
            )
        case OwnChain():
            jumps = enumerate(behaviour.transitions)
            scaled = (jump._replace(rate=jump.rate * factors.get(i, 1.0)) for i, jump in jumps)
            return behaviour._replace(transitions=tuple(scaled))
        case Probabilities(_, (up, down)):
            total = up + down * failure
            return behaviour._replace(probabilities=(up / total, down * failure / total))
    raise AssertionError(behaviour)


def _quickened(law: Lifetime | None, factor: float) -> Lifetime | None:
    if isinstance(law, Weibull):
        return law._replace(scale=law.scale / factor, location=law.location / factor)
    return law and law._replace(mean=law.mean / factor)
