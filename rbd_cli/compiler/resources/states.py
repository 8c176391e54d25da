"""A resource as a few states, each a fraction of full output.

A series is clustered, and each sample goes to its nearest centre. A state's probability is its
share of the samples. The rate from i to j is the number of steps from i to j over the time for
which i was watched, so a step into or across a gap counts neither as a change nor as a stay.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.resources.fuzzy_c_means import Clusters, Points, clusters_of, points_of
from rbd_cli.errors import LimitError
from rbd_cli.model.resources import Resource
from rbd_cli.model.series import Series

MOST_STATES = 50
MOST_AUTO_STATES = 20
LEVELLED_OFF = 0.002
"""The objective has levelled off when a further state gains less than this share of one state's."""


@dataclass(frozen=True, eq=False)
class ResourceStates:
    """`fractions` are distinct and ascending; `rates` is per hour, and None for a table of levels.

    Both `probabilities` and `rates` are as counted. A record has ends and gaps, so the first is
    close to the steady state of the second but not exactly that.
    """

    fractions: Floats
    probabilities: Floats
    rates: Floats | None
    sequence: Ints | None = None
    """The state of each sample of a series."""


def resource_states(resource: Resource) -> ResourceStates:
    data = resource.data
    if isinstance(data, Series):
        if resource.states and resource.states > MOST_STATES:
            raise LimitError(
                f"'{resource.name}' asks for {resource.states:,} states, and the limit is "
                f"{MOST_STATES}. About ten are usually enough.",
                resource.place,
            )
        return _counted(data, resource.full_output_at, resource.states, resource.exact_ends)
    probabilities = np.array(data.probabilities)
    met = fractions_of(np.array(data.values), resource.full_output_at)[probabilities > 0]
    fractions, state = np.unique(met, return_inverse=True)
    shares = np.bincount(state, probabilities[probabilities > 0]).astype(float)
    return ResourceStates(fractions, shares, None)


def fractions_of(values: Floats, full_output_at: float) -> Floats:
    return np.clip(values, 0.0, full_output_at) / full_output_at


def objectives_of(series: Series, full_output_at: float, most: int) -> list[float]:
    """The objective per sample with 1, 2, … `most` states, or with as many as there can be."""
    points = points_of(fractions_of(series.values, full_output_at))
    counts = range(1, min(most, len(points.values)) + 1)
    return [_clusters(points, count).objective for count in counts]


@lru_cache(maxsize=32)
def _counted(
    series: Series, full_output_at: float, count: int | None, exact_ends: bool
) -> ResourceStates:
    samples = fractions_of(series.values, full_output_at)
    clustered = (samples > 0) & (samples < 1) if exact_ends else np.ones(len(samples), bool)
    if clustered.any():
        points = points_of(samples[clustered])
        centres = _clusters(points, count or _levelled_off(points)).centres
        nearest = np.searchsorted((centres[1:] + centres[:-1]) / 2, samples[clustered])
        samples[clustered] = np.clip(centres[nearest], 0.0, 1.0)
    visited, state = np.unique(samples, return_inverse=True)
    size = len(visited)
    pairs = (state[:-1] * size + state[1:])[series.follows[1:]]
    steps = np.bincount(pairs, minlength=size * size).reshape(size, size)
    rates = steps / (np.maximum(steps.sum(axis=1, keepdims=True), 1) * series.step)
    np.fill_diagonal(rates, 0.0)
    return ResourceStates(visited, np.bincount(state) / len(state), rates, state)


def lost_ends(resources: Iterable[Resource]) -> Iterator[str]:
    """A warning wherever clustering hides that a series reaches no output, or full output.

    That hardly moves the mean, but it decides what counts as down and as full.
    """
    for resource in resources:
        if isinstance(resource.data, Series):
            samples = fractions_of(resource.data.values, resource.full_output_at)
            lowest, highest = resource_states(resource).fractions[[0, -1]]
            for end, centre in ((0, lowest), (1, highest)):
                output, state = ("full", "full") if end else ("no", "down")
                if centre != end and (share := np.mean(samples == end)):
                    yield (
                        f"'{resource.name}' gives {output} output in {100 * share:.3g} % of its "
                        f"samples, but their state is {centre:.6g} of full, so they count as "
                        f"derated, not {state}. `exact_ends: true` on it keeps them apart."
                    )


def _levelled_off(points: Points) -> int:
    small = LEVELLED_OFF * _clusters(points, 1).objective
    for count in range(1, MOST_AUTO_STATES):
        if _clusters(points, count).objective - _clusters(points, count + 1).objective <= small:
            return count
    return MOST_AUTO_STATES


def _clusters(points: Points, count: int) -> Clusters:
    """Remembered by content, since each copy of a sub-plant may have read the series anew."""
    return _clusters_by_content(points.values.tobytes(), points.weights.tobytes(), count)


@lru_cache(maxsize=256)
def _clusters_by_content(values: bytes, weights: bytes, count: int) -> Clusters:
    return clusters_of(Points(np.frombuffer(values), np.frombuffer(weights)), count)
