"""Calls of the compiled loops, each on a fresh copy of the tables."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, get_args, get_type_hints

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.model.components import Fixed, Lifetime, Lognormal, Weibull
from rbd_cli.simulation import jit, laws
from rbd_cli.simulation.events import backorders, loops, records
from rbd_cli.simulation.events.model import EventModel
from rbd_cli.simulation.events.records import CELLS, Cell, Change, Law, Now, Snapshot, Tables
from rbd_cli.simulation.events.tie_records import Service
from rbd_cli.simulation.jit import MASK
from rbd_cli.simulation.streams import Streams, keys_of, uniform

REWARDS = ("time", "derated", "down", "output")
SERVICE = ("demands", "met", "waiting")

_ROW_TYPES = {name: get_args(kind)[0] for name, kind in get_type_hints(Tables).items()}
_CHANGING = (
    *("items", "nodes", "lives", "saved_lives", "dues", "crews", "junctions", "arcs", "families"),
    *("streams", "busy", "queue", "watches", "degraded", "sums", "by_length", "subjects", "scored"),
    *("moved", "stocks", "orders", "saved_orders", "saved_stocks", "services", "edges", "windows"),
    "ideal_stocks",
)
_scratch = threading.local()


class OutOfStepsError(Exception):
    """A run took more steps than it was allowed."""


class Span(NamedTuple):
    """The time of some paths: each runs for `hours` from its origin in the calendar."""

    origins: Floats
    warm_up: float
    hours: float
    lead: float = 0.0
    from_new: bool = False


class Tally(NamedTuple):
    """What one run added up. `cells` has a row for each number that a cell holds.

    `waits` is the idle time that the cycles stand for. `backorders` are in hours.
    """

    steps: int
    cycles: int
    keys: Ints
    cells: Floats
    watches: Floats
    sums: Floats
    by_length: Floats
    snapshots: Floats
    services: Floats
    waits: float
    hidden_outages: float
    backorders: float
    expected_backorders: float = 0.0


class Runner:
    _snapshot_room = 0

    def __init__(self, tables: Tables) -> None:
        self.tables = tables

    def __getstate__(self) -> dict[str, Any]:
        # A worker may have Numba where its parent has not.
        return {"tables": self.tables}

    @cached_property
    def _packed(self) -> Tables:
        return Tables._make(
            jit.table(kind, getattr(self.tables, n)) for n, kind in _ROW_TYPES.items()
        )

    @cached_property
    def _mean_backorders(self) -> float:
        return backorders.expected(self.tables)

    def cycles(
        self, rates: Sequence[float], seed: int, count: int, replay_every: int, **now: Any
    ) -> Tally:
        loop = jit.compiled(loops.regenerative_cycles)
        return self._tallied(rates, now, lambda t: loop(t, seed & MASK, count, replay_every))

    def path(self, rates: Sequence[float], seed: int, span: Span, **now: Any) -> Tally:
        seeds = np.array([seed], np.uint64)
        return self._tallied(rates, now, lambda t: self._paths(t, seeds, span))

    def probed(
        self, rates: Sequence[float], seed: int, probes: Floats, replay_every: int, **now: Any
    ) -> Tally:
        loop = jit.compiled(loops.probed_cycles)
        ages = self._ages(np.array([seed], np.uint64), from_new=False)[0]
        return self._tallied(rates, now, lambda t: loop(t, seed & MASK, ages, probes, replay_every))

    def split_path(
        self, rates: Sequence[float], seed: int, span: Span, branches: float, **now: Any
    ) -> Tally:
        loop = jit.compiled(loops.split_path)
        ages = self._ages(np.array([seed], np.uint64), from_new=False)[0]
        numbers = [*map(float, (span.origins[0], span.warm_up, span.hours, branches))]
        tally = self._tallied(rates, now, lambda t: loop(t, seed & MASK, ages, *numbers))
        return tally._replace(expected_backorders=span.hours * self._mean_backorders)

    def _tallied(
        self, rates: Sequence[float], now: dict[str, Any], run: Callable[[Tables], None]
    ) -> Tally:
        while True:
            t = self._fresh(rates, now, tallied=True)
            t = t._replace(snapshots=jit.blank(Snapshot(0, 0.0), self._snapshot_room))
            run(t)
            tally, count = _tally(t), int(jit.columns(t.now, ["snapshots"])[0, 0])
            if count <= len(t.snapshots):
                return tally
            self._snapshot_room = 4 * count

    def failures(self, seed: int, hours: float) -> Floats:
        """How often each item fails in one path from the start."""
        t = self._fresh(self.tables.rates, {"most_steps": MASK}, tallied=False)
        self._paths(t, np.array([seed], np.uint64), Span(np.zeros(1), hours, 0.0))
        return jit.columns(t.items, ["failures"])[0]  # type: ignore[no-any-return]

    def changes(self, seeds: Streams, span: Span) -> tuple[Floats, Floats]:
        """Rows of the replication, time, trace and new output of each change in a traced node;
        and by replication, what each crew and stock did."""
        room, each = getattr(self, "_room", 64) * len(seeds), len(self.tables.services)
        while True:
            now = {"most_steps": MASK, "from_new": span.from_new}
            t = self._fresh(self.tables.rates, now, tallied=False)._replace(
                changes=jit.blank(Change(0.0, 0, 0, 0.0), room),
                services=jit.blank(Service(), each * len(seeds)),
            )
            self._paths(t, seeds, span)
            count = int(jit.columns(t.now, ["changes"])[0, 0])
            if count <= room:
                found = jit.columns(t.changes[:count], ["replication", "time", "trace", "output"])
                return found, _served(t).reshape(len(seeds), each, len(SERVICE))
            self._room = count * 5 // (4 * len(seeds)) + 1
            room = self._room * len(seeds)

    def _paths(self, t: Tables, seeds: Streams, span: Span) -> None:
        starts = jit.table(int, (seeds & np.uint64(MASK)).tolist())
        ages = self._ages(seeds, from_new=span.from_new)
        times = map(float, (span.warm_up, span.lead, span.hours))
        jit.compiled(loops.long_paths)(t, starts, ages, span.origins, *times)

    def _ages(self, seeds: Streams, *, from_new: bool) -> Floats:
        """For each seed, rows of the lives' spans and of their ages at the start."""
        ages = np.zeros((len(seeds), 2, len(self.tables.lives)))
        keys = keys_of(("age", life.item) for life in self.tables.lives)
        for column, life in enumerate(self.tables.lives):
            law = _lifetime(self.tables.laws[self.tables.items[life.item].failure_law])
            draws, phases = uniform(seeds ^ keys[column], np.array([[1], [2]]))
            met = laws.whole(law, draws) if from_new else laws.remaining(law, draws, 0 * draws + 1)
            met += 0.0 if from_new else getattr(law, "location", 0.0)
            ages[:, 0, column], ages[:, 1, column] = met, 0.0 if from_new else met * phases
        return ages

    def _fresh(self, rates: Sequence[float], now: dict[str, Any], *, tallied: bool) -> Tables:
        packed = self._packed
        fresh: dict[str, Any] = {name: jit.copied(getattr(packed, name)) for name in _CHANGING}
        if tallied:
            # It is large, so it is kept between runs; a run that is interrupted takes it along.
            blank = jit.blank(Cell(), CELLS) if not vars(_scratch).get("cells") else None
            fresh["cells"] = vars(_scratch).pop("cells", [blank])[0]
            fresh["used_cells"] = jit.blank(0, CELLS * 3 // 4)
        return packed._replace(
            saved_items=jit.copied(packed.items if self.tables.stocks else packed.saved_items),
            now=jit.table(Now, [replace(self.tables.now[0], **now)]),
            rates=jit.table(float, rates),
            **fresh,
        )


def renewals(model: EventModel, names: list[str], hours: float) -> float:
    """How often the least renewed of some items fails within `hours`, in a small trial."""
    runner = Runner(model.with_sources(model.tables, model.tables.rates))
    failures = np.mean([runner.failures(seed, hours) for seed in range(16)], axis=0)
    return float(failures[[model.number[name] for name in names]].min())


def _tally(t: Tables) -> Tally:
    fields = ["steps", "most_steps", "cycles", "cells", "snapshots"]
    steps, most, cycles, count, taken = map(int, jit.columns(t.now, fields)[:, 0])
    keys = np.zeros(count, np.int64)
    jit.compiled(loops.take_cells)(t, keys)
    cells = jit.columns(t.cells, ["amount", "output", "lowest", "highest"], t.used_cells[:count])
    _scratch.cells = [t.cells]
    if steps >= most:
        raise OutOfStepsError
    watches = jit.columns(t.watches, ["down", "derated", "outages"]).T
    sums, by_length = (jit.columns(rows, REWARDS).T for rows in (t.sums, t.by_length))
    snapshots = jit.columns(t.snapshots[:taken], ["item", "value"])
    rest = jit.columns(t.now, ["waits", "hidden_outages", "backorders"])[:, 0].tolist()
    return Tally(steps, cycles, keys, cells, watches, sums, by_length, snapshots, _served(t), *rest)


def _served(t: Tables) -> Floats:
    return jit.columns(t.services, SERVICE).T


def _lifetime(law: Law) -> Lifetime:
    if law.kind == records.WEIBULL:
        return Weibull(law.scale, law.shape, law.location)
    return Lognormal(1.0, law.shape) if law.kind == records.LOGNORMAL else Fixed(1.0)
