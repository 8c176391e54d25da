"""The loop that takes a hub's stores through time, reading every flow from a table.

Numba may compile it (`simulation.jit`), so its tables are flat and it allocates nothing.
"""

from collections.abc import Sequence
from typing import NamedTuple

from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.simulation.jit import inner

# A store's state. Those of all the stores are the digits of one number in base 3.
_EMPTY, _BETWEEN, _FULL = range(3)


class Route(NamedTuple):
    """For each interval: its ticks, whether it begins a replication or could be short, the first
    row of its equipment's state in the table, and its first piece with the ticks left of that.

    `durations` has the ticks of each piece of the period.
    """

    lengths: Ints
    fresh: Flags
    at_risk: Flags
    pages: Ints
    pieces: Ints
    remaining: Ints
    durations: Ints


class Table(NamedTuple):
    """A row for each state of the equipment, piece of the period, and state of the stores.

    A row has each store's rise in a tick and the power drawn from it, each load's shortfall, and a
    bit for each load that is short.
    """

    rising: Floats
    drawn: Floats
    shortfalls: Floats
    short: Ints


class Record(NamedTuple):
    """What a walk writes. All start at 0.

    `sums` has three for each store (energy given, energy lacking, time empty) and then three for
    each load (time short, energy unserved, onsets), over the ticks of the present interval.
    `spells` are the ticks since each store was full or empty, and `longest` the most of those.
    `totals` and `ends` keep the sums and the levels at the end of each interval, and the two marks
    keep them at the end of the last period.
    """

    levels: Floats
    sums: Floats
    spells: Floats
    longest: Floats
    totals: Floats
    ends: Floats
    marked_levels: Floats
    marked_sums: Floats


def walk(route: Route, table: Table, energy: Sequence[float], period: int, record: Record) -> None:
    """Step through every interval, from stores that are full at the start of each replication."""
    all_full = 3 ** len(energy) - 1
    state = short = 0
    for interval in range(len(route.lengths)):
        if route.fresh[interval]:
            state, short = all_full, 0
            for store in range(len(energy)):
                record.levels[store], record.spells[store] = energy[store], 0.0
        left, page = route.lengths[interval], route.pages[interval]
        piece, remaining = route.pieces[interval], route.remaining[interval]
        marked_short = -1
        while left:
            if state == all_full and not route.at_risk[interval]:
                short = 0
                break
            row = page + piece * (all_full + 1) + state
            length = _until_a_bound(table, row, min(left, remaining), energy, record.levels)
            state = _move_stores(table, row, length, energy, record)
            if table.short[row]:
                _count_losses(table, row, length, short, 3 * len(energy), record.sums)
            short, left, remaining = table.short[row], left - length, remaining - length
            if not remaining:
                piece += 1
                if piece == len(route.durations):
                    left -= _leap(left // period if short == marked_short else 0, period, record)
                    piece, marked_short = 0, short
                remaining = route.durations[piece]
        _close(interval, record)


@inner
def _until_a_bound(
    table: Table, row: int, length: int, energy: Sequence[float], levels: Floats
) -> int:
    """The length of a step, cut short where a store becomes full or empty."""
    for store in range(len(energy)):
        rate, level = table.rising[row * len(energy) + store], levels[store]
        reach = level + rate * length
        if reach < 0 or reach > energy[store]:
            gap = energy[store] - level if rate > 0 else -level
            length = max(1, int(min(gap / rate + 0.5, length)))
    return length


@inner
def _move_stores(
    table: Table, row: int, length: int, energy: Sequence[float], record: Record
) -> int:
    """Move the levels on by a step, and return the stores' new state."""
    state = 0
    for store in range(len(energy)):
        cell, level, most = row * len(energy) + store, record.levels[store], energy[store]
        rate = table.rising[cell]
        # A bound that is less than half a tick away is reached.
        reach = level + rate * (length + 0.5)
        if 0 < reach < most:
            after, state = level + rate * length, 3 * state + _BETWEEN
            record.spells[store] += length
        else:
            after = most if reach > 0 else 0.0
            state = 3 * state + (_FULL if after == most else _EMPTY)
            if after != level:
                record.longest[store] = max(record.longest[store], record.spells[store] + length)
                record.spells[store] = 0.0
            elif not after:
                record.sums[3 * store + 2] += length
        record.levels[store] = after
        record.sums[3 * store] += length * table.drawn[cell]
        record.sums[3 * store + 1] += length * (most - (level + after) / 2)
    return state


@inner
def _count_losses(
    table: Table, row: int, length: int, was_short: int, first: int, sums: Floats
) -> None:
    loads = (len(sums) - first) // 3
    for load in range(loads):
        if table.short[row] >> load & 1:
            sums[first + 3 * load] += length
            sums[first + 3 * load + 1] += length * table.shortfalls[row * loads + load]
            sums[first + 3 * load + 2] += ~was_short >> load & 1


@inner
def _leap(periods: int, period: int, record: Record) -> int:
    """Leap over some periods if they would repeat the last one, and return the ticks leapt.

    They would if it left every level just as it found it, as it does once stores fill every day.
    """
    for store in range(len(record.levels)):
        if record.levels[store] != record.marked_levels[store]:
            periods = 0
        record.marked_levels[store] = record.levels[store]
    for store in range(len(record.levels)):
        if record.spells[store] >= period:
            record.spells[store] += periods * period
    for cell in range(len(record.sums)):
        record.sums[cell] += periods * (record.sums[cell] - record.marked_sums[cell])
        record.marked_sums[cell] = record.sums[cell]
    return periods * period


@inner
def _close(interval: int, record: Record) -> None:
    for cell in range(len(record.sums)):
        record.totals[interval * len(record.sums) + cell] = record.sums[cell]
        record.sums[cell] = 0.0
    for store in range(len(record.levels)):
        record.ends[interval * len(record.levels) + store] = record.levels[store]
        record.longest[store] = max(record.longest[store], record.spells[store])
