"""A call-out: a repairer who has taken a job is held by it for a while before the repair begins."""

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.dependence.rules.rule import (
    EffectiveRates,
    Event,
    Rule,
    StateLayout,
)
from rbd_cli.model.dependence import Crew

Attended = Callable[[Ints], Mapping[int, Floats | Ints]]


class CallOut(Rule):
    """It follows its crew's rule, which says how many jobs of each row are `attended`. The rows of
    `begun` count those whose call-out is over."""

    reacts = keeps_count = True

    def __init__(self, layout: StateLayout, crew: Crew, attended: Attended) -> None:
        assert crew.call_out
        self.layout, self.attended, self.mean = layout, attended, crew.call_out.mean
        sizes = {row: min(layout.count(row), crew.size) + 1 for row in layout.rows(crew.repairs)}
        self.begun = {
            row: layout.claim_count(row, size - 1, "under repair") for row, size in sizes.items()
        }
        each = math.prod(Fraction(size + 1, 2) for size in sizes.values())
        self.state_factor = min(Fraction(2 ** min(crew.size, len(crew.repairs))), Fraction(each))

    def adjust(self, states: Ints, effective: EffectiveRates) -> None:
        for row, begun in self.begun.items():
            effective.in_repair[row] = states[begun]

    def events(self, states: Ints, effective: EffectiveRates) -> Iterable[Event]:
        for row, attended in self.attended(states).items():
            begun = self.begun[row]
            yield Event((attended - states[begun]) / self.mean, {begun: states[begun] + 1})

    def settle(self, before: Ints, after: Ints) -> None:
        for row, begun in self.begun.items():
            after[begun] = np.maximum(after[begun] - self.layout.job_ended(row, before, after), 0)
