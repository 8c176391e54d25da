"""A resource's fraction over time, in the states that the exact studies give it.

A series is replayed in a loop from a random point, which keeps its seasons and its dry spells, and
gives each state exactly its counted probability. A table of levels has no order in time: a level is
drawn afresh every few days, which is right for averages and for nothing else.
"""

import numpy as np

from rbd_cli.compiler.resources.states import resource_states
from rbd_cli.model.resources import Resource
from rbd_cli.model.series import Series
from rbd_cli.simulation.streams import choice, keys_of, uniform
from rbd_cli.simulation.timeline import TICKS, WEEK, Frame, Trace, ragged, ticks

_BETWEEN_DRAWS = WEEK // 2


class Weather:
    def __init__(self, resource: Resource) -> None:
        self.key = keys_of([("resource", resource.name)])
        self.states = states = resource_states(resource)
        self.record: Trace | None = None
        self.events_per_hour = TICKS / _BETWEEN_DRAWS
        if isinstance(series := resource.data, Series):
            times = np.arange(len(series.values)) * ticks(series.step)
            self.record = Trace(times, states.fractions[states.sequence]).changes()
            self.loop = len(times) * ticks(series.step)
            self.events_per_hour = len(self.record.times) / series.hours

    @property
    def chronological(self) -> bool:
        return self.record is not None or len(self.states.fractions) == 1

    def trace(self, frame: Frame) -> Trace:
        streams, length = frame.streams(self.key), frame.layout.length
        if self.record is None:
            within = np.arange(0, length, _BETWEEN_DRAWS)
            states = choice(self.states.probabilities, uniform(streams, np.arange(len(within))))
            times = frame.starts[:, None] + within
            return Trace(times.ravel(), self.states.fractions[states.ravel()]).changes()
        changes, values = self.record
        begins = (uniform(streams[:, 0]) * self.loop).astype(np.int64)
        # Changes are numbered on through every turn of the loop.
        turns, ends = np.divmod(begins + length - 1, self.loop)
        firsts = changes.searchsorted(begins, side="right") - 1
        rows, numbers = ragged(firsts, turns * len(changes) + changes.searchsorted(ends, "right"))
        turns, numbers = np.divmod(numbers, len(changes))
        within = np.maximum(turns * self.loop + changes[numbers] - begins[rows], 0)
        return Trace(frame.starts[rows] + within, values[numbers])
