"""Sums of independent outputs, by convolution of their capacity tables.

Only one term changes at a time, so with P for probabilities and F for frequencies, P = Pa∗Pb and
F = Fa∗Pb + Pa∗Fb. The convolutions are direct, never by FFT, whose rounding error would swamp the
tails. Terms are added in turn to a dense array, whose negligible ends are dropped as it grows.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rbd_cli import limits, progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler.diagrams.layered_mdd import require_room
from rbd_cli.compiler.distribution.capacity_table import (
    ABOVE_ZERO,
    LEAVING,
    CapacityTable,
    across_gaps,
    spread,
)
from rbd_cli.compiler.distribution.levels import distinct_levels
from rbd_cli.compiler.distribution.ranges import range_cover
from rbd_cli.markov.chain import totals
from rbd_cli.model.units import SAME_LEVEL

_MOST_PRODUCTS = 40_000_000_000
_FINEST_FRACTION = 1_000_000
# Adding a shifted copy costs about as much as this many terms of a dense convolution.
_SHIFT_COST, _SHIFT_OVERHEAD = 6, 10_000
_FEW_SHIFTS = 16


class Lattice(NamedTuple):
    """A dense capacity table. Column i is for the level of `start` + i steps; the first row holds
    the probabilities, and the others the flows."""

    rows: Floats
    start: int = 0

    def trimmed(self, negligible: float) -> "Lattice":
        if min(self.rows.item(0, 0), self.rows.item(0, -1)) > negligible:
            return self
        notable = self.rows[0] > negligible
        first, stop = int(notable.argmax()), len(notable) - int(notable[::-1].argmax())
        return Lattice(self.rows[:, first:stop], self.start + first)

    def table(self, step: float) -> CapacityTable:
        levels = (self.start + np.arange(self.rows.shape[1], dtype=float)) * step
        flows = {1: None, 2: self.rows[-1]}.get(len(self.rows), self.rows[1:])
        return CapacityTable(levels, self.rows[0], flows).reached()


def common_step(terms: Sequence[Floats]) -> float | None:
    """The greatest step that divides all terms' levels, unless the sum would need too many."""
    levels = np.unique(np.concatenate(terms))
    levels = levels[int(levels[0] == 0) :]
    if not len(levels) or math.isinf(levels[-1]):
        return None
    span = sum(float(each[-1]) for each in terms)
    step = float(levels[0])
    while span / step <= limits.LEVELS:
        multiples = levels / step
        astray = np.abs(multiples - np.rint(multiples)) > SAME_LEVEL / 4 * multiples
        if not astray.any():
            return step
        parts = Fraction(float(multiples[astray][0])).limit_denominator(_FINEST_FRACTION)
        if parts.denominator == 1:
            return None
        step /= parts.denominator
    return None


