"""How much each box of a diagram matters: the figures of `sensitivity --vary`, one for each box."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from rbd_cli.errors import InputError
from rbd_cli.model.plant import Plant
from rbd_cli.studies.estimating import Effort, Interval
from rbd_cli.studies.instant import never_repaired, unrepaired_advice
from rbd_cli.studies.sensitivity.losses import Loss
from rbd_cli.studies.sensitivity.results import derating_dominates
from rbd_cli.studies.sensitivity.study import Question, answer
from rbd_cli.studies.sensitivity.subjects import can_vary

# A picture should come soon, and its figures have two digits.
_ROUGH: dict[str, Any] = {"precision": 0.02, "time_limit": 20.0}
_CERTAIN = 1 - 1e-9


class Weight(NamedTuple):
    """A criticality; or, for what is not independent and so has none, its failure elasticity.
    A report gives contributions instead."""

    value: float
    is_elasticity: bool = False
    interval: Interval | None = None
    is_contribution: bool = False


def weights(
    plant: Plant,
    root: str,
    names: Iterable[str],
    event: Loss,
    options: Mapping[str, Any],
    at_hours: float | None = None,
) -> tuple[dict[str, Weight], list[str]]:
    """The weight in the `event` of `root` of each name that has one; and for an estimate, what a
    reader must know of it. `options` are those of `sensitivity` for estimates."""
    varied = [n for n in dict.fromkeys(names) if any(map(can_vary, plant.components_in(n)))]
    if not varied:
        return {}, []
    plant = replace(plant, system=root)
    question = Question(event, vary=varied, factors=(), contributions=False, at_hours=at_hours)
    result = answer(plant, question, Effort(**{**_ROUGH, **options}))
    if result.p_event > _CERTAIN:
        late = "by then it has all but certainly failed. Give --at an earlier time."
        raise InputError(_why_certain(plant, root, event) if at_hours is None else late)
    found = {}
    for row in result.ranking:
        key = "elasticity_failure" if row.criticality is None else "criticality"
        if (value := getattr(row, key)) is not None:
            found[row.name] = Weight(value, row.criticality is None, (row.intervals or {}).get(key))
    doubts = (f"{each[0].upper()}{each[1:]}" for each in result.warnings)
    notes = [] if result.accuracy == "exact" else [result.accuracy_note, *doubts]
    if at_hours is None:
        notes += [each for each in unrepaired_advice(plant, root) if each not in notes]
    if event == "down" and derating_dominates(result):
        notes.append(
            "Most of the lost output comes from derating; --event lost-output shades by it."
        )
    return found, notes


def _why_certain(plant: Plant, root: str, event: Loss) -> str:
    state = f"in the long run it is always {'below full' if event == 'below-full' else 'down'}"
    if not (names := never_repaired(plant, root)):
        other = " --event lost-output tells the parts apart." if event == "below-full" else ""
        return f"{state}, so no one part makes a difference.{other}"
    parts = f"'{names[0]}' is" if len(names) == 1 else f"{len(names):,} parts are"
    return f"{state}, as {parts} never repaired. Give a time from new, as in --at 1yr."
