"""A chain's probabilities over time, by uniformisation, which adds only non-negative terms.

The chain is watched at the ticks of a Poisson clock faster than any of its rates. A stiff chain
takes millions of ticks to reach forty years, and there are two ways round that. For a small chain
the matrix of one short step is squared again and again, which doubles the time each turn. A large
chain is stepped, with leaps by Arnoldi's method, until its shape has settled, after which it can
only drain at a steady rate.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from rbd_cli import limits, progress
from rbd_cli.arrays import Floats, Ints
from rbd_cli.errors import LimitError
from rbd_cli.markov.arnoldi import NEGLIGIBLE, extrapolate
from rbd_cli.markov.chain import Chain

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Curve = Callable[[Floats], Floats]
"""From times to probabilities: a row for each class of states, a column for each time."""

_SMALL, _LARGEST_SQUARED = 500, 2500
_SPARSE_FROM = 200
_SHORT_STEP_TICKS = 40
_SETTLED = 1e-11
_PLAIN_TICKS = 500
_DIMENSION, _BASIS_CELLS = 100, 20_000_000
_MOST_TICKS, _HISTORY_CELLS = 10_000_000, 50_000_000


def evolution(chain: Chain, classes: Ints, count: int, *, sink: bool = False) -> Curve:
    """With `sink`, the last state has no way out, and is alone in the last class."""
    if not len(chain.rates):
        return lambda times: np.outer(np.arange(count) == classes[0], np.ones(len(times)))
    if chain.size <= _SMALL:
        return Squaring(chain, classes, count)
    if chain.size > _LARGEST_SQUARED:
        return _Stepping(chain, classes, count, sink, limits.TRANSIENT_WORK)
    curves: list[Curve] = [_Stepping(chain, classes, count, sink, 2 * chain.size**3)]

    def whichever_is_cheaper(times: Floats) -> Floats:
        try:
            return curves[-1](times)
        except LimitError:
            curves.append(Squaring(chain, classes, count))
            return curves[-1](times)

    return whichever_is_cheaper


def states_at(chain: Chain, hours: float) -> Floats:
    """The probability of every state at one time."""
    if not len(chain.rates):
        return np.asarray(np.arange(chain.size) == 0, float)
    if chain.size > _SMALL:
        squarable = chain.size <= _LARGEST_SQUARED
        work = 2 * chain.size**3 if squarable else limits.TRANSIENT_WORK
        try:
            return _Stepping(chain, np.zeros(chain.size, np.int64), 1, False, work).states_at(hours)
        except LimitError:
            if not squarable:
                raise
    return Squaring(chain, np.arange(chain.size), chain.size)(np.array([hours]))[:, 0]


def _poisson(mean: float) -> tuple[Ints, Floats]:
    """The numbers of ticks that are not negligible, and the chance of each."""
    ticks = np.arange(max(0, int(mean - _spread(mean))), int(mean + _spread(mean)))
    logs = np.concatenate([[0.0], np.cumsum(np.log(mean / ticks[1:]))])
    weights = np.exp(logs - logs.max())
    return ticks, weights / weights.sum()


def _spread(mean: float) -> float:
    return 12 * math.sqrt(mean) + 60


def _clock(chain: Chain) -> tuple[float, Floats]:
    """The rate of the ticks, a power of 2, and each state's chance of staying put at one."""
    exits = chain.exit_rates()
    rate = 2.0 ** math.ceil(math.log2(1.1 * exits.max()))
    return rate, 1 - exits / rate


