"""A log of outages, cleaned by stated rules and cut to the window that it covers."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import tzinfo
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Flags
from rbd_cli.errors import InputError, did_you_mean
from rbd_cli.model.names import normal_name
from rbd_cli.model.place import Remark
from rbd_cli.reading.numbers import quoted
from rbd_cli.reading.records.instants import Instants
from rbd_cli.reading.records.table import ALL, Records
from rbd_cli.reading.series.dates import HOUR
from rbd_cli.reading.tables.lookup import listing

_PLANNED = re.compile(r"(?i)(?:pre-?)?(?:planned|scheduled|preventive)\b")


class Outage(NamedTuple):
    """Hours from the window's start, so one that began before it starts below 0.

    `end` is infinite if it is still open, and None if it ended at a time that is not known.
    """

    start: float
    end: float | None


class Fleet(NamedTuple):
    """The items of one type: how many, and the outages, in order, of each that is in the log."""

    items: int
    histories: list[list[Outage]]


class OutageLog(NamedTuple):
    """`done` counts the rows by what was done with them."""

    types: dict[str, Fleet]
    hours: float
    window: tuple[str, str]
    done: Counter[str]


def read_outages(
    records: Records,
    window: tuple[str | None, str | None],
    counts: Mapping[str, int] | int | None,
    time_unit: float | None,
    date_order: str | None,
    zone: tzinfo | None,
) -> OutageLog:
    if not counts and not records.notes.all():
        records.refuse_empty(" If nothing failed, give --count for an upper bound.")
    times = Instants(records, [text for text in window if text], time_unit, date_order, zone)
    _check_rows(records, times)
    (type_names, types), (item_names, items) = records.labels("type"), records.labels("item")
    opening, closing = _window(records, times, window, np.isin(items, items[records.kept]))
    rows: dict[tuple[int, int], list[tuple[float, float, int]]] = {}
    starts, ends = ((each - opening) / HOUR for each in (times.start, times.end))
    for row in np.flatnonzero(records.kept).tolist():
        own = rows.setdefault((int(types[row]), int(items[row])), [])
        if not np.isnan(starts[row]):
            own.append(
                (float(starts[row]), np.inf if np.isnan(ends[row]) else float(ends[row]), row)
            )
    hours = (closing - opening) / HOUR
    cleaner = _Cleaner(hours, len(starts), by_day=times.by_day, closed=window[1] is None)
    histories: dict[str, list[list[Outage]]] = {}
    for (type_, _), own in rows.items():
        histories.setdefault(type_names[type_], []).append(cleaner.outages(own))
    cleaner.done["without_times"] = int((records.kept & np.isnan(starts)).sum())
    cleaner.warn(records)
    fleets = _fleets(records, histories, counts)
    if not isinstance(counts, int):
        counted = {_spelled(name).casefold() for name in counts or ()}
        uncounted = [type_ for type_, _ in rows if type_names[type_].casefold() not in counted]
        absent = set(items[np.isin(types, uncounted) & ~records.notes].tolist())
        _warn_of_absent(records, [item_names[i] for i in sorted(absent - {i for _, i in rows})])
    _warn_of_mixtures(records, [item_names[item] for _, item in rows])
    shown = times.shown(opening), times.shown(closing)
    return OutageLog(fleets, hours, shown, cleaner.done)


def _check_rows(records: Records, times: Instants) -> None:
    no_start = np.isnan(times.start) & ~np.isnan(times.end)
    records.refuse(no_start, "start", "this outage has no start. Fill it in, or delete the row.")
    if "end" in records.positions:
        records.refuse(
            times.end < times.start,
            "end",
            "this outage ends before it starts. Correct its start or its end, {}.",
        )


def _window(
    records: Records, times: Instants, given: tuple[str | None, str | None], own: Flags
) -> tuple[float, float]:
    """An end that is not given is the first or the last time in the rows of the items kept."""
    known = np.concatenate([times.start[own], times.end[own]])
    known = known[~np.isnan(known)]
    flags = dict(zip(("--from", "--to"), given, strict=True))
    missing = " and ".join(flag for flag, text in flags.items() if not text)
    if missing and not len(known):
        raise InputError(
            f"no outage shows what time this log covers. Give {missing}.", records.header
        )
    opening, closing = (
        times.of_flag(flag, text) if text else float(extreme(known))
        for (flag, text), extreme in zip(flags.items(), (np.min, np.max), strict=True)
    )
    span = f"from {times.shown(opening)} to {times.shown(closing)}"
    if closing <= opening and not missing:
        raise InputError(f"the window {span} ends before it starts. Correct --from or --to.")
    # An open row says nothing of a window that lies beyond all the times in the log.
    last = np.fmax.reduce(np.fmax(times.start, times.end), initial=-np.inf)
    ends = np.where(np.isnan(times.end), last, times.end)
    within = (times.start < closing) & (ends >= opening)
    if np.isfinite(last) and not (within.any() and closing > opening):
        first = int(np.nanargmin(times.start)) if not np.isnan(times.start).all() else 0
        raise InputError(
            f"the window {span} holds no row. The log runs from "
            f"{times.shown(np.fmin(times.start[first], last))} to {times.shown(last)}; "
            "correct --from and --to.",
            records.place(first, "start"),
        )
    if missing:
        message = (
            f"the log is taken to run {span}. If it covers more, the rates are too high: "
            f"give {missing}."
        )
        records.remarks.append(Remark(message))
    return opening, closing


class _Cleaner:
    """Makes one item's rows into outages that do not overlap, and counts what it does.

    A `closed` window includes its last instant.
    """

    def __init__(self, hours: float, rows: int, *, by_day: bool, closed: bool) -> None:
        self.done: Counter[str] = Counter()
        self._last = np.nextafter(hours, np.inf) if closed else hours
        self._by_day = by_day
        self._unclosed, self._same_day, self._open_again = np.zeros((3, rows), bool)

    def outages(self, rows: list[tuple[float, float, int]]) -> list[Outage]:
        merged: list[Outage] = []
        for outage in self._usable(sorted(rows)):
            reach = merged[-1].end if merged else None
            if reach is not None and outage.start <= reach:
                self.done["merged"] += 1
                merged[-1] = Outage(merged[-1].start, max(reach, outage.end or reach))
            else:
                merged.append(outage)
        self.done["used"] += len(merged)
        self.done["began_before"] += sum(each.start < 0 for each in merged)
        self.done["still_open"] += sum((each.end or 0) > self._last for each in merged)
        self.done["end_unknown"] += sum(each.end is None for each in merged)
        return merged

    def _usable(self, rows: list[tuple[float, float, int]]) -> Iterator[Outage]:
        latest = max((start for start, end, _ in rows if end < np.inf), default=-np.inf)
        before, still_open = (np.nan, np.nan), False
        for start, end, row in rows:
            unclosed = end == np.inf and start < latest
            if start >= self._last or (start < 0 and (end <= 0 or unclosed)):
                self.done["outside_window"] += 1
            elif start == end and not self._by_day:
                self.done["zero_length"] += 1
            # A log that is exported twice may have an outage both open and closed.
            elif start == before[0] and end in (before[1], np.inf):
                self.done["repeated"] += 1
            else:
                before = start, end
                self._unclosed[row], self._same_day[row] = unclosed, start == end
                self._open_again[row] = still_open
                still_open |= end == np.inf and not unclosed
                yield Outage(start, None if unclosed else end)

    def warn(self, records: Records) -> None:
        records.warn(
            self._unclosed,
            "start",
            "this outage has no end, yet the item has a later one that does. It counts as a "
            "failure, but gives no repair time, and takes no time out of service.",
        )
        records.warn(
            self._open_again,
            "start",
            "the item's outage before this one has no end, so both count as one failure. If it "
            "did end, fill in its end.",
        )
        records.warn(
            self._same_day,
            "start",
            "the log has no times of day, so this row counts as a failure that was repaired within "
            "the day. Repair times are known only to a day.",
        )


def _fleets(
    records: Records,
    histories: dict[str, list[list[Outage]]],
    given: Mapping[str, int] | int | None,
) -> dict[str, Fleet]:
    counts = {name: len(each) for name, each in histories.items()}
    if isinstance(given, int):
        if len(counts) > 1:
            raise InputError(
                f"--count must say which type it is of, as in --count '{min(counts)}={given}'."
            )
        given = {min(counts, default=ALL): given}
    for typed, count in (given or {}).items():
        name = _type_named(records, typed, histories)
        if count < counts.get(name, 1):
            raise InputError(
                f"--count gives {count:,} of {quoted(name)}, but the log names "
                f"{counts.get(name, 0):,}. Count every item, whether it failed or not."
            )
        if count > 1 and histories.get(name) and "item" not in records.positions:
            raise InputError(
                "this log does not say which item each outage is of, so overlaps cannot be told "
                "from repeats. Add a column headed item, or name it with --columns.",
                records.header,
            )
        counts[name] = count
    if not given and not (counts and "item" in records.positions):
        fix = "Say so with --count 1, or name the column of items, as in --columns item=Asset."
        message = (
            f"no items are named, so the log is taken to be that of one. {fix}"
            if counts
            else "this log has no outages, and is taken to be that of one item. Give --count."
        )
        records.remarks.append(Remark(message, records.header))
    return {name: Fleet(n, histories.get(name, [])) for name, n in (counts or {ALL: 1}).items()}


def _spelled(typed: str) -> str:
    return " ".join(normal_name(typed).split())


def _type_named(records: Records, typed: str, histories: Mapping[str, object]) -> str:
    name = _spelled(typed)
    found = next((each for each in histories if each.casefold() == name.casefold()), None)
    if found is None and histories:
        if "type" not in records.positions:
            raise InputError(
                f"--count names {quoted(name)}, but this log has no types. Give the number alone."
            )
        if hint := did_you_mean(name, histories, 0.75):
            message = f"--count names {quoted(name)}, which has no outage in the log.{hint}"
            records.remarks.append(Remark(message))
    return found or name


def _warn_of_absent(records: Records, names: list[str]) -> None:
    if names := [name for name in names if name]:
        message = (
            f"not counted, as --where leaves out all their rows: {listing(names, 6)}. If they "
            "were in service, the rates are too high: give --count."
        )
        records.remarks.append(Remark(message))


def _warn_of_mixtures(records: Records, items: list[str]) -> None:
    """Of what suggests that the rows kept are not all failures, of the types given."""
    shared = [name for name, count in Counter(items).items() if count > 1]
    if shared and "item" in records.positions:
        message = (
            f"under several types, and so taken as an item of each: {listing(shared, 6)}. "
            "This column must give the type of the item, not that of the outage."
        )
        records.remarks.append(Remark(message, records.column("type").place))
    for position in records.others():
        texts = records.sheet.texts(position)
        planned = {text for text in set(texts) if len(text) < 40 and _PLANNED.match(text)}
        rows = np.flatnonzero(np.array([text in planned for text in texts], bool) & records.kept)
        if 0 < len(rows) < records.kept.sum() and not _PLANNED.match(
            heading := records.sheet.columns[position].heading
        ):
            message = (
                "this looks like a planned stop, and counts as a failure. To leave it out, add "
                f"--where '{heading}!={texts[rows[0]]}'."
            )
            records.remarks.append(Remark(message, records.sheet.place(rows[0], position)))
