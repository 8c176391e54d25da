"""The times that a mean over the calendar must visit.

The common cycle of a few unlike periods can be thousands of years. But by the Chinese remainder
theorem, a module's phase depends on all the others' only through the greatest common divisor of its
period and theirs. So the module is averaged over the shifts by that divisor, and then repeats with
it: it is folded. Where the divisor is next to nothing, the module is averaged by itself.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.blocks import KINDS
from rbd_cli.compiler.blocks.gates import Gate, made_up
from rbd_cli.compiler.dependence.clocked import Clocked
from rbd_cli.compiler.modules.decompose import Module
from rbd_cli.errors import LimitError
from rbd_cli.markov.phased import LONGEST, PER_HOUR, Times

_FEW_INSTANTS, _MOST_INSTANTS = 300, 100_000
# To ignore a divisor this far below the shortest gap changes a mean by less than 1 part in 1e9.
_UNRELATED = 10_000

PANEL_NODES = 10
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(PANEL_NODES)
_LAST_TERMS = (
    np.polynomial.legendre.legvander(_NODES, PANEL_NODES - 1)[:, -2:].T
    * _WEIGHTS
    * (PANEL_NODES - 1)
).T
_GROWTH, _TOLERANCE, _MOST_HALVINGS = 4.0, 1e-5, 12

TOO_LONG = (
    "the intervals of the tests and windows have no common cycle short enough to go through. "
    "Give intervals that are multiples of one another."
)


class _TooLongError(Exception):
    pass


class Fold(NamedTuple):
    """The mean over so many `shifts` in time, `stride` apart."""

    shifts: int
    stride: int

    def spread(self, times: Times) -> Times:
        instants = (times.instants % self.stride)[:, None] + np.arange(self.shifts) * self.stride
        return Times(instants.ravel(), times.hours.repeat(self.shifts))


class Cycle(NamedTuple):
    """`top` repeats after `span`, and jumps only at the `instants`. Its `modules`, inner first,
    and its `leaves` are those that the clock moves; any other input has one mean for all times."""

    top: str
    modules: list[Module]
    leaves: dict[str, Clocked]
    folds: dict[str, Fold]
    span: int
    instants: Ints

    @property
    def gaps(self) -> Floats:
        """The hours from each instant to the next."""
        return np.diff(self.instants, append=self.instants[0] + self.span) / PER_HOUR

    @property
    def fastest(self) -> float:
        return max((leaf.chain.phased.chain.fastest() for leaf in self.leaves.values()), default=0)

    def times_of(self, times: Times) -> dict[str, Times]:
        """The times at which each module and leaf is wanted, before it is folded."""
        found = {self.top: times}
        for module in reversed(self.modules):
            for name in module.inputs:
                own, fold = found[module.name], self.folds.get(name)
                found[name] = fold.spread(own) if fold else own
        return found

    def repeats(self) -> dict[str, int]:
        """How many times each is wanted for one time of the top."""
        found = {self.top: 1}
        for module in reversed(self.modules):
            for name in module.inputs:
                found[name] = found[module.name] * self.folds.get(name, Fold(1, 0)).shifts
        return found


def cycles_of(
    root: str, all_modules: Sequence[Module], leaves: Mapping[str, Clocked], *, folding: bool = True
) -> list[Cycle]:
    """One for each module that is averaged by itself, inner ones first, and last the root's."""
    plans = []
    with suppress(_TooLongError):
        plans.append(_cycles(root, all_modules, leaves, folding=False))
    # A fold multiplies the work on its module, which may cost more than the shorter cycle saves.
    if folding and (not plans or len(plans[0][-1].instants) > _FEW_INSTANTS):
        with suppress(_TooLongError):
            plans.append(_cycles(root, all_modules, leaves, folding=True))
    if not plans:
        raise LimitError(TOO_LONG)
    return min(plans, key=_work)


