"""The cut sets in a report, with those of the same kinds of part folded into one row."""

from collections.abc import Sequence

from rbd_cli.model.plant import Plant
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.output.document import Column, Document, Note, Row, Section, Table, words
from rbd_cli.output.numbers import counted, number
from rbd_cli.output.report import figures
from rbd_cli.output.report.layout import Layout
from rbd_cli.output.report.prose import counted_kinds, kind_of, listed

SEARCHED = 300
"""How many of the likeliest sets are looked through."""

_ROWS, _NAMED, _KINDS, _SINGLE_POINTS = 10, 3, 8, 30


def layout(plant: Plant, document: Document) -> Layout:
    data = document.data
    outcome = "stop the plant" if data["event"] == "down" else "take the plant below full output"
    lead = (
        f"A minimal cut set is a group of parts that {outcome} if all are out at once, but not "
        f"if any one of them works. This plant has {counted(data['count'], 'minimal cut set')}."
    )
    body: list[Section] = [Note(lead, ""), _single_points(data["single_points"])]
    if data["cut_sets"]:
        body.append(_table(plant, data))
    return Layout([*body, *map(Note, data["notes"])])


def _single_points(names: Sequence[str]) -> Note:
    if not names:
        return Note("There is no single point of failure.", "green")
    rest = [f"{len(names) - _SINGLE_POINTS:,} more"] * (len(names) > _SINGLE_POINTS)
    lead = f"{counted(len(names), 'single point')} of failure"
    return Note(f"{lead}: {listed([*names[:_SINGLE_POINTS], *rest])}.", "yellow")


def _table(plant: Plant, data: Row) -> Table:
    alike: dict[tuple[str, ...], list[Row]] = {}
    for row in data["cut_sets"]:
        alike.setdefault(tuple(sorted(kind_of(plant, m) for m in row["members"])), []).append(row)
    rows = [
        {
            "members": _members(kinds, sets),
            "sets": number(len(sets)),
            "time": figures.time(sets[0], "probability", HOURS_PER_YEAR),
        }
        for kinds, sets in list(alike.items())[:_ROWS]
    ]
    folded = len(alike) < len(data["cut_sets"])
    columns = [
        Column("members", "Out together", words),
        *[Column("sets", "Such sets")] * folded,
        Column("time", "Time a year, each" if folded else "Time a year"),
    ]
    caption = "The likeliest come first. Sets overlap, so their times do not add up."
    if folded:
        caption += " Sets of the same kinds of part share a row, with the time of the likeliest."
    if folded and len(data["cut_sets"]) < data["count"]:
        caption += f" Only the {len(data['cut_sets']):,} likeliest sets are counted."
    return Table("cut_sets", "", columns, rows, caption)


def _members(kinds: Sequence[str], sets: Sequence[Row]) -> str:
    """By name if there is one short set, and else by kind."""
    if len(sets) == 1 and len(kinds) <= _NAMED:
        return " + ".join(sets[0]["members"])
    counts = counted_kinds(kinds)
    rest = [f"{len(counts) - _KINDS:,} more"] * (len(counts) > _KINDS)
    return " + ".join([*counts[:_KINDS], *rest])
