"""How the result of `sensitivity` is shown."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from rbd_cli.output.document import Column, Document, Note, Section, Table, plain, words
from rbd_cli.output.estimates import estimate_in
from rbd_cli.output.numbers import brief, number, probability
from rbd_cli.output.solve import accuracy, caveats, doubts, title_of, with_probabilities_shown
from rbd_cli.output.solve import shown as figure_shown
from rbd_cli.output.tornado import Swing, outcome, swings, text_bars
from rbd_cli.studies.sensitivity.results import Sensitivity

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PARTS_SHOWN = 15
_POINTS_SHOWN = 42


def present(result: Sensitivity, shown: int | None = None) -> Document:
    data = plain(result)
    few = not shown and len(result.ranking) <= 2
    shown = shown or _PARTS_SHOWN
    ranking, sweeps = _ranking(result, data), _sweeps(data)
    causes, targets = _causes(data), _targets(result, data)
    tables = [ranking, sweeps, causes, targets]
    chance = estimate_in(data, "p_event") or probability(result.p_event)
    base = f"As it stands: {outcome(result)} {chance}, availability"
    view: list[Section] = [
        Note(f"{base} {figure_shown('availability', data['base'])}.", ""),
        accuracy(result),
        *_leading(result, ranking, shown),
    ]
    if result.shared_causes:
        view.append(causes.first(shown))
    view += caveats(result)
    if few and 0 < len(result.sweeps) <= _POINTS_SHOWN:
        view.append(sweeps)
    elif bars := swings(result, shown):
        view.append(_tornado(result, bars))
    if result.target:
        view.append(_remedies(result, targets, shown))

    def chart() -> Figure:
        from rbd_cli.output.sensitivity_charts import sweep_charts

        return sweep_charts(result)

    title = f"{title_of(result.name)}: sensitivity"
    return Document(title, data, view, tables, ("base", "ranking"), chart, doubts(result))


def _leading(result: Sensitivity, ranking: Table, shown: int) -> list[Section]:
    lacking = [row.birnbaum is None for row in result.ranking[:shown]]
    if lacking and all(lacking) and result.sort == "criticality":
        ranking = ranking._replace(
            title="Ranking by the greater elasticity",
            columns=[*ranking.columns[:2], *ranking.columns[-2:]],
            caption=f"An elasticity is the change of {outcome(result)} in % for 1 % on the rate.",
        )
        return [ranking.first(shown)]
    note = Note("– is a measure with no meaning for a tied part, or for several parts together.")
    return [ranking.first(shown), *[note] * any(lacking)]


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
        Column("name", "Part", words),
        Column("lambda_over_mu", "λ/μ", _short),
        Column("birnbaum", "Birnbaum", _short),
        Column("criticality", "Criticality", _short),
        Column("raw", "RAW", brief),
        Column("rrw", "RRW", brief),
        Column("elasticity_failure", "Elasticity λ", _short),
        Column("elasticity_repair", "Elasticity μ", _short),
    ]
    by = next(column.heading for column in columns if column.key == result.sort)
    columns = [c._replace(style="bold cyan") if c.key == result.sort else c for c in columns]
    caption = (
        f"Criticality is the share of {outcome(result)} that a perfect part would remove. An "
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
    return Table("sweeps", "Sweeps", columns, data["sweeps"], for_people=with_probabilities_shown)


def _tornado(result: Sensitivity, bars: list[Swing]) -> Table:
    columns = [
        Column("name", "Part", words),
        Column("low", "Lowest", brief),
        Column("better", "better", lambda bar: str(bar), "blue"),
        Column("worse", "worse", words, "yellow"),
        Column("high", "Highest", brief),
    ]
    rows = [
        {**plain(swing), "better": better, "worse": worse}
        for swing, (better, worse) in zip(bars, text_bars(bars, result.p_event), strict=True)
    ]
    title = f"{outcome(result)} over each part's sweep"
    return Table("tornado", title, columns, rows, "--table sweeps gives every point.")


def _targets(result: Sensitivity, data: dict[str, Any]) -> Table:
    def factor(value: float | None) -> str:
        return "none" if value is None else f"× {_cautious(value)}"

    columns = [
        Column("name", "Part", words),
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
    able = [row for row in table.rows if row["failure_factor"] or row["repair_factor"]]
    if not able:
        return Note(f"No one rate of these can reach {result.target} alone.", "bold yellow")
    unable = [
        row["name"] for row in table.rows if not (row["failure_factor"] or row["repair_factor"])
    ]
    rest = words(unable) if len(unable) <= _PARTS_SHOWN else f"the other {len(unable):,}"
    caption = f"No factor is enough for: {rest}." if unable else ""
    return table._replace(rows=able, caption=caption).first(shown)
