"""Minimal cut sets as a zero-suppressed BDD (ZBDD), which can hold billions of them (Rauzy).

A node's child 0 is the sets that have its variable, less that variable; child 1 is the others.
"""

import heapq
import math
from collections.abc import Callable, Generator, Iterator, Sequence

import numpy as np

from rbd_cli.arrays import Ints
from rbd_cli.compiler.diagrams.mdd import UNLIMITED, ZERO, MddManager

NO_SETS, EMPTY_SET = 0, 1

Pair = tuple[int, int]
Calls = Generator[Pair, int, int]


class Zbdd:
    """A family of sets is the number of its top node."""

    def __init__(self, allowance: int) -> None:
        self.manager = MddManager(allowance)
        self._without: dict[Pair, int] = {}

    def minimal(self, event: MddManager, root: int) -> int:
        """The minimal sets of failures that lead the diagram `root` to 0."""
        found = {ZERO: EMPTY_SET, UNLIMITED: NO_SETS}
        for node in event.reached(root):
            if node not in found:
                failed, works = (found[child] for child in event.children[node])
                needing = self._run(self._without_supersets, (failed, works), self._without)
                found[node] = self._node(event.variables[node], needing, works)
        return found[root]

    def adopt(self, variables: Ints, children: Ints, root: int) -> int:
        """A family that was found elsewhere, as arrays of nodes. It must be the first."""
        assert len(self.manager.variables) == 2
        for variable, *pair in np.column_stack([variables, children])[2:].tolist():
            self.manager.stored(variable, tuple(pair))
        return root

    def up_to(self, family: int, order: int, sizes: Sequence[int]) -> int:
        """The sets whose variables' `sizes` add up to at most `order`."""

        def within(node: int, room: int) -> Calls:
            if room < 0 or node <= EMPTY_SET:
                return NO_SETS if room < 0 else node
            variable, (having, others) = self.manager.variables[node], self.manager.children[node]
            having = yield having, room - sizes[variable]
            return self._node(variable, having, (yield others, room))

        return self._run(within, (family, order), {})

    def count(self, family: int) -> int:
        counts = {NO_SETS: 0, EMPTY_SET: 1}
        for node in self.manager.reached(family):
            if node not in counts:
                counts[node] = sum(counts[child] for child in self.manager.children[node])
        return counts[family]

    def cheapest_first(
        self, family: int, costs: Sequence[float]
    ) -> Iterator[tuple[float, list[int]]]:
        """Each set with its total cost, in rising order.

        The cheapest way on from every node is known, so each set takes one walk down, which leaves
        the turns it did not take in a heap.
        """
        variables, children = self.manager.variables, self.manager.children
        least = {NO_SETS: math.inf, EMPTY_SET: 0.0}
        for node in self.manager.reached(family):
            if node not in least:
                having, others = children[node]
                least[node] = min(costs[variables[node]] + least[having], least[others])
        waiting: list[tuple[float, tuple[int, ...], float, int]] = [
            (least[family], (), 0.0, family)
        ]
        while waiting and family != NO_SETS:
            _, chosen, spent, node = heapq.heappop(waiting)
            while node != EMPTY_SET:
                variable, (having, others) = variables[node], children[node]
                more = spent + costs[variable]
                taking = (round(more + least[having], 9), (*chosen, variable), more, having)
                leaving = (round(spent + least[others], 9), chosen, spent, others)
                best, other = (taking, leaving) if taking[0] <= leaving[0] else (leaving, taking)
                if other[3] != NO_SETS:
                    heapq.heappush(waiting, other)
                _, chosen, spent, node = best
            yield spent, list(chosen)

    def _node(self, variable: int, having: int, others: int) -> int:
        return others if having == NO_SETS else self.manager.stored(variable, (having, others))

    def _without_supersets(self, family: int, smaller: int) -> Calls:
        """The sets of `family` that hold no set of `smaller`."""
        variables, children = self.manager.variables, self.manager.children
        if family in (NO_SETS, smaller) or smaller == EMPTY_SET:
            return NO_SETS
        if smaller == NO_SETS or family == EMPTY_SET:
            return family
        if variables[smaller] < variables[family]:
            return (yield family, children[smaller][1])
        having, others = children[family]
        if variables[smaller] == variables[family]:
            having = yield having, children[smaller][0]
            smaller = children[smaller][1]
        having = yield having, smaller
        return self._node(variables[family], having, (yield others, smaller))

    def _run(
        self, function: Callable[[int, int], Calls], first: Pair, known: dict[Pair, int]
    ) -> int:
        """Run a function that yields the arguments of its recursive calls, without recursing."""
        trail = [(first, function(*first))]
        result: int | None = None
        while trail:
            arguments, calls = trail[-1]
            try:
                inner = next(calls) if result is None else calls.send(result)
            except StopIteration as finished:
                result = known[arguments] = finished.value
                trail.pop()
                if not len(known) % 10_000:
                    self.manager.spend(10_000)
            else:
                if (result := known.get(inner)) is None:
                    trail.append((inner, function(*inner)))
        return known[first]
