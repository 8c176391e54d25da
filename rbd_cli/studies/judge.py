"""Failure rates under a hazard from pairwise comparisons, by the analytic hierarchy process.

The weights of a matrix of comparisons are its principal eigenvector. Its eigenvalue is n exactly
when the judgements agree with each other, so the consistency ratio sets (λ − n) / (n − 1) against
what random judgements give. Each piece of equipment's weights are summed over the criteria, and
rates are taken to be in proportion to those sums.
"""

from dataclasses import dataclass
from os import PathLike

import numpy as np

from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.reading.judgement import Comparisons, read_judgements

CONSISTENT_UP_TO = 0.1

# Saaty's random indices, for matrices of 3 to 15 rows.
_RANDOM_INDEX = (0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49, 1.51, 1.48, 1.56, 1.57, 1.59)


@dataclass(frozen=True)
class Criterion:
    """`consistency_ratio` is that of the equipment's comparisons under this criterion."""

    name: str
    weight: float
    consistency_ratio: float


@dataclass(frozen=True)
class JudgedRate:
    """`weights` holds the equipment's weight under each criterion."""

    name: str
    weight: float
    failure_rate_per_year: float
    weights: dict[str, float]


@dataclass(frozen=True)
class Judgement:
    """`consistency_ratio` is the worst of all the matrices."""

    name: str
    hazard: str
    onset_rate_per_year: float
    end_rate_per_year: float
    reference: str
    consistency_ratio: float
    criteria_consistency_ratio: float
    criteria: tuple[Criterion, ...]
    equipment: tuple[JudgedRate, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Weighed:
    weights: dict[str, float]
    consistency_ratio: float
    doubt: str


def judge(path: str | PathLike[str]) -> Judgement:
    """Weigh the comparisons in a file; `-` is standard input."""
    given = read_judgements(path)
    criteria = _weighed(given.criteria)
    under = dict(zip(criteria.weights, map(_weighed, given.equipment), strict=True))
    weights = {
        name: {criterion: each.weights[name] for criterion, each in under.items()}
        for name in given.equipment[0].names
    }
    totals = {
        name: sum(criteria.weights[criterion] * weight for criterion, weight in each.items())
        for name, each in weights.items()
    }
    known = given.reference_rate * HOURS_PER_YEAR
    matrices = {"of the criteria": criteria} | {f"under '{c}'": each for c, each in under.items()}
    doubts = [
        f"the comparisons {which} contradict each other: their consistency ratio is "
        f"{each.consistency_ratio:.3g}, above {CONSISTENT_UP_TO}. {each.doubt}"
        for which, each in matrices.items()
        if each.consistency_ratio > CONSISTENT_UP_TO
    ]
    return Judgement(
        name=given.name,
        hazard=given.hazard,
        onset_rate_per_year=given.onset_rate * HOURS_PER_YEAR,
        end_rate_per_year=given.end_rate * HOURS_PER_YEAR,
        reference=given.reference,
        consistency_ratio=max(each.consistency_ratio for each in matrices.values()),
        criteria_consistency_ratio=criteria.consistency_ratio,
        criteria=tuple(
            Criterion(c, criteria.weights[c], under[c].consistency_ratio) for c in under
        ),
        equipment=tuple(
            JudgedRate(name, total, known * (total / totals[given.reference]), weights[name])
            for name, total in totals.items()
        ),
        warnings=(*map(str, given.warnings), *doubts),
    )


def _weighed(comparisons: Comparisons) -> _Weighed:
    names, ratios = comparisons.names, np.array(comparisons.ratios)
    size = len(names)
    # Scaled by its rows' geometric means the matrix is near all ones, whatever its range.
    scales = np.exp(np.log(ratios).mean(axis=1))
    values, vectors = np.linalg.eig(ratios * scales / scales[:, None])
    principal = values.real.argmax()
    weights = np.abs(vectors[:, principal]) * scales
    weights /= weights.sum()
    excess = float(values[principal].real) - size
    ratio = excess / (size - 1) / _RANDOM_INDEX[size - 3] if size > 2 and excess > 1e-12 else 0.0
    implied = weights[:, None] / weights
    row, column = divmod(int((ratios / implied).argmax()), size)
    doubt = (
        f"Look first at '{names[row]}' against '{names[column]}': it is "
        f"{ratios[row, column]:.3g}, where the weights imply {implied[row, column]:.3g}."
    )
    return _Weighed(dict(zip(names, weights.tolist(), strict=True)), ratio, doubt)
