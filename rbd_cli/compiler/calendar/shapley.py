"""Mean Shapley values over the calendar: the plant is thinned at each time, and then averaged."""

from collections.abc import Sequence
from functools import cached_property
from typing import cast

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.calendar.flows import Flow
from rbd_cli.compiler.calendar.held import held_over_time
from rbd_cli.compiler.calendar.means import Means, Steps, resting
from rbd_cli.compiler.calendared import Calendared
from rbd_cli.compiler.dependence.clocked import Clocked
from rbd_cli.compiler.dependence.thinned_group import ThinnedGroup
from rbd_cli.compiler.gradients import Gradients
from rbd_cli.compiler.shapley import Arrays, Thinning, thinned_levels
from rbd_cli.markov.phased import Times


class CalendarThinning(Thinning):
    """Each item's window is an item of its own."""

    def __init__(self, compiled: Calendared, loss: float) -> None:
        clocked = dict(compiled.clocked)
        self._groups: dict[str, ThinnedGroup] = {}
        for base in (each for each in compiled.groups if each.leaf in clocked):
            group = self._groups[base.leaf] = ThinnedGroup(base, None)
            levels = group.solved.part().levels
            clocked[base.leaf] = clocked[base.leaf]._replace(levels=levels, classes=group.classes)
        super().__init__(compiled, loss, apart=list(clocked), thinned=self._groups)
        self.compiled = cast(Calendared, self.compiled.with_levels({}, {}))
        self.compiled.clocked = clocked

    def _reduce(self) -> None:
        self.compiled.reduce_all()

    @cached_property
    def _means(self) -> Means:
        return Means.of(cast(Calendared, self.compiled))

    def _slopes(self, kept: Floats, losses: Floats) -> tuple[Arrays, float]:
        probabilities, slopes = self.thinned(kept)
        steady = Gradients(self.compiled, probabilities, cases=len(kept))
        columns = [
            self._over_time(
                t, losses, {n: steady.probabilities[n][:, [i]] for n in self._means.steady}
            )
            for i, t in enumerate(kept.tolist())
        ]
        own, excess, means = zip(*columns, strict=True)
        below = steady.below(_side_by_side(excess))
        others = slopes({leaf: below[leaf].excess for leaf in probabilities})
        return {**_side_by_side(own), **others}, means[-1]

    def _over_time(
        self, kept: float, losses: Floats, steady: Arrays
    ) -> tuple[Arrays, Arrays, float]:
        """The slopes of the items that the clock moves, the mean excess of the `steady` inputs, and
        the mean loss."""
        means, clocked = self._means, cast(Calendared, self.compiled).clocked
        thinned = {name: group.thinned(kept) for name, group in self._groups.items()}
        by_state = {id(clocked[name]): classes for name, (classes, _) in thinned.items()}

        def leaf_flow(leaf: Clocked, times: Times) -> Flow:
            if id(leaf) in by_state:
                return Flow(by_state[id(leaf)] @ _states(leaf, times))
            return Flow(thinned_levels(resting(leaf, times).resting[None], kept)[0])

        still = {name: Flow(chances) for name, chances in steady.items()}
        for cycle, rule in zip(means.cycles, means.fitted.rules, strict=True):
            still[cycle.top] = means.mean(cycle, Steps(leaf_flow, still), rule.times, rule.weights)
        sums: dict[str, Floats] = {}
        for name, times, chances, _, (excess,) in held_over_time(
            means, losses[:, None], leaf_flow, still
        ):
            if name in self._groups:
                found = excess @ _states(clocked[name], times).T
            else:
                found = excess.sum(axis=1) if name in steady else (chances * excess).sum() / kept
            sums[name] = sums.get(name, 0.0) + found
        slopes = {name: sums[name] for name in clocked if name not in self._groups}
        for name, group in self._groups.items():
            gains = group.gains(thinned[name][1], sums[name])
            slopes |= {item: np.array(gain / kept) for item, gain in gains.items()}
        loss = float(losses @ still[means.root].resting[:, 0])
        return slopes, {name: sums[name] for name in steady}, loss


def _states(leaf: Clocked, times: Times) -> Floats:
    distinct, which = leaf.chain.phased.in_cycle(times)
    return distinct[which].T


def _side_by_side(columns: Sequence[Arrays]) -> Arrays:
    return {name: np.stack([each[name] for each in columns], axis=-1) for name in columns[0]}
