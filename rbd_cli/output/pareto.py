"""The contributions as a Pareto chart: the greatest first, with their running sum."""

from itertools import accumulate
from typing import Any

from rbd_cli.output.document import Column, Table, plain, words
from rbd_cli.output.numbers import number, percent
from rbd_cli.output.tornado import text_bar
from rbd_cli.studies.sensitivity.results import Sensitivity

_BAR_CELLS = 20
_LEAST_SHOWN = 1e-4

_WHOLE = {"down": "downtime", "below-full": "time below full", "lost-output": "lost output"}
_WHOLE_AT_A_TIME = {
    "down": "probability of being down",
    "below-full": "probability of being below full output",
    "lost-output": "expected loss of output",
}
_ROWS = {"type": "Type", "block": "Block"}


def whole_of(result: Sensitivity) -> str:
    return (_WHOLE if result.at_hours is None else _WHOLE_AT_A_TIME)[result.event]


def row_heading(result: Sensitivity) -> str:
    return _ROWS.get(result.by or "", "Part")


def causes(result: Sensitivity, count: int) -> list[dict[str, Any]]:
    """The leading rows, with alike parts folded and a `cumulative` share, and one for the rest."""
    rows = result._folded.contributions
    notable = sum(row.contribution >= _LEAST_SHOWN for row in rows[:count])
    shown = len(rows) if len(rows) <= notable + 1 else notable
    found = [plain(row) for row in rows[:shown]]
    if rest := rows[shown:]:
        sums = {
            key: None if first is None else sum(getattr(row, key) for row in rest)
            for key, first in zip(rest[0]._fields[1:], rest[0][1:], strict=True)
        }
        found.append({"name": "all others", "rest": True, **sums})
    shares = accumulate(row["contribution"] for row in found)
    return [{**row, "cumulative": share} for row, share in zip(found, shares, strict=True)]


def contributions_table(result: Sensitivity, rows: list[dict[str, Any]]) -> Table:
    hours = "Full-output hours a year" if result.event == "lost-output" else "Hours a year"
    columns = [
        Column("name", row_heading(result), words),
        Column("contribution", "Share", percent),
    ]
    if not rows or rows[0]["hours_per_year"] is not None:
        columns.append(Column("hours_per_year", hours, _rounded))
    if any(row["lost_output_per_year"] is not None for row in rows):
        heading = f"{result.lost_output_unit} a year"
        columns.append(Column("lost_output_per_year", heading, _rounded))
    return Table("contributions", f"Shares of the {whole_of(result)}", columns, rows)


def pareto_table(result: Sensitivity, count: int) -> Table:
    rows = causes(result, count)
    table = contributions_table(result, rows)
    cells = _BAR_CELLS // (2 if any("intervals" in row for row in rows) else 1)
    scale = cells / max(row["contribution"] for row in rows)
    name, share, *amounts = table.columns
    return table._replace(
        columns=[
            name,
            share,
            Column("bar", "", words, "yellow"),
            Column("cumulative", "Sum", percent),
            *amounts,
        ],
        rows=[{**row, "bar": text_bar(scale * max(row["contribution"], 0.0))} for row in rows],
        caption="Where several items are out together, the loss is split among them by what each "
        "adds to it, so the shares add up to 100 %.",
    )


def _rounded(value: float | None) -> str:
    return number(value, 3)
