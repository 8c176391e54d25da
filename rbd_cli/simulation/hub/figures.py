"""The figures of a hub's loads and stores, and how long its stores take to forget being full."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Flags, Floats
from rbd_cli.simulation.equipment import History
from rbd_cli.simulation.estimates import Sample
from rbd_cli.simulation.hub.inputs import Intervals
from rbd_cli.simulation.hub.operation import Operation, Step
from rbd_cli.simulation.hub.tabulated import Walked
from rbd_cli.simulation.ledger import Ledger, Samples
from rbd_cli.simulation.timeline import TICKS, Frame, in_pieces

_COLUMNS_AT_ONCE = 30_000


class Trial(NamedTuple):
    """For each store, the most hours that it spent neither full nor empty, and whether it ended
    empty every time; the steps taken, and whether they were read from a table."""

    spells: Floats
    drained: Flags
    steps: float
    tabulated: bool = False


def hub_samples(hub: Operation, frame: Frame, history: History, chronological: bool) -> Samples:
    intervals, steps = hub.run(frame, history)
    loads = [[Ledger(frame, list(history.hazards)) for _ in range(3)] for _ in hub.hub.loads]
    stores = [[Ledger(frame) for _ in range(3)] for _ in hub.hub.stores]
    if isinstance(steps, Walked):
        slots = frame.slots(intervals.times[:-1])
        for ledgers, totals in zip(loads + stores, [*steps.loads, *steps.stores], strict=True):
            for ledger, amounts in zip(ledgers, totals, strict=True):
                ledger.add(slots, amounts, intervals.active)
    else:
        _enter(hub, frame, intervals, steps, loads, stores)
    return _of_loads(hub, loads, chronological) | _of_stores(hub, stores)


def _enter(
    hub: Operation,
    frame: Frame,
    intervals: Intervals,
    steps: Iterable[Step],
    loads: list[list[Ledger]],
    stores: list[list[Ledger]],
) -> None:
    entries = (
        (s.within, s.hours, s.shortfalls, s.onsets, s.flows.drawn, s.before, s.after) for s in steps
    )
    for within, hours, shortfalls, onsets, drawn, before, after in in_pieces(
        entries, _COLUMNS_AT_ONCE
    ):
        slots = frame.slots(intervals.times[within])
        for row, (time, energy, events) in enumerate(loads):
            short = np.flatnonzero(shortfalls[row])
            there, active = slots[short], intervals.active[:, within[short]]
            time.add(there, hours[short], active)
            energy.add(there, hours[short] * shortfalls[row, short], active)
            events.add(there, onsets[row, short], active)
        for row, (delivered, lacking, empty) in enumerate(stores):
            # Stores are full in the hours that are leapt over, so it is the lack that is summed.
            mean = (before[row] + after[row]) / 2
            delivered.add(slots, hours * drawn[row])
            lacking.add(slots, hours * (hub.stores.energy[row] - mean))
            empty.add(slots, hours * (mean == 0))


def _of_loads(hub: Operation, ledgers: list[list[Ledger]], chronological: bool) -> Samples:
    samples: Samples = {}
    year, hours = hub.year, hub.year / TICKS
    peaks = hub.inputs.peaks[:, 0].tolist()
    for load, peak, (time, energy, events) in zip(hub.hub.loads, peaks, ledgers, strict=True):
        path = ("hub", "loads", load.name)
        samples |= time.samples((*path, "lole_hours"), year, most=hours, spread=chronological)
        samples |= energy.samples((*path, "eens"), year, most=hours * peak, spread=chronological)
        if chronological:
            samples |= events.samples((*path, "lolf_per_year"), year)
    return samples


def _of_stores(hub: Operation, ledgers: list[list[Ledger]]) -> Samples:
    samples: Samples = {}
    year = hub.year
    for store, (delivered, lacking, empty) in zip(hub.hub.stores, ledgers, strict=True):
        path = ("hub", "stores", store.name)
        given = delivered.samples((*path, "delivered"), year, spread=False)
        # With no limit on power, one event can take all that the store holds.
        samples |= {p: s._replace(quantum=s.quantum * store.energy) for p, s in given.items()}
        if not store.energy:  # it is always empty, also in the hours that were leapt over
            empty.totals[0] = np.diff(empty.frame.edges, append=empty.frame.end) / TICKS
        samples |= empty.samples((*path, "empty_hours"), year, most=year / TICKS, spread=False)
        whole = store.energy * lacking.frame.layout.span / TICKS
        held = 1 - lacking.by_replication() / whole if whole else 0 * lacking.by_replication()
        samples[*path, "mean_level"] = Sample(np.clip(held, 0.0, 1.0), most=1.0)
    return samples


def trial(hub: Operation, frame: Frame, history: History) -> Trial:
    """A store that has been full or empty since the start no longer depends on how it started."""
    intervals, steps = hub.run(frame, history)
    if isinstance(steps, Walked):
        ends = steps.ends[:, intervals.times[1:] % frame.layout.length == 0]
        return Trial(steps.longest, ends.max(axis=1) == 0, steps.steps, tabulated=True)
    spells = np.zeros((len(hub.hub.stores), frame.count))
    levels = hub.stores.energy.repeat(frame.count, axis=1)
    longest, taken = np.zeros(len(spells)), 0
    for step in steps:
        at_bound: Flags = (step.after == 0) | (step.after == hub.stores.energy)
        lasted = spells[:, step.rows] + step.hours * ~(at_bound & (step.before == step.after))
        longest = np.maximum(longest, lasted.max(axis=1))
        spells[:, step.rows] = lasted * ~at_bound
        levels[:, step.rows] = step.after
        taken += len(step.rows)
    return Trial(longest, ~levels.any(axis=1), taken)
