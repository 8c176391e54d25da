"""A load or a forecast series, repeated without end. A *position* is a time on the series."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.model.load import years_in
from rbd_cli.model.series import Series
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.simulation.streams import keys_of, uniform
from rbd_cli.simulation.timeline import WEEK, Frame, ticks

_LONGEST_WINDOW = 512


class Cycle:
    """With `sign` −1, `extreme` looks for the lowest value instead of the highest."""

    def __init__(self, series: Series, scale: float = 1.0, sign: int = 1) -> None:
        self.values, self.sign = series.values * scale, sign
        self.step = ticks(series.step)
        self.length = len(self.values) * self.step
        self.year = self.length if years_in(series) == 1 else ticks(HOURS_PER_YEAR)
        self.bound = sign * float((sign * self.values).max())

    def at(self, positions: Ints) -> Floats:
        return self.values[positions // self.step % len(self.values)]

    def extreme(self, begins: Ints, ends: Ints) -> Floats:
        """The highest value from each position up to another; over a long time, a bound on it."""
        size = len(self.values)
        firsts, lasts = begins // self.step, (ends - 1) // self.step
        level = np.minimum(np.frexp(lasts - firsts + 1)[1] - 1, len(self._windows) - 1)
        rows = level * np.int64(size)
        # Two windows of a power of two, one from each end, cover the range between them.
        head = self._windows.take(rows + firsts % size)
        tail = self._windows.take(rows + (lasts + 1 - (1 << level)) % size)
        extremes: Floats = self.sign * np.maximum(head, tail)
        return extremes

    @cached_property
    def _windows(self) -> Floats:
        """Row k holds the highest of the 2ᵏ values from each; the last row, the highest of all."""
        rows = [self.sign * self.values]
        while (width := 1 << len(rows) - 1) < _LONGEST_WINDOW:
            rows.append(np.maximum(rows[-1], np.roll(rows[-1], -width)))
        rows[-1][:] = self.sign * self.bound
        return np.array(rows)


def shifts(frame: Frame, cycles: Sequence[Cycle]) -> Ints:
    """For each replication, what to add to a time to get its position on series read together.

    A mission starts with the series. In the long run, a series of one year begins a week in, where
    counting usually does; any other is met at a random point, so that all of it weighs the same.
    A plant with a calendar keeps its series in step with that.
    """
    if frame.layout.from_new:
        return -frame.starts
    if frame.layout.passes:
        return frame.positions % (frame.layout.passes.scatter or frame.layout.year) - frame.starts
    if all(cycle.length == frame.layout.year for cycle in cycles):
        return frame.layout.year - WEEK - frame.starts
    draws = uniform(frame.streams(keys_of([("calendar",)])))[:, 0]
    return (draws * max(cycle.length for cycle in cycles)).astype(np.int64) - frame.starts
