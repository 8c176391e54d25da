"""The chart of `rbd uncertainty`: a figure's histogram, and the inputs that drive its spread."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from matplotlib.ticker import LogLocator, NullFormatter

from rbd_cli.output.charts import COLOURS, label, new_figure
from rbd_cli.output.numbers import number
from rbd_cli.reading.requirements import parse_requirement

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from rbd_cli.studies.uncertainty.results import Uncertainty

_MOST_DRIVERS = 10


def spread_chart(result: Uncertainty, name: str) -> Figure:
    figure = new_figure(10, 4.2)
    left, right = figure.subplots(1, 2, width_ratios=[5, 2])
    _histogram(left, result, label(name))
    _drivers(right, result)
    figure.legend(loc="outside lower left", ncols=3)
    return figure


def _histogram(axes: Axes, result: Uncertainty, name: str) -> None:
    spread, bars = result.figures[result.figure], result.histogram[1:-1]
    axes.set(title=f"{result.samples:,} samples", xlabel=name, ylabel="Share of the samples (%)")
    if bars:
        edges = [bars[0].from_ or 0.0, *(bar.to or 0.0 for bar in bars)]
        axes.stairs([100 * bar.share for bar in bars], edges, fill=True, alpha=0.8)
        if not math.isclose(edges[1] - edges[0], edges[-1] - edges[-2], rel_tol=0.01):
            axes.set_xscale("log")
            if edges[-1] < 300 * edges[0]:
                axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axes.xaxis.set_major_formatter(lambda value, _: number(value))
            axes.xaxis.set_minor_formatter(NullFormatter())
        axes.axvspan(spread.p05, spread.p95, color="#eeeeee", zorder=0, label="5 % to 95 %")
    axes.axvline(spread.point, color="black", linestyle=":", label="point value")
    if spread.mean is not None:
        axes.axvline(spread.mean, color="black", label="mean")
    for chance in result.requirements:
        figure, _, bound, _ = parse_requirement(chance.requirement)
        if (figure, result.figure) == ("availability", "p_down"):
            figure, bound = "p_down", 1 - bound
        if figure == result.figure:
            text = f"{chance.requirement}: probability {chance.probability_met:.3g}"
            axes.axvline(bound, color=COLOURS[1], linestyle="--", label=label(text, 80))


def _drivers(axes: Axes, result: Uncertainty) -> None:
    drivers = result.drivers[:_MOST_DRIVERS]
    axes.barh(range(len(drivers)), [100 * each.variance_share for each in drivers], height=0.6)
    axes.set_yticks(range(len(drivers)), [label(f"{d.name} {d.key}", 36) for d in drivers])
    axes.set(title="Drivers", xlabel="Share of the variance (%)")
    axes.set_ylim(max(len(drivers), 4) - 0.5, -0.5)
    axes.grid(axis="y", visible=False)
