"""How the result of `solve` is shown."""

from collections.abc import Sequence
from typing import Any, Protocol

from rbd_cli.output import numbers
from rbd_cli.output.crews import crews_table, policy_notes, stocks_table
from rbd_cli.output.document import (
    Column,
    Document,
    Fact,
    Facts,
    Note,
    Row,
    Section,
    Table,
    plain,
    words,
)
from rbd_cli.output.estimates import estimate_in
from rbd_cli.output.numbers import brief, counted, number, percent, probability, with_unit
from rbd_cli.studies.estimating import BOUNDED
from rbd_cli.studies.solve import Solution

_LEVELS_SHOWN = 12
_GROUPS_SHOWN = 5
_OF_TESTS, _OF_WINDOWS = ("p_down_peak", "sil", "pfh"), ("without_planned_outages",)
_OF_THE_INSTANT = "A figure a year or an hour is the rate of that instant."
_NO_INTENSITY = " That of outages needs an exact result, and a finite rate for every part."
_MEAN_TIMES = ("mean_up_hours", "mean_down_hours")

HEADLINES = {
    "p_full": ("Full", ""),
    "p_derated": ("Derated", ""),
    "p_down": ("Down", ""),
    "availability": ("Availability", ""),
    "equivalent_availability": ("Equivalent availability", ""),
    "outages_per_year": ("Outages", "a year"),
    "downtime_hours_per_year": ("Downtime", "h a year"),
    "mean_up_hours": ("Mean up time", "h"),
    "mean_down_hours": ("Mean down time", "h"),
}
"""The label and the unit of each headline figure."""

LOST = "lost_output_per_year"
"""One more headline figure, of a plant that has a unit."""


def present(result: Solution) -> Document:
    data = plain(result)
    levels, transitions = _levels(data), _transitions(data)
    groups, hazards, conditions = _groups(data), _hazards(data), _conditions(data)
    tables = [levels, _summary(data), transitions, groups, hazards, conditions]
    if result.at_hours is not None:
        levels = levels._replace(columns=levels.columns[:2])
    view: list[Section] = [headline_facts(data), accuracy(result)]
    if result.sil is not None or result.without_planned_outages:
        from rbd_cli.output.calendar import calendar_sections

        view += (sections := calendar_sections(data))
        tables += [section for section in sections if isinstance(section, Table)]
    for key in _OF_TESTS * (result.sil is None) + _OF_WINDOWS * (
        not result.without_planned_outages
    ):
        del data[key]
    view.append(_likeliest(levels))
    view += [*policy_notes(result.crew_policies), *caveats(result)]
    if result.at_hours is not None:
        view.append(Note(_OF_THE_INSTANT + _NO_INTENSITY * (result.outages_per_year is None)))
    elif result.outages_per_year is None:
        view.append(Note("Some parts have probabilities but no rates: no frequencies or times."))
    elif transitions.rows:
        view.append(_rate_matrix(data))
    if result.blocks is None:
        del data["blocks"]
    else:
        tables.insert(0, _blocks(data))
        view.append(tables[0])
    if result.hazards:
        view.append(hazards)
    logistics = [crews_table(data["crews"]), stocks_table(data["stocks"])]
    tables += logistics
    view += [table.first(_LEVELS_SHOWN) for table in logistics if table.rows]
    if result.groups:
        view.append(groups.first(_GROUPS_SHOWN))
    title = title_of(result.name, result.block, result.at_hours)
    passing = () if result.at_hours is None else _MEAN_TIMES
    return Document(title, data, view, tables, warnings=doubts(result), passing=passing)


class Qualified(Protocol):
    """The result of a study that may estimate."""

    @property
    def accuracy(self) -> str: ...
    @property
    def accuracy_note(self) -> str: ...
    @property
    def warnings(self) -> Sequence[str]: ...


def accuracy(result: Qualified) -> Note:
    if result.accuracy == "exact":
        return Note(result.accuracy_note)
    legend = "" if result.accuracy_note == BOUNDED else " ± is the 95 % interval."
    return Note(result.accuracy_note + legend, "yellow")


