"""Planned outages, with the types that they name as the uses of those types."""

from rbd_cli.model.calendar import PlannedOutage
from rbd_cli.model.components import Probabilities
from rbd_cli.reading.plant.assembly import Assembly
from rbd_cli.reading.plant.keys import DESCRIPTION
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Fields, Form, Key, ListOf, Named
from rbd_cli.reading.yamlfile.values import FLAG, REFERENCE, SPAN, TIME

PLANNED_OUTAGE = Form(
    "planned outage",
    Key(
        "of",
        ListOf(REFERENCE, "a list of names"),
        "The components and blocks that it takes out. A type stands for its uses, in order.",
        required=True,
    ),
    Key("every", SPAN, "The time from one window's start to the next's.", required=True),
    Key("duration", SPAN, "How long each item is out.", required=True),
    Key("start", TIME, "When the first window begins.", 0.0),
    Key("stagger", FLAG, "Each item's window begins when that of the one before ends.", False),
    Key("renews", FLAG, "An item is as new when its window ends.", False),
    DESCRIPTION,
)
PLANNED_OUTAGES = Named("planned outage", PLANNED_OUTAGE)

# Twelve windows of a month fill a year, whatever the rounding of their sum.
_ROUNDING = 1e-9


def read_planned_outages(top: Fields, assembly: Assembly) -> None:
    """Add the file's own planned outages to those that its sub-plants brought."""
    reading = assembly.reading
    section = PLANNED_OUTAGES.read(top["planned_outages"], reading, "planned_outages")
    taken = {outage.name for outage in assembly.planned_outages}
    for name, fields in section.items():
        place = section.key_place(name)
        if name in taken:
            reading.error(
                f"'{name}' is also the path of a sub-plant's planned outage. Rename it.", place
            )
        named = (assembly.items_named(node, fields.label) for node in fields["of"] or ())
        items = tuple(dict.fromkeys(item for uses in named for item in uses))
        if fields.sound and fields["renews"]:
            _check_renewal(fields, items, assembly)
        if fields.sound and items and _fits(fields, len(items), reading):
            times = fields["every"], fields["duration"], fields["start"]
            assembly.planned_outages.append(
                PlannedOutage(name, items, *times, fields["stagger"], fields["renews"], place)
            )


def _check_renewal(fields: Fields, items: tuple[str, ...], assembly: Assembly) -> None:
    for component in assembly.diagram.components_in(*items):
        if isinstance(component.behaviour, Probabilities):
            assembly.reading.error(
                f"{fields.label} renews '{component.name}', which has probabilities but no rates, "
                "so nothing says how it fares from new. Give it rates, or remove renews.",
                fields.place("renews"),
                once="renews",
            )


def _fits(fields: Fields, count: int, reading: Reading) -> bool:
    every, duration = fields["every"], fields["duration"]
    if duration > every * (1 + _ROUNDING):
        reading.error(
            f"{fields.label} lasts {duration:,.6g} h, which is longer than the {every:,.6g} h "
            "from one window to the next. Shorten duration, or lengthen every.",
            fields.place("duration"),
        )
    elif fields["stagger"] and count * duration > every * (1 + _ROUNDING):
        reading.error(
            f"the {count} staggered windows of {fields.label} take {count * duration:,.6g} h, "
            f"which overruns its period of {every:,.6g} h. Shorten duration, lengthen every, or "
            "split it into two outages.",
            fields.place("stagger"),
        )
    else:
        return True
    return False
