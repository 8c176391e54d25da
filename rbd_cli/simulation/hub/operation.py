"""A hub through time, all the replications of a batch in lockstep.

Each step lasts until equipment changes, a series or the weather steps, or a store becomes full or
empty; within it every flow is constant. While the stores are full, a replication leaps to the next
interval in which it could be short, so most hours are never looked at. Where many must be, and
they repeat, `tabulated` is quicker.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.model.hub import Hub
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.simulation.equipment import History
from rbd_cli.simulation.hub.dispatch import Dispatcher
from rbd_cli.simulation.hub.inputs import Inputs, Intervals
from rbd_cli.simulation.hub.stores import Flows, Stores
from rbd_cli.simulation.hub.tabulated import Tabulated, Walked
from rbd_cli.simulation.timeline import TICKS, Frame, ticks


class Step(NamedTuple):
    """One step of each replication in `rows`, within the interval that `within` gives.

    `onsets` marks the loads that became short with it; `before` and `after` are the stores' levels.
    """

    rows: Ints
    within: Ints
    hours: Floats
    shortfalls: Floats
    onsets: Flags
    flows: Flows
    before: Floats
    after: Floats


class Operation:
    def __init__(self, hub: Hub) -> None:
        self.hub = hub
        self.dispatcher = Dispatcher(hub)
        self.inputs = Inputs(hub)
        self.stores = Stores(hub, self.dispatcher)
        self.tabulated = Tabulated(self.inputs, self.stores)
        self.year = self.inputs.cycles[0].year if self.inputs.cycles else ticks(HOURS_PER_YEAR)

    def run(self, frame: Frame, history: History) -> tuple[Intervals, Iterator[Step] | Walked]:
        intervals = self.inputs.intervals(frame, history)
        at_risk = self.inputs.at_risk(frame, intervals, self.dispatcher)
        walked = self.tabulated.walked(frame, intervals, at_risk)
        return intervals, walked or self._steps(frame, intervals, np.append(at_risk, True))

    def _steps(self, frame: Frame, intervals: Intervals, at_risk: Flags) -> Iterator[Step]:
        times, stores = intervals.times, self.stores
        stops = np.flatnonzero(at_risk)
        rows, now = np.arange(frame.count), frame.starts.copy()
        within = times.searchsorted(now)
        levels = stores.energy.repeat(frame.count, axis=1)
        was_short = np.zeros((len(self.hub.loads), frame.count), bool)
        while True:
            resting = np.flatnonzero(~at_risk[within] & (levels == stores.energy).all(axis=0))
            within[resting] = later = stops[stops.searchsorted(within[resting])]
            now[resting], was_short[:, resting] = times[later], False
            going = np.flatnonzero(now < (rows + 1) * frame.layout.length)
            if not len(going):
                return
            if len(going) < len(rows):
                rows, now, within = rows[going], now[going], within[going]
                levels, was_short = levels.take(going, axis=1), was_short.take(going, axis=1)
            positions = now + intervals.shifts[rows]
            limits, demands = self.inputs.at(
                intervals.limits.take(within, axis=1), positions, intervals.streams[rows]
            )
            working = intervals.working.take(within, axis=1)
            flows = stores.flows(self.dispatcher.room(limits), demands, levels, working)
            charging = (stores.charges & working & (levels < stores.energy)).any(axis=0)
            ends = times[within + 1]
            lengths = self._steady_for(ends - now, positions, at_risk[within] | charging)
            lengths, after = self._moved(levels, flows.rising, lengths)
            shortfalls = demands - flows.served
            short = shortfalls > 0
            onsets = short & ~was_short
            yield Step(rows, within, lengths / TICKS, shortfalls, onsets, flows, levels, after)
            now, levels, was_short = now + lengths, after, short
            within = within + (now == ends)

    def _steady_for(self, lengths: Ints, positions: Ints, hourly: Flags) -> Ints:
        """Cut short at the next step of the weather or the demands, where those matter."""
        for step in self.inputs.steps:
            lengths = np.where(hourly, np.minimum(lengths, step - positions % step), lengths)
        return lengths

    def _moved(self, levels: Floats, rising: Floats, lengths: Ints) -> tuple[Ints, Floats]:
        """The lengths cut short where a store reaches a bound, and the levels after them."""
        if not len(levels):
            return lengths, levels
        due = self.stores.hours_to_bound(levels, rising) * TICKS
        lengths = np.minimum(np.maximum(np.rint(due.min(axis=0)), 1), lengths).astype(np.int64)
        after = levels + rising * (lengths / TICKS)
        return lengths, np.where(due <= lengths + 0.5, self.stores.energy * (rising > 0), after)
