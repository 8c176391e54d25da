"""The result of `rbd fit` as a document."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.output.document import Column, Document, Note, Section, Table, plain, words
from rbd_cli.output.fit_library import library_of
from rbd_cli.output.numbers import UNDEFINED, brief, counted, number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rbd_cli.studies.fit.results import Fits, TypeFit

_DONE = {
    "filtered_out": "left out by --where",
    "without_times": "without times, naming an item that did not fail",
    "outside_window": "outside the window",
    "zero_length": "of zero length, skipped",
    "repeated": "repeated, skipped",
    "merged": "merged with an outage of the same item",
}
_AMONG_USED = {
    "began_before": "began before the window (time out of service, but no failure)",
    "still_open": "still open at its end (a failure, and a censored repair)",
    "end_unknown": "with no known end (a failure only)",
}
_NESTED = {
    "weibull": ("shape", "shape_low", "shape_high", "scale_hours", "log_likelihood", "p_value"),
    "lognormal_repair": ("mean_hours", "median_hours", "sigma", "log_likelihood"),
    "trend": ("laplace", "p_value"),
}


def present(result: Fits) -> Document:
    data = plain(result)
    is_log = result.records == "outages"
    rows = [_flat(row) for row in data["fits"]]
    shown = [_for_people(each) for each in result.fits]
    whole = Table("fits", "Fits", [_column(key) for key in rows[0]], rows)
    view: list[Section] = [
        Note(_rows_sentence(result), ""),
        _rates(shown, is_log=is_log),
        *([_laws(shown, is_log=is_log)] if any(map(_has_law, result.fits)) else []),
        *(Note(f"{each.name}: {each.verdict}", "") for each in result.fits),
    ]

    def chart() -> Figure:
        from rbd_cli.output.fit_charts import survival_chart

        return survival_chart(result)

    subject = f"outages from {result.from_} to {result.to}" if is_log else "lifetimes"
    title = f"{result.file}: {subject}"
    return Document(
        title=title,
        data=data | {"library": library_of(result, [title, _rows_sentence(result)])},
        view=view,
        tables=[whole],
        scopes=["fits"],
        chart=chart,
        warnings=result.warnings,
    )


def _has_law(fit: TypeFit) -> bool:
    return bool(fit.weibull or fit.lognormal_repair or fit.trend)


def _flat(row: dict[str, Any]) -> dict[str, Any]:
    flat = {key: value for key, value in row.items() if key not in _NESTED}
    for name, keys in _NESTED.items():
        flat |= {f"{name}.{key}": (row[name] or {}).get(key) for key in keys}
    return flat


def _column(key: str) -> Column:
    return Column(key, key, words if key in ("name", "verdict", "constant_rate") else brief)


def _rows_sentence(result: Fits) -> str:
    rows = result.rows._asdict()
    done = [f"{rows[key]:,} {said}" for key, said in _DONE.items() if rows[key]]
    among = [f"{rows[key]:,} {said}" for key, said in _AMONG_USED.items() if rows[key]]
    used = counted(result.rows.used, "outage" if result.records == "outages" else "record")
    sentence = f"{counted(result.rows.read, 'row')} gave {used}"
    sentence += f": {'; '.join(done)}." if done else "."
    return f"{sentence} Of the outages, {'; '.join(among)}." if among else sentence


def _span(low: float | None, high: float | None) -> str:
    if low is None and high is None:
        return UNDEFINED
    if not low or high is None:
        return f"below {number(high, 3)}" if high else f"above {number(low, 3)}"
    return f"{number(low, 3)} to {number(high, 3)}"


def _for_people(fit: TypeFit) -> dict[str, Any]:
    life, repair, trend = fit.weibull, fit.lognormal_repair, fit.trend
    return {
        "name": fit.name,
        "items": fit.items,
        "failures": fit.failures,
        "exposure": fit.exposure_hours / HOURS_PER_YEAR,
        "rate": fit.failure_rate_per_hour * HOURS_PER_YEAR,
        "rates": _span(
            fit.failure_rate_low * HOURS_PER_YEAR, fit.failure_rate_high * HOURS_PER_YEAR
        ),
        "mttr": fit.mttr_hours,
        "mttrs": _span(fit.mttr_low, fit.mttr_high),
        "shape": life and life.shape,
        "shapes": life and _span(life.shape_low, life.shape_high),
        "scale": life and life.scale_hours / HOURS_PER_YEAR,
        "wear": life and life.p_value,
        "likelihood": life and life.log_likelihood,
        "median": repair and repair.median_hours,
        "sigma": repair and repair.sigma,
        "laplace": trend and trend.laplace,
        "trend": trend and trend.p_value,
    }


def _rates(rows: list[dict[str, Any]], *, is_log: bool) -> Table:
    columns = [
        Column("name", "Type", words),
        Column("items", "Items"),
        Column("failures", "Failures"),
        Column("exposure", "Exposure (yr)", brief),
        Column("rate", "λ (1/yr)", brief, "bold cyan"),
        Column("rates", "90 % interval"),
    ]
    repairs = [Column("mttr", "MTTR (h)", brief, "bold cyan"), Column("mttrs", "90 % interval")]
    caption = "Exposure is time in service. Give --count if some items never failed."
    return Table("rates", "Rates", columns + repairs * is_log, rows, caption * is_log)


def _p_value(value: float | None) -> str:
    return "< 0.001" if value is not None and value < 0.001 else number(value, 2)


def _rough(value: float | None) -> str:
    return number(value, 3)


def _laws(rows: list[dict[str, Any]], *, is_log: bool) -> Table:
    columns = [
        Column("name", "Type", words),
        Column("shape", "Weibull shape", brief),
        Column("shapes", "90 % interval"),
        Column("scale", "Scale (yr)", brief),
        Column("wear", "p of shape 1", _p_value),
    ]
    of_log = [
        Column("laplace", "Trend (Laplace)", _rough),
        Column("trend", "p of no trend", _p_value),
        Column("median", "Median repair (h)", _rough),
        Column("sigma", "Lognormal sigma", _rough),
    ]
    columns += (
        of_log if is_log else [Column("likelihood", "Log-likelihood", lambda v: number(v, 7))]
    )
    return Table("laws", "Laws", columns, rows, "A p below 0.05 speaks against a constant rate.")
