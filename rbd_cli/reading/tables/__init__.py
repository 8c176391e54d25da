"""A table of named columns, such as an equipment list, as a spreadsheet or a person wrote it."""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from rbd_cli.errors import InputError, LimitError
from rbd_cli.model.place import Place, Source
from rbd_cli.reading.tables.cells import POINT_OR_THOUSANDS, decimal_comma_in, point_in_doubt
from rbd_cli.reading.tables.header import Column, Header, header_of_table
from rbd_cli.reading.tables.layout import SAMPLE, Layout, Record, layout_of
from rbd_cli.reading.text import WORKBOOK, decode, read_bytes

__all__ = ["Cell", "Column", "Table", "checked_rows", "first_rows", "read_table"]

MOST_CELLS = 1_000_000


class Cell(NamedTuple):
    text: str
    place: Place


class Table(NamedTuple):
    """Every row has a cell for each column. `decimal_comma` is None if no number shows it."""

    source: Source
    columns: tuple[Column, ...]
    rows: tuple[tuple[Cell, ...], ...]
    decimal_comma: bool | None


def read_text_or_sheet(path: Path | str, named_at: Place | None, sheet: str | None) -> Source:
    """A workbook is known by its content. `sheet` is as `workbook.read_sheet` takes it."""
    name, data = read_bytes(path, named_at)
    if data.startswith(WORKBOOK):
        from rbd_cli.reading.tables.workbook import read_sheet

        return read_sheet(name, data, sheet, named_at)
    if sheet:
        raise InputError(f"'{name}' is not a workbook. Remove sheet.", named_at)
    return decode(name, data, named_at)


def read_table(path: Path | str, named_at: Place | None = None, sheet: str | None = None) -> Table:
    source = read_text_or_sheet(path, named_at, sheet)
    layout = layout_of(source)
    sample = first_rows(layout)
    header = header_of_table(layout, sample)
    if not any(column.name for column in header.columns):
        raise InputError(
            "this table has no header. Add a first line that names each column.",
            Place(source, sample[0].line),
        )
    if (cells := source.text.count("\n") * len(header.columns)) > MOST_CELLS:
        raise LimitError(
            f"this table has {cells:,} cells, and the limit is {MOST_CELLS:,}. "
            "Delete the rows and columns that are not needed.",
            Place(source, 1),
        )
    # A column without a heading is a margin, or the row numbers that pandas and R write.
    kept = [i for i, column in enumerate(header.columns) if column.name]
    rows = []
    for record in checked_rows(layout, header, sample):
        places = layout.places(record)
        _check_unnamed(record, places, kept)
        rows.append(tuple(Cell(record.cell(i), places[min(i, len(places) - 1)]) for i in kept))
    if rows and rows[-1][0].text.casefold().rstrip(":") in ("total", "totals", "sum"):
        rows.pop()
    columns = tuple(header.columns[i] for i in kept)
    return Table(source, columns, tuple(rows), _decimal_comma(layout, columns, rows))


def first_rows(layout: Layout) -> list[Record]:
    sample = list(islice(layout.records(), SAMPLE))
    if not sample:
        raise InputError(
            "this table is empty. It needs a header and a row for each entry.",
            Place(layout.source, 1),
        )
    return sample


def checked_rows(layout: Layout, header: Header, sample: Sequence[Record]) -> Iterator[Record]:
    """The rows of data. One whose cells may have slipped into other columns is refused."""
    if header.first >= len(sample):
        return
    first, width = sample[header.first], len(header.columns)
    # Files joined end to end repeat their header.
    repeated = [record.cells for record in sample[: header.first]]
    for record in layout.records(first.line, first.start):
        count = len(record.cells)
        if count > width and any(record.cells[width:]):
            mend = {
                ",": "Put quotes round a cell that holds a comma, or divide cells by semicolons.",
                " ": "Put quotes round a cell that holds a space, or divide cells by commas.",
            }.get(layout.delimiter[0], "Give every column a heading.")
            raise InputError(
                f"this row has {count} cells, but the table has only {width}. {mend}",
                layout.places(record)[width],
            )
        if record.cells in repeated:
            continue
        if layout.by_spaces and 1 < count < width:
            raise InputError(
                f"this row has {count} cells, but the table has {width} columns, and spaces do not "
                "show which is blank. Divide cells by commas, or write NA for a missing sample.",
                layout.places(record)[-1],
            )
        yield record


def _check_unnamed(record: Record, places: list[Place], named: list[int]) -> None:
    for position, text in enumerate(record.cells):
        if text and position > named[0] and position not in named:
            raise InputError(
                f"'{text}' stands in a column with no heading. Name the column, or delete it.",
                places[position],
            )


def _decimal_comma(
    layout: Layout, columns: Sequence[Column], rows: Sequence[Sequence[Cell]]
) -> bool | None:
    # A name such as 1.10 says nothing about how numbers are written.
    labels = ("name", "id", "tag", "type", "description", "asset", "part")
    numeric = [i for i, column in enumerate(columns) if not any(map(column.is_called, labels))]
    cells = [row[i] for row in rows for i in numeric]
    comma = decimal_comma_in(cell.text for cell in cells)
    if comma is None and layout.delimiter == ";":
        for cell in cells:
            if POINT_OR_THOUSANDS.fullmatch(cell.text):
                raise InputError(point_in_doubt(cell.text), cell.place)
    return comma
