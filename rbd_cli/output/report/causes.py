"""The causes of the loss in a report: by kind of part, part by part, and on the diagram."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from rbd_cli.compiler import root_of
from rbd_cli.model.blocks import Block
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.output.diagram.outline import Node, Outline
from rbd_cli.output.diagram.survey import places_in
from rbd_cli.output.document import Column, Document, Note, Row, Section, Table, words
from rbd_cli.output.pareto import causes, whole_of
from rbd_cli.output.report import figures, instant
from rbd_cli.output.report.layout import Layout
from rbd_cli.output.report.prose import described, kind_of, listed, local
from rbd_cli.output.sensitivity import present
from rbd_cli.studies.criticality import Weight
from rbd_cli.studies.estimating import Interval
from rbd_cli.studies.sensitivity.results import Sensitivity
from rbd_cli.studies.sensitivity.rows import yearly_rating

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FACTORS = (0.5, 2)
IMPROVED = 5
"""The factors on the rates, and how many kinds of part they are tried on."""

_ROWS, _LARGEST, _NOTABLE = 10, 3, 0.01
_BETTER = {("failure", 0.5), ("repair", 2), ("test-interval", 0.5)}
_OUTCOMES = {
    "down": ("Downtime a year", "p_down"),
    "below-full": ("Time at full output", "p_full"),
    "lost-output": ("Production availability", "equivalent_availability"),
}
_OUTCOMES_AT_A_TIME = {
    "down": "Probability of being down",
    "below-full": "Probability of full output",
    "lost-output": "Expected share of the rated output",
}


def presented(plant: Plant, result: Sensitivity) -> Document:
    """With the rows of its Pareto chart as `causes`, and with that chart alone."""

    def chart() -> Figure:
        from rbd_cli.output.sensitivity_charts import pareto_chart

        return pareto_chart(result, _ROWS)

    document = present(result)
    data = {**document.data, "causes": causes(result, _ROWS), "loss": whole_of(result)}
    data |= {"first": result._folded.first, "yearly_rating": yearly_rating(plant, root_of(plant))}
    return document._replace(data=data, chart=chart)


def in_a_sentence(data: Row) -> str:
    rows, loss = [row for row in data["contributions"] if row["contribution"] > 0], data["loss"]
    if not rows and data["p_event"] and data["ranking"]:
        named = [local(row["name"]) for row in data["ranking"][:_LARGEST]]
        return f"The {loss} could not be shared out, but depends most on {listed(named)}."
    if len(rows) < 2:
        return f"All of the {loss} is due to “{local(rows[0]['name'])}”." if rows else ""
    named = [
        f"{local(row['name'])} ({figures.share(row, 'contribution')})" for row in rows[:_LARGEST]
    ]
    largest = "three largest " * (len(rows) > _LARGEST)
    return f"The {largest}causes of the {loss} are {listed(named)}."


def by_type(plant: Plant, document: Document) -> Layout:
    data = document.data
    improvements = [*_improvements(data), *([] if instant.applies(data) else _provisions(data))]
    if len(data["causes"]) < 2:
        return Layout([Note(in_a_sentence(data), ""), *improvements])
    lead = f"The {data['loss']} is shared out among the kinds of part, and adds up to 100 %."
    body: list[Section] = [Note(lead, ""), _shares(data, "Cause", _uses(plant))]
    return Layout(body, chart=document.chart, after=improvements)


def by_part(plant: Plant, document: Document) -> Layout:
    """Single parts are listed only if that says more than their kinds did."""
    data, uses = document.data, _uses(plant)
    whole = {f"{kind} × {count:,}" for kind, count in uses.items()}
    names = (row["name"] for row in data["causes"] if row["name"] not in whole)
    tells_more = any("×" in name or uses[kind_of(plant, name)] > 1 for name in names)
    rows = [
        {**row, "name": _with_example(plant, row["name"], data["first"])} for row in data["causes"]
    ]
    lead = Note(f"The parts with the greatest shares of the {data['loss']}.", "")
    details = [s for s in document.view if not isinstance(s, Table) or s.name != "contributions"]
    details = [_mostly_defined(s) if isinstance(s, Table) else s for s in details]
    body: list[Section] = (
        [lead, _shares({**data, "causes": rows}, "Part", {})] if tells_more else []
    )
    return Layout(body, details)


def _mostly_defined(table: Table) -> Table:
    """Without the measures that only a few of many parts have, so that the rest fit a page."""
    rows = table.rows
    kept = [c for c in table.columns if 4 * sum(r.get(c.key) is not None for r in rows) > len(rows)]
    return table._replace(columns=kept)


def _with_example(plant: Plant, name: str, first: Mapping[str, str]) -> str:
    """A row of alike parts names one of them, to be found on the diagram."""
    one = first.get(name, name)
    return described(plant, name) if one in name else f"{name}, such as {described(plant, one)}"


def _uses(plant: Plant) -> Counter[str]:
    return Counter(kind_of(plant, each.name) for each in plant.components_in(root_of(plant)))


def _shares(data: Row, heading: str, uses: Mapping[str, int]) -> Table:
    def shown(row: Row) -> Row:
        cells = {
            "share": figures.share(row, "contribution"),
            "time": figures.time(row, "hours_per_year"),
            "lost": figures.amount(row, "lost_output_per_year"),
        }
        # The sum of the small rows has no interval of its own.
        rough = "about " * bool(row.get("rest") and data["accuracy"] == "estimate")
        named = {
            "name": local(row["name"]),
            "count": "" if row.get("rest") else uses.get(row["name"]) or "",
        }
        return named | {key: rough + cell for key, cell in cells.items()}

    columns = [Column("name", heading, words), *[Column("count", "Parts")] * bool(uses)]
    columns.append(Column("share", "Share"))
    rows = [*map(shown, data["causes"])]
    if instant.applies(data):
        return Table("causes", "", columns, rows)
    if data["causes"][0]["lost_output_per_year"] is not None:
        lost = "Output lost while down" if data["event"] == "down" else "Output lost"
        columns.append(Column("lost", f"{lost} ({data['lost_output_unit']} a year)"))
    time = "Full-output time lost a year" if data["event"] == "lost-output" else "Time a year"
    return Table("causes", "", [*columns, Column("time", time)], rows)


def _improvements(data: Row) -> list[Section]:
    """An estimate has no interval for a saving, and one time has no saving a year. Both give the
    figure afterwards instead."""
    estimated = any(point.get("intervals") for point in (data["base"], *data["sweeps"]))
    afterwards = estimated or instant.applies(data)
    slight = {row["name"] for row in data["contributions"] if row["contribution"] < _NOTABLE}
    rows: dict[str, dict[str, str]] = {}
    for point in (each for each in data["sweeps"] if each["name"] not in slight):
        if (point["rate"], point["factor"]) in _BETTER and point["rate_per_hour"] != 0:
            row = rows.setdefault(point["name"], {"name": local(point["name"])})
            row[point["rate"]] = (_outcome if afterwards else _saving)(data, point)
    columns = [
        Column("name", "If this alone", words),
        Column("failure", "failed half as often"),
        Column("repair", "were repaired twice as fast"),
    ]
    if all(row.get("failure") == row.get("repair") for row in rows.values()):
        columns[1:] = [Column("failure", "failed half as often, or were repaired twice as fast")]
    if any("test-interval" in row for row in rows.values()):
        columns.append(Column("test-interval", "were tested twice as often"))
    title, caption = f"The {data['loss']} that an improvement would save a year", ""
    if afterwards:
        event = data["event"]
        figure = _OUTCOMES_AT_A_TIME[event] if instant.applies(data) else _OUTCOMES[event][0]
        title = f"{figure} after an improvement"
        caption = f"As the plant stands it is {_outcome(data, data['base'])}."
    return [Table("improvements", title, columns, [*rows.values()], caption)] if rows else []


def _provisions(data: Row) -> list[Section]:
    def change(row: Row, key: str, show: Callable[[Row, str], str]) -> str:
        if figures.ends_of(row, key) == (0, 0):
            return "none"
        # A range or a bound may begin with a sign of its own.
        text = show(row, key)
        return f"+{text}" if row[key] > 0 and text[0].isdigit() else text

    lost, unit = "delta_lost_output_per_year", data["lost_output_unit"]
    rows = [
        {
            "name": f"{row['kind']} {row['name']}",
            "size": f"one {'repairer' if row['kind'] == 'crew' else 'part'} "
            f"{'more' if row['change'] > 0 else 'fewer'} ({row['size']:,})",
            "down": change(row, "delta_downtime_hours_per_year", figures.time),
            "lost": row[lost] is not None and change(row, lost, figures.amount),
        }
        for row in data.get("provisions", ())[: 2 * _ROWS]
    ]
    columns = [Column("name", "Crew or stock", words), Column("size", "With", words)]
    columns.append(Column("down", "Change in downtime a year"))
    columns += [Column("lost", f"Change in lost output ({unit} a year)")] * bool(unit)
    return (
        [Table("provisions", "More or fewer repairers and spare parts", columns, rows)]
        if rows
        else []
    )


def _saving(data: Row, point: Row) -> str:
    key, base = _OUTCOMES[data["event"]][1], data["base"]
    saved = {"hours": (point[key] - base[key]) * HOURS_PER_YEAR * (-1 if key == "p_down" else 1)}
    if data["event"] != "lost-output" or data["yearly_rating"] is None:
        return figures.time(saved, "hours")
    an_hour = data["yearly_rating"] / HOURS_PER_YEAR
    return f"{figures.amount(saved, 'hours', an_hour)} {data['lost_output_unit']}"


def _outcome(data: Row, point: Row) -> str:
    key = _OUTCOMES[data["event"]][1]
    if key == "p_down" and not instant.applies(data):
        return figures.time(point, key, HOURS_PER_YEAR)
    return figures.share(point, key)


def shaded(outline: Outline, data: Row) -> Outline:
    """Each box by the contributions of all the parts that it stands for."""
    plant, found = outline.plant, {row["name"]: row for row in data["contributions"]}
    copies: dict[Node, list[str]] = {}
    for node in outline.nodes:
        copies[node] = list(node.names)
        if node.parent:
            blocks = (plant.items[name] for name in copies[node.parent])
            places = (places_in(block) for block in blocks if isinstance(block, Block))
            copies[node] = [n for each in places for n in each[node.position :][: len(node.names)]]
    weights = {}
    for node in outline.boxes:
        rows = [found[item.name] for item in plant.below(copies[node]) if item.name in found]
        if rows:
            summed = figures.total(rows, "contribution")
            low, high = figures.ends_of(summed, "contribution")
            interval = None if math.isclose(low, high) else Interval(low, min(high, 1.0))
            weights[node.item.name] = Weight(summed["contribution"], False, interval, True)
    return replace(outline, weights=weights, event=data["event"], at_hours=data.get("at_hours"))
