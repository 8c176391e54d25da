"""The charts of `sensitivity`: the tornado, and the plant's probabilities against λ and μ."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from rbd_cli.output.charts import COLOURS, label, line_styles, new_figure
from rbd_cli.output.numbers import brief
from rbd_cli.output.solve import title_of
from rbd_cli.output.tornado import outcome, swings
from rbd_cli.studies.sensitivity.results import Sensitivity, SweepPoint

_BARS, _LINES = 12, 7
_RATES = {"failure": "failure rate λ", "repair": "repair rate μ"}
_FIGURES = {"p_full": "P(full)", "p_derated": "P(derated)", "p_down": "P(down)"}

Lines = dict[str, list[SweepPoint]]


def sweep_charts(result: Sensitivity) -> Figure:
    lines = _leading(result)
    rates = [r for r in _RATES if any(p.rate == r for points in lines.values() for p in points)]
    # A state that the plant is never in has nothing to show, so the next one takes its place.
    figures = ([key for key in _FIGURES if getattr(result.base, key)] + [*_FIGURES][2:])[:2]
    bars = min(_BARS, len(result.ranking))
    heights = (1.3 + 0.25 * bars, 0.8 + 3 * len(rates))
    figure = new_figure(10, sum(heights))
    figure.suptitle(
        label(f"{title_of(result.name)}: sensitivity", 90), x=0.01, ha="left", fontweight="bold"
    )
    upper, lower = figure.subfigures(2, 1, height_ratios=heights, squeeze=False)[:, 0]
    _tornado(upper.subplots(), result)
    if rates:
        grid = lower.subplots(len(rates), 2, squeeze=False)
        for row, rate in zip(grid, rates, strict=True):
            for axes, key in zip(row, figures, strict=True):
                _sweep(axes, lines, rate, key)
        lower.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def _leading(result: Sensitivity) -> Lines:
    """The first parts of the ranking. Twins would hide each other, so they share a line."""
    by_name: Lines = {}
    for point in result.sweeps:
        if point.name not in by_name and len(by_name) == 200:
            break
        by_name.setdefault(point.name, []).append(point)
    twins: dict[str, list[str]] = {}
    for name, points in by_name.items():
        course = " ".join(f"{p.factor:.6g} {p.p_full:.10g} {p.p_down:.10g}" for p in points)
        twins.setdefault(course, []).append(name)
    return {
        ", ".join(names) if len(names) < 3 else f"{names[0]} and {len(names) - 1} alike": by_name[
            names[0]
        ]
        for names in list(twins.values())[:_LINES]
    }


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
    axes.set(title=f"{outcome(result)}, with {span}", xlabel=outcome(result))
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
