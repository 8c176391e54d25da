"""The plant's probabilities at any time: each leaf's at that time, put through the structure."""

import math

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler.from_new import FromNew, probabilities_over
from rbd_cli.errors import InputError
from rbd_cli.model.components import Probabilities, Rates
from rbd_cli.model.plant import Plant
from rbd_cli.studies.states import measures
from rbd_cli.studies.transient.quadrature import integrals


def require_markov(plant: Plant, root: str) -> None:
    for component in plant.components_in(root):
        behaviour = component.behaviour
        if isinstance(behaviour, Probabilities):
            raise InputError(
                f"'{component.name}' has probabilities but no rates, so it has no course in time. "
                "Give it a failure and a repair rate.",
                component.place,
            )
        if isinstance(behaviour, Rates) and not behaviour.exponential:
            raise InputError(
                f"'{component.name}' has a lifetime that is not exponential, and its mean is exact "
                "only in the long run. Use `rbd simulate --mission`.",
                component.place,
            )


def measures_over_time(compiled: FromNew, hours: Floats) -> tuple[Floats, Floats]:
    """The expected `measures` at each time, and their means up to it."""
    compiled.reduce_all()
    by_level = measures(compiled.parts[compiled.root].levels, compiled.rated[compiled.root])
    courses = compiled.courses

    def curve(times: Floats) -> Floats:
        columns, done = [], 0
        for probabilities in probabilities_over(compiled, courses, times):
            progress.report("Availability over time", done, len(times))
            columns.append(by_level.T @ probabilities)
            done += probabilities.shape[1]
        return np.hstack(columns)

    with progress.stage(0.5):
        now = curve(hours)
    mean = now.copy()
    if (later := hours > 0).any():
        fastest, end = sum(course.fastest for course in courses.values()), float(hours.max())
        jumps = np.concatenate([[], *(edges(end) for edges in {c.edges for c in courses.values()})])
        areas = integrals(curve, hours[later], 1 / fastest if fastest else math.inf, jumps)
        mean[:, later] = areas / hours[later]
    return now, mean
