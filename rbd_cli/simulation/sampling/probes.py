"""When to fork cycles from a path: evenly over time, and as often again around the windows.

A short window may make most of the downtime, and yet hold too little of the time to be met by
chance. The times are a systematic sample, one in each stratum of equal expected count.
"""

from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.model.calendar import Window
from rbd_cli.simulation.events.clock import instant
from rbd_cli.simulation.events.loops import AT_AN_EDGE
from rbd_cli.simulation.events.model import EventModel
from rbd_cli.simulation.streams import keys_of, uniform

_PER_FAILURE, _PER_PERIOD, _PER_WINDOW = 2.0, 8.0, 4.0
_WIDENING = 4.0


class Probing(NamedTuple):
    """`rate` is the probes an hour. Each of the `windows` has `extra` more, in and before it.

    `lead` is a usual time to repair. With `at_edges`, one more probe stands just before each window
    begins, to force a failed start.
    """

    rate: float
    windows: tuple[Window, ...]
    extra: float
    lead: float
    at_edges: bool

    @staticmethod
    def of(model: EventModel, warm_up: float) -> "Probing":
        t = model.tables
        windows = tuple({each[2:5]: each for each in model.windows.values()}.values())
        turns = sum(1 / each.every for each in windows)
        failures = sum(t.rates[item.failure] * item.duty for item in t.items)
        least = _PER_PERIOD / max(*model.periods, warm_up / _PER_PERIOD)
        rate = max(_PER_FAILURE * failures, least, _PER_WINDOW * turns)
        lead = 1 / (model.usual_repair_rate or 1e-30)
        at_edges = any(edge.start_failure for edge in t.edges)
        return Probing(rate, windows, rate / (turns or 1.0), lead, at_edges)

    @property
    def total_rate(self) -> float:
        return self.rate * (1 + bool(self.windows))

    def probes(self, seed: int, origin: float, warm_up: float, hours: float) -> Floats:
        """Rows of the times and of the hours that each stands for, as the loop takes them."""
        end = origin + hours
        times, steps, begins = [np.array([origin, end])], [np.array([self.rate, 0.0])], []
        for _, _, every, start, duration, _ in self.windows:
            turns = np.arange(np.floor((origin - start) / every) - 1, (end - start) / every + 1)
            begins.append(start + every * turns)
            lengths = _zones(duration + self.lead, every)
            for length in lengths:
                times += [begins[-1] + duration - length, begins[-1] + duration]
                density = self.extra / len(lengths) / length
                steps += [np.full(len(turns), density), np.full(len(turns), -density)]
        order = np.argsort(edges := np.concatenate(times).clip(origin, end), kind="stable")
        edges, densities = edges[order], np.concatenate(steps)[order].cumsum().clip(self.rate)
        expected = np.concatenate([[0.0], np.cumsum(densities[:-1] * np.diff(edges))])
        strata = np.arange(int(expected[-1]) + 1)
        chosen = strata + uniform(keys_of([("probes", seed)]), strata)
        chosen = chosen[chosen < expected[-1]]
        within = expected.searchsorted(chosen, side="right") - 1
        weights = 1 / densities[within]
        found = np.array([edges[within] + (chosen - expected[within]) * weights, weights])
        if self.at_edges and begins:
            found = _with_edges(found, np.sort(np.concatenate(begins)), origin, end)
        ends = [[origin - warm_up, origin], [0.0, 0.0]], [[end], [0.0]]
        return np.ascontiguousarray(np.hstack([ends[0], found, ends[1]]))


def _zones(shortest: float, every: float) -> list[float]:
    """The hours up to a window's end that share its probes. A failure long before it seldom lasts
    into it, but must still be met, so each zone is some times as long as the last."""
    lengths = [min(shortest, every)]
    while lengths[-1] * _WIDENING**2 < every:
        lengths.append(lengths[-1] * _WIDENING)
    return lengths


def _with_edges(probes: Floats, begins: Floats, origin: float, end: float) -> Floats:
    same = np.vectorize(instant, otypes=[float])(begins)
    before = (begins - 4 * same)[np.diff(begins, prepend=-np.inf) > 8 * same]
    before = before[(before > origin) & (before < end)]
    both = np.hstack([probes, [before, np.full(len(before), AT_AN_EDGE)]])
    return np.asarray(both[:, np.argsort(both[0], kind="stable")])
