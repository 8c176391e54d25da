"""The chart of `rbd simulate`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rbd_cli.output.charts import COLOURS, label, new_figure
from rbd_cli.output.estimates import with_error

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from rbd_cli.simulation.estimates import Estimate

_MOST_ROWS = 30


def estimates_chart(
    name: str, parts: list[tuple[str, dict[str, Estimate]]], headings: dict[str, str]
) -> Figure:
    """Each part's loss of load, or else its downtime, with its 95 % interval."""
    rows, figures = parts[:_MOST_ROWS], ["lole_hours", "eens", "lolf_per_year"]
    if "eens" not in rows[0][1]:
        figures = ["downtime_hours_per_year", "outages_per_year"]
    figures = [key for key in figures if any(key in estimates for _, estimates in rows)]
    figure = new_figure(3 * len(figures) + 1.5, 1.3 + 0.5 * len(rows))
    panels = figure.subplots(1, len(figures), sharey=True, squeeze=False)[0]
    for axes, key in zip(panels, figures, strict=True):
        _bars(axes, [estimates.get(key) for _, estimates in rows])
        axes.set_xlabel(label(headings[key]))
    panels[0].set_yticks(range(len(rows)), [label(name, 24) for name, _ in rows])
    panels[0].set_ylim(len(rows) - 0.4, -0.6)
    shown = f"; the first {_MOST_ROWS} loads" if len(parts) > _MOST_ROWS else ""
    title = f"{label(name or 'Simulation')}: mean ± standard error, and 95 % interval{shown}"
    figure.suptitle(title, x=0.01, ha="left", fontsize=11)
    return figure


def _bars(axes: Axes, estimates: list[Estimate | None]) -> None:
    for row, estimate in enumerate(estimates):
        if estimate:
            axes.barh(row, estimate.mean, height=0.55, color=COLOURS[5])
            axes.plot([estimate.low, estimate.high], [row, row], "|-", color="black", linewidth=1)
            axes.annotate(
                with_error(estimate),
                (estimate.high, row),
                xytext=(5, 0),
                textcoords="offset points",
                va="center",
                fontsize=9,
            )
    axes.set_xlim(0, 1.6 * max(estimate.high for estimate in estimates if estimate) or 1)
    axes.locator_params(axis="x", nbins=4)
    axes.grid(axis="y", visible=False)
