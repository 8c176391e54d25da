"""Crews, common causes and hazards, with the blocks and types that they name as components."""

import math
from collections import defaultdict
from collections.abc import Iterable

from rbd_cli.model.components import Rates
from rbd_cli.model.dependence import CommonCause, Crew, Exposure, Hazard
from rbd_cli.model.place import Place
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.reading.plant import slips
from rbd_cli.reading.plant.assembly import Assembly
from rbd_cli.reading.plant.keys import DESCRIPTION, ITEM
from rbd_cli.reading.plant.tied_blocks import without_rates
from rbd_cli.reading.yamlfile.keys import Fields, Form, Key, ListOf, Named
from rbd_cli.reading.yamlfile.nodes import Scalar
from rbd_cli.reading.yamlfile.values import COUNT, FRACTION, RATE, REFERENCE, SPAN, choice

_NAMES = ListOf(REFERENCE, "a list of names")

CREW = Form(
    "crew",
    Key("size", COUNT, "How many repairs can go on at once.", 1),
    Key("repairs", _NAMES, "Its components, blocks or types, by priority.", required=True),
    Key("policy", choice("priority", "shared", "fifo"), "Which repairs go first.", "priority"),
    DESCRIPTION,
)
COMMON_CAUSE = Form(
    "common cause",
    Key("members", _NAMES, "The components, blocks or types that it fails.", required=True),
    Key("rate", RATE, "How often the shock comes, on top of their own failures.", says="rate"),
    Key("beta", FRACTION, "The share of their equal failure rate that is common.", says="rate"),
    DESCRIPTION,
    one_of=("rate",),
)
EXPOSURE = Form(
    "rates under a hazard",
    ITEM.keys["failure_rate"]._replace(kind=RATE, meaning="Replaces the normal failure rate."),
    ITEM.keys["mttf"]._replace(meaning="The same, as a mean time."),
    ITEM.keys["repair_rate"]._replace(meaning="Replaces the normal repair rate."),
    ITEM.keys["mttr"]._replace(kind=SPAN, meaning="The same, as a mean time."),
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
COMMON_CAUSES = Named("common cause", COMMON_CAUSE)
HAZARDS = Named("hazard", HAZARD)


def read_ties(top: Fields, assembly: Assembly) -> None:
    """Add the file's own ties to those that its sub-plants brought."""
    for key, kind, ties, read in (
        ("crews", CREWS, assembly.crews, _crews),
        ("common_causes", COMMON_CAUSES, assembly.common_causes, _common_causes),
        ("hazards", HAZARDS, assembly.hazards, _hazards),
    ):
        if key in top:
            section = kind.read(top[key], assembly.reading, key)
            for name in section.keys() & {tie.name for tie in ties}:
                assembly.reading.error(
                    f"'{name}' is also the path of a sub-plant's {kind.noun}. Rename it.",
                    section.key_place(name),
                )
            read(section, assembly)


def _components(
    names: Iterable[Scalar] | None, user: str, assembly: Assembly
) -> dict[str, tuple[Rates, Place]]:
    """Each component behind the names, once and in order, with where it was named."""
    found: dict[str, tuple[Rates, Place]] = {}
    for node in names or ():
        for component in assembly.components_named(node, user):
            if isinstance(component.behaviour, Rates):
                found.setdefault(component.name, (component.behaviour, node.place))
            else:
                assembly.reading.error(
                    f"{user} acts on '{component.name}', which {without_rates(component)}",
                    node.place,
                    once="rates",
                )
    return found


def _crews(section: Fields, assembly: Assembly) -> None:
    crew_of = {member: crew.name for crew in assembly.crews for member in crew.repairs}
    for name, fields in section.items():
        members = _components(fields["repairs"], fields.label, assembly)
        for member, (_, place) in members.items():
            if crew_of.setdefault(member, name) != name:
                assembly.reading.error(
                    f"'{member}' is repaired by two crews, '{crew_of[member]}' and '{name}'. "
                    "Leave it to one, or join them into one larger crew.",
                    place,
                    once="crews",
                )
        place = section.key_place(name)
        assembly.crews.append(Crew(name, fields["size"], tuple(members), fields["policy"], place))


def _common_causes(section: Fields, assembly: Assembly) -> None:
    betas: dict[str, float] = defaultdict(float)
    for cause in assembly.common_causes:
        for member in cause.members:
            betas[member] += cause.beta or 0.0
    for name, fields in section.items():
        members = _components(fields["members"], fields.label, assembly)
        rate, beta = fields["rate"], fields["beta"]
        if beta is not None:
            _check_beta(fields, members, betas, assembly)
        elif rate:
            slips.too_frequent(rate, fields, "rate", assembly.reading)
            for member, (_, place) in members.items():
                if member in assembly.repair_unknown:
                    _refuse_unrepaired(fields.label, member, place, assembly)
        cause = CommonCause(name, tuple(members), rate, beta, section.key_place(name))
        assembly.common_causes.append(cause)


def _check_beta(
    fields: Fields,
    members: dict[str, tuple[Rates, Place]],
    betas: dict[str, float],
    assembly: Assembly,
) -> None:
    first = next(iter(members), "")
    for member, (rates, place) in members.items():
        common = members[first][0].failure
        if not math.isclose(rates.failure, common, rel_tol=1e-9):
            assembly.reading.error(
                f"beta needs members of equal failure rate, but '{first}' has "
                f"{common * HOURS_PER_YEAR:.10g}/yr and '{member}' has "
                f"{rates.failure * HOURS_PER_YEAR:.10g}/yr. Give {fields.label} a rate instead.",
                place,
                once="beta",
            )
        betas[member] += fields["beta"]
        if betas[member] > 1 + 1e-12:
            assembly.reading.error(
                f"the betas on '{member}' sum to {betas[member]:.6g}, which is more than all of "
                "its failures. They must sum to 1 at most.",
                fields.place("beta"),
                once="betas",
            )


def _hazards(section: Fields, assembly: Assembly) -> None:
    places: dict[tuple[str, str], Place] = {}
    own = []
    for name, fields in section.items():
        exposures = _exposures(fields, assembly)
        places |= {(name, e.component): place for e, place in exposures}
        if fields.sound:
            onset, end = fields["onset_rate"], _either(fields, "end_rate", "duration")
            slips.too_frequent(onset, fields, "onset_rate", assembly.reading)
            exposed = tuple(exposure for exposure, _ in exposures)
            own.append(Hazard(name, onset, end or 0.0, exposed, section.key_place(name)))
    assembly.hazards += own
    repaired = {e.component for h in assembly.hazards for e in h.exposures if e.repair is not None}
    for hazard in own:
        for member, failure, _ in hazard.exposures:
            if failure and member in assembly.repair_unknown:
                label, place = f"hazard '{hazard.name}'", places[hazard.name, member]
                if member not in repaired:
                    _refuse_unrepaired(label, member, place, assembly)
                    continue
                assembly.reading.warn(
                    f"'{member}' has no repair data of its own, so if it is still failed when "
                    f"{label} ends, its repair stops. Give it an mttr.",
                    place,
                    once="stops",
                )


def _exposures(hazard: Fields, assembly: Assembly) -> list[tuple[Exposure, Place]]:
    found: dict[str, tuple[Exposure, Place]] = {}
    table = hazard["rates"]
    for name, fields in (table or {}).items():
        members = _components([table.pairs[name][0]], hazard.label, assembly)
        if not fields.sound:
            continue
        rates = _either(fields, "failure_rate", "mttf"), _either(fields, "repair_rate", "mttr")
        for member, (_, place) in members.items():
            exposure = Exposure(member, *rates)
            first, named_at = found.setdefault(member, (exposure, place))
            if first != exposure:
                assembly.reading.error(
                    f"{hazard.label} gives '{member}' other rates here than on line "
                    f"{named_at.line}. Name each component once.",
                    place,
                    once="exposed",
                )
    return list(found.values())


def _either(fields: Fields, rate: str, time: str) -> float | None:
    value: float | None = 1 / fields[time] if time in fields else fields[rate]
    return value


def _refuse_unrepaired(user: str, member: str, place: Place, assembly: Assembly) -> None:
    assembly.reading.error(
        f"{user} fails '{member}', which has no repair data. Give it mttr or repair_rate; "
        "repair_rate: 0 is never repaired.",
        place,
        once="unrepaired",
    )
