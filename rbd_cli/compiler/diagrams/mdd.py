"""Reduced, ordered multi-valued decision diagrams (MDDs), whose terminals are numbers.

A diagram is the number of its top node. Two diagrams combine node by node, each pair of nodes once
(Bryant's "apply"), and equal parts are stored once, which is what tames shared components.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler.distribution.levels import distinct_levels
from rbd_cli.errors import LimitError
from rbd_cli.model.units import SAME_LEVEL

END = 1 << 30
"""The variable of a terminal node: after all real ones."""

ZERO, UNLIMITED = 0, 1


class Operation(NamedTuple):
    """How two terminal values combine, and the short cuts that spare a descent.

    `neutral` and `absorbing` are nodes, or −1; an `idempotent` operation is also commutative.
    """

    name: Hashable
    of: Callable[[Any, Any], Any]
    neutral: int = -1
    absorbing: int = -1
    idempotent: bool = False


LEAST = Operation("least", min, UNLIMITED, ZERO, idempotent=True)
GREATEST = Operation("greatest", max, ZERO, UNLIMITED, idempotent=True)
PRODUCT = Operation("product", lambda a, b: a * b, absorbing=ZERO)


class TooLargeError(LimitError):
    """The diagrams outgrew their allowance, after `finished` steps."""

    def __init__(self, allowance: int, unit: str, finished: int = 0) -> None:
        super().__init__(
            f"shared components need a decision diagram of more than {allowance:,} {unit}. Move "
            "what several branches share into series with them, raise --max-states, which raises "
            "this limit too, or use `rbd simulate`."
        )
        self.args, self.finished = (allowance, unit, finished), finished


class MddManager:
    """Diagrams over one order of variables, numbered from the top.

    `spent` counts the branches written, and `finished` the operations completed.
    """

    def __init__(self, allowance: int) -> None:
        self.variables: list[int] = []
        self.children: list[tuple[int, ...]] = []
        self.values: dict[int, Any] = {}
        self.allowance, self.spent, self.finished = allowance, 0, 0
        self._nodes: dict[Hashable, int] = {}
        self._results: dict[Hashable, dict[int, int]] = {}
        self.terminal(0.0)
        self.terminal(math.inf)

    def terminal(self, value: Any) -> int:
        """`value` is an output, or a pair of an output and a count."""
        key = f"{value[0]:.12e} {value[1]}" if isinstance(value, tuple) else f"{value:.12e}"
        node = self._nodes.setdefault(key, len(self.variables))
        if node == len(self.variables):
            self.variables.append(END)
            self.children.append(())
            self.values[node] = value
        return node

    def node(self, variable: int, children: tuple[int, ...]) -> int:
        if children.count(children[0]) == len(children):
            return children[0]
        return self.stored(variable, children)

    def stored(self, variable: int, children: tuple[int, ...]) -> int:
        node = self._nodes.setdefault((variable, children), len(self.variables))
        if node == len(self.variables):
            self.variables.append(variable)
            self.children.append(children)
        return node

    def variable(self, variable: int, values: Sequence[float]) -> int:
        ends = {value: self.terminal(value) for value in set(values)}
        return self.node(variable, tuple(map(ends.__getitem__, values)))

    def mapped(self, name: Hashable, change: Callable[[Any], Any], diagram: int) -> int:
        return self.apply(Operation(name, lambda value, _: change(value)), diagram, ZERO)

    def at_least(self, diagram: int, level: float) -> int:
        """The diagram that is unlimited where `diagram` reaches `level`, and else 0."""
        if level == 0:
            return UNLIMITED
        lowest = level * (1 - SAME_LEVEL)
        return self.mapped(("at least", level), lambda v: math.inf if v >= lowest else 0.0, diagram)

    def best_of(self, conditions: Sequence[int], diagrams: Sequence[int]) -> int:
        """The greatest of those diagrams whose conditions hold."""
        pairs = zip(conditions, diagrams, strict=True)
        return self.fold(GREATEST, [self.apply(LEAST, *pair) for pair in pairs])

    def levels(self, diagram: int) -> Floats:
        ends = [self.values[node] for node in self.reached(diagram) if node in self.values]
        return distinct_levels(np.array(ends))[0]

    def fold(self, operation: Operation, diagrams: Sequence[int]) -> int:
        """Combine in any order: from the bottom up, so that each adds to the top of the rest."""
        result, *others = sorted(diagrams, key=self.variables.__getitem__, reverse=True)
        for diagram in others:
            result = self.apply(operation, diagram, result)
        return result

    def apply(self, operation: Operation, first: int, second: int) -> int:
        name, combine, neutral, absorbing, idempotent = operation
        variables, children, values = self.variables, self.children, self.values
        results = self._results.setdefault(name, {})
        # A pair is pushed once to be opened, and once more, as its key and variable with its number
        # of children, to be closed when their results are on top of `done`.
        waiting = [(first, second, 0)]
        done: list[int] = []
        left = self.allowance - self.spent
        while waiting and left >= 0:
            f, g, count = waiting.pop()
            if count == 2:
                high, low = done.pop(), done[-1]
                results[f] = done[-1] = low if low == high else self.stored(g, (low, high))
            elif count:
                results[f] = node = self.node(g, tuple(done[-count:]))
                done[-count:] = (node,)
            elif f == absorbing or g == neutral:
                done.append(f)
            elif g == absorbing or f == neutral or (idempotent and f == g):
                done.append(g)
            elif (key := g << 32 | f if idempotent and f > g else f << 32 | g) in results:
                done.append(results[key])
            elif (above := variables[f]) == (below := variables[g]) == END:
                results[key] = node = self.terminal(combine(values[f], values[g]))
                done.append(node)
            else:
                top = above if above < below else below
                count = len(children[f if above == top else g])
                fs = children[f] if above == top else (f,) * count
                gs = children[g] if below == top else (g,) * count
                left -= count
                # Nearly all variables are binary, and this is the innermost loop.
                if count == 2:
                    waiting += (key, top, 2), (fs[1], gs[1], 0), (fs[0], gs[0], 0)
                else:
                    waiting.append((key, top, count))
                    waiting += zip(fs[::-1], gs[::-1], repeat(0))
        self.spend(self.allowance - self.spent - left)
        self.finished += 1
        return done[0]

    def spend(self, branches: int) -> None:
        self.spent += branches
        progress.report("Building a decision diagram", self.spent)
        if self.spent > self.allowance:
            raise TooLargeError(self.allowance, "branches", self.finished)

    def reached(self, diagram: int) -> list[int]:
        """The nodes of a diagram, children first."""
        found, waiting = {diagram}, [diagram]
        while waiting:
            fresh = set(self.children[waiting.pop()]) - found
            found |= fresh
            waiting += fresh
        return sorted(found)
