"""Independent missions from new, and what each shows of a plant's blocks at given times."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.errors import LimitError
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.simulation.equipment import Equipment
from rbd_cli.simulation.job import MOST_EVENTS
from rbd_cli.simulation.timeline import TICKS, Frame, Layout, Trace, ticks

LONGEST_YEARS = 10_000

_BATCH_EVENTS = 1_000_000
# So many ticks leave room in an integer for what a fleet packs beside them.
_BATCH_TICKS = 1 << 60


class Seen(NamedTuple):
    """A block's `outputs` and its hours of `downtime` so far, a row for each mission and a column
    for each time. `lives` are the hours to each first outage, infinite if there was none."""

    outputs: Floats
    downtime: Floats
    lives: Floats


class Missions:
    """A mission has the same random numbers however long it is, and in whichever batch."""

    def __init__(self, plant: Plant, roots: Sequence[str], seed: int) -> None:
        self.equipment, self.seed = Equipment(plant, roots, from_new=True), seed
        self._components = len(plant.components_in(*roots))

    @property
    def longest(self) -> float:
        """The hours that one mission may last."""
        pace = max(self.equipment.events_per_hour, 1e-300)
        return min(LONGEST_YEARS * HOURS_PER_YEAR, MOST_EVENTS / pace)

    def require_room(self, hours: float) -> None:
        if hours > self.longest:
            raise LimitError(
                f"this has to be simulated, which can follow it for {self.longest:,.0f} h at most. "
                "Ask for earlier times."
            )

    def batch_size(self, hours: float, columns: int = 1) -> int:
        """How many missions of this length to run at once, if each is looked at so many times."""
        work = 4 + self._components + columns + self.equipment.events_per_hour * hours
        return max(1, min(int(_BATCH_EVENTS / work), _BATCH_TICKS // (ticks(hours) + 2)))

    def seen(self, hours: Floats, first: int, count: int) -> dict[str, Seen]:
        """What the missions numbered from `first` show of each root."""
        pieces = list(self._pieces(hours, first, count))
        return {
            root: Seen(*map(np.concatenate, zip(*(each[root] for each in pieces), strict=True)))
            for root in self.equipment.roots
        }

    def _pieces(self, hours: Floats, first: int, count: int) -> Iterator[dict[str, Seen]]:
        # An event that is still due at the end is put in the last tick, which is never looked at.
        span, size = ticks(float(hours.max())) + 2, self.batch_size(float(hours.max()), len(hours))
        for done in range(0, count, size):
            layout = Layout(0, span, span, from_new=True)
            frame = Frame(layout, self.seed, first + done, min(size, count - done))
            traces = self.equipment.history(frame).outputs
            yield {root: _seen(traces[root], frame, hours) for root in self.equipment.roots}


def _seen(trace: Trace, frame: Frame, hours: Floats) -> Seen:
    # The first column is for the start of the mission.
    times = frame.starts[:, None] + np.rint(np.append(0.0, hours) * TICKS).astype(np.int64)
    steps = trace.times.searchsorted(times, side="right") - 1
    down = trace.values == 0
    before = np.append(0, np.cumsum(np.diff(trace.times) * down[:-1]))
    downtime = before[steps] + (times - trace.times[steps]) * down[steps]
    stops = np.flatnonzero(down)
    onsets = np.append(trace.times[stops], frame.end)[stops.searchsorted(steps[:, 0])]
    lives = np.maximum(onsets - frame.starts, 0)
    return Seen(
        trace.values[steps[:, 1:]],
        (downtime[:, 1:] - downtime[:, :1]) / TICKS,
        np.where(lives < frame.layout.length - 1, lives / TICKS, np.inf),
    )
