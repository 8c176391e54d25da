"""A chain's probabilities over time, by uniformisation, which adds only non-negative terms.

The chain is watched at the ticks of a Poisson clock faster than any of its rates. A stiff chain
takes millions of ticks to reach forty years, and there are two ways round that. For a small chain
the matrix of one short step is squared again and again, which doubles the time each turn. A large
chain is stepped until its shape has settled, after which it can only drain at a steady rate.
"""

import math
from collections.abc import Callable

import numpy as np

from rbd_cli import limits, progress
from rbd_cli.arrays import Floats, Ints
from rbd_cli.errors import LimitError
from rbd_cli.markov.chain import Chain, totals

Curve = Callable[[Floats], Floats]
"""From times to probabilities: a row for each class of states, a column for each time."""

_SMALL, _LARGEST_SQUARED = 500, 2500
_SHORT_STEP_TICKS = 40
_SETTLED = 1e-11


def evolution(chain: Chain, classes: Ints, count: int, *, sink: bool = False) -> Curve:
    """With `sink`, the last state has no way out, and is alone in the last class."""
    if not len(chain.rates):
        return lambda times: np.outer(np.arange(count) == classes[0], np.ones(len(times)))
    if chain.size <= _SMALL:
        return _Squaring(chain, classes, count)
    if chain.size > _LARGEST_SQUARED:
        return _Stepping(chain, classes, count, sink, limits.TRANSIENT_WORK)
    curves: list[Curve] = [_Stepping(chain, classes, count, sink, 2 * chain.size**3)]

    def whichever_is_cheaper(times: Floats) -> Floats:
        try:
            return curves[-1](times)
        except LimitError:
            curves.append(_Squaring(chain, classes, count))
            return curves[-1](times)

    return whichever_is_cheaper


def _clock(chain: Chain) -> tuple[float, Floats]:
    """The rate of the ticks, a power of 2, and each state's chance of staying put at one."""
    exits = chain.exit_rates()
    rate = 2.0 ** math.ceil(math.log2(1.1 * exits.max()))
    return rate, 1 - exits / rate


class _Squaring:
    def __init__(self, chain: Chain, classes: Ints, count: int) -> None:
        self.rate, staying = _clock(chain)
        tick = np.diag(staying)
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
        probabilities = _stochastic(poisson @ self.ticked)
        for doubling in range(int(steps.max(initial=0)).bit_length()):
            if doubling == len(self.doublings):
                self.doublings.append(_stochastic(self.doublings[-1] @ self.doublings[-1]))
            steps, odd = np.divmod(steps, 2.0)
            probabilities[odd > 0] = probabilities[odd > 0] @ self.doublings[doubling]
        return np.transpose(probabilities @ self.membership)


def _stochastic(rows: Floats) -> Floats:
    """Rows that sum to 1: without this, squaring would double the rounding error each time."""
    rows /= rows.sum(axis=1, keepdims=True)
    return rows


class _Stepping:
    def __init__(self, chain: Chain, classes: Ints, count: int, sink: bool, work: int) -> None:
        from scipy.sparse import csr_array, diags_array

        exits = chain.exit_rates()
        self.rate = 1.05 * float(exits.max())
        moves = csr_array(
            (chain.rates / self.rate, (chain.targets, chain.sources)), shape=(chain.size,) * 2
        )
        self.tick = (moves + diags_array(1 - exits / self.rate)).tocsr()
        self.classes, self.count, self.sink = classes, count, sink
        self.most_ticks = min(work // (self.tick.nnz + 20_000), 50_000_000 // count)
        # The states' probabilities given that the sink is not yet reached, and the chance of that.
        self.shape, self.alive = 1.0 * (np.arange(chain.size) == 0), 1.0
        self.history = [totals(classes, self.shape, count)]
        self.checked, self.leak, self.settled = self.shape, 0.0, False
        self.next_check = 50

    def __call__(self, times: Floats) -> Floats:
        means = times * self.rate
        spreads = 12 * np.sqrt(means) + 60
        self._advance(float((means + spreads).max(initial=0)))
        history = np.array(self.history)
        return np.column_stack(
            [self._at(history, *each) for each in zip(means, spreads, strict=True)]
        )

    def _advance(self, ticks: float) -> None:
        while not self.settled and len(self.history) <= ticks:
            if len(self.history) > self.most_ticks:
                raise LimitError(
                    f"a Markov chain of {len(self.shape):,} states has not settled after "
                    f"{len(self.history) / self.rate:,.0f} h, the furthest it can be followed. "
                    "Ask for earlier times, or use `rbd simulate --mission`."
                )
            self._step()
            if len(self.history) == self.next_check:
                progress.report("Following the chain in time", len(self.history))
                counted = self.shape > 1e-200
                gaps = np.abs(self.shape - self.checked)[counted] / self.shape[counted]
                self.settled = gaps.max(initial=0) < _SETTLED
                self.checked, self.next_check = self.shape, self.next_check * 9 // 8 + 20

    def _step(self) -> None:
        shape = self.tick @ self.shape
        if self.sink:
            self.leak, shape[-1] = float(shape[-1]), 0.0
        drained = self.history[-1][-1] + self.alive * self.leak
        self.shape, self.alive = shape / shape.sum(), self.alive * (1 - self.leak)
        self.history.append(self.alive * totals(self.classes, self.shape, self.count))
        if self.sink:
            self.history[-1][-1] = drained

    def _at(self, history: Floats, mean: float, spread: float) -> Floats:
        last = len(history) - 1
        if not mean:
            return np.array(history[0])
        if mean - spread > last:
            # The Poisson mean of (1 − leak)ⁿ is exp(−mean × leak).
            log_kept = -mean * self.leak - last * math.log1p(-self.leak)
            return self._drained(history[-1], np.array([log_kept])).ravel()
        ticks = np.arange(max(0, int(mean - spread)), int(mean + spread))
        logs = np.concatenate([[0.0], np.cumsum(np.log(mean / ticks[1:]))])
        weights = np.exp(logs - logs.max())
        later = self._drained(
            history[-1], np.multiply(ticks[ticks > last] - last, math.log1p(-self.leak))
        )
        return np.asarray(
            weights / weights.sum() @ np.vstack([history[ticks[ticks <= last]], later])
        )

    def _drained(self, settled: Floats, log_kept: Floats) -> Floats:
        rows = np.outer(np.exp(log_kept), settled)
        if self.sink:
            rows[:, -1] = settled[-1] - self.alive * np.expm1(log_kept)
        return rows
