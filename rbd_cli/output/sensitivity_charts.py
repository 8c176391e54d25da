"""The charts of `sensitivity`: the Pareto chart, the tornado, and the figures against λ and μ."""

from collections.abc import Callable, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from rbd_cli.output.charts import COLOURS, label, line_styles, new_figure
from rbd_cli.output.document import Row
from rbd_cli.output.estimates import estimate_in
from rbd_cli.output.numbers import brief, percent
from rbd_cli.output.pareto import causes, whole_of
from rbd_cli.output.solve import title_of
from rbd_cli.output.tornado import capitalised, courses, outcome, swings
from rbd_cli.studies.sensitivity.results import Sensitivity, SweepPoint

_BARS, _CAUSES, _LINES = 12, 10, 7
_RATES = {"failure": "failure rate λ", "repair": "repair rate μ", "test-interval": "test interval"}
_STATES = {"p_full": "P(full)", "p_derated": "P(derated)", "p_down": "P(down)"}
_FIGURES = _STATES | {"equivalent_availability": "Equivalent availability"}

Lines = dict[str, list[SweepPoint]]


def sweep_charts(result: Sensitivity) -> Figure:
    lines = courses(result, _LINES)
    rates = [r for r in _RATES if any(p.rate == r for points in lines.values() for p in points)]
    shares = causes(result, _CAUSES) if result.by and len(result._folded.contributions) > 1 else []
    panels: list[tuple[float, Callable[[SubFigure], None]]] = []
    if shares:
        panels.append((_height(len(shares)), lambda part: _pareto(part.subplots(), result, shares)))
    if rates or not shares:
        bars = min(_BARS, len(result._folded.first))
        panels.append((_height(bars), lambda part: _tornado(part.subplots(), result)))
    if rates:
        panels.append((0.8 + 3 * len(rates), lambda part: _sweeps(part, result, lines, rates)))
    heights = [height for height, _ in panels]
    figure = new_figure(10, sum(heights))
    figure.suptitle(
        label(f"{title_of(result.name)}: sensitivity", 90), x=0.01, ha="left", fontweight="bold"
    )
    parts = figure.subfigures(len(panels), 1, height_ratios=heights, squeeze=False)[:, 0]
    for part, (_, draw) in zip(parts, panels, strict=True):
        draw(part)
    return figure


def pareto_chart(result: Sensitivity, count: int = _CAUSES) -> Figure:
    shares = causes(result, count)
    figure = new_figure(10, _height(len(shares)))
    _pareto(figure.subplots(), result, shares)
    return figure


def _height(bars: int) -> float:
    return 1.3 + 0.25 * bars


def _pareto(axes: Axes, result: Sensitivity, shares: Sequence[Row]) -> None:
    rows = range(len(shares))
    colours = [COLOURS[-1] if each.get("rest") else COLOURS[0] for each in shares]
    axes.barh(rows, [each["contribution"] for each in shares], color=colours, label="share")
    sums = [each["cumulative"] for each in shares]
    axes.plot(sums, rows, color=COLOURS[1], marker="o", markersize=4, label="running sum")
    for row, each in enumerate(shares):
        end = each["contribution"]
        if ends := each.get("intervals", {}).get("contribution"):
            axes.plot([ends["low"], end := ends["high"]], [row, row], "k|-", linewidth=1)
        text = estimate_in(each, "contribution", 100) or percent(each["contribution"])
        note = axes.annotate(text, (end, row), (6, 0), textcoords="offset points", va="center")
        note.set(size=9, bbox={"facecolor": "white", "linewidth": 0, "pad": 1})
    axes.set_yticks(rows, [label(each["name"], 36) for each in shares])
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda share, _: percent(share)))
    axes.set(title=f"Shares of the {whole_of(result)}", xlim=(0, 1.04))
    axes.legend(loc="lower center")


def _sweeps(part: SubFigure, result: Sensitivity, lines: Lines, rates: Sequence[str]) -> None:
    # A state that the plant is never in has nothing to show, so the next one takes its place.
    figures = ([key for key in _STATES if getattr(result.base, key)] + ["p_down"])[:2]
    if result.event == "lost-output":
        figures = ["equivalent_availability", "p_down"]
    grid = part.subplots(len(rates), 2, squeeze=False)
    for row, rate in zip(grid, rates, strict=True):
        for axes, key in zip(row, figures, strict=True):
            _sweep(axes, lines, rate, key)
    part.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4)


def _tornado(axes: Axes, result: Sensitivity) -> None:
    bars, base = swings(result, _BARS), result.p_event
    rows = range(len(bars))
    better = [min(0.0, bar.low - base) for bar in bars]
    worse = [max(0.0, bar.high - base) for bar in bars]
    axes.use_sticky_edges = False
    axes.barh(rows, better, left=base, color=COLOURS[0], label="better")
    axes.barh(rows, worse, left=base, color=COLOURS[4], label="worse")
    for row, bar in enumerate(bars):
        for ends in bar.intervals.values():
            axes.plot(ends, [row, row], color="black", linewidth=1, marker="|")
    axes.axvline(base, color="black", linewidth=1, label=f"as it stands, {brief(base)}")
    axes.set_yticks(rows, [label(bar.name, 36) for bar in bars])
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    factors = [point.factor for point in result.sweeps] or [1.0]
    span = f"one rate at a time from × {brief(min(factors))} to × {brief(max(factors))}"
    name = capitalised(outcome(result))
    axes.set(title=f"{name}, with {span}", xlabel=name)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _sweep(axes: Axes, lines: Lines, rate: str, key: str) -> None:
    factors: set[float] = set()
    for (name, points), style in zip(lines.items(), line_styles(len(lines)), strict=True):
        course = sorted((p for p in points if p.rate == rate), key=lambda p: p.factor)
        x, y = [p.factor for p in course], [getattr(p, key) for p in course]
        (line,) = axes.plot(
            x,
            y,
            **style,
            markevery=max(1, len(x) // 8),
            zorder=20 - len(axes.lines),
            label=label(name, 30),
        )
        if any(p.intervals for p in course):
            ends = ((p.intervals or {}).get(key, (v, v)) for p, v in zip(course, y, strict=True))
            low, high = zip(*ends, strict=True)
            axes.fill_between(x, low, high, color=line.get_color(), alpha=0.15, linewidth=0)
        factors.update(x)
    axes.set(xscale="log", xlabel=f"Factor on the {_RATES[rate]}", ylabel=_FIGURES[key])
    if len(factors) <= 7:
        axes.set_xticks(sorted(factors))
    elif max(factors) <= 1000 * min(factors):
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda factor, _: f"{factor:.3g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
