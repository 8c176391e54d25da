"""How the result of `cutsets` is shown."""

from rbd_cli.output.document import Column, Document, Note, Section, Table, plain, words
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
    if rows:
        view.append(table._replace(rows=rows, caption=more))
    return Document(
        title,
        data,
        [*view, accuracy(result), *map(Note, result.notes)],
        [table],
        warnings=doubts(result),
    )


def _single_points(result: CutSets) -> Note:
    names = result.single_points
    if not names:
        return Note("No single point of failure.", "green")
    rest = (
        f" and {len(names) - _SINGLE_POINTS_SHOWN:,} more" if names[_SINGLE_POINTS_SHOWN:] else ""
    )
    lead = f"{counted(len(names), 'single point')} of failure"
    return Note(f"{lead}: {words(names[:_SINGLE_POINTS_SHOWN])}{rest}", "bold yellow")
