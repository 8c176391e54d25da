"""Elasticities and sweeps of one enclosure, from the likelihoods of its regenerative cycles.

A loss is its value while everything works, plus what the cycles add over the time that they take.
Both sums are differentiated, or weighed again, cycle by cycle (Goyal, Shahabuddin, Heidelberger,
Nicola and Glynn, 1992).
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.enclosures import Enclosure
from rbd_cli.model.components import Component
from rbd_cli.model.plant import Plant
from rbd_cli.simulation.events import records
from rbd_cli.simulation.events.rates import hazard_item, shock_item
from rbd_cli.simulation.events.records import BINS, Rewards
from rbd_cli.simulation.events.runs import Runner
from rbd_cli.simulation.events.tallies import (
    FIRST_SUBJECT,
    SQUARES,
    TOTAL,
    bin_edges,
    cycle_lengths,
)
from rbd_cli.simulation.sampling.jackknife import spread
from rbd_cli.simulation.sampling.sampler import Sampler
from rbd_cli.simulation.sampling.totals import Totals
from rbd_cli.simulation.sampling.tuning import with_subjects
from rbd_cli.studies.sensitivity.losses import losses_of, ratio
from rbd_cli.studies.sensitivity.response import Response, varied_shares
from rbd_cli.studies.sensitivity.responses import Request
from rbd_cli.studies.sensitivity.subjects import Subject

Weights = dict[int, float]
"""Of the scores that add up to a slope: 2i is the failure of item i, and 2i + 1 its repair."""

_MOST_SPREAD, _MOST_ADDED_LOAD, _SLOWEST_REPLAY = 1.0, 0.1, 0.1
_LEAST_RATIO = 1e-9
_TRIAL_STEPS = 30_000
_TRIAL_REPLAYS = 20
_REPLAYED_STEPS = 3
"""For each step of the cycles themselves."""


class Scoring:
    """`components` are the plant's own, also those inside a series that the model has collapsed."""

    def __init__(
        self, enclosure: Enclosure, sampler: Sampler, plant: Plant, response: Response, seed: int
    ) -> None:
        self.sampler, self.model, self.seed, self.event = (
            sampler,
            sampler.model,
            seed,
            losses_of(response.event),
        )
        self.insides = enclosure.inner(plant)[1]
        self.components = {
            inner.name: name
            for name in enclosure.group.components
            for inner in self.insides.get(name) or self.model.plant.components_in(name)
        }
        self.tied = {name for tie in enclosure.group.ties for name in tie.components}
        self.levels = response.parts[enclosure.leaf].levels
        self.given = losses_of(response.effect(enclosure.leaf).given)

    @cached_property
    def idle(self) -> Floats:
        """The losses while nothing is failed, as means over any planned outages."""
        t = self.model.tables
        if not t.windows:
            return np.asarray(self._given_at(np.array([t.nodes[t.now[0].root].output]))[0])
        tally = self.sampler.while_idle()
        hours, _, outputs, _ = tally.cells[:, tally.keys % 2 == 0]
        return np.asarray(hours @ self._given_at(outputs) / hours.sum())

    def _given_at(self, outputs: Floats) -> Floats:
        """The plant's losses at outputs of the enclosure, between the levels that were seen."""
        if math.isinf(self.levels[-1]):
            return np.asarray(self.given[1 * (outputs > 0)])
        lost = np.interp(outputs, self.levels, self.given[:, 2])
        nearest = np.clip(
            self.levels.searchsorted(outputs * (1 + 1e-9)) - 1, 1, len(self.levels) - 2
        )
        nearest = np.where(outputs == 0, 0, np.where(outputs >= self.levels[-1], -1, nearest))
        return np.column_stack([self.given[nearest, :2], lost])

    @cached_property
    def _rewards(self) -> list[Rewards]:
        """For each bin, the losses over those while idle. Lost output is linear within it."""
        if math.isinf(rated := self.levels[-1]):
            return [
                Rewards(0.0, *(each - self.idle)) for each in self.given[[0] + [1] * (BINS - 1)]
            ]
        lows, highs = bin_edges() * rated
        at = (lows + highs) / 2
        at[highs[:-1].searchsorted(self.levels[1:-1])] = self.levels[1:-1]
        rises = (self._given_at(highs) - self._given_at(lows))[:, 2]
        slopes = np.divide(rises, highs - lows, out=np.zeros(BINS), where=highs > lows)
        table = np.column_stack([slopes, self._given_at(at) - self.idle])
        table[:, 3] -= slopes * at
        return [Rewards(*row) for row in table.tolist()]

    def rows(self, subject: Subject) -> list[int]:
        """The items whose rates it scales, with any shock that follows them."""
        model = self.model
        if not subject.components:
            name = (
                hazard_item(subject.hazard) if subject.hazard else shock_item(subject.cause or "")
            )
            return [model.number[name]] if name in model.number else []
        names = {self.components[c]: None for c in subject.components if c in self.components}
        following = (
            c.name for c in model.causes if any(c.betas) and names.keys() >= set(c.members)
        )
        return [model.number[name] for name in (*names, *map(shock_item, following))]

    def independent(self, subject: Subject) -> Component | None:
        """The subject as an untied two-state component that can be both down and up."""
        steady = self.model.steady and subject.node not in self.tied
        if steady and subject.node in self.model.processes:
            item, rates = (
                self.model.tables.items[self.model.number[subject.node]],
                self.model.tables.rates,
            )
            if item.kind == records.COMPONENT and rates[item.failure] and rates[item.repair]:
                component = self.model.plant.components_in(subject.node)[0]
                return component if component.capacity else None
        return None

    def weights(self, request: Request) -> Weights | None:
        """None if its slope has no score: a time with a least value has no smooth density."""
        subject, rate, _ = request
        t, found = self.model.tables, {}
        for row in self.rows(subject):
            item, name = t.items[row], self.model.names[row]
            law = t.laws[item.repair_law] if item.repair_law >= 0 else None
            fixed = law and (law.kind == records.FIXED or law.location)
            beta = any(any(c.betas) and c.name == subject.cause for c in self.model.causes)
            if not self.sampler.regenerates or item.kind == records.CHAIN or beta:
                return None
            if item.kind == records.COMPONENT and name not in self.tied:
                share = varied_shares(self.insides.get(name, ()), subject)[0]
                found[2 * row] = share if rate == "failure" else -share
            elif rate == "repair" and fixed:
                return None
            else:
                found[2 * row + (rate == "repair")] = 1.0
        return found

    def of_items(self) -> Sampler:
        items = [[row] for row in range(len(self.model.names))]
        tables = with_subjects(self.sampler.runner.tables, items, self._rewards)
        return replace(self.sampler, runner=Runner(tables))

    def _losses(self, totals: Totals, sums: Floats) -> Floats:
        """From sums of rewards, whose first axis is by replicate."""
        waits = totals.table("waits").reshape(-1, *[1] * (sums.ndim - 1))
        return np.asarray(self.idle + sums[..., 1:] / (waits + sums[..., :1]))

    def base_losses(self, totals: Totals) -> Floats:
        return self._losses(totals, totals.table("sums")[:, TOTAL])

    def elasticities(self, totals: Totals, weights: Sequence[Weights]) -> Floats:
        sums, t = totals.table("sums"), self.model.tables
        scores, whole = sums[:, FIRST_SUBJECT:].copy(), sums[:, TOTAL]
        exposure = cycle_lengths() @ totals.table("by_length")
        rates = np.array([t.rates[item.failure] for item in t.items])
        scores[:, ::2] -= rates[:, None] * exposure[:, None]
        time, event = (
            (totals.table("waits") + whole[:, 0])[:, None],
            np.append(0.0, self.event),
        )
        added = (whole @ event)[:, None] / time
        slopes = (scores @ event - added * scores[..., 0]) / time
        chance = self.idle @ event[1:] + added
        slopes = np.divide(slopes, chance, out=np.zeros(slopes.shape), where=chance > 0)
        found = np.column_stack([slopes[:, [*row]] @ np.array([*row.values()]) for row in weights])
        worth = self._worth(totals)[1 if self.event[0] == self.event[2] == 0 else 2]
        return np.asarray(found + spread(2 * worth * np.array([*map(bool, weights)])))

    def _worth(self, totals: Totals) -> Floats:
        """The share of each loss that one cycle stands for. A smaller effect may go unseen."""
        sums, losses = totals.table("sums")[0], self.base_losses(totals)[0]
        total, squares = sums[TOTAL, 1:], sums[SQUARES, 1:]
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(np.nan_to_num(squares / total / total * (1 - self.idle / losses)))

    @cached_property
    def _cycle_hours(self) -> float:
        """The mean length of a cycle, as the rewards weigh it."""
        rewards = np.abs(self.of_items().run((self.seed, "lengths"), _TRIAL_STEPS).by_length)
        totals = rewards.sum(axis=0)
        return float((cycle_lengths() @ rewards / np.where(totals > 0, totals, 1.0)).max())

    def cheap(self, points: Iterable[Request]) -> list[Request]:
        """The points that one run can serve, whose subjects share no item."""
        taken, owners = [], dict[int, str]()
        for point in points if self.sampler.regenerates else ():
            name, rows = point.subject.name, self.rows(point.subject)
            free = all(owners.get(row, name) == name for row in rows)
            if rows and free and not point.subject.cause and self._is_slight(point, rows):
                owners |= dict.fromkeys(rows, name)
                taken.append(point)
        return taken

    def _is_slight(self, point: Request, rows: list[int]) -> bool:
        """A likelihood ratio has a small variance while (f − 1)²·λ·T is small, and a cycle that is
        run again stays short while little work is added. Both give a ratio as 1 plus a change, so
        neither serves where many items together may make it tiny."""
        t, (factor,) = self.model.tables, point.factors
        items = [t.items[row] for row in rows]
        series = (self.insides.get(self.model.names[row], ()) for row in rows)
        if any(varied_shares(each, point.subject)[1] for each in series):
            return False
        if any(item.kind == records.CHAIN for item in items):
            return False
        if point.rate == "failure":
            exposures = (e for i in items for e in t.exposures[i.first_exposure : i.last_exposure])
            rate = sum(t.rates[item.failure] for item in items)
            rate += sum(t.rates[each.failure] for each in exposures if each.failure_factor >= 0)
            slight = (factor - 1) ** 2 * rate * self._cycle_hours < _MOST_SPREAD
            return slight and min(factor, 1.0) ** len(rows) > _LEAST_RATIO
        load = sum(t.rates[item.failure] * self.model.longest_wait(item) for item in items)
        slight = factor >= _SLOWEST_REPLAY and load * (1 / factor - 1) < _MOST_ADDED_LOAD
        return slight and sum(item.repair >= 0 for item in items) == 1

    def of_points(self, points: Sequence[Request]) -> Sampler:
        by_subject = _by_subject(points)
        members = [self.rows(own[0].subject) for own in by_subject]
        tables = with_subjects(self.sampler.runner.tables, members, self._rewards)
        subjects, first = [], 0
        for subject, own in zip(tables.subjects, by_subject, strict=True):
            middle, last = first + sum(p.rate == "failure" for p in own), first + len(own)
            subjects.append(
                replace(subject, first_point=first, first_replay=middle, last_point=last)
            )
            first = last
        factors = [float(point.factors[0]) for own in by_subject for point in own]
        tables = tables._replace(
            subjects=subjects, points=factors, sums=tables.sums + [Rewards()] * first
        )
        sampler = replace(self.sampler, runner=Runner(tables))
        if all(point.rate == "failure" for point in points):
            return sampler
        plain, replayed = (
            replace(sampler, replay_every=every).run((self.seed, "replays"), _TRIAL_STEPS).steps
            for every in (0, _TRIAL_REPLAYS)
        )
        every = math.ceil(_TRIAL_REPLAYS * (replayed / plain - 1) / _REPLAYED_STEPS)
        return replace(sampler, replay_every=max(1, every))

    def ratios(self, totals: Totals, points: Sequence[Request]) -> Floats:
        """Of the losses at each point to the plant's, by replicate and by point."""
        sums, by_length = totals.table("sums"), totals.table("by_length")
        by_subject, subjects = _by_subject(points), totals.sampler.runner.tables.subjects
        rates = {id(p): s.rate for s, own in zip(subjects, by_subject, strict=True) for p in own}
        rows = {key: FIRST_SUBJECT + 2 * len(subjects) + row for row, key in enumerate(rates)}
        lighter = [(1 - p.factors[0]) * rates[id(p)] * (p.rate == "failure") for p in points]
        used = by_length[0, :, 0] > 0
        changes = np.expm1(np.outer(lighter, cycle_lengths()[used])) @ by_length[:, used]
        changes += sums[:, [rows[id(point)] for point in points]]
        losses = self._losses(totals, sums[:, TOTAL, None] + changes)
        every = totals.sampler.replay_every
        effects = [
            abs(p.factors[0] - 1) if p.rate == "failure" else every * abs(1 / p.factors[0] - 1)
            for p in points
        ]
        unseen = spread(np.outer(effects, self._worth(totals)))
        return ratio(np.maximum(losses, 0.0), self.base_losses(totals)[:, None]) + unseen


def _by_subject(points: Sequence[Request]) -> list[list[Request]]:
    """With each one's points on the failure rate first."""
    found: dict[str, list[Request]] = {}
    for point in sorted(points, key=lambda point: point.rate):
        found.setdefault(point.subject.name, []).append(point)
    return list(found.values())
