"""The result of `rbd uncertainty` as a document."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from rbd_cli.output.document import Column, Document, Note, Section, Table, plain, words
from rbd_cli.output.numbers import (
    brief,
    counted,
    duration,
    energy_unit,
    number,
    percent,
    probability,
    with_unit,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rbd_cli.studies.uncertainty.results import Bar, Uncertainty

_LABELS = {
    "p_full": "Full",
    "p_derated": "Derated",
    "p_down": "Down",
    "availability": "Availability",
    "equivalent_availability": "Equivalent availability",
    "outages_per_year": "Outages (a year)",
    "downtime_hours_per_year": "Downtime (h a year)",
    "mean_up_hours": "Mean up time (h)",
    "mean_down_hours": "Mean down time (h)",
    "p_down_peak": "Down, at the worst time",
    "pfh": "PFH (1/h)",
    "sil": "SIL",
    "lolp": "LOLP",
    "lole_hours": "LOLE (h a year)",
    "lole_days": "LOLE (days a year)",
    "lolf_per_year": "LOLF (a year)",
    "mttf_hours": "MTTF (h)",
    "b10_hours": "B10 life (h)",
}
_NEAR_ONE = (
    "p_full",
    "availability",
    "equivalent_availability",
    "reliability",
    "mean_availability",
)
_NO_MEAN = (
    "A mean that is left out may be infinite, as the law of a rate or a repair time reaches 0. "
    "Go by the percentiles."
)
_DRIVERS_SHOWN = 10
_BARS_SHOWN = 12
_LONGEST_BAR = 40


def present(result: Uncertainty) -> Document:
    data = plain(result)
    if not result.requirements:
        del data["requirements"]
    figures, drivers = _figures(result, data), _drivers(result, data)
    columns = [Column("from", "From"), Column("to", "To"), Column("share", "Share", percent)]
    histogram = Table("histogram", "Histogram", columns, data["histogram"])
    view: list[Section] = [figures, Note(_how(result))]
    if any(spread.mean is None for spread in result.figures.values()):
        view.append(Note(_NO_MEAN))
    if result.histogram:
        view.append(_bars(result))
    if result.drivers:
        view.append(drivers.first(_DRIVERS_SHOWN))
    else:
        view.append(Note(f"{result.figure} has no spread. --figure follows another figure."))

    def chart() -> Figure:
        from rbd_cli.output.uncertainty_charts import spread_chart

        return spread_chart(result, label_of(result, result.figure))

    at = "" if result.at_hours is None else f" at {duration(result.at_hours)} from new"
    return Document(
        title=f"{result.name or 'Plant'}: uncertainty{at}",
        data=data,
        view=view,
        tables=[figures, drivers, histogram],
        scopes=["figures"],
        chart=chart,
        warnings=result.warnings,
    )


def label_of(result: Uncertainty, figure: str) -> str:
    if figure == "lost_output_per_year":
        return f"Lost output ({result.lost_output_unit} a year)"
    if figure == "eens":
        return with_unit("EENS", energy_unit(result.capacity_unit))
    return _LABELS.get(figure) or figure.replace("_", " ").capitalize()


def _shown(figure: str, value: float | None) -> str:
    return probability(value) if figure in _NEAR_ONE else brief(value)


def _figures(result: Uncertainty, data: dict[str, Any]) -> Table:
    def for_people(table: Table) -> Table:
        rows = [
            {key: _shown(row["figure"], row[key]) for key in row if key != "figure"}
            | {"figure": label_of(result, row["figure"]), "stderr": number(row["stderr"], 2)}
            for row in table.rows
            if row["p95"] or row["mean"] or row["figure"] != "p_derated"
        ]
        return table._replace(rows=rows)

    columns = [
        Column("figure", "Figure", words),
        Column("point", "Point"),
        Column("mean", "Mean", style="bold cyan"),
        Column("stderr", "Std error", style="dim"),
        Column("p05", "5 %"),
        Column("p50", "Median"),
        Column("p95", "95 %"),
    ]
    rows = [{"figure": name, **spread} for name, spread in data["figures"].items()]
    return Table("figures", "", columns, rows, for_people=for_people)


def _how(result: Uncertainty) -> str:
    assumed = ""
    if result.error_factor:
        factor = number(result.error_factor)
        assumed = f" Failure rates that were certain have an error factor of {factor}."
    return (
        f"The point value has every input at its mean. {counted(result.samples, 'sample')} of "
        f"{counted(result.draws, 'uncertain value')}.{assumed} {result.accuracy_note}"
    )


def _drivers(result: Uncertainty, data: dict[str, Any]) -> Table:
    columns = [
        Column("name", "Input", words),
        Column("key", "Key", words),
        Column("variance_share", "Share of the variance", lambda share: f"{100 * share:.1f} %"),
    ]
    caption = (
        "A share is the variance that would go if that value were known: better data pay most "
    )
    caption += "at the top."
    rest = 1 - sum(driver.variance_share for driver in result.drivers)
    if rest > 0.05 and result.drivers[1:] and result.sample_accuracy == "exact":
        caption += (
            f" The other {100 * rest:.0f} % comes from values acting together, or from the few "
            "samples far out in a tail."
        )
    title = f"What drives the spread of {label_of(result, result.figure)}"
    return Table("drivers", title, columns, data["drivers"], caption)


def _bars(result: Uncertainty) -> Table:
    inner = result.histogram[1:-1]
    step = max(1, len(inner) // _BARS_SHOWN)
    joined = [list(inner[i : i + step]) for i in range(0, len(inner), step)]
    joined[0].insert(0, result.histogram[0])
    joined[-1].append(result.histogram[-1])
    shares = [sum(bar.share for bar in bars) for bars in joined]
    rows = [
        {
            "range": _range(result.figure, bars),
            "share": f"{100 * share:.1f} %",
            "bar": "█" * round(_LONGEST_BAR * share / max(shares)),
        }
        for bars, share in zip(joined, shares, strict=True)
    ]
    columns = [
        Column("range", label_of(result, result.figure)),
        Column("share", "Samples"),
        Column("bar", "", words, "cyan"),
    ]
    return Table("histogram", "", columns, rows)


def _range(figure: str, bars: Sequence[Bar]) -> str:
    low, high = bars[0].from_, bars[-1].to
    ends = [_shown(figure, end) for end in (low, high) if end is not None]
    return f"below {ends[0]}" if low is None else " to ".join(ends) if high else f"above {ends[0]}"
