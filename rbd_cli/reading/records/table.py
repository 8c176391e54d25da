"""A table of records: which column holds what, and which rows are wanted."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.errors import InputError, did_you_mean, did_you_mean_key, words_of
from rbd_cli.model.names import normal_name
from rbd_cli.model.place import Place, Remark
from rbd_cli.reading import limits
from rbd_cli.reading.numbers import quoted, split_number
from rbd_cli.reading.quantities import hours_in, parse_time
from rbd_cli.reading.series.dates import is_date
from rbd_cli.reading.series.sheet import sheet_of_table
from rbd_cli.reading.tables import read_text_or_sheet
from rbd_cli.reading.tables.cells import (
    POINT_OR_THOUSANDS,
    decimal_comma_in,
    is_datum,
    is_missing,
    is_number,
    point_in_doubt,
)
from rbd_cli.reading.tables.header import Column
from rbd_cli.reading.tables.lookup import comparable, find_column, listing

LOG_KEYS = ("item", "start", "end", "duration", "type")
LIFETIME_KEYS = ("time", "event", "censored", "entry", "count", "type")
ALL = "all"
"""The name of the one type of a table that names none."""

Filters = Mapping[str, str | Sequence[str]]

_KEYS = dict.fromkeys((*LOG_KEYS, *LIFETIME_KEYS))
_SYNONYMS = {
    **dict.fromkeys(("asset", "tag", "equipment", "component", "unit"), "item"),
    **dict.fromkeys(("begin", "started"), "start"),
    **dict.fromkeys(("finish", "ended"), "end"),
    **dict.fromkeys(("lifetime", "life"), "time"),
    **dict.fromkeys(("quantity", "qty"), "count"),
    **{f"{thing} type": "type" for thing in ("item", "asset", "equipment", "component", "unit")},
}
_OF_A_STAMP = frozenset(("date", "time", "timestamp", "datetime", "at", "outage", "utc"))
_STOPWATCH = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


class Records:
    """`positions` has the column of each key that is given; two, for a date and its time of day.

    `kept` marks the rows that the filters keep, and `notes` those that are only a line of text.
    """

    def __init__(
        self,
        path: Path | str,
        sheet: str | None,
        columns: Mapping[str, str],
        where: Filters,
        without: Filters,
    ) -> None:
        self.sheet = sheet_of_table(read_text_or_sheet(path, None, sheet))
        self.header = self.sheet.columns[0].place
        self.remarks: list[Remark] = []
        self.positions = self._positions(columns)
        self._check_dated()
        self.notes = self._notes()
        self.kept = ~self.notes
        for filters, wanted in ((where, True), (without, False)):
            for heading, values in filters.items():
                self.kept &= self._holding(heading, values) == wanted

    @property
    def is_log(self) -> bool:
        return "start" in self.positions

    def column(self, key: str) -> Column:
        return self.sheet.columns[self.positions[key][0]]

    def texts(self, key: str) -> list[str]:
        first, *rest = map(self.sheet.texts, self.positions[key])
        return (
            [" ".join(pair).strip() for pair in zip(first, *rest, strict=True)] if rest else first
        )

    def place(self, row: int | np.integer, key: str) -> Place:
        return self.sheet.place(int(row), self.positions[key][0])

    def refuse(self, rows: Flags, key: str, fault: str) -> None:
        """Refuse the first of these rows that is kept. In `fault`, {} stands for its cell."""
        for row in np.flatnonzero(rows & self.kept)[:1]:
            cell = quoted(self.texts(key)[row])
            raise InputError(fault.replace("{}", cell), self.place(row, key))

    def warn(self, rows: Flags, key: str, message: str) -> None:
        if count := int(rows.sum()):
            more = f" This is the first of {count:,} such rows." if count > 1 else ""
            self.remarks.append(Remark(message + more, self.place(rows.argmax(), key)))

    def labels(self, key: str) -> tuple[list[str], Ints]:
        """The distinct names in a column, whatever their case, and that of each row."""
        if key not in self.positions:
            return [ALL], np.zeros(len(self.kept), np.intp)
        texts = self.texts(key)
        names: dict[str, tuple[int, str]] = {}
        numbers = {}
        for text in dict.fromkeys(texts):
            name = " ".join(normal_name(text).split())
            numbers[text] = names.setdefault(name.casefold(), (len(names), name))[0]
        which = np.fromiter(map(numbers.__getitem__, texts), np.intp, len(texts))
        if "" in names:
            self.refuse(which == names[""][0], key, f"this row has no {key}. Fill it in.")
        return [name for _, name in names.values()], which

    def unit_of(self, key: str, time_unit: float | None) -> float | None:
        """The hours that a bare number in a column stands for, by its heading or `time_unit`."""
        column = self.column(key)
        last = words_of(column.name)[-1]
        stated = column.unit or (last if hours_in(last) else "")
        if not stated or re.fullmatch(r"(?i)hh?:mm(?::ss)?", stated):
            return time_unit
        hours = hours_in(stated)
        if not hours and not time_unit:
            raise InputError(
                f"{quoted(stated)} is not a unit of time. Correct it, or give --time-unit.",
                column.place,
            )
        if hours and time_unit and hours != time_unit:
            raise InputError(
                f"this column is in {stated} by its heading, which --time-unit contradicts. "
                "Leave out the flag, or correct the heading.",
                column.place,
            )
        return hours or time_unit

    def hours(self, key: str, unit: float | None) -> Floats:
        """A column of times, NaN where a cell is blank. Bare numbers count `unit` hours."""
        texts = self.texts(key)
        hours = self._plain_numbers(texts)
        if hours is not None:
            hours *= unit or 1.0
        else:
            known = {text: self._hours_in(text, unit or 1.0) for text in set(texts)}
            faults = np.array([isinstance(known[text], str) for text in texts], bool)
            for row in np.flatnonzero(faults & self.kept)[:1]:
                raise InputError(f"{key}: {known[texts[row]]}", self.place(row, key))
            hours = np.array([np.nan if isinstance(known[t], str) else known[t] for t in texts])
        self.refuse(hours < 0, key, f"{key}: {{}} is negative. It must be 0 or more.")
        extreme = (hours > limits.LONGEST_RECORD) | ((hours > 0) & (hours < limits.SMALLEST))
        self.refuse(extreme, key, f"{key}: {{}} is too extreme to be a time. Correct it.")
        if unit is None and any(
            is_number(text) for text in self.sheet.some(self.positions[key][0])
        ):
            message = f"{key} has no unit, and was read in hours. Give --time-unit to settle this."
            self.remarks.append(Remark(message, self.column(key).place))
        return hours

    def _plain_numbers(self, texts: list[str]) -> Floats | None:
        """The whole column at once, if every cell is a number as Python writes it."""
        if self.sheet.layout.delimiter != "," and self.decimal_comma is not False:
            return None
        if re.search(r"[^-+0-9.eE]", "".join(texts)):
            return None
        try:
            return np.fromiter(map(float, texts), float, len(texts))
        except ValueError:
            return None

    def _hours_in(self, text: str, unit: float) -> float | str:
        """The hours in a cell, or what is wrong with it."""
        if is_missing(text):
            return np.nan
        if watch := _STOPWATCH.fullmatch(text):
            days, hours, minutes, seconds = map(float, watch.groups("0"))
            return 24 * days + hours + minutes / 60 + seconds / 3600
        in_doubt = self.decimal_comma is None and self.sheet.layout.delimiter == ";"
        if in_doubt and POINT_OR_THOUSANDS.fullmatch(text):
            return point_in_doubt(text)
        try:
            return parse_time(" ".join(split_number(text, self.decimal_comma)).strip(), unit)
        except ValueError as error:
            return str(error)

    @cached_property
    def decimal_comma(self) -> bool | None:
        keys = [key for key in self.positions if key not in ("item", "type")]
        return decimal_comma_in(text for key in keys for text in set(self.texts(key)))

    def others(self) -> list[int]:
        """The positions of the columns that give no key."""
        used = {position for each in self.positions.values() for position in each}
        return [i for i in range(len(self.sheet.columns)) if i not in used]

    def _find(self, heading: str) -> int:
        return find_column(self.sheet.source, self.sheet.columns, heading.strip(), self.header)

    def _positions(self, mapped: Mapping[str, str]) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for key, heading in mapped.items():
            if key not in _KEYS:
                fix = did_you_mean_key(key, _KEYS) or f" The keys are: {', '.join(_KEYS)}."
                raise InputError(f"--columns: {quoted(key)} is not a key of a record.{fix}")
            whole = key not in ("start", "end") or any(
                column.is_called(heading) for column in self.sheet.columns
            )
            found[key] = list(map(self._find, [heading] if whole else heading.split("+", 1)))
        headed = self._headed({position for each in found.values() for position in each})
        if mapped and "type" in headed and "type" not in found:
            message = "this column was passed over. To fit each type, name it in --columns too."
            self.remarks.append(Remark(message, self.sheet.columns[headed.pop("type")[0]].place))
        is_log = "start" in found or ("start" in headed and "time" not in found)
        keys = LOG_KEYS if is_log else LIFETIME_KEYS
        for key in found.keys() - {*keys, "item"}:
            kind = "a log of outages" if is_log else "a table of lifetimes"
            raise InputError(f"--columns: {kind} has no {key}. Its keys are: {', '.join(keys)}.")
        for one, other in (("end", "duration"), ("event", "censored")):
            if one in found and other in found:
                raise InputError(f"--columns names both {one} and {other}. Keep one.")
            if one in found or other in found or one in headed:
                headed.pop(one if other in found else other, None)
        found = {key: each for key, each in (headed | found).items() if key in keys}
        self._check_complete(found)
        return found

    def _headed(self, taken: set[int]) -> dict[str, list[int]]:
        """The columns whose headings are keys, or else the usual other words for them."""
        exact: dict[str, list[int]] = {}
        alike: dict[str, list[int]] = {}
        for position, column in enumerate(self.sheet.columns):
            words = [word.casefold() for word in words_of(column.name)]
            words = words[:-1] if words[1:] and hours_in(words[-1]) else words
            core = " ".join(word for word in words if word not in _OF_A_STAMP)
            name = core if _SYNONYMS.get(core, core) in ("start", "end") else " ".join(words)
            # "Unit" may also head the unit of a duration.
            if name == "unit" and all(map(hours_in, self.sheet.some(position) or ["?"])):
                continue
            if position not in taken and (name in _KEYS or name in _SYNONYMS):
                (exact if name in _KEYS else alike).setdefault(
                    _SYNONYMS.get(name, name), []
                ).append(position)
        return alike | exact

    def _check_complete(self, found: dict[str, list[int]]) -> None:
        columns = self.sheet.columns
        if not ("time" in found or ("start" in found and found.keys() & {"end", "duration"})):
            raise InputError(
                "a log of outages needs the columns start and end, and a table of lifetimes the "
                f"column time. This has: {listing([c.heading for c in columns if c.heading], 40)}. "
                "Say which is which, as in --columns 'item=Asset,start=Tripped,end=Restored'.",
                self.header,
            )
        for key, positions in found.items():
            clocks = [at for at in positions if all(map(_is_time_of_day, self.sheet.some(at)))]
            if key in ("start", "end") and len(positions) == 2 and clocks:
                positions.sort(key=clocks.__contains__)
            elif positions[1:]:
                raise InputError(
                    f"'{columns[positions[0]].heading}' and '{columns[positions[1]].heading}' may "
                    f"each be the {key}. Name one, as in "
                    f"--columns '{key}={columns[positions[0]].heading}'.",
                    columns[positions[1]].place,
                )

    def _check_dated(self) -> None:
        """Times of day beside a column of dates would be read as the times of one stopwatch."""
        starts = self.positions.get("start", [])
        texts = self.sheet.some(starts[0]) if len(starts) == 1 else []
        if not (texts and all(":" in text and _is_time_of_day(text) for text in texts)):
            return
        for position in self.others():
            if any(map(is_date, self.sheet.some(position))):
                day = self.sheet.columns[position].heading
                keys = [key for key in ("start", "end") if key in self.positions]
                fix = ",".join(f"{key}={day}+{self.column(key).heading}" for key in keys)
                raise InputError(
                    f"these are times of day, without dates. Add --columns '{fix}'.",
                    self.column("start").place,
                )

    def _notes(self) -> Flags:
        """Blank rows, totals, and words that stand alone below the last record."""
        sheet, width = self.sheet, len(self.sheet.columns)
        notes = np.zeros(len(sheet.lines), bool)
        for row in reversed(range(len(notes))):
            cells = [*filter(None, map(str.strip, sheet.cells[row * width : (row + 1) * width]))]
            total = cells and cells[0].casefold().rstrip(":") in ("total", "totals", "sum")
            if not total and (cells[1:] or (cells and is_datum(cells[0]))):
                break
            notes[row] = True
        if notes.any():
            message = "this line is no record, so it and those below it were passed over."
            self.remarks.append(
                Remark(message, Place(sheet.source, sheet.lines[int(notes.argmax())]))
            )
        return notes

    def _holding(self, heading: str, values: str | Sequence[str]) -> Flags:
        """The rows with one of these values. A text that no cell has may list several."""
        position = self._find(heading)
        texts = self.sheet.texts(position)
        held = {text: comparable(text, self.decimal_comma) for text in set(texts)}
        present, wanted = set(held.values()), set()
        for given in map(str, values if isinstance(values, list | tuple | set) else [values]):
            for text in [given] if comparable(given, None) in present else given.split(","):
                wanted.add(value := comparable(text.strip(), None))
                if value not in present and texts:
                    known = sorted(held)[:1000]
                    fix = did_you_mean(text, known) or f" It has: {listing(known, 12)}."
                    message = f"no row has {quoted(text.strip())} in this column.{fix}"
                    self.remarks.append(Remark(message, self.sheet.columns[position].place))
        return np.array([held[text] in wanted for text in texts], bool)

    def refuse_empty(self, fix: str = "") -> None:
        if self.kept.any():
            return
        if self.notes.all():
            raise InputError(f"this table has no records. Add a row for each.{fix}", self.header)
        error = Remark(
            f"--where keeps no row of '{self.sheet.source}'. Change it.{fix}", self.header
        )
        raise InputError.of([*(r for r in self.remarks if r.message.startswith("no row")), error])


def _is_time_of_day(text: str) -> bool:
    return is_missing(text) or bool(re.match(r"\d\d?:\d\d|\d{3,4}$", text))
