"""The capacity table of a plant as a mean over the calendar.

A plant of few levels passes through its diagrams for all times at once. A large sum has too many
kinds of jump for that, so it is convolved as in the steady state, one time after another.
"""

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler.blocks import KINDS
from rbd_cli.compiler.blocks.gates import Gate, made_up
from rbd_cli.compiler.calendar.cycle import TOO_LONG, Cycle, cycles_of, quadrature
from rbd_cli.compiler.calendar.flows import Flow, leaf_flow, leaf_jump, through
from rbd_cli.compiler.calendar.means import Means
from rbd_cli.compiler.calendared import Calendared
from rbd_cli.compiler.combine.convolution import common_step
from rbd_cli.compiler.distribution.capacity_table import (
    STOPS,
    CapacityTable,
    capacity_table,
    spread,
)
from rbd_cli.compiler.distribution.levels import distinct_levels
from rbd_cli.compiler.distribution.reduced_chain import MultiState, ReducedChain, simplest
from rbd_cli.compiler.engine import Compiled
from rbd_cli.compiler.long_run import CapacityTables
from rbd_cli.compiler.modules.decompose import Module
from rbd_cli.errors import LimitError
from rbd_cli.markov.phased import PER_HOUR, Times
from rbd_cli.model.components import Component

_MANY_LEVELS = 500
_MOST_LEAF_TABLES = 400_000


class MeanTables(CapacityTables):
    """Has the root's table alone."""

    compiled: Calendared

    def __init__(self, compiled: Compiled) -> None:
        assert isinstance(compiled, Calendared)
        self.compiled = compiled
        self.means: Means | _Convolved
        self.means = _Convolved(compiled) if _has_many_levels(compiled) else Means.of(compiled)
        table = (
            capacity_table(self.means.part()) if isinstance(self.means, Means) else self.means.table
        )
        self._combined = {compiled.root: table}

    def __contains__(self, name: str) -> bool:
        return name in self._combined


def _has_many_levels(compiled: Calendared) -> bool:
    rated = [
        np.array([0.0, item.capacity])
        for item in compiled.items
        if 0 < item.capacity < math.inf and isinstance(item, Component)
    ]
    whole = compiled.rated[compiled.root]
    if 2 ** len(rated) <= _MANY_LEVELS or math.isinf(whole):
        return False
    return whole / (common_step(rated) or 1e-300) > _MANY_LEVELS


class _Convolved:
    def __init__(self, compiled: Calendared) -> None:
        self.compiled = compiled
        (self.cycle,) = cycles_of(compiled.root, compiled.modules, compiled.clocked, folding=False)
        self.rule = quadrature(self.cycle, self._leaves_at)
        if len(self.rule.weights) * len(compiled.parts) > _MOST_LEAF_TABLES:
            raise LimitError(TOO_LONG)
        self.table = mean_table(self._weighted())

    def _leaves_at(self, times: Times) -> Floats:
        leaves = self.cycle.leaves.values()
        return np.vstack(
            [times.hours * 0, *(leaf_flow(x, times, jumps=False).resting for x in leaves)]
        )

    def _weighted(self) -> Iterator[tuple[float, float, CapacityTable]]:
        for weight, table in zip(self.rule.weights, self._at(self.rule.times), strict=True):
            yield weight, weight, table
        rest = _at_rest(self.compiled)
        jumps = {n: leaf_jump(leaf, self.cycle.instants) for n, leaf in self.cycle.leaves.items()}
        for case in progress.steps("Jumps by the calendar", range(len(self.cycle.instants))):
            flows = {name: flow.only(case) for name, flow in jumps.items()}
            if any(flow.moving.any() for flow in flows.values()):
                yield 0.0, PER_HOUR / self.cycle.span, _of_instant(rest, self.cycle, flows)

    def _at(self, times: Times, kind: int = 0) -> Iterator[CapacityTable]:
        compiled, leaves = self.compiled, self.cycle.leaves
        flows = {name: leaf_flow(leaf, times, jumps=True) for name, leaf in leaves.items()}
        start = _at_rest(compiled) if kind else compiled
        for case in progress.steps("Averaging over the calendar", range(len(times.hours))):
            parts = {name: flows[name].part(leaves[name].levels, case, kind) for name in leaves}
            yield CapacityTables(start.replacing(_simplest(compiled, parts)))[compiled.root]

    def hidden_outages(self) -> float | None:
        if self.table.flows is None:
            return None
        tables = zip(self.rule.weights, self._at(self.rule.times, kind=1), strict=True)
        return math.fsum(w * np.asarray(table.flows)[STOPS].sum() for w, table in tables)

    def peak(self) -> float:
        return Means.of(self.compiled.up_or_down()).peak()


