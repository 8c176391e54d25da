"""The tables of a result as an Excel workbook, a sheet each."""

import io
import math
import re
from collections.abc import Sequence
from datetime import datetime
from numbers import Real
from typing import Any

from xlsxwriter import Workbook

from rbd_cli.errors import LimitError
from rbd_cli.output.document import Table
from rbd_cli.output.escaping import visible

_MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS = 1_048_575, 16_384, 32_767


def as_workbook(tables: Sequence[Table]) -> bytes:
    """Headed by the names that JSON and CSV use. Text is written as text, never as a formula."""
    content = io.BytesIO()
    book = Workbook(content, {"in_memory": True})
    # With a fixed date, one result always gives the same bytes.
    book.set_properties({"created": datetime(2000, 1, 1)})
    bold = book.add_format({"bold": True})
    for table in tables:
        keys = [*(column.key for column in table.columns), *table.more_keys]
        if len(table.rows) > _MOST_ROWS or len(keys) > _MOST_COLUMNS:
            raise _too_large(table)
        sheet = book.add_worksheet(table.name)
        sheet.freeze_panes(1, 0)
        for column, key in enumerate(keys):
            cells = [_cell(key), *(_cell(row.get(key)) for row in table.rows)]
            longest = max(len(cell) for cell in cells if isinstance(cell, str))
            if longest > _MOST_CHARACTERS:
                raise _too_large(table)
            sheet.set_column(column, column, min(max(longest + 2, 13), 60))
            for row, cell in enumerate(cells):
                _write(sheet, row, column, cell, None if row else bold)
    book.close()
    return content.getvalue()


def _cell(value: Any) -> str | float | bool | None:
    """A figure that is undefined or infinite is a blank, as it is null in JSON."""
    if isinstance(value, list | tuple):
        value = " + ".join(map(str, value))
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else None
    return visible(str(value))


def _write(sheet: Any, row: int, column: int, cell: str | float | None, style: Any) -> None:
    if isinstance(cell, bool):
        sheet.write_boolean(row, column, cell)
    elif isinstance(cell, float):
        sheet.write_number(row, column, cell)
    elif cell and re.fullmatch("<r>.*</r>", cell):
        # XlsxWriter would take this for markup of its own, unless it is given in pieces.
        sheet.write_rich_string(row, column, cell[:1], cell[1:2], cell[2:])
    elif cell:
        sheet.write_string(row, column, cell, style)


def _too_large(table: Table) -> LimitError:
    return LimitError(
        f"the table '{table.name}' has more rows, columns or text in a cell than a sheet can hold. "
        f"Write it to a .csv file, with --table {table.name}."
    )
