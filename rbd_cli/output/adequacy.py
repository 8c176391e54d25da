"""The result of `rbd adequacy` as a document."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from rbd_cli.output.document import (
    Column,
    Document,
    Fact,
    Facts,
    Note,
    Section,
    Table,
    plain,
    words,
)
from rbd_cli.output.numbers import (
    capacity,
    counted,
    energy_unit,
    number,
    percent,
    probability,
    with_unit,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rbd_cli.studies.adequacy.results import Adequacy

_CREDIT_KEYS = ("ecuc", "iplcc", "lole_hours_without", "eens_without")
_MEANINGS = {
    "peak": "Peak load",
    "lolp": "Loss-of-load probability, LOLP",
    "lole_hours": "Loss-of-load expectation, LOLE",
    "lole_days": "LOLE at the daily peaks",
    "eens": "Expected energy not supplied, EENS",
    "lolf_per_year": "Loss-of-load frequency, LOLF",
}


def present(result: Adequacy) -> Document:
    data = _data(result)
    rows = [{**row, **(row.get("bounds") or {})} for row in data["results"]]
    risk, bounds, credit = _risk(result, rows), _bounds(result, rows), _credit(result, rows)
    extra = [table for table in (bounds, credit) if table]
    every = {column.key: column for table in (risk, *extra) for column in table.columns}
    copt = _copt(result, data.get("copt", []))
    view: list[Section] = [_summary(result)]
    if rows:
        view += [
            _at_one_peak(result, risk) if len(rows) == 1 else _defined(risk),
            *map(_defined, extra),
        ]
    beside = _without_windows(result, risk, data)
    view += [_defined(beside)] if beside else []
    view += [Note(note) for note in result.notes]

    def chart() -> Figure:
        from rbd_cli.output.adequacy_charts import risk_chart

        return risk_chart(result)

    return Document(
        title=f"{result.name}: adequacy" if result.name else "Adequacy",
        data=data,
        view=view,
        tables=[risk._replace(columns=list(every.values())), copt, *filter(None, [beside])],
        scopes=["results"],
        chart=chart,
        warnings=[_rounding(result)] if result.step else [],
    )


def _data(result: Adequacy) -> dict[str, Any]:
    """What was not asked for is left out, so that null always means undefined."""
    data: dict[str, Any] = plain(result)
    for key in ("credit", "copt", "without_planned_outages"):
        if data[key] is None:
            del data[key]
    for row in data["results"]:
        for key in (*(() if result.credit else _CREDIT_KEYS), *(() if result.step else ["bounds"])):
            del row[key]
    for row in data.get("without_planned_outages", {}).get("results", ()):
        for key in (*_CREDIT_KEYS, *(() if row["bounds"] else ["bounds"])):
            del row[key]
    return data


def _without_windows(result: Adequacy, risk: Table, data: dict[str, Any]) -> Table | None:
    if not (result.without_planned_outages and result.results):
        return None
    pairs = zip(data["results"], data["without_planned_outages"]["results"], strict=True)
    rows = [
        {**row, "planned_outages": word}
        for pair in pairs
        for word, row in zip(("with", "without"), pair, strict=True)
    ]
    columns = [Column("planned_outages", "Planned outages", words), *risk.columns]
    return Table("planned_outages", "With and without planned outages", columns, rows)


def _summary(result: Adequacy) -> Facts:
    unit = result.capacity_unit
    how = f"on a grid of {capacity(result.step)} {unit}".strip() if result.step else "exact"
    facts = [
        Fact("Rated capacity", capacity(result.rated_capacity), unit),
        Fact("Mean output", number(result.mean_output), unit),
        Fact("Output levels", number(result.level_count), f"{how}; --table copt lists them"),
    ]
    if load := result.load:
        kind = {
            "constant": "a constant load",
            "straight_line": "a straight duration curve",
            "series": f"a series of {number(load.hours_per_year * load.years)} h",
        }[load.kind]
        scaled = ", scaled to a year" if load.years != 1 else ""
        facts.append(Fact("Load factor", number(load.factor, 4), kind + scaled))
        if load.uncertainty:
            facts.append(Fact("Forecast uncertainty", percent(load.uncertainty), "in seven steps"))
    return Facts("", facts)


def _units(result: Adequacy) -> dict[str, str]:
    units = (result.capacity_unit, "", "h/yr", "d/yr", energy_unit(result.capacity_unit), "1/yr")
    return dict(zip(_MEANINGS, units, strict=True))


def _peak(result: Adequacy) -> Column:
    return Column("peak", with_unit("Peak", result.capacity_unit), capacity)


def _column(
    result: Adequacy, figure: str, key_ending: str = "", heading_ending: str = ""
) -> Column:
    heading = with_unit(figure[:4].upper() + heading_ending, _units(result)[figure])
    return Column(figure + key_ending, heading, probability if figure == "lolp" else number)


def _risk(result: Adequacy, rows: list[dict[str, Any]]) -> Table:
    columns = [_peak(result), *(_column(result, figure) for figure in list(_MEANINGS)[1:])]
    return Table("results", "Risk", columns, rows)


def _defined(table: Table) -> Table:
    """Without the columns of days and frequencies if those are undefined, as a note says."""
    optional = ("lole_days", "lolf")
    kept = [
        c
        for c in table.columns
        if not c.key.startswith(optional) or table.rows[0][c.key] is not None
    ]
    return table._replace(columns=kept)


def _at_one_peak(result: Adequacy, risk: Table) -> Facts:
    units, shown = _units(result), zip(risk.columns, risk.cells()[0], strict=True)
    return Facts("Risk", [Fact(_MEANINGS[c.key], cell, units[c.key]) for c, cell in shown])


def _bounds(result: Adequacy, rows: list[dict[str, Any]]) -> Table | None:
    if not result.step:
        return None
    columns = [
        _column(result, figure, f"_{end}", f" {end}")
        for figure in ("lolp", "lole_hours", "lole_days", "eens")
        for end in ("low", "high")
    ]
    caption = "The exact figures lie between these. A finer --step narrows them."
    return Table("bounds", "Bounds", [_peak(result), *columns], rows, caption)


def _rounding(result: Adequacy) -> str:
    grid = f"{capacity(result.step)} {result.capacity_unit}".strip()
    return f"outages are rounded to steps of {grid}, keeping the mean; see the bounds."


def _credit(result: Adequacy, rows: list[dict[str, Any]]) -> Table | None:
    if not (credit := result.credit):
        return None
    unit = result.capacity_unit
    columns = [
        _peak(result),
        *(_column(result, figure, "_without", " without") for figure in ("lole_hours", "eens")),
        Column("ecuc", with_unit("ECUC", unit)),
        Column("iplcc", with_unit("IPLCC", unit)),
    ]
    size = f"{capacity(credit.rated_capacity)} {unit}".strip()
    caption = (
        f"ECUC: the unit with an outage rate of {number(credit.reference_outage_rate)} that gives "
        f"the same {credit.by.upper()} in its place. "
        f"IPLCC: the rise in peak that it carries at the same {credit.by.upper()}."
    )
    return Table(
        "credit", f"Capacity credit of {credit.block}, rated {size}", columns, rows, caption
    )


def _copt(result: Adequacy, rows: list[dict[str, Any]]) -> Table:
    unit = result.capacity_unit
    columns = [
        Column("outage", with_unit("Outage", unit), capacity),
        Column("capacity", with_unit("Available", unit), capacity),
        Column("probability", "Probability", probability),
        Column("cumulative_probability", "Cumulative probability", probability),
        Column("cumulative_frequency_per_year", "Cumulative frequency (1/yr)"),
    ]
    why = [note for note in result.notes if note.startswith("Frequencies")]
    if rows and rows[-1]["capacity"] < 0:
        why.append("Rounding that keeps the mean can carry an outage past the rated capacity.")
    caption = f"{counted(len(rows), 'level')}. Cumulative figures are for this outage or more."
    return Table(
        "copt", "Capacity outage probability table", columns, rows, " ".join([caption, *why])
    )