class Squaring:
    """The curve of a small chain, by scaling and squaring."""

    def __init__(self, chain: Chain, classes: Ints, count: int) -> None:
        self.rate, staying = _clock(chain)
        self.tick = tick = np.diag(staying)
        np.add.at(tick, (chain.sources, chain.targets), chain.rates / self.rate)
        self.membership = 1.0 * (classes[:, None] == np.arange(count))
        self.ticked = np.zeros((_SHORT_STEP_TICKS, chain.size))
        self.ticked[0, 0] = 1.0
        for done in range(1, _SHORT_STEP_TICKS):
            self.ticked[done] = self.ticked[done - 1] @ tick
        step = term = np.eye(chain.size)
        for ticks in range(1, 25):
            term = term @ tick / ticks
            step = step + term
        self.doublings = [_stochastic(step)]

    def __call__(self, times: Floats) -> Floats:
        steps, rest = np.divmod(times * self.rate, 1.0)
        poisson = np.ones((len(times), _SHORT_STEP_TICKS))
        poisson[:, 1:] = np.cumprod(rest[:, None] / np.arange(1, _SHORT_STEP_TICKS), axis=1)
        probabilities = self._doubled(_stochastic(poisson @ self.ticked), steps)
        return np.transpose(probabilities @ self.membership)

    def advance(self, starts: Floats, times: Floats) -> Floats:
        """The states' probabilities from each row of `starts`, after a time of its own."""
        steps, rest = np.divmod(times * self.rate, 1.0)
        found, partly = starts.copy(), rest > 0
        total = columns = np.ascontiguousarray(starts[partly].T)
        for ticks in range(24 * bool(partly.any()), 0, -1):
            total = self._onward @ total
            total *= rest[partly] / ticks
            total += columns
        found[partly] = total.T
        return self._doubled(_stochastic(found), steps)

    @cached_property
    def _onward(self) -> "Floats | csr_array":
        """The tick, to multiply columns by. A small chain is not worth loading SciPy for."""
        if len(self.tick) < _SPARSE_FROM:
            return self.tick.T
        from scipy.sparse import csr_array

        return csr_array(self.tick.T)

    def _doubled(self, probabilities: Floats, steps: Floats) -> Floats:
        for doubling in range(int(steps.max(initial=0)).bit_length()):
            if doubling == len(self.doublings):
                self.doublings.append(_stochastic(self.doublings[-1] @ self.doublings[-1]))
            steps, odd = np.divmod(steps, 2.0)
            probabilities[odd > 0] = probabilities[odd > 0] @ self.doublings[doubling]
        return probabilities


def _stochastic(rows: Floats) -> Floats:
    """Rows that sum to 1: without this, squaring would double the rounding error each time."""
    rows /= rows.sum(axis=1, keepdims=True)
    return rows


