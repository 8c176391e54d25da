"""The chart of `rbd levels`: the states over the series, and the objective beside them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.ticker import MaxNLocator

from rbd_cli.output.charts import COLOURS, label, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from rbd_cli.studies.levels import Levels

_MOST_DRAWN = 5000


def states_chart(result: Levels) -> Figure:
    figure = new_figure(10, 6.4)
    axes = figure.subplot_mosaic([["series", "series"], ["duration", "objective"]])
    _series(axes["series"], result)
    _duration(axes["duration"], result)
    _objective(axes["objective"], result)
    return figure


def _thinned(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    kept = np.arange(0, len(values), len(values) // _MOST_DRAWN + 1)
    return kept, values[kept]


def _series(axes: Axes, result: Levels) -> None:
    kept, fractions = _thinned(result._fractions)
    for state in result.states:
        axes.axhline(state.fraction, color=COLOURS[1], linewidth=0.8)
    axes.plot(kept * result.step_hours / 24, fractions, linewidth=1)
    axes.set_title(label(f"{result.file}, column {result.column}", 100))
    axes.set(xlabel="Days of record", ylabel="Fraction of full output", ylim=(0, 1.03))
    axes.margins(x=0)
    axes.grid(visible=False)


def _duration(axes: Axes, result: Levels) -> None:
    kept, fractions = _thinned(np.sort(result._fractions)[::-1])
    states = result.states[::-1]
    edges = np.cumsum([0, *(100 * state.probability for state in states)])
    axes.plot(100 * (kept + 0.5) / result.samples, fractions, label="series")
    heights = [state.fraction for state in states]
    axes.stairs(heights, edges, baseline=None, color=COLOURS[1], linewidth=1.5, label="states")
    axes.set(title="Duration curve", xlabel="Share of time (%)", ylabel="Fraction of full output")
    axes.set(xlim=(0, 100), ylim=(0, 1.03))
    axes.legend()


def _objective(axes: Axes, result: Levels) -> None:
    fits = result.objective
    axes.plot([fit.states for fit in fits], [fit.objective for fit in fits], "o-", markersize=4)
    axes.axvline(len(result.states), color=COLOURS[1], label=f"taken: {len(result.states)}")
    axes.set(title="Objective", xlabel="Number of states", ylabel="Objective per sample")
    axes.set_ylim(bottom=0)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.legend()
