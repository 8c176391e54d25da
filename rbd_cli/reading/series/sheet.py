"""The cells of a long table, column by column, without the cost of a place for each."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress, repeat

from rbd_cli.errors import InputError, LimitError
from rbd_cli.model.place import Place, Remark, Source
from rbd_cli.reading.series.body import Body, body_of
from rbd_cli.reading.tables import checked_rows, first_rows
from rbd_cli.reading.tables.cells import count_evenly, is_number
from rbd_cli.reading.tables.header import Column, Header, header_of_series, header_of_table
from rbd_cli.reading.tables.layout import (
    ONE_COLUMN,
    SAMPLE,
    SPACES,
    Layout,
    Record,
    is_row,
    layout_of,
)

MOST_SAMPLES = 5_000_000
MOST_CELLS = 20_000_000


@dataclass(frozen=True)
class Sheet:
    """`cells` runs row after row. `lines` has each row's line; `footer` the first line left out.

    `notes` are the lines above the header and below the samples, by their numbers.
    """

    source: Source
    layout: Layout
    columns: tuple[Column, ...]
    cells: list[str]
    lines: Sequence[int]
    footer: int | None = None
    notes: tuple[tuple[int, str], ...] = ()
    passed_over: tuple[Remark, ...] = ()

    def texts(self, position: int) -> list[str]:
        width = len(self.columns)
        return list(map(str.strip, self.cells[position : len(self.lines) * width : width]))

    def head(self, position: int) -> list[str]:
        """The first cells of a column: enough for a year of hours."""
        width = len(self.columns)
        return list(
            map(str.strip, self.cells[position : min(len(self.lines), 9000) * width : width])
        )

    def some(self, position: int) -> list[str]:
        """Up to a hundred cells from all down a column, without the blank ones."""
        width = len(self.columns)
        stride = width * (len(self.lines) // 100 + 1)
        picked = self.cells[position : len(self.lines) * width : stride]
        return list(filter(None, map(str.strip, picked)))

    def place(self, row: int, position: int) -> Place:
        return self.layout.place(self.lines[row], position)

    def notes_on(self, name: str) -> Iterator[tuple[str, Place]]:
        """What each note says after a name, as far as the next name of a column."""
        others = [c.name for c in self.columns[:100] if len(c.name) > 1 and not c.is_called(name)]
        for line, text in self.notes if name else ():
            if found := _mention([name]).search(text):
                said = _mention(others).split(text[found.end() :])[0].partition("; ")[0]
                yield said, Place(self.source, line, found.start() + 1, len(found[0] + said))


def _mention(names: list[str]) -> re.Pattern[str]:
    spelt = ("[ _-]".join(map(re.escape, re.split("[ _-]", name))) for name in names)
    return re.compile(rf"(?i)(?<![\w/])(?:{'|'.join(spelt) or '(?!)'})(?![\w/])")


def sheet_of_table(source: Source) -> Sheet:
    """A table of records under a header. It may have no rows."""
    layout = layout_of(source)
    sample = first_rows(layout)
    header = header_of_table(layout, sample)
    if not any(column.name for column in header.columns):
        raise InputError(
            "this table has no header. Add a first line that names each column.",
            Place(source, sample[0].line),
        )
    _check_cells(source, len(header.columns))
    plain = _plain(layout, header, sample) if header.first < len(sample) else None
    return Sheet(source, layout, header.columns, *(plain or _rows(layout, header, sample)))


def _check_cells(source: Source, width: int) -> None:
    if (size := source.text.count("\n") * width) > MOST_CELLS:
        raise LimitError(
            f"this table has {size:,} cells, and the limit is {MOST_CELLS:,}. "
            "Delete the columns that are not needed.",
            Place(source, 1),
        )


def sheet_of(source: Source, wanted: Sequence[str | int]) -> Sheet:
    if (count := source.text.count("\n")) > MOST_SAMPLES:
        raise LimitError(
            f"this series has {count:,} lines, and the limit is {MOST_SAMPLES:,}. "
            "Average it to a longer step, or use fewer years.",
            Place(source, 1),
        )
    column = wanted[0] if wanted else None
    several = column == 2 or len(wanted) > 1
    body = body_of(source, column if isinstance(column, str) else None, several_columns=several)
    table = replace(source, text=source.text[: body.end])
    layout = layout_of(table, several_columns=several, top=body.top)
    sample = first_rows(layout)
    # A number too large to be a position is a heading, such as a year.
    named = isinstance(column, str) or (column or 0) > max(len(row.cells) for row in sample)
    header = header_of_series(layout, sample, str(column) if named else None)
    _check_cells(source, len(header.columns))
    has_rows = header.first < len(sample)
    plain = _plain(layout, header, sample) if has_rows else None
    cells, lines = plain or _row_by_row(layout, header, sample)
    if not lines or not header.columns:
        raise InputError(
            "this table has no samples. It needs a row for each, under the header.",
            Place(source, sample[-1].line),
        )
    footer = table.text.count("\n") + 1 if body.end < len(source.text) else None
    above = table.text[: sample[header.first].start].split("\n")[:-1]
    below = source.text[body.end :].split("\n") if footer else []
    heading = header.record.line if header.record else header.columns[0].place.line
    numbered = [*list(enumerate(above, 1))[-SAMPLE:], *enumerate(below, footer or 0)]
    notes = tuple((line, text[:400]) for line, text in numbered if line != heading)
    passed_over = tuple(_passed_over(source, body, header, sample))
    sheet = Sheet(source, layout, header.columns, cells, lines, footer, notes, passed_over)
    if layout.delimiter == ONE_COLUMN:
        _check_one_column(sheet, commented=header.record is None)
    return sheet


def _passed_over(
    source: Source, body: Body, header: Header, sample: list[Record]
) -> Iterator[Remark]:
    """Numbers above the samples that might have been meant as samples."""
    if body.lookalike:
        message = "the table here has a header of its own, and was left out."
        yield Remark(message, Place(source, body.lookalike))
    for record in sample[: header.first]:
        if header.record and record.line > header.record.line and any(map(is_number, record.cells)):
            yield Remark("this row was taken as part of the header.", Place(source, record.line))


def _plain(
    layout: Layout, header: Header, sample: list[Record]
) -> tuple[list[str], Sequence[int]] | None:
    """The whole body split at once, if every row of it is full and none needs a closer look."""
    first, sign, width = sample[header.first], layout.delimiter, len(header.columns)
    body = layout.source.text[first.start :].rstrip("\n")
    if header.record and (name := header.record.cells[-1]) and name in body:
        return None
    if first.filled == 1 and (width > 1 or _top(header, sample) < first.line):
        return None
    if '"' in body:
        if layout.by_spaces or not re.fullmatch(rf'(?:[^"]*+"[^"\n{sign}]++")*+[^"]*+', body):
            return None
        body = body.replace('"', "")
    if sign == SPACES and any(" " in cell for cell in first.cells):
        body = re.sub(r"(?<=\d) +(?=\d\d?:)", "T", body)
    rows = body.split("\n")
    lines: Sequence[int] = range(first.line, first.line + len(rows))
    if re.search(r"\n(?![^\S\n]*+-?\w)|\n_", body):
        if width == 1:
            return None
        kept = list(map(is_row, rows))
        rows, lines = list(compress(rows, kept)), list(compress(lines, kept))
    cells = _split(layout, rows, len(first.cells))
    for extra in range(len(first.cells), width, -1):
        if cells is None or any(cells[extra - 1 :: extra]):
            return None
        del cells[extra - 1 :: extra]
    return (cells, lines) if cells and len(cells) == width * len(rows) else None


def _split(layout: Layout, rows: list[str], width: int) -> list[str] | None:
    sign = layout.delimiter
    if layout.by_spaces:
        even = set(map(len, map(str.split, rows))) == {width}
        return " ".join(rows).split() if even else None
    if sign == ONE_COLUMN:
        return rows
    even = set(map(str.count, rows, repeat(sign))) == {width - 1}
    return sign.join(rows).split(sign) if even else None


def _rows(layout: Layout, header: Header, sample: list[Record]) -> tuple[list[str], list[int]]:
    width = len(header.columns)
    cells: list[str] = []
    lines = []
    for line, _, row in checked_rows(layout, header, sample):
        lines.append(line)
        cells += row if len(row) == width else (row + [""] * width)[:width]
    return cells, lines


def _row_by_row(
    layout: Layout, header: Header, sample: list[Record]
) -> tuple[list[str], Sequence[int]]:
    width, (cells, lines) = len(header.columns), _rows(layout, header, sample)
    # A single column may stand beside empty ones, as it often does in a workbook.
    filled = [i for i in range(width) if any(cells[i::width])]
    if len(filled) != 1:
        return cells, lines
    (only,) = filled
    samples, rows = _with_blank_samples(layout, cells[only::width], lines, _top(header, sample))
    return [cell if i == only else "" for cell in samples for i in range(width)], rows


def _top(header: Header, sample: list[Record]) -> int:
    """The first line that may hold a sample."""
    return sample[header.first - 1].line + 1 if header.record else sample[header.first].line


def _with_blank_samples(
    layout: Layout, cells: list[str], lines: list[int], top: int
) -> tuple[list[str], Sequence[int]]:
    """In a single column a blank line is a blank sample, unless the file is double-spaced."""
    if len(lines) > 2 and lines == list(range(lines[0], lines[-1] + 1, 2)):
        return cells, lines
    rows = dict(zip(lines, cells, strict=True))
    for line, text in enumerate(layout.source.text.split("\n")[top - 1 : lines[-1]], top):
        if not text.strip(' \t\xa0",;'):
            rows.setdefault(line, "")
    lines = sorted(rows)
    return [rows[line] for line in lines], lines


def _check_one_column(sheet: Sheet, *, commented: bool) -> None:
    """Lines such as 1,150 may be two columns. A heading of one cell says not, unless they count."""
    cells, name = sheet.cells[:50], sheet.columns[0].name
    if not all(re.fullmatch(r"\d{1,15}[, ][\d.]+", cell) for cell in cells):
        return
    if count_evenly(cells, 3 if commented else 4) or not name or (commented and "," in name):
        raise InputError(
            f"'{sheet.cells[0]}' may be one number, or two columns. "
            "Add a header that names each column.",
            sheet.place(0, 0),
        )
