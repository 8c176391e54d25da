"""Series that are used together, brought onto the times of one of them.

Each sample of that reference takes the other series' value at its midpoint. Where the other has
none, it is repeated only as far as that keeps the time of day and the season; else it is refused.
"""

import math
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.errors import InputError
from rbd_cli.model.load import years_in
from rbd_cli.model.place import Place, Remark
from rbd_cli.model.series import Series, Stamps
from rbd_cli.reading.series.dates import DAY, HOUR, MONTH, day_number, in_year, year_of
from rbd_cli.reading.series.sheet import MOST_SAMPLES


def aligned(
    series: Series, reference: Series, place: Place, *, strict: bool = False
) -> tuple[Series, list[Remark]]:
    """`series` over the time of `reference`, and warnings. `place` is where it is named.

    Unless `strict`, a series on an unknown clock is taken to keep the other's, and one of other
    days is paired by the time of day.
    """
    if series.stamps is None or reference.stamps is None:
        _check_length(series, reference, place)
        dated, undated = (series, reference) if series.stamps else (reference, series)
        said = f"'{undated.file}' has no times, so it was taken to start with '{dated.file}'."
        return _noted(series, [said] if dated.stamps else [], place), []
    doubts = _unknown_clock(series, reference)
    if doubts and strict:
        raise InputError(doubts[0], place)
    own, wanted = _starts(series, reference)
    ends = (own[-1] + series.step * HOUR, wanted[-1] + reference.step * HOUR)
    together = abs(own[0] - wanted[0]) < 30 and abs(ends[0] - ends[1]) < 30
    if together and _same_length(series, reference):
        return _noted(series, doubts, place), []
    step = _common_step(series, reference, place)
    parts = np.arange(round(reference.step / step))
    middles = (wanted[:, None] + (parts + 0.5) * step * HOUR).ravel()
    rows = _rows_at(middles, own, series.step)
    if lacking := step * (rows < 0).sum():
        rows, how = _repeated(series, reference, middles, own, rows, strict)
        spans = f"'{series.file}' runs {_span(series)}, and '{reference.file}' {_span(reference)}"
        if (rows < 0).any():
            raise InputError(
                f"{spans}. Series that are used together are paired by their times, so give "
                "this one for all of the other's time.",
                place,
            )
        doubts += [f"{spans}, so {lacking:g} h were taken from {how}."] if how else []
    indices = np.arange(len(rows))
    if _same_length(series, reference) and (rows == indices * len(own) // len(rows)).all():
        return _noted(series, doubts, place), []
    if series.hours > reference.hours + 24:
        used = f"{reference.hours:g} of the {series.hours:g} h of '{series.file}'"
        series = _noted(series, [f"only {used} are used: those of '{reference.file}'."], place)
    moved = replace(series, values=series.values[rows], follows=indices > 0, step=step)
    return replace(moved, days=None, stamps=None), [Remark(doubt, place) for doubt in doubts]


def net_of(gross: Series, terms: list[tuple[Series, float]], place: Place) -> Series:
    """`gross` less each aligned term times its scale, at the shortest of their steps."""
    finest = min((term for term, _ in terms), key=lambda term: term.step)
    step = min(gross.step, finest.step)

    def spread(series: Series) -> Floats:
        _common_step(series, gross if gross.step == step else finest, place)
        return series.values.repeat(round(series.step / step))

    values = whole = spread(gross)
    for term, scale in terms:
        values = values - scale * spread(term)
    # What is left of equal amounts is rounding noise, and no demand.
    values[abs(values) <= 1e-12 * abs(whole)] = 0.0
    parts = round(gross.step / step)
    days, stamps = gross.days, gross.stamps
    if parts > 1:
        within = np.arange(parts) * step * HOUR
        days = None if days is None or gross.step > 24 else days.repeat(parts)
        if stamps:
            local, steady = (
                (each[:, None] - stamps.ends * gross.step * HOUR + within).ravel()
                for each in stamps[:2]
            )
            stamps = stamps._replace(local=local, steady=steady, ends=False)
    follows = np.arange(len(values)) > 0
    return replace(
        gross,
        values=values,
        follows=follows,
        step=step,
        days=days,
        stamps=stamps,
        minus=tuple(terms),
    )


def _stamps(series: Series) -> Stamps:
    assert series.stamps
    return series.stamps


def _noted(series: Series, notes: list[str], place: Place) -> Series:
    return replace(series, notes=(*series.notes, *(Remark(note, place) for note in notes)))


def _same_length(one: Series, other: Series) -> bool:
    return math.isclose(one.hours, other.hours, rel_tol=1e-9)


def _check_length(series: Series, reference: Series, place: Place) -> None:
    if not _same_length(series, reference):
        raise InputError(
            f"this series lasts {series.hours:.10g} h, but '{reference.file}' lasts "
            f"{reference.hours:.10g} h. Series that are used together must cover the same time.",
            place,
        )


def _common_step(one: Series, other: Series, place: Place) -> float:
    short, long = sorted((one.step, other.step))
    if not math.isclose(long / short, round(long / short)) or other.hours / short > MOST_SAMPLES:
        raise InputError(
            f"'{one.file}' has a step of {one.step:g} h, and '{other.file}' one of "
            f"{other.step:g} h. Resample them to one step.",
            place,
        )
    return short


def _unknown_clock(one: Series, other: Series) -> list[str]:
    zoned, plain = (one, other) if _stamps(one).zoned else (other, one)
    if not _stamps(zoned).zoned or _stamps(plain).zoned or _stamps(plain).repeats == "day":
        return []
    if max(one.step, other.step) >= 24:
        return []
    return [
        f"the times of '{zoned.file}' have a zone, but those of '{plain.file}' have none, and may "
        "be on another clock. Give it a time_zone, such as Europe/Berlin or UTC."
    ]


def _starts(series: Series, reference: Series) -> tuple[Floats, Floats]:
    """When the samples of each begin, on one steady clock."""
    own, other = _stamps(series), _stamps(reference)
    # 01:00 to 24:00 and 01:00 to 00:00 are two ways to write the same hours.
    alike = (
        own.local[0] % DAY == other.local[0] % DAY == series.step * HOUR == reference.step * HOUR
    )
    early, wanted = (
        stamps.steady - (stamps.ends or (alike and (own.ends or other.ends))) * each.step * HOUR
        for stamps, each in ((own, series), (other, reference))
    )
    if own.zoned and other.zoned:
        return early, wanted
    # The two clocks are taken to agree when the later series begins.
    begins = max(own.local[0], other.local[0])
    ahead = [
        (each.local - each.steady)[np.searchsorted(each.local, begins) % len(each.local)]
        for each in (own, other)
    ]
    return early + ahead[0], wanted + ahead[1]


def _rows_at(times: Floats, starts: Floats, step: float) -> Ints:
    """The sample that holds at each time, or −1."""
    rows = np.searchsorted(starts, times, side="right") - 1
    longest = 31 * DAY if step * HOUR == MONTH else step * HOUR + (HOUR if step >= 24 else 0)
    return np.where(times - starts[rows] <= longest, rows, -1)


def _repeated(
    series: Series, reference: Series, middles: Floats, own: Floats, rows: Ints, strict: bool
) -> tuple[Ints, str]:
    """The rows, with those that lack taken from elsewhere; and from where, unless expected."""
    repeats = {_stamps(series).repeats, _stamps(reference).repeats}
    length = series.hours * HOUR
    yearly = years_in(series) == 1 or "year" in repeats
    if yearly and "day" not in repeats:
        # A 29 February that the series lacks is the day before.
        leap_day = in_year(middles, 1972) // DAY == day_number(1972, 2, 29)
        for times in (middles - DAY * leap_day * (series.hours < 8784), middles - DAY * leap_day):
            for year in range(year_of(own[0]), year_of(own[-1] + series.step * HOUR) + 1):
                found = _rows_at(in_year(times, year), own, series.step)
                rows = np.where(rows < 0, found, rows)
        if (rows >= 0).all():
            return rows, "" if "year" in repeats else "the same dates in another year"
    if not _same_length(series, reference):
        return rows, ""
    shift = middles[0] - min(series.step, reference.step) * HOUR / 2 - own[0]
    by_day = "day" in repeats or (abs(shift) >= length and not strict)
    if by_day:
        middles = middles - shift + (shift + DAY / 2) % DAY - DAY / 2
    elif abs(shift) > DAY or abs(shift) >= length:
        return rows, ""
    if length % DAY < 1:
        middles = own[0] + (middles - own[0]) % length
    how = "the same times on other days" if by_day else "its other end, as if it repeated"
    return _rows_at(middles, own, series.step), "" if "day" in repeats else how


def _span(series: Series) -> str:
    stamps = _stamps(series)
    if stamps.repeats == "day":
        return f"for {series.hours:g} h from {_written(stamps.local[0])[-5:]}"
    first, last = (stamps.steady if stamps.zoned else stamps.local)[[0, -1]]
    cut = 5 * bool(stamps.repeats)
    return f"from {_written(first)[cut:]} to {_written(last)[cut:]}{' UTC' * stamps.zoned}"


def _written(seconds: float) -> str:
    time = datetime(1970, 1, 1) + timedelta(seconds=min(max(seconds, -6e10), 2e11))
    return f"{time:%Y-%m-%d %H:%M}"
