"""The chart of a schedule: its calendar, over the saw-tooth failure rate of each part."""

from itertools import cycle
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.output.charts import COLOURS, MARKERS, label, new_figure
from rbd_cli.output.numbers import money
from rbd_cli.studies.schedule import Schedule

_OWN_PANELS = 8
_MOST_NAMED = 120
_Styles = dict[str, dict[str, Any]]


def schedule_chart(result: Schedule) -> Figure:
    """A few assets get a panel of rates each; many share a panel for each kind of part."""
    assets = list(result.outage_cost_per_hour)
    kinds = list(dict.fromkeys(plan.part for plan in result.parts))
    looks = zip(kinds, cycle(COLOURS), cycle(MARKERS))
    styles: _Styles = {kind: {"color": colour, "marker": marker} for kind, colour, marker in looks}
    if len(assets) <= _OWN_PANELS:
        panels = {asset: [p for p in result.parts if p.asset == asset] for asset in assets}
    elif len(kinds) <= _OWN_PANELS:
        panels = {kind: [p for p in result.parts if p.part == kind] for kind in kinds}
    else:
        panels = {"All parts": list(result.parts)}
    heights = [
        0.5 + 0.17 * min(len(assets), _MOST_NAMED),
        *[1.15 if len(panels) > 3 else 1.7] * len(panels),
    ]
    figure = new_figure(9, sum(heights) + 1.4)
    top, *rest = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    _calendar(top, result, assets, styles)
    edges = [period + 0.5 for period in range(len(result.periods) + 1)]
    for axes, (name, plans) in zip(rest, panels.items(), strict=True):
        faint = (
            {"alpha": 0.45, "linewidth": 0.8} if len(plans) > _OWN_PANELS else {"linewidth": 1.5}
        )
        for plan in plans:
            style = styles[plan.part]
            rates = [rate * HOURS_PER_YEAR for rate in plan.failure_rate_per_hour]
            axes.stairs(rates, edges, baseline=None, color=style["color"], **faint)
            if plan.periods:
                at_tasks = [rates[period - 1] for period in plan.periods]
                axes.scatter(plan.periods, at_tasks, s=16, clip_on=False, zorder=3, **style)
        axes.set_ylim(bottom=0)
        axes.set_title(f"{label(name)}: failures a year", fontsize=9, pad=3)
    rest[-1].set(xlim=(edges[0], edges[-1]), xlabel=f"Period, of {result.period_hours:g} h")
    rest[-1].xaxis.set_major_locator(MaxNLocator(14, integer=True, min_n_ticks=1))
    if len(kinds) <= len(COLOURS):
        keys = [Line2D([], [], label=label(kind, 24), **style) for kind, style in styles.items()]
        figure.legend(handles=keys, loc="outside lower center", ncols=min(len(keys), 4))
    return figure


def _calendar(axes: Axes, result: Schedule, assets: list[str], styles: _Styles) -> None:
    row = {asset: position for position, asset in enumerate(assets)}
    for kind, style in styles.items():
        tasks = [task for task in result.tasks if task.part == kind]
        axes.scatter([t.period for t in tasks], [row[t.asset] for t in tasks], s=45, **style)
    named = range(0, len(assets), 1 + (len(assets) - 1) // _MOST_NAMED)
    axes.set_yticks(named, [label(assets[position], 24) for position in named], fontsize=9)
    axes.set_ylim(len(assets) - 0.4, -0.6)
    axes.tick_params(labelbottom=True)
    name = label(result.name or "Maintenance schedule")
    axes.set_title(f"{name}: total cost {money(result.total_cost)}")
