"""The opening of a report: a few sentences and figures, led by what matters for this plant."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rbd_cli.compiler import root_of
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.output.document import Fact, Row
from rbd_cli.output.numbers import capacity, counted, money, percent
from rbd_cli.output.report import causes, figures, instant, spread
from rbd_cli.output.report.chapters import Chapter
from rbd_cli.output.report.levels import is_derating_dominant, is_down_for_good, lost_share
from rbd_cli.output.report.loads import energy
from rbd_cli.output.report.prose import listed
from rbd_cli.output.report.requirements import Judgement, in_a_sentence
from rbd_cli.studies.estimating import BOUNDED
from rbd_cli.studies.instant import never_repaired

_LOADS = 3
_CARDS = 6
_PROVED, _NOTABLE, _UNHEARD_OF = 1e-6, 0.1, 1e-10


class Finding(NamedTuple):
    """A paragraph, and the figures of it that are worth a card."""

    text: str
    facts: Sequence[Fact] = ()


def summary(
    plant: Plant, chapters: Sequence[Chapter], judged: Judgement
) -> tuple[list[str], list[Fact]]:
    """The paragraphs and the cards."""
    found = {c.study.anchor: c.document.data for c in chapters if c.document}
    findings = [each for anchor, say in _SPEAKERS if anchor in found for each in say(plant, found)]
    paragraphs = [
        *(each.text for each in findings),
        in_a_sentence(judged, plant.capacity_unit),
        _accuracy(found),
    ]
    facts = [fact for each in findings for fact in each.facts]
    return list(filter(None, paragraphs)), facts[:_CARDS]


def _of_hub(plant: Plant, found: Row) -> Iterator[Finding]:
    """The loads that are served first."""
    loads = sorted(found["simulate"]["hub"]["loads"].items(), key=lambda pair: pair[1]["priority"])
    rows = {name: figures.of_estimates(load) for name, load in loads[:_LOADS]}
    sentences = [_shortfall(plant, f"The load “{name}”", row) for name, row in rows.items()]
    sentences[1:1] = _worst_hazard(*loads[0])
    if loads[_LOADS:]:
        sentences.append(f"The next section has {counted(len(loads) - _LOADS, 'more load')}.")
    stores = [f"“{name}”" for name in found["simulate"]["hub"]["stores"]]
    if stores:
        named = listed(stores) if len(stores) <= _LOADS else counted(len(stores), "store")
        sentences.append(f"This allows for what is stored in {named}.")
    facts = [
        Fact(f"{name}: time short", figures.time(row, "lole_hours"), "a year")
        for name, row in rows.items()
    ]
    if len(rows) == 1:
        facts += _unserved(plant, *rows.values())
    yield Finding(" ".join(sentences), facts)


def _of_adequacy(plant: Plant, found: Row) -> Iterator[Finding]:
    (row,) = found["adequacy"]["results"]
    facts = [Fact("Time short of demand", figures.time(row, "lole_hours"), "a year")]
    yield Finding(_shortfall(plant, "Demand", row), [*facts, *_unserved(plant, row)])


def _shortfall(plant: Plant, who: str, row: Row) -> str:
    if not figures.ends_of(row, "lole_hours")[1]:
        return f"{who} is always met."
    if not row["lole_hours"]:
        bound = figures.time(row, "lole_hours").replace("<", "under")
        return f"{who} never went short in the simulation, which puts it at {bound} a year."
    scale, unit = energy(plant)
    often = f", {_how_often(row['lolf_per_year'])}" if row.get("lolf_per_year") else ""
    missed = f", and lacks {figures.amount(row, 'eens', scale)} {unit} a year" if unit else ""
    return f"{who} goes short for {figures.time(row, 'lole_hours')} a year{often}{missed}."


def _worst_hazard(name: str, load: Row) -> list[str]:
    shares = {hazard: figures.of_estimates(each) for hazard, each in load["hazard_shares"].items()}
    worst = max(shares, key=lambda hazard: shares[hazard].get("lole_hours", 0), default="")
    if not worst or shares[worst].get("lole_hours", 0) < _NOTABLE:
        return []
    part = figures.share(shares[worst], "lole_hours")
    return [f"For “{name}”, {part} of that time falls during the hazard “{worst}”."]


def _unserved(plant: Plant, row: Row) -> list[Fact]:
    scale, unit = energy(plant)
    return [Fact("Demand not met", figures.amount(row, "eens", scale), f"{unit} a year".strip())]


def _how_often(yearly: float) -> str:
    count = figures.rounded(float(f"{max(yearly, 1 / yearly):.2g}"))
    if count == "1" or (count == "2" and yearly > 1):
        return f"about {'once' if count == '1' else 'twice'} a year"
    return f"about {count} times a year" if yearly > 1 else f"about once in {count} years"


def _of_system(plant: Plant, found: Row) -> Iterator[Finding]:
    data = found["solve"]
    if instant.applies(data):
        yield _at_a_time(plant, data)
        return
    failed = never_repaired(plant, root_of(plant))
    why = f"{counted(len(failed), 'part')} {'are' if failed[1:] else 'is'} never repaired"
    if is_down_for_good(data):
        yield Finding(f"In the long run the plant is always down{f', as {why}' * bool(failed)}.")
        return
    if failed:
        yield Finding(f"{why}, and so counted as failed in these long-run figures.")
    who = "The plant itself" if "simulate" in found or "adequacy" in found else "The plant"
    if data.get("sil") is not None:
        yield _safety(data)
        return
    if is_derating_dominant(data):
        first, second = _production(data, who), _availability(data, "The plant")
        derated = _roughly(1 - data["p_down"] / lost_share(data))
        between = (
            f"Running at reduced output, rather than standing still, causes {derated} of the loss."
        )
    else:
        first, second, between = _availability(data, who), _production(data, "The plant"), ""
    text = " ".join(filter(None, [first.text, between, second.text]))
    yield Finding(text, [*first.facts, *second.facts])
    if without := data.get("without_planned_outages"):
        yield Finding(
            f"These figures include planned outages. Without them {_leading(data, without)}."
        )


def _at_a_time(plant: Plant, data: Row) -> Finding:
    down, up = figures.share(data, "p_down"), figures.share(data, "availability", data["p_down"])
    text = f"At {instant.when(data['at_hours'])}, the probability that the plant is down is {down}."
    facts = [Fact("Probability of being down", down), Fact("Probability of working", up)]
    if data["p_derated"]:
        full = figures.share(data, "p_full", data["p_down"] + data["p_derated"])
        mean = figures.share(data, "equivalent_availability", lost_share(data))
        text += f" That of full output is {full}, and the expected output is {mean} of the rated."
        facts += [
            Fact("Probability of full output", full),
            Fact("Expected output", mean, "of rated"),
        ]
    if plant.load or plant.hub or plant.maintenance:
        text += " Demand and maintenance are matters of whole years, and are left out."
    return Finding(text, facts)


def _leading(data: Row, case: Row) -> str:
    if is_derating_dominant(data):
        return (
            f"the production availability would be {figures.share(case, 'equivalent_availability')}"
        )
    return f"the downtime would be {figures.time(case, 'downtime_hours_per_year')} a year"


def _safety(data: Row) -> Finding:
    pfd, down = figures.amount(data, "p_down"), figures.time(data, "downtime_hours_per_year")
    band = " to ".join(map(str, dict.fromkeys(map(int, figures.ends_of(data, "sil")))))
    within = f"in the band of SIL {band}" if band != "0" else "short of SIL 1"
    up = figures.share(data, "availability", data["p_down"])
    text = (
        f"The mean probability of failing on demand, PFDavg, is {pfd}, which is {within}. The band "
        "leaves out the architectural and systematic demands of IEC 61508. The system is available "
        f"{up} of the time, and down, seen or unseen, for {down} a year."
    )
    facts = [Fact("PFDavg", pfd), Fact("SIL band", band), Fact("Availability", up)]
    facts.append(Fact("Downtime", down, "a year"))
    output = _production(data, "It")
    return Finding(f"{text} {output.text}".strip(), [*facts, *output.facts])


def _roughly(share: float) -> str:
    return "nearly all" if share > 0.98 else f"about {100 * share:.0f} %"


def _availability(data: Row, who: str) -> Finding:
    up = figures.share(data, "availability", data["p_down"])
    down = figures.time(data, "downtime_hours_per_year")
    facts = [Fact("Availability", up), Fact("Downtime", down, "a year")]
    if 0 < figures.ends_of(data, "p_down")[1] < _UNHEARD_OF:
        return Finding(f"{who} practically never stops altogether.", facts)
    text = f"{who} is available {up} of the time, and down for {down} a year."
    if data["outages_per_year"] and data["mean_down_hours"] is not None:
        length = figures.time(data, "mean_down_hours")
        often = _how_often(data["outages_per_year"])
        text += f" An outage comes {often}, and lasts {length} on average."
    return Finding(text, facts)


def _production(data: Row, who: str) -> Finding:
    """A plant that is either full or down delivers what it is available for."""
    rated, lost = data["rated_capacity"], data["lost_output_per_year"]
    delivered = figures.share(data, "equivalent_availability", lost_share(data))
    facts = [Fact("Production availability", delivered, "of rated output")]
    if lost is None:
        text = f"{who} delivers {delivered} of its rated output."
        return Finding(text, facts) if data["p_derated"] else Finding("")
    amount, unit = figures.amount(data, "lost_output_per_year"), data["lost_output_unit"]
    size = f"{capacity(rated)} {data['capacity_unit']}"
    return Finding(
        f"{who} delivers {delivered} of its rated {size}, and so loses {amount} {unit} a year.",
        [*facts, Fact("Lost output", amount, f"{unit} a year")],
    )


def _from_new(plant: Plant, found: Row) -> Iterator[Finding]:
    data = found["transient"]
    if data["mttf_hours"] is not None and "solve" in found and is_down_for_good(found["solve"]):
        life = figures.time(data, "mttf_hours")
        text, facts = f"From new, its first outage comes after {life} on average.", []
        facts.append(Fact("Mean time to first outage", life))
        if data["b10_hours"] is not None:
            early = figures.time(data, "b10_hours")
            text += f" There is one chance in ten that it comes within {early}."
            facts.append(Fact("B10 life", early))
        for point in (
            each
            for each in data["points"]
            if each["hours"] == HOURS_PER_YEAR and each["reliability"] > _NOTABLE
        ):
            chance = figures.share(point, "reliability", point["unreliability"])
            text += f" Its chance of lasting a year is {chance}."
            facts.append(Fact("Chance of lasting a year", chance))
        yield Finding(text, facts)


def _of_causes(plant: Plant, found: Row) -> Iterator[Finding]:
    yield Finding(causes.in_a_sentence(found["causes"]))


def _of_uncertainty(plant: Plant, found: Row) -> Iterator[Finding]:
    derated = "solve" in found and is_derating_dominant(found["solve"])
    leading = "equivalent_availability" if derated else ""
    data = found["uncertainty"]
    yield Finding(
        spread.in_a_sentence(data, "lole_hours" if "lole_hours" in data["figures"] else leading)
    )


def _of_schedule(plant: Plant, found: Row) -> Iterator[Finding]:
    data = found["schedule"]
    tasks, cost = counted(len(data["tasks"]), "task"), money(data["total_cost"])
    idle, gap = money(data["do_nothing_cost"]), data["gap"]
    barred = ", which the rules do not allow" * (
        data["do_nothing_cost"] < (data["lower_bound"] or 0) - 0.005
    )
    proof = "No schedule within the limits costs less."
    if gap is None or gap > _PROVED:
        proof = (
            "" if gap is None else f"No schedule within the limits saves more than {percent(gap)}."
        )
    yield Finding(
        f"The maintenance schedule has {tasks} in {counted(len(data['periods']), 'period')}, and "
        f"an expected cost of {cost}, against {idle} for doing nothing{barred}. {proof}".strip(),
        [Fact("Expected cost", cost, tasks), Fact("Doing nothing", idle)],
    )


_SPEAKERS = (
    ("simulate", _of_hub),
    ("adequacy", _of_adequacy),
    ("solve", _of_system),
    ("transient", _from_new),
    ("causes", _of_causes),
    ("uncertainty", _of_uncertainty),
    ("schedule", _of_schedule),
)
"""In the order in which they speak: what the customer feels comes first."""


def _accuracy(found: Row) -> str:
    kinds: dict[str, list[str]] = {}
    for anchor, subject in _SUBJECTS.items():
        if data := found.get(anchor):
            kinds.setdefault(_kind_of(anchor, data), []).append(subject)
    if not kinds:
        return ""
    said = [f"the figures for {listed(names)} are {kind}" for kind, names in kinds.items()]
    text = f"these figures are {next(iter(kinds))}" if len(kinds) == 1 else "; ".join(said)
    data = "mean values of its data" if "uncertainty" in found else "data given"
    years = (
        ""
        if any(map(instant.applies, found.values()))
        else " Single years will be better or worse."
    )
    return f"For the model and the {data}, {text}.{years}"


_SUBJECTS = {
    "simulate": "the loads",
    "adequacy": "demand",
    "solve": "the plant",
    "causes": "the causes",
}


def _kind_of(anchor: str, data: Row) -> str:
    if data.get("step"):
        return "worked out on a grid of outputs, within bounds that the appendix gives"
    if data.get("accuracy_note") == BOUNDED:
        return "within the proven bounds that ± gives"
    if anchor == "simulate" or data.get("accuracy") == "estimate":
        return "estimates, with ± giving the 95 % interval"
    return "exact"
