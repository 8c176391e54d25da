"""Fuzzy c-means on a line, with m = 2 and nothing random.

A sample belongs to each centre in proportion to 1 / distance², and a centre is the mean of the
samples weighted by membership². The objective Σ membership² × distance² has local minima, so the
iteration runs from three fixed starts and keeps the best. It converges slowly, and is sped up by
extrapolating along two steps (Varadhan and Roland's SQUAREM), kept only if the objective falls.
"""

from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.errors import LimitError

_BINS = 2048
_SETTLED = 1e-11
_MOST_ROUNDS = 20_000


class Points(NamedTuple):
    """Distinct values, ascending, and the share of the samples at each."""

    values: Floats
    weights: Floats


class Clusters(NamedTuple):
    """Centres, ascending, and the objective per sample."""

    centres: Floats
    objective: float


def points_of(samples: Floats) -> Points:
    """Very many distinct samples are gathered in narrow bins, each at the mean of its samples."""
    values, counts = np.unique(samples, return_counts=True)
    weights = counts / len(samples)
    if len(values) <= _BINS:
        return Points(values, weights)
    # Half the edges go by value and half by rank, so that a crowded range is resolved too.
    by_value = np.searchsorted(values, np.linspace(values[0], values[-1], _BINS // 2))
    starts = np.union1d(by_value, np.arange(_BINS // 2) * len(values) // (_BINS // 2))
    shares = np.add.reduceat(weights, starts)
    return Points(np.add.reduceat(weights * values, starts) / shares, shares)


def clusters_of(points: Points, count: int) -> Clusters:
    """With no more than `count` distinct values, the values themselves are the centres."""
    if count >= len(points.values):
        return Clusters(points.values, 0.0)
    found = (_settle(points, start) for start in _starts(points, count))
    return min(found, key=lambda clusters: clusters.objective)


def _starts(points: Points, count: int) -> list[Floats]:
    """Centres spread evenly by value, evenly by rank, and as the best quantiser spreads them."""
    values, weights = points
    widths = np.gradient(values)
    middles = (np.arange(count) + 0.5) / count
    starts = []
    for measure in (widths, np.ones(len(values)), np.cbrt(weights * widths**2)):
        position = (np.cumsum(measure) - measure / 2) / measure.sum()
        starts.append(np.interp(middles, position, values))
    return starts


def _step(points: Points, centres: Floats) -> tuple[Floats, float]:
    """The next centres, and the objective at these."""
    # The small term gives a sample that lies on a centre wholly to that centre.
    nearness = 1 / ((centres[:, None] - points.values) ** 2 + 1e-60)
    spread = 1 / nearness.sum(axis=0)
    pull = (nearness * spread) ** 2 * points.weights
    return (pull * points.values).sum(axis=1) / pull.sum(axis=1), float(points.weights @ spread)


def _settle(points: Points, centres: Floats) -> Clusters:
    low, high = points.values[0], points.values[-1]
    for _ in range(_MOST_ROUNDS):
        once, objective = _step(points, centres)
        move = once - centres
        if abs(move).max() <= _SETTLED * high:
            return Clusters(np.sort(once), objective)
        twice, to_beat = _step(points, once)
        bend = twice - once - move
        reach = max(1.0, float(np.linalg.norm(move) / (np.linalg.norm(bend) + 1e-30)))
        leap = np.clip(centres + 2 * reach * move + reach**2 * bend, low, high)
        landed, objective = _step(points, leap)
        apart = len(np.unique(leap)) == len(leap)
        centres = landed if apart and objective <= to_beat * (1 + 1e-13) else twice
    raise LimitError(f"clustering into {len(centres)} states did not settle. Ask for fewer states.")
