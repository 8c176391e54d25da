"""A schedule to be priced: a table with the columns asset, part and period, or a list of tasks."""

import csv
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path

from rbd_cli.errors import InputError, Problem, did_you_mean
from rbd_cli.model.maintenance import Maintenance, Task
from rbd_cli.model.names import normal_name
from rbd_cli.model.place import Place
from rbd_cli.reading.numbers import parse_number
from rbd_cli.reading.tables import Cell, Table, read_table

_Row = Sequence[tuple[str, Place | None]]
_MOST_PROBLEMS = 50


def read_schedule(path: Path | str, study: Maintenance) -> tuple[Task, ...]:
    """Other columns, such as notes, are passed over. Of a workbook, the first sheet is read."""
    table = read_table(path, sheet="")
    columns = [_column(table, name) for name in Task._fields]
    rows = (*table.rows, *_taken_for_comments(table, study))
    return _tasks(([row[i] for i in columns] for row in rows), study, table.decimal_comma)


def listed_schedule(tasks: Iterable[tuple[str, str, int]], study: Maintenance) -> tuple[Task, ...]:
    rows = []
    for task in tasks:
        if not isinstance(task, tuple | list) or len(task) != len(Task._fields):
            raise InputError(f"{task!r} is not a task. Give each as (asset, part, period).")
        rows.append([(str(value), None) for value in task])
    return _tasks(rows, study, decimal_comma=False)


def _taken_for_comments(table: Table, study: Maintenance) -> Iterator[list[Cell]]:
    """Rows that were passed over because they open with a name such as #A."""
    names = {asset.name for asset in study.assets}
    names.update(part.name for asset in study.assets for part in asset.parts)
    read = {row[0].place.line for row in table.rows}
    first = table.columns[0].place.line + 1
    for number, line in enumerate(table.source.text.split("\n")[first - 1 :], first):
        if number in read or len(line) > csv.field_size_limit():
            continue
        for delimiter in ",;\t":
            cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter), [])]
            if len(cells) == len(table.columns) and cells[0] in names:
                yield [Cell(cell, Place(table.source, number, 1, len(line))) for cell in cells]
                break


def _column(table: Table, name: str) -> int:
    found = [i for i, column in enumerate(table.columns) if column.is_called(name)]
    if len(found) != 1:
        raise InputError(
            f"this schedule has {'more than one' if found else 'no'} column called '{name}'. "
            "Head it asset,part,period and give each task a row.",
            table.columns[found[-1] if found else 0].place,
        )
    return found[0]


def _tasks(
    rows: Iterable[_Row], study: Maintenance, decimal_comma: bool | None
) -> tuple[Task, ...]:
    parts = {asset.name: [part.name for part in asset.parts] for asset in study.assets}
    tasks: dict[Task, None] = {}
    problems: list[Problem] = []
    for asset_cell, part_cell, period_cell in rows:
        try:
            asset = _name(*asset_cell, parts, "the study has no asset")
            part = _name(*part_cell, parts[asset], f"asset '{asset}' has no part")
            task = Task(asset, part, _period(*period_cell, study.periods, decimal_comma))
            if task in tasks:
                raise InputError(
                    f"'{part}' of '{asset}' is listed twice in period {task.period}. Delete one.",
                    period_cell[1],
                )
            tasks[task] = None
        except InputError as error:
            problems += error.problems
            if len(problems) >= _MOST_PROBLEMS:
                break
    if problems:
        raise InputError.of(problems)
    return tuple(tasks)


def _name(text: str, place: Place | None, known: Collection[str], lacking: str) -> str:
    # An apostrophe in front keeps a spreadsheet from running a name such as +T1 as a formula.
    for name in map(normal_name, (text, text.removeprefix("'"))):
        if name in known:
            return name
    fix = did_you_mean(text, known) or f" It has {', '.join(list(known)[:12])}."
    raise InputError(f"{lacking} '{text}'.{fix}", place)


def _period(text: str, place: Place | None, periods: int, decimal_comma: bool | None) -> int:
    try:
        period = parse_number(text, decimal_comma)
    except ValueError:
        period = 0.0
    if not (1 <= period <= periods and period % 1 == 0):
        raise InputError(
            f"'{text}' is not a period. Give a whole number from 1 to {periods}, and a row to each "
            "task.",
            place,
        )
    return int(period)
