"""The pass back over the calendar: the root's means with any one leaf or module held at a level.

At each time the root's measures are linear in each input's probabilities then. So what is found
for a leaf gives the means for any other course of that leaf, by one weighted sum.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.calendar.cycle import Cycle, Quadrature
from rbd_cli.compiler.calendar.flows import Flow
from rbd_cli.compiler.calendar.means import LeafFlow, Means, Steps, resting
from rbd_cli.markov.phased import Times


class HeldAt(NamedTuple):
    """A leaf or module at some `times`, and its `probabilities[level, time]`.

    `best[measure, time]` is the root's measure with it held at its last level, and
    `excess[measure, level, time]` how much more that is at each level. Both are already multiplied
    by the times' weights, so their sums over time are means.
    """

    name: str
    times: Times
    probabilities: Floats
    best: Floats
    excess: Floats


def held_over_time(
    means: Means,
    measures: Floats,
    leaf: LeafFlow = resting,
    still: Mapping[str, Flow] | None = None,
) -> Iterator[HeldAt]:
    """For the root and the inputs of each module that the clock moves, a batch of times at once.

    `measures` has a row for each level of the root. `leaf` and `still` may give other
    probabilities to the clocked leaves, and to the other inputs and the cycles' tops.
    """
    steps = Steps(leaf, still or means.fitted.still)
    tops = {cycle.top for cycle in means.cycles}
    above = {means.root: (measures[-1], (measures - measures[-1]).T)}
    for cycle, rule in zip(means.cycles[::-1], means.fitted.rules[::-1], strict=True):
        for held in _in_cycle(means, cycle, rule, steps, *above[cycle.top]):
            if held.name in tops and held.name != cycle.top:
                # It is averaged by itself, and is given with its own times.
                best, excess = above.get(held.name, (0.0, 0.0))
                above[held.name] = best + held.best.sum(-1), excess + held.excess.sum(-1)
            else:
                yield held


def _in_cycle(
    means: Means, cycle: Cycle, rule: Quadrature, steps: Steps, best: Floats, excess: Floats
) -> Iterator[HeldAt]:
    for some in means.batches(cycle, len(rule.weights)):
        times, weights, chances = rule.times.only(some), rule.weights[some], dict[str, Floats]()
        means.forward(cycle, steps, times, chances)
        own_times = cycle.times_of(times)
        found = {cycle.top: (best[:, None] * weights, excess[:, :, None] * weights)}
        yield HeldAt(cycle.top, times, chances[cycle.top], *found[cycle.top])
        for module in reversed(cycle.modules):
            layers, (top, more) = means.layers[module.name], found.pop(module.name)
            shifts = [cycle.folds[n].shifts if n in cycle.folds else 1 for n in layers.inputs]
            inputs = (
                _averaged(chances[name], top.shape[1], count)
                for name, count in zip(layers.inputs, shifts, strict=True)
            )
            paths = layers.paths(list(inputs))
            by_input = zip(*map(paths.back, more), strict=True)
            for name, count, each in zip(layers.inputs, shifts, by_input, strict=True):
                last, over = (np.array(column) for column in zip(*each, strict=True))
                own, over = ((x / count).repeat(count, axis=-1) for x in (top + last, over))
                found[name] = own, over
                yield HeldAt(name, own_times[name], chances[name], own, over)


def _averaged(probabilities: Floats, cases: int, shifts: int) -> Floats:
    every = np.broadcast_to(probabilities, (len(probabilities), cases * shifts))
    return np.asarray(every.reshape(len(every), cases, shifts).mean(axis=2))
