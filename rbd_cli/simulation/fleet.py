"""Independent two-state components that count only through their sum, simulated all together.

Each alternates between a time to failure and a time to repair. In the long run it is met failed
with its unavailability, part-way through its current time, so there is nothing to warm up. Every
failure and repair becomes one integer, its time above and what it changes below; one sort and one
running sum then give the output. The sum is in fixed point, so that it cannot drift.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.errors import LimitError
from rbd_cli.model.components import Component, Rates
from rbd_cli.simulation import laws
from rbd_cli.simulation.streams import keys_of, uniform
from rbd_cli.simulation.timeline import TICKS, Frame, Trace, last_at_each

# Both are chosen so that the arrays in use stay in the processor's cache.
_EVENTS_AT_ONCE = 450_000
_DRAWS_AT_ONCE = 8_000


def events_per_hour(rates: Rates) -> float:
    failure, repair = rates.failure, rates.repair
    return 2 / (1 / failure + 1 / repair) if failure and repair else 0.0


class Fleet:
    """Gives the sum of its working members, at most `ceiling`, while `needed` of them work."""

    def __init__(self, members: Sequence[Component], needed: int, ceiling: float) -> None:
        members = [member for member in members if member.capacity > 0]
        self.spare = len(members) - needed
        capacities = np.array([member.capacity for member in members], float)
        self.summed = self.spare > 0 and bool(np.isfinite(capacities).all())
        self.counted = needed > 1 or not self.summed
        self.ceiling = min(ceiling, math.fsum(capacities))
        self.unit = 2.0 ** (math.frexp(capacities.sum())[1] - 61) if self.summed else 1.0
        weights = np.ceil(capacities / self.unit) if self.summed else np.ones(len(members))
        sizes, size_of = np.unique(weights.astype(np.int64), return_inverse=True)
        self.total = int(sizes[size_of].sum())
        # Code 0 changes nothing; an odd code is a failure, and the next its repair.
        self.steps = np.concatenate([[0], np.column_stack([-sizes, sizes]).ravel()])
        self.bits = (len(self.steps) - 1).bit_length()
        alike: dict[str, list[tuple[str, Rates, int]]] = {}
        self.events_per_hour = 0.0
        for member, size in zip(members, size_of, strict=True):
            rates = member.behaviour
            assert isinstance(rates, Rates)
            if rates.failure:
                shapes = repr([*map(laws.of_unit_mean, (rates.failure_law, rates.repair_law))])
                alike.setdefault(shapes, []).append((member.name, rates, 1 + 2 * size))
                self.events_per_hour += events_per_hour(rates)
        self.kinds = [_Kind(*zip(*each, strict=True)) for each in alike.values()]
        self.size = len(members)

    def trace(self, frame: Frame) -> Trace:
        if self.spare < 0 or not self.kinds:
            return Trace.constant(self.ceiling if self.spare >= 0 else 0.0)
        length = frame.layout.length
        events = self.size + self.events_per_hour * length / TICKS
        if not (fitting := (1 << 62 - self.bits) // length):
            raise LimitError("the mission is too long for so many sizes of unit. Shorten it.")
        at_once = max(1, min(int(_EVENTS_AT_ONCE / events), fitting))
        if frame.count <= at_once:
            return self._trace(frame)
        times, values = [], []
        for done in range(0, frame.count, at_once):
            part = replace(frame, first=frame.first + done, count=min(at_once, frame.count - done))
            trace = self._trace(part)
            times.append(trace.times + done * length)
            values.append(trace.values)
        return Trace(np.concatenate(times), np.concatenate(values))

    def _trace(self, frame: Frame) -> Trace:
        packed: list[Ints] = [frame.edges << self.bits]
        for kind in self.kinds:
            packed += kind.events(frame, self.bits)
        events = np.concatenate(packed)
        events.sort()
        steps = self.steps.take(events & (1 << self.bits) - 1)
        events >>= self.bits
        lasting = last_at_each(events, frame.end)
        output: Floats | float = self.ceiling
        if self.summed:
            output = (steps.cumsum().take(lasting) + self.total) * self.unit
            np.minimum(output, self.ceiling, out=output)
        if self.counted:
            output = np.where(np.sign(steps).cumsum().take(lasting) >= -self.spare, output, 0.0)
        trace = Trace(events.take(lasting), np.asarray(output))
        return trace.changes() if self.spare and not self.summed else trace


class _Kind:
    """Members whose laws differ only in their means."""

    def __init__(self, names: Sequence[str], rates: Sequence[Rates], codes: Sequence[int]) -> None:
        self.keys = keys_of(names)
        self.codes = np.array(codes, np.int64)
        self.laws = [laws.of_unit_mean(law) for law in (rates[0].failure_law, rates[0].repair_law)]
        failure, repair = np.array([(each.failure, each.repair) for each in rates]).T
        self.unavailability = failure / (failure + repair)
        self.means = TICKS / np.maximum([failure, repair], 1e-200)

    def events(self, frame: Frame, bits: int) -> Iterator[Ints]:
        """Packed failures and repairs. A repair still due is put at the replication's end."""
        length = frame.layout.length
        starts = frame.streams(self.keys).ravel()
        up_mean, down_mean = np.tile(self.means, frame.count)
        codes = np.tile(self.codes, frame.count)
        now = np.repeat(frame.starts, len(self.keys))
        ends = now + length
        drawn, cycles = 0, 1
        while len(now):
            # Position 0 is kept for the state at the start, and 1 for the phase of that state.
            positions = 2 * (1 + drawn + np.arange(cycles))[:, None]
            draws = [uniform(starts, positions + which) for which in (0, 1)]
            if drawn or frame.layout.from_new:
                up, down = map(laws.whole, self.laws, draws)
            else:
                failed = uniform(starts, 0) < np.tile(self.unavailability, frame.count)
                up, down = self._met(draws, uniform(starts, 1), failed)
            up_ticks = _in_ticks(up, up_mean, length)
            down_ticks = _in_ticks(down, down_mean, length)
            up_ticks[0] += now
            repairs = up_ticks + down_ticks
            if cycles > 1:
                repairs = repairs.cumsum(axis=0)
            failures = repairs - down_ticks
            happen = np.flatnonzero(failures < ends)
            yield ((failures << bits) + codes).take(happen)
            yield ((np.minimum(repairs, ends) << bits) + codes).take(happen) + 1
            now = repairs[-1]
            going = np.flatnonzero(now < ends)
            if 8 * len(going) < 7 * len(now):
                now, ends, starts, codes = now[going], ends[going], starts[going], codes[going]
                up_mean, down_mean = up_mean[going], down_mean[going]
            else:
                now = np.minimum(now, ends)
            drawn += cycles
            cycles = max(1, min(drawn, _DRAWS_AT_ONCE // (len(now) + 1), (1 << 60) // length))

    def _met(self, draws: list[Floats], phases: Floats, failed: Flags) -> tuple[Floats, Floats]:
        """The first times up and down of members that are met in the long run."""
        up, down = (laws.remaining(*each, phases) for each in zip(self.laws, draws, strict=True))
        if self.laws[1]:
            down = np.where(failed, down, laws.whole(self.laws[1], draws[1]))
        return np.where(failed, 0.0, up), down


def _in_ticks(multiples: Floats, means: Floats, most: int) -> Ints:
    multiples *= means
    multiples += 0.5
    return np.minimum(multiples, most, out=multiples).astype(np.int64)
