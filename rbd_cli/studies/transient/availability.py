"""The plant's probabilities at any time: each leaf's at that time, put through the structure."""

import math

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler.from_new import FromNew, edges_of, probabilities_over
from rbd_cli.studies.states import measures
from rbd_cli.studies.transient.quadrature import integrals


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
        jumps = edges_of(courses, end)
        areas = integrals(curve, hours[later], 1 / fastest if fastest else math.inf, jumps)
        mean[:, later] = areas / hours[later]
    return now, mean