def _simplest(compiled: Compiled, parts: Mapping[str, MultiState]) -> dict[str, ReducedChain]:
    unordered = {solved.leaf for solved in compiled.groups if not solved.ordered}
    return {name: part if name in unordered else simplest(part) for name, part in parts.items()}


def _at_rest(compiled: Calendared) -> Compiled:
    """The same plant, in which no leaf jumps."""
    modules = {module.name for module in compiled.modules}
    leaves = {name: part for name, part in compiled.parts.items() if name not in modules}
    rested = {n: Flow(p.probabilities[:, None]).part(p.levels) for n, p in leaves.items()}
    return compiled.replacing(_simplest(compiled, rested))


def _of_instant(rest: Compiled, cycle: Cycle, flows: dict[str, Flow]) -> CapacityTable:
    """The table whose flows are the chances of the jumps at one instant, from the leaves' `flows`.

    Tables take one jump at a time. So the least part of the plant that holds all that jumps goes
    through its diagrams, and then stands as one leaf.
    """
    moving = {name for name, flow in flows.items() if flow.moving.any()}
    still = {n: Flow(flows[n].resting).part(cycle.leaves[n].levels) for n in flows.keys() - moving}
    other = rest.replacing(_simplest(rest, still))
    other.layers = dict(other.layers)
    for whole in cycle.modules:
        if len(moving) > 1 and (inputs := tuple(name for name in whole.inputs if name in moving)):
            last = len(inputs) == len(moving) and not whole.inner
            parts = last and KINDS[whole.gate.kind].associative
            module = _parted(other, whole, inputs) if parts else whole
            flows[module.name] = _jumping(other, module, {name: flows[name] for name in inputs})
            moving = moving - {*inputs} | {module.name}
    (name,) = moving
    levels = other.parts[name].levels
    # Only its jumps count, but a table drops the levels that have no probability.
    evenly = np.full(len(levels), 1 / len(levels))
    other.parts[name] = flows[name].part(levels)._replace(probabilities=evenly)
    other.modules = [module for module in other.modules if module.name != name]
    return CapacityTables(other)[other.root]


def _jumping(compiled: Compiled, module: Module, moving: Mapping[str, Flow]) -> Flow:
    """The module's flow at an instant. Its part is noted too, for its levels."""
    for inner in compiled.modules:
        if inner.name in module.inputs and inner.name not in compiled.parts:
            compiled.reduce_with_frequencies(inner)
    parts = {name: compiled.parts[name] for name in module.inputs}
    layers = compiled.layers_of(module, {name: part.levels for name, part in parts.items()})
    inputs = [moving.get(n) or Flow(parts[n].probabilities[:, None]) for n in layers.inputs]
    flow = through(layers, inputs, together=True)
    compiled.parts[module.name] = flow.part(layers.levels)
    return flow


def _parted(compiled: Compiled, module: Module, inputs: tuple[str, ...]) -> Module:
    """Give a series or a sum one member in place of these, and return it as a module."""
    name, gate = made_up(module.name, "jumping"), module.gate
    members = (name, *(each for each in module.inputs if each not in inputs))
    outer = Module(module.name, gate._replace(members=members), members)
    compiled.modules = [outer if each is module else each for each in compiled.modules]
    compiled.layers.pop(module.name, None)
    compiled.__dict__.pop("_by_name", None)
    return Module(name, Gate(gate.kind, inputs, gate.capacity), inputs)


def mean_table(tables: Iterable[tuple[float, float, CapacityTable]]) -> CapacityTable:
    """The sum of tables, each with a weight for its probabilities and one for its flows."""
    total = None
    for weight, flow_weight, each in tables:
        flows = None if each.flows is None else each.flows * flow_weight
        table = CapacityTable(each.levels, each.probabilities * weight, flows)
        if total:
            levels, index = distinct_levels(np.append(total.levels, table.levels))
            size = len(total.levels)
            a, b = spread(total, index[:size], levels), spread(table, index[size:], levels)
            flows = None if a.flows is None or b.flows is None else a.flows + b.flows
            table = CapacityTable(levels, a.probabilities + b.probabilities, flows)
        total = table
    assert total
    return total
