"""Importance measures, all from the one pass back."""

import math
from collections.abc import Sequence

from rbd_cli import progress
from rbd_cli.compiler.backward import Lever
from rbd_cli.compiler.parts import TwoLevel
from rbd_cli.errors import InputError, did_you_mean
from rbd_cli.studies.sensitivity.response import Response
from rbd_cli.studies.sensitivity.results import Importance
from rbd_cli.studies.sensitivity.subjects import Subject, odds

SORTS = Importance._fields


def ranked(
    response: Response, subjects: Sequence[Subject], sort: str
) -> list[tuple[Subject, Importance]]:
    if sort not in SORTS:
        raise InputError(
            f"cannot sort by '{sort}'.{did_you_mean(sort, SORTS)} Choose from: {', '.join(SORTS)}."
        )
    chance = float(response.base @ response.event)
    rows = []
    for subject in subjects:
        progress.report("Ranking", len(rows), len(subjects))
        rows.append((subject, _importance(response, subject, chance)))
    if sort == "name":
        return sorted(rows, key=lambda row: row[1].name)
    return sorted(rows, key=lambda row: -_weight(row[1], sort))


def _weight(row: Importance, sort: str) -> float:
    value = getattr(row, sort)
    if value is None and sort == "criticality":
        # For an independent part the two differ only by its availability, so they rank alike.
        value = row.elasticity_failure
    # Rounded, so that twins keep the order of the file.
    return -1.0 if value is None else float(f"{abs(value):.11e}")


def _importance(response: Response, subject: Subject, chance: float) -> Importance:
    held: tuple[float | None, ...] = (None, None, None, None)
    birnbaum = excess = 0.0
    if subject.node in response.effects and _stands_alone(response, subject):
        birnbaum, excess, failed, working = _held(response, subject.node)
        held = (birnbaum, _over(excess, chance), _over(failed, chance), _over(chance, working))
    elif subject.node and not response.leaves(subject):
        held = (0.0, _over(0.0, chance), _over(chance, chance), _over(chance, chance))
    part = response.compiled.parts.get(subject.node or "")
    if response.is_simple(subject) and isinstance(part, TwoLevel):
        failure, repair = excess * part.up, 0.0 - excess * part.up
    else:
        failure = response.slope(subject, "failure")
        repair = response.slope(subject, "repair") if subject.has("repair") else math.nan
    return Importance(
        subject.name,
        odds(subject, response.compiled),
        *held,  # type: ignore[call-arg]
        _over(failure, chance),
        _over(repair, chance),
    )


def _stands_alone(response: Response, subject: Subject) -> bool:
    """Holding a tied part failed would also change its neighbours, so it has no such measures."""
    return response.is_simple(subject) or not response.is_tied(subject)


def _held(response: Response, node: str) -> tuple[float, float, float, float]:
    """Q₁ − Q₀, Q − Q₀, Q₁ and Q₀: with the part held at its lowest level, and at its highest."""
    part, found = response.compiled.parts[node], response.effects[node]
    if isinstance(found, Lever) and isinstance(part, TwoLevel):
        failed, working = (found.above.given @ response.event).tolist()
        birnbaum = found.open * float(found.above.critical[0])
        return (
            birnbaum,
            birnbaum * part.down,
            (found.down + found.open) * failed + found.up * working,
            found.down * failed + (found.open + found.up) * working,
        )
    given, critical = response.effect(node)
    excess = critical @ part.probabilities.cumsum()[:-1]
    failed, working = given[[0, -1]] @ response.event
    return float(critical.sum()), float(excess), float(failed), float(working)


def _over(above: float, below: float) -> float | None:
    if math.isnan(above) or above == below == 0:
        return None
    return above / below if below else math.inf
