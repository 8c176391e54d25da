"""Crews, stocks, common causes and hazards. Blocks and types in them stand for their components."""

from collections.abc import Iterable

from rbd_cli.model.dependence import CommonCause, Crew, Delay, Exposure, Factor, Hazard, Stock
from rbd_cli.model.place import Place
from rbd_cli.reading.plant import plausibility
from rbd_cli.reading.plant.assembly import Assembly
from rbd_cli.reading.plant.components import read_law
from rbd_cli.reading.plant.keys import DESCRIPTION, ITEM, LAW
from rbd_cli.reading.plant.uncertain import refuse_uncertain
from rbd_cli.reading.yamlfile import values
from rbd_cli.reading.yamlfile.keys import Either, Fields, Form, Key, ListOf, Named
from rbd_cli.reading.yamlfile.nodes import Scalar
from rbd_cli.reading.yamlfile.values import (
    COUNT,
    FLAG,
    FRACTION,
    RATE,
    REFERENCE,
    SPAN,
    TIME,
    choice,
)

_NAMES = ListOf(REFERENCE, "a list of names")
_FACTOR = values.factor(most=1e15)

CREW = Form(
    "crew",
    Key("size", COUNT, "How many repairs can go on at once.", 1),
    Key("repairs", _NAMES, "Its components, blocks or types, by priority.", required=True),
    Key("policy", choice("priority", "shared", "fifo"), "Which repairs go first.", "priority"),
    Key("preempt", FLAG, "Under `priority`: whether a repair gives way to an earlier item.", True),
    Key(
        "call_out",
        Either(TIME, LAW, "a time, or a law"),
        "The mean time from a repairer taking a job to its repair beginning.",
    ),
    DESCRIPTION,
)
STOCK = Form(
    "stock",
    Key("for", _NAMES, "Its components, blocks or types, by priority.", required=True),
    Key("stock", values.count(0, 1_000_000), "The parts on a full shelf.", required=True),
    Key(
        "lead_time",
        Either(SPAN, LAW, "a time, or a law"),
        "The mean time from an order to its arrival.",
        required=True,
    ),
    DESCRIPTION,
)
COMMON_CAUSE = Form(
    "common cause",
    Key("members", _NAMES, "The components, blocks or types that it fails.", required=True),
    Key("rate", RATE, "How often the shock comes, on top of their own failures.", says="rate"),
    Key("beta", FRACTION, "The share of their equal failure rate that is common.", says="rate"),
    Key(
        "beta_detected",
        FRACTION,
        "With proof tests: that share of the failures seen at once. By default it is `beta`.",
        needs="beta",
    ),
    DESCRIPTION,
    one_of=("rate",),
)
EXPOSURE = Form(
    "rates under a hazard",
    ITEM.keys["failure_rate"]._replace(kind=RATE, meaning="Replaces the normal failure rate."),
    ITEM.keys["mttf"]._replace(kind=SPAN, meaning="The same, as a mean time."),
    Key("failure_factor", _FACTOR, "Multiplies the normal failure rate.", says="failure"),
    ITEM.keys["repair_rate"]._replace(kind=RATE, meaning="Replaces the normal repair rate."),
    ITEM.keys["mttr"]._replace(kind=SPAN, meaning="The same, as a mean time."),
    Key("repair_factor", _FACTOR, "Multiplies the normal repair rate.", says="repair"),
    DESCRIPTION,
    one_of=("failure repair",),
)
HAZARD = Form(
    "hazard",
    Key("onset_rate", RATE, "How often it starts, while it is not active.", required=True),
    Key("end_rate", RATE, "The rate at which it ends.", says="end", inverse="duration"),
    Key("duration", SPAN, "Its mean length.", says="end", inverse="end_rate"),
    Key(
        "rates",
        Named("item", EXPOSURE, refers=True),
        "The rates of components, blocks or types while it lasts.",
        required=True,
    ),
    DESCRIPTION,
    one_of=("end",),
)

CREWS = Named("crew", CREW)
STOCKS = Named("stock", STOCK)
COMMON_CAUSES = Named("common cause", COMMON_CAUSE)
HAZARDS = Named("hazard", HAZARD)


def read_ties(top: Fields, assembly: Assembly) -> None:
    """Add the file's own ties to those that its sub-plants brought."""
    for key, kind, ties, add in (
        ("crews", CREWS, assembly.crews, _add_crew),
        ("stocks", STOCKS, assembly.stocks, _add_stock),
        ("common_causes", COMMON_CAUSES, assembly.common_causes, _add_common_cause),
        ("hazards", HAZARDS, assembly.hazards, _add_hazard),
    ):
        if key in top:
            section, taken = kind.read(top[key], assembly.reading, key), {tie.name for tie in ties}
            for name, fields in section.items():
                if name in taken:
                    assembly.reading.error(
                        f"'{name}' is also the path of a sub-plant's {kind.noun}. Rename it.",
                        section.key_place(name),
                    )
                add(name, fields, section.key_place(name), assembly)


