"""A table of lifetimes, which may be right-censored and left-truncated."""

import re
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.errors import InputError, LimitError
from rbd_cli.model.place import Remark
from rbd_cli.reading.numbers import quoted
from rbd_cli.reading.records.table import Records
from rbd_cli.reading.series.sheet import MOST_SAMPLES
from rbd_cli.reading.tables.lookup import comparable

_YES = {1.0, "true", "yes", "y", "t", "wahr", "ja", "vrai", "oui"}
_NO = {0.0, "false", "no", "n", "falsch", "nein", "faux", "non"}
_FAILED = {"f", "fail", "failed", "failure"}
_CENSORED = {"s", "c", "censored", "suspended", "suspension", "running", "in service", "survived"}
# To pass over a column under one of these words would bias the fit.
_CLUES = {
    "event": r"censor|status|state|fail|susp|event|observed|dead|outcome",
    "entry": r"entry|trunc",
    "count": r"^(?:n|freq|frequency|weight|number|(?:number|no\.?) (?:of|in) .*)$",
}


class Lifetimes(NamedTuple):
    """Each was watched from the age `entry` to the age `time`, in hours, and `failed` or not."""

    time: Floats
    failed: Flags
    entry: Floats

    def only(self, rows: Flags | Ints) -> "Lifetimes":
        return Lifetimes(self.time[rows], self.failed[rows], self.entry[rows])

    @property
    def exposure(self) -> float:
        return float((self.time - self.entry).sum())


class LifetimeTable(NamedTuple):
    """`time_unit` is the hours in the table's unit. `zero_length` counts the rows skipped."""

    types: dict[str, Lifetimes]
    time_unit: float
    zero_length: int


def read_lifetimes(records: Records, time_unit: float | None, *, mapped: bool) -> LifetimeTable:
    records.refuse_empty()
    _check_passed_over(records, mapped=mapped)
    unit = records.unit_of("time", time_unit)
    time = records.hours("time", unit)
    records.refuse(np.isnan(time), "time", "this row has no time. Fill it in, or delete the row.")
    entry = np.zeros(len(time))
    if "entry" in records.positions:
        entry = np.nan_to_num(
            records.hours("entry", records.unit_of("entry", time_unit) or unit or 1)
        )
        records.refuse(
            entry > time,
            "time",
            "the time {} is before this row's entry. Both are ages, counted from new.",
        )
    lives = Lifetimes(time, _failed(records), entry)
    empty = records.kept & (time == entry)
    records.warn(
        empty & lives.failed, "time", "this failure has no time in service, and was skipped."
    )
    names, types = records.labels("type")
    rows = np.repeat(np.arange(len(time)), _counts(records) * (records.kept & ~empty))
    if not len(rows):
        raise InputError("no row has any time in service. Check the times.", records.header)
    by_type = {
        names[each]: lives.only(rows[types[rows] == each]) for each in np.unique(types[rows])
    }
    return LifetimeTable(by_type, unit or 1.0, int(empty.sum()))


def _check_passed_over(records: Records, *, mapped: bool) -> None:
    """Refuse a column that looks like a missing key; or warn, if others were `mapped` by name."""
    given = {"event" if key == "censored" else key for key in records.positions}
    for position in records.others():
        column = records.sheet.columns[position]
        keys = {key for key, clue in _CLUES.items() if re.search(clue, column.name, re.IGNORECASE)}
        words = {text.casefold() for text in records.sheet.some(position)}
        if words & _CENSORED and words <= _FAILED | _CENSORED:
            keys.add("event")
        for key in sorted(keys - given):
            doubt = (
                f"the column {quoted(column.heading)} may give the {key}. If it does, add "
                f"--columns '{key}={column.heading}'"
            )
            if not mapped:
                raise InputError(f"{doubt}; to pass over it, name the others there.", column.place)
            records.remarks.append(Remark(f"{doubt}. It was passed over.", column.place))


def _failed(records: Records) -> Flags:
    key = next((key for key in ("event", "censored") if key in records.positions), None)
    if key is None:
        return np.ones(len(records.kept), bool)
    failed, censored = (_YES, _NO) if key == "event" else (_NO, _YES)
    meanings = dict.fromkeys(failed | _FAILED, 1) | dict.fromkeys(censored | _CENSORED, 0)
    texts = records.texts(key)
    words = {text: comparable(text, None) for text in set(texts)}
    if "t" in words.values():
        meanings["f"] = int(key != "event")
    known = {text: meanings.get(word, -1) for text, word in words.items()}
    codes = np.fromiter(map(known.__getitem__, texts), np.int8, len(texts))
    one, zero = ("a failure", "an item that still worked")[:: 1 if key == "event" else -1]
    records.refuse(codes < 0, key, f"{key} is {{}}. Write 1 for {one}, and 0 for {zero}.")
    flags: Flags = codes == 1
    return flags


def _counts(records: Records) -> Ints:
    """How many items each row stands for."""
    if "count" not in records.positions:
        return np.ones(len(records.kept), np.intp)
    read = [comparable(text, records.decimal_comma) for text in records.texts("count")]
    counts = np.array([-1.0 if isinstance(count, str) else count for count in read])
    records.refuse((counts < 0) | (counts % 1 > 0), "count", "count is {}. Give a whole number.")
    counts[~records.kept] = 0
    if counts.sum() > MOST_SAMPLES:
        raise LimitError(
            f"these counts add up to more than the limit of {MOST_SAMPLES:,} items. "
            "Fit a part of them at a time, with --where.",
            records.column("count").place,
        )
    return counts.astype(np.intp)
