"""The header of a table, among the titles, notes and units that stand around it."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from rbd_cli.errors import InputError
from rbd_cli.model.names import normal_name
from rbd_cli.model.place import Place
from rbd_cli.reading.tables.cells import is_datum, is_missing, is_number, is_time, is_unit
from rbd_cli.reading.tables.layout import Layout, Record
from rbd_cli.reading.tables.units import NO_UNIT, unclear, units_apart

_BRACKETED = re.compile(r"(?P<name>[^(\[]*)[(\[](?P<unit>(?:[^()\[\]]|\([^()]*\))*+)[)\]]")
_WIDE_BRACKETS = str.maketrans("（）［］【】", "()[][]")
_TRAILING = re.compile(r"(?P<name>.+?)(?:, | in | / )(?P<unit>\S+)")
_FIELD_FORMAT = re.compile(r"\d*[sdn]")  # the row under the header of a USGS file: 5s 20d 14n
_LABELS = ("name", "asset", "tag", "id", "component")


class Column(NamedTuple):
    """`heading` is the cell as written; `name` is that without its unit."""

    name: str
    unit: str
    place: Place
    heading: str = ""

    def is_called(self, name: str) -> bool:
        return folded(name) in (folded(self.name), folded(self.heading))


class Header(NamedTuple):
    """`record` is None without a header. The data are the rows of the sample from `first` on."""

    record: Record | None
    columns: tuple[Column, ...]
    first: int


def folded(name: str) -> str:
    """A name without the differences that people do not mean: case, spaces and hyphens."""
    return re.sub(r"[\s_-]+", "", normal_name(name).casefold()).replace("[", "(").replace("]", ")")


def name_and_unit(heading: str) -> tuple[str, str]:
    heading = " ".join(heading.translate(_WIDE_BRACKETS).split())
    if (found := _BRACKETED.fullmatch(heading)) and found["name"]:
        return found["name"].strip(), found["unit"].strip()
    if len(heading) < 200 and (found := _TRAILING.fullmatch(heading)) and is_unit(found["unit"]):
        return found["name"], found["unit"]
    return heading, ""


def header_of_table(layout: Layout, sample: Sequence[Record]) -> Header:
    return _with_units_apart(layout, sample, _table_header(layout, sample), alike=False)


def header_of_series(layout: Layout, sample: Sequence[Record], wanted: str | None) -> Header:
    return _with_units_apart(layout, sample, _series_header(layout, sample, wanted), alike=True)


def _with_units_apart(
    layout: Layout, sample: Sequence[Record], header: Header, *, alike: bool
) -> Header:
    """Where the columns are `alike`, a lone unit, as in `Unit: kW`, is that of any without one."""
    columns = header.columns
    if header.first >= len(sample) or not columns:
        return header
    line = header.record.line if header.record else columns[0].place.line
    for units, place in units_apart(layout, line, sample[header.first].start, len(columns)):
        if len(units) == len(columns):
            columns = tuple(map(_with_unit, columns, units))
        elif alike:
            columns = tuple(c if is_unit(c.unit) else _with_unit(c, units[0]) for c in columns)
        else:
            raise unclear(place)
    return header._replace(columns=columns)


def _table_header(layout: Layout, sample: Sequence[Record]) -> Header:
    """The first of the fullest rows without numbers, and by choice one that heads the names."""
    wordy = [i for i, record in enumerate(sample) if not any(map(is_datum, record.cells))]
    fullest = max(record.filled for record in sample)
    for at, record in enumerate(sample):
        if at not in wordy and record.filled == fullest:
            wordy = [i for i in wordy if i < at]
            break
    if not wordy:
        return _commented_header(layout, sample, 0) or _no_header(layout, sample, 0)
    at = max(wordy, key=lambda i: _likeness_to_header(sample[i]))
    label = _label_in(sample[at]) or 0

    def holds_units(position: int) -> bool:
        """Judged by its lack of a name, for "A, 1/yr" is equipment."""
        unnamed = NO_UNIT.fullmatch(sample[position].cell(label).strip("()[]"))
        spaced = layout.by_spaces and len(sample[position].cells) < len(sample[at].cells)
        worded = not any(is_number(cell) or is_time(cell) for cell in sample[position].cells)
        return _holds_units(sample[position]) if spaced else bool(unnamed) and worded

    return _header_at(layout, sample, at, holds_units)


def _likeness_to_header(record: Record) -> tuple[bool, int, bool]:
    return _label_in(record) is not None, record.filled, not _holds_units(record)


def _label_in(record: Record) -> int | None:
    labels = (i for i, cell in enumerate(record.cells) if folded(cell) in _LABELS)
    return next(labels, None)


def _series_header(layout: Layout, sample: Sequence[Record], wanted: str | None) -> Header:
    """The row that names the column `wanted`; else the last of the fullest rows above the data."""
    start = _start_of_data(sample)

    def holds_units(at: int) -> bool:
        """Any row of words between the header and the data does."""
        return _holds_units(sample[at]) or (at < start and sample[at].filled > 1)

    for at in (*reversed(range(start)), *range(start, len(sample))):
        cells = sample[at].cells
        may_head = at <= start or not any(map(is_datum, cells))
        if wanted and may_head and any(_column(layout, c).is_called(wanted) for c in cells):
            return _header_at(layout, sample, at, holds_units)
    above = [
        at
        for at in reversed(range(start))
        if not (at and _holds_units(sample[at]) and sample[at - 1].filled >= sample[at].filled)
    ]
    at = max(above, key=lambda i: sample[i].filled, default=None)
    width = sample[start].filled if start < len(sample) else 0
    if at is None or (sample[at].filled == 1 < width and sample[at].cells[0]):
        return _commented_header(layout, sample, start) or _no_header(layout, sample, start)
    return _header_at(layout, sample, at, holds_units)


def _start_of_data(sample: Sequence[Record]) -> int:
    """The first row that, like the next, has a datum in the first column that holds data."""
    if _numbers_the_columns(sample):
        return 1
    later = sample[len(sample) // 2 :][-20:]
    width = max(len(record.cells) for record in later)
    counts = [sum(is_datum(record.cell(i)) for record in later) for i in range(width)]
    if not any(counts):
        return min(1, len(sample))
    key = next(i for i, count in enumerate(counts) if 2 * count >= max(counts))

    def is_data(record: Record) -> bool:
        cell = record.cell(key)
        rest_too = all(is_missing(other) or is_datum(other) for other in record.cells[key:])
        return is_datum(cell) or (rest_too and len(record.cells) > key)

    for at, record in enumerate(sample):
        alone = record.filled == 1 < width
        if is_data(record) and (not alone or all(map(is_data, sample[at + 1 : at + 2]))):
            return at
    return len(sample)


def _numbers_the_columns(sample: Sequence[Record]) -> bool:
    """pandas heads its index with nothing, and columns that have no names with numbers."""
    corner, *names = sample[0].cells or [""]
    index = [record.cell(0) for record in sample[1:]]
    if corner or not (names and index and all(index) and all(map(str.isdigit, names))):
        return False
    counted = names == list(map(str, range(len(names)))) or index[:2] in (["0", "1"], ["1", "2"])
    return counted or not is_number(index[0])


def _holds_units(record: Record) -> bool:
    cells = [cell for cell in record.cells if not NO_UNIT.fullmatch(cell)]
    return (bool(cells) or len(record.cells) > 1) and all(
        is_unit(cell) or _FIELD_FORMAT.fullmatch(cell) or cell[0] + cell[-1] in ("()", "[]")
        for cell in cells
    )


def _column(layout: Layout, heading: str, place: Place | None = None) -> Column:
    return Column(*name_and_unit(heading), place or Place(layout.source, 1), heading)


def _header_at(
    layout: Layout, sample: Sequence[Record], at: int, holds_units: Callable[[int], bool]
) -> Header:
    record = sample[at]
    places = layout.places(record)
    columns = [_column(layout, *pair) for pair in zip(record.cells, places, strict=False)]
    first = at + 1
    for below in sample[first : first + 3]:
        if not holds_units(first):
            break
        first += 1
        if not all(_FIELD_FORMAT.fullmatch(cell) and len(cell) > 1 for cell in below.cells):
            columns = _with_units(layout, columns, below)
    return Header(record, tuple(columns), first)


def _with_units(layout: Layout, columns: list[Column], row: Record) -> list[Column]:
    units = [cell.strip("()[] ") for cell in row.cells]
    if layout.by_spaces and len(units) < len(columns):
        # Blank cells leave no trace between spaces, so each unit goes to the heading above it.
        units, given = [""] * len(columns), units
        for unit, place in zip(given, layout.places(row), strict=False):
            under = [i for i, column in enumerate(columns) if _overlap(column.place, place)]
            if len(under) != 1:
                raise InputError(
                    f"it is not clear which column the unit '{unit}' belongs to. "
                    "Write - under each column that has no unit.",
                    place,
                )
            units[under[0]] = unit
    units += [""] * (len(columns) - len(units))
    return [_with_unit(*pair) for pair in zip(columns, units, strict=False)]


def _with_unit(column: Column, unit: str) -> Column:
    if is_unit(unit) and is_unit(column.unit) and folded(unit) != folded(column.unit):
        raise InputError(
            f"this column is in {column.unit} by its heading, but in {unit} by the row of units. "
            "Delete the one that is wrong.",
            column.place,
        )
    keep = NO_UNIT.fullmatch(unit) or (column.unit and (is_unit(column.unit) or not is_unit(unit)))
    return column if keep else column._replace(unit=unit)


def _overlap(one: Place, other: Place) -> bool:
    return one.column < other.column + other.width and other.column < one.column + one.width


def _commented_header(layout: Layout, sample: Sequence[Record], start: int) -> Header | None:
    """A header written as the comment just above the data, as NumPy and gnuplot have it."""
    if start >= len(sample):
        return None
    data = sample[start]
    above = layout.source.text[: max(0, data.start - 1)].rsplit("\n", 3)[-3:]
    comments = []
    for number, line in zip(range(data.line - 1, 0, -1), reversed(above), strict=False):
        cells = layout.split(line.lstrip("#% "))
        if line.startswith(("#", "%")) and len(cells) == len(data.cells):
            comments.append((cells, Place(layout.source, number, 1, len(line))))
        elif any(cells) or len(data.cells) < 3:
            break
    if not comments:
        return None
    # A comment of units may stand between the header and the data.
    units = [sum(map(is_unit, cells)) for cells, _ in comments]
    cells, place = comments[
        len(data.cells) > 2 and units[0] > max([1, *units[1:2]]) and len(units) > 1
    ]
    return Header(None, tuple(_column(layout, cell, place) for cell in cells), start)


def _no_header(layout: Layout, sample: Sequence[Record], start: int) -> Header:
    data = sample[start:]
    widths = [len(record.cells) for record in data]
    place = Place(layout.source, data[0].line if data else 1)
    return Header(None, (Column("", "", place),) * max(widths, key=widths.count, default=0), start)