def caveats(result: Qualified) -> list[Note]:
    """An exact result's warnings are about the plant, and stand with its figures."""
    return [Note(warning, "yellow") for warning in result.warnings if result.accuracy == "exact"]


def doubts(result: Qualified) -> Sequence[str]:
    """An estimate's warnings go to standard error, so that no format hides them."""
    return () if result.accuracy == "exact" else result.warnings


def title_of(name: str, block: str | None = None, at_hours: float | None = None) -> str:
    title = ": ".join(filter(None, [name or ("" if block else "Plant"), block]))
    return title if at_hours is None else f"{title}, at {numbers.duration(at_hours)} from new"


def shown(figure: str, row: Row) -> str:
    """One figure of a row that also has `p_full`, `p_derated` and `p_down`."""
    if estimate := estimate_in(row, figure):
        return estimate
    if figure not in HEADLINES or "hours" in figure or "year" in figure:
        return number(row[figure])
    full, derated, down = row["p_full"], row["p_derated"], row["p_down"]
    rest = {"p_full": derated + down, "p_derated": full + down, "p_down": full + derated}
    rest["availability"] = down
    lost = 1 - row[figure]
    if figure not in rest and lost < 1e-12 and "levels" in row:
        rated = row["rated_capacity"]
        lost = sum(each["probability"] * (1 - each["capacity"] / rated) for each in row["levels"])
    return probability(row[figure], rest.get(figure, max(lost, down)))


def with_probabilities_shown(table: Table) -> Table:
    """For people: each probability in a row with the digits that its complement calls for."""
    rows = [{**row, **{k: shown(k, row) for k in HEADLINES if k in row}} for row in table.rows]
    return table._replace(rows=rows)


def headline_facts(data: dict[str, Any]) -> Facts:
    rated = f"{numbers.capacity(data['rated_capacity'])} {data['capacity_unit']}".strip()
    remarks = {
        "p_full": "" if rated == "1" else f"at {rated}",
        "availability": "full or derated",
        "equivalent_availability": "mean output / rated",
    }
    facts = [
        Fact(label, shown(figure, data), remarks.get(figure, unit))
        for figure, (label, unit) in HEADLINES.items()
        if data.get("at_hours") is None or figure not in _MEAN_TIMES
    ]
    if data.get(LOST) is not None:
        facts.append(Fact("Lost output", shown(LOST, data), f"{data['lost_output_unit']} a year"))
    return Facts("", facts)


def _summary(data: dict[str, Any]) -> Table:
    columns = [Column("rated_capacity", with_unit("Rated", data["capacity_unit"]))]
    for figure, (label, unit) in HEADLINES.items():
        columns.append(Column(figure, with_unit(label, unit), number if unit else probability))
    if data.get(LOST) is not None:
        columns.append(Column(LOST, f"Lost output ({data['lost_output_unit']} a year)"))
    if data.get("sil") is not None:
        columns += map(Column, _OF_TESTS, ("Peak of down", "SIL", "PFH (1/h)"))
    return Table(
        "summary",
        "Summary",
        columns,
        [{key: data[key] for key in (*(c.key for c in columns), "intervals") if key in data}],
        for_people=with_probabilities_shown,
    )


def _levels(data: dict[str, Any]) -> Table:
    columns = [
        Column("capacity", with_unit("Output", data["capacity_unit"]), numbers.capacity),
        Column("probability", "Probability", probability),
        Column("frequency_per_year", "Times a year"),
        Column("mean_duration_hours", "Mean duration (h)"),
    ]
    rows = data["levels"]

    def with_complement(table: Table) -> Table:
        rest = sum(row["probability"] for row in rows if row["probability"] < 0.5)
        shown_rows = [
            {
                **r,
                "probability": estimate_in(r, "probability") or probability(r["probability"], rest),
            }
            for r in table.rows
        ]
        return table._replace(rows=shown_rows)

    return Table("levels", "Levels", columns, rows, for_people=with_complement)


