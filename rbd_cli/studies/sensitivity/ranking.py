"""Importance measures, all from the one pass back. In the arrays here, NaN is for "no meaning"."""

import math
from collections.abc import Sequence

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.errors import InputError, did_you_mean
from rbd_cli.studies.sensitivity.response import Response
from rbd_cli.studies.sensitivity.results import Importance
from rbd_cli.studies.sensitivity.subjects import Subject, odds

SORTS = Importance._fields


def ranked(
    response: Response, subjects: Sequence[Subject], sort: str
) -> tuple[list[Subject], list[Importance]]:
    """The subjects, most important first, and their measures."""
    if sort not in SORTS:
        raise InputError(
            f"cannot sort by '{sort}'.{did_you_mean(sort, SORTS)} Choose from: {', '.join(SORTS)}."
        )
    chance = response.base @ response.event
    birnbaum, excess, failed, working, by_failure, by_repair = _responses(response, subjects)
    ratios = [odds(subject, response.compiled) for subject in subjects]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        importance = (excess / chance, failed / chance, chance / working)
        table = np.array([ratios, birnbaum, *importance, by_failure / chance, by_repair / chance])
    order = _order(subjects, table, sort)
    subjects = [subjects[position] for position in order]
    cells = np.where(np.isnan(table), np.array(None), table)[:, order].tolist()
    return subjects, list(map(Importance, (subject.name for subject in subjects), *cells))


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


def _responses(response: Response, subjects: Sequence[Subject]) -> Floats:
    """Rows of Q₁ − Q₀, Q − Q₀, Q₁, Q₀, and dQ / d ln(rate) for failure and for repair."""
    found = np.zeros((6, len(subjects)))
    simple = np.array([subject.node in response.simple for subject in subjects], bool)
    down, up, given, birnbaum = response.stacked([s for s in subjects if s.node in response.simple])
    slope = birnbaum * down * up
    found[:, simple] = birnbaum, birnbaum * down, *(given @ response.event).T, slope, 0.0 - slope
    for position in np.flatnonzero(~simple).tolist():
        progress.report("Ranking", position, len(subjects))
        subject = subjects[position]
        repair = response.slope(subject, "repair") if subject.has("repair") else math.nan
        found[:, position] = *_held(response, subject), response.slope(subject, "failure"), repair
    return found


def _held(response: Response, subject: Subject) -> tuple[float, ...]:
    """With the subject held at its lowest level, and at its highest.

    What cannot be held without changing anything else has no such measures.
    """
    if subject.node and not response.leaves(subject):
        return 0.0, 0.0, *[float(response.base @ response.event)] * 2
    if subject.node not in response.effects or not response.can_be_held(subject):
        return (math.nan,) * 4
    given, critical = response.effect(subject.node)
    excess = critical @ response.compiled.parts[subject.node].probabilities.cumsum()[:-1]
    return float(critical.sum()), float(excess), *(given[[0, -1]] @ response.event)