class _Stepping:
    """`shape` holds the states' probabilities given that the sink is not yet reached, and `alive`
    the chance of that. `history` has a row for each tick before that of `shape`. `before` is
    the tick and the shape one stretch earlier."""

    def __init__(self, chain: Chain, classes: Ints, count: int, sink: bool, work: int) -> None:
        from scipy.sparse import csr_array

        exits = chain.exit_rates()
        self.rate = 1.05 * float(exits.max())
        size = chain.size - sink
        live = np.arange(size)
        # Under the rows of a tick come those that sum each class. The sink's has the flow into it.
        targets = np.where(chain.targets == size, size + count - 1, chain.targets)
        rows = np.concatenate([targets, live, size + classes[:size]]).astype(np.int32)
        columns = np.concatenate([chain.sources, live, live]).astype(np.int32)
        chances = np.concatenate(
            [chain.rates / self.rate, 1 - exits[:size] / self.rate, np.ones(size)]
        )
        self.matrix = csr_array((chances, (rows, columns)), shape=(size + count, size))
        self.count, self.sink = count, sink
        self.products_left = work // (self.matrix.nnz + 20_000)
        self.shape: Floats = 1.0 * (live == 0)
        self.alive, self.drained = 1.0, 0.0
        self.history, self.ticks = [np.zeros((0, count))], 0
        self.checked, self.leak, self.settled = self.shape, 0.0, False
        self.next_check, self.before = 50, (0, self.shape)
        self.stretches = self._stretches()

    def __call__(self, times: Floats) -> Floats:
        means = times * self.rate
        latest = float(means.max(initial=0))
        self._advance(latest + _spread(latest))
        if len(self.history) > 1:
            self.history = [np.concatenate(self.history)]
        return np.column_stack([self._at(self.history[0], mean) for mean in means.tolist()])

    def states_at(self, hours: float) -> Floats:
        """For a chain with no sink that is not yet advanced. Plain ticks follow the last leap."""
        if not (mean := hours * self.rate):
            return self.shape
        self._advance(mean - _spread(mean))
        if self.ticks <= mean - _spread(mean):
            return self.shape
        ticks, weights = _poisson(mean)
        done, vector = self.before
        vector, mixed = self._tick(vector, int(ticks[0]) - done)[1], np.zeros(len(vector))
        for weight in weights.tolist():
            mixed += weight * vector
            vector = self._tick(vector, 1)[1]
        return np.asarray(mixed / mixed.sum())

    def _advance(self, ticks: float) -> None:
        while not self.settled and self.ticks <= ticks:
            if self.products_left < 0 or self.ticks > min(_MOST_TICKS, _HISTORY_CELLS / self.count):
                raise LimitError(
                    f"a Markov chain of {len(self.shape) + self.sink:,} states has not settled "
                    f"after {self.ticks / self.rate:,.0f} h, the furthest it can be followed. "
                    "Ask for earlier times, or use `rbd simulate --mission`."
                )
            self._record(*next(self.stretches))
            if self.ticks >= self.next_check:
                counted = self.shape > NEGLIGIBLE
                gaps = np.abs(self.shape - self.checked)[counted] / self.shape[counted]
                self.settled = gaps.max(initial=0) < _SETTLED or not self.alive
                self.checked, self.next_check = self.shape, self.ticks * 9 // 8 + 20

    def _stretches(self) -> Iterator[tuple[Floats, Floats]]:
        """What is observed at some more ticks, and the shape after them, both up to a factor.

        A leap costs fewer ticks than have gone before. Where it gains nothing, as while some
        probabilities still grow by powers of ten, plain ticks take over until their number doubles.
        """
        dimension = min(_DIMENSION, 10 + _BASIS_CELLS // len(self.shape), len(self.shape))
        plain_until, stride = _PLAIN_TICKS, 1
        while True:
            while self.ticks < plain_until:
                yield self._tick(self.shape, 25)
            before, stride = self.ticks, max(4, min(4 * stride, self.ticks // (2 * dimension)))
            yield from extrapolate(self._tick, self.shape, stride, dimension)
            if self.ticks - before < stride * dimension:
                plain_until = 2 * self.ticks

    def _tick(self, vector: Floats, ticks: int) -> tuple[Floats, Floats]:
        progress.report("Following the chain in time", 0)
        self.products_left -= ticks
        observed = np.empty((ticks, self.count))
        for tick in range(ticks):
            both = self.matrix @ vector
            vector, observed[tick] = both[: -self.count], both[-self.count :]
        return observed, vector

    def _record(self, observed: Floats, shape: Floats) -> None:
        observed /= observed[:, : self.count - self.sink].sum(axis=1, keepdims=True)
        if self.sink:
            leaks = observed[:, -1].copy()
            alive = self.alive * np.exp(np.cumsum(np.append(0.0, np.log1p(-leaks))))
            drained = np.cumsum(np.append(self.drained, alive[:-1] * leaks))
            observed *= alive[:-1, None]
            observed[:, -1] = drained[:-1]
            self.leak, self.alive, self.drained = float(leaks[-1]), alive[-1], drained[-1]
        self.history.append(observed)
        self.before = self.ticks, self.shape
        self.shape, self.ticks = shape / shape.sum(), self.ticks + len(observed)

    def _at(self, history: Floats, mean: float) -> Floats:
        last = len(history) - 1
        if not mean:
            return np.array(history[0])
        if mean - _spread(mean) > last:
            # The Poisson mean of (1 − leak)ⁿ is exp(−mean × leak).
            log_kept = -mean * self.leak - last * math.log1p(-self.leak)
            return self._drained(history[-1], np.array([log_kept])).ravel()
        ticks, weights = _poisson(mean)
        later = self._drained(
            history[-1], np.multiply(ticks[ticks > last] - last, math.log1p(-self.leak))
        )
        return np.asarray(weights @ np.vstack([history[ticks[ticks <= last]], later]))

    def _drained(self, settled: Floats, log_kept: Floats) -> Floats:
        rows = np.outer(np.exp(log_kept), settled)
        if self.sink:
            rows[:, -1] = settled[-1] - settled[:-1].sum() * np.expm1(log_kept)
        return rows
