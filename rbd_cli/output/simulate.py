"""The result of `rbd simulate` as a document."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from rbd_cli.output.document import Column, Document, Note, Row, Section, Table, plain, words
from rbd_cli.output.estimates import interval, to_error, with_error
from rbd_cli.output.numbers import (
    UNDEFINED,
    counted,
    duration,
    energy_unit,
    number,
    percent,
    with_unit,
)
from rbd_cli.simulation.estimates import Estimate

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rbd_cli.studies.simulate.results import (
        CrewFigures,
        LoadFigures,
        Simulation,
        StockFigures,
        StoreFigures,
        SystemFigures,
    )

    Part = SystemFigures | LoadFigures | StoreFigures | CrewFigures | StockFigures

_ENERGY = "energy"
FIGURES = {
    "p_full": ("Full", ""),
    "p_derated": ("Derated", ""),
    "p_down": ("Down", ""),
    "availability": ("Availability", ""),
    "equivalent_availability": ("Equivalent availability", ""),
    "reliability": ("Missions with no outage", ""),
    "outages_per_year": ("Outages", "1/yr"),
    "downtime_hours_per_year": ("Downtime", "h/yr"),
    "mean_up_hours": ("Mean up time", "h"),
    "mean_down_hours": ("Mean down time", "h"),
    "lolp": ("LOLP", ""),
    "lole_hours": ("LOLE", "h/yr"),
    "eens": ("EENS", _ENERGY),
    "lolf_per_year": ("LOLF", "1/yr"),
    "delivered": ("Delivered", _ENERGY),
    "mean_level": ("Mean level", ""),
    "empty_hours": ("Empty", "h/yr"),
    "utilisation": ("Utilisation", ""),
    "mean_wait_hours": ("Mean wait", "h"),
    "fill_rate": ("Fill rate", ""),
    "orders_per_year": ("Orders", "1/yr"),
}
_OF_A_LOAD = ("lolp", "lole_hours", "eens", "lolf_per_year")
_STATISTICS = ("mean", "stderr", "low", "high")
_PERCENTILES = {"median": "Median year", "p90": "90th", "p99": "99th"}


def present(result: Simulation) -> Document:
    view: list[Section] = [Note(_how_it_ran(result), "")]
    if result.system:
        view.append(_for_people(result, "System", {"": result.system}))
    if hub := result.hub:
        view.append(_for_people(result, "Loads", hub.loads))
    view += filter(None, (_side_by_side(result, kind) for kind in ("store", "crew", "stock")))
    shares = _shares(result)
    view += [_shares_for_people(result)] if shares.rows else []
    view += map(Note, (*result.notes, _legend(result)))

    def chart() -> Figure:
        from rbd_cli.output.simulate_charts import estimates_chart

        parts = [
            (name, estimates_of(part))
            for kind, name, part in _parts(result)
            if kind in ("system", "load")
        ]
        at_risk = [part for part in parts if "eens" in part[1]]
        return estimates_chart(
            result.name, at_risk or parts, {f: heading(result, f) for f in FIGURES}
        )

    return Document(
        title=f"{result.name}: simulation" if result.name else "Simulation",
        data=_data(result),
        view=view,
        tables=[_estimates(result), shares],
        scopes=["system", "hub", "hub.loads", "hub.stores"],
        chart=chart,
        warnings=[*result.warnings, *_cut_short(result)],
    )


def heading(result: Simulation, figure: str) -> str:
    label, unit = FIGURES[figure]
    return with_unit(label, energy_unit(result.capacity_unit) if unit == _ENERGY else unit)


def estimates_of(part: Part) -> dict[str, Estimate]:
    found = {figure: getattr(part, figure, None) for figure in FIGURES}
    return {figure: each for figure, each in found.items() if isinstance(each, Estimate)}


def _data(result: Simulation) -> dict[str, Any]:
    """What was not asked for is left out, so that null always means undefined."""
    data: dict[str, Any] = plain(result)
    if system := data.pop("system"):
        unasked = [*(() if system["lolp"] else _OF_A_LOAD)]
        unasked += ["mean_up_hours", "mean_down_hours"] if result.mission_hours else ["reliability"]
        data["system"] = {key: value for key, value in system.items() if key not in unasked}
    data = {key: value for key, value in data.items() if value or key not in ("crews", "stocks")}
    if hub := data.pop("hub"):
        data["hub"] = hub
    # The estimates stand at the top as well, where the other commands have their figures.
    data |= {key: value for key, value in data.get("system", {}).items() if key in FIGURES}
    if hub:
        loads = hub["loads"].items()
        data["loads"] = {name: {key: each[key] for key in _OF_A_LOAD[1:]} for name, each in loads}
    return data


def _how_it_ran(result: Simulation) -> str:
    years = f"{number(result.years)} years"
    if hours := result.mission_hours:
        length = duration(hours)
        ran = f"{counted(result.replications, 'mission')} of {length} from new, {years} in all"
    else:
        ran = f"{years} of the long run"
    if result.stopped == "precision":
        ran += f", to within {percent(result.precision)}"
    return f"{ran}, seed {result.seed}."


def _legend(result: Simulation) -> str:
    legend = "± is one standard error."
    parts = (part for _, _, part in _parts(result))
    if any(e.low < e.high and not e.varied for part in parts for e in estimates_of(part).values()):
        legend += " Where nothing was seen, < and > give a bound at 95 % confidence."
    return legend


def _cut_short(result: Simulation) -> list[str]:
    years = number(result.years)
    if result.stopped == "interrupted":
        return [f"interrupted; these figures are from the {years} years that were finished."]
    if result.stopped != "max_years":
        return []
    state = f"is at ±{percent(result.precision)}" if result.precision else "was seen too seldom"
    return [
        f"the precision was not reached in {years} years: {result.least_precise} {state}. Raise "
        "--max-years, ask for less, or --watch another figure."
    ]


def _parts(result: Simulation) -> Iterator[tuple[str, str, Part]]:
    if result.system:
        yield "system", "system", result.system
    if result.hub:
        yield from (("load", name, load) for name, load in result.hub.loads.items())
        yield from (("store", name, store) for name, store in result.hub.stores.items())
    yield from (("crew", crew.name, crew) for crew in result.crews)
    yield from (("stock", stock.name, stock) for stock in result.stocks)


def _estimates(result: Simulation) -> Table:
    rows = [
        {"kind": kind, "name": name, "figure": figure}
        | {key: getattr(estimate, key) for key in _STATISTICS}
        | (plain(getattr(part, "spread", {}).get(figure)) or {})
        for kind, name, part in _parts(result)
        for figure, estimate in estimates_of(part).items()
    ]
    columns = [Column(key, key.title(), words) for key in ("kind", "name", "figure")]
    columns += [Column(key, key.title()) for key in (*_STATISTICS, *_PERCENTILES)]
    return Table("estimates", "Estimates", columns, rows, for_people=_rounded)


def _rounded(table: Table) -> Table:
    def shown(row: Row) -> Row:
        known = [key for key in _STATISTICS if row[key] is not None]
        return {**row, **{key: to_error(row[key], row["stderr"]) for key in known}}

    return table._replace(rows=list(map(shown, table.rows)))


def _for_people(
    result: Simulation, title: str, parts: Mapping[str, SystemFigures | LoadFigures]
) -> Table:
    rows: list[Row] = []
    for name, part in parts.items():
        for position, (figure, estimate) in enumerate(estimates_of(part).items()):
            row = {"name": "" if position else name, "figure": heading(result, figure)}
            row |= {"estimate": with_error(estimate), "interval": interval(estimate)}
            spread = part.spread.get(figure)
            rows.append(
                row | {k: number(getattr(spread, k)) if spread else "" for k in _PERCENTILES}
            )
    columns = [
        *([Column("name", "Load", words)] if any(parts) else []),
        Column("figure", "Figure", words),
        Column("estimate", "Estimate", style="bold cyan"),
        Column("interval", "95 % interval"),
    ]
    if any(part.spread for part in parts.values()):
        columns += [Column(*each) for each in _PERCENTILES.items()]
    return Table(title.lower(), title, columns, rows)


def _side_by_side(result: Simulation, kind: str) -> Table | None:
    """The stores, the crews or the stocks, a row each."""
    parts = {name: part for each, name, part in _parts(result) if each == kind}
    figures = [f for f in FIGURES if any(hasattr(part, f) for part in parts.values())]
    rows = [
        {"name": name} | {figure: with_error(getattr(part, figure)) for figure in figures}
        for name, part in parts.items()
    ]
    columns = [Column(figure, heading(result, figure)) for figure in figures]
    columns.insert(0, Column("name", kind.title(), words))
    return Table(f"{kind}s", f"{kind.title()}s", columns, rows) if rows else None


def _each_share(result: Simulation) -> Iterator[tuple[str, str, str, str, Estimate | None]]:
    for kind, name, part in _parts(result):
        for hazard, shares in getattr(part, "hazard_shares", {}).items():
            yield from ((kind, name, figure, hazard, share) for figure, share in shares.items())


def _shares(result: Simulation) -> Table:
    keys = ("kind", "name", "figure", "hazard")
    rows = [
        dict(zip(keys, names, strict=True)) | {k: getattr(share, k, None) for k in _STATISTICS}
        for *names, share in _each_share(result)
    ]
    columns = [Column(key, key.title(), words) for key in keys]
    columns += [Column(key, key.title()) for key in _STATISTICS]
    return Table("hazard_shares", "Share under each hazard", columns, rows, for_people=_rounded)


def _shares_for_people(result: Simulation) -> Table:
    rows: dict[tuple[str, str, str], dict[str, str]] = {}
    hazards: dict[str, Column] = {}
    for kind, name, figure, hazard, share in _each_share(result):
        first = not any(key[:2] == (kind, name) for key in rows)
        row = rows.setdefault((kind, name, figure), {"name": name if first else ""})
        column = hazards.setdefault(hazard, Column(f"under {hazard}", hazard))
        row["figure"], row[column.key] = FIGURES[figure][0], with_error(share, 100)
    caption = "A repair that outlasts its hazard counts only while the hazard does."
    if any(UNDEFINED in row.values() for row in rows.values()):
        caption += f" {UNDEFINED} marks a figure seen too seldom to be shared out."
    columns = [Column("name", "Of", words), Column("figure", "Figure", words), *hazards.values()]
    title = "Share that falls while each hazard is active (%)"
    return Table("hazard_shares", title, columns, list(rows.values()), caption)
