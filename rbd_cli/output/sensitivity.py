"""How the result of `sensitivity` is shown."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from rbd_cli.output.document import Column, Document, Note, Section, Table, plain, words
from rbd_cli.output.estimates import estimate_in
from rbd_cli.output.numbers import brief, number, probability
from rbd_cli.output.pareto import contributions_table, pareto_table, row_heading
from rbd_cli.output.provisions import provisions_table
from rbd_cli.output.solve import accuracy, caveats, doubts, title_of, with_probabilities_shown
from rbd_cli.output.solve import shown as figure_shown
from rbd_cli.output.tornado import Swing, capitalised, outcome, swings, text_bars
from rbd_cli.studies.sensitivity.results import Sensitivity, derating_dominates

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PARTS_SHOWN = 15
_CAUSES_SHOWN = 10
_POINTS_SHOWN = 42
_MOSTLY = 0.8

_ON_DERATING = (
    "Most of the lost output comes from derating, which this ranking does not count. "
    "--event lost-output ranks by it."
)
_ON_FOLDING = "A row of alike parts has the figures of each one, not their sum."


def present(result: Sensitivity, shown: int | None = None) -> Document:
    data = plain(result)
    few = not shown and len(result.ranking) <= 2
    shown = shown or _PARTS_SHOWN
    ranking, sweeps = _ranking(result, data), _sweeps(data)
    causes, targets = _causes(data), _targets(result, data)
    tables = [ranking, contributions_table(result, data["contributions"]), sweeps, causes, targets]
    view: list[Section] = [Note(_as_it_stands(result, data), ""), accuracy(result)]
    if result.event == "down" and derating_dominates(result):
        view.append(Note(_ON_DERATING, "yellow"))
    if result.ranking or not result.provisions:
        view += _leading(result, ranking, shown)
    if result.shared_causes:
        view.append(causes.first(shown))
    if result.by and len(result._folded.contributions) > 1:
        view.append(pareto_table(result, min(shown, _CAUSES_SHOWN)))
    tables.append(provisions_table(data["provisions"], result.lost_output_unit))
    if result.provisions:
        view.append(tables[-1].first(shown))
    view += caveats(result)
    if few and 0 < len(result.sweeps) <= _POINTS_SHOWN:
        view.append(sweeps)
    elif bars := swings(result, shown):
        view.append(_tornado(result, bars))
    if result.target:
        view.append(_remedies(result, targets, shown))
    if result.longest_intervals:
        from rbd_cli.output.calendar import longest_intervals

        tables.append(longest_intervals(result, data["longest_intervals"]))
        view.append(tables[-1].first(shown))

    def chart() -> Figure:
        from rbd_cli.output.sensitivity_charts import sweep_charts

        return sweep_charts(result)

    title = f"{title_of(result.name, None, result.at_hours)}: sensitivity"
    title += f" of {result.block}" * bool(result.block)
    return Document(title, data, view, tables, ("base", "ranking"), chart, doubts(result))


def _as_it_stands(result: Sensitivity, data: dict[str, Any]) -> str:
    if result.event != "lost-output":
        chance = estimate_in(data, "p_event") or probability(result.p_event)
        kept = figure_shown("availability", data["base"])
        return f"As it stands: {outcome(result)} {chance}, availability {kept}."
    share = estimate_in(data, "p_event") or number(result.p_event)
    kept = figure_shown("equivalent_availability", data["base"])
    return f"As it stands: lost output {share} of the rated, equivalent availability {kept}."


def _leading(result: Sensitivity, ranking: Table, shown: int) -> list[Section]:
    """Alike parts are folded. What has only a contribution is left to the Pareto chart, unless
    the order is by that."""
    every = not result.by or result.sort == "contribution"
    rows = [row for row in result._folded.ranking if every or any(row[1:])]
    rows = rows or list(result._folded.ranking)
    lacking = [row.birnbaum is None for row in rows[:shown]]
    hidden = {"contribution"} - {result.sort} if result.by else set()
    by_elasticity = sum(lacking) > _MOSTLY * len(lacking) and result.sort == "criticality"
    if by_elasticity:
        hidden |= {"birnbaum", "criticality", "raw", "rrw", "fussell_vesely"}
        ranking = ranking._replace(
            title="Ranking by the greater elasticity",
            caption=f"An elasticity is the change of {outcome(result)} in % for 1 % on the rate.",
        )
    elif result.base.p_derated or all(row.fussell_vesely is None for row in rows[:shown]):
        # It is a measure of fault trees, and the table has no room to spare.
        hidden |= {"fussell_vesely"} - {result.sort}
    if any(result._folded.first[row.name] != row.name for row in rows[:shown]):
        ranking = ranking._replace(caption=f"{ranking.caption} {_ON_FOLDING}")
    columns = [column for column in ranking.columns if column.key not in hidden]
    table = ranking._replace(columns=columns, rows=[plain(row) for row in rows[:shown]])
    if len(rows) > shown:
        rest = f"The first {shown} rows of {len(rows):,}; --table ranking lists every part."
        table = table._replace(caption=f"{table.caption} {rest}")
    note = Note("– is a measure with no meaning for a part that is tied, or that others share.")
    return [table, *[note] * (any(lacking) and not by_elasticity)]


def _short(value: float | None) -> str:
    return number(value, 3)


def _causes(data: dict[str, Any]) -> Table:
    columns = [
        Column("name", "Name", words),
        Column("elasticity_failure", "Elasticity of its onset", _short),
        Column("elasticity_repair", "of its end", _short),
    ]
    title, caption = "Common causes and hazards", "--vary NAME sweeps one of these."
    return Table("shared_causes", title, columns, data["shared_causes"], caption)


def _ranking(result: Sensitivity, data: dict[str, Any]) -> Table:
    columns = [
        Column("name", row_heading(result), words),
        Column("lambda_over_mu", "λ/μ", _short),
        Column("birnbaum", "Birnbaum", _short),
        Column("criticality", "Criticality", _short),
        Column("raw", "RAW", brief),
        Column("rrw", "RRW", brief),
        Column("elasticity_failure", "Elasticity λ", _short),
        Column("elasticity_repair", "Elasticity μ", _short),
        Column("fussell_vesely", "F-V", _short),
        Column("contribution", "Contribution", _short),
    ]
    by = next(column.heading for column in columns if column.key == result.sort)
    columns = [c._replace(style="bold cyan") if c.key == result.sort else c for c in columns]
    part = row_heading(result).lower()
    caption = (
        f"Criticality is the share of {outcome(result)} that a perfect {part} would remove. An "
        "elasticity is its change in % for 1 % on the rate."
    )
    return Table("ranking", f"Ranking by {by}", columns, data["ranking"], caption)


def _sweeps(data: dict[str, Any]) -> Table:
    columns = [
        Column("name", "Part", words),
        Column("rate", "Rate", words),
        Column("factor", "Factor", brief),
        Column("rate_per_hour", "Value (1/h)", brief),
        Column("p_full", "Full"),
        Column("p_derated", "Derated"),
        Column("p_down", "Down"),
        Column("availability", "Availability"),
        Column("equivalent_availability", "Equivalent availability"),
    ]
    if intervals := [row for row in data["sweeps"] if row["rate"] == "test-interval"]:
        columns.insert(4, Column("interval_hours", "Interval (h)", brief))
        for row in intervals:
            row["interval_hours"] = 1 / row["rate_per_hour"]
    return Table("sweeps", "Sweeps", columns, data["sweeps"], for_people=with_probabilities_shown)


def _tornado(result: Sensitivity, bars: list[Swing]) -> Table:
    columns = [
        Column("name", row_heading(result), words),
        Column("low", "Lowest", brief),
        Column("better", "better", lambda bar: str(bar), "blue"),
        Column("worse", "worse", words, "yellow"),
        Column("high", "Highest", brief),
    ]
    rows = [
        {**plain(swing), "better": better, "worse": worse}
        for swing, (better, worse) in zip(bars, text_bars(bars, result.p_event), strict=True)
    ]
    title = f"{capitalised(outcome(result))} over each {row_heading(result).lower()}'s sweep"
    return Table("tornado", title, columns, rows, "--table sweeps gives every point.")


def _targets(result: Sensitivity, data: dict[str, Any]) -> Table:
    def factor(value: float | None) -> str:
        return "none" if value is None else f"× {_cautious(value)}"

    columns = [
        Column("name", row_heading(result), words),
        Column("failure_factor", "Factor on λ", factor),
        Column("repair_factor", "Factor on μ", factor),
    ]
    title = f"To reach {result.target or 'a --target'} by one rate alone"
    return Table("targets", title, columns, data["targets"])


def _cautious(factor: float) -> str:
    """Rounded away from 1, so that the factor as printed still reaches the target."""
    unit = 10.0 ** (math.floor(math.log10(factor)) - 3)
    return brief(unit * (math.ceil if factor >= 1 else math.floor)(factor / unit))


def _remedies(result: Sensitivity, table: Table, shown: int) -> Section:
    if result.target_met:
        return Note(f"The target {result.target} is met as the plant stands.", "green")
    if not result.targets:
        return Note(f"This estimate does not settle whether {result.target} is met.", "bold yellow")
    by_name = {row["name"]: row for row in table.rows}
    firsts = result._folded.first.items()
    rows = [{**by_name[first], "name": name} for name, first in firsts if first in by_name]
    able = [row for row in rows if row["failure_factor"] or row["repair_factor"]]
    if not able:
        return Note(f"No one rate of these can reach {result.target} alone.", "bold yellow")
    unable = [row["name"] for row in rows if not (row["failure_factor"] or row["repair_factor"])]
    rest = words(unable) if len(unable) <= _PARTS_SHOWN else f"the other {len(unable):,}"
    caption = f"No factor is enough for: {rest}." if unable else ""
    return table._replace(rows=able, caption=caption).first(shown)
