"""Failure and repair rates, and their laws, from a log of outages or a table of lifetimes."""

from collections.abc import Mapping, Sequence
from datetime import date, tzinfo
from pathlib import Path
from typing import Literal

from rbd_cli.errors import InputError
from rbd_cli.reading import limits
from rbd_cli.reading.records.lifetimes import Lifetimes, LifetimeTable, read_lifetimes
from rbd_cli.reading.records.outages import OutageLog, read_outages
from rbd_cli.reading.records.table import Records
from rbd_cli.reading.series.zones import zone_named
from rbd_cli.studies.fit import estimators
from rbd_cli.studies.fit.histories import Samples, samples_of
from rbd_cli.studies.fit.results import Fits, Rows, Trend, TypeFit, WeibullFit

__all__ = ["Fits", "fit"]

_SIGNIFICANT = 0.05
_FEWEST_TO_TELL = 10


def fit(
    path: Path | str,
    *,
    from_: str | date | None = None,
    to: str | date | None = None,
    count: Mapping[str, int] | int | None = None,
    time_unit: float | None = None,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, str | Sequence[str]] | None = None,
    without: Mapping[str, str | Sequence[str]] | None = None,
    sheet: str | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    time_zone: str | None = None,
) -> Fits:
    """Fit each type in a log of outages, watched `from_` one time `to` another, or in lifetimes.

    `count` is the number of items of each type, with those that never failed. `time_unit` is the
    hours that a bare time stands for. `columns` gives the heading of each key. `where` keeps the
    rows that have one of some values under each heading, and `without` leaves out such rows.
    """
    zone = _checked(count, time_unit, date_order, time_zone)
    records = Records(path, sheet, columns or {}, where or {}, without or {})
    if records.is_log:
        window = None if from_ is None else str(from_), None if to is None else str(to)
        return _of_log(records, read_outages(records, window, count, time_unit, date_order, zone))
    flags = {"--from": from_, "--to": to, "--count": count}
    for flag, value in (flags | {"--date-order": date_order, "--time-zone": zone}).items():
        if value:
            raise InputError(
                f"{flag} is for a log, and this is a table of lifetimes. Leave it out."
            )
    return _of_lifetimes(records, read_lifetimes(records, time_unit, mapped=bool(columns)))


def _of_lifetimes(records: Records, table: LifetimeTable) -> Fits:
    unit, skipped = table.time_unit, table.zero_length
    fits = tuple(_fitted(name, len(each.time), each, unit) for name, each in table.types.items())
    rows = _rows(records, {"zero_length": skipped, "used": int(records.kept.sum()) - skipped})
    warnings = tuple(map(str, records.remarks))
    return Fits(str(records.sheet.source), "lifetimes", None, None, unit, rows, fits, warnings)


def _of_log(records: Records, log: OutageLog) -> Fits:
    fits, warnings = [], list(map(str, records.remarks))
    for name, fleet in log.types.items():
        samples = samples_of(fleet, log.hours)
        if not samples.exposure > 0:
            raise InputError(
                f"'{name}' is never in service from {' to '.join(log.window)}, so it has no "
                "failure rate. Correct --from and --to, or leave out its rows with --where.",
                records.header,
            )
        fits.append(_fitted(name, fleet.items, samples.lives, 1.0, samples))
        times, ended, _ = samples.repairs
        if ended.any() and times[~ended].sum() > times[ended].sum():
            warnings.append(
                f"most of the MTTR of '{name}' is from outages still open at {log.window[1]}. "
                "If they did end, fill in their ends."
            )
    file, rows = str(records.sheet.source), _rows(records, log.done)
    return Fits(file, "outages", *log.window, 1.0, rows, tuple(fits), tuple(warnings))


def _rows(records: Records, done: Mapping[str, int]) -> Rows:
    read = int((~records.notes).sum())
    return Rows(read, read - int(records.kept.sum()), **done)


def _checked(
    count: Mapping[str, int] | int | None, unit: float | None, order: str | None, zone: str | None
) -> tzinfo | None:
    for each in count.values() if isinstance(count, Mapping) else [] if count is None else [count]:
        if not (isinstance(each, int) and 1 <= each <= 10**12):
            raise InputError(f"--count is {each}. Give a whole number of items, 1 or more.")
    if unit is not None and not (
        isinstance(unit, int | float) and 0 < unit < limits.LONGEST_RECORD
    ):
        raise InputError(f"time_unit is {unit!r}. Give the hours in it, such as 8760 for years.")
    if order not in (None, "dmy", "mdy"):
        raise InputError(f"--date-order is '{order}'. Give dmy or mdy.")
    try:
        return None if zone is None else zone_named(zone)
    except ValueError as error:
        raise InputError(f"--time-zone: {error}") from None


def _fitted(
    name: str, items: int, lives: Lifetimes, time_unit: float, log: Samples | None = None
) -> TypeFit:
    failures = len(log.failures) if log else int(lives.failed.sum())
    exposure = log.exposure if log else lives.exposure
    weibull = estimators.fit_weibull(lives, time_unit)
    lognormal = estimators.fit_lognormal(log.repairs) if log else None
    mttr = estimators.mean_with_bounds(log.repairs, lognormal) if log else None
    trend = estimators.laplace_trend(log.failures, log.watched) if log else None
    low, high = estimators.rate_bounds(failures, exposure)
    mean, shortest, longest = mttr or (None, None, None)
    constant_rate, verdict = _verdict(failures, weibull, trend)
    return TypeFit(
        name=name,
        items=items,
        failures=failures,
        exposure_hours=exposure,
        failure_rate_per_hour=failures / exposure,
        failure_rate_low=low,
        failure_rate_high=high,
        repairs=int(log.repairs.failed.sum()) if log else 0,
        mttr_hours=mean,
        mttr_low=shortest,
        mttr_high=longest,
        weibull=weibull,
        lognormal_repair=lognormal,
        trend=trend,
        constant_rate=constant_rate,
        verdict=verdict,
        _lives=lives,
        _repairs=log.repairs if log else None,
    )


def _verdict(
    failures: int, weibull: WeibullFit | None, trend: Trend | None
) -> tuple[bool | None, str]:
    """Whether a constant rate will do. A trend comes first, as it spoils the fit of a life."""
    if not failures:
        return None, "Nothing failed, so the records give only an upper bound on the rate."
    if trend and trend.p_value < _SIGNIFICANT:
        way, error = ("more", "low") if trend.laplace > 0 else ("less", "high")
        return False, (
            f"A constant rate will not do: failures come {way} often as time goes on, so the "
            f"mean rate is too {error} for the present."
        )
    if weibull and weibull.p_value < _SIGNIFICANT:
        cause = "items wear out" if weibull.shape > 1 else "failures come early, or in clusters"
        return False, f"A constant rate will not do: {cause} (Weibull shape {weibull.shape:.3g})."
    if failures < _FEWEST_TO_TELL:
        return None, "There are too few failures to tell whether the rate is constant."
    if not weibull:
        return None, "No Weibull life fits these records, so whether items wear out is not known."
    signs = "a trend or of wear" if trend else "wear"
    return True, f"A constant rate will do: there is no clear sign of {signs}."
