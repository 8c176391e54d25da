"""The result of `uncertainty` in a report: the range that uncertain data leave each figure."""

from collections.abc import Callable

from rbd_cli.model.plant import Plant
from rbd_cli.output.document import Column, Document, Note, Row, Section, Table, words
from rbd_cli.output.report import figures, instant
from rbd_cli.output.report.layout import Layout

_SHOWN: dict[str, tuple[str, Callable[[Row, str], str]]] = {
    "lole_hours": ("yearly time short", figures.time),
    "availability": ("availability", figures.share),
    "downtime_hours_per_year": ("yearly downtime", figures.time),
    "outages_per_year": ("outages a year", figures.amount),
    "equivalent_availability": ("production availability", figures.share),
    "lost_output_per_year": ("lost output", figures.amount),
}
_AT_A_TIME: dict[str, tuple[str, Callable[[Row, str], str]]] = {
    "p_down": ("probability of being down", figures.share),
    "equivalent_availability": ("expected share of the rated output", figures.share),
}


def is_uncertain(plant: Plant) -> bool:
    return bool(plant.system) and any(each.uncertain for each in plant.components_in(*plant.roots))


def in_a_sentence(data: Row, leading: str) -> str:
    """Of the `leading` figure, or else the downtime."""
    usual = "p_down" if instant.applies(data) else "downtime_hours_per_year"
    figure = leading if leading in data["figures"] else usual
    row = _row(data, figure)
    text = (
        f"Some of the data are uncertain: with a probability of 90 %, the {row['figure']} lies "
        f"between {row['p05']} and {row['p95']}."
    )
    if row["p05"] == row["p95"]:
        text = f"Some of the data are uncertain, but that hardly moves the {row['figure']}."
    judged = data.get("requirements", ())
    if instant.applies(data):
        judged = [each for each in judged if not instant.is_of_the_long_run(each["requirement"])]
    chances = [each["probability_met"] for each in judged]
    if 0 < len(chances) < len(data["required"]):
        text += (
            " Only some requirements have their chance of being met worked out, and the lowest "
            f"is {chance(min(chances))}."
        )
    elif chances:
        which = "The requirement" + " that is least sure" * (len(chances) > 1)
        text += f" {which} has a chance of {chance(min(chances))} of being met."
    return text


def chance(probability: float) -> str:
    """Samples cannot show that something is certain."""
    points = round(100 * probability)
    return {0: "under 1 %", 100: "over 99 %"}.get(points, f"{points} %")


def layout(plant: Plant, document: Document) -> Layout:
    data = document.data
    lead = (
        "Some failure and repair data are known only roughly. The other sections take each at its "
        "mean; here they vary over what is known of them."
    )
    shown = [figure for figure in _SHOWN if figure in data["figures"]]
    if instant.applies(data):
        shown = list(_AT_A_TIME) if data["figures"]["p_derated"]["point"] else ["p_down"]
    rows = [_row(data, figure) for figure in shown]
    rows = [{**row, "figure": row["figure"].capitalize()} for row in rows]
    headings = {"point": "As reported", "p05": "5th percentile", "p50": "Median"}
    headings["p95"] = "95th percentile"
    columns = [Column("figure", "Figure", words), *(Column(*each) for each in headings.items())]
    body: list[Section] = [Note(lead, ""), Table("spread", "", columns, rows)]
    details = [s for s in document.view if not isinstance(s, Table) or s.name != "histogram"]
    return Layout(body, details, document.chart)


def _row(data: Row, figure: str) -> dict[str, str]:
    label, show = (_AT_A_TIME if instant.applies(data) else _SHOWN)[figure]
    unit = f" {data['lost_output_unit']} a year" * (figure == "lost_output_per_year")
    spread = data["figures"][figure]
    return {"figure": label} | {k: show(spread, k) + unit for k in ("point", "p05", "p50", "p95")}
