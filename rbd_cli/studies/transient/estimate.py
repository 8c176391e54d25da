"""The figures over time that are not exact, estimated from missions like those of `simulate`."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import SAME_LEVEL
from rbd_cli.simulation.estimates import Sample, Tally
from rbd_cli.simulation.lifetimes import Estimated, Lifetimes, hours_to_forget
from rbd_cli.simulation.missions import Missions
from rbd_cli.studies.estimating import Effort, Interval, widest
from rbd_cli.studies.missions import Column, Survey, proportions, survey, warnings_of
from rbd_cli.studies.transient.reliability import B10
from rbd_cli.studies.transient.results import Point, Transient

_LIVES = {"mttf_hours": "mean time to the first outage", "b10_hours": "B10 life"}
_WATCHED = ("p_down", "mean_p_down", "unreliability")
_PILOT, _ONE_BY_ONE, _GROWTH = 30, 30, 4.0


def completed(
    exact: Transient, plant: Plant, root: str, wanted: Collection[str], reason: str, effort: Effort
) -> Transient:
    """The result with the `wanted` figures estimated."""
    missions, hours = (
        Missions(plant, [root], effort.seed),
        np.array([p.hours for p in exact.points]),
    )
    over_time = _OverTime(missions, root, hours, wanted) if {*wanted} - {*_LIVES} else None
    lives = _Lives(missions, plant, root, wanted) if {*wanted} & {*_LIVES} else None
    what = "Estimated" if "p_down" in wanted else "Exact where no interval is given, else estimated"
    exact = replace(exact, accuracy="estimate", accuracy_note=f"{what} by simulation, as {reason}.")

    def result() -> Transient:
        found = replace(exact, points=_points(exact, over_time.columns())) if over_time else exact
        return _with_lives(found, lives.figures()) if lives else found

    surveys: list[Survey] = [each for each in (over_time, lives) if each]
    in_time = survey(surveys, effort, result)
    return replace(result(), warnings=tuple(warnings_of(missions, effort, in_time=in_time)))


def _points(exact: Transient, columns: dict[str, Column]) -> tuple[Point, ...]:
    return tuple(
        point._replace(**{name: float(c.values[i]) for name, c in columns.items()}).with_intervals(
            {name: Interval(float(c.lows[i]), float(c.highs[i])) for name, c in columns.items()}
        )
        for i, point in enumerate(exact.points)
    )


def _with_lives(result: Transient, figures: dict[str, Estimated]) -> Transient:
    notes = (
        f"Too few outages were seen to estimate the {_LIVES[name]}. It is above {low:.2g} h."
        for name, (value, low, _) in figures.items()
        if value is None
    )
    values = {"mttf_hours": result.mttf_hours, "b10_hours": result.b10_hours}
    values |= {name: each.value for name, each in figures.items()}
    return replace(
        result,
        mttf_hours=values["mttf_hours"],
        b10_hours=values["b10_hours"],
        intervals={name: Interval(low, high) for name, (_, low, high) in figures.items()},
        notes=(*notes, *result.notes),
    )


class _AtTimes(NamedTuple):
    missions: Missions
    root: str
    hours: Floats

    def run(self, first: int, count: int) -> tuple[Floats, Floats]:
        """How many are full, are down and have had an outage at each time; and the share of its
        time that each mission has been down."""
        outputs, downtime, lives = self.missions.seen(self.hours, first, count)[self.root]
        rated, down = self.missions.equipment.rated[self.root], outputs == 0
        states = (outputs >= rated * (1 - SAME_LEVEL), down, down | (lives[:, None] <= self.hours))
        shares = np.divide(downtime, self.hours, out=1.0 * down, where=self.hours > 0)
        return np.array([each.sum(axis=0) for each in states], float), shares


class _OverTime:
    """The figures at each time."""

    def __init__(
        self, missions: Missions, root: str, hours: Floats, wanted: Collection[str]
    ) -> None:
        missions.require_room(last := float(hours.max()))
        self.job, self.size = _AtTimes(missions, root, hours), missions.batch_size(last, len(hours))
        self.wanted, self.count, self.counts = wanted, 0, np.zeros((3, len(hours)))
        self.means: list[Tally] = []

    def add(self, batch: tuple[Floats, Floats]) -> None:
        counts, shares = batch
        self.count, self.counts = self.count + len(shares), self.counts + counts
        if "mean_p_down" in self.wanted:
            samples = [Sample(column, most=1.0) for column in shares.T]
            self.means = [*map(Tally.plus, self.means, samples)] or [*map(Tally.of, samples)]

    def columns(self) -> dict[str, Column]:
        equipment, (full, down, failed) = self.job.missions.equipment, self.counts
        start = (self.job.hours == 0) & (not equipment.weather)
        unrated = math.isinf(equipment.rated[self.job.root])
        found = {
            "p_full": proportions(full, self.count, certain=start),
            "p_derated": proportions(self.count - full - down, self.count, certain=start | unrated),
            "p_down": proportions(down, self.count, certain=start),
            "unreliability": proportions(failed, self.count, certain=start),
        }
        found["availability"] = found["p_down"].complement()
        found["reliability"] = found["unreliability"].complement()
        if self.means:
            estimates = filter(None, map(Tally.estimate, self.means))
            means = np.array([(each.mean, each.low, each.high) for each in estimates]).T
            found["mean_p_down"] = Column(*np.where(start, means[0], means))
            found["mean_availability"] = found["mean_p_down"].complement()
        return {name: found[name] for name in self.wanted if name in found}

    def shortfall(self, precision: float) -> float:
        columns = self.columns()
        watched = [name for name in _WATCHED if name in columns] or ["p_derated"]
        return max(columns[name].shortfall(precision) for name in watched)


class _UntilOutage(NamedTuple):
    """Missions of `usual` hours, run again for longer, up to the `horizon`, while any is left."""

    missions: Missions
    root: str
    usual: float
    horizon: float

    def run(self, first: int, count: int) -> Floats:
        hours = min(self.usual, self.horizon)
        lives = self._lives(hours, first, count)
        while hours < self.horizon and (left := np.flatnonzero(np.isinf(lives)).tolist()):
            hours = min(_GROWTH * hours, self.horizon)
            if len(left) > min(_ONE_BY_ONE, count / 8):
                lives = self._lives(hours, first, count)
            else:
                lives[left] = [self._lives(hours, first + each, 1)[0] for each in left]
        return lives

    def _lives(self, hours: float, first: int, count: int) -> Floats:
        return self.missions.seen(np.array([hours]), first, count)[self.root].lives


class _Lives:
    """The figures of the time to the first outage."""

    def __init__(
        self, missions: Missions, plant: Plant, root: str, wanted: Collection[str]
    ) -> None:
        forgetting = hours_to_forget(plant, root, missions.equipment.events_per_hour)
        horizon, self.forgotten = min(forgetting, missions.longest), forgetting <= missions.longest
        pilot = _UntilOutage(missions, root, horizon / _GROWTH**8, horizon).run(0, _PILOT)
        usual = min(2 * max(float(pilot.max()), 1.0), horizon)
        self.job, self.size = (
            _UntilOutage(missions, root, usual, horizon),
            missions.batch_size(usual),
        )
        self.wanted, self.count = wanted, 0
        self.batches: list[Floats] = []

    def add(self, batch: Floats) -> None:
        self.batches.append(batch)
        self.count += len(batch)

    def figures(self) -> dict[str, Estimated]:
        lives = Lifetimes(np.concatenate(self.batches), self.job.horizon, forgotten=self.forgotten)
        found = {"mttf_hours": lives.mean(), "b10_hours": lives.quantile(B10)}
        return {name: found[name] for name in _LIVES if name in self.wanted}

    def shortfall(self, precision: float) -> float:
        """That of the first figure with a value. More work gives one only to a constant tail."""
        for value, low, high in self.figures().values():
            if value is not None:
                return (widest([value], [Interval(low, high)]) / precision) ** 2
            if self.forgotten:
                return math.inf
        return 0.0
