"""A long sum of independent outputs, of which only the two ends and the mean are kept.

The chances of giving nothing and of giving all are products, and means add. Four levels hold all
three: 0, the top, and the least and the greatest output between them. Full, derated, down and the
mean output are then exact for whatever is linear in the sum, however many levels the sum has.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.blocks.gates import Gate
from rbd_cli.compiler.combine.convolution import common_step
from rbd_cli.compiler.combine.grid import most_sums
from rbd_cli.compiler.diagrams.layered_mdd import LayeredMdd
from rbd_cli.compiler.distribution.reduced_chain import MultiState, ReducedChain
from rbd_cli.model.units import SAME_LEVEL

_MANY_CELLS = 1_000_000


class MeanSum(LayeredMdd):
    """It serves as a layered MDD does, but has no tables and gives no frequencies. `terms` has the
    levels of each input."""

    terms: Sequence[Floats]

    def reduced(self, inputs: Sequence[ReducedChain], *, frequencies: bool) -> MultiState:
        chances = self.probabilities([part.probabilities[:, None] for part in inputs])
        return MultiState(self.levels, chances[:, 0], None)

    def probabilities(self, inputs: Sequence[Floats]) -> Floats:
        moments: _Moments = self.paths(inputs)
        return moments.probabilities

    def paths(self, inputs: Sequence[Floats], negligible: float = 0.0) -> Any:
        each = [
            (given[0] * (not own[0]), given[-1], given[:-1].sum(axis=0), (own[-1] - own) @ given)
            for own, given in zip(self.terms, inputs, strict=True)
        ]
        cases = max(given.shape[1] for given in inputs)
        columns = ([np.broadcast_to(x, cases) for x in one] for one in zip(*each, strict=True))
        return _Moments(self, *map(np.array, columns))


class _Moments(NamedTuple):
    """By term and case: the chances of nothing, all and less than all, and the mean shortfall."""

    total: MeanSum
    none: Floats
    full: Floats
    short: Floats
    lack: Floats

    @property
    def probabilities(self) -> Floats:
        _, low, high, top = self.total.levels
        none, short = self.none.prod(axis=0), (_before(self.full) * self.short).sum(axis=0)
        between = np.maximum(short - none, 0.0)
        lower = (self.lack.sum(axis=0) - none * top - between * (top - high)) / (high - low)
        lower = np.clip(lower, 0.0, between)
        return np.array([none, lower, between - lower, self.full.prod(axis=0)])

    def back(self, values: Floats) -> list[tuple[Floats, Floats]]:
        """As `Paths.back`. Over the sum's true levels, the values are a line with a step at each
        end."""
        _, low, high, top = self.total.levels
        slope = (values[1] - values[2]) / (high - low)
        at_zero, at_top = values[0] - values[1] - slope * low, values[2] - values[3]
        at_top = at_top - slope * (top - high)
        full, full_after = _before(self.full), _before(self.full[::-1])[::-1]
        none = _before(self.none) * _before(self.none[::-1])[::-1]
        short = _sums_before(full * self.short)
        short += full * _any_after(self.short, self.full)
        lack = _sums_before(self.lack) + _sums_before(self.lack[::-1])[::-1]
        lasts = values[3] + at_top * short + slope * lack
        found = []
        for term, own in enumerate(self.total.terms):
            excess = np.outer(own[-1] - own, slope)
            excess[:-1] += at_top * full[term] * full_after[term]
            ending = at_zero * none[term] * (not own[0])
            if len(own) == 1:
                found.append((lasts[term] + ending, excess))
                continue
            excess[0] += ending
            found.append((lasts[term], excess))
        return found


def _before(factors: Floats) -> Floats:
    """The product of the rows before each."""
    return np.vstack([np.ones_like(factors[:1]), factors[:-1]]).cumprod(axis=0, dtype=float)


def _sums_before(terms: Floats) -> Floats:
    return np.cumsum(np.vstack([np.zeros_like(terms[:1]), terms[:-1]]), axis=0)


def _any_after(short: Floats, full: Floats) -> Floats:
    """The chance that some term after each is short."""
    return _sums_before(_before(full[::-1]) * short[::-1])[::-1]


def mean_sum(gate: Gate, levels: Mapping[str, Floats], kept: Collection[str]) -> MeanSum | None:
    """If the gate is a sum that no cap binds, and is long or has a member that is `kept` so."""
    terms = [levels[member] for member in gate.members]
    top = math.fsum(each[-1] for each in terms)
    if gate.kind != "parallel" or math.isinf(top) or top * (1 - SAME_LEVEL) > gate.capacity:
        return None
    if not any(member in kept for member in gate.members):
        most = _MANY_CELLS / sum(map(len, terms))
        if most_sums(terms) < most or top / (common_step(terms) or top / most / 2) < most:
            return None
    varying = [each for each in terms if len(each) > 1]
    low = min(each[each > 0][0] for each in terms if each[-1])
    high = top - min((each[-1] - each[-2] for each in varying), default=top)
    if high <= low:
        return None
    found = MeanSum(gate.members, (), np.array([0.0, low, high, top]))
    found.terms = terms
    return found


def is_linear(gate: Gate, levels: Mapping[str, Floats], kept: Collection[str]) -> bool:
    """Whether the gate's own ends and mean follow from those of the members that are `kept` so:
    it scales one by a resource, or passes one on whole or not at all."""
    inputs = [member for member in gate.members if member in kept]
    if gate.kind == "product" or len(inputs) > 1 or gate.kind != "series":
        return gate.kind == "product"
    others = (levels[member] for member in gate.members if member not in kept)
    narrowest = min([gate.capacity, *(each[each > 0].min(initial=math.inf) for each in others)])
    return bool(levels[inputs[0]][-1] * (1 - SAME_LEVEL) <= narrowest)
