"""Capacity outage probability tables through a stretch of the calendar, to set against a load.

The plant is a sum of independent terms. Those that the clock moves are worked out for all times at
once, and the sum is then formed for each distinct set of them.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.calendar.cycle import TOO_LONG, Cycle, quadrature
from rbd_cli.compiler.calendar.flows import Flow, leaf_flow, leaf_jump
from rbd_cli.compiler.calendar.means import LeafFlow, Means, Steps, binned, resting
from rbd_cli.compiler.calendared import Calendared
from rbd_cli.compiler.diagrams.layered_mdd import require_room
from rbd_cli.compiler.distribution.capacity_table import CapacityTable, capacity_table
from rbd_cli.compiler.distribution.reduced_chain import MultiState
from rbd_cli.compiler.long_run import CapacityTables, summand_names
from rbd_cli.compiler.outage_table import Supply, supply_from
from rbd_cli.errors import LimitError
from rbd_cli.markov.chain import totals
from rbd_cli.markov.phased import LONGEST, Times

_MOST_INSTANTS, _MOST_CELLS = 5_000, 40_000_000
_INTERPOLATED_TO, _FASTER = 1e-7, 3.0


class Changeover(NamedTuple):
    """At an instant the terms that jump go from the outputs `before` to those `after` with these
    `chances`, which add up to 1. The `rest` stay as they are."""

    rest: CapacityTable
    before: Floats
    after: Floats
    chances: Floats


class Seasons:
    """`supplies` are the tables at the nodes of the `rule`, and there is a changeover for each of
    the cycle's instants. `span`, in milliseconds, need not be a period of the calendar."""

    def __init__(
        self, compiled: Calendared, span: int, step: float | None, *, bounds: bool
    ) -> None:
        self.cycle = Cycle("", [], compiled.clocked, {}, span, _instants(compiled, span))
        names, self._bounds, self.step = summand_names(compiled), bounds, step
        self._terms = {n: Means([c], compiled) for n, c in _cycles(compiled, names).items()}
        still = [name for name in names if name not in self._terms]
        tables = CapacityTables(compiled, still) if still else None
        self._still = [tables[name] for name in still] if tables else []
        self.timed = all(means.timed for means in self._terms.values())
        self.timed &= all(table.flows is not None for table in self._still)
        self._known: dict[tuple[int, ...], Supply] = {}
        self._tables: dict[bytes, int] = {}
        self._numbered: list[CapacityTable] = []
        self._cells = 0
        self.rule = quadrature(self.cycle, self._curve, _FASTER, _INTERPOLATED_TO)
        flows = self._flows(lambda leaf, at: leaf_flow(leaf, at, jumps=True), self.rule.times)
        numbers = np.array([self._numbers(name, flow) for name, flow in flows.items()])
        # Every table must be on one grid, so the sum with every level of every term chooses it.
        if not step:
            whole = [self._numbered[max(row, key=self._width)] for row in numbers.tolist()]
            self.step = supply_from([*self._still, *whole], None, bounds=False).step
        by_node = numbers.reshape(len(flows), len(self.rule.weights)).T.tolist()
        self.supplies = [self._sum(each) for each in progress.steps("Seasons", by_node)]

    def _width(self, number: int) -> int:
        return len(self._numbered[number].reached().levels)

    def _curve(self, times: Times) -> Floats:
        rows = [binned(flow.resting) for flow in self._flows(resting, times).values()]
        return np.vstack([np.ones(len(times.hours)), *rows])

    def _flows(self, leaf: LeafFlow, times: Times, *, together: bool = False) -> dict[str, Flow]:
        found = {}
        for name, means in self._terms.items():
            still = together or leaf is resting
            steady = {n: Flow(f.resting) if still else f for n, f in means.steady.items()}
            found[name] = means.forward(means.cycles[0], Steps(leaf, steady, together), times)
        return found

    def _numbers(self, name: str, flow: Flow) -> list[int]:
        """For each case, the number of the term's table. Equal tables have one number."""
        levels, cases = self._terms[name].levels[name], flow.resting.shape[1]
        moving = np.broadcast_to(flow.moving[:, 0], (len(flow.moving), cases))
        ends = b"".join(each.tobytes() for each in (levels, flow.sources, flow.targets))
        found = []
        for case, column in enumerate(np.vstack([flow.resting, moving]).T):
            number = self._tables.setdefault(ends + column.tobytes(), len(self._tables))
            if number == len(self._numbered):
                part = flow.part(levels, case)
                timed = part if self.timed else MultiState(levels, part.probabilities, None)
                self._numbered.append(capacity_table(timed))
            found.append(number)
        return found

    def _sum(self, numbers: Sequence[int]) -> Supply:
        """A term that is surely out is left out, so that more sums are alike."""
        key = tuple(sorted(n for n in numbers if self._numbered[n].probabilities[1:].any()))
        if key not in self._known:
            tables = [*self._still, *(self._numbered[number] for number in key)]
            nothing = CapacityTable(
                np.zeros(1), np.ones(1), np.zeros((5, 1)) if self.timed else None
            )
            found = supply_from(tables or [nothing], self.step, bounds=self._bounds)
            self._known[key], self._cells = found, self._cells + len(found.outages.levels)
            if self._cells > _MOST_CELLS:
                raise LimitError(
                    "the outage table changes too often through the calendar to be worked out "
                    "each time. Give a coarser --step, or use `rbd simulate`."
                )
        return self._known[key]

    def changeovers(self) -> list[Changeover]:
        times = Times(self.cycle.instants, np.zeros(len(self.cycle.instants)))
        jumps = self._flows(lambda leaf, at: leaf_jump(leaf, at.instants), times, together=True)
        after = self._flows(lambda leaf, at: leaf_flow(leaf, at, jumps=True), times)
        numbers = {name: self._numbers(name, flow) for name, flow in after.items()}
        moving = {name: flow.moving.sum(axis=(0, 1)) for name, flow in jumps.items()}
        found = []
        for case in progress.steps("Changeovers", range(len(times.hours))):
            names = [name for name, own in moving.items() if own[case % len(own)] > 0]
            rest = self._sum([own[case] for name, own in numbers.items() if name not in names])
            flows = [(self._terms[name].levels[name], jumps[name].only(case)) for name in names]
            found.append(Changeover(rest.outages, *_joint(flows)))
        return found


