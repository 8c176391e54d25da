"""Items under one crew whose long run has a product form, solved exactly at any size.

Under a `shared` crew of c, or a `fifo` one with a single repair rate, a state with k items failed
weighs ∏ λᵢ/μᵢ × ∏ⱼ₌₁..ₖ j / min(j, c), whatever the laws of the lives (the BCMP theorem). That is
the weight of independent items times a function of k. So the diagram is worked through as if they
were independent, with each probability a polynomial whose powers count the failed items, and the
function is applied at the end. Only non-negative terms are added.
"""

from collections.abc import Collection, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rbd_cli import limits
from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.dependence.equivalent_series import rates_of
from rbd_cli.compiler.dependence.groups import Group
from rbd_cli.compiler.dependence.logistics import Queue
from rbd_cli.compiler.diagrams.layered_mdd import LayeredMdd, require_room
from rbd_cli.compiler.distribution.ranges import tail_sums
from rbd_cli.compiler.distribution.reduced_chain import Jumps, MultiState, ReducedChain
from rbd_cli.compiler.engine import Compiled
from rbd_cli.errors import LimitError
from rbd_cli.model.components import Fixed, Rates
from rbd_cli.model.dependence import Crew
from rbd_cli.model.plant import Plant

_LOG_NEGLIGIBLE, _LOG_LARGEST = -645.0, 500.0
_MOST_PRODUCTS = 20_000_000_000


def crew_with_product_form(plant: Plant, group: Group) -> Crew | None:
    if len(group.ties) != 1 or group.ties[0].kind != "crew":
        return None
    crew = next(crew for crew in plant.crews if crew.name == group.ties[0].name)
    items = plant.components_in(*crew.repairs)
    if crew.call_out or not all(isinstance(item.behaviour, Rates) for item in items):
        return None
    failing = [rates for rates in map(rates_of, items) if rates.failure]
    # Fixed lives can stay in step for ever.
    if not all(r.repair and not isinstance(r.failure_law, Fixed) for r in failing):
        return None
    one_rate = len({r.repair for r in failing}) <= 1 and not any(r.repair_law for r in failing)
    return crew if crew.policy == "shared" or (crew.policy == "fifo" and one_rate) else None


class Counted(NamedTuple):
    """A reduced chain with a column for each number of failed items. A jump counts those that
    stay failed, so a failure and its repair, which are as frequent, have the same column."""

    levels: Floats
    probabilities: Floats
    jumps: Jumps | None


NO_JUMPS = Jumps(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros((0, 1)))
START = Counted(np.zeros(1), np.ones((1, 1)), NO_JUMPS)
"""The one node above a module's first layer."""