def _work(cycles: Sequence[Cycle]) -> int:
    return sum(len(cycle.instants) * sum(cycle.repeats().values()) for cycle in cycles)


def _cycles(
    root: str, all_modules: Sequence[Module], leaves: Mapping[str, Clocked], *, folding: bool
) -> list[Cycle]:
    periods = {name: leaf.chain.phased.period for name, leaf in leaves.items()}
    modules = []
    for module in all_modules:
        if not periods.keys().isdisjoint(module.inputs):
            for each in _by_period(module, periods) if folding else [module]:
                periods[each.name] = math.lcm(*(periods.get(name, 1) for name in each.inputs))
                modules.append(each)
    strides = _strides(root, modules, periods, leaves) if folding else periods
    tops = {root: root}
    for module in reversed(modules):
        for name in periods.keys() & module.inputs:
            tops[name] = name if strides[name] == 1 else tops[module.name]
    inner_first = [name for name in (*leaves, *(m.name for m in modules)) if tops[name] == name]
    return [
        _cycle(
            top,
            [module for module in modules if tops[module.name] == top],
            {name: leaf for name, leaf in leaves.items() if tops[name] == top},
            strides,
        )
        for top in inner_first or [root]
    ]


def _by_period(module: Module, periods: Mapping[str, int]) -> list[Module]:
    """The members of a series or a sum that have one period become one module, to fold as one."""
    alike: dict[int, list[str]] = {}
    for name in module.inputs:
        alike.setdefault(periods.get(name, 1), []).append(name)
    if module.inner or not KINDS[module.gate.kind].associative or len(alike.keys() - {1}) < 2:
        return [module]
    inner, members = [], alike.pop(1, [])
    for period, names in alike.items():
        members.append(made_up(module.name, period) if names[1:] else names[0])
        if names[1:]:
            gate = Gate(module.gate.kind, tuple(names), module.gate.capacity)
            inner.append(Module(members[-1], gate, gate.members))
    gate = module.gate._replace(members=tuple(members))
    return [*inner, Module(module.name, gate, gate.members)]


def _strides(
    root: str, modules: list[Module], periods: Mapping[str, int], leaves: Mapping[str, Clocked]
) -> dict[str, int]:
    """The period that each has in common with all outside it; 1 if that is next to nothing."""
    runs = (
        (leaf.chain.phased.cycle.instants, leaf.chain.phased.period) for leaf in leaves.values()
    )
    shortest = min(int(np.diff(own, append=own[0] + period).min()) for own, period in runs)
    strides = {root: 1}
    for module in reversed(modules):
        own = [periods[name] for name in module.inputs if name in periods]
        for name in periods.keys() & module.inputs:
            others = set(own) if own.count(periods[name]) > 1 else set(own) - {periods[name]}
            stride = math.gcd(periods[name], math.lcm(strides[module.name], *others))
            if name in leaves and not leaves[name].ordered:
                # Of a group with several outputs no one phase is the worst, which the peak needs.
                stride = periods[name]
            strides[name] = stride if stride * _UNRELATED > shortest else 1
    return strides


