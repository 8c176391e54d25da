"""Importance measures. In the arrays here, NaN is for "no meaning"."""

from collections.abc import Sequence

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.errors import InputError, did_you_mean
from rbd_cli.studies.estimating import intervals_by_row
from rbd_cli.studies.sensitivity.responses import Responses
from rbd_cli.studies.sensitivity.results import Importance
from rbd_cli.studies.sensitivity.subjects import Subject, odds

SORTS = Importance._fields


def check_sort(sort: str) -> None:
    if sort not in SORTS:
        raise InputError(
            f"cannot sort by '{sort}'.{did_you_mean(sort, SORTS)} Choose from: {', '.join(SORTS)}."
        )


def measured(responses: Responses, subjects: Sequence[Subject]) -> Floats:
    """By replicate, by measure and by subject."""
    chance = (responses.base @ responses.first.event)[:, None]
    found = responses.importances(subjects)
    birnbaum, excess, failed, working, by_failure, by_repair = np.moveaxis(found, 1, 0)
    ratios = np.array([odds(subject, responses.first.parts) for subject in subjects])
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        importance = (excess / chance, failed / chance, chance / working)
        rows = ratios, birnbaum, *importance, by_failure / chance, by_repair / chance
    return np.stack(np.broadcast_arrays(*rows), axis=1)


def ranked(
    subjects: Sequence[Subject], table: Floats, sort: str, top: int | None = None
) -> tuple[list[Subject], tuple[Importance, ...]]:
    """The `top` subjects, most important first, and their measures."""
    order = _order(subjects, table[0], sort)[:top]
    subjects, table = [subjects[position] for position in order], table[:, :, order]
    cells = np.where(np.isnan(table[0]), np.array(None), table[0]).tolist()
    intervals = intervals_by_row(SORTS[1:], table.transpose(0, 2, 1))
    rows = map(Importance, (each.name for each in subjects), *cells)
    return subjects, tuple(map(Importance.with_intervals, rows, intervals))


def _order(subjects: Sequence[Subject], table: Floats, sort: str) -> list[int]:
    if sort == "name":
        return sorted(range(len(subjects)), key=lambda position: subjects[position].name)
    columns = dict(zip(SORTS[1:], table, strict=True))
    weights = columns[sort]
    if sort == "criticality":
        # For an independent part these differ only by its availability, so they rank alike.
        elasticity = np.fmax(
            np.abs(columns["elasticity_failure"]), np.abs(columns["elasticity_repair"])
        )
        weights = np.where(np.isnan(weights), elasticity, weights)
    # Rounded, so that twins keep the order of the file.
    mantissas, exponents = np.frexp(np.abs(weights))
    rounded = np.ldexp(mantissas.round(11), exponents)
    return list(np.argsort(-rounded, kind="stable").tolist())
