"""Which column of a table is meant. A selector with two readings is refused."""

import operator
import re
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rbd_cli.errors import InputError, did_you_mean
from rbd_cli.model.place import Place, Remark
from rbd_cli.reading.series.columns import (
    Finder,
    counts_time,
    holds_dates,
    mostly_alike,
    moves_of,
    tells_time,
)
from rbd_cli.reading.series.fields import date_fields
from rbd_cli.reading.series.sheet import Sheet
from rbd_cli.reading.series.stacking import Stack, stack_of
from rbd_cli.reading.series.summaries import without_summaries
from rbd_cli.reading.series.units import unit_of
from rbd_cli.reading.series.values import is_sample
from rbd_cli.reading.tables.header import folded, name_and_unit

_IDENTIFIER = re.compile(
    r"(?i)site|sta(?:t|c)?ion|estaci|gau?ge|param|(?<![a-z])(?:id|no|nr|code)(?![a-z])"
)


class Chosen(NamedTuple):
    """A sheet without its totals, and the columns of it that are added up, or else stacked."""

    sheet: Sheet
    positions: list[int]
    stack: Stack | None


def choose(
    sheet: Sheet,
    wanted: list[str | int],
    step: float | None,
    order: str | None,
    named_at: Place | None,
) -> tuple[Chosen, list[Remark]]:
    selector = _Selector(sheet, order, named_at)
    named = selector.positions(wanted) if wanted else []
    stack = stack_of(sheet, order) if len(wanted) < 2 else None
    if stack and (shorter := without_summaries(sheet, stack.positions[0])) is not sheet:
        sheet, stack = shorter, stack_of(shorter, order)
    # A step as long as a row asks for one column alone.
    if not stack or (named and (named[0] not in stack.positions or (step or 0) >= stack.row_hours)):
        positions = named or selector.positions([])
        return Chosen(without_summaries(sheet, min(positions)), positions, None), []
    remarks = [
        Remark(
            f"this table has a column for each {stack.each}, so all of them were read as one "
            f"series. Leave out column; or, for '{column.heading}' alone, give a step of "
            f"{stack.row_hours:g} h.",
            column.place,
        )
        for column in (sheet.columns[position] for position in named)
    ]
    return Chosen(sheet, stack.positions, stack), remarks


class _Selector:
    """Finds columns by heading or by position. `named_at` is where the plant names the file."""

    def __init__(self, sheet: Sheet, order: str | None, named_at: Place | None) -> None:
        self._sheet, self._order = sheet, order
        self._file, self._place = sheet.layout.source.name, named_at or sheet.columns[0].place

    def positions(self, wanted: list[str | int]) -> list[int]:
        """Of the columns to be added up; if none is named, of the only one with samples."""
        positions = [self._position(column) for column in wanted] or [self._only()]
        for column, position in zip(wanted or [""], positions, strict=True):
            if positions.count(position) > 1:
                raise InputError(
                    f"the column '{column}' is listed twice. List it once.", self._place
                )
            if self._is_time(position):
                raise InputError(
                    f"this column holds dates or times, not samples. Name another. {self._listing}",
                    self._sheet.place(0, position),
                )
        return positions

    def _only(self) -> int:
        sheet, width = self._sheet, len(self._sheet.columns)
        numeric = [i for i in range(width) if self._has_samples(i) and not tells_time(sheet, i)]
        if len(numeric) > 1:
            numeric = [i for i in numeric if not (self._is_time(i) or self._identifies(i))]
        elif numeric and self._identifies(numeric[0]) and len(sheet.some(numeric[0])[0]) > 6:
            numeric = []
        # The hour, and then the minute, follow the date.
        for _ in range(2):
            if len(numeric) > 1 and self._divides_days(numeric[0]):
                del numeric[0]
        if width == 1 or len(numeric) == 1:
            return numeric[0] if numeric else 0
        raise InputError(
            f"say which column of '{self._file}' to read. {self._listing}", self._place
        )

    def _position(self, column: str | int) -> int:
        columns = self._sheet.columns
        found = _called(self._sheet, str(column))
        if isinstance(column, int):
            found = found or [
                i for i, c in enumerate(columns) if re.fullmatch(rf"0?{column}(?:\.0)?", c.name)
            ]
            counted = column - 1
            if 0 <= counted < len(columns) and (not found or counted in found):
                return counted
            if (
                0 <= counted < len(columns)
                and self._has_samples(counted)
                and not self._is_time(counted)
            ):
                raise InputError(
                    f"column {column} of '{self._file}' may be the one headed "
                    f"'{columns[found[0]].heading}', or the one at that position, headed "
                    f"'{columns[counted].heading}'. Write the heading of the one to read, in "
                    f'quotes: "{columns[found[0]].heading}" or "{columns[counted].heading}".',
                    self._place,
                )
        if len(found) > 1:
            raise InputError(
                f"'{self._file}' has {len(found)} columns called '{column}'. Give the position of "
                f"the one to read: {' or '.join(str(i + 1) for i in found)}.",
                self._place,
            )
        if not found:
            hint = did_you_mean(str(column), [c.heading for c in columns if c.heading])
            raise InputError(
                f"'{self._file}' has no column '{column}'.{hint} {self._listing}", self._place
            )
        return found[0]

    def _has_samples(self, position: int) -> bool:
        return any(map(is_sample, self._sheet.some(position)))

    def _is_time(self, position: int) -> bool:
        return position in self._date_fields or counts_time(self._sheet, position)

    def _divides_days(self, position: int) -> bool:
        """Whether a column counts on where the columns before it, which hold a date, repeat."""
        sheet, moves = self._sheet, moves_of(self._sheet, position)
        before = list(zip(*(sheet.head(i)[:200] for i in range(position)), strict=True))
        dated = any(i in self._date_fields or holds_dates(sheet, i) for i in range(position))
        timed = dated and ":" in "".join(before[0])
        if not dated or timed or len(moves) != len(before) - 1:
            return False
        within = moves[np.array(list(map(operator.eq, before, before[1:])), bool) & (moves != 0)]
        return len(within) > 1 and within[0] >= 1 and mostly_alike(within)

    def _identifies(self, position: int) -> bool:
        """Whether a column only repeats the number of a station."""
        code, *others = set(self._sheet.some(position))
        named = _IDENTIFIER.search(self._sheet.columns[position].name)
        return (
            not others
            and code.removesuffix(".0").isdecimal()
            and bool(named or re.match(r"0\d", code))
        )

    @cached_property
    def _date_fields(self) -> list[int]:
        # Fields in doubt are refused later, if they are what gives the time.
        with suppress(InputError):
            every = Finder(self._sheet, list(range(len(self._sheet.columns))))
            if fields := date_fields(every, self._order):
                return fields.positions
        return []

    @property
    def _listing(self) -> str:
        columns = self._sheet.columns
        if names := [c.heading for c in columns if c.heading]:
            return f"Its columns are: {', '.join(names[:40])}{', …' if len(names) > 40 else ''}."
        return f"It has no header, so give a column's position, from 1 to {len(columns)}."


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
