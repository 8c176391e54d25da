"""The result of `rbd levels` as a document."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rbd_cli.output.document import Column, Document, Fact, Facts, Table, plain
from rbd_cli.output.numbers import brief, number, percent, with_unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rbd_cli.studies.levels import Levels


def present(result: Levels) -> Document:
    data = plain(result)
    states = Table("states", "States", _state_columns(result.unit), data["states"])
    objective = Table(
        "objective",
        "Fit against the number of states",
        [
            Column("states", "States"),
            Column("objective", "Objective", brief),
            Column("mean_error", "Error in mean output", percent),
        ],
        data["objective"],
        "--table transitions lists the rates between states.",
    )
    transitions = Table(
        "transitions",
        "Transitions",
        [Column("from", "From"), Column("to", "To"), Column("rate_per_hour", "Rate (1/h)")],
        data["transitions"],
    )

    def chart() -> Figure:
        from rbd_cli.output.levels_charts import states_chart

        return states_chart(result)

    return Document(
        title=f"{result.file}, column {result.column}",
        data=data,
        view=[_summary(result), states, objective],
        tables=[states, objective, transitions],
        chart=chart,
        warnings=result.warnings,
    )


def _summary(result: Levels) -> Facts:
    how = "where the objective levels off" if result.automatic else ""
    facts = [
        Fact("Samples", number(result.samples), f"{number(result.step_hours)} h apart"),
        Fact("Full output at", number(result.full_output_at), result.unit),
        Fact("States", number(len(result.states)), how),
        Fact("Mean output of the series", number(result.mean_fraction), "of full"),
        Fact("Mean output of the states", number(result.mean_fraction_of_states), "of full"),
        Fact("Error in mean output", number(100 * result.mean_error, 3), "%"),
    ]
    return Facts("", facts)


def _state_columns(unit: str) -> list[Column]:
    return [
        Column("state", "State"),
        Column("fraction", "Fraction"),
        Column("value", with_unit("Value", unit)),
        Column("samples", "Samples"),
        Column("probability", "Probability"),
        Column("frequency_per_year", "Frequency (1/yr)", brief),
        Column("mean_duration_hours", "Mean duration (h)", brief),
    ]
