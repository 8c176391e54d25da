"""What a result says of its crews and its stocks."""

from collections.abc import Sequence

from rbd_cli.output.document import Column, Note, Row, Table, words
from rbd_cli.output.numbers import counted, duration, percent
from rbd_cli.studies.solve.results import CrewPolicy

_CREWS_SHOWN, _NAMES_SHOWN = 5, 6
_POLICIES = {"fifo": "first failed, first repaired", "shared": "shared evenly among all failures"}


def policy_notes(policies: Sequence[CrewPolicy]) -> list[Note]:
    notes = [Note(_sentence(each), "") for each in policies[:_CREWS_SHOWN]]
    if rest := policies[_CREWS_SHOWN:]:
        kinds = words(sorted({each.policy for each in rest}))
        notes.append(Note(f"And {counted(len(rest), 'more crew')}: {kinds}.", ""))
    return notes


def _sentence(crew: CrewPolicy) -> str:
    opening, order = f"Crew {crew.name}: {counted(crew.size, 'repairer')}", crew.order
    if crew.call_out_hours:
        opening += f" with a call-out of {duration(crew.call_out_hours)}"
    if crew.policy != "priority":
        return f"{opening}, {_POLICIES[crew.policy]}."
    if len(order) > _NAMES_SHOWN:
        order = (*order[: _NAMES_SHOWN - 2], "…", order[-1])
    manner = "" if crew.preempt else ", finishing each job"
    return f"{opening}, by priority ({words(order)}){manner}. Another order can give other figures."


def crews_table(rows: Sequence[Row]) -> Table:
    columns = [
        Column("name", "Crew", words),
        Column("utilisation", "Utilisation", percent),
        Column("mean_wait_hours", "Mean wait (h)"),
    ]
    caption = "The wait is a job's time without a repairer, once it has its part."
    return Table("crews", "Crews", columns, rows, caption)


def stocks_table(rows: Sequence[Row]) -> Table:
    columns = [
        Column("name", "Stock", words),
        Column("fill_rate", "Fill rate", percent),
        Column("orders_per_year", "Orders a year"),
    ]
    caption = "The fill rate is the share of failures that find a part on the shelf."
    return Table("stocks", "Stocks", columns, rows, caption)
