"""Sums of independent outputs whose levels are all multiples of one step, by convolution.

The convolutions are direct, never by FFT, whose rounding error would swamp the tails.
"""

import heapq
import math
from collections.abc import Sequence
from fractions import Fraction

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
from rbd_cli.model.units import SAME_LEVEL

_MOST_PRODUCTS = 40_000_000_000
_FINEST_FRACTION = 1_000_000
# Adding a shifted copy costs about as much as this many terms of a dense convolution.
_SHIFT_COST, _SHIFT_OVERHEAD = 6, 10_000


def common_step(profiles: Sequence[CapacityTable]) -> float | None:
    """The greatest step that divides every level, unless the sum would need too many steps."""
    levels = np.unique(np.concatenate([profile.levels[1:] for profile in profiles]))
    if not len(levels) or math.isinf(levels[-1]):
        return None
    span = sum(float(profile.levels[-1]) for profile in profiles)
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


def lattice_sum(profiles: Sequence[CapacityTable], step: float) -> CapacityTable:
    """Add the two shortest until one is left, which keeps the convolutions short."""
    dense = (on_lattice(profile, step) for profile in profiles)
    waiting = [(len(profile.levels), number, profile) for number, profile in enumerate(dense)]
    heapq.heapify(waiting)
    while len(waiting) > 1:
        progress.report("Adding outputs", len(profiles) - len(waiting), len(profiles))
        (first, number, a), (second, _, b) = heapq.heappop(waiting), heapq.heappop(waiting)
        heapq.heappush(waiting, (first + second, number, added(a, b, step)))
    return without_unreached(waiting[0][2])


def on_lattice(profile: CapacityTable, step: float) -> CapacityTable:
    places = np.rint(profile.levels / step).astype(np.int64)
    return spread(profile, places, np.arange(places[-1] + 1) * step)


def added(a: CapacityTable, b: CapacityTable, step: float) -> CapacityTable:
    """The sum of two independent outputs that are on the lattice."""
    probabilities = convolved(a.probabilities, b.probabilities)
    levels = np.arange(len(probabilities), dtype=float) * step
    if a.flows is None or b.flows is None:
        return CapacityTable(levels, probabilities, None)
    return CapacityTable(
        levels, probabilities, sum_frequencies(a.flows, b) + sum_frequencies(b.flows, a)
    )


def sum_frequencies(flows: Floats, other: CapacityTable) -> Floats:
    """One member's jumps, as jumps of the sum. They touch 0 only while the other gives nothing."""
    felt = np.zeros((5, flows.shape[1] + len(other.levels) - 1))
    felt[:, : flows.shape[1]] = flows * other.probabilities[0]
    lifts = other.probabilities.copy()
    lifts[0] = 0.0
    felt[LEAVING] += convolved(flows[LEAVING], lifts)
    felt[ABOVE_ZERO] += [convolved(across, lifts) for across in across_gaps(flows)]
    return felt


def without_unreached(profile: CapacityTable) -> CapacityTable:
    kept = profile.probabilities > 0
    kept[0] = True
    flows = None if profile.flows is None else profile.flows[:, kept]
    return CapacityTable(profile.levels[kept], profile.probabilities[kept], flows)


def convolved(a: Floats, b: Floats) -> Floats:
    """The full convolution, skipping zeros: the tails that have underflowed, or a sparse side."""
    result = np.zeros(len(a) + len(b) - 1)
    (few, these), (many, those) = sorted(
        ((np.flatnonzero(x), x) for x in (a, b)), key=lambda p: len(p[0])
    )
    if not len(few):
        return result
    those = those[many[0] : many[-1] + 1]
    shifted = len(few) * (_SHIFT_COST * len(those) + _SHIFT_OVERHEAD)
    dense = int(few[-1] - few[0] + 1) * len(those)
    require_room(min(shifted, dense), _MOST_PRODUCTS)
    if dense <= shifted:
        inner = np.convolve(these[few[0] : few[-1] + 1], those)
        result[few[0] + many[0] :][: len(inner)] = inner
    else:
        for place in few.tolist():
            result[place + many[0] :][: len(those)] += these[place] * those
    return result
