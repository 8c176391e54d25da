"""Rows that are not samples, though they hold a number: totals, means and numbered headings."""

import re
from dataclasses import replace

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.errors import InputError
from rbd_cli.model.place import Remark
from rbd_cli.reading.series.sheet import Sheet
from rbd_cli.reading.tables.cells import is_datum

_LABEL_COLUMNS = 4
_NINES = (9999, 99999, 999999, 999.9, 9999.9)
_SUMMARY = re.compile(
    r"(?i)(?:[^\W\d]+[ _-]){0,2}(?:(?:sub)?totals?|sum|(?:max|min)(?:imum)?|mean|average|avg|median"
    r"|std|stdev|count|annual|overall|summe|gesamt|mittel(?:wert)?|moyenne|جمع|مجموع|میانگین)"
    r"(?![^\W_]).*"
)
# These also name tariffs and seasons, so they count only once, and at the foot of the table.
_AT_THE_FOOT = re.compile(r"(?i)(?:peak|year|all)(?![^\W_]).*")


def without_summaries(sheet: Sheet, position: int) -> Sheet:
    """Leave out the totals under the samples. One among them is refused."""
    for labels_at in range(min(position, _LABEL_COLUMNS)) or range(1, min(2, len(sheet.columns))):
        labels = sheet.texts(labels_at)
        words = set(re.findall(r"\n([^\W\d].{0,60})", "\n" + "\n".join(labels)))
        found = set(filter(_SUMMARY.fullmatch, words))
        found.update(
            label
            for label in labels[5:][-10:]
            if _AT_THE_FOOT.fullmatch(label) and label[:3] not in {s[:3] for s in labels[:5]}
        )
        # A column that says Total or Mean on every row tells what the samples are.
        if found and not found.issuperset(labels):
            rows = [row for row, label in enumerate(labels) if label in found]
            sheet = _cut(sheet, rows, position, labels_at) if rows else sheet
    return sheet


def _cut(sheet: Sheet, rows: list[int], position: int, labels_at: int) -> Sheet:
    first, summaries = rows[0], set(rows)
    below = enumerate(sheet.texts(position)[first:], first)
    if not first or any(is_datum(text) for row, text in below if row not in summaries):
        raise InputError(
            f"'{sheet.texts(labels_at)[first]}' seems to sum up other rows, but stands among the "
            "samples. Delete the row, or give it another label if it is a sample.",
            sheet.place(first, labels_at),
        )
    return replace(sheet, lines=sheet.lines[:first], footer=sheet.lines[first])


def doubtful_samples(sheet: Sheet, position: int, values: Floats) -> list[Remark]:
    """Where no label shows it, the numbers may: a sum, a heading, or a code for a missing one."""
    return [*_doubtful_ends(sheet, position, values), *_doubtful_top(sheet, position, values)]


def _doubtful_top(sheet: Sheet, position: int, values: Floats) -> list[Remark]:
    top = np.nanmax(values, initial=0)
    if top not in _NINES or top <= 3 * values[values < top].max(initial=0):
        return []
    row = int(np.argmax(values == top))
    text = sheet.texts(position)[row]
    message = f"'{text}' was read as a sample. If it marks a missing one, write NA."
    return [Remark(message, sheet.place(row, position))]


def _doubtful_ends(sheet: Sheet, position: int, values: Floats) -> list[Remark]:
    doubts = {}
    above = values[:-1]
    if np.count_nonzero(above > 0) > 3 and np.isclose(values[-1], np.nansum(above), rtol=1e-3):
        doubts[len(above)] = "is the sum of those above it. If it is a total"
    width = len(sheet.columns)
    first, counts = [cell.strip() for cell in sheet.cells[:width]], list(map(str, range(width + 1)))
    numbered = first == counts[:-1] or (width > 1 and first == counts[1:])
    if numbered and not sheet.columns[position].name and (values[1:] > 2 * values[0]).all():
        doubts[0] = "is unlike those below it. If it is a heading, as pandas writes"
    return [
        Remark(f"this was read as a sample, but {doubt}, delete it.", sheet.place(row, position))
        for row, doubt in doubts.items()
        if len(values) > 2
    ]
