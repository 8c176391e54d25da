"""Many ticks of a uniformised chain for the price of few, by Arnoldi's method.

Once the quick changes have died away, the probabilities move within a small subspace. The Krylov
space of a *stride* of ticks finds it, and there a stride is a product with a small matrix.

Each state is measured against its own probability, so the least likely keep their relative
accuracy. A stride has no negative entry, and so never enlarges a relative error: the relative
residuals of the strides add up to a bound on it, and the subspace is left before that is too large.
"""

from collections.abc import Callable, Iterator

import numpy as np

from rbd_cli.arrays import Floats

Ticker = Callable[[Floats, int], tuple[Floats, Floats]]
"""From a vector and a number of ticks: what is observed before each, and the vector after them."""

NEGLIGIBLE = 1e-200
"""A probability that need not keep its relative accuracy."""

_TOLERANCE = 1e-11
# Rounding is in proportion to the probability that has grown most, so it must not outgrow the rest.
_WIDEST_RANGE = 1e3
# Rounding also adds up from stride to stride.
_MOST_STRIDES = 20_000


def extrapolate(
    tick: Ticker, start: Floats, stride: int, dimension: int
) -> Iterator[tuple[Floats, Floats]]:
    """What `tick` would give, up to a factor, a stretch at a time for as long as it is accurate."""
    scales = np.maximum(start, NEGLIGIBLE)
    basis, hessenberg, observed = _factorise(tick, start / scales, scales, stride, dimension)
    step, residual = hessenberg[:-1], hessenberg[-1, -1]
    point = np.eye(len(step))[0]
    done, error = 0, 0.0
    while done < _MOST_STRIDES:
        points, relative = _follow(step, point, 4 + done // 8, basis)
        if not NEGLIGIBLE < relative.max() < 1 / NEGLIGIBLE:
            return
        least = np.maximum(relative, NEGLIGIBLE / scales * relative.max()).min()
        if not least * _WIDEST_RANGE > relative.max():
            return
        error += residual * np.abs(points[:-1, -1]).sum() / least
        if not error < _TOLERANCE:
            return
        seen = np.tensordot(points[:-1], observed, 1).reshape(-1, observed.shape[-1])
        yield np.maximum(seen, 0.0), np.maximum(relative, 0.0) * scales
        point, done = points[-1] / relative.max(), done + len(points) - 1


@np.errstate(all="ignore")
def _follow(step: Floats, point: Floats, strides: int, basis: Floats) -> tuple[Floats, Floats]:
    """A point and those after each stride, and the vector that the last stands for."""
    points = np.empty((1 + strides, len(point)))
    points[0] = point
    for row in range(strides):
        points[row + 1] = step @ points[row]
    return points, points[-1] @ basis


@np.errstate(all="ignore")
def _factorise(
    tick: Ticker, first: Floats, scales: Floats, stride: int, dimension: int
) -> tuple[Floats, Floats, Floats]:
    """An orthonormal basis, the Hessenberg matrix of a stride in it, and what each vector shows."""
    basis = np.empty((dimension + 1, len(first)))
    basis[0] = first / np.linalg.norm(first)
    hessenberg = np.zeros((dimension + 1, dimension))
    observed = []
    for size in range(1, dimension + 1):
        seen, vector = tick(basis[size - 1] * scales, stride)
        observed.append(seen)
        vector /= scales
        # Gram–Schmidt is done twice, as once leaves too much behind.
        for _ in range(2):
            parts = basis[:size] @ vector
            vector -= parts @ basis[:size]
            hessenberg[:size, size - 1] += parts
        hessenberg[size, size - 1] = length = np.linalg.norm(vector)
        if not 1e-20 < length < 1e100:
            break
        basis[size] = vector / length
    return basis[:size], hessenberg[: size + 1, :size], np.array(observed)
