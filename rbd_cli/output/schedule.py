"""How the result of `schedule` is shown."""

from __future__ import annotations

from collections import defaultdict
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
from rbd_cli.output.numbers import brief, counted, money, number, percent
from rbd_cli.output.schedule_calendar import calendar
from rbd_cli.studies.schedule import Schedule

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROWS_SHOWN = 20
_OPTIMAL = 1e-6
_KINDS = {
    "task_labour": "Tasks: labour",
    "task_material": "Tasks: material",
    "task_outage": "Tasks: outage",
    "repair_labour": "Expected repairs: labour",
    "repair_material": "Expected repairs: material",
    "repair_outage": "Expected repairs: outage",
    "total": "Total",
}


def present(result: Schedule) -> Document:
    data = plain(result)
    costs, periods, broken = _costs(data, _best(result)), _periods(data), _violations(data)
    tables = [_tasks(data), costs, periods, _parts(data), _outage_costs(result), broken]
    length = f"{counted(len(result.periods), 'period')} of {number(result.period_hours)} h"
    view: list[Section] = [_headline(result)]
    if result.violations:
        view.append(broken._replace(columns=[broken.columns[0], broken.columns[-1]]).first(50))
    elif result.evaluated:
        view.append(Note("This schedule keeps every limit.", style=""))
    view += calendar(result, result.tasks, f"Calendar, in {length}")
    if result.optimum:
        view += calendar(result, result.optimum.tasks, _best(result))
    kinds = [{**row, "kind": _KINDS[row["kind"]]} for row in costs.rows]
    view.append(costs._replace(rows=kinds, caption=_doing_nothing(result)))
    if not result.evaluated and result.tasks:
        view.append(_work_list(result, periods))
    warnings = list(result.warnings)
    if result.violations:
        warnings.append(f"the schedule breaks {counted(result.violation_count, 'limit')}.")

    def chart() -> Figure:
        from rbd_cli.output.schedule_charts import schedule_chart

        return schedule_chart(result)

    title = result.name or "Maintenance schedule"
    return Document(title, data, view, tables, chart=chart, warnings=warnings)


def _best(result: Schedule) -> str:
    return "Best found" if result.optimum and result.optimum.gap > _OPTIMAL else "Optimum"


def _headline(result: Schedule) -> Facts:
    facts = [Fact("Total cost", money(result.total_cost), counted(len(result.tasks), "task"))]
    if best := result.optimum:
        facts.append(Fact(_best(result), money(best.total_cost), counted(len(best.tasks), "task")))
        share = percent(result.gap) + " of the total" if best.gap <= _OPTIMAL and result.gap else ""
        facts.append(Fact("Excess", money(result.excess_cost), share))
    facts.append(Fact("Doing nothing", money(result.do_nothing_cost)))
    gap = best.gap if best else result.gap
    if gap is not None and gap > _OPTIMAL:
        facts.append(Fact("Gap", percent(gap), f"none costs under {money(result.lower_bound)}"))
    elif gap is not None and not best:
        proof = "proved optimal" if gap < 1e-12 else "proved optimal, to one part in a million"
        facts.append(Fact("Gap", percent(round(gap, 5)), proof))
    return Facts("", facts)


def _doing_nothing(result: Schedule) -> str:
    if result.evaluated or result.do_nothing_cost >= (result.lower_bound or 0) - 0.005:
        return ""
    return "Doing nothing costs less over these periods, but the task rule or a limit forbids it."


def _tasks(data: dict[str, Any]) -> Table:
    columns = [Column("asset", "Asset", words), Column("part", "Part", words)]
    return Table("tasks", "Tasks", [*columns, Column("period", "Period")], data["tasks"])


def _costs(data: dict[str, Any], best_heading: str) -> Table:
    best = data["optimum"]
    cases = {
        ("schedule", "This schedule"): {**data["costs"], "total": data["total_cost"]},
        ("optimum", best_heading): best and {**best["costs"], "total": best["total_cost"]},
        ("do_nothing", "Doing nothing"): {
            **data["do_nothing_costs"],
            "total": data["do_nothing_cost"],
        },
    }
    shown = {names: costs for names, costs in cases.items() if costs}
    columns = [Column("kind", "Cost", words), *(Column(*names, money) for names in shown)]
    rows = [{"kind": k, **{key: costs[k] for (key, _), costs in shown.items()}} for k in _KINDS]
    return Table("costs", "Costs", columns, rows)


def _periods(data: dict[str, Any]) -> Table:
    columns = [
        Column("period", "Period"),
        Column("tasks", "Tasks"),
        Column("labour_hours", "Labour (h)", brief),
        Column("expected_failures", "Expected failures", brief),
        Column("cost", "Cost", money),
    ]
    return Table("periods", "Periods", columns, data["periods"])


def _work_list(result: Schedule, periods: Table) -> Table:
    """The periods that have tasks, with the tasks by name."""
    names = defaultdict(list)
    for asset, part, period in result.tasks:
        names[period].append(f"{asset} {part}")
    rows = [{**row, "tasks": names[row["period"]]} for row in periods.rows if row["tasks"]]
    columns = [periods.columns[0], Column("tasks", "Tasks", words), periods.columns[2]]
    caption = "Labour includes expected repairs."
    if rows[_ROWS_SHOWN:]:
        caption += f" These are the first {_ROWS_SHOWN} periods of work; --table tasks lists all."
    return Table("work", "Work", columns, rows[:_ROWS_SHOWN], caption)


def _parts(data: dict[str, Any]) -> Table:
    columns = [
        Column("asset", "Asset", words),
        Column("part", "Part", words),
        Column("periods", "Tasks in periods", words),
        Column("expected_failures", "Expected failures", brief),
        Column("cost", "Cost", money),
    ]
    return Table("parts", "Parts", columns, data["parts"])


def _outage_costs(result: Schedule) -> Table:
    columns = [
        Column("asset", "Asset", words),
        Column("period", "Period"),
        Column("outage_cost_per_hour", "Cost of an hour out", money),
    ]
    rows = [
        {"asset": asset, "period": period, "outage_cost_per_hour": cost}
        for asset, costs in result.outage_cost_per_hour.items()
        for period, cost in enumerate(costs, 1)
    ]
    return Table("outage_cost_per_hour", "Outage costs", columns, rows)


def _violations(data: dict[str, Any]) -> Table:
    columns = [
        Column("limit", "Limit", words),
        Column("period", "Period"),
        Column("asset", "Asset", words),
        Column("part", "Part", words),
        Column("message", "What is wrong", words),
    ]
    return Table("violations", "Limits broken", columns, data["violations"])
