"""A measured series, such as river flow or load, from the columns of a table.

- `body` and `sheet` find the table in its file, and `selection` and `stacking` its columns;
- `values`, `units` and `samples` give the numbers;
- `times` and `fields` date the rows, and `steps` and `clocks` put them in order;
- `alignment` pairs series that are used together.
"""

import hashlib
from collections.abc import Sequence
from datetime import tzinfo
from pathlib import Path

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.errors import InputError
from rbd_cli.model.place import Place, Remark
from rbd_cli.model.series import Series
from rbd_cli.reading.series.columns import Finder
from rbd_cli.reading.series.samples import (
    Samples,
    check_missing,
    check_negative,
    samples_of,
    surpluses,
)
from rbd_cli.reading.series.selection import Chosen, choose
from rbd_cli.reading.series.sheet import Sheet, sheet_of
from rbd_cli.reading.series.steps import Timeline, timeline_of, untimed
from rbd_cli.reading.series.summaries import doubtful_samples
from rbd_cli.reading.series.times import times_of, times_of_cycle
from rbd_cli.reading.series.units import factors_to
from rbd_cli.reading.series.values import values_of
from rbd_cli.reading.tables import read_text_or_sheet


def read_series(
    path: Path | str,
    column: str | int | Sequence[str | int] | None,
    *,
    step: float | None = None,
    gaps_allowed: bool,
    named_at: Place | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    time_zone: tzinfo | None = None,
    sheet: str | None = None,
    signed: bool = False,
    may_be_share: bool = False,
) -> tuple[Series, list[Remark]]:
    """`column` is a name, a position from 1, several to add up, or None for the only samples.

    With `gaps_allowed`, missing samples are skipped and counted; without, one is an error. A
    `signed` series may fall below 0. Values are converted to `unit`, if that is given and the
    column has one, unless the column is a share and the series `may_be_share`.
    """
    source = read_text_or_sheet(path, named_at, sheet)
    wanted = [column] if isinstance(column, str | int) else list(column or ())
    chosen, remarks = choose(sheet_of(source, wanted), wanted, step, date_order, named_at)
    table, positions, stack = chosen
    columns, doubts = _numbers(chosen, unit, signed=signed, dry=gaps_allowed)
    timeline = _timeline(chosen, columns, step, date_order, time_zone, gaps_allowed)
    shares = not gaps_allowed and (may_be_share or not unit)
    factors, unit, about_units = factors_to(unit, table, positions, timeline.step, shares=shares)
    samples = samples_of(chosen, columns * factors).only(timeline.rows)
    remarks += [
        *doubts,
        *check_missing(samples, timeline, gaps_allowed),
        *timeline.remarks,
        *about_units,
    ]
    remarks += [] if signed else check_negative(samples, gaps_allowed)
    notes = [*table.passed_over, *_assumed_step(table, timeline, named_at)]
    notes += surpluses(samples) if signed and not may_be_share else []
    present = ~np.isnan(samples.values)
    names = [table.columns[i].name or str(i + 1) for i in positions]
    series = Series(
        values=samples.values[present],
        follows=(timeline.follows & np.roll(present, 1))[present],
        step=timeline.step,
        file=source.name,
        sheet=source.sheet,
        column=f"{names[0]} to {names[-1]}" if stack else " + ".join(names),
        digest=hashlib.sha256(_content(path, source.text)).hexdigest(),
        unit=unit,
        days=None if timeline.days is None else timeline.days[present],
        stamps=None if gaps_allowed else timeline.stamps,
        time_zone=str(time_zone) if time_zone and timeline.days is not None else "",
        notes=tuple(notes),
    )
    return series, remarks + _omissions(samples, timeline)


def _content(path: Path | str, text: str) -> bytes:
    """The file's bytes; those of a pipe are gone, so its text stands for them."""
    regular = str(path) != "-" and Path(path).is_file()
    return Path(path).read_bytes() if regular else text.encode(errors="replace")


def _numbers(
    chosen: Chosen, unit: str | None, *, signed: bool, dry: bool
) -> tuple[Floats, list[Remark]]:
    """A row for each column. Doubts about how the numbers are written are told once."""
    sheet, positions, stack = chosen
    read = [values_of(sheet, position, unit, signed=signed, dry=dry) for position in positions]
    columns = np.array([values for values, _ in read])
    if np.isnan(columns).all() or (not stack and np.isnan(columns).any(axis=0).all()):
        place = samples_of(chosen, columns).place(0)
        raise InputError("this column holds no numbers. Name another column.", place)
    remarks = next((doubts for _, doubts in read if doubts), [])
    for position, values in () if stack else zip(positions, columns, strict=True):
        remarks += doubtful_samples(sheet, position, values)
    return columns, remarks


def _timeline(
    chosen: Chosen,
    columns: Floats,
    step: float | None,
    order: str | None,
    zone: tzinfo | None,
    gaps_allowed: bool,
) -> Timeline:
    sheet, positions, stack = chosen
    samples = samples_of(chosen, columns)
    finder = Finder(sheet, [i for i in range(len(sheet.columns)) if i not in positions])
    times = stack.times.only(stack.real) if stack else times_of(finder, order)
    times = times or (None if step else times_of_cycle(finder))
    if times is None or len(times.local) < 2:
        return untimed(len(samples.values), step)

    def place(index: int) -> Place:
        return samples.place(index) if stack else sheet.place(index, times.position)

    return timeline_of(
        times, np.isnan(samples.values), place, step, zone, gaps_allowed=gaps_allowed
    )


def _assumed_step(sheet: Sheet, timeline: Timeline, named_at: Place | None) -> list[Remark]:
    if not timeline.assumed:
        return []
    message = (
        f"no column of '{sheet.source.name}' gives the time, so a step of 1 h was assumed. "
        f"Give {'step' if named_at else '--step'} to confirm or change it."
    )
    return [Remark(message, named_at)]


def _omissions(samples: Samples, timeline: Timeline) -> list[Remark]:
    remarks, sheet = [], samples.sheet
    after_gaps = np.flatnonzero(~timeline.follows[1:]) + 1
    if len(after_gaps):
        count = "a gap" if len(after_gaps) == 1 else f"{len(after_gaps):,} gaps, the first"
        message = f"the times have {count} before this row. No transition is counted across a gap."
        remarks.append(Remark(message, samples.place(int(after_gaps[0]))))
    if sheet.footer:
        message = "the lines from here on are not samples, and were left out."
        remarks.append(Remark(message, Place(sheet.source, sheet.footer)))
    return remarks
