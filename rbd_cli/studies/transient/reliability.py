"""R(t), the chance of no outage up to a time, and the mean time to the first.

A series lasts as long as all its members do, so the reliabilities of the independent stretches of
the series at the top of the plant multiply.
"""

import math
from collections.abc import Mapping

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.dependence.windows import Masked, masked, on_calendar
from rbd_cli.errors import LimitError
from rbd_cli.markov import phased
from rbd_cli.markov.phased import PER_HOUR
from rbd_cli.model.plant import Plant
from rbd_cli.studies.instant import LATEST
from rbd_cli.studies.transient.quadrature import LONGEST, area_under, integrals
from rbd_cli.studies.transient.scope import is_repaired
from rbd_cli.studies.transient.stretches import OnTheClock, Stretch, Unclocked, in_series
from rbd_cli.studies.transient.unrepaired import Unrepaired

B10 = 0.1
"""The share of plants that have had an outage by the B10 life."""

_SECTIONS, _NARROWINGS = 32, 10
# The periods after which a plant may have forgotten its start, and the most looked ahead.
_TURNS, _FARTHEST = (1, 4, 16, 64, 256, 1024), 1e15
_NOTHING_LEFT = math.log(1e-16)


class Survival:
    """No resource under the root may be able to fall to 0."""

    def __init__(self, plant: Plant, root: str, max_states: int) -> None:
        clock = on_calendar(plant, root)
        repaired = clock or any(map(is_repaired, plant.components_in(root)))
        self._unclocked: Mapping[Unclocked, int]
        if not repaired and (whole := Unrepaired(plant, root, max_states)).only_falls:
            self._unclocked, self._clocked = {whole: 1}, list[OnTheClock]()
        else:
            calendar = masked(plant, root) if clock else Masked(plant, root, {}, {})
            self._unclocked, self._clocked = in_series(calendar, max_states)
        self._copies: dict[Stretch, int] = dict.fromkeys(self._clocked, 1)
        self._copies.update(self._unclocked.items())
        self._fastest = sum(each.fastest * copies for each, copies in self._copies.items())

    def __call__(self, times: Floats) -> Floats:
        """R(t) and 1 − R(t), each to its own relative accuracy."""
        log_lasting = self._log_lasting(times)
        return np.array([np.exp(log_lasting), 0.0 - np.expm1(log_lasting)])

    def _log_lasting(self, times: Floats) -> Floats:
        log_lasting = np.zeros(len(times))
        for stretch, copies in self._copies.items():
            lasts, fails = stretch(times)
            with np.errstate(divide="ignore"):
                log_lasting += copies * np.where(
                    fails < 0.5, np.log1p(-np.minimum(fails, 0.5)), np.log(lasts)
                )
        return log_lasting

    def _lasting(self, times: Floats) -> Floats:
        return self(times)[:1]

    def _edges(self, until: float) -> Floats:
        return np.concatenate([stretch.edges(until) for stretch in self._copies])

    def mean_time(self) -> float:
        if self._clocked:
            return self._mean_by_periods()
        least = min(stretch.mean_time() for stretch in self._unclocked)
        if sum(self._copies.values()) == 1 or not 0 < least < LONGEST:
            return least
        return area_under(self._lasting, least, 1 / self._fastest, self._edges)

    def _mean_by_periods(self) -> float:
        """Once the plant has forgotten its start, R(t) falls by one factor in each period of the
        calendar, and the rest of its area is a geometric series. That it does so is checked at a
        time when next to nothing is left."""
        processes = [stretch.phased for stretch in self._clocked]
        period = min(math.lcm(*(each.period for each in processes)), phased.LONGEST) / PER_HOUR
        begun = max(each.begun for each in processes) / PER_HOUR
        shortest = 1 / self._fastest if self._fastest else math.inf
        for turns in _TURNS:
            ends = begun + period * np.array([turns, turns + 1.0])
            first, second = self._log_lasting(ends).tolist()
            fall = max(first - second, 0.0) if second > _NOTHING_LEFT else math.inf
            far = math.ceil(min(-_NOTHING_LEFT / max(fall, 1e-300), _FARTHEST)) or 1
            if fall < math.inf:
                (last,) = self._log_lasting(ends[:1] + far * period).tolist()
                if not math.isclose(first - last, far * fall, rel_tol=1e-9, abs_tol=-1e-13 * first):
                    continue
            before, whole = integrals(self._lasting, ends, shortest, self._edges(ends[1]))[
                0
            ].tolist()
            return float(before + (whole - before) / -math.expm1(-fall)) if fall else math.inf
        raise LimitError("the plant ages over too many tests and windows to add up its life.")

    def quantile(self, share: float, mean: float) -> float:
        """The first time by which this share has had an outage, given the `mean_time`.

        It is bracketed from below, as a large chain costs more the further it is followed.
        """
        if self(np.zeros(1))[1, 0] >= share:
            return 0.0
        low, high = 0.0, mean / 16 if mean < math.inf else 1 / (self._fastest or 1.0)
        # A curve that only tends to the share would reach it by rounding.
        beyond = share if mean < math.inf or self._clocked else share * (1 + 1e-12)
        while self(np.array([high]))[1, 0] < beyond:
            if high > max(LATEST, mean if mean < math.inf else 0.0):
                return math.inf
            low, high = high, high * (2 if mean < math.inf else 16)
        for _ in range(_NARROWINGS):
            times = (np.linspace if low else _powers)(low, high, _SECTIONS + 1)
            before = int((self(times[1:-1])[1] < share).sum())
            low, high = times[before : before + 2].tolist()
        # The clock counts whole instants, and a window may bring the share about at a stroke.
        sudden = self._clocked and np.ptp(self(np.array([low, high]))[1]) > 1e-9
        return phased.instant(high) / PER_HOUR if sudden else high


def _powers(low: float, high: float, count: int) -> Floats:
    return np.append(low, high / 2.0 ** np.arange(count - 1)[::-1])
