"""The chart of `transient`: lines from many times, and a marker at each that was asked for."""

from matplotlib.figure import Figure

from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.output.charts import label, line_styles, new_figure
from rbd_cli.studies.transient import Transient

_PANELS = (
    ("Down", {"p_down": "at the time", "mean_p_down": "mean so far"}),
    ("Derated", {"p_derated": ""}),
    ("Reliability: no outage so far", {"reliability": ""}),
)


def curves(title: str, asked: Transient, detailed: Transient) -> Figure:
    panels = [
        p
        for p in _PANELS
        if p is _PANELS[0] or any(getattr(x, next(iter(p[1]))) for x in detailed.points)
    ]
    figure = new_figure(4.2 * max(len(panels), 1.5), 4)
    figure.suptitle(label(title, 90), x=0.01, ha="left", fontweight="bold")
    even, last = not detailed.points[0].hours, detailed.points[-1].hours
    marked = [p for p in asked.points if (even or p.hours) and p.hours <= last]
    unit, name_of_unit = (HOURS_PER_YEAR, "yr") if even and last >= 2 * HOURS_PER_YEAR else (1, "h")
    for axes, (heading, lines) in zip(
        figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True
    ):
        for (key, name), style in zip(lines.items(), line_styles(len(lines)), strict=True):
            times = [p.hours / unit for p in detailed.points]
            values = [getattr(p, key) for p in detailed.points]
            axes.plot(times, values, **style, markevery=[], label=name)
            if key in (detailed.points[0].intervals or {}):
                ends = zip(*((p.intervals or {})[key] for p in detailed.points), strict=True)
                axes.fill_between(times, *ends, color=style["color"], alpha=0.2, linewidth=0)
            marks = [p.hours / unit for p in marked], [getattr(p, key) for p in marked]
            axes.plot(*marks, **style, ls="")
        axes.set(title=heading, xlabel=f"Time ({name_of_unit})", ylabel="Probability")
        axes.set_xscale("linear" if even else "log")
        if "reliability" not in lines:
            axes.set_ylim(bottom=0)
        if len(lines) > 1:
            # Above the curves, as a saw-tooth leaves no room among them.
            axes.set_ylim(top=1.12 * axes.get_ylim()[1])
            axes.legend(loc="upper left", ncols=2)
    return figure
