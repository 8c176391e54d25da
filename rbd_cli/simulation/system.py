"""The figures of a plant's `system`: its states, and the load that it fails to serve.

A load series is compared with the output step by step, but only within the intervals of constant
output in which its highest value is above that output. A duration curve has no order in time, so
each interval is given the loss that it can expect.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.model.load import FORECAST_STEPS, Load
from rbd_cli.model.units import HOURS_PER_YEAR, SAME_LEVEL
from rbd_cli.simulation.cycle import Cycle, shifts
from rbd_cli.simulation.equipment import History
from rbd_cli.simulation.estimates import Sample
from rbd_cli.simulation.ledger import Ledger, Samples
from rbd_cli.simulation.streams import choice, keys_of, uniform
from rbd_cli.simulation.timeline import TICKS, Frame, merged, ragged, ticks

_YEAR = ticks(HOURS_PER_YEAR)
_STEPS_AT_ONCE = 200_000


class _Intervals(NamedTuple):
    """Times of constant output within one slot. `active` has a row for each hazard."""

    begins: Ints
    lengths: Ints
    outputs: Floats
    active: Flags


class _Losses(NamedTuple):
    """Spells of constant loss, in order, each within the interval that `owners` gives."""

    owners: Ints
    begins: Ints
    lengths: Ints
    shortfalls: Floats


class SystemStudy:
    """Without `chronological` output, only averages over time are given."""

    def __init__(self, name: str, rated: float, load: Load | None, chronological: bool) -> None:
        self.name, self.rated, self.load, self.chronological = name, rated, load, chronological
        self.cycles = []
        if load and load.series:
            highest = float(load.series.values.max())
            self.cycles.append(Cycle(load.series, load.peak / highest if highest else 0.0))

    def samples(self, frame: Frame, history: History) -> Samples:
        trace, hazards = history.outputs[self.name], history.hazards.values()
        begins = merged([frame.edges, trace.times, *(each.times for each in hazards)])
        active = np.array([each.on(begins) for each in hazards], bool).reshape(-1, len(begins))
        lengths = np.empty_like(begins)
        np.subtract(begins[1:], begins[:-1], out=lengths[:-1])
        lengths[-1] = frame.end - begins[-1]
        intervals = _Intervals(begins, lengths, trace.on(begins), active)
        samples = self._states(frame, intervals, list(history.hazards))
        if self.load:
            samples |= self._adequacy(frame, intervals, list(history.hazards), self.load)
        return samples

    def _states(self, frame: Frame, intervals: _Intervals, hazards: list[str]) -> Samples:
        begins, lengths, outputs, active = intervals
        span, firsts = frame.layout.span, begins.searchsorted(frame.edges)

        def total(amounts: Floats | Ints) -> Floats:
            totals: Floats = frame.by_year(np.add.reduceat(amounts, firsts)).sum(axis=1)
            return totals

        downtime, outages = Ledger(frame, hazards), Ledger(frame, hazards)
        stopped = np.flatnonzero(outputs == 0)
        slots = frame.slots(begins[stopped])
        downtime.add(slots, lengths[stopped], active[:, stopped])
        outages.add(slots, _onsets(frame, begins[stopped], lengths[stopped]), active[:, stopped])
        down, count = downtime.by_replication(), outages.by_replication()
        up = span - down
        full = equivalent = up
        if 0 < self.rated < np.inf:
            full = total(lengths * (outputs >= self.rated * (1 - SAME_LEVEL)))
            equivalent = total(lengths * outputs) / self.rated
        shares = {"p_full": full, "p_derated": up - full, "p_down": down, "availability": up}
        shares["equivalent_availability"] = equivalent
        samples: Samples = {("system", n): Sample(t / span, most=1.0) for n, t in shares.items()}
        if self.rated == np.inf:
            samples["system", "p_derated"] = Sample(up - full, most=0.0)
        path = ("system", "downtime_hours_per_year")
        samples |= downtime.samples(
            path, _YEAR, per=TICKS, most=HOURS_PER_YEAR, spread=self.chronological
        )
        if self.chronological:
            samples |= outages.samples(("system", "outages_per_year"), _YEAR)
            if frame.layout.from_new:
                samples["system", "reliability"] = Sample((count == 0) * 1.0, most=1.0)
            else:
                samples["system", "mean_up_hours"] = Sample(up / TICKS, count)
                samples["system", "mean_down_hours"] = Sample(down / TICKS, count)
        return samples

    def _adequacy(
        self, frame: Frame, intervals: _Intervals, hazards: list[str], load: Load
    ) -> Samples:
        time, energy, events = (Ledger(frame, hazards) for _ in range(3))
        sigmas, chances = np.array(FORECAST_STEPS).T
        factors = np.maximum(1 + load.uncertainty * sigmas, 0.0)
        draws = uniform(frame.streams(keys_of([("forecast",)])))[:, 0]
        errors, highest = factors[choice(chances, draws)], load.peak * float(factors.max())
        risky = np.flatnonzero(intervals.outputs < highest)
        on_curve = not self.cycles and load.low < 1
        if on_curve:
            peaks = load.peak * errors[intervals.begins[risky] // frame.layout.length]
            share, shortfall = _above(intervals.outputs[risky], peaks, load.low)
            slots, lengths = frame.slots(intervals.begins[risky]), intervals.lengths[risky]
            time.add(slots, share * lengths, intervals.active[:, risky])
            energy.add(slots, shortfall * lengths, intervals.active[:, risky])
        else:
            ended = -1
            for losses in self._losses(frame, intervals, risky, errors, load.peak):
                owners, begins, lengths, shortfalls = losses
                slots, active = frame.slots(begins), intervals.active[:, owners]
                time.add(slots, lengths, active)
                energy.add(slots, shortfalls * lengths, active)
                events.add(slots, _onsets(frame, begins, lengths, ended), active)
                ended = int(begins[-1] + lengths[-1]) if len(begins) else ended
        year = self.cycles[0].year if self.cycles else _YEAR
        hours, ordered = year / TICKS, self.chronological and not on_curve
        return {
            ("system", "lolp"): Sample(time.by_replication() / frame.layout.span, most=1.0),
            **time.samples(("system", "lole_hours"), year, per=TICKS, most=hours, spread=ordered),
            **energy.samples(
                ("system", "eens"), year, per=TICKS, most=hours * highest, spread=ordered
            ),
            **(events.samples(("system", "lolf_per_year"), year) if ordered else {}),
        }

    def _losses(
        self, frame: Frame, intervals: _Intervals, risky: Ints, errors: Floats, peak: float
    ) -> Iterator[_Losses]:
        begins, lengths = intervals.begins[risky], intervals.lengths[risky]
        outputs = intervals.outputs[risky]
        rows = begins // frame.layout.length
        errors = errors[rows]
        if not self.cycles:
            yield _short(risky, begins, lengths, outputs, peak * errors)
            return
        cycle = self.cycles[0]
        shift = shifts(frame, self.cycles)[rows]
        starts, ends = begins + shift, begins + shift + lengths
        near = np.flatnonzero(outputs < cycle.extreme(starts, ends) * errors)
        firsts, stops = starts[near] // cycle.step, -(-ends[near] // cycle.step)
        pieces = np.cumsum(stops - firsts) // _STEPS_AT_ONCE
        for piece in np.split(np.arange(len(near)), np.flatnonzero(np.diff(pieces)) + 1):
            owners, steps = ragged(firsts[piece], stops[piece])
            owners = near[piece][owners]
            left = np.maximum(steps * cycle.step, starts[owners])
            right = np.minimum((steps + 1) * cycle.step, ends[owners])
            demands = cycle.at(left) * errors[owners]
            yield _short(
                risky[owners], left - shift[owners], right - left, outputs[owners], demands
            )


def _short(owners: Ints, begins: Ints, lengths: Ints, outputs: Floats, demands: Floats) -> _Losses:
    short = np.flatnonzero(outputs < demands * (1 - SAME_LEVEL))
    return _Losses(owners[short], begins[short], lengths[short], demands[short] - outputs[short])


def _onsets(frame: Frame, begins: Ints, lengths: Ints, ended: int = -1) -> Flags:
    """Which of some spells, in order, do not carry on from the one before, which `ended`."""
    ends = np.concatenate([[ended], begins + lengths])
    onsets: Flags = (begins != ends[:-1]) | (begins % frame.layout.length == 0)
    return onsets


def _above(outputs: Floats, peaks: Floats, low: float) -> tuple[Floats, Floats]:
    """How often a load spread evenly from `low` × peak to the peak is above an output, and its
    mean excess."""
    excess = np.maximum(peaks - outputs, 0.0)
    ranges = np.maximum(peaks * (1 - low), np.finfo(float).tiny)
    within = np.minimum(excess, ranges)
    return within / ranges, within / ranges * (excess - within / 2)
