"""A measured series, such as river flow or load, from one column of a table."""

import hashlib
from pathlib import Path

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.errors import InputError, did_you_mean
from rbd_cli.model.place import Place, Remark
from rbd_cli.model.series import Series
from rbd_cli.reading.series.columns import holds_dates, tells_time
from rbd_cli.reading.series.sheet import Sheet, sheet_of
from rbd_cli.reading.series.steps import Timeline, timeline_of, untimed
from rbd_cli.reading.series.summaries import doubtful_ends, without_summaries
from rbd_cli.reading.series.times import times_of
from rbd_cli.reading.series.units import factor_to, unit_of
from rbd_cli.reading.series.values import values_of
from rbd_cli.reading.tables.cells import is_datum
from rbd_cli.reading.tables.header import folded, name_and_unit
from rbd_cli.reading.text import read_source


def read_series(
    path: Path | str,
    column: str | int | None,
    *,
    step: float | None = None,
    gaps_allowed: bool,
    named_at: Place | None = None,
    unit: str | None = None,
    date_order: str | None = None,
) -> tuple[Series, list[Remark]]:
    """`column` is a name, a position from 1, or None for the only column of numbers.

    With `gaps_allowed`, missing samples are skipped and counted; without, one is an error. Values
    are converted to `unit`, if that is given and the column has one.
    """
    source = read_source(path, named_at)
    sheet = sheet_of(source, column)
    position = _position(sheet, column, named_at)
    sheet = without_summaries(sheet, position)
    if holds_dates(sheet, position) and not sheet.some(position)[0].isdigit():
        raise InputError("this column holds dates. Name another column.", sheet.place(0, position))
    values, remarks = values_of(sheet, position, unit)
    remarks += _check_samples(sheet, position, values, gaps_allowed)
    remarks += doubtful_ends(sheet, position, values)
    if times := times_of(sheet, position, date_order, step_given=step is not None):
        timeline = timeline_of(sheet, times, step, gaps_allowed=gaps_allowed)
    else:
        timeline = untimed(len(values), step)
    remarks += [*timeline.remarks, *_omissions(sheet, position, timeline)]

    heading = sheet.columns[position]
    if unit:
        factor, doubts = factor_to(unit, heading, timeline.step)
        values, remarks = values * factor, remarks + doubts
    elif not gaps_allowed and unit_of(heading) == "%":
        values = values / [1 if "%" in text else 100 for text in sheet.texts(position)]
    values = values[timeline.rows]
    present = ~np.isnan(values)
    series = Series(
        values=values[present],
        follows=(timeline.follows & np.roll(present, 1))[present],
        step=timeline.step,
        file=source.name,
        column=heading.name or str(position + 1),
        digest=hashlib.sha256(_content(path, source.text)).hexdigest(),
        unit=unit or unit_of(heading),
        days=None if timeline.days is None else timeline.days[present],
    )
    return series, remarks


def _content(path: Path | str, text: str) -> bytes:
    """The file's bytes; those of a pipe are gone, so its text stands for them."""
    regular = str(path) != "-" and Path(path).is_file()
    return Path(path).read_bytes() if regular else text.encode(errors="replace")


def _position(sheet: Sheet, column: str | int | None, named_at: Place | None) -> int:
    columns = sheet.columns
    if isinstance(column, int) and 1 <= column <= len(columns):
        return column - 1
    names = [c.heading for c in columns if c.heading]
    if names:
        listing = f"Its columns are: {', '.join(names[:40])}{', …' if len(names) > 40 else ''}."
    else:
        listing = f"It has no header, so give a column's position, from 1 to {len(columns)}."
    file, place = sheet.layout.source.name, named_at or columns[0].place
    if column is None:
        numeric = [
            i
            for i in range(len(columns))
            if len(columns) == 1 or (any(map(is_datum, sheet.some(i))) and not tells_time(sheet, i))
        ]
        if len(numeric) == 1:
            return numeric[0]
        raise InputError(f"say which column of '{file}' to read. {listing}", place)
    found = _called(sheet, str(column))
    if len(found) > 1:
        raise InputError(
            f"'{file}' has {len(found)} columns called '{column}'. Give the position of the one "
            f"to read: {' or '.join(str(i + 1) for i in found)}.",
            place,
        )
    if not found:
        hint = did_you_mean(str(column), names)
        raise InputError(f"'{file}' has no column '{column}'.{hint} {listing}", place)
    return found[0]


def _called(sheet: Sheet, name: str) -> list[int]:
    """The columns of that name, by the strictest comparison that finds any."""
    columns = list(enumerate(sheet.columns))
    bare, unit = name_and_unit(name)
    return (
        [i for i, c in columns if c.heading == name]
        or [i for i, c in columns if c.name and c.is_called(name)]
        or [i for i, c in columns if unit and c.is_called(bare) and folded(c.unit) == folded(unit)]
        or [i for i, c in columns if unit_of(c) and folded(c.name) == folded(name + unit_of(c))]
    )


def _check_samples(sheet: Sheet, position: int, values: Floats, gaps_allowed: bool) -> list[Remark]:
    missing, negative = np.flatnonzero(np.isnan(values)), np.flatnonzero(values < 0)

    def first(rows: Ints) -> tuple[str, Place]:
        return sheet.texts(position)[rows[0]], sheet.place(int(rows[0]), position)

    if len(missing) == len(values):
        raise InputError("this column holds no numbers. Name another column.", first(missing)[1])
    remarks = []
    if len(missing):
        text, place = first(missing)
        if not gaps_allowed:
            cause = f"'{text}' is not a sample" if text else "this sample is blank"
            more = f" ({len(missing):,} are missing in all)" if len(missing) > 1 else ""
            mend = "Fill it in" if text or len(sheet.columns) > 1 else "Fill in or delete the line"
            raise InputError(f"{cause}{more}. {mend}: a load or a profile needs every one.", place)
        skipped = f"skipped {len(missing):,} of {len(values):,} samples as blank or not numbers"
        remarks.append(Remark(f"{skipped}; this is the first.", place))
    if len(negative):
        text, place = first(negative)
        if not gaps_allowed:
            raise InputError(f"'{text}' is negative. Write 0 where there is no demand.", place)
        below = f"{len(negative):,} of {len(values):,} samples are negative and give no output"
        remarks.append(Remark(f"{below}; this is the first. Write NA for a missing one.", place))
    top = np.nanmax(values)
    if top in (9999, 99999, 999999, 999.9, 9999.9) and top > 3 * values[values < top].max(
        initial=0
    ):
        text, place = first(np.flatnonzero(values == top))
        remarks.append(
            Remark(f"'{text}' was read as a sample. If it marks a missing one, write NA.", place)
        )
    return remarks


def _omissions(sheet: Sheet, position: int, timeline: Timeline) -> list[Remark]:
    remarks = []
    after_gaps = timeline.rows[1:][~timeline.follows[1:]]
    if len(after_gaps):
        count = "a gap" if len(after_gaps) == 1 else f"{len(after_gaps):,} gaps, the first"
        message = f"the times have {count} before this row. No transition is counted across a gap."
        remarks.append(Remark(message, sheet.place(int(after_gaps[0]), position)))
    if sheet.footer:
        message = "the lines from here on are not samples, and were left out."
        remarks.append(Remark(message, Place(sheet.layout.source, sheet.footer)))
    return remarks
