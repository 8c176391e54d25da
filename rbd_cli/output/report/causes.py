"""The causes of the loss in a report: by kind of part, part by part, and on the diagram."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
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
from rbd_cli.output.report import figures
from rbd_cli.output.report.layout import Layout
from rbd_cli.output.report.prose import kind_of, listed
from rbd_cli.output.sensitivity import present
from rbd_cli.studies.criticality import Weight
from rbd_cli.studies.estimating import Interval
from rbd_cli.studies.sensitivity.results import Sensitivity

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FACTORS = (0.5, 2)
IMPROVED = 5
"""The factors on the rates, and how many kinds of part they are tried on."""

_ROWS, _LARGEST = 10, 3


def presented(result: Sensitivity) -> Document:
    """With the rows of its Pareto chart as `causes`, and with that chart alone."""

    def chart() -> Figure:
        from rbd_cli.output.sensitivity_charts import pareto_chart

        return pareto_chart(result, _ROWS)

    document = present(result)
    data = {**document.data, "causes": causes(result, _ROWS), "loss": whole_of(result)}
    return document._replace(data=data, chart=chart)


def in_a_sentence(data: Row) -> str:
    rows, loss = [row for row in data["contributions"] if row["contribution"] > 0], data["loss"]
    if len(rows) < 2:
        return f"All of the {loss} is due to “{rows[0]['name']}”." if rows else ""
    named = [f"{row['name']} ({figures.share(row, 'contribution')})" for row in rows[:_LARGEST]]
    largest = "three largest " * (len(rows) > _LARGEST)
    return f"The {largest}causes of the {loss} are {listed(named)}."


def by_type(plant: Plant, document: Document) -> Layout:
    data, improvements = document.data, _improvements(document.data)
    if len(data["causes"]) < 2:
        return Layout(improvements)
    lead = f"The {data['loss']} is shared out among the kinds of part, and adds up to 100 %."
    body: list[Section] = [Note(lead, ""), _shares(data, "Cause", _uses(plant))]
    return Layout(body, chart=document.chart, after=improvements)


def by_part(plant: Plant, document: Document) -> Layout:
    """Single parts are listed only if that says more than their kinds did."""
    data, kinds = document.data, {name for name, count in _uses(plant).items() if count > 1}
    rows = [row["name"] for row in data["causes"] if not row.get("rest")]
    tells_more = any(kind_of(plant, name) in kinds or ", as " in name for name in rows)
    lead = Note(f"The parts with the greatest shares of the {data['loss']}.", "")
    details = [s for s in document.view if not isinstance(s, Table) or s.name != "contributions"]
    return Layout([lead, _shares(data, "Part", {})] if tells_more else [], details)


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
            "name": row["name"],
            "count": "" if row.get("rest") else uses.get(row["name"]) or "",
        }
        return named | {key: rough + cell for key, cell in cells.items()}

    columns = [Column("name", heading, words), *[Column("count", "Parts")] * bool(uses)]
    columns.append(Column("share", "Share"))
    if data["causes"][0]["lost_output_per_year"] is not None:
        columns.append(Column("lost", f"Output lost ({data['lost_output_unit']} a year)"))
    time = "Full-output time lost a year" if data["event"] == "lost-output" else "Time a year"
    return Table("causes", "", [*columns, Column("time", time)], [*map(shown, data["causes"])])


def _improvements(data: Row) -> list[Section]:
    rows: dict[str, dict[str, str]] = {}
    for point in data["sweeps"]:
        if (point["rate"], point["factor"]) in zip(("failure", "repair"), FACTORS, strict=True):
            row = rows.setdefault(point["name"], {"name": point["name"]})
            row[point["rate"]] = _outcome(data, point)
    columns = [
        Column("name", "If this alone", words),
        Column("failure", "failed half as often"),
        Column("repair", "were repaired twice as fast"),
    ]
    what = {"down": "Downtime a year", "below-full": "Time at full output"}
    title = f"{what.get(data['event'], 'Production availability')} after an improvement"
    caption = f"As the plant stands it is {_outcome(data, data['base'])}."
    return [Table("improvements", title, columns, [*rows.values()], caption)] if rows else []


def _outcome(data: Row, point: Row) -> str:
    if data["event"] == "down":
        return figures.time(point, "p_down", HOURS_PER_YEAR)
    return figures.share(
        point, "p_full" if data["event"] == "below-full" else "equivalent_availability"
    )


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
    return replace(outline, weights=weights, event=data["event"])
