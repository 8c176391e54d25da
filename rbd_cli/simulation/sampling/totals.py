"""The sums of a sampler's batches, in groups for the jackknife, and the output that they show."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.dependence.rules import stop_on_failure
from rbd_cli.compiler.distribution.reduced_chain import Jumps, MultiState
from rbd_cli.model.components import Rates
from rbd_cli.simulation.events.blocks import propagate, set_output
from rbd_cli.simulation.events.model import EventModel
from rbd_cli.simulation.events.records import BINS
from rbd_cli.simulation.events.runs import Tally
from rbd_cli.simulation.sampling.jackknife import GROUPS, regression_weights, replicates, spread
from rbd_cli.simulation.sampling.sampler import Sampler

_APART = 1 + 1e-9
_SHARE_OF_GROUPS_HIT = 0.25
_STEPS_PER_CYCLE = 10
_FEWEST_EVENTS = 5
_MOST_VARIATION = 0.5
_SUMMED = (
    *("waits", "watches", "sums", "by_length", "services", "hidden_outages"),
    *("backorders", "expected_backorders"),
)


class Totals:
    """Each property has a row for each of the jackknife's `replicates`, but `snapshots` are by
    batch."""

    def __init__(self, sampler: Sampler) -> None:
        self.sampler = sampler
        self.batches = self.steps = self.cycles = 0
        self.keys: Ints = np.zeros(0, np.int64)
        self._cells = np.zeros((GROUPS, 2, 0))
        self._tables: dict[str, Floats] = {}
        self.snapshots: list[Floats] = []
        self.lowest, self.highest = np.full(BINS, np.inf), np.zeros(BINS)

    def add(self, tally: Tally) -> None:
        group = self.batches % GROUPS
        self.batches += 1
        self.snapshots.append(tally.snapshots)
        self.steps, self.cycles = self.steps + tally.steps, self.cycles + tally.cycles
        if len(keys := np.union1d(self.keys, tally.keys)) > len(self.keys):
            cells = np.zeros((GROUPS, 2, len(keys)))
            cells[:, :, keys.searchsorted(self.keys)] = self._cells
            self.keys, self._cells = keys, cells
        self._cells[group][:, keys.searchsorted(tally.keys)] += tally.cells[:2]
        times = tally.keys % 2 == 0
        np.minimum.at(self.lowest, tally.keys[times] // 2 % BINS, tally.cells[2, times])
        np.maximum.at(self.highest, tally.keys[times] // 2 % BINS, tally.cells[3, times])
        for name in _SUMMED:
            values = np.asarray(getattr(tally, name))
            if name not in self._tables:
                self._tables[name] = np.zeros((GROUPS, *values.shape))
            self._tables[name][group] += values

    def replicates(self, groups: Floats) -> Floats:
        """With the backorders as a control, once every group has enough of them to regress on."""
        seen, expected = self._tables["backorders"], self._tables["expected_backorders"]
        if not expected.all() or not 0 < seen.std() < _MOST_VARIATION * seen.mean():
            return replicates(groups)
        return np.tensordot(regression_weights(seen - expected), groups, 1)

    def table(self, name: str) -> Floats:
        return self.replicates(self._tables[name])

    def cells(self) -> Floats:
        cells = self.replicates(self._cells)
        if share := self.unseen_busy_share():
            others = np.arange(len(self.keys)) != (cells[0, 0] * (self.keys % 2 == 0)).argmax()
            cells[:, :, others] *= 1 + spread(share)[:, None, None]
        return cells

    def unseen_busy_share(self, change: float = 1.0) -> float:
        """Probes take the path's word for when it is idle, and it may have met too few failures to
        show that. This matters where planned outages, which have no noise, make most of a loss.

        With `change`, it is of that share of the failures, by which two paths differ.
        """
        if not self.sampler.probing or self.sampler.regenerates:
            return 0.0
        model, hours = self.sampler.model, float(self._cells[:, 0, self.keys % 2 == 0].sum())
        rates = change * np.array([model.tables.rates[item.failure] for item in model.tables.items])
        waits = np.minimum([*map(model.longest_wait, model.tables.items)], max(model.periods))
        return float(rates @ waits) / max(1.0, float(rates.sum()) * hours / 3)

    def time(self) -> Floats:
        return np.asarray(self.cells()[:, 0, self.keys % 2 == 0].sum(axis=1))

    @property
    def trials(self) -> float:
        """The cycles that were run, or as many as a long path is worth."""
        paths = self.sampler.method == "long paths"
        return max(self.steps / _STEPS_PER_CYCLE if paths else self.cycles, 1.0)

    def detection_limit(self) -> float:
        """The share of the time that something could take, and yet not have been seen.

        Up to about 3 in n cycles might show it although none of n did.
        """
        busy = 1.0 if self.sampler.method == "long paths" else self.sampler.model.busy_share
        return min(1.0, 3 / self.trials) * busy

    def unseen_ends(self) -> dict[int, float]:
        """Bounds on the time at the lowest level, 0, and at the highest, −1, if hardly seen."""
        known = self._is_seen(BINS - 1) or _ends_down(self.sampler.model)
        full = 0.0 if known else self.detection_limit()
        return {end: share for end, share in ((0, self.unseen_downtime()), (-1, full)) if share}

    def _is_seen(self, bin: int) -> bool:
        """Whether enough of the groups have a part in the time spent there."""
        there = (self.keys % 2 == 0) & (self.keys // 2 % BINS == bin)
        times = self._cells[: self.batches, 0][:, there].sum(axis=1)
        times = times / (times.max() or 1.0)
        return bool(times.sum() ** 2 > _SHARE_OF_GROUPS_HIT * len(times) * (times @ times))

    def unseen_downtime(self) -> float:
        """A bound on the share of the time that the output is 0 in ways that were hardly seen.

        On long paths nothing is forced, so any event that was due only a few times might be one.
        """
        model, groups = self.sampler.model, self._cells[: self.batches, 0]
        if not model.can_go_down:
            return 0.0
        t, times = model.tables, self.keys % 2 == 0
        unseen = 0.0 if self._is_seen(0) else self.detection_limit()
        if self.sampler.method == "long paths":
            seldom = _FEWEST_EVENTS / float(groups[:, times].sum())
            rates = ((t.rates[item.failure] * item.duty, item) for item in t.items)
            unseen += sum(rate * model.longest_wait(i) for rate, i in rates if 0 < rate < seldom)
        return min(1.0, unseen + (self._unseen_returns() if self.sampler.branches else 0.0))

    def _unseen_returns(self) -> float:
        """A branch follows one outage. That returns if what ended it fails again while the rest
        are still out, which only the path meets, and it may have had too few outages of its own."""
        amounts, model = self._cells[:, 0].sum(axis=0), self.sampler.model
        times, down = self.keys % 2 == 0, self.keys // 2 % BINS == 0
        if amounts[down & ~times].sum() >= _FEWEST_EVENTS:
            return 0.0
        items = model.tables.items
        fastest = max(model.tables.rates[item.failure] for item in items)
        returns = fastest * max(map(model.longest_wait, items))
        return float(returns * amounts[down & times].sum() / amounts[times].sum())


def _ends_down(model: EventModel) -> bool:
    """Whether the root gives nothing once all that is never repaired has failed.

    A spare may outlast the rest, but only if it is never called. A part that is stopped may
    outlast them too and still serve another block, so it counts as working.
    """
    t = model.tables._replace(nodes=list(map(copy, model.tables.nodes)))
    ties = (tie for tie in model.group.ties if tie.kind == stop_on_failure.KIND)
    lasting = model.renewed.union(*(tie.components for tie in ties))
    lasting.update(e.component for h in model.hazards if not h.end_rate for e in h.exposures)
    lasting.update(key[1] for key, row in model.rows.items() if key[0] == "repair" and t.rates[row])
    for name, process in model.processes.items():
        lost = isinstance(process, Rates) and process.failure and name not in lasting
        set_output(t, model.number[name], 0.0 if lost else t.nodes[model.number[name]].rated)
    propagate(t)
    return t.nodes[t.now[0].root].output == 0


class Levels(NamedTuple):
    """The levels of an estimated output: 0, the rated one, and those seen between.

    A bin in which several outputs were seen has a level at the lowest and one at the highest,
    which share its time so as to keep its mean. `lower` and `upper` give those of each bin.
    """

    levels: Floats
    lower: Ints
    upper: Ints

    @staticmethod
    def of(rated: float, seen: Sequence[Totals], *, middle: bool = False) -> "Levels":
        """With `middle`, a rated output has a level between its ends though none was seen."""
        lowest = np.min([each.lowest for each in seen], axis=0)
        highest = np.max([each.highest for each in seen], axis=0)
        lowest[0], lowest[-1], highest[-1] = 0.0, rated, rated
        if middle and np.isinf(lowest[1:-1]).all():
            lowest[BINS // 2] = highest[BINS // 2] = rated / 2
        used, mixed = np.isfinite(lowest), highest > lowest * _APART
        used[-1] = True
        upper = np.cumsum(1 * used + mixed) - 1
        levels = np.column_stack([lowest, highest])[np.column_stack([used, mixed])]
        return Levels(levels, upper - mixed, upper)

    @property
    def merged(self) -> bool:
        return bool((self.lower != self.upper).any())

    def probabilities(self, totals: Totals, hazards: Mapping[int, bool] | None = None) -> Floats:
        """A row for each replicate. With `hazards`, given that those bits are active or not."""
        masks, bins = np.divmod(totals.keys // 2, BINS)
        kept = totals.keys % 2 == 0
        for bit, active in (hazards or {}).items():
            kept &= (masks & bit > 0) == active
        times, outputs = np.moveaxis(totals.cells()[:, :, kept], 1, 0)
        lower, upper = self.lower[bins[kept]], self.upper[bins[kept]]
        higher = np.zeros(times.shape)
        low, high = self.levels[lower[mixed := lower != upper]], self.levels[upper[mixed]]
        higher[:, mixed] = (outputs[:, mixed] - times[:, mixed] * low) / (high - low)
        higher = np.clip(higher, 0.0, times)
        chances = np.zeros((len(self.levels), len(times)))
        np.add.at(chances, lower, (times - higher).T)
        np.add.at(chances, upper, higher.T)
        whole = chances.sum(axis=0)
        return np.transpose(chances / np.where(whole > 0, whole, 1.0))

    def parts(self, totals: Totals) -> list[MultiState]:
        """The output as a reduced chain, for each replicate."""
        jumping = totals.keys % 2 == 1
        sources, targets = np.divmod(totals.keys[jumping] // 2, BINS)
        frequencies = totals.cells()[:, 0, jumping] / totals.time()[:, None]
        parts = []
        for chances, each in zip(self.probabilities(totals), frequencies, strict=True):
            jumps = Jumps(self.lower[sources], self.lower[targets], each)
            if self.merged:
                jumps = self._shared_out(chances, sources, targets, each)
            parts.append(
                MultiState(self.levels, chances, jumps if totals.sampler.model.timed else None)
            )
        return parts

    def _shared_out(self, chances: Floats, sources: Ints, targets: Ints, each: Floats) -> Jumps:
        both = chances[self.lower] + chances[self.upper]
        high = np.divide(chances[self.upper], both, out=np.zeros(BINS), where=both > 0)
        ends = ((self.lower, 1 - high), (self.upper, high))
        pieces = [
            (start[sources], end[targets], each * leaving[sources] * entering[targets])
            for start, leaving in ends
            for end, entering in ends
        ]
        return Jumps(*map(np.concatenate, zip(*pieces, strict=True))).merged(len(self.levels))