def lattice_sum(
    terms: Sequence[CapacityTable], step: float, negligible: float = 0.0
) -> CapacityTable:
    """The levels that the sum reaches. Those of every term must be multiples of `step`."""
    flows = min(0 if term.flows is None else term.flows.size // len(term.levels) for term in terms)
    total = Lattice(np.eye(1 + flows, 1))
    # The terms that add least width for their number of levels go first, while the array is short.
    ordered = sorted(terms, key=lambda t: (t.levels.item(-1) - t.levels.item(0)) / len(t.levels))
    for done, term in enumerate(ordered):
        progress.report("Adding outputs", done, len(terms))
        total = add_term(total, term, step).trimmed(negligible)
    return total.table(step)


def count_up(units: list[Lattice], negligible: float) -> Lattice:
    """The sum of all-or-nothing units of one step, with crossings alone, two at a time."""

    def paired(a: Lattice, b: Lattice) -> Lattice:
        first, second = a.rows[0], b.rows[0]
        rows = [np.convolve(first, second)]
        if len(a.rows) == 2:
            rows.append(np.convolve(a.rows[1], second) + np.convolve(first, b.rows[1]))
        return Lattice(np.array(rows), a.start + b.start).trimmed(negligible)

    while len(units) > 1:
        units = [*map(paired, units[::2], units[1::2]), *units[len(units) // 2 * 2 :]]
    return units[0]


def add_term(total: Lattice, term: CapacityTable, step: float) -> Lattice:
    """The sum, with as many rows of flows as `total` has."""
    places, width = np.rint(term.levels / step).astype(np.int64), total.rows.shape[1]
    shifts: Sequence[int] = (places - places[0]).tolist()
    shifted, dense = len(shifts) * (_SHIFT_COST * width + _SHIFT_OVERHEAD), shifts[-1] * width
    require_room(min(shifted, dense), _MOST_PRODUCTS)
    if len(shifts) > _FEW_SHIFTS and 0 < dense <= shifted:
        term, shifts = _spread(term, shifts), range(shifts[-1] + 1)
    if len(total.rows) > 2:
        return Lattice(_with_all_flows(total, term, shifts), total.start)
    rows = np.zeros((len(total.rows), width + shifts[-1]))
    _convolve(rows, total.rows, shifts, term.probabilities)
    if len(rows) == 2 and term.flows is not None:
        _convolve_gaps(rows[1:], total.rows[0], shifts, term.flows[None])
    return Lattice(rows, total.start + places.item(0))


def _with_all_flows(total: Lattice, term: CapacityTable, shifts: Sequence[int]) -> Floats:
    """A jump of one side takes the sum to or from 0 only while the other gives nothing."""
    assert term.flows is not None
    chances, before = total.rows[:1].copy(), total.rows[1:]
    rows = np.zeros((6, chances.size + shifts[-1]))
    flows = rows[1:]
    np.multiply(total.rows, term.probabilities[0], out=rows[:, : chances.size])
    _convolve(rows[:2], total.rows[:2], shifts[1:], term.probabilities[1:])
    _convolve(flows[ABOVE_ZERO], across_gaps(before), shifts[1:], term.probabilities[1:])
    if not total.start and chances[0, 0]:
        flows[:, : shifts[-1] + 1] += chances[0, 0] * np.asarray(_spread(term, shifts).flows)
        chances[0, 0] = 0.0
    _convolve(flows[LEAVING, None], chances, shifts, term.flows[LEAVING])
    _convolve_gaps(flows[ABOVE_ZERO], chances[0], shifts, across_gaps(term.flows))
    return rows


def _spread(term: CapacityTable, shifts: Sequence[int]) -> CapacityTable:
    if isinstance(shifts, range):
        return term
    return spread(term, np.array(shifts), np.arange(shifts[-1] + 1.0))


def _convolve(into: Floats, rows: Floats, shifts: Sequence[int], weights: Floats) -> None:
    """Add each row, moved along by each of the ascending shifts and times its weight."""
    width = rows.shape[1]
    if isinstance(shifts, range):
        for row, part in zip(rows, into[:, shifts[0] :], strict=True):
            if len(used := np.flatnonzero(row)):
                sums = np.convolve(row[used[0] : used[-1] + 1], weights)
                part[used[0] :][: len(sums)] += sums
        return
    for shift, weight in zip(shifts, weights.tolist(), strict=True):
        part = into[:, shift : shift + width]
        part += weight * rows


def _convolve_gaps(into: Floats, chances: Floats, shifts: Sequence[int], across: Floats) -> None:
    """The same for frequencies that hold over each gap between shifts. Gaps are often alike."""
    if isinstance(shifts, range):
        for row in range(len(across)):
            _convolve(into[row : row + 1], chances[None], shifts[1:], across[row, 1:])
        return
    by_width: dict[int, list[int]] = {}
    for gap, (low, high) in enumerate(pairwise(shifts), start=1):
        if high > low:
            by_width.setdefault(high - low, []).append(gap)
    for width, gaps in by_width.items():
        window, starts = _window_sums(chances, width)[None], [shifts[gap - 1] + 1 for gap in gaps]
        for row in range(len(across)):
            _convolve(into[row : row + 1], window, starts, across[row].take(gaps))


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


def sum_of_pair(a: CapacityTable, b: CapacityTable) -> CapacityTable:
    """The sum with its crossings alone, for levels that share no step: every pair is formed."""
    levels, index = distinct_levels(np.add.outer(a.levels, b.levels))
    size = len(levels)
    probabilities = totals(index.ravel(), np.outer(a.probabilities, b.probabilities).ravel(), size)
    if a.crossings is None or b.crossings is None:
        return CapacityTable(levels, probabilities, None).reached()
    crossings = np.zeros(size)
    for falls, other, place in ((a.crossings, b, index + 1), (b.crossings, a, index.T + 1)):
        weights = np.outer(falls[1:], other.probabilities).ravel()
        crossings += range_cover(weights, place[:-1].ravel(), place[1:].ravel(), size)
    return CapacityTable(levels, probabilities, crossings).reached()
