"""How the result of `cutsets` is shown."""

from collections.abc import Sequence

from rbd_cli.output.document import Column, Document, Note, Row, Section, Table, plain, words
from rbd_cli.output.numbers import counted, probability
from rbd_cli.output.solve import accuracy, doubts, title_of
from rbd_cli.studies.cutsets.results import CutSets

_SETS_SHOWN = 20
_SINGLE_POINTS_SHOWN = 30


def present(result: CutSets, shown: int | None = None) -> Document:
    data = plain(result)
    columns = [
        Column("members", "Failed together", words),
        Column("order", "Order"),
        Column("probability", "Probability", probability),
    ]
    table = Table("cut_sets", "", columns, data["cut_sets"])
    rows = table.rows[: shown or _SETS_SHOWN]
    more = f"The {len(rows):,} likeliest; --top N lists more." if len(rows) < result.count else ""
    within = f" of up to {counted(result.max_order, 'member')}" if result.max_order else ""
    outcome = "down" if result.event == "down" else "below full"
    sets = counted(result.count, "minimal cut set")
    title = f"{title_of(result.name, None, result.at_hours)}: {sets}{within} for {outcome}"
    view: list[Section] = [_single_points(result)]
    tables = [table]
    if result.during_planned_outages:
        tables.append(_during_windows(data["during_planned_outages"], outcome))
        view.append(tables[-1].first(_SETS_SHOWN))
    else:
        del data["during_planned_outages"]
    if rows:
        view.append(table._replace(rows=rows, caption=more))
    return Document(
        title,
        data,
        [*view, accuracy(result), *map(Note, result.notes)],
        tables,
        warnings=doubts(result),
    )


def _during_windows(rows: Sequence[Row], outcome: str) -> Table:
    columns = [
        Column("planned_outages", "Planned outage", words),
        Column("out", "Out", words),
        Column("hours_per_year", "h a year"),
        Column("single_points", "New single points of failure", words),
    ]

    def worded(table: Table) -> Table:
        alone = f"({outcome} by the window alone)"
        points = (
            alone if r["suffices"] else _few(r["single_points"]) or "none" for r in table.rows
        )
        cells = zip(table.rows, points, strict=True)
        return table._replace(rows=[{**row, "single_points": text} for row, text in cells])

    title = "During planned outages"
    return Table("during_planned_outages", title, columns, rows, "", worded, ["suffices"])


def _few(names: Sequence[str]) -> str:
    more = len(names) - _SINGLE_POINTS_SHOWN
    return words(names[:_SINGLE_POINTS_SHOWN]) + (f" and {more:,} more" if more > 0 else "")


def _single_points(result: CutSets) -> Note:
    names = result.single_points
    if not names:
        return Note("No single point of failure.", "green")
    lead = f"{counted(len(names), 'single point')} of failure"
    return Note(f"{lead}: {_few(names)}", "bold yellow")
