"""The chart of `rbd fit`: Kaplan–Meier curves of lives and repairs, with the laws that fit them."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.ticker import LogLocator, NullFormatter
from scipy.special import ndtr

from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.output.charts import COLOURS, label, new_figure
from rbd_cli.studies.fit.estimators import kaplan_meier

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from rbd_cli.reading.records.lifetimes import Lifetimes
    from rbd_cli.studies.fit.results import Fits, TypeFit

_MOST_TYPES = 8
_MOST_STEPS = 2000


def survival_chart(result: Fits) -> Figure:
    fits = sorted(result.fits, key=lambda each: -each.failures)[:_MOST_TYPES]
    width = 2 if result.records == "outages" else 1
    figure = new_figure(10 if width == 2 else 7.5, 1.2 + 2.8 * len(fits))
    left_out = len(result.fits) > len(fits)
    which = f": the {len(fits)} types with the most failures" if left_out else ""
    figure.suptitle(label(result.file, 80) + which, x=0.01, ha="left")
    for fit, row in zip(fits, figure.subplots(len(fits), width, squeeze=False), strict=True):
        _lives(row[0], fit, "Time since the last repair" if width == 2 else "Age")
        if fit._repairs is not None:
            _repairs(row[1], fit, fit._repairs)
    return figure


def _steps(axes: Axes, lives: Lifetimes, first: float, unit: float) -> None:
    curve = kaplan_meier(lives)
    kept = np.unique(
        np.linspace(0, len(curve.times) - 1, min(len(curve.times), _MOST_STEPS)).astype(int)
    )
    times = np.r_[first, np.maximum(curve.times[kept], first), lives.time.max()] / unit
    # A curve that has reached 0 has no band, and a gap there would take the step before with it.
    share, low, high = (np.r_[1.0, np.nan_to_num(each[kept])] for each in curve[1:])
    share, low, high = (np.r_[each, each[-1]] for each in (share, low, high))
    axes.fill_between(times, low, high, step="post", alpha=0.15, linewidth=0)
    axes.step(times, share, where="post", color=COLOURS[0], label="Kaplan–Meier, 90 % band")
    axes.set_ylim(0, 1.03)


def _nothing(axes: Axes, why: str) -> None:
    axes.text(0.5, 0.5, why, ha="center", transform=axes.transAxes, color=COLOURS[-1])
    axes.set(xticks=[], yticks=[])


def _lives(axes: Axes, fit: TypeFit, age: str) -> None:
    axes.set_title(f"{label(fit.name, 40)}: life")
    lives = fit._lives
    if not len(lives.time):
        _nothing(axes, "No life began within the window.")
        return
    first, last = float(lives.entry.min()), float(lives.time.max())
    unit, name = (HOURS_PER_YEAR, "yr") if last > 2 * HOURS_PER_YEAR else (1.0, "h")
    _steps(axes, lives, first, unit)
    # With late entry, the curve is that of the items that lived to the first age watched.
    ages = np.linspace(first, last, 300)
    if law := fit.weibull:
        with np.errstate(over="ignore"):
            hazards = (ages / law.scale_hours) ** law.shape
        text = f"Weibull, shape {law.shape:.3g}"
        axes.plot(ages / unit, np.exp(hazards[0] - hazards), color=COLOURS[1], label=text)
    rate = fit.failure_rate_per_hour or fit.failure_rate_high
    text = "constant rate" if fit.failures else "upper bound on a constant rate"
    axes.plot(ages / unit, np.exp(-rate * (ages - first)), "--", color=COLOURS[2], label=text)
    axes.set(xlabel=f"{age} ({name})", ylabel="Share still working", xlim=(0, 1.02 * last / unit))
    axes.legend()


def _repairs(axes: Axes, fit: TypeFit, repairs: Lifetimes) -> None:
    axes.set_title(f"{label(fit.name, 40)}: repair")
    if not fit.mttr_hours:
        _nothing(axes, "No repair time is known.")
        return
    first = float(repairs.time[repairs.time > 0].min()) / 2
    _steps(axes, repairs, first, 1.0)
    hours = np.geomspace(first, 1.5 * repairs.time.max(), 300)
    if law := fit.lognormal_repair:
        shares = ndtr((math.log(law.median_hours) - np.log(hours)) / law.sigma)
        axes.plot(hours, shares, color=COLOURS[1], label=f"lognormal, sigma {law.sigma:.3g}")
    axes.plot(hours, np.exp(-hours / fit.mttr_hours), "--", color=COLOURS[2], label="constant rate")
    axes.set(xlabel="Time under repair (h)", ylabel="Share not yet repaired", xscale="log")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if hours[-1] < 1e3 * first else (1,)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.legend()
