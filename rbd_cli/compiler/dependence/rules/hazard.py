"""Hazards come and go on their own, and while they last change the rates of some items."""

from collections.abc import Iterable, Sequence

import numpy as np

from rbd_cli.arrays import Ints
from rbd_cli.compiler.dependence.rules.rule import (
    EffectiveRates,
    Event,
    Rule,
    StateLayout,
    Tie,
    Variable,
)
from rbd_cli.model.dependence import Hazard
from rbd_cli.model.plant import Plant


def ties(plant: Plant) -> Iterable[Tie]:
    for hazard in plant.hazards:
        rates = {e.component: (e.failure, e.repair) for e in hazard.exposures}
        if rates:
            yield Tie("hazard", hazard.name, tuple(rates), _build, traits=rates)


def _build(layout: StateLayout, names: list[str]) -> Iterable[Rule]:
    return [Hazards(layout, [h for h in layout.plant.hazards if h.name in names])]


class Hazards(Rule):
    """Among the active hazards that name an item, failure rates add and the slowest repair holds.

    `rows` gives each hazard's row, which is 1 while it is active.
    """

    def __init__(self, layout: StateLayout, hazards: Sequence[Hazard]) -> None:
        self.hazards = hazards
        self.rows: dict[str, int] = {}
        self._failures: dict[int, dict[int, float]] = {}
        self._repairs: dict[int, dict[int, float]] = {}
        for hazard in hazards:
            speed = hazard.onset_rate + hazard.end_rate
            flag = self.rows[hazard.name] = layout.claim(Variable(hazard.name, 2, speed))
            for exposure in hazard.exposures:
                row = layout.row(exposure.component)
                failure, repair = exposure.rates(*layout.normal_rates(row))
                for rates, rate in ((self._failures, failure), (self._repairs, repair)):
                    if rate is not None:
                        rates.setdefault(row, {})[flag] = rate

    def adjust(self, states: Ints, effective: EffectiveRates) -> None:
        for rates, by_unit, combine, neutral in (
            (effective.failure, self._failures, np.add, 0.0),
            (effective.repair, self._repairs, np.minimum, np.inf),
        ):
            for row, by_hazard in by_unit.items():
                active = states[list(by_hazard)] > 0
                given = np.where(active, np.array([*by_hazard.values()])[:, None], neutral)
                rates[row] = np.where(active.any(axis=0), combine.reduce(given), rates[row])

    def events(self, states: Ints, effective: EffectiveRates) -> Iterable[Event]:
        for hazard in self.hazards:
            row = self.rows[hazard.name]
            rate = np.where(states[row], hazard.end_rate, hazard.onset_rate)
            yield Event(rate, {row: 1 - states[row]})
