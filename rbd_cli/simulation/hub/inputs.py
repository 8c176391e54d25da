"""What a hub has to work with over time: its equipment's state, the weather and the demands."""

from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.model.hub import Hub
from rbd_cli.model.series import Series
from rbd_cli.simulation.cycle import Cycle, shifts
from rbd_cli.simulation.equipment import History
from rbd_cli.simulation.hub.dispatch import PLENTY, Dispatcher
from rbd_cli.simulation.laws import normal
from rbd_cli.simulation.streams import Streams, keys_of, uniform
from rbd_cli.simulation.timeline import TICKS, Frame, merged


class Intervals(NamedTuple):
    """Times within one slot in which no equipment changes, from each of `times` to the next.

    `limits` has a row for each supply and then each converter, `working` for each store, and
    `active` for each hazard. `shifts` and `streams` have a row for each replication.
    """

    times: Ints
    limits: Floats
    working: Flags
    active: Flags
    shifts: Ints
    streams: Streams


class Inputs:
    def __init__(self, hub: Hub) -> None:
        self.hub = hub
        self.profiles = {
            row: Cycle(supply.profile, sign=-1)
            for row, supply in enumerate(hub.supplies)
            if isinstance(supply.profile, Series)
        }
        self.demands = {
            row: Cycle(load.demand)
            for row, load in enumerate(hub.loads)
            if isinstance(load.demand, Series)
        }
        self.cycles = [*self.demands.values(), *self.profiles.values()]
        self.lowest = _column([supply.profile for supply in hub.supplies], self.profiles)
        self.peaks = _column([load.demand for load in hub.loads], self.demands)
        self.uncertain = [row for row, supply in enumerate(hub.supplies) if supply.error]
        self.errors = np.array([hub.supplies[row].error for row in self.uncertain])[:, None]
        self.steps = {cycle.step for cycle in self.cycles} | ({TICKS} if self.uncertain else set())

    def intervals(self, frame: Frame, history: History) -> Intervals:
        hub = self.hub
        traces = [*(history.outputs[name] for name in hub.blocks), *history.hazards.values()]
        times = merged([frame.edges, *(trace.times for trace in traces)])

        def outputs(blocks: list[str | None]) -> Floats:
            rows = np.full((len(blocks), len(times)), PLENTY)
            for row, block in zip(rows, blocks, strict=True):
                if block:
                    np.minimum(history.outputs[block].on(times), PLENTY, out=row)
            return rows

        active = np.array([trace.on(times) for trace in history.hazards.values()], bool)
        return Intervals(
            np.append(times, frame.end),
            outputs([part.block for part in hub.supplies + hub.converters]),
            outputs([store.block for store in hub.stores]) > 0,
            active.reshape(-1, len(times)),
            shifts(frame, self.cycles),
            frame.streams(keys_of(("error", hub.supplies[row].name) for row in self.uncertain)),
        )

    def at(
        self, limits: Floats, positions: Ints, streams: Streams | None = None
    ) -> tuple[Floats, Floats]:
        """The limits in the weather at each position, and the demands there.

        `streams` give the forecasts' errors.
        """
        fractions = self.lowest.repeat(len(positions), axis=1)
        demands = self.peaks.repeat(len(positions), axis=1)
        for values, cycles in ((fractions, self.profiles), (demands, self.demands)):
            for row, cycle in cycles.items():
                values[row] = cycle.at(positions)
        if self.uncertain and streams is not None:
            fractions[self.uncertain] += self.errors * normal(
                uniform(streams.T, positions // TICKS)
            )
        return _scaled(limits, fractions), demands

    def at_risk(self, frame: Frame, intervals: Intervals, dispatcher: Dispatcher) -> Flags:
        """The intervals in which, at their worst, the supplies alone would not cover the loads."""
        lowest = self.lowest.copy()
        lowest[self.uncertain] = 0.0
        room = dispatcher.room(_scaled(intervals.limits, lowest))
        at_risk = ~dispatcher.covers(room, self.peaks)
        if self.cycles:
            near = np.flatnonzero(at_risk)
            begins, ends = intervals.times[near], intervals.times[near + 1]
            shift = intervals.shifts[begins // frame.layout.length]
            fractions, demands = lowest.repeat(len(near), 1), self.peaks.repeat(len(near), 1)
            for values, cycles in ((fractions, self.profiles), (demands, self.demands)):
                for row, cycle in cycles.items():
                    values[row] = cycle.extreme(begins + shift, ends + shift)
            fractions[self.uncertain] = 0.0
            room = dispatcher.room(_scaled(intervals.limits[:, near], fractions))
            at_risk[near] = ~dispatcher.covers(room, demands)
        return at_risk


def _column(given: list[float | Series], cycles: dict[int, Cycle]) -> Floats:
    """Each constant, or else its series' worst value."""
    worst = [cycles[row].bound if row in cycles else value for row, value in enumerate(given)]
    return np.array(worst, float)[:, None]


def _scaled(limits: Floats, fractions: Floats) -> Floats:
    scaled = limits.copy()
    scaled[: len(fractions)] *= np.clip(fractions, 0.0, 1.0)
    return scaled
