"""A schedule as a calendar in text: a row for each asset, and a letter for each task."""

from collections.abc import Sequence
from string import ascii_letters, digits

from rich.cells import cell_len

from rbd_cli.model.maintenance import Task
from rbd_cli.output.document import Column, Table, words
from rbd_cli.studies.schedule import Schedule

_FREE, _SEVERAL, _OTHER = "·", "+", "*"
# Up to this many periods each get a column; more are set close, in strips, a year of weeks a table.
_SPACED, _STRIP, _PAGE = 14, 13, 52


def letters(result: Schedule) -> dict[str, str]:
    """A letter for each name of a part, from the name itself where one is free."""
    chosen: dict[str, str] = {}
    for name in dict.fromkeys(plan.part for plan in result.parts):
        own = [c for c in name.upper() if c.isalnum() and cell_len(c) == 1]
        free = (c for c in (*own, *digits[1:], *ascii_letters) if c not in chosen.values())
        chosen[name] = next(free, _OTHER)
    return chosen


def calendar(result: Schedule, tasks: Sequence[Task], title: str) -> list[Table]:
    count, letter = len(result.periods), letters(result)
    marks = {asset: [_FREE] * count for asset in result.outage_cost_per_hour}
    for asset, part, period in tasks:
        taken = marks[asset][period - 1] != _FREE
        marks[asset][period - 1] = _SEVERAL if taken else letter[part]
    used = {task.part for task in tasks}
    key = [f"{mark} {part}" for part, mark in letter.items() if part in used]
    if any(_SEVERAL in row for row in marks.values()):
        key.append(f"{_SEVERAL} several")
    width = 1 if count <= _SPACED else _STRIP
    pages = []
    for page in range(0, count, _PAGE):
        strips = {
            _span(first + 1, min(first + width, count)): slice(first, first + width)
            for first in range(page, min(page + _PAGE, count), width)
        }
        columns = [Column("asset", "Asset", words)]
        columns += [Column(span, span, words if width > 1 else str) for span in strips]
        rows = [
            {"asset": asset, **{span: "".join(row[part]) for span, part in strips.items()}}
            for asset, row in marks.items()
        ]
        pages.append(Table("calendar", "" if page else title, columns, rows))
    pages[-1] = pages[-1]._replace(caption=", ".join(key) or "No tasks.")
    return pages


def _span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}–{last}"
