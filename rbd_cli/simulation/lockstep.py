"""Many replications of one group, each taking its next event at the same step.

This is the next-reaction method. Every channel has a clock that holds an amount of *work*, of mean
1, and runs down at the channel's present rate; the first to reach 0 fires and is wound again from
its own stream. Exponential work gives exactly the group's Markov chain. Work drawn from another law
gives that law, with duty and a crew's share acting as the speed of the clock: a dormant spare ages
slowly, and an interrupted repair resumes. A repair makes an item as good as new.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.dependence.dynamics import Dynamics
from rbd_cli.compiler.dependence.rules.rule import Unit
from rbd_cli.simulation import laws
from rbd_cli.simulation.streams import keys_of, uniform
from rbd_cli.simulation.tabled import Tabled
from rbd_cli.simulation.timeline import Frame

_LEAST_WORK = 1e-200

Step = tuple[Ints, Floats, Ints]
"""The replications that moved, the hour at which each did, and their new states."""


class Channels:
    """The names and laws of a group's channels. Unit i fails by channel 2i; 2i + 1 repairs it."""

    def __init__(self, dynamics: Dynamics, units: Sequence[Unit]) -> None:
        variables = dynamics.variables
        # A channel is named by what it changes, so it keeps its stream when the group grows.
        self.names: list[object] = []
        seen: Counter[tuple[str, ...]] = Counter()
        for event in dynamics.events(np.zeros((len(variables), 1), dynamics.dtype)):
            changed = tuple(variables[row].name for row in event.changes)
            self.names.append((changed, seen[changed]))
            seen[changed] += 1
        given = [law for _, rates in units for law in (rates.failure_law, rates.repair_law)]
        self.ageing = {c: laws.of_unit_mean(law) for c, law in enumerate(given) if law}
        # Whatever failed an item, its repair starts a new life.
        self.renews = np.zeros(len(self.names), bool)
        self.renews[[c + 1 for c in self.ageing if c % 2 == 0]] = True


class Clocks:
    """The work left on every channel of every replication, drawn from the streams of `purpose`."""

    def __init__(self, channels: Channels, frame: Frame, purpose: str) -> None:
        self.channels = channels
        self.starts = frame.streams(keys_of((purpose, name) for name in channels.names))
        self.drawn = np.zeros(self.starts.shape, np.int64)
        rows, columns = np.indices(self.starts.shape).reshape(2, -1)
        self.work = self.wound(rows, columns)[0].reshape(self.starts.shape)

    def wound(self, rows: Ints, channels: Ints) -> tuple[Floats, Floats]:
        """Fresh work for one channel of each row, and a draw to settle what its firing leads to."""
        cells = rows * self.starts.shape[1] + channels
        self.drawn.ravel()[cells] = drawn = self.drawn.take(cells) + 2
        draws, spare = uniform(self.starts.take(cells), drawn + np.array([[0], [1]]))
        work = laws.whole(None, draws)
        if self.channels.ageing:
            for channel in self.channels.ageing.keys() & set(np.unique(channels).tolist()):
                these = channels == channel
                work[these] = laws.whole(self.channels.ageing[channel], draws[these])
        return np.maximum(work, _LEAST_WORK), spare

    def age(self, variables: Ints) -> None:
        """Put each life, and each repair in hand, at a random point of its course."""
        for channel, law in self.channels.ageing.items():
            left = laws.remaining(law, *uniform(self.starts[:, channel], np.array([[0], [1]])))
            begun = variables[channel // 2] == channel % 2
            self.work[begun, channel] = np.maximum(left[begun], _LEAST_WORK)


def run(table: Tabled, states: Ints, clocks: Clocks, hours: float) -> Iterator[Step]:
    """Every event within `hours`. `states` and the clocks are left as they are at the end."""
    rows = np.arange(len(states))
    now, current, work = np.zeros(len(rows)), states.copy(), clocks.work.copy()
    while work.size:
        rates = table.rates.take(current, axis=0)
        with np.errstate(divide="ignore", over="ignore"):
            waits = work / rates
        channels = waits.argmin(axis=1)
        wait, left = waits[np.arange(len(rows)), channels], hours - now
        goes_on = wait < left
        rates *= np.minimum(wait, left)[:, None]
        work -= rates
        np.maximum(work, _LEAST_WORK, out=work)
        now = now + wait
        going = np.flatnonzero(goes_on)
        if len(going) < len(rows):
            ended = ~goes_on
            states[rows[ended]], clocks.work[rows[ended]] = current[ended], work[ended]
            if not len(going):
                return
            rows, now, work, channels = rows[going], now[going], work[going], channels[going]
        work[np.arange(len(rows)), channels], draws = clocks.wound(rows, channels)
        if len(renewed := np.flatnonzero(clocks.channels.renews[channels])):
            lives = channels[renewed] - 1
            work[renewed, lives] = clocks.wound(rows[renewed], lives)[0]
        current = table.advance(current[going], channels, draws)
        yield rows, now, current