def _components(
    names: Iterable[Scalar] | None, tie: Fields, place: Place, assembly: Assembly
) -> tuple[str, ...]:
    """Each component behind the names, once and in order. Notes where each was first named."""
    found = []
    for node in names or ():
        for component in assembly.components_named(node, tie.label):
            assembly.named_at.setdefault((place, component), node.place)
            found.append(component)
    return tuple(dict.fromkeys(found))


def _add_crew(name: str, fields: Fields, place: Place, assembly: Assembly) -> None:
    members = _components(fields["repairs"], fields, place, assembly)
    policy, call_out = fields["policy"], _delay(fields, "call_out", assembly)
    preempt = policy != "priority" or fields["preempt"]
    if fields.sound and (fault := _contradiction(fields, bool(call_out))):
        assembly.reading.error(f"{fields.label} {fault[1]}", fields.key_place(fault[0]))
    assembly.crews.append(Crew(name, fields["size"], members, policy, place, preempt, call_out))


def _contradiction(crew: Fields, call_out: bool) -> tuple[str, str] | None:
    """The key that the crew's policy rules out, with the cause and the fix."""
    if crew["policy"] == "fifo" and crew.get("preempt"):
        return "preempt", "is fifo, so it never interrupts a repair. Remove preempt."
    if crew["policy"] == "shared" and (call_out or not crew["preempt"]):
        return "call_out" if call_out else "preempt", (
            "is shared among all failed items, so no repairer keeps to one job. "
            "Write policy: fifo, or policy: priority with preempt: false."
        )
    if crew["policy"] == "priority" and crew["preempt"] and call_out:
        return "call_out", (
            "interrupts repairs, but a call_out needs repairers who finish what they begin. "
            "Add preempt: false, or policy: fifo."
        )
    return None


def _add_stock(name: str, fields: Fields, place: Place, assembly: Assembly) -> None:
    members = _components(fields["for"], fields, place, assembly)
    if fields.sound and (lead_time := _delay(fields, "lead_time", assembly)):
        assembly.stocks.append(Stock(name, fields["stock"], members, lead_time, place))


def _delay(fields: Fields, key: str, assembly: Assembly) -> Delay | None:
    value = fields[key] if fields.sound else None
    if isinstance(value, Fields):
        refuse_uncertain(value, assembly.reading)
        rate, law = read_law(value, assembly.reading)
        return Delay(law.mean if law else value["exponential"], law) if rate else None
    return Delay(value) if value else None


def _add_common_cause(name: str, fields: Fields, place: Place, assembly: Assembly) -> None:
    members = _components(fields["members"], fields, place, assembly)
    assembly.named_at[place, ""] = fields.place("beta")
    plausibility.warn_if_yearly(fields["rate"] or 0.0, fields, "rate", assembly.reading)
    assembly.common_causes.append(
        CommonCause(name, members, fields["rate"], fields["beta"], place, fields["beta_detected"])
    )


def _add_hazard(name: str, hazard: Fields, place: Place, assembly: Assembly) -> None:
    exposures: dict[str, Exposure] = {}
    for item, fields in (hazard["rates"] or {}).items():
        node = hazard["rates"].pairs[item][0]
        members = _components([node], hazard, place, assembly)
        for member in members if fields.sound else ():
            rates = _under(fields, "failure", "mttf"), _under(fields, "repair", "mttr")
            if exposures.setdefault(member, Exposure(member, *rates))[1:] != rates:
                assembly.reading.error(
                    f"{hazard.label} gives '{member}' other rates here than on line "
                    f"{assembly.named_at[place, member].line}. Name each component once.",
                    node.place,
                    once="exposed",
                )
    if hazard.sound:
        onset, end = hazard["onset_rate"], _either(hazard, "end_rate", "duration")
        plausibility.warn_if_yearly(onset, hazard, "onset_rate", assembly.reading)
        assembly.hazards.append(Hazard(name, onset, end or 0.0, tuple(exposures.values()), place))


def _under(fields: Fields, kind: str, time: str) -> float | Factor | None:
    factor = fields[f"{kind}_factor"]
    return _either(fields, f"{kind}_rate", time) if factor is None else Factor(factor)


def _either(fields: Fields, rate: str, time: str) -> float | None:
    value: float | None = 1 / fields[time] if time in fields else fields[rate]
    return value
