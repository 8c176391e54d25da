"""The steady state of a small or narrow irreducible chain, by GTH elimination.

Grassmann, Taksar and Heyman's form of Gaussian elimination takes each pivot as the sum of its
row's remaining rates. Nothing is ever subtracted, so every probability is relatively accurate,
however small. Elimination creates no rate outside the band of the matrix, and only the band is
stored and worked on: a chain of 100,000 states in a row takes about a second.
"""

import numpy as np
from numpy.lib.stride_tricks import as_strided

from rbd_cli.arrays import Flags, Floats
from rbd_cli.markov.chain import Chain

_RESCALE_ABOVE = 1e100


def bandwidths(chain: Chain) -> tuple[int, int]:
    """The longest jump to an earlier state, and to a later one."""
    steps = chain.targets - chain.sources
    return -int(steps.min(initial=0)), int(steps.max(initial=0))


def cost(chain: Chain) -> tuple[int, int]:
    """The multiplications and the stored numbers that elimination would take."""
    back, ahead = bandwidths(chain)
    return chain.size * back * ahead, chain.size * min(chain.size, 2 * (back + ahead))


def eliminate(chain: Chain) -> Floats:
    back, ahead = bandwidths(chain)
    rates = _band_matrix(chain.size, back + ahead)
    np.add.at(rates, (chain.sources, chain.targets), chain.rates)
    if chain.layers is not None and chain.size <= 2 * (back + ahead):
        odd = chain.layers & 1 == 1
        if odd.any() and not (odd[chain.sources] & odd[chain.targets]).any():
            return _odd_layers_first(rates, odd)
    return _one_at_a_time(rates, back, ahead)


def eliminate_many(chain: Chain, rates: Floats) -> Floats:
    """The same for many cases of a small chain. `rates` and the result have a column a case."""
    matrix = np.zeros((chain.size, chain.size, rates.shape[1]))
    for source, target, rate in zip(chain.sources, chain.targets, rates, strict=True):
        matrix[source, target] += rate
    back, ahead = bandwidths(chain)
    for k in range(chain.size - 1, 0, -1):
        left, above = slice(max(0, k - back), k), slice(max(0, k - ahead), k)
        matrix[above, k] /= matrix[k, left].sum(axis=0)
        matrix[above, left] += matrix[above, k, None] * matrix[k, left]
    weights = np.ones(matrix.shape[1:])
    for k in range(1, chain.size):
        weights[k] = (weights[:k] * matrix[:k, k]).sum(axis=0)
        weights[: k + 1] /= np.maximum(weights[k], 1.0)
    probabilities: Floats = weights / weights.sum(axis=0)
    return probabilities


def _odd_layers_first(rates: Floats, odd: Flags) -> Floats:
    """States that never jump to each other can all be eliminated in one matrix product."""
    entering, leaving = rates[~odd][:, odd], rates[odd][:, ~odd]
    exits = leaving.sum(axis=1)
    among_even = rates[~odd][:, ~odd] + entering @ (leaving / exits[:, None])
    weights = np.empty(len(rates))
    weights[~odd] = _one_at_a_time(among_even, len(among_even), len(among_even))
    weights[odd] = weights[~odd] @ entering / exits
    return weights / float(weights.sum())


def _one_at_a_time(rates: Floats, back: int, ahead: int) -> Floats:
    size = len(rates)
    pivots = [1.0] * size
    # Crout's order: a row and a column take in all earlier eliminations just before their own.
    for k in range(size - 1, 0, -1):
        left, above = slice(max(0, k - back), k), slice(max(0, k - ahead), k)
        right, below = slice(k + 1, k + 1 + ahead), slice(k + 1, k + 1 + back)
        row, column = rates[k, left], rates[above, k]
        row += rates[k, right] @ rates[right, left]
        column += rates[above, below] @ rates[below, k]
        pivots[k] = pivot = np.add.reduce(row)
        row /= pivot
    weights = np.ones(size)
    for k in range(1, size):
        above = slice(max(0, k - ahead), k)
        weights[k] = weight = weights[above].dot(rates[above, k]) / pivots[k]
        if weight > _RESCALE_ABOVE:
            weights[: k + 1] /= weight
    return weights / float(weights.sum())


def _band_matrix(size: int, reach: int) -> Floats:
    """A square matrix of zeros, to be used only within `reach` of its diagonal."""
    if size <= 2 * reach + 1:
        return np.zeros((size, size))
    store = np.zeros(size * (2 * reach + 1))
    return as_strided(store, (size, size), (2 * reach * store.itemsize, store.itemsize))