def _likeliest(levels: Table) -> Table:
    """Of many levels, the likeliest, with the highest and the lowest."""
    rows = levels.rows
    if len(rows) <= _LEVELS_SHOWN + 2:
        return levels
    ranked = sorted(range(1, len(rows) - 1), key=lambda i: -rows[i]["probability"])
    kept, rest = ranked[: _LEVELS_SHOWN - 2], ranked[_LEVELS_SHOWN - 2 :]
    caption = (
        f"{counted(len(rest), 'less likely level')} hold "
        f"{brief(sum(rows[i]['probability'] for i in rest))} in all; --table levels lists them."
    )
    return levels._replace(rows=[rows[i] for i in (0, *sorted(kept), -1)], caption=caption)


def _transitions(data: dict[str, Any]) -> Table:
    columns = [
        Column("from", "From", words),
        Column("to", "To", words),
        Column("rate_per_hour", "Rate (1/h)"),
    ]
    return Table("transitions", "Transitions", columns, data["transitions"])


def _rate_matrix(data: dict[str, Any]) -> Table:
    rows: dict[str, dict[str, Any]] = {}
    for each in data["transitions"]:
        row = rows.setdefault(each["from"], {"from": each["from"], each["from"]: ""})
        row[each["to"]] = estimate_in(each, "rate_per_hour") or each["rate_per_hour"]
    columns = [Column("from", "From", words), *(Column(state, f"to {state}") for state in rows)]
    return Table("transitions", "Rates between states (1/h)", columns, list(rows.values()))


def _blocks(data: dict[str, Any]) -> Table:
    columns = [
        Column("name", "Block", words),
        Column("rated_capacity", with_unit("Rated", data["capacity_unit"]), numbers.capacity),
        Column("failure_rate_per_hour", "λ (1/h)"),
        Column("repair_rate_per_hour", "μ (1/h)"),
        Column("availability", "Availability", probability),
        Column("p_down", "Down", probability),
    ]
    if data.get("at_hours") is not None:
        del columns[3]
    caption = "Each block as one two-state item, up while it gives any output."
    return Table(
        "blocks",
        "Blocks",
        columns,
        data["blocks"],
        caption,
        with_probabilities_shown,
        ("p_full", "p_derated"),
    )


def _groups(data: dict[str, Any]) -> Table:
    columns = [
        Column("tied_by", "Tied by", words),
        Column("components", "Components"),
        Column("states", "States"),
        Column("method", "Method", words),
        Column("residual", "Residual", lambda value: number(value, 2)),
    ]

    def briefly(table: Table) -> Table:
        return table._replace(rows=[{**row, "tied_by": _few(row["tied_by"])} for row in table.rows])

    return Table("groups", "Tied groups", columns, data["groups"], for_people=briefly)


def _few(ties: list[str]) -> str:
    more = f" and {len(ties) - 3} more" if len(ties) > 4 else ""
    return words(ties[:3] if more else ties) + more or "nothing: the whole plant"


def _hazards(data: dict[str, Any]) -> Table:
    columns = [
        Column("name", "Hazard", words),
        Column("share_of_time", "Share of time", percent),
        Column("share_of_downtime", "Share of downtime", percent),
        Column("downtime_hours_per_year", "Downtime (h a year)"),
    ]
    caption = "--table conditions gives each combination of hazards."
    return Table("hazards", "Hazards", columns, data["hazards"], caption)


def _conditions(data: dict[str, Any]) -> Table:
    columns = [
        Column("active", "Active hazards", words),
        Column("probability", "Probability", probability),
        Column("downtime_hours_per_year", "Downtime (h a year)"),
    ]

    def named(table: Table) -> Table:
        return table._replace(rows=[{**r, "active": r["active"] or "none"} for r in table.rows])

    return Table("conditions", "Conditions", columns, data["conditions"], for_people=named)
