"""A hub whose hours cannot be skipped, run from a table of its flows.

The flows depend on the equipment's state, on the place in the series, and on whether each store is
empty, full or between. Where the same cases come again and again, each is dispatched once, and
`walk` looks them up. The series repeat together with one *period*, whose *pieces* are the spans in
which none of them changes.
"""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.compiler import distinct_rows
from rbd_cli.simulation import jit
from rbd_cli.simulation.hub.inputs import Inputs, Intervals
from rbd_cli.simulation.hub.stores import Stores
from rbd_cli.simulation.hub.walk import Record, Route, Table, walk
from rbd_cli.simulation.timeline import TICKS, Frame, merged

_MOST_CELLS = 12_000_000
_MOST_LOADS = 62
_CELLS_AT_ONCE = 100_000
# Dispatching a row of the table takes about a quarter of the time of a step without one.
_ROWS_PER_STEP = 4
# Below these, making a table, or loading Numba, takes longer than it saves.
_FEWEST_STEPS_AN_HOUR = 0.02
_FEWEST_STEPS_TO_COMPILE = 400_000
# More replications than this are quicker in lockstep than walked by plain Python.
_MOST_IN_PYTHON = 64


class Walked(NamedTuple):
    """What a walk recorded, in hours. All but `longest` have a column for each interval.

    `steps` is about how many it would take without leaps.
    """

    loads: Floats
    stores: Floats
    ends: Floats
    longest: Floats
    steps: float


class Tabulated:
    """`starts` says when each piece begins, and is empty if the hub never repeats itself."""

    def __init__(self, inputs: Inputs, stores: Stores) -> None:
        self.inputs, self.stores = inputs, stores
        self.period = math.lcm(*(cycle.length for cycle in inputs.cycles))
        self.states = 3 ** len(stores.energy)
        self.most_rows = _MOST_CELLS // (2 * len(stores.energy) + len(inputs.peaks) + 1)
        self.starts = self._pieces()
        self._pages: dict[bytes, int] = {}
        self._table: Table | None = None

    def __getstate__(self) -> dict[str, Any]:
        """A worker makes its own table."""
        return self.__dict__ | {"_pages": {}, "_table": None}

    def _pieces(self) -> Ints:
        inputs = self.inputs
        steps = sum(self.period // step for step in inputs.steps)
        fits = steps * self.states <= self.most_rows and len(inputs.peaks) <= _MOST_LOADS
        if inputs.uncertain or not inputs.cycles or not fits or self.period >= 2**62:
            return np.zeros(0, np.int64)
        starts = merged(np.arange(self.period // step) * step for step in inputs.steps)
        values = np.array([cycle.at(starts) for cycle in inputs.cycles])
        return starts.compress(np.append(True, np.diff(values).any(axis=0)))

    def walked(self, frame: Frame, intervals: Intervals, at_risk: Flags) -> Walked | None:
        """None where a table would be too large, or would not save time."""
        begins, lengths = intervals.times[:-1], np.diff(intervals.times)
        steps = int(lengths[at_risk].sum()) * len(self.starts) / self.period
        compiled = steps >= _FEWEST_STEPS_TO_COMPILE and jit.available()
        busy = steps >= _FEWEST_STEPS_AN_HOUR * frame.end / TICKS
        if not busy or (not compiled and frame.count > _MOST_IN_PYTHON):
            return None
        equipment = np.vstack([intervals.limits, intervals.working]).T
        ranks = [np.unique(column, return_inverse=True)[1] for column in equipment.T]
        kept, kinds = distinct_rows(np.column_stack([np.zeros(len(begins), np.int64), *ranks]))
        if len(kept) * len(self.starts) * self.states > min(self.most_rows, _ROWS_PER_STEP * steps):
            return None
        pages = self._pages_of(equipment[kept])[kinds]
        replications, within = np.divmod(begins, frame.layout.length)
        positions = (begins + intervals.shifts[replications]) % self.period
        pieces = self.starts.searchsorted(positions, side="right") - 1
        ends = np.append(self.starts[1:], self.period)
        remaining, durations = ends[pieces] - positions, ends - self.starts
        route = Route(lengths, within == 0, at_risk, pages, pieces, remaining, durations)
        record = self._record(route, compiled)
        totals = record.totals.reshape(len(begins), -1, 3).transpose(1, 2, 0) / TICKS
        stores, loads = np.split(totals, [len(record.levels)])
        loads[:, 2] = np.rint(loads[:, 2] * TICKS)
        levels = record.ends.reshape(len(begins), len(stores)).T
        return Walked(loads, stores, levels, record.longest / TICKS, steps)

    def _record(self, route: Route, compiled: bool) -> Record:
        assert self._table
        stores, count = len(self.stores.energy), len(route.lengths)
        sums = 3 * (stores + len(self.inputs.peaks))
        sizes = (stores, sums, stores, stores, count * sums, count * stores, stores, sums)
        record = Record._make(map(np.zeros, sizes))
        # The compiler knows a tuple's length, and can then unroll the loops over the stores.
        energy: Any = tuple(self.stores.energy[:, 0].tolist()) or np.zeros(0)
        if compiled:
            jit.compiled(walk)(route, self._table, energy, self.period, record)
        else:
            walk(_viewed(route), _viewed(self._table), energy, self.period, _viewed(record))
        return record

    def _pages_of(self, equipment: Floats) -> Ints:
        """The first row of each state of the equipment. The table is kept from batch to batch."""
        size = len(self.starts) * self.states
        wanted = {state.tobytes(): state for state in equipment}
        if len(self._pages.keys() | wanted.keys()) * size > self.most_rows:
            self._pages, self._table = {}, None
        if new := [key for key in wanted if key not in self._pages]:
            parts = [self._table] if self._table else []
            parts += [part for key in new for part in self._page(wanted[key])]
            self._table = Table._make(map(np.concatenate, zip(*parts, strict=True)))
            self._pages |= {key: n * size for n, key in enumerate(new, start=len(self._pages))}
        return np.array([self._pages[key] for key in wanted])

    def _page(self, equipment: Floats) -> list[Table]:
        """The rows for one state of the equipment, in parts that are quick to dispatch."""
        stores, dispatcher = self.stores, self.stores.dispatcher
        limits, working = np.split(equipment[:, None], [len(equipment) - len(stores.energy)])
        shares = np.array([*itertools.product((0.0, 0.5, 1.0), repeat=len(stores.energy))]).T
        rows = np.arange(len(self.starts) * self.states)
        at_once = 64 + _CELLS_AT_ONCE // (len(dispatcher.load_prices) + len(equipment))
        parts = []
        for some in np.split(rows, range(at_once, len(rows), at_once)):
            pieces, states = np.divmod(some, self.states)
            given, demands = self.inputs.at(limits.repeat(len(some), axis=1), self.starts[pieces])
            levels, works = stores.energy * shares[:, states], working.repeat(len(some), axis=1) > 0
            flows = stores.flows(dispatcher.room(given), demands, levels, works)
            shortfalls = demands - flows.served
            short = ((shortfalls > 0).T << np.arange(len(demands))).sum(axis=1)
            by_row = (each.T.ravel() for each in (flows.rising / TICKS, flows.drawn, shortfalls))
            parts.append(Table._make((*by_row, short)))
        return parts


def _viewed(arrays: Any) -> Any:
    """Python reads a number from a memoryview several times as fast as from an array."""
    return arrays._make(memoryview(array) for array in arrays)
