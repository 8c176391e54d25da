"""The times at which the curves of a chart are worked out."""

from collections.abc import Sequence

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.markov.phased import PER_HOUR
from rbd_cli.model.plant import Plant
from rbd_cli.studies.clock import jumps_of

_POINTS, _MOST_TEETH = 100, 1_000


def chart_times(plant: Plant, asked: Sequence[float]) -> Floats:
    """Log-spaced; or, to show the saw-tooth of a calendar, evenly from 0 and on both sides of each
    jump. Of more teeth than can be told apart, only the first are shown."""
    last = max(asked) or 1.0
    teeth = [first + every * np.arange(_MOST_TEETH + 1) for first, every in jumps_of(plant)]
    jumps = np.unique(np.concatenate([[], *teeth]))[: _MOST_TEETH + 1]
    if not len(jumps := jumps[jumps <= last]):
        return np.geomspace(min([last / 100, *filter(None, asked)]), last, _POINTS)
    last = jumps[-1] if len(jumps) > _MOST_TEETH else last
    after = jumps[:, None] + np.diff(jumps, append=last)[:, None] * [0, 0.003, 0.02, 0.1]
    before = np.maximum(jumps - 1 / PER_HOUR, 0)
    return np.unique([*np.linspace(0, last, 3 * _POINTS), *before, *after.ravel()])
