"""Importance measures. In the arrays here, NaN is for "no meaning"."""

from collections.abc import Sequence

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.errors import InputError, did_you_mean
from rbd_cli.studies.estimating import intervals_by_row
from rbd_cli.studies.sensitivity.responses import Responses
from rbd_cli.studies.sensitivity.results import Importance
from rbd_cli.studies.sensitivity.subjects import Subject, odds

SORTS = (*Importance._fields, *Importance.beside)
MEASURES = SORTS[1:]


def check_sort(sort: str) -> None:
    if sort not in SORTS:
        raise InputError(
            f"cannot sort by '{sort}'.{did_you_mean(sort, SORTS)} Choose from: {', '.join(SORTS)}."
        )


def measured(responses: Responses, subjects: Sequence[Subject]) -> Floats:
    """By replicate, by measure and by subject. The last measure, the contribution, is left NaN."""
    chance, parts = (responses.base @ responses.first.event)[:, None], responses.first.parts
    found = responses.importances(subjects)
    birnbaum, excess, failed, working, by_failure, by_repair = np.moveaxis(found, 1, 0)
    ratios = np.array([odds(subject, parts) for subject in subjects])
    down = np.array([responses.first.chance_of_down(subject) for subject in subjects])
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        importance = (excess / chance, failed / chance, chance / working)
        elasticities = by_failure / chance, by_repair / chance
        diagnosis = np.minimum(down * failed / chance, 1.0)
    rows = ratios, birnbaum, *importance, *elasticities, diagnosis, np.nan
    return np.stack(np.broadcast_arrays(*rows), axis=1)


def rows_of(names: Sequence[str], table: Floats) -> tuple[Importance, ...]:
    cells = np.where(np.isnan(table[0]), np.array(None), table[0]).tolist()
    rows = tuple(map(Importance, names, *cells[:-2]))
    intervals = intervals_by_row(MEASURES, table.transpose(0, 2, 1))
    for row, *more in zip(rows, *cells[-2:], intervals, strict=True):
        row.fussell_vesely, row.contribution, row.intervals = more
    return rows


def order_of(names: Sequence[str], table: Floats, sort: str) -> list[int]:
    """The most important first, by the first replicate of the table."""
    if sort == "name":
        return sorted(range(len(names)), key=names.__getitem__)
    columns = dict(zip(MEASURES, table[0], strict=True))
    weights = columns[sort]
    if sort == "criticality":
        # For an independent part these differ only by its availability, so they rank alike.
        elasticity = np.fmax(
            np.abs(columns["elasticity_failure"]), np.abs(columns["elasticity_repair"])
        )
        weights = np.where(np.isnan(weights), elasticity, weights)
    return greatest_first(np.abs(weights))


def greatest_first(weights: Floats) -> list[int]:
    """Rounded, so that twins keep the order of the file."""
    mantissas, exponents = np.frexp(weights)
    return list(np.argsort(-np.ldexp(mantissas.round(11), exponents), kind="stable").tolist())
