"""A common cause fails every working member at once, running or not."""

from collections.abc import Iterable

import numpy as np

from rbd_cli.arrays import Ints
from rbd_cli.compiler.dependence.rules.rule import EffectiveRates, Event, Rule, StateLayout, Tie
from rbd_cli.errors import InputError
from rbd_cli.model.dependence import CommonCause
from rbd_cli.model.plant import Plant


def ties(plant: Plant) -> Iterable[Tie]:
    for cause in plant.common_causes:
        if cause.members:
            yield Tie("common cause", cause.name, cause.members, _build)


def _build(layout: StateLayout, names: list[str]) -> Iterable[Rule]:
    return [Shock(layout, cause) for cause in layout.plant.common_causes if cause.name in names]


class Shock(Rule):
    """With `beta`, the shock is that share of whichever failure rate holds for its first member."""

    def __init__(self, layout: StateLayout, cause: CommonCause) -> None:
        self.layout, self.cause = layout, cause
        self.rows = layout.rows(cause.members)
        if cause.beta:
            _require_equal_rates(layout.plant, cause)

    def adjust(self, states: Ints, effective: EffectiveRates) -> None:
        for row in self.rows:
            effective.own_share[row] = max(0.0, effective.own_share[row] - (self.cause.beta or 0.0))

    def events(self, states: Ints, effective: EffectiveRates) -> Iterable[Event]:
        failure = effective.failure[self.rows[0]]
        if chain := self.layout.chains.get(self.rows[0]):
            failure = failure * (chain.failure or 0.0)
        rate = self.cause.beta * failure if self.cause.beta else self.cause.rate or 0.0
        all_failed = {row: self.layout.struck(row, states) for row in self.rows}
        any_works = np.any([states[row] != failed for row, failed in all_failed.items()], axis=0)
        yield Event(np.where(any_works, rate, 0.0), all_failed)


def _require_equal_rates(plant: Plant, cause: CommonCause) -> None:
    for hazard in plant.hazards:
        failures = {exposure.component: exposure.failure for exposure in hazard.exposures}
        if len({failures.get(member) for member in cause.members}) > 1:
            raise InputError(
                f"common cause '{cause.name}' has a beta, which needs members of equal failure "
                f"rate, but hazard '{hazard.name}' makes them unequal. Give them the same failure "
                "rate under the hazard, or give the common cause a rate.",
                cause.place,
            )
