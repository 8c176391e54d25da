"""The cut sets in a report, with those of the same kinds of part folded into one row."""

from collections.abc import Sequence

from rbd_cli.model.plant import Plant
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.output.document import Column, Document, Note, Row, Section, Table, words
from rbd_cli.output.numbers import UNDEFINED, counted
from rbd_cli.output.report import figures, instant
from rbd_cli.output.report.layout import Layout
from rbd_cli.output.report.prose import counted_kinds, described, kind_of, listed

SEARCHED = 300
"""How many of the likeliest sets are looked through."""

_ROWS, _NAMED, _KINDS, _SINGLE_POINTS = 10, 3, 8, 30
_TIMES, _CHANCES = ("Time a year", "time", "times"), ("Probability", "probability", "probabilities")


def layout(plant: Plant, document: Document) -> Layout:
    data = document.data
    outcome = "stop the plant" if data["event"] == "down" else "take the plant below full output"
    lead = (
        f"A minimal cut set is a group of parts that {outcome} if all are out at once, but not "
        f"if any one of them works. This plant has {counted(data['count'], 'minimal cut set')}."
    )
    single = [described(plant, name) for name in data["single_points"]]
    body: list[Section] = [Note(lead, ""), _single_points(single)]
    if data["cut_sets"]:
        body.append(_table(plant, data))
    # Sets without a probability are not listed, so the note on them is left out too.
    return Layout([*body, *(Note(n) for n in data["notes"] if "without a probability" not in n)])


def _single_points(names: Sequence[str]) -> Note:
    if not names:
        return Note("There is no single point of failure.", "green")
    rest = [f"{len(names) - _SINGLE_POINTS:,} more"] * (len(names) > _SINGLE_POINTS)
    lead = f"{counted(len(names), 'single point')} of failure"
    return Note(f"{lead}: {listed([*names[:_SINGLE_POINTS], *rest])}.", "yellow")


def _table(plant: Plant, data: Row) -> Table:
    sets, at = data["cut_sets"], instant.applies(data)
    heading, one, many = _CHANCES if at else _TIMES
    alike: dict[object, list[Row]] = {}
    for position, row in enumerate(sets):
        kinds = tuple(sorted(kind_of(plant, name) for name in row["members"]))
        alike.setdefault(kinds if sets[_ROWS:] else position, []).append(row)
    rows = [
        {
            "members": _members(plant, each),
            "sets": len(each),
            "time": figures.share(each[0], "probability")
            if at
            else figures.time(each[0], "probability", HOURS_PER_YEAR),
        }
        for each in list(alike.values())[:_ROWS]
    ]
    rows = [row for row in rows if row["time"] not in (figures.NO_TIME, UNDEFINED)] or rows[:_NAMED]
    folded, cut = any(row["sets"] != 1 for row in rows), len(rows) < len(alike)
    columns = [
        Column("members", "Out together", words),
        *[Column("sets", "Such sets")] * folded,
        Column("time", f"{heading}, each" if folded else heading),
    ]
    if all(row["probability"] == 1 for row in sets):
        return Table("cut_sets", "", columns[:-1], rows, "Not all are listed." * cut)
    caption = "Only the likeliest are listed. " * (cut or len(sets) < data["count"])
    caption += f"Sets overlap, so their {many} do not add up." * (len(sets) > 1)
    if folded:
        caption += f" Sets of the same kinds of part share a row, with the {one} of the likeliest."
    if folded and len(sets) < data["count"]:
        caption += f" They are counted among the {len(sets):,} likeliest."
    return Table("cut_sets", "", columns, rows, caption)


def _members(plant: Plant, sets: Sequence[Row]) -> str:
    """By name if there is one short set, and else by kind."""
    names = sets[0]["members"]
    if len(sets) == 1 and len(names) <= _NAMED:
        return " + ".join(described(plant, name) for name in names)
    counts = counted_kinds(kind_of(plant, name) for name in names)
    rest = [f"{len(counts) - _KINDS:,} more"] * (len(counts) > _KINDS)
    return " + ".join([*counts[:_KINDS], *rest])
