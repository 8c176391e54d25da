"""The chart of `rbd adequacy`: the outage table, the load, and the risk at each peak."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from rbd_cli.output.charts import COLOURS, label, line_styles, new_figure
from rbd_cli.output.numbers import energy_unit, with_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from rbd_cli.studies.adequacy.results import Adequacy

_MOST_DRAWN = 4000
_MOST_MARKED = 30


def risk_chart(result: Adequacy) -> Figure:
    panels: list[Callable[[Axes, Adequacy], None]] = [_outages]
    if len(result.results) > 1:
        panels += [
            partial(_against_peak, figure="lole_hours", unit="h/yr"),
            partial(_against_peak, figure="eens", unit=energy_unit(result.capacity_unit)),
            _credit if result.credit else _load,
        ]
    elif result.results:
        panels.append(_load)
    columns = min(2, len(panels))
    rows = len(panels) // columns
    figure = new_figure(5.2 * columns, 0.4 + 3.6 * rows)
    figure.suptitle(label(result.name, 100), x=0.01, ha="left", fontweight="bold")
    for panel, axes in zip(panels, figure.subplots(rows, columns, squeeze=False).flat, strict=True):
        panel(axes, result)
    return figure


def _capacity_label(what: str, result: Adequacy) -> str:
    return label(with_unit(what, result.capacity_unit))


def _outages(axes: Axes, result: Adequacy) -> None:
    levels, cumulative = result._outages.levels, np.cumsum(result._outages.probabilities)
    peaks = [row.peak for row in result.results]
    # The far tail is left out, unless that is where the risk lies.
    least = min([1e-6, *(row.lolp / 100 for row in result.results if row.lolp)])
    first = int(np.searchsorted(cumulative, least))
    shown = np.unique(np.linspace(max(first - 1, 0), len(levels) - 1, _MOST_DRAWN).astype(int))
    axes.step(levels[shown], cumulative[shown], where="post")
    if len(peaks) == 1:
        axes.axvline(peaks[0], color=COLOURS[1], label="peak load")
    elif peaks:
        axes.axvspan(min(peaks), max(peaks), color=COLOURS[1], alpha=0.15, label="peak loads")
    if peaks:
        axes.legend(loc="upper left")
    axes.set(title="Probability of this output or less", yscale="log", ylabel="Probability")
    axes.set(xlabel=_capacity_label("Output", result), ylim=(min(cumulative[first], 0.5) / 2, 2))


def _load(axes: Axes, result: Adequacy) -> None:
    assert result._demand
    peak = max(row.peak for row in result.results)
    shares = np.linspace(0, 1, 1001)
    above = result._demand.share_above(shares)
    varying = slice(max(int(np.count_nonzero(above == above[0])) - 1, 0), None)
    axes.plot(100 * above[varying], peak * shares[varying], color=COLOURS[1], label="load")
    axes.axhline(result.rated_capacity, color=COLOURS[0], label="rated capacity")
    axes.axhline(result.mean_output, color=COLOURS[0], linestyle="--", label="mean output")
    axes.set(title="Load duration curve", xlabel="Share of time (%)", xlim=(0, 100))
    axes.set(ylabel=_capacity_label("Load", result), ylim=(0, None))
    axes.legend(loc="lower left")


def _against_peak(axes: Axes, result: Adequacy, figure: str, unit: str) -> None:
    rows = sorted(result.results, key=lambda row: row.peak)
    peaks, values = [row.peak for row in rows], [getattr(row, figure) for row in rows]
    axes.plot(
        peaks,
        values,
        marker="o" if len(rows) <= _MOST_MARKED else "",
        markersize=4,
        label="as it is",
    )
    if result.step:
        low, high = (
            [getattr(row.bounds, f"{figure}_{end}") for row in rows] for end in ("low", "high")
        )
        axes.fill_between(peaks, low, high, alpha=0.2, label="bounds")
    if result.credit:
        without = [getattr(row, f"{figure}_without") for row in rows]
        name = label(f"without {result.credit.block}", 40)
        axes.plot(peaks, without, color=COLOURS[1], linestyle="--", label=name)
    if result.step or result.credit:
        axes.legend()
    name = figure[:4].upper()
    axes.set(title=f"{name} against the peak", yscale="log" if min(values) > 0 else "linear")
    axes.set(xlabel=_capacity_label("Peak load", result), ylabel=label(with_unit(name, unit)))


def _credit(axes: Axes, result: Adequacy) -> None:
    assert result.credit
    rows = sorted(result.results, key=lambda row: row.peak)
    for figure, style in zip(("ecuc", "iplcc"), line_styles(2), strict=True):
        values = np.array([getattr(row, figure) for row in rows], float)
        axes.plot([row.peak for row in rows], values, label=figure.upper(), **style)
    axes.set(title=label(f"Capacity credit of {result.credit.block}"))
    axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
    axes.set(xlabel=_capacity_label("Peak load", result), ylabel=_capacity_label("Credit", result))
    axes.legend()
