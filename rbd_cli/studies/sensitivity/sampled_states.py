"""Shapley values within an estimated enclosure, from a weighted sample of its states.

In each state the k items that are out go out one by one, in a random order. Thinning leaves just
the first j of them out with the binomial probability of j in k, and the step that each item makes
is owed to that item.
"""

from copy import copy
from dataclasses import replace

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler import StructureFunction, distinct_rows
from rbd_cli.compiler.dependence.windows import masked
from rbd_cli.compiler.distribution.levels import distinct_levels
from rbd_cli.compiler.distribution.reduced_chain import MultiState
from rbd_cli.compiler.shapley import Arrays, Thinned
from rbd_cli.markov.chain import totals
from rbd_cli.simulation.events.graph import resource_leaf
from rbd_cli.simulation.events.model import EventModel
from rbd_cli.simulation.events.records import BINS
from rbd_cli.simulation.events.runs import Runner
from rbd_cli.simulation.sampling.jackknife import GROUPS
from rbd_cli.simulation.sampling.sampler import Sampler
from rbd_cli.simulation.sampling.totals import Totals
from rbd_cli.simulation.streams import keys_of
from rbd_cli.simulation.timeline import ragged

_TRIAL_STEPS, _TRIALS = 10_000, 3
_MOST_ROWS = 250_000
_NODES_A_STEP, _MOST_ROWS_A_STEP = 30, 0.1
"""A step of the simulation takes about as long as so many nodes of the diagram do in one state."""


def with_snapshots(sampler: Sampler, seed: int, *, only_down: bool) -> Sampler:
    """The sampler, keeping as many of its states as take about as long to work through as it."""
    tables, hours = sampler.runner.tables, 0.0
    for _ in range(_TRIALS):
        now = replace(tables.now[0], snapshot_bins=1 if only_down else BINS - 1)
        now.snapshot_hours = hours
        sampler = replace(sampler, runner=Runner(tables._replace(now=[now])))
        trial = sampler.run((seed, "snapshots"), _TRIAL_STEPS)
        items, values = trial.snapshots
        room = trial.steps * min(_NODES_A_STEP / len(tables.nodes), _MOST_ROWS_A_STEP)
        if len(items) <= 1.5 * room:
            break
        hours = (hours or float(np.median(values[items < 0]))) * len(items) / room
    return sampler


class SampledStates:
    """Each distinct step has its item, its place j among k, its two levels, and its weight.

    Of a long run, only one state in `stride` is kept.
    """

    def __init__(self, sums: Totals, seed: int, *, only_down: bool) -> None:
        model = sums.sampler.model
        self._names = model.names
        self.stride = 1 + sum(each.shape[1] for each in sums.snapshots) // _MOST_ROWS
        groups, hours, counts, items, outputs = _in_random_order(sums, seed, self.stride)
        states, places = ragged(0 * counts, counts)
        after = _outputs(model, items, outputs, counts[states] - places)
        after = np.where(after > 0, model.rated, 0.0) if only_down else after
        levels, index = distinct_levels(np.append(after, [0.0, model.rated]))
        before = np.where(places, np.roll(index[:-2], 1), index[-1])
        steps = np.column_stack([items, counts[states], places + 1, before, index[:-2]])
        moving = steps[:, 3] != steps[:, 4]
        steps, states = steps[moving], states[moving]
        kept, which = distinct_rows(steps) if len(steps) else (states, states)
        self._steps = steps[kept].T
        cells = totals(groups[states] * len(kept) + which, hours[states], GROUPS * len(kept))
        self._shares = sums.replicates(cells.reshape(GROUPS, -1)) / sums.time()[:, None]
        self._weights = self._shares[0]
        self.part = MultiState(levels, np.eye(1, len(levels), len(levels) - 1)[0], None)

    def saw_loss(self) -> bool:
        return bool(self._steps.size)

    def replicate(self, number: int) -> "SampledStates":
        other = copy(self)
        other._weights = self._shares[number]
        return other

    def thinned(self, leaf: str, kept: Floats) -> Thinned:
        items, counts, places, before, after = self._steps
        most, size = int(counts.max(initial=0)), len(self.part.levels)
        pairs, which = np.unique(counts * (most + 1) + places, return_inverse=True)
        taken, slope = _order_statistics(*np.divmod(pairs, most + 1), kept)
        chances = np.repeat(self.part.probabilities[:, None], len(kept), axis=1)
        for column, share in zip(chances.T, taken.T, strict=True):
            moved = self._weights * share[which]
            column += totals(after, moved, size) - totals(before, moved, size)

        def slopes(excess: Arrays) -> Arrays:
            columns = (
                totals(
                    items, self._weights * rate[which] * (x[after] - x[before]), len(self._names)
                )
                for rate, x in zip(slope.T, excess[leaf].T, strict=True)
            )
            return dict(zip(self._names, np.column_stack([*columns]), strict=True))

        return Thinned({leaf: chances}, slopes)


