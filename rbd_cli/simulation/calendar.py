"""The calendar in a simulation: where in it each replication falls, and its windows as traces."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from rbd_cli.model.calendar import Window
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.simulation.cycle import Cycle
from rbd_cli.simulation.timeline import TICKS, Frame, Passes, Trace, last_at_each, ticks

_MILLISECONDS = 3_600_000

LONGEST_CYCLE = 1e8
"""Hours. Periods that have no shorter common cycle have met at all phases within these."""


def periods_of(plant: Plant, names: Iterable[str], windows: Iterable[Window]) -> set[float]:
    """Those of some components' tests, and of some windows."""
    tests = (plant.proof_tests[name] for name in names if name in plant.proof_tests)
    of_tests = {test.full_every if test.shares[2] else test.every for test in tests}
    return of_tests | {window.every for window in windows}


def common_cycle(periods: Iterable[float]) -> float:
    whole = math.lcm(*(max(1, round(hours * _MILLISECONDS)) for hours in periods))
    return min(whole, LONGEST_CYCLE * _MILLISECONDS) / _MILLISECONDS


def passes_of(plant: Plant, cycles: Sequence[Cycle], year: int) -> Passes | None:
    """A series of about a whole number of years meets the calendar anew after just so many."""
    if not (periods := periods_of(plant, plant.proof_tests, plant.windows)):
        return None
    series = max((cycle.length for cycle in cycles), default=year)
    years = series / ticks(HOURS_PER_YEAR)
    about_whole = round(years) and abs(years / round(years) - 1) <= 24.001 / HOURS_PER_YEAR
    stride = round(years) * HOURS_PER_YEAR if about_whole else series / TICKS
    count = max(1, round(common_cycle([stride, *periods]) / stride))
    return Passes(stride, count, 0 if all(each.length == year for each in cycles) else series)


def window_trace(frame: Frame, window: Window) -> Trace:
    """0 while it lasts, and else infinite."""
    length, origins = frame.layout.length, frame.origins[:, None]
    turns = np.floor((origins - window.start) / window.every)
    if frame.layout.from_new:
        turns = np.maximum(turns, 0)
    turns = turns + np.arange(math.ceil(length / TICKS / window.every) + 1)
    begins = window.start + window.every * turns
    edges = np.stack([begins, begins + window.duration], axis=2).reshape(frame.count, -1)
    within = np.clip(np.rint((edges - origins) * TICKS), 0, length).astype(np.int64)
    within = np.maximum.accumulate(np.insert(within, 0, 0, axis=1), axis=1)
    values = np.broadcast_to(np.resize([math.inf, 0.0], within.shape[1]), within.shape)
    times, values = (frame.starts[:, None] + within)[within < length], values[within < length]
    lasting = last_at_each(times, frame.end)
    return Trace(times[lasting], values[lasting]).changes()
