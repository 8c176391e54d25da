"""The result of `rbd judge` as a document."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rbd_cli.output.document import (
    Column,
    Document,
    Note,
    Snippet,
    Table,
    plain,
    words,
)
from rbd_cli.output.escaping import yaml_key
from rbd_cli.output.numbers import number

if TYPE_CHECKING:
    from rbd_cli.studies.judge import Judgement


def present(result: Judgement) -> Document:
    given, rates = _entries(result)
    lines = [
        "hazards:",
        f"  {yaml_key(result.hazard)}:",
        *(f"    {entry}" for entry in (*given, "rates:")),
        *(f"      {entry}" for entry in rates),
    ]
    data = {**plain(result), "snippet": "\n".join(lines) + "\n"}
    criteria = Table(
        "criteria",
        "Criteria",
        [
            Column("name", "Criterion", words),
            Column("weight", "Weight", _share),
            Column("consistency_ratio", "Consistency ratio of its equipment", _share),
        ],
        data["criteria"],
        f"Consistency ratio of the criteria: {_share(result.criteria_consistency_ratio)}. "
        "Above 0.1, judgements contradict each other.",
    )
    equipment = Table(
        "equipment",
        "Equipment",
        [
            Column("name", "Equipment", words),
            *(Column(f"weights.{each.name}", each.name, _share) for each in result.criteria),
            Column("weight", "Weight", _share),
            Column("failure_rate_per_year", "Failure rate (1/yr)", lambda rate: number(rate, 3)),
        ],
        [row | {f"weights.{c}": w for c, w in row["weights"].items()} for row in data["equipment"]],
        f"Rates are in proportion to weights, from the known rate of {result.reference}.",
    )
    return Document(
        title=f"{result.name or result.hazard}: rates by judgement",
        data=data,
        view=[criteria, equipment, Note("For the plant file:"), Snippet(lines)],
        tables=[equipment, criteria],
        warnings=result.warnings,
    )


def _entries(result: Judgement) -> tuple[list[str], list[str]]:
    """Judgements are worth three digits at most; what was given is kept as it was."""
    given = [
        f"onset_rate: {result.onset_rate_per_year:.10g}/yr",
        f"end_rate: {result.end_rate_per_year:.10g}/yr",
    ]
    rates = []
    for each in result.equipment:
        rate = each.failure_rate_per_year
        rounded = rate if each.name == result.reference else float(f"{rate:.3g}")
        rates.append(f"{yaml_key(each.name)}: {{failure_rate: {rounded:.10g}/yr}}")
    return given, rates


def _share(value: float) -> str:
    return f"{value:.3f}" if value >= 0.001 or not value else number(value, 2)
