"""The steady state of a large irreducible chain, by Gauss–Seidel sweeps.

A sweep sets each state's probability to its inflow over its exit rate, a layer at a time. It only
adds and divides positive numbers, and it stops on the relative change of every state, so the tails
are as accurate as the bulk.

Sweeps move probability between slow modes, such as rare hazards, very slowly. So a stiff or
sluggish chain is also corrected from coarser ones (Horton and Leutenegger's multi-level method):
states that differ only in their fastest variables are merged, and the merged chain, treated in the
same way, says how much probability each merged state should hold.
"""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from rbd_cli import progress
from rbd_cli.arrays import Floats, Ints
from rbd_cli.errors import LimitError
from rbd_cli.markov import gth
from rbd_cli.markov.chain import Chain, totals

NEGLIGIBLE = 1e-280
"""Below this a float starts to lose digits, so such states are not held to the tolerance."""

_TOLERANCE = 2e-13
_ROUNDING = 2e-14
_STIFF = 300.0
_PLAIN_SWEEPS = 150
_MOST_CYCLES = 1000
_COARSEST = 300
_FLOOR = 1e-305


class _Level:
    """A chain numbered by layer, as the matrix of rates into each state."""

    def __init__(self, inflow: Any, layers: Ints) -> None:
        self.inflow = inflow
        self.exits = totals(inflow.indices, inflow.data, len(layers))
        edges = [0, *(np.flatnonzero(np.diff(layers)) + 1).tolist(), len(layers)]
        self.bands = [(slice(a, b), _rows(inflow, a, b)) for a, b in pairwise(edges)]

    def sweep(self, probabilities: Floats, *, backward: bool = False) -> None:
        for states, rows in reversed(self.bands) if backward else self.bands:
            probabilities[states] = rows @ probabilities / self.exits[states]
            if (largest := probabilities[states].max()) > 1e100:
                probabilities /= largest
        probabilities /= probabilities.sum()
        np.maximum(probabilities, _FLOOR, out=probabilities)


def _rows(matrix: Any, first: int, last: int) -> Any:
    """Some rows of a sparse matrix, sharing its memory."""
    starts = matrix.indptr[first : last + 1]
    rows = csr_array((last - first, matrix.shape[1]))
    entries = slice(starts[0], starts[-1])
    rows.data, rows.indices = matrix.data[entries], matrix.indices[entries]
    rows.indptr = starts - starts[0]
    return rows


def by_layers(chain: Chain) -> tuple[_Level, Ints, Ints]:
    """The chain numbered by layer, the old number of each state, and the new number of each."""
    layers = np.arange(chain.size) if chain.layers is None else chain.layers
    order = np.argsort(layers, kind="stable")
    place = np.empty(chain.size, np.int32)
    place[order] = np.arange(chain.size)
    entries = (chain.rates, (place[chain.targets], place[chain.sources]))
    return _Level(csr_array(entries, shape=(chain.size, chain.size)), layers[order]), order, place


def iterate(chain: Chain, guess: Floats | None = None) -> Floats:
    level, order, place = by_layers(chain)
    probabilities = np.full(chain.size, _FLOOR)
    if guess is None:
        # With nothing flowing back yet, the first sweep would empty the first state.
        probabilities[level.bands[0][0]] = 1.0
        for states, rows in level.bands[1:]:
            probabilities[states] = np.minimum(rows @ probabilities / level.exits[states], 1e100)
    else:
        probabilities += guess[order]
    if chain.stiffness > _STIFF or not _converge(level, probabilities, [], _PLAIN_SWEEPS):
        merges = _merges(*(order if h is None else h[order] for h in (chain.codes, chain.layers)))
        if not _converge(level, probabilities, merges, _MOST_CYCLES):
            raise LimitError(
                f"a Markov chain of {chain.size:,} states did not converge, so there is no exact "
                "result. Use `rbd simulate`, or tie fewer items together."
            )
    probabilities[probabilities < 1e3 * _FLOOR] = 0.0
    return probabilities[place]


def _converge(
    level: _Level, probabilities: Floats, merges: list[tuple[Ints, Ints]], most: int
) -> bool:
    """Iterate in place until the error that remains, judged from the pace, is within tolerance."""
    changes: list[float] = []
    for _ in range(most):
        before = probabilities.copy()
        if merges:
            _cycle(level, probabilities, merges)
        else:
            level.sweep(probabilities)
        counted = probabilities > NEGLIGIBLE
        change = float(
            np.max(np.abs(probabilities - before) / probabilities, where=counted, initial=0)
        )
        changes.append(change)
        digits = -np.log10(max(change, 1e-13))
        progress.report(f"Solving {len(probabilities):,} states", max(0.0, digits), 13)
        if len(changes) > 4:
            pace = (change / max(changes[-5], _FLOOR)) ** 0.25
            if change < _ROUNDING or change < _TOLERANCE * (1 - pace):
                return True
            if not merges and len(changes) > 25 and pace > 0.85:
                return False
    return False


def _merges(codes: Ints, layers: Ints) -> list[tuple[Ints, Ints]]:
    """For each coarser chain: the merged state of each finer state, and each merged one's layer."""
    merges: list[tuple[Ints, Ints]] = []
    while len(codes) > _COARSEST:
        ordered = np.sort(codes)
        shift = 1
        while np.count_nonzero(np.diff(ordered >> shift)) + 1 > len(codes) / 3:
            shift += 1
        codes, images = np.unique(codes >> shift, return_inverse=True)
        lowest = np.full(len(codes), layers.max())
        np.minimum.at(lowest, images, layers)
        order = np.argsort(lowest, kind="stable")
        codes, layers = codes[order], lowest[order]
        merges.append((np.argsort(order)[images].astype(np.int32), layers))
    return merges


def _cycle(level: _Level, probabilities: Floats, merges: list[tuple[Ints, Ints]]) -> None:
    """Sweep, correct from the next coarser chain, and sweep again."""
    (images, layers), *coarser = merges
    level.sweep(probabilities, backward=True)
    level.sweep(probabilities)
    held = totals(images, probabilities, len(layers))
    shares = probabilities / held[images]
    fine = level.inflow
    sources, targets = images[fine.indices], np.repeat(images, np.diff(fine.indptr))
    crossing = sources != targets
    rates = np.maximum(fine.data[crossing] * shares[fine.indices[crossing]], _FLOOR)
    sources, targets = sources[crossing], targets[crossing]
    if coarser:
        inflow = csr_array((rates, (targets, sources)), shape=(len(held), len(held)))
        _cycle(_Level(inflow, layers), held, coarser)
    else:
        held = gth.eliminate(Chain(len(held), sources, targets, rates))
    np.multiply(shares, held[images], out=probabilities)
    level.sweep(probabilities)
