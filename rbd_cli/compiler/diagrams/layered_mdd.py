"""A layered (quasi-reduced) MDD over independent inputs, and its probabilities and frequencies.

Each layer reads one input: `table[node, level]` is the node of the next layer that the input's
level leads to, and the last layer leads to the block's own levels. Probability flows down the
layers. A jump of one input splits the path in two, and the pair of nodes then flows down together
until it meets again or ends at two levels; so frequencies too are sums of products.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rbd_cli import limits
from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.distribution.levels import distinct_levels
from rbd_cli.compiler.distribution.reduced_chain import Jumps, MultiState, ReducedChain
from rbd_cli.errors import LimitError
from rbd_cli.markov.chain import totals

_WIDE = 300


class LayeredMdd(NamedTuple):
    inputs: tuple[str, ...]
    tables: tuple[Ints, ...]
    levels: Floats
    monotone: bool = True
    """False if the levels of some input have no order, as the classes of a group have none."""

    def widths(self) -> list[int]:
        """The number of nodes that each layer leads to."""
        return [*map(len, self.tables), len(self.levels)][1:]

    def is_wide_and_binary(self) -> bool:
        """Whether `birnbaum.Outcomes` applies, and is quicker than following every pair."""
        wide = sum(map(len, self.tables)) > _WIDE * len(self.tables)
        return wide and self.monotone and len(self.levels) == 2

    def reaches(self, chances: Sequence[Floats]) -> Iterator[Floats]:
        """The chance of each node, layer by layer, and last of each level."""
        yield (reach := np.ones(1))
        for table, width, given in zip(self.tables, self.widths(), chances, strict=True):
            yield (reach := step_down(table, width, reach, given))

    def reduced(self, inputs: Sequence[ReducedChain], *, frequencies: bool) -> MultiState:
        timed = frequencies and all(part.jumps for part in inputs)
        if timed and self.is_wide_and_binary():
            held, critical = zip(*self.pivotal([x.probabilities for x in inputs]), strict=True)
            chances = inputs[0].probabilities @ held[0]
            return MultiState(self.levels, chances, jumps_across(inputs, critical))
        reach = np.ones(1)
        jumps = Jumps(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))
        for table, width, part in zip(self.tables, self.widths(), inputs, strict=True):
            if timed:
                jumps = _next_jumps(table, width, reach, jumps, part)
            reach = step_down(table, width, reach, part.probabilities)
        return MultiState(self.levels, reach, jumps if timed else None)

    def pivotal(self, chances: Sequence[Floats]) -> Iterator[tuple[Floats, Floats]]:
        """For each input of a wide, binary diagram: the chances of down and of up with the input at
        each level, and the chance that each step between its levels decides."""
        from rbd_cli.compiler.diagrams.birnbaum import Outcomes

        outcomes = Outcomes(self.tables, chances)
        for depth, reach in zip(range(len(chances)), self.reaches(chances), strict=False):
            yield outcomes.held(depth, reach), outcomes.critical(depth, reach)

    def probabilities(self, inputs: Sequence[Floats]) -> Floats:
        """The block's probabilities from its inputs'. All have a row a level, a column a case."""
        reach = np.ones((1, 1))
        for table, width, given in zip(self.tables, self.widths(), inputs, strict=True):
            reach = _step_down_cases(table, width, reach, given)
        return reach

    def paths(self, inputs: Sequence[Floats], negligible: float = 0.0) -> "Paths":
        """The same, keeping the chance of each node. The nodes at either end of a layer are left
        out while their chances are all below `negligible`."""
        steps, reach, first = [], np.ones((1, inputs[0].shape[1])), 0
        for whole, given in zip(self.tables, inputs, strict=True):
            table = whole[first : first + len(reach)]
            lowest = int(table.min())
            table = table - lowest if lowest else table
            after = _step_down_cases(table, int(table.max()) + 1, reach, given)
            notable = np.flatnonzero(after.max(axis=1) >= negligible)
            kept = slice(notable[0], notable[-1] + 1)
            steps.append(_Step(table, reach, given, len(after), kept))
            reach, first = after[kept], lowest + kept.start
        probabilities, reached = np.zeros((len(self.levels), reach.shape[1])), len(reach)
        probabilities[first : first + reached] = reach
        return Paths(probabilities, steps, slice(first, first + reached))


class _Step(NamedTuple):
    """`table` leads to `width` nodes, of which the next layer has those `kept`."""

    table: Ints
    reach: Floats
    given: Floats
    width: int
    kept: slice


class Paths(NamedTuple):
    """A pass down a layered MDD, for many cases at once."""

    probabilities: Floats
    steps: Sequence[_Step]
    reached: slice

    def back(self, values: Floats) -> list[tuple[Floats, Floats]]:
        """For each input: the mean of `values`, which are by level of the block, with the input at
        its last level, and how much greater it is at each level."""
        found, values = [], values[self.reached]
        for table, reach, given, width, kept in reversed(self.steps):
            padded = np.zeros((width, reach.shape[1]))
            padded[kept] = values
            onward = padded[table]
            last = onward[:, -1]
            excess = np.einsum("nlc,nc->lc", onward - last[:, None], reach)
            found.append((np.einsum("nc,nc->c", last, reach), excess))
            values = np.einsum("nlc,lc->nc", onward, given)
        return found[::-1]


def _step_down_cases(table: Ints, width: int, reach: Floats, given: Floats) -> Floats:
    cases = max(reach.shape[1], given.shape[1])
    if table.size * cases > limits.JUMPS // 10:
        pairs = zip(*(np.broadcast_to(x, (len(x), cases)).T for x in (reach, given)), strict=True)
        return np.column_stack([step_down(table, width, *pair) for pair in pairs])
    cells = table[:, :, None].astype(np.int64) * cases + np.arange(cases)
    weights = reach[:, None, :] * given
    return totals(cells.ravel(), weights.ravel(), width * cases).reshape(width, cases)


def jumps_across(inputs: Sequence[ReducedChain], critical: Iterable[Floats]) -> Jumps:
    """A block of two levels jumps as often as each input does across a step that decides it."""
    frequencies = np.zeros(2)
    for part, steps in zip(inputs, critical, strict=True):
        assert part.jumps
        for source, target, frequency in zip(*(each.tolist() for each in part.jumps), strict=True):
            low, high = sorted((source, target))
            frequencies[int(source > target)] += frequency * steps[low:high].sum()
    return Jumps(np.array([0, 1]), np.array([1, 0]), frequencies).merged(2)


def step_down(table: Ints, width: int, reach: Floats, probabilities: Floats) -> Floats:
    return totals(table.ravel(), (reach[:, None] * probabilities).ravel(), width)


def _next_jumps(
    table: Ints, width: int, reach: Floats, earlier: Jumps, part: ReducedChain
) -> Jumps:
    """An earlier input has jumped and this one rests at a level, or this one jumps."""
    own = part.jumps
    assert own
    require_room(len(earlier.sources) * table.shape[1] + len(table) * len(own.sources))
    carried = (
        table[earlier.sources],
        table[earlier.targets],
        earlier.frequencies[:, None] * part.probabilities,
    )
    fresh = (table[:, own.sources], table[:, own.targets], reach[:, None] * own.frequencies)
    sources, targets, frequencies = (
        np.concatenate(pair, axis=None) for pair in zip(carried, fresh, strict=True)
    )
    return Jumps(sources, targets, frequencies).merged(width)


def require_room(cells: int, most: int = limits.JUMPS) -> None:
    if cells > most:
        raise LimitError(
            f"a block has more than {most:,} combinations of outputs to work through. Round its "
            "capacities to a common step, split a wide network into blocks, or use `rbd simulate`. "
            "`rbd adequacy` rounds a `parallel` of independent members by itself."
        )


class Tables(list[Ints]):
    """The layers of a diagram that is being built, held to the limit on their cells."""

    cells = 0

    def add(self, table: Ints) -> None:
        self.cells += table.size
        require_room(self.cells, limits.DIAGRAM_CELLS)
        self.append(table.astype(np.int32))

    def ending_in(self, inputs: Sequence[str], outputs: Floats) -> LayeredMdd:
        """The diagram whose last table leads to the entries of `outputs`, which may repeat."""
        levels, index = distinct_levels(outputs)
        return LayeredMdd(tuple(inputs), (*self[:-1], index[self[-1]]), levels)


def distinct_rows(rows: Ints) -> tuple[Ints, Ints]:
    """The position of one of each distinct row, and for every row which of those it is."""
    keys, size = np.zeros(len(rows), np.int64), 1
    for column, radix in zip(rows.T, (rows.max(axis=0).astype(int) + 1).tolist(), strict=True):
        if size * radix >= 2**62:
            keys, size = np.unique(keys, return_inverse=True)[1], len(rows)
        keys, size = keys * radix + column, size * radix
    _, kept, which = np.unique(keys, return_index=True, return_inverse=True)
    return kept, which


def minimised(layers: LayeredMdd) -> LayeredMdd:
    """Merge nodes that lead to the same outputs, from the bottom up."""
    tables = list(layers.tables)
    for depth in range(len(tables) - 1, 0, -1):
        kept, which = distinct_rows(tables[depth])
        tables[depth], tables[depth - 1] = tables[depth][kept], which[tables[depth - 1]]
    return layers._replace(tables=tuple(tables))
