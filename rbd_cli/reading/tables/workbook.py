"""A sheet of a workbook (.xlsx, .xls or .ods), as the text that the readers of tables take.

Each row becomes a line and each cell a field between tabs, so every rule for a table holds for a
sheet too, and a location in the text still says which cell it is.
"""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any
from zipfile import ZipFile

from rbd_cli import extras
from rbd_cli.errors import InputError, LimitError, RbdError, did_you_mean
from rbd_cli.model.place import Place, Source
from rbd_cli.reading.tables import cell_formats
from rbd_cli.reading.tables.cell_formats import Formats
from rbd_cli.reading.tables.cells import POINT_OR_THOUSANDS, decimal_comma_in, is_number

_Rows = list[list[Any]]
_COMMA_OR_THOUSANDS = re.compile(r"\s*[-+]?[1-9]\d{0,2},\d{3}(?![\d.,])")


def read_sheet(name: str, data: bytes, sheet: str | None, named_at: Place | None) -> Source:
    """`sheet` is a name, empty for the first sheet, or None for the only one that shows data."""
    try:
        extras.require("excel", f"reading the workbook '{name}'")
    except InputError as error:
        raise InputError(f"{error}, or save the sheet as CSV.", named_at) from None
    from python_calamine import CalamineWorkbook

    with _refusing_damage(name, named_at):
        formats = _read_formats(data, sheet)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        visible = [s.name for s in book.sheets_metadata if str(s.visible).endswith(".Visible")]
        shown = [each for each in visible if each in formats and formats[each].height]
        sheet = _choose(sheet, list(formats), shown, name, named_at)
        rows = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
    return Source(name, _as_text(rows, formats[sheet]), sheet)


@contextmanager
def _refusing_damage(name: str, named_at: Place | None) -> Iterator[None]:
    try:
        yield
    except cell_formats.TooLargeError as error:
        raise LimitError(
            f"'{name}' {error}. Delete what is not needed, or save the sheet as CSV.", named_at
        ) from None
    except (RbdError, KeyboardInterrupt, SystemExit):
        raise
    # Each parser has exceptions of its own, and a panic in calamine is not even an Exception.
    except BaseException as error:
        raise InputError(
            f"'{name}' cannot be read as a workbook: it is damaged, has a password, or is another "
            "kind of file. Save it again as .xlsx or CSV.",
            named_at,
        ) from error


def _read_formats(data: bytes, sheet: str | None) -> dict[str, Formats]:
    if not data.startswith(b"PK"):
        return cell_formats.read_xls(data)
    with ZipFile(io.BytesIO(data)) as archive:
        parts = [p for p in archive.infolist() if p.filename.lower().endswith((".xml", ".rels"))]
        cell_formats.check_size(sum(part.file_size for part in parts))
        # The sizes are the archive's own word; reading each part to its checksum holds it to them.
        for part in parts:
            archive.read(part)
        if "content.xml" in archive.namelist():
            return cell_formats.read_ods(archive)
        return cell_formats.read_xlsx(archive, sheet)


def _choose(
    sheet: str | None, names: list[str], shown: list[str], file: str, named_at: Place | None
) -> str:
    if sheet:
        alike = [name for name in names if cell_formats.is_sheet(name, sheet)]
        if alike:
            return sheet if sheet in names else alike[0]
        fault = f"has no sheet '{sheet}'.{did_you_mean(sheet, names)}"
    elif len(shown) > 1 and sheet is None:
        fault = f"has several sheets. Name one, as in `sheet: {shown[0]}`."
    else:
        return (shown or names)[0]
    raise InputError(f"'{file}' {fault} Its sheets are: {', '.join(names[:40])}.", named_at)


def _as_text(rows: _Rows, formats: Formats) -> str:
    number = _number_writer(rows)
    # calamine gives midnight as a date, so one time of day shows that a whole column has them.
    timed = {i for row in rows for i, value in enumerate(row) if type(value) is datetime}
    width = max(formats.width, len(rows[0]) if rows else 0)
    texts = [[""] * width for _ in range(max(formats.height, len(rows)))]
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            if type(value) in (int, float):
                texts[r][c] = _with_unit(value, formats.units.get((r, c), ""), number)
            else:
                texts[r][c] = _cell_text(value, timed=c in timed)
    for (r, c), error in formats.errors.items():
        texts[r][c] = _cell_text(error)
    for (top, c), last in formats.merged_to_row.items():
        # A cell merged down over rows of data holds for each; one in a header does not.
        for r in range(top + 1, min(last + 1, len(texts)) if c < width else 0):
            if texts[r][c] or not any(map(is_number, texts[r])):
                break
            texts[r][c] = texts[top][c]
    return "".join("\t".join(row) + "\n" for row in texts)


def _number_writer(rows: _Rows) -> Callable[[Decimal], str]:
    """Writes true numbers so that they do not sway how numbers typed as text are read."""
    typed = [value for row in rows for value in row if isinstance(value, str) and value]
    comma = decimal_comma_in(typed)
    in_doubt = comma is None and any(map(_COMMA_OR_THOUSANDS.match, typed))

    def write(value: Decimal) -> str:
        if not value.is_finite():
            return "#NUM!"
        sign, digits, exponent = value.as_tuple()
        if in_doubt and value != value.to_integral():
            return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"
        text = f"{value:f}" if abs(value.adjusted()) < 20 else f"{value:e}"
        text += "0" if POINT_OR_THOUSANDS.fullmatch(text.lstrip("-")) else ""
        return text.replace(".", ",") if comma else text

    return write


def _with_unit(value: float, unit: str, number: Callable[[Decimal], str]) -> str:
    exact = Decimal(repr(value).removesuffix(".0"))
    return f"{number(exact.scaleb(2))}%" if unit == "%" else f"{number(exact)} {unit}".rstrip()


def _cell_text(value: Any, *, timed: bool = False) -> str:
    """Times are rounded to the second: a spreadsheet's sums of hours drift by a little less."""
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime):
        half = timedelta(seconds=0.5)
        return (min(value, datetime.max - half) + half).isoformat(" ", "seconds")
    if isinstance(value, date):
        return f"{value} 00:00:00" if timed else str(value)
    text = " ".join(str(value).replace("\0", " ").split())
    return '"{}"'.format(text.replace('"', '""')) if text.startswith('"') else text