class ProductForm:
    """The output of `top`, which holds no other tied component that the crew's affect."""

    def __init__(self, plant: Plant, top: str, crew: Crew, max_states: int) -> None:
        self.crew = crew
        others = tuple(each for each in plant.crews if each.name != crew.name)
        self.compiled = Compiled(replace(plant, crews=others), top, max_states=max_states)
        odds = _odds(plant, crew)
        tilt, self._weights = _weights(np.array([*odds.values()]), crew.size)
        self._products = 0
        self._leaves: dict[str, Counted] = {}
        for component in plant.components_in(*crew.repairs):
            name, ratio = component.name, odds[component.name] * tilt
            chances = np.array([[0.0, ratio], [1.0, 0.0]]) / (1 + ratio)
            part = self.compiled.parts.get(name)
            if part is None or len(part.levels) == 1:
                self._weights = _correlated(self._weights, chances.sum(axis=0))
            else:
                frequencies = np.full((2, 1), rates_of(component).failure / (1 + ratio))
                jumps = Jumps(np.array([0, 1]), np.array([1, 0]), frequencies)
                self._leaves[name] = Counted(part.levels, chances, jumps)
        self._layers: dict[str, LayeredMdd] = {}
        self._counted = dict(self._leaves)

    def part(self, *, frequencies: bool = True) -> MultiState:
        compiled = self.compiled
        for module in compiled.modules:
            if self._counted.keys().isdisjoint(module.inputs):
                compiled.reduce_with_frequencies(module)
                continue
            inputs = {name: self._input(name) for name in module.inputs}
            layers = compiled.layers_of(module, {n: each.levels for n, each in inputs.items()})
            self._layers[module.name] = layers
            self._counted[module.name] = self._reduced(layers, inputs, frequencies)
        return self.weighted(self._input(compiled.root))

    def weighted(self, counted: Counted) -> MultiState:
        levels, probabilities, jumps = counted
        total = (chances := self._mean(probabilities)).sum()
        if not abs(total - 1) < 1e-9:
            raise LimitError(f"the product form of crew '{self.crew.name}' lost its accuracy.")
        if jumps:
            jumps = jumps._replace(frequencies=self._mean(jumps.frequencies) / total)
        return MultiState(levels, chances / total, jumps)

    def _mean(self, polynomials: Floats) -> Floats:
        return polynomials @ self._weights[: polynomials.shape[1]]

    def joint(self, measures: Floats) -> dict[str, Floats]:
        """For each input: the expected `measures`, which have a row for each level of the part,
        while that input is at each of its levels, times the chance of that. After `part`."""
        return {
            name: np.einsum("lmk,lk->lm", each, self._input(name).probabilities)
            for name, each in self._adjoints(measures).items()
        }

    def _adjoints(self, measures: Floats) -> dict[str, Floats]:
        """The gradient of the expected measures, by input, level, measure and power."""
        root = self.compiled.root
        size = self._input(root).probabilities.shape[1]
        adjoint = {root: measures[:, :, None] * self._weights[:size]}
        for name, layers in reversed(self._layers.items()):
            inputs = [self._input(each).probabilities for each in layers.inputs]
            reaches = [np.ones((1, 1))]
            for table, width, given in zip(layers.tables, layers.widths(), inputs, strict=True):
                reaches.append(_summed(self._product(reaches[-1], given), table.ravel(), width))
            onward = adjoint[name]
            for depth in reversed(range(len(inputs))):
                onward, own = _back(onward[layers.tables[depth]], reaches[depth], inputs[depth])
                adjoint[layers.inputs[depth]] = own
        return adjoint

    def over(self, compiled: Compiled, negligible: float) -> "ProductForm":
        """The same over leaves with more levels, and without the numbers of failed items that are
        together less likely than `negligible`."""
        counts = self._input(self.compiled.root).probabilities.sum(axis=0)
        likely = np.count_nonzero(tail_sums(counts * self._weights[: len(counts)]) > negligible)
        other = self.thinned(1.0, {})
        other.compiled, other._weights = compiled, self._weights[: max(2, likely)]
        return other

    def thinned(self, kept: float, others: Mapping[str, Floats]) -> "ProductForm":
        """The form in which a failed item gives nothing only with the probability `kept`, and the
        leaves that are not the crew's have `others` for their probabilities."""
        other = copy(self)
        other._products, other._layers = 0, {}
        other._counted = {
            name: Counted(self.compiled.parts[name].levels, chances[:, None], None)
            for name, chances in others.items()
        }
        for name, (levels, ((_, failed), (working, _)), _) in self._leaves.items():
            chances = np.array([[0.0, failed * kept], [working, failed * (1 - kept)]])
            other._counted[name] = Counted(levels, chances, None)
        return other

    def slopes(self, measure: Floats) -> tuple[dict[str, float], dict[str, Floats]]:
        """The slope of a measure's mean by the `kept` of each of the crew's items; and for each
        input, how much greater the mean is at each level than at the last. After `part`."""
        excess = {n: x[:, 0] - x[-1, 0] for n, x in self._adjoints(measure[:, None]).items()}
        own = {n: leaf.probabilities[0, 1] * excess[n][0, 1] for n, leaf in self._leaves.items()}
        return own, {name: each[:, 0] for name, each in excess.items()}

    def _input(self, name: str) -> Counted:
        return self._counted.get(name) or _constant(self.compiled.parts[name])

    def _reduced(
        self, layers: LayeredMdd, inputs: Mapping[str, Counted], frequencies: bool
    ) -> Counted:
        """As `LayeredMdd.reduced`, with polynomials for numbers."""
        timed = frequencies and all(each.jumps for each in inputs.values())
        nodes = START if timed else START._replace(jumps=None)
        for name, table, width in zip(layers.inputs, layers.tables, layers.widths(), strict=True):
            nodes = self._layer(nodes, inputs[name], table, width)
        return nodes._replace(levels=layers.levels)

    def _layer(
        self, nodes: Counted, inlet: Counted, table: Ints, width: int, together: bool = False
    ) -> Counted:
        """The nodes after one more input. With `together` the jumps are those of an instant, at
        which both may jump, and the probabilities are those of staying."""
        (levels, reach, jumps), (_, given, own) = nodes, inlet
        after = _summed(self._product(reach, given), table.ravel(), width)
        if not (jumps and own):
            return Counted(levels, after, None)
        moves = [self._product(jumps.frequencies, given), self._product(reach, own.frequencies)]
        ends = [[table[jumps[end]], table[:, own[end]]] for end in (0, 1)]
        if together:
            moves.append(self._product(jumps.frequencies, own.frequencies))
            for end in (0, 1):
                ends[end].append(table[jumps[end]][:, own[end]])
        flows, row = np.zeros((sum(map(len, moves)), after.shape[1])), 0
        for move in moves:
            flows[row : (row := row + len(move)), : move.shape[1]] = move
        sources, targets = (np.concatenate(each, axis=None) for each in ends)
        apart = sources != targets
        if together:
            after += _summed(flows[~apart], sources[~apart], width)
        real = apart & flows.any(axis=1)
        pairs = sources[real].astype(np.int64) * width + targets[real]
        keys, which = np.unique(pairs, return_inverse=True)
        jumps = Jumps(keys // width, keys % width, _summed(flows[real], which, len(keys)))
        return Counted(levels, after, jumps)

    def _product(self, a: Floats, b: Floats) -> Floats:
        """Each row of `a` times each row of `b`, without the powers that have no weight."""
        size = min(a.shape[1] + b.shape[1] - 1, len(self._weights))
        long, short = (a, b) if a.shape[1] >= b.shape[1] else (b, a)
        terms = short.shape[1]
        self._products += len(a) * len(b) * size * terms
        require_room(self._products, _MOST_PRODUCTS)
        require_room(len(long) * size * max(len(short), terms), limits.JUMPS)
        padded = np.zeros((len(long), long.shape[1] + 2 * terms - 2))
        padded[:, terms - 1 :][:, : long.shape[1]] = long
        windows = padded[:, np.add.outer(np.arange(size), np.arange(terms))]
        product = np.tensordot(windows, short[:, ::-1], (2, 1))
        return product.transpose((0, 2, 1) if long is a else (2, 0, 1)).reshape(-1, size)


def all_failed(plant: Plant, crew: Crew, sets: Sequence[Collection[str]]) -> Floats:
    """The chance that all the members of each set are failed at once."""
    odds = _odds(plant, crew)
    tilt, weights = _weights(np.array([*odds.values()]), crew.size)
    counts = np.zeros((len(sets), len(weights)))
    counts[:, 0] = 1.0
    for name, ratio in odds.items():
        failing = counts[:, :-1] * (ratio * tilt / (1 + ratio * tilt))
        counts *= np.array([name not in each for each in sets])[:, None] / (1 + ratio * tilt)
        counts[:, 1:] += failing
    return np.asarray(counts @ weights)


def crew_queue(plant: Plant, crew: Crew) -> Queue:
    """In logarithms: the weight of each number of failed items, and the same times the rate at
    which one more then fails."""
    weights, failing = np.zeros(1), np.full(1, -np.inf)
    for name, odds in _odds(plant, crew).items():
        if odds:
            failure = np.log(rates_of(plant.components_in(name)[0]).failure)
            own = np.append(weights + failure, -np.inf)
            failing = np.logaddexp(_with_item(failing, np.log(odds)), own)
            weights = _with_item(weights, np.log(odds))
    failed = np.arange(len(weights))
    slowed = np.cumsum(np.log(np.maximum(failed / crew.size, 1.0)))
    slowed -= np.logaddexp.reduce(weights + slowed)
    chances, served = np.exp(weights + slowed), np.minimum(failed, crew.size)
    means = chances @ served, chances @ (failed - served), np.exp(failing + slowed).sum()
    return Queue(*map(float, means))


def _with_item(logs: Floats, log_odds: float) -> Floats:
    """A polynomial times 1 + odds · z, by the logarithms of its coefficients."""
    return np.asarray(np.logaddexp(np.append(logs, -np.inf), np.append(-np.inf, logs + log_odds)))


def _odds(plant: Plant, crew: Crew) -> dict[str, float]:
    rates = {each.name: rates_of(each) for each in plant.components_in(*crew.repairs)}
    return {name: each.failure and each.failure / each.repair for name, each in rates.items()}


def _constant(part: ReducedChain) -> Counted:
    jumps = part.jumps and part.jumps._replace(frequencies=part.jumps.frequencies[:, None])
    return Counted(part.levels, part.probabilities[:, None], jumps)


def _summed(rows: Floats, index: Ints, count: int) -> Floats:
    """The sum of the rows that fall on each index."""
    cells = index.astype(np.int64)[:, None] * rows.shape[1] + np.arange(rows.shape[1])
    sums = np.bincount(cells.ravel(), rows.ravel(), count * rows.shape[1])
    return sums.astype(float, copy=False).reshape(count, rows.shape[1])


def _back(onward: Floats, reach: Floats, given: Floats) -> tuple[Floats, Floats]:
    """From the adjoint after a layer, by node, level, measure and power: that before it, and that
    of its input."""
    padding = reach.shape[1] + given.shape[1] - 1 - onward.shape[3]
    padded = np.pad(onward, ((0, 0), (0, 0), (0, 0), (0, padding)))
    windows = sliding_window_view(padded, given.shape[1], axis=3)
    return np.einsum("nlmkj,lj->nmk", windows, given), np.einsum("nlmkj,nk->lmj", windows, reach)


def _correlated(weights: Floats, factor: Floats) -> Floats:
    """The weights once an item that is not in the diagram has been summed out."""
    return np.asarray(factor[0] * weights + factor[1] * np.append(weights[1:], 0.0))


def _weights(odds: Floats, size: int) -> tuple[float, Floats]:
    """A factor on all the odds, and what then multiplies the chance that k items are failed.

    The true weights grow as k!. Tilting the odds leaves the result as it is, and is chosen so as to
    keep every number that counts within the range of a float.
    """
    logs = np.log(odds[odds > 0])
    symmetric = np.zeros(1)
    for each in logs.tolist():
        symmetric = _with_item(symmetric, each)
    failed = np.arange(len(symmetric))
    true = symmetric + np.cumsum(np.log(np.maximum(failed / size, 1.0)))
    true -= np.logaddexp.reduce(true)
    kept = slice(int(np.flatnonzero(true > _LOG_NEGLIGIBLE)[-1]) + 1)
    tilts = np.linspace(0, 12, 97)[:, None]
    independent = symmetric + tilts * failed - np.logaddexp(0, logs + tilts).sum(axis=1)[:, None]
    ratios = np.where(true > _LOG_NEGLIGIBLE, true - independent, -np.inf)[:, kept]
    best = int(ratios.max(axis=1).argmin())
    if ratios[best].max() > _LOG_LARGEST:
        raise LimitError("too many items can be failed at once for the product form.")
    weights = np.exp(ratios[best])
    return float(np.exp(tilts[best, 0])), np.pad(weights, (0, max(0, 2 - len(weights))))
