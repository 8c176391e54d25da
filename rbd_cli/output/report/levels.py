"""The result of `solve` in a report: how long the plant spends at each output."""

import math
from collections.abc import Callable, Iterator
from itertools import groupby

from rbd_cli.compiler.distribution.levels import round_step
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.output.document import Column, Document, Facts, Note, Row, Section, Table, words
from rbd_cli.output.numbers import capacity
from rbd_cli.output.report import figures
from rbd_cli.output.report.layout import Layout
from rbd_cli.studies.estimating import BOUNDED

_ONE_BY_ONE, _BANDS, _IN_DETAIL = 12, 10, 30
_NEGLIGIBLE = 1e-6
_TECHNICAL = ("transitions", "groups")


def lost_share(data: Row) -> float:
    """1 − the equivalent availability, without the subtraction."""
    rated = data["rated_capacity"]
    return math.fsum(row["probability"] * (1 - row["capacity"] / rated) for row in data["levels"])


def is_derating_dominant(data: Row) -> bool:
    return bool(lost_share(data) > 2 * data["p_down"])


def is_down_for_good(data: Row) -> bool:
    return not data["availability"]


def layout(plant: Plant, document: Document) -> Layout:
    """Whatever else the command shows, such as crews or hazards, follows the levels."""
    data, whole = document.data, {table.name: table for table in document.tables}
    body: list[Section] = [] if is_down_for_good(data) else [_levels(data)]
    details: list[Section] = []
    policies = [s for s in document.view if isinstance(s, Note) and s.text.startswith("Crew ")]
    for section in (s for s in document.view if s not in policies):
        if isinstance(section, Table) and section.name == "levels":
            details.append(whole["levels"] if len(data["levels"]) <= _IN_DETAIL else section)
        elif _is_technical(section, document):
            details.append(section)
        elif isinstance(section, Facts) and section.title == "Hidden failures":
            body.append(_hidden(data))
            details.append(section)
        elif not isinstance(section, Table):
            body.append(section)
        elif section.name == "planned_outages":
            body.append(_planned(data))
            details.append(section)
        elif any(row.get(c.key) is not None for row in section.rows for c in section.columns[1:]):
            body.append(figures.shortened(section))
    crews = (i + 1 for i, s in enumerate(body) if isinstance(s, Table) and s.name == "crews")
    place = next(crews, len(body))
    return Layout([*body[:place], *policies, *body[place:]], details)


def layout_at_a_time(plant: Plant, document: Document) -> Layout:
    table = _levels(document.data)
    output, share, *_ = table.columns
    body = table._replace(columns=[output, share._replace(heading="Probability")])
    return Layout([body], document.view)


def _hidden(data: Row) -> Table:
    labels = {
        "p_down": "Mean probability of failing on demand (PFDavg)",
        "p_down_peak": "The same at the worst moment",
        "pfh": "Failures an hour that end in a hidden one (PFH)",
    }
    rows = [{"figure": label, "value": figures.amount(data, key)} for key, label in labels.items()]
    columns = [Column("figure", "Figure", words), Column("value", "Value")]
    return Table("hidden", "Hidden failures", columns, rows)


def _planned(data: Row) -> Table:
    cases = {"with": data, "without": data["without_planned_outages"]}
    shown: dict[str, tuple[str, Callable[[Row, str], str]]] = {
        "availability": ("Availability", figures.share),
        "downtime_hours_per_year": ("Downtime a year", figures.time),
        "outages_per_year": ("Outages a year", figures.amount),
        "equivalent_availability": ("Production availability", figures.share),
        "lost_output_per_year": (
            f"Lost output ({data['lost_output_unit']} a year)",
            figures.amount,
        ),
    }
    rows = [
        {"figure": label} | {name: show(case, key) for name, case in cases.items()}
        for key, (label, show) in shown.items()
        if data[key] is not None
    ]
    columns = [Column(name, f"{name.title()} them") for name in cases]
    return Table("planned", "Planned outages", [Column("figure", "Figure", words), *columns], rows)


def _is_technical(section: Section, document: Document) -> bool:
    """The summary has said the headline figures, and how exact they are, in its own way."""
    if isinstance(section, Note):
        return section.text.startswith(document.data["accuracy_note"])
    if isinstance(section, Facts):
        return section is document.view[0]
    return isinstance(section, Table) and section.name in _TECHNICAL


def _levels(data: Row) -> Table:
    levels, few = data["levels"], len(data["levels"]) <= _ONE_BY_ONE
    named = [(_output(data, row["capacity"]), row) for row in levels] if few else [*_bands(data)]
    rest = math.fsum(row["probability"] for _, row in named if row["probability"] < 0.5)
    rows = [
        {
            "output": name,
            "share": figures.share(row, "probability", rest if row["probability"] > 0.5 else None),
            "time": figures.time(row, "probability", HOURS_PER_YEAR),
            "frequency": figures.amount(row, "frequency_per_year"),
            "duration": figures.time(row, "mean_duration_hours"),
        }
        for name, row in named
    ]
    columns = [
        Column("output", "Output", words),
        Column("share", "Share of the time"),
        Column("time", "Time a year"),
    ]
    if few and levels[0]["frequency_per_year"] is not None:
        columns += [
            Column("frequency", "Times a year"),
            Column("duration", "Each time, on average"),
        ]
    caption = "Outputs are rounded before they are grouped." * (data["accuracy_note"] == BOUNDED)
    return Table("outputs", "", columns, rows, caption)


def _output(data: Row, level: float) -> str:
    if not level:
        return "None (down)"
    size = f"{capacity(level)} {data['capacity_unit']}".strip()
    if level < data["rated_capacity"]:
        return size
    return "Full" if size == "1" else f"{size} (full)"


def _bands(data: Row) -> Iterator[tuple[str, Row]]:
    """Full and down by themselves, and between them bands of a round width. The last band takes
    all the outputs below which the plant hardly ever falls."""
    rated, unit = data["rated_capacity"], data["capacity_unit"]
    step = round_step(rated / _BANDS)
    derated = [row for row in data["levels"] if 0 < row["capacity"] < rated]
    likely = [row["capacity"] for row in derated if row["probability"] > _NEGLIGIBLE]
    last = math.floor(min(likely, default=rated) / step) - 1

    def band_of(row: Row) -> float:
        if not 0 < row["capacity"] < rated:
            return math.inf if row["capacity"] else -math.inf
        return max(int(row["capacity"] / step + 1e-9), int(last))

    for band, run in groupby(data["levels"], band_of):
        rows = list(run)
        name = _output(data, rows[0]["capacity"])
        if rows[1:]:
            low, high = (capacity(min(rated, step * edge)) for edge in (band, band + 1))
            name = f"{f'{low} to under' if band > max(0, last) else 'Under'} {high} {unit}"
        yield name.strip(), figures.total(rows, "probability")
