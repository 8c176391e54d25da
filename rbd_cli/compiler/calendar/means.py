"""A plant's probabilities and frequencies as means over the calendar, and its worst moment."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler.blocks import folded
from rbd_cli.compiler.blocks.gates import Gate
from rbd_cli.compiler.calendar.cycle import TOO_LONG, Cycle, Quadrature, cycles_of, quadrature
from rbd_cli.compiler.calendar.flows import Flow, leaf_flow, leaf_jump, steady_flow, summed, through
from rbd_cli.compiler.calendared import Calendared
from rbd_cli.compiler.dependence.clocked import Clocked
from rbd_cli.compiler.diagrams.layered_mdd import LayeredMdd
from rbd_cli.compiler.distribution.reduced_chain import MultiState
from rbd_cli.compiler.engine import Compiled
from rbd_cli.compiler.modules.decompose import Module
from rbd_cli.errors import LimitError
from rbd_cli.markov.phased import PER_HOUR, Times

_CELLS_AT_ONCE = 200_000
_MOST_WORK = 300_000_000
_WATCHED_ROWS = 32

LeafFlow = Callable[[Clocked, Times], Flow]

resting: LeafFlow = partial(leaf_flow, jumps=False)


class Steps(NamedTuple):
    """How to pass through a cycle's modules. `steady` has the inputs that time does not change."""

    leaf: LeafFlow
    steady: Mapping[str, Flow]
    together: bool = False
    worst: bool = False
    """Whether a fold takes the shift at which its module is likeliest to be down."""


class Fitted(NamedTuple):
    """Each cycle's quadrature; and the mean probabilities of its top, and of its other inputs."""

    rules: list[Quadrature]
    still: dict[str, Flow]


