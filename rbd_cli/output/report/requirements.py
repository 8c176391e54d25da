"""Requirements held against all the chapters of a report at once, and put into words."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from rbd_cli.model.plant import Plant
from rbd_cli.model.requirements import Requirement
from rbd_cli.model.units import yearly_amount
from rbd_cli.output.document import Column, Document, Note, Section, Table, words
from rbd_cli.output.estimates import within
from rbd_cli.output.numbers import duration, energy_unit
from rbd_cli.output.report import instant
from rbd_cli.output.report.chapters import Chapter
from rbd_cli.output.report.prose import listed
from rbd_cli.output.report.spread import chance
from rbd_cli.output.verdicts import Bounded, Verdict, figures, judged

_NAMED = 3
_VERDICTS = {True: "met", False: "MISSED", None: "undecided"}
_COMPARISONS = {">=": "at least", "<=": "at most", ">": "above", "<": "below"}
_COMPARISONS |= {"==": "exactly", "!=": "other than"}
_FIGURES = {
    "rated_capacity": ("rated output", "{capacity}"),
    "p_full": ("time at full output", "%"),
    "p_derated": ("time at reduced output", "%"),
    "p_down": ("time down", "%"),
    "availability": ("availability", "%"),
    "equivalent_availability": ("production availability", "%"),
    "outages_per_year": ("outages", "a year"),
    "downtime_hours_per_year": ("downtime", "h a year"),
    "lost_output_per_year": ("lost output", "{lost} a year"),
    "mean_up_hours": ("mean time between outages", "h"),
    "mean_down_hours": ("mean length of an outage", "h"),
    "count": ("minimal cut sets", ""),
    "mttf_hours": ("mean time to first outage", "h"),
    "b10_hours": ("B10 life", "h"),
    "mean_availability": ("mean availability from new", "%"),
    "reliability": ("chance of no outage from new", "%"),
    "lolp": ("share of the time short", "%"),
    "lole_hours": ("time short", "h a year"),
    "lole_days": ("days short at the peak", "a year"),
    "eens": ("demand not met (EENS)", "{energy}"),
    "lolf_per_year": ("shortfalls", "a year"),
    "gap": ("gap to the best possible schedule", "%"),
    "ecuc": ("capacity credit (ECUC)", "{capacity}"),
    "iplcc": ("added peak load carried (IPLCC)", "{capacity}"),
    "sil": ("SIL", ""),
    "pfh": ("PFH", "an hour"),
    "p_down_peak": ("peak probability of being down", "%"),
    "utilisation": ("utilisation", "%"),
    "mean_wait_hours": ("mean wait", "h"),
    "fill_rate": ("fill rate", "%"),
    "orders_per_year": ("orders", "a year"),
}
"""What a client calls a figure, and its unit. Any other goes by the words of its name."""

_AT_A_TIME = {
    "p_full": "probability of full output",
    "p_derated": "probability of reduced output",
    "p_down": "probability of being down",
    "equivalent_availability": "expected share of the rated output",
}


class Judgement(NamedTuple):
    """`undecided` are the requirements whose figure a study refused to give."""

    as_written: Sequence[str]
    view: Sequence[Section]
    verdicts: list[Verdict]
    undecided: list[Requirement]
    at: float | None = None


def judgement(
    plant: Plant, chapters: Sequence[Chapter], asked: Sequence[Requirement], at: float | None = None
) -> Judgement:
    """A figure is that of the first chapter to give it, so an exact one goes before an estimate.

    A chapter that refused keeps its claim: no other figure of the same name stands in for its own.
    """
    standing, unit = plant.requirements, plant.capacity_unit
    known: dict[str, list[float | None]] = {}
    withheld: set[str] = set()
    for study, document, *_ in chapters:
        if document is None:
            withheld |= set(study.gives) - known.keys()
            continue
        for path, values in figures(document).items():
            if path not in withheld and (at is None or not instant.is_of_the_long_run(path)):
                known.setdefault(path, values)
    refused = [chapter.study for chapter in chapters if chapter.document is None]

    def is_undecided(requirement: Requirement) -> bool:
        name = requirement.figure.rpartition(".")[2]
        return requirement.figure not in known and any(name in study.gives for study in refused)

    every = [*standing, *asked]
    undecided = list(filter(is_undecided, every))
    decided = ([r for r in each if r not in undecided] for each in (asked, standing))
    document, verdicts = judged(Document("", known, (), ()), *decided)
    answered = [verdict.requirement for verdict in verdicts]
    rows = [_row(v.requirement, unit, at, _value(v, unit), _VERDICTS[v.met]) for v in verdicts]
    rows += [_row(each, unit, at, "", "not checked") for each in every if each not in answered]
    columns = [Column("requirement", "Requirement", words), Column("value", "Found")]
    if chances := _chances(chapters):
        columns.append(Column("chance", "Chance of being met, given the uncertain data"))
        chances = {each: chances.get(each, "") for each in map(str, answered)}
        rows = [{**row, "chance": chances.get(row["as_written"], "")} for row in rows]
    caption = "The verdict takes each uncertain value at its mean." * bool(chances)
    if at is not None:
        caption += f" Each is judged at {instant.when(at)}."
    elif any(each.figure in ("reliability", "mean_availability") for each in answered):
        last = duration(known["points.hours"][-1] or 0.0)
        caption += f" A chance or a mean from new must hold at every time listed, up to {last}."
    table = Table(
        "requirements", "", [*columns, Column("met", "Verdict", words)], rows, caption.strip()
    )
    caution = Note("A verdict on a simulated figure is on its mean; its interval spans the bound.")
    view: list[Section] = [table] if rows else []
    view += [caution._replace(style="yellow")] if document.warnings else []
    return Judgement([*map(str, every)], view, verdicts, undecided, at)


def _chances(chapters: Sequence[Chapter]) -> dict[str, str]:
    found = (c.document.data for c in chapters if c.study.anchor == "uncertainty" and c.document)
    rows = (row for data in found for row in data.get("requirements", ()))
    return {row["requirement"]: chance(row["probability_met"]) for row in rows}


def in_a_sentence(judged: Judgement, capacity_unit: str) -> str:
    total = len(judged.as_written)
    missed = [
        _worded(each.requirement, capacity_unit, judged.at)
        for each in judged.verdicts
        if each.met is False
    ]
    met = sum(each.met is True for each in judged.verdicts)
    if met == total:
        counts = {0: "", 1: "The requirement is met.", 2: "Both requirements are met."}
        return counts.get(total, f"All {total:,} requirements are met.")
    open_ = total - met - len(missed)
    named = [*missed[:_NAMED], *[f"{len(missed) - _NAMED:,} more"] * (len(missed) > _NAMED)]
    parts = [f"{met:,} met"] * bool(met) + [f"{open_:,} not settled"] * bool(open_)
    parts += [f"{len(missed):,} missed ({listed(named)})"] * bool(missed)
    return f"Requirements: {listed(parts)}."


def _row(
    requirement: Requirement, capacity_unit: str, at: float | None, value: str, verdict: str
) -> dict[str, str]:
    text = _worded(requirement, capacity_unit, at)
    row = {"requirement": text[0].upper() + text[1:], "value": value, "met": verdict}
    return row | {"as_written": str(requirement)}


def _label(requirement: Requirement, capacity_unit: str) -> tuple[str, str]:
    *path, figure = requirement.figure.split(".")
    label, unit = _FIGURES.get(figure, (figure.replace("_", " "), ""))
    lost = capacity_unit and yearly_amount(capacity_unit)[1]
    unit = unit.format(capacity=capacity_unit, lost=lost, energy=energy_unit(capacity_unit)).strip()
    return (f"{label} of {path[-1]}" if path else label), unit


def _worded(requirement: Requirement, capacity_unit: str, at: float | None) -> str:
    label, unit = _label(requirement, capacity_unit)
    if at is not None:
        label = _AT_A_TIME.get(requirement.figure, label)
    bound = _in_unit(f"{requirement.bound:,.15g}", unit)
    return f"{label} {_COMPARISONS[requirement.comparison]} {bound}"


def _value(verdict: Verdict, capacity_unit: str) -> str:
    value, unit = verdict.value, _label(verdict.requirement, capacity_unit)[1]
    if isinstance(value, Bounded) and unit == "%":
        return f"{within(100 * value, 100 * value.low, 100 * value.high)} %"
    return verdict.shown if value is None else _in_unit(verdict.shown, unit)


def _in_unit(digits: str, unit: str) -> str:
    """The point is moved in the digits, so that a figure stays on its side of its bound."""
    if unit == "%":
        digits = f"{Decimal(digits.replace(',', '')).scaleb(2):f}"
    return f"{digits} {unit}".strip()
