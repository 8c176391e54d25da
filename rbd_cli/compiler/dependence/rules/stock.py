"""A base stock, or (S − 1, S) policy: each failure orders a part, and its repair needs one."""

import math
from collections.abc import Iterable
from fractions import Fraction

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
from rbd_cli.model.dependence import Stock
from rbd_cli.model.plant import Plant

KIND = "stock"


def ties(plant: Plant) -> Iterable[Tie]:
    for stock in plant.stocks:
        law = "lead_time" if stock.lead_time.law else ""
        yield Tie(KIND, stock.name, stock.supplies, _build, ordered=True, tracks=True, law=law)


def _build(layout: StateLayout, names: list[str]) -> Iterable[Rule]:
    return [BaseStock(layout, stock) for stock in layout.plant.stocks if stock.name in names]


class BaseStock(Rule):
    """The row `taken` counts the parts that are missing from the shelf, and those of `lacking` the
    back orders. All of them are on order."""

    reacts = keeps_count = True

    def __init__(self, layout: StateLayout, stock: Stock) -> None:
        self.layout, self.stock = layout, stock
        speed, rows = 1 / stock.lead_time.mean, layout.rows(stock.supplies)
        taken = Variable(stock.name, stock.size + 1, speed, counts="off the shelf")
        self.taken = layout.claim(taken)
        self.lacking = {row: _back_orders(layout, row, speed) for row in rows}
        layout.lacking |= self.lacking
        # Parts are lacking only while the shelf is empty, and only to items that have failed.
        sizes = [
            (layout.variables[row].size, layout.variables[lacking].size)
            for row, lacking in self.lacking.items()
            if layout.variables[lacking].speed
        ]
        supplied = math.prod(own for own, _ in sizes)
        empty = math.prod(own * most - math.comb(most, 2) for own, most in sizes)
        every = (stock.size + 1) * math.prod(own * most for own, most in sizes)
        self.state_factor = Fraction(stock.size * supplied + empty, every)

    def on_order(self, states: Ints) -> Ints:
        return np.asarray(states[[self.taken, *self.lacking.values()]].sum(axis=0))

    def adjust(self, states: Ints, effective: EffectiveRates) -> None:
        for row in self.lacking:
            effective.in_repair[row] = self.layout.jobs(row, states)

    def events(self, states: Ints, effective: EffectiveRates) -> Iterable[Event]:
        """A part goes to the first that lacks one, or else to the shelf."""
        rate = self.on_order(states) / self.stock.lead_time.mean
        for row in (*self.lacking.values(), self.taken):
            yield Event(np.where(states[row] > 0, rate, 0.0), {row: states[row] - 1})
            rate = np.where(states[row] > 0, 0.0, rate)

    def settle(self, before: Ints, after: Ints) -> None:
        for row, lacking in self.lacking.items():
            wanted = self.layout.failures(row, before, after)
            given = np.minimum(wanted, self.stock.size - after[self.taken])
            after[self.taken] += given
            after[lacking] += wanted - given


def _back_orders(layout: StateLayout, row: int, speed: float) -> int:
    """An own chain can lack a part for each step that its output can fall."""
    chain = layout.chains.get(row)
    most = len(set(chain.capacities)) - 1 if chain else layout.count(row)
    fails = bool(layout.normal_rates(row)[0])
    return layout.claim_count(row, most, "on back order", speed * fails)
