"""How the figures of proof tests and of planned outages are shown."""

import math
from typing import TYPE_CHECKING, Any

from rbd_cli.output.document import Column, Fact, Facts, Note, Section, Table, words
from rbd_cli.output.numbers import number, with_unit
from rbd_cli.output.solve import HEADLINES, LOST, shown

if TYPE_CHECKING:
    from rbd_cli.studies.sensitivity.results import Sensitivity

_SIL_CAVEAT = (
    "The SIL is the low-demand band of IEC 61508 that PFDavg falls in. It ignores the standard's "
    "architectural and systematic demands."
)


def calendar_sections(data: dict[str, Any]) -> list[Section]:
    """From the plain data of a solution."""
    sections: list[Section] = []
    if data.get("sil") is not None:
        sections += [_safety(data), Note(_SIL_CAVEAT)]
    if data.get("without_planned_outages"):
        sections.append(_side_by_side(data))
    return sections


def _safety(data: dict[str, Any]) -> Facts:
    facts = [Fact("PFDavg", shown("p_down", data), "mean over the test cycle")]
    if data["p_down_peak"] is not None:
        facts.append(Fact("Peak", shown("p_down_peak", data), "at the worst moment"))
    if data["pfh"] is not None:
        facts.append(Fact("PFH", shown("pfh", data), "an hour, by hidden failures"))
    ends = data.get("intervals", {}).get("sil", {}).values() or [data["sil"]]
    return Facts("Hidden failures", [*facts, Fact("SIL", " to ".join(map(str, sorted({*ends}))))])


def _side_by_side(data: dict[str, Any]) -> Table:
    cases = {"with": data, "without": data["without_planned_outages"]}
    labels = {figure: with_unit(*words) for figure, words in HEADLINES.items()}
    labels[LOST] = f"Lost output ({data['lost_output_unit']} a year)"
    rows = [
        {"figure": figure, **{key: case[figure] for key, case in cases.items()}}
        | _intervals(figure, cases)
        for figure in labels
        if any(case[figure] is not None for case in cases.values())
    ]

    def worded(table: Table) -> Table:
        cells = [
            {"figure": labels[row["figure"]]}
            | {key: shown(row["figure"], case) for key, case in cases.items()}
            for row in table.rows
        ]
        return table._replace(rows=cells)

    columns = [
        Column("figure", "Figure", words),
        Column("with", "With"),
        Column("without", "Without"),
    ]
    return Table("planned_outages", "Planned outages", columns, rows, for_people=worded)


def _intervals(figure: str, cases: dict[str, dict[str, Any]]) -> dict[str, Any]:
    ends = {key: case.get("intervals", {}).get(figure) for key, case in cases.items()}
    return (
        {"intervals": {key: each for key, each in ends.items() if each}}
        if any(ends.values())
        else {}
    )


def longest_intervals(result: "Sensitivity", rows: list[dict[str, Any]]) -> Table:
    def rounded_down(value: float | None) -> str:
        """So that the figure as printed still meets the target."""
        if value is None or math.isinf(value):
            return "any" if value else "none"
        unit = 10.0 ** (math.floor(math.log10(value)) - 3)
        return number(unit * math.floor(value / unit * (1 + 1e-12)))

    columns = [
        Column("name", "Name", words),
        Column("every_hours", "Tested every (h)"),
        Column("longest_hours", "Longest (h)", rounded_down),
        Column("factor", "Factor", rounded_down),
    ]
    title = f"The longest test interval that meets {result.target}"
    caption = "Each row alone. The factor stretches all of its tests, the full ones too."
    return Table("longest_intervals", title, columns, rows, caption)
