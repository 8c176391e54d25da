"""How the result of `transient` is shown."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.output.document import Column, Document, Fact, Facts, Note, Row, Section, Table, plain
from rbd_cli.output.numbers import duration, number, probability
from rbd_cli.output.solve import HEADLINES, title_of, with_probabilities_shown
from rbd_cli.studies.transient import Transient

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COMPLEMENTS = {"mean_availability": "mean_p_down", "reliability": "unreliability"}


def present(result: Transient, in_detail: Callable[[], Transient]) -> Document:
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
    caption = "The mean is from time 0. Reliability is the chance of no outage so far."
    points = Table(
        "points", "", columns, data["points"], caption, _for_people, [*_COMPLEMENTS.values()]
    )
    mttf = result.mttf_hours
    years = f" ({number(mttf / HOURS_PER_YEAR)} yr)" if mttf and mttf >= HOURS_PER_YEAR else ""
    facts = Facts("", [Fact("Mean time to first outage", number(mttf), f"h{years}")])
    title = f"{title_of(result.name, result.block)}, from new"

    def chart() -> Figure:
        from rbd_cli.output.transient_charts import curves

        return curves(title, result, in_detail())

    view: list[Section] = [facts, points, *map(Note, result.notes)]
    return Document(title, data, view, [points], ("points",), chart, passing=HEADLINES)


def _for_people(table: Table) -> Table:
    def shown(row: Row) -> Row:
        return {
            **row,
            **{key: probability(row[key], row[rest]) for key, rest in _COMPLEMENTS.items()},
        }

    return with_probabilities_shown(table._replace(rows=[shown(row) for row in table.rows]))
