"""Tallies that tell the relaxation that tasks come whole.

With 1,300 h to spare, a linear programme fits 2.17 tasks of 600 h into a period. In truth two such
tasks leave room for none of 210 h, though one leaves room for two. So the tasks are sorted into a
few sizes, the mixes of sizes that fit are listed, and each face of their convex hull becomes a
tally. The hours to spare are the limit less a proven floor under the period's repair labour.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import ConvexHull

from rbd_cli.arrays import Floats, Ints
from rbd_cli.studies.schedule.paths import LABOUR, SAME_LABOUR, Paths, least_covering

_SIZES = 4
# With very many tasks to a period, little is lost to their coming whole.
_MOST_MIXES = 20_000
_MOST_TALLIES = 24
_ASSIGNMENT_CELLS = 30_000_000


def with_packing(paths: Paths, repairs: Floats) -> Paths:
    """The same problem with new tallies, which hold for plans with at least these repair hours."""
    sizes, size_of = _sizes(paths.task_labour)
    spare = paths.limits[LABOUR] * (1 + 2 * SAME_LABOUR) - repairs
    slots = paths.limits[paths.tallies][0]
    most = [
        int(min(np.sum(size_of == n), slots.max(), max(spare.max(), 0) // size if size else np.inf))
        for n, size in enumerate(sizes)
    ]
    if math.prod(count + 1 for count in most) > _MOST_MIXES:
        return paths
    mixes = np.indices([count + 1 for count in most]).reshape(len(sizes), -1).T
    fits = (mixes @ sizes <= np.maximum(spare, 0)[:, None]) & (mixes.sum(axis=1) <= slots[:, None])
    faces = np.vstack([_faces(mixes[fitting]) for fitting in np.unique(fits, axis=0)])
    faces, counts = np.unique(faces, axis=0, return_counts=True)
    faces = faces[np.argsort(-counts, kind="stable")[:_MOST_TALLIES]]
    # Each limit comes from the mixes themselves, so it holds however a face was rounded.
    limits = [(faces @ mixes[fitting].T).max(axis=1) for fitting in fits]
    return replace(
        paths,
        weights=np.vstack([paths.weights[:1], faces[:, size_of]]),
        limits=np.vstack([paths.limits[: paths.tallies.start + 1], np.transpose(limits)]),
    )


def _sizes(hours: Floats) -> tuple[Floats, Ints]:
    """A few sizes, and each task's: the greatest that it reaches. They part at the widest gaps."""
    distinct = np.unique(hours)
    widest = np.argsort(-np.diff(distinct) / distinct[1:], kind="stable")[: _SIZES - 1]
    sizes = distinct[[0, *np.sort(widest) + 1]]
    return sizes, np.searchsorted(sizes, hours, side="right") - 1


def _faces(mixes: Ints) -> Floats:
    """The outward faces of the hull, each as a weight for each size, the greatest being 1."""
    sizes = mixes.shape[1]
    if sizes == 1:
        return np.ones((1, 1))
    # A sliver along each axis keeps the hull solid where some size never fits.
    normals = ConvexHull(np.vstack([mixes, 1e-6 * np.eye(sizes)])).equations[:, :-1]
    normals = normals[normals.max(axis=1) > 1e-3]
    weights = np.round(np.maximum(normals, 0) / normals.max(axis=1, keepdims=True) * 840) / 840
    return np.unique(weights, axis=0)


def repair_floor(paths: Paths, detour: Floats, room: float) -> Floats:
    """For each period, a lower bound on repair labour in every plan whose detours sum to `room`.

    Every part would like to be freshly renewed, but each earlier period holds only so many tasks:
    an assignment problem. The detours are charged for, and any charge gives a true bound.
    """
    periods = np.arange(paths.periods)
    repairs = paths.labour.copy()
    repairs[:, periods + 1, periods] -= paths.task_labour[:, None]
    covering = least_covering(detour)
    usable = np.isfinite(covering) & (covering <= room)
    repairs = np.where(usable, np.maximum(repairs, 0), np.inf)
    floor = _least_assigned(paths, repairs)
    if 0 < room < math.inf:
        share = np.where(usable, covering, 0) / room
        for charge in float(repairs.mean(where=usable)) * np.array([2, 6, 18]):
            floor = np.maximum(floor, _least_assigned(paths, repairs + charge * share) - charge)
    return floor * (1 - SAME_LABOUR)


def _least_assigned(paths: Paths, repairs: Floats) -> Floats:
    parts = len(paths.asset)
    slots = np.minimum(paths.limits[paths.tallies][0], paths.asset[-1] + 1)
    if shortest_task := paths.task_labour.min():
        slots = np.minimum(slots, paths.limits[LABOUR] * (1 + SAME_LABOUR) // shortest_task)
    least: Floats = repairs.min(axis=1).sum(axis=0)
    if parts * (parts + slots.sum()) * paths.periods > _ASSIGNMENT_CELLS:
        return least
    nodes = np.repeat(np.arange(paths.periods + 1), [parts, *slots.astype(int)])
    for period in range(paths.periods):
        costs = repairs[:, nodes[nodes <= period + 1], period]
        with suppress(ValueError):  # There is no assignment, and the search will find no plan.
            least[period] = costs[linear_sum_assignment(costs)].sum()
    return least
