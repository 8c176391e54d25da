"""The starts and ends of outages, and of the time that a log covers, as seconds on one scale."""

import re
from contextlib import suppress
from datetime import datetime, timedelta, tzinfo

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.errors import InputError
from rbd_cli.reading.numbers import parse_number, quoted
from rbd_cli.reading.quantities import parse_time
from rbd_cli.reading.records.table import Records
from rbd_cli.reading.series.dates import DATE, DAY, HOUR, BadDate, clock_of, days_of, is_date
from rbd_cli.reading.series.zones import offsets_at, winter_offset
from rbd_cli.reading.tables.cells import is_datum, is_missing

_STILL_OPEN = re.compile(r"(?i)(?:still )?(?:open|ongoing|active|pending)|in progress|nat|tb[acd]")
_SPREADSHEET_EPOCH = 25_569
_YEAR_9000 = 2.2e11
"""Databases write a date such as 9999-12-31 for no end."""


class Instants:
    """`start` and `end` of each row, NaN where there is none, or where a row left out has a fault.

    They are seconds from 1970 if `dated`, in UTC where the zone is known, and else from the log's
    own zero. `by_day` is true if no row has a time of day.
    """

    def __init__(
        self,
        records: Records,
        bounds: list[str],
        time_unit: float | None,
        order: str | None,
        zone: tzinfo | None,
    ) -> None:
        """`bounds` are the texts of the window's ends, which show what bare numbers mean."""
        self._records, self._order, self._zone = records, order, zone
        keys: list[str] = [key for key in ("start", "end") if key in records.positions]
        texts = [
            ["" if is_missing(t) or _STILL_OPEN.fullmatch(t) else t for t in records.texts(key)]
            for key in keys
        ]
        starts = [text for text, kept in zip(texts[0], records.kept, strict=True) if text and kept]
        stamped = any(map(is_date, starts[:100])) or not any(map(is_datum, starts[:100]))
        self.dated = any(map(is_date, bounds)) or (stamped and bool(starts or not bounds))
        self._unit = None if self.dated else records.unit_of("start", time_unit)
        if self.dated and stamped:
            local, offsets = self._from_stamps(keys, texts)
        else:
            local = np.array([self._from_numbers(key, time_unit) for key in keys])
            offsets = np.full_like(local, np.nan)
        self._check_flags(time_unit)
        self.by_day = self.dated and "end" in keys and not np.nansum(local[:, records.kept] % DAY)
        stated = ~np.isnan(offsets)
        self._stated = local[stated], offsets[stated]
        if not zone and offsets[stated].any():
            for key, bare in zip(keys, ~stated & ~np.isnan(local), strict=True):
                records.refuse(bare, key, "{} has no time zone, unlike others. Give --time-zone.")
        seconds = local - np.where(stated, offsets, self._zone_offsets(local))
        self.start: Floats = seconds[0]
        if "end" in keys:
            self.end: Floats = np.where(self.dated & (seconds[1] > _YEAR_9000), np.nan, seconds[1])
        else:
            lengths = records.hours("duration", records.unit_of("duration", time_unit))
            self.end = self.start + np.round(HOUR * lengths, 6)

    def _check_flags(self, time_unit: float | None) -> None:
        if self.dated and time_unit and "duration" not in self._records.positions:
            raise InputError("this log has dates, so --time-unit has no effect. Leave it out.")
        if not self.dated and (self._zone or self._order):
            flag = "--time-zone" if self._zone else "--date-order"
            raise InputError(f"this log has no dates, so {flag} has no effect. Leave it out.")

    def of_flag(self, flag: str, text: str) -> float:
        """An end of the window, which is on the log's own clock unless it states a zone."""
        try:
            if not self.dated:
                return HOUR * parse_time(text, self._unit or 1.0)
            date, rest = _halves(text.strip())
            local, offset = _clock(rest)
            local += DAY * self._day_of_flag(date)
        except ValueError as error:
            raise InputError(f"{flag}: {error}") from None
        if not np.isnan(offset) and offset and not (self._zone or len(self._stated[0])):
            raise InputError(f"{flag} has a time zone, but the log has none. Give --time-zone.")
        return local - (self._offset_near(local) if np.isnan(offset) else offset)

    def shown(self, seconds: float) -> str:
        if not self.dated:
            return f"{seconds / HOUR:.10g} h"
        local = seconds + self._offset_near(seconds + self._offset_near(seconds))
        time = datetime(1970, 1, 1) + timedelta(seconds=round(min(max(local, -6e10), 2.5e11)))
        return time.isoformat(" ").removesuffix(":00")

    def _day_of_flag(self, date: str) -> int:
        if not self._order and "." not in date:
            with suppress(BadDate):
                if days_of([date], "dmy", None) != days_of([date], "mdy", None):
                    raise ValueError(
                        f"{quoted(date)} may have the day or the month first. "
                        "Write it as 2024-01-31."
                    )
        return days_of([date], self._order, None)[date]

    def _offset_near(self, local: float) -> float:
        times, offsets = self._stated
        if self._zone or not len(times):
            return float(self._zone_offsets(np.array([local]))[0])
        return float(offsets[abs(times - local).argmin()])

    def _zone_offsets(self, local: Floats) -> Floats:
        if not self._zone or not local.size:
            return np.zeros_like(local)
        return offsets_at(self._zone, np.nan_to_num(local).ravel()).reshape(local.shape)

    def _from_stamps(self, keys: list[str], columns: list[list[str]]) -> tuple[Floats, Floats]:
        """The local times, and the offsets from UTC that they state."""
        records = self._records
        halves = {text: _halves(text) for texts in columns for text in texts if text}
        used = dict.fromkeys(
            halves[text]
            for texts in columns
            for text, kept in zip(texts, records.kept, strict=True)
            if text and kept
        )
        column = records.column("start")
        headed = re.search(
            r"(?i)\b(?:(dd[-./]mm)|mm[-./]dd)[-./]y", f"{column.heading} {column.unit}"
        )
        order = headed and ("dmy" if headed[1] else "mdy")
        try:
            # The rows that are left out may show whether the day or the month comes first.
            days = days_of(dict.fromkeys(date for date, _ in halves.values()), self._order, order)
            clocks = {rest: _clock(rest) for rest in {rest for _, rest in halves.values()}}
        except BadDate:
            try:
                days = days_of(dict.fromkeys(date for date, _ in used), self._order, order)
                clocks = {rest: _clock(rest) for rest in dict.fromkeys(rest for _, rest in used)}
            except BadDate as error:
                for key, texts in zip(keys, columns, strict=True):
                    faulty = [bool(text) and error.text in halves[text] for text in texts]
                    records.refuse(np.array(faulty), key, str(error))
                raise
        known = {
            text: (DAY * days[date] + clocks[rest][0], clocks[rest][1])
            for text, (date, rest) in halves.items()
            if date in days and rest in clocks
        }
        read = [[known.get(text, (np.nan, np.nan)) for text in texts] for texts in columns]
        both = np.array(read, float).reshape(len(keys), -1, 2)
        return both[..., 0], both[..., 1]

    def _from_numbers(self, key: str, time_unit: float | None) -> Floats:
        """Elapsed times; or, in a window of dates, a spreadsheet's day numbers or Unix times."""
        records = self._records
        if not self.dated:
            if self._unit is None and not all(map(_has_unit, records.texts(key))):
                raise InputError(
                    "these times are numbers with no unit. Give --time-unit; or, if they are a "
                    "spreadsheet's day numbers or Unix times, give --from and --to as dates.",
                    records.column(key).place,
                )
            return HOUR * records.hours(key, records.unit_of(key, time_unit) or self._unit or 1.0)
        counts = records.hours(key, 1.0)
        days, unix = (counts > 10_000) & (counts < 80_000), (counts > 1e8) & (counts < 1e13)
        fault = "{} is not a date, as --from and --to are. Write all of them alike."
        records.refuse(~(days | unix | np.isnan(counts)), key, fault)
        seconds = np.where(counts > 1e11, counts / 1000, counts)
        return np.where(days, np.round((counts - _SPREADSHEET_EPOCH) * DAY), seconds)


def _has_unit(text: str) -> bool:
    try:
        parse_number(text, False)
    except ValueError:
        return bool(re.search(r"[^\d\s.,]", text)) or is_missing(text)
    return False


def _halves(stamp: str) -> tuple[str, str]:
    """The date, and what follows it."""
    cut = found.end() if (found := DATE.match(stamp)) else len(stamp)
    return stamp[:cut], stamp[cut:]


def _clock(text: str) -> tuple[float, float]:
    """Seconds after midnight, and seconds ahead of UTC, which is NaN if no zone is stated."""
    seconds, offset, zone = clock_of(text)
    winter = winter_offset({zone})
    return seconds, np.nan if offset is None or (winter is None and not offset) else offset + (
        winter or 0
    )
