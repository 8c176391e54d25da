"""How the result of `transient` is shown."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.output.document import Column, Document, Fact, Facts, Note, Row, Section, Table, plain
from rbd_cli.output.estimates import estimate_in
from rbd_cli.output.numbers import duration, number, probability
from rbd_cli.output.solve import HEADLINES, accuracy, doubts, title_of, with_probabilities_shown
from rbd_cli.studies.transient import Transient

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LIVES = {"mttf_hours": "Mean time to first outage", "b10_hours": "B10 life"}
_COMPLEMENTS = {"mean_availability": "mean_p_down", "reliability": "unreliability"}


def present(result: Transient, in_detail: Callable[[], Transient] | None = None) -> Document:
    """`in_detail` gives the same study at many more times, and is called only for a chart."""
    data = plain(result)
    columns = [
        Column("hours", "Time", duration),
        Column("p_full", "Full"),
        Column("p_derated", "Derated"),
        Column("p_down", "Down"),
        Column("availability", "Availability"),
        Column("mean_availability", "Mean availability"),
        Column("reliability", "Reliability"),
    ]
    caption = (
        "The mean is from time 0. Reliability is the chance of no outage so far; it is 0.9 at the "
        "B10 life."
    )
    points = Table(
        "points", "", columns, data["points"], caption, _for_people, [*_COMPLEMENTS.values()]
    )
    facts = Facts("", [_life(label, figure, data) for figure, label in _LIVES.items()])
    title = f"{title_of(result.name, result.block)}, from new"

    def chart() -> Figure:
        from rbd_cli.output.transient_charts import curves

        return curves(title, result, in_detail() if in_detail else result)

    view: list[Section] = [facts, points, accuracy(result), *map(Note, result.notes)]
    return Document(title, data, view, [points], ("points",), chart, doubts(result), HEADLINES)


def _life(label: str, figure: str, data: Row) -> Fact:
    hours, estimate = data[figure], estimate_in(data, figure)
    long = hours and HOURS_PER_YEAR <= hours < math.inf
    years = f" ({number(hours / HOURS_PER_YEAR, 3 if estimate else 6)} yr)" if long else ""
    return Fact(label, estimate or number(hours), f"h{years}")


def _for_people(table: Table) -> Table:
    return with_probabilities_shown(table._replace(rows=[*map(_shown, table.rows)]))


def _shown(row: Row) -> Row:
    cells = {
        key: estimate_in(row, key) or probability(row[key], row[rest])
        for key, rest in _COMPLEMENTS.items()
    }
    return {**row, **cells}
