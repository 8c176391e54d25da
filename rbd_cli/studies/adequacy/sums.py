"""Outage tables, and the table of a sum of independent outputs.

Only one term changes at a time, so with P for probabilities and F for the frequency of falling
through a level, P = Pa∗Pb and F = Fa∗Pb + Pa∗Fb. Only non-negative terms are added. A fleet is
added one term at a time to a dense array, whose negligible ends are dropped as it grows: that keeps
the array a few dozen standard deviations wide, and keeps denormal numbers out.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.distribution.capacity_table import STOPS, CapacityTable
from rbd_cli.compiler.distribution.levels import distinct_levels
from rbd_cli.compiler.distribution.ranges import range_cover
from rbd_cli.markov.chain import totals

NEGLIGIBLE = 1e-100


class Outages(NamedTuple):
    """Output levels, ascending, with their probabilities.

    `crossings[i]` is how often, per hour, output falls from level i or above to below it.
    """

    levels: Floats
    probabilities: Floats
    crossings: Floats | None

    def only(self, kept: Ints | slice) -> "Outages":
        crossings = None if self.crossings is None else self.crossings[kept]
        return Outages(self.levels[kept], self.probabilities[kept], crossings)

    def reached(self) -> "Outages":
        if self.probabilities.all():
            return self
        return self.only(np.flatnonzero(self.probabilities))


class _Dense(NamedTuple):
    """Entry i is for the level `start` + i of a lattice."""

    start: int
    probabilities: Floats
    crossings: Floats | None

    def trimmed(self) -> "_Dense":
        if min(self.probabilities.item(0), self.probabilities.item(-1)) > NEGLIGIBLE:
            return self
        notable = self.probabilities > NEGLIGIBLE
        kept = slice(int(notable.argmax()), len(notable) - int(notable[::-1].argmax()))
        crossings = None if self.crossings is None else self.crossings[kept]
        return _Dense(self.start + kept.start, self.probabilities[kept], crossings)

    def outages(self, step: float) -> Outages:
        levels = (self.start + np.arange(len(self.probabilities), dtype=float)) * step
        return Outages(levels, self.probabilities, self.crossings).reached()


def terms_of(profiles: Sequence[CapacityTable]) -> list[Outages]:
    """All-or-nothing units of one capacity become one term, which counts how many are up."""
    timed = all(profile.flows is not None for profile in profiles)
    terms, by_capacity = [], dict[float, list[_Dense]]()
    for profile in profiles:
        levels, probabilities, flows = profile
        if len(levels) == 2:
            # With one gap, the frequency of crossing it is that of falling to 0.
            unit = _Dense(0, probabilities, flows[STOPS] if timed and flows is not None else None)
            by_capacity.setdefault(levels.item(1), []).append(unit)
        else:
            crossings = profile.crossings if timed else None
            terms.append(Outages(levels, probabilities, crossings).reached())
    for capacity, units in by_capacity.items():
        while len(units) > 1:
            units = [*map(_convolved, units[::2], units[1::2]), *units[len(units) // 2 * 2 :]]
        terms.append(units[0].outages(capacity))
    return terms


def _convolved(a: _Dense, b: _Dense) -> _Dense:
    crossings = None
    if a.crossings is not None and b.crossings is not None:
        crossings = np.convolve(a.crossings, b.probabilities)
        crossings += np.convolve(a.probabilities, b.crossings)
    probabilities = np.convolve(a.probabilities, b.probabilities)
    return _Dense(a.start + b.start, probabilities, crossings).trimmed()


def sum_on_lattice(terms: Sequence[Outages], step: float) -> Outages:
    """Every level must be a multiple of `step`."""
    timed = all(term.crossings is not None for term in terms)
    total = _Dense(0, np.ones(1), np.zeros(1) if timed else None)
    # The terms that add least width for their number of levels go first, while the array is short.
    ordered = sorted(terms, key=lambda t: (t.levels[-1] - t.levels[0]) / len(t.levels))
    for done, term in enumerate(ordered):
        progress.report("Adding outputs", done, len(terms))
        places = [round(level / step) for level in term.levels.tolist()]
        total = _with_term(total, term, places).trimmed()
    return total.outages(step)


def _with_term(total: _Dense, term: Outages, places: list[int]) -> _Dense:
    start, shifts = total.start + places[0], [place - places[0] for place in places]
    probabilities = _shifted_sum(total.probabilities, shifts, term.probabilities)
    if total.crossings is None or term.crossings is None:
        return _Dense(start, probabilities, None)
    crossings = _shifted_sum(total.crossings, shifts, term.probabilities)
    # The term's own F is constant over each gap between its levels, and gaps are often alike.
    by_width: dict[int, list[int]] = {}
    for gap, (low, high) in enumerate(pairwise(shifts)):
        if high > low:
            by_width.setdefault(high - low, []).append(gap)
    for width, gaps in by_width.items():
        window = _window_sums(total.probabilities, width)
        falls = _shifted_sum(window, [shifts[gap] for gap in gaps], term.crossings[1:][gaps])
        crossings[1 : 1 + len(falls)] += falls
    return _Dense(start, probabilities, crossings)


def _shifted_sum(values: Floats, shifts: list[int], weights: Floats) -> Floats:
    size = len(values)
    total = np.zeros(size + shifts[-1])
    for shift, weight in zip(shifts, weights.tolist(), strict=True):
        part = total[shift : shift + size]
        part += weight * values
    return total


def _window_sums(values: Floats, width: int) -> Floats:
    """The convolution with `width` ones, by doubling: a running sum would have to subtract."""
    sums, spare = np.zeros((2, len(values) + width - 1))
    sums[: len(values)] = values
    covered = 1
    for bit in f"{width:b}"[1:]:
        spare[:covered] = sums[:covered]
        np.add(sums[covered:], sums[:-covered], out=spare[covered:])
        sums, spare, covered = spare, sums, 2 * covered
        if bit == "1":
            sums[covered : covered + len(values)] += values
            covered += 1
    return sums


def sum_of_pair(a: Outages, b: Outages) -> Outages:
    """For levels that share no step: every pair of levels is formed."""
    levels, index = distinct_levels(np.add.outer(a.levels, b.levels))
    size = len(levels)
    chances = np.outer(a.probabilities, b.probabilities)
    probabilities = totals(index.ravel(), chances.ravel(), size)
    if a.crossings is None or b.crossings is None:
        return Outages(levels, probabilities, None).reached()
    crossings = np.zeros(size)
    for falls, other, place in ((a.crossings, b, index + 1), (b.crossings, a, index.T + 1)):
        weights = np.outer(falls[1:], other.probabilities).ravel()
        crossings += range_cover(weights, place[:-1].ravel(), place[1:].ravel(), size)
    return Outages(levels, probabilities, crossings).reached()
