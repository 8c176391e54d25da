"""The sensitivity of a plant of too many levels: exact figures where it has them, else bounds."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from rbd_cli.compiler import Compiled
from rbd_cli.errors import LimitError
from rbd_cli.studies.bounding import (
    TOO_WIDE,
    at_middles,
    between,
    bounds_of,
    middles,
    require_same,
    same,
)
from rbd_cli.studies.estimating import BOUNDED, Interval
from rbd_cli.studies.long_run import LongRun
from rbd_cli.studies.sensitivity.provisions import bounded_provisions
from rbd_cli.studies.sensitivity.response import Response, reduced
from rbd_cli.studies.sensitivity.responses import Responses
from rbd_cli.studies.sensitivity.results import Base, Importance, Sensitivity
from rbd_cli.studies.sensitivity.rows import yearly_rating
from rbd_cli.studies.sensitivity.subjects import Subject
from rbd_cli.studies.sensitivity.targets import Target
from rbd_cli.studies.states import DERATED, DOWN, FULL

Study = Callable[[Responses, Collection[str]], tuple[Sensitivity, Sequence[Subject]]]
"""Gives the result, for just the named subjects if any are, and all that it could have ranked."""

_FIGURES = Base._fields
_SURE = "The factors for the target are those that are sure to reach it, in spite of the rounding."
_SIMULATED = " The contributions are simulated, and have 95 % intervals."


def bounded(run: LongRun[Compiled], event: str, study: Study, aim: Target | None) -> Sensitivity:
    if event == "lost-output":
        raise LimitError("rounding would move the lost output by more than one part does.")
    runs = [run.rounded(up=up, fineness=1) for up in (False, True)]
    for each in runs:
        each.result = reduced(each.compiled())
    both = [Responses(each, event) for each in runs]
    responses = [each.first for each in both]
    lower, upper = (each.base for each in responses)
    require_same(lower[DOWN], upper[DOWN])
    compared = [DOWN] if event == "down" else [FULL, DERATED]
    moved = both[0].rounding_matters = not all(map(same, lower[compared], upper[compared]))
    down, subjects = study(both[0], ())
    if both[0].simulated:
        raise LimitError("an estimate cannot be bounded.")
    up, _ = study(both[1], {row.name for row in down.ranking})
    if moved:
        down = _with_bounded_ranking(down, up, responses[0], subjects)
    points = {point[:3]: point for point in up.sweeps}
    base = between(down.base, up.base, _FIGURES)
    chance = bounds_of({"p_event": down.p_event}, vars(up))
    low, high = down.base.equivalent_availability, up.base.equivalent_availability
    wide = (high - low) / 2 > run.effort.precision * (1 - high) and not same(low, high)
    widths = {
        "delta_p_event": abs(down.p_event - up.p_event),
        "delta_lost_output_per_year": (high - low) * (yearly_rating(run.plant, run.root) or 0.0),
    }
    result = replace(
        down,
        **middles(chance),
        base=base,
        intervals={**(base.intervals or {}), **chance},
        sweeps=tuple(between(point, points[point[:3]], _FIGURES) for point in down.sweeps),
        provisions=bounded_provisions(down.provisions, up.provisions, widths),
        accuracy="estimate",
        accuracy_note=BOUNDED + _SIMULATED * bool(both[0].why),
        warnings=(*down.warnings, *[TOO_WIDE] * wide),
    )
    if aim is None or same(*(float(each.base @ aim.weights) for each in responses)):
        return result
    harder = down if aim.shortfall(responses[0].base) > aim.shortfall(responses[1].base) else up
    remedies = {remedy.name: remedy for remedy in harder.targets}
    return replace(
        result,
        target_met=down.target_met if down.target_met == up.target_met else None,
        targets=tuple(remedies[remedy.name] for remedy in down.targets),
        warnings=(*result.warnings, _SURE),
    )


def _with_bounded_ranking(
    down: Sensitivity, up: Sensitivity, response: Response, subjects: Sequence[Subject]
) -> Sensitivity:
    """Rounding has moved the event itself, and makes it likeliest when output is rounded down."""
    nodes = {subject.name: response.simple_node(subject) or "" for subject in subjects}
    untied = response.simple - response.tied
    rows = {row.name: row for row in down.ranking}
    varied = {name: nodes[name] for name in rows if name in nodes}
    if down.shared_causes or not untied.issuperset(varied.values()):
        raise LimitError("only the importance of an independent two-state part can be bounded.")
    chance = Interval(up.p_event, down.p_event)
    for low in up.ranking:
        chances = response.parts[varied[low.name]].probabilities.tolist()
        rows[low.name] = _bounded_row(low, rows[low.name], chance, *chances)
    folded = (rows[first].replaced(name=name) for name, first in down._folded.first.items())
    return replace(
        down, ranking=tuple(rows.values()), _folded=down._folded._replace(ranking=tuple(folded))
    )


def _bounded_row(
    low: Importance, high: Importance, chance: Interval, q: float, p: float
) -> Importance:
    """Every measure follows from Q, Q₁ and Q₀, each of which lies between its two values."""
    ends = list(zip((low, high), chance, strict=True))
    failed = [(row.raw or 0.0) * each for row, each in ends]
    working = [each / (row.rrw or math.inf) for row, each in ends]

    def measures(end: int) -> dict[str, float]:
        birnbaum, other = max(0.0, failed[end] - working[1 - end]), chance[1 - end]
        criticality = min(1.0, birnbaum * q / other)
        return {
            "birnbaum": birnbaum,
            "criticality": criticality,
            "raw": max(1.0, failed[end] / other),
            "rrw": max(1.0, chance[end] / working[1 - end]) if working[1 - end] else math.inf,
            "elasticity_failure": criticality * p,
            "elasticity_repair": -criticality * p,
            "fussell_vesely": min(1.0, q * failed[end] / other),
        }

    found = at_middles(high, bounds_of(measures(0), measures(1)))
    return found.with_intervals({**(high.intervals or {}), **(found.intervals or {})})