def _cycle(
    top: str, modules: list[Module], leaves: dict[str, Clocked], strides: Mapping[str, int]
) -> Cycle:
    spans = {name: leaf.chain.phased.period for name, leaf in leaves.items()}
    instants = {name: leaf.chain.phased.cycle.instants for name, leaf in leaves.items()}
    folds = {}
    for module in modules:
        inputs = [name for name in module.inputs if name in spans]
        for name in inputs:
            stride = math.gcd(strides[name], spans[name])
            if stride < spans[name]:
                folds[name] = Fold(spans[name] // stride, stride)
                spans[name], instants[name] = stride, np.unique(instants[name] % stride)
        span = spans[module.name] = math.lcm(*(spans[name] for name in inputs))
        distinct = {(spans[name], instants[name].tobytes()): name for name in inputs}.values()
        if span > LONGEST or any(
            span // spans[name] * len(instants[name]) > _MOST_INSTANTS for name in distinct
        ):
            raise _TooLongError
        tiled = [np.add.outer(np.arange(0, span, spans[n]), instants[n]) for n in distinct]
        instants[module.name] = np.unique(np.concatenate(tiled or [np.zeros(1, int)], axis=None))
    return Cycle(
        top, modules, leaves, folds, spans.get(top, 1), instants.get(top, np.zeros(1, int))
    )


class Quadrature(NamedTuple):
    """The `weights` add up to 1. `values` are those of the curve that it was fitted to."""

    times: Times
    weights: Floats
    values: Floats


def quadrature(
    cycle: Cycle,
    curve: Callable[[Times], Floats],
    faster: float = 1.0,
    tolerance: float = _TOLERANCE,
) -> Quadrature:
    """Composite Gauss–Legendre, for a curve of non-negative rows, or for rates so much `faster`.

    After each instant the panels grow geometrically from the time of the quickest change. One is
    halved while its last Legendre terms exceed the `tolerance`. The rule's error is about their
    square, and that of interpolating between its nodes about their size.
    """
    gaps = cycle.gaps
    if not cycle.fastest:
        times = Times(cycle.instants, np.zeros(len(gaps)))
        return Quadrature(times, gaps / gaps.sum(), curve(times))
    first = 2 / (cycle.fastest * faster)
    count = math.ceil(math.log(max(gaps.max() / first, 1.0), _GROWTH))
    marks = np.minimum(np.append(0.0, first * _GROWTH ** np.arange(count + 2)), gaps[:, None])
    owners, columns = np.nonzero(np.diff(marks) > 0)
    starts, ends = marks[owners, columns], marks[owners, columns + 1]
    done: list[tuple[Ints, Floats, Floats, Floats]] = []
    allowed = None
    for _ in range(_MOST_HALVINGS):
        radii = (ends - starts)[:, None] / 2
        instants = cycle.instants[owners, None].repeat(len(_NODES), axis=1)
        hours, weights = starts[:, None] + radii * (1 + _NODES), radii * _WEIGHTS / gaps.sum()
        values = curve(Times(instants.ravel(), hours.ravel())).reshape(-1, *hours.shape)
        if allowed is None:
            allowed = tolerance * (values * weights).sum(axis=(1, 2))[:, None] + 1e-290
        rough = (np.abs(values @ _LAST_TERMS).sum(axis=2) > allowed * _scale(radii, gaps)).any(0)
        done.append((instants[~rough], hours[~rough], weights[~rough], values[:, ~rough]))
        if not rough.any():
            instants, hours, weights = (
                np.concatenate([d[i] for d in done], None) for i in range(3)
            )
            values = np.concatenate([d[3] for d in done], axis=1).reshape(len(values), -1)
            return Quadrature(Times(instants, hours), weights, values)
        owners, middles = np.tile(owners[rough], 2), (starts + ends)[rough] / 2
        starts, ends = np.append(starts[rough], middles), np.append(middles, ends[rough])
    raise LimitError("the mean over the calendar did not converge. Use `rbd simulate`.")


def _scale(radii: Floats, gaps: Floats) -> Floats:
    """A panel that is a small part of the mean gap may be rougher, by the root of that part."""
    return np.asarray(np.sqrt(np.maximum(gaps.mean() / (2 * radii[:, 0]), 1.0)))


def mean_states(leaf: Clocked) -> Floats:
    """The share of the time that the leaf spends in each of its states."""
    phased = leaf.chain.phased
    cycle = Cycle("", [], {"": leaf}, {}, phased.period, phased.cycle.instants)

    def states(times: Times) -> Floats:
        distinct, which = phased.in_cycle(times)
        return distinct[which].T

    rule = quadrature(cycle, states)
    return rule.values @ rule.weights