class Means:
    """`levels` has those of every leaf and module that the clock moves, and of their inputs.

    Without `compiled`, the cycles must have no other inputs. The quadrature also serves for rates
    that are so much `faster`.
    """

    def __init__(
        self, cycles: Sequence[Cycle], compiled: Compiled | None = None, faster: float = 1.0
    ) -> None:
        self.cycles, self.root, self._compiled, self._faster = (
            cycles,
            cycles[-1].top,
            compiled,
            faster,
        )
        self.layers: dict[str, LayeredMdd] = {}
        self.levels = {name: leaf.levels for c in cycles for name, leaf in c.leaves.items()}
        self.steady: dict[str, Flow] = {}
        self.timed = not compiled or compiled.timed
        self._modules = {module.name: module for module in compiled.modules} if compiled else {}
        for module in (module for cycle in cycles for module in cycle.modules):
            levels = {name: self._levels_of(name) for name in module.inputs}
            if compiled and module is self._modules.get(module.name):
                layers = compiled.layers_of(module, levels)
            else:
                layers = folded(module.gate, levels)
            self.layers[module.name], self.levels[module.name] = layers, layers.levels
        self._levels_of(self.root)

    @staticmethod
    def of(compiled: Calendared, faster: float = 1.0) -> "Means":
        return Means(cycles_of(compiled.root, compiled.modules, compiled.clocked), compiled, faster)

    def _levels_of(self, name: str) -> Floats:
        if name not in self.levels:
            assert self._compiled
            if name not in self._compiled.parts:
                self._compiled.reduce_with_frequencies(self._modules[name])
            part = self._compiled.parts[name]
            self.levels[name], self.steady[name] = part.levels, steady_flow(part)
            self.timed &= part.jumps is not None
        return self.levels[name]

    @cached_property
    def fitted(self) -> Fitted:
        rules, still = [], {name: Flow(flow.resting) for name, flow in self.steady.items()}
        for cycle in self.cycles:
            steps = Steps(resting, still)
            rules.append(
                rule := quadrature(cycle, partial(self._curve, cycle, steps), self._faster)
            )
            if len(self.levels[cycle.top]) <= _WATCHED_ROWS:
                still[cycle.top] = Flow(rule.values @ rule.weights[:, None])
            else:
                still[cycle.top] = self.mean(cycle, steps, rule.times, rule.weights)
        return Fitted(rules, still)

    @property
    def probabilities(self) -> Floats:
        """Those of the root's levels."""
        return self.fitted.still[self.root].resting[:, 0]

    @cached_property
    def flow(self) -> Flow:
        """The root's, with the jumps at the calendar's instants among its frequencies."""
        steady, still = dict(self.steady), self.fitted.still
        for cycle, rule in zip(self.cycles, self.fitted.rules, strict=True):
            between = self.mean(cycle, Steps(partial(leaf_flow, jumps=True), steady), *rule[:2])
            times = Times(cycle.instants, np.zeros(len(cycle.instants)))
            steps = Steps(lambda leaf, at: leaf_jump(leaf, at.instants), still, together=True)
            at = self.mean(cycle, steps, times, np.full(len(times.hours), PER_HOUR / cycle.span))
            steady[cycle.top] = Flow(
                between.resting,
                np.append(between.sources, at.sources),
                np.append(between.targets, at.targets),
                np.vstack([between.moving * np.ones((2, 1)), at.moving * np.eye(2, 1)]),
            )
        return steady[self.root]

    def part(self) -> MultiState:
        levels = self.levels[self.root]
        return (
            self.flow.part(levels) if self.timed else MultiState(levels, self.probabilities, None)
        )

    def hidden_outages(self) -> float | None:
        """How often an hour a hidden failure takes the root down."""
        if not self.timed:
            return None
        stops = self.levels[self.root][self.flow.targets] == 0
        return float(self.flow.moving[stops, 1].sum())

    def peak(self) -> float:
        """The least upper bound of the chance that the root is down."""
        steady = {name: Flow(flow.resting) for name, flow in self.steady.items()}
        for cycle, rule in zip(self.cycles, self.fitted.rules, strict=True):
            steps = Steps(resting, steady, worst=True)
            curve = partial(self._curve, cycle, steps)
            # What is averaged is at its worst only if nothing in it was averaged before.
            at_nodes = (
                rule.values if len(self.cycles) == 1 and not cycle.folds else curve(rule.times)
            )
            time = worst_time(cycle, rule.times, at_nodes[0], curve)
            steady[cycle.top] = self.forward(cycle, steps, time)
        return float((self.levels[self.root] == 0) @ steady[self.root].resting[:, 0])

    def _curve(self, cycle: Cycle, steps: Steps, times: Times) -> Floats:
        columns = []
        for some in self.batches(cycle, len(times.hours)):
            rows = binned(self.forward(cycle, steps, times.only(some)).resting)
            columns.append(np.broadcast_to(rows, (len(rows), len(times.hours[some]))))
        return np.hstack(columns)

    def mean(self, cycle: Cycle, steps: Steps, times: Times, weights: Floats) -> Flow:
        total = None
        for some in self.batches(cycle, len(weights)):
            flow = self.forward(cycle, steps, times.only(some))
            rest, moves = ((x * weights[some]).sum(-1, keepdims=True) for x in flow[::3])
            if total:
                rest, moves = rest + total.resting, moves + total.moving
            total = flow._replace(resting=rest, moving=moves)
        assert total
        return total

    def batches(self, cycle: Cycle, cases: int) -> Iterator[slice]:
        repeats = cycle.repeats()
        sizes = [
            (repeats[module.name], table.size)
            for module in cycle.modules
            for table in self.layers[module.name].tables
        ]
        chains = {(id(leaf.chain), repeats[n]): leaf.chain for n, leaf in cycle.leaves.items()}
        sizes += [(times, 4 * len(c.space.states.T)) for (_, times), c in chains.items()]
        if cases * sum(times * size for times, size in sizes) > _MOST_WORK:
            raise LimitError(TOO_LONG)
        at_once = max(1, _CELLS_AT_ONCE // max((times * size for times, size in sizes), default=1))
        at_once = min(at_once, max(1, 10 * _CELLS_AT_ONCE // max(len(chains), 1)))
        for first in range(0, cases, at_once):
            progress.report("Averaging over the calendar", first, cases)
            yield slice(first, first + at_once)

    def forward(
        self, cycle: Cycle, steps: Steps, times: Times, kept: dict[str, Floats] | None = None
    ) -> Flow:
        """The top's flow at each time. All probabilities, before any fold, go into `kept`."""
        own_times, flows = cycle.times_of(times), dict[str, Flow]()
        alike: dict[tuple[int, int], Flow] = {}

        def flow_of(name: str) -> Flow:
            if leaf := cycle.leaves.get(name):
                if (key := (id(leaf), id(own_times[name]))) not in alike:
                    alike[key] = steps.leaf(leaf, own_times[name])
                flow = alike[key]
            else:
                flow = flows.pop(name) if name in flows else steps.steady[name]
            if kept is not None:
                kept[name] = flow.resting
            fold = cycle.folds.get(name)
            return _folded(flow, fold.shifts, steps.worst) if fold else flow

        for module in cycle.modules:
            layers = self.layers[module.name]
            inputs = [flow_of(name) for name in layers.inputs]
            flows[module.name] = through(layers, inputs, together=steps.together)
        return flow_of(cycle.top)


def _folded(flow: Flow, count: int, worst: bool) -> Flow:
    rest = flow.resting.reshape(len(flow.resting), -1, count)
    if worst:
        return Flow(np.take_along_axis(rest, rest[:1].argmax(axis=2, keepdims=True), 2)[:, :, 0])
    moving = flow.moving
    if moving.shape[2] > 1:
        moving = moving.reshape(*moving.shape[:2], rest.shape[1], count).mean(axis=3)
    return flow._replace(resting=rest.mean(axis=2), moving=moving)


def binned(probabilities: Floats) -> Floats:
    """Few enough rows to fit a quadrature to, of which the first is still the lowest level's."""
    if (size := len(probabilities)) <= _WATCHED_ROWS:
        return probabilities
    bins = np.ceil(np.linspace(0, _WATCHED_ROWS - 1, size)).astype(np.int64)
    return summed(bins, probabilities, _WATCHED_ROWS)


def worst_time(
    cycle: Cycle, nodes: Times, at_nodes: Floats, curve: Callable[[Times], Floats]
) -> Times:
    """Where the curve's first row is greatest: mostly just before a test, but it need not be."""
    gaps = cycle.gaps
    ends = Times(np.tile(cycle.instants, 2), np.append(gaps, 0 * gaps))
    instants = np.append(ends.instants, nodes.instants)
    times = Times(instants, np.append(ends.hours, nodes.hours))
    best = int(np.append(curve(ends)[0], at_nodes).argmax())
    if best < 2 * len(gaps):
        return times.only(slice(best, best + 1))
    hours = np.unique(times.hours[instants == instants[best]])
    place = int(np.searchsorted(hours, times.hours[best]))
    for _ in range(4):
        hours = np.linspace(hours[max(place - 1, 0)], hours[min(place + 1, len(hours) - 1)], 33)
        place = int(curve(Times(np.full(len(hours), instants[best]), hours))[0].argmax())
    return Times(instants[best : best + 1], hours[place : place + 1])


def all_down(leaves: Sequence[Clocked]) -> Means:
    """For leaves of two levels: the block that is down just when all of them are."""
    named = {str(number): leaf for number, leaf in enumerate(leaves)}
    module = Module("all", Gate("parallel", tuple(named)), tuple(named))
    return Means(cycles_of(module.name, [module], named))