def _joint(flows: Sequence[tuple[Floats, Flow]]) -> tuple[Floats, Floats, Floats]:
    """The sum of some terms before and after an instant, as the two parts of a complex number."""
    pairs = np.zeros(1, complex)
    chances: Floats = np.ones(1)
    for levels, flow in flows:
        own = np.append(levels * (1 + 1j), levels[flow.sources] + 1j * levels[flow.targets])
        weights = np.append(flow.resting[:, 0], flow.moving[:, 0, 0])
        require_room(len(pairs) * len(own))
        pairs, which = np.unique(np.add.outer(pairs, own[weights > 0]), return_inverse=True)
        chances = totals(which.ravel(), np.outer(chances, weights[weights > 0]).ravel(), len(pairs))
    return pairs.real, pairs.imag, chances


def _instants(compiled: Calendared, span: int) -> Ints:
    runs = {id(x.chain): x.chain.phased for x in compiled.clocked.values()}.values()
    if span > LONGEST or any(
        span // p.period * len(p.cycle.instants) > _MOST_INSTANTS for p in runs
    ):
        raise LimitError(TOO_LONG)
    each = [np.add.outer(np.arange(0, span, p.period), p.cycle.instants) for p in runs]
    instants = np.unique(np.concatenate([np.zeros(1, np.int64), *each], axis=None))
    return instants[instants < span]


def _cycles(compiled: Calendared, names: Sequence[str]) -> Mapping[str, Cycle]:
    """For each term that the clock moves, the modules and leaves to pass through."""
    moved = set(compiled.clocked)
    for module in compiled.modules:
        if not moved.isdisjoint(module.inputs):
            moved.add(module.name)
    cycles = {name: Cycle(name, [], {}, {}, 1, np.zeros(1, int)) for name in names if name in moved}
    owners = dict(cycles)
    for module in reversed(compiled.modules):
        if module.name in moved and (cycle := owners.get(module.name)):
            cycle.modules.insert(0, module)
            owners |= dict.fromkeys(module.inputs, cycle)
    for name, leaf in compiled.clocked.items():
        owners[name].leaves[name] = leaf
    return cycles
