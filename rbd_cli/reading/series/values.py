"""The numbers of one column of a series, in the unit that the plant uses."""

import math
import re

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.errors import InputError
from rbd_cli.model.place import Remark
from rbd_cli.reading import limits
from rbd_cli.reading.numbers import parse_number
from rbd_cli.reading.quantities import parse_capacity
from rbd_cli.reading.series.sheet import Sheet
from rbd_cli.reading.series.units import unit_of
from rbd_cli.reading.tables.cells import (
    POINT_OR_THOUSANDS,
    decimal_comma_in,
    is_datum,
    is_number,
    point_in_doubt,
)

NO_READING = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999, -999999)
"""What loggers and gauging stations write for a missing sample."""

_DRY = re.compile(
    r"(?i)(?<![a-z])(?:dry|zfl|(?:zero|no)[ _-]?flow|trocken|seco|à sec|assec)(?![a-z])"
)
_FLAGS = re.compile(r"(?i)_cd$|flag|qual|sym|remark|status|code")
_PLAIN = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")


def is_sample(text: str) -> bool:
    return is_datum(text) or bool(_DRY.fullmatch(text))


def values_of(
    sheet: Sheet, position: int, unit: str | None, *, signed: bool, dry: bool
) -> tuple[Floats, list[Remark]]:
    """A missing or non-numeric sample is NaN. With `dry`, the marks for no flow are 0."""
    texts = sheet.texts(position)
    joined = "\n".join(texts)
    comma = _decimal_comma(sheet, texts, joined)
    remarks = _doubts(sheet, position, texts) if comma is None and "." in joined else []
    values = _plain(joined, len(texts), comma)
    if values is None:
        known = {}
        cell_unit = None if unit_of(sheet.columns[position]) else unit
        for text in dict.fromkeys(texts):
            try:
                known[text] = _value(text, comma, cell_unit)
            except ValueError as error:
                raise InputError(str(error), sheet.place(texts.index(text), position)) from None
        values = np.fromiter(map(known.__getitem__, texts), float, len(texts))
    coded = np.isin(values, NO_READING) | np.isinf(values)
    if signed:
        # Among other values as low, -99 is one of them.
        coded &= (values < 2 * np.nanmin(values[~coded], initial=0)) | (values > 0)
    values[coded] = np.nan
    if dry:
        remarks += _fill_dry(sheet, position, texts, values)
    if (huge := abs(values) > limits.GREATEST).any():
        row = int(huge.argmax())
        raise InputError(
            f"'{texts[row]}' is too large to be a sample. Write NA for a missing one.",
            sheet.place(row, position),
        )
    return values, remarks


def _fill_dry(sheet: Sheet, position: int, texts: list[str], values: Floats) -> list[Remark]:
    """Put 0 where a river is dry or too low to measure, as to skip that would raise its mean."""
    missing = np.flatnonzero(np.isnan(values)).tolist()
    last = position + 1 == len(sheet.columns)
    flags = [""] * len(texts) if last or not missing else sheet.texts(position + 1)
    # The next column may be another station's, unless its heading says that it holds flags.
    flagged = not last and _FLAGS.search(sheet.columns[position + 1].name)
    values[
        [r for r in missing if _DRY.fullmatch(texts[r]) or (flagged and _DRY.search(flags[r]))]
    ] = 0
    low = [row for row in missing if re.fullmatch(r"< ?\d[\d.,]*", texts[row])]
    values[low] = 0
    count = f"{len(low):,} of {len(texts):,} samples"
    message = f"{count} are too low to measure, and were read as 0; this is the first."
    return [Remark(message, sheet.place(row, position)) for row in low[:1]]


def _decimal_comma(sheet: Sheet, texts: list[str], joined: str) -> bool | None:
    if "," not in joined and sheet.layout.delimiter == ",":
        return False
    others = [text for i in range(len(sheet.columns)) for text in sheet.some(i) if is_number(text)]
    # A few cells nearly always settle it; only otherwise is the whole column searched.
    for cells in (texts[:1000], texts, others):
        if (comma := decimal_comma_in(cells)) is not None:
            return comma
    return None


def _doubts(sheet: Sheet, position: int, texts: list[str]) -> list[Remark]:
    """1.200 is doubtful beside 950, and worth a warning beside semicolons or dotted dates."""
    dotted = [text for text in texts if "." in text]
    if not all(map(POINT_OR_THOUSANDS.fullmatch, dotted)):
        return []
    place = sheet.place(texts.index(dotted[0]), position)
    whole = [text for text in texts if len(text) == 3 and text.isdigit()]
    if whole and np.median(list(map(float, whole))) > 10 * np.median(list(map(float, dotted))):
        raise InputError(point_in_doubt(dotted[0]), place)
    if sheet.layout.delimiter == ";" or re.match(r"\d\d\.\d\d\.\d", sheet.cells[0]):
        return [Remark(f"the point was read as a decimal mark: {point_in_doubt(dotted[0])}", place)]
    return []


def _plain(joined: str, count: int, comma: bool | None) -> Floats | None:
    """The whole column at once, if every cell is a number as Python writes it."""
    if comma and "." not in joined:
        joined = joined.replace(",", ".")
    elif comma:
        return None
    if re.search(r"[^-+0-9.eE\n]", joined) or joined.count("\n") != count - 1:
        return None
    try:
        return np.fromiter(map(float, joined.split("\n")), float, count)
    except ValueError:
        return None


def _value(text: str, comma: bool | None, unit: str | None) -> float:
    if not comma and _PLAIN.fullmatch(text):
        return float(text)
    try:
        return parse_number(text, comma)
    except ValueError:
        # A number that is ambiguous, or has a unit, is not a missing sample.
        if is_number(text):
            raise
        if not is_datum(text):
            return math.nan
    number = re.match(r"[\d.,\s]*", text)
    if unit and number:
        return parse_number(number[0].strip(), comma) * parse_capacity(
            f"1 {text[number.end() :]}", unit
        )
    raise ValueError(
        f"'{text}' is not a plain number. Put the unit in the heading, as flow (m3/s)."
    )