def _in_random_order(
    sums: Totals, seed: int, stride: int
) -> tuple[Ints, Floats, Ints, Ints, Floats]:
    """By state: its group of the jackknife, its hours and its number of items out. Then those
    items, and their outputs."""
    items, values = np.hstack(sums.snapshots)
    batches = np.repeat(np.arange(sums.batches), [each.shape[1] for each in sums.snapshots])
    random, numbers = np.random.default_rng(keys_of([(seed, "orders")])), np.cumsum(items < 0)
    kept = (random.integers(stride, size=len(items) + 1) == 0)[numbers]
    items, values, batches = items[kept], values[kept], batches[kept]
    heads = items < 0
    states = np.cumsum(heads)[~heads] - 1
    draws = random.random(len(states))
    order = np.argsort(states + draws / 2)
    counts = np.bincount(states, minlength=np.count_nonzero(heads))
    out = items[~heads][order].astype(np.int64)
    return batches[heads] % GROUPS, stride * values[heads], counts, out, values[~heads][order]


def _outputs(model: EventModel, items: Ints, outputs: Floats, lasting: Ints) -> Floats:
    """The enclosure's after each step. The item of a step stays out for so many, its own too."""
    order = np.argsort(items, kind="stable")
    ends = items[order].searchsorted(np.arange(len(model.names) + 1))

    def output_of(name: str) -> Floats:
        row = model.number[name]
        steps = order[ends[row] : ends[row + 1]]
        found = np.full(len(items), model.tables.nodes[row].rated)
        owners, columns = ragged(steps, steps + lasting[steps])
        found[columns] = outputs[steps][owners]
        return found

    drivers = {block.driven_by for block in model.blocks if block.driven_by}
    fractions = {name: output_of(resource_leaf(name)) for name in drivers}
    plant, root, *_ = masked(model.plant, model.root)
    return StructureFunction(plant, [root]).outputs(output_of, fractions)[root]


def _order_statistics(counts: Ints, places: Ints, kept: Floats) -> tuple[Floats, Floats]:
    """The chance that at least j of k items stay out, and its slope, by pair and value of t."""
    out = np.arange(counts.max(initial=0) + 1)
    logs = np.append(0.0, np.cumsum(np.log(out[1:])))
    taken, slopes = np.zeros((2, len(counts), len(kept)))
    for count in np.unique(counts).tolist():
        some, own = out[: count + 1, None], counts == count
        ways = logs[count] - logs[some] - logs[count - some]
        back = np.log(np.maximum(1 - kept, 1e-300))
        binomial = np.exp(ways + some * np.log(kept) + (count - some) * back)
        taken[own] = np.cumsum(binomial[::-1], axis=0)[::-1][places[own]]
        slopes[own] = (binomial * some / kept)[places[own]]
    return taken, slopes
