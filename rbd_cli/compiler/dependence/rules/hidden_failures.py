"""Failures that lie hidden, and are not repaired, until a proof test finds them.

A failure is of one of three kinds, in the order of `ProofTest.shares`: seen at once, found by any
test, or found only by a full one. A unit's own row counts all its failed members, and a further
row counts those of each hidden kind. The tests themselves come by the clock, in `clocked`.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from rbd_cli.arrays import Ints
from rbd_cli.compiler.dependence.rules.common_cause import Shock
from rbd_cli.compiler.dependence.rules.rule import (
    EffectiveRates,
    Event,
    Rule,
    StateLayout,
    Variable,
)
from rbd_cli.model.components import Rates
from rbd_cli.model.plant import Plant

SEEN, ANY_TEST, FULL_TEST = range(3)

Changes = dict[int, Ints | int]


def mended_at_once(plant: Plant, name: str) -> bool:
    behaviour = getattr(plant.items[name], "behaviour", None)
    return isinstance(behaviour, Rates) and behaviour.repair == np.inf


def build(layout: StateLayout, causes: list[str]) -> Iterable[Rule]:
    """`causes` are the common causes that have a tested member."""
    return [HiddenFailures(layout, causes)]


class HiddenFailures(Rule):
    """`hidden` has, for the row of each tested unit, the row of each hidden kind that it has."""

    def __init__(self, layout: StateLayout, causes: list[str]) -> None:
        plant, self.layout = layout.plant, layout
        self.shocks = [Shock(layout, c) for c in plant.common_causes if c.name in causes]
        self.tests = {row: u.rates.test for row, u in enumerate(layout.units) if u.rates.test}
        self.hidden: dict[int, dict[int, int]] = {}
        self.instant = set()
        for row, test in self.tests.items():
            name = layout.units[row].members[0]
            variable = Variable(f"{name} hidden", layout.count(row) + 1, 0.0)
            kinds = (kind for kind in (ANY_TEST, FULL_TEST) if test.shares[kind])
            self.hidden[row] = {kind: layout.claim(variable) for kind in kinds}
            if mended_at_once(plant, name):
                self.instant.add(row)

    def count(self, states: Ints) -> Ints:
        """How many failures lie hidden in each state."""
        rows = [own for kinds in self.hidden.values() for own in kinds.values()]
        return np.asarray(states[rows].sum(axis=0))

    def adjust(self, states: Ints, effective: EffectiveRates) -> None:
        for row, kinds in self.hidden.items():
            effective.own_share[row] = 0.0
            effective.in_repair[row] = states[row] - states[list(kinds.values())].sum(axis=0)

    def events(self, states: Ints, effective: EffectiveRates) -> Iterable[Event]:
        for row, test in self.tests.items():
            working = self.layout.count(row) - states[row]
            rate = working * effective.failure[row] * effective.duty[row]
            causes = [shock.cause for shock in self.shocks if row in shock.rows]
            for kind, share in enumerate(test.shares):
                own = share * (1 - sum(cause.betas[kind] for cause in causes))
                if own > 0 and (changes := self._failing(row, kind, 1, states)):
                    yield Event(rate * own, changes)
        for shock in self.shocks:
            yield from self._strikes(shock, states, effective)

    def _strikes(self, shock: Shock, states: Ints, effective: EffectiveRates) -> Iterator[Event]:
        rows, cause = shock.rows, shock.cause
        test = next(self.tests[row] for row in rows if row in self.tests)
        for kind, share in enumerate(test.shares):
            changes: Changes = {}
            for row in rows if share else ():
                if row in self.tests:
                    changes |= self._failing(row, kind, self.layout.working(row, states), states)
                else:
                    changes[row] = self.layout.struck(row, states)
            if changes:
                rate = cause.rate or cause.betas[kind] * effective.failure[rows[0]]
                moves = np.any([states[row] != after for row, after in changes.items()], axis=0)
                yield Event(np.where(moves, rate * share, 0.0), changes)

    def _failing(self, row: int, kind: int, number: Ints | int, states: Ints) -> Changes:
        if kind == SEEN and row in self.instant:
            return {}
        own = self.hidden[row].get(kind)
        return {each: states[each] + number for each in (row, own) if each is not None}

    def found(self, row: int, kind: int, states: Ints) -> Changes:
        """What a test does that finds a unit's hidden failures of one kind."""
        own = self.hidden[row][kind]
        return {own: 0, row: states[row] - states[own]} if row in self.instant else {own: 0}
