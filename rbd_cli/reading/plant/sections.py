"""The keys of a plant file's top level. A section's module is imported only if a file has it."""

from importlib import import_module

from rbd_cli.errors import did_you_mean
from rbd_cli.reading.plant.keys import CATALOGUES, DESCRIPTION, ITEM
from rbd_cli.reading.yamlfile.keys import Fields, Form, Key, Kind, Later
from rbd_cli.reading.yamlfile.nodes import Map
from rbd_cli.reading.yamlfile.values import COUNT, TEXT, TIME_UNIT

VERSION = 1


def _catalogue(key: str, meaning: str) -> Key:
    return Key(key, Later("components or blocks, by name", lambda: CATALOGUES[key]), meaning)


def _section(key: str, module: str, phrase: str, meaning: str) -> Key:
    def kind() -> Kind:
        found: Kind = getattr(import_module(f"rbd_cli.reading.plant.{module}"), key.upper())
        return found

    return Key(key, Later(phrase, kind), meaning)


PLANT = Form(
    "plant",
    Key("version", COUNT, "The version of the format.", VERSION),
    Key("name", TEXT, "Free text, shown as the title of results.", ""),
    DESCRIPTION,
    Key("time_unit", TIME_UNIT, "The unit of bare times and rates.", "hour"),
    Key("capacity_unit", TEXT, "The unit of capacities and loads, such as MW or m3/s.", ""),
    _section("import", "imports", "a list of files", "Type libraries and equipment tables."),
    _catalogue("types", "Templates. Each use of one is a new, independent item."),
    _catalogue("components", "Physical items. A name is the same item wherever it appears."),
    _catalogue("blocks", "Physical arrangements. A name is the same block wherever it appears."),
    Key("system", Later("a name, or a block", lambda: ITEM), "The root of the diagram."),
    _section("crews", "dependence", "crews, by name", "Repairers that components share."),
    _section("stocks", "dependence", "stocks, by name", "Spare parts that repairs wait for."),
    _section(
        "common_causes", "dependence", "causes, by name", "Shocks that fail several items at once."
    ),
    _section("hazards", "dependence", "hazards, by name", "Conditions that change rates."),
    _section(
        "planned_outages", "calendar", "outages, by name", "Windows in which items are taken out."
    ),
    _section("resources", "resources", "resources, by name", "What drives a variable output."),
    _section("load", "resources", "a load", "The demand on the system."),
    _section("hub", "hub", "a hub", "An energy hub, for `rbd simulate`."),
    _section(
        "maintenance", "maintenance_keys", "a study", "A maintenance study, for `rbd schedule`."
    ),
    _section(
        "requirements",
        "conditions",
        "a list of conditions",
        "Conditions on the results, such as `availability >= 0.97`.",
    ),
)


def is_misspelt(top: Fields, *sections: str) -> bool:
    """Whether one of these sections may be in the file after all, under a misspelt key."""
    words = top.node.pairs if isinstance(top.node, Map) and not top.sound else ()
    return any(did_you_mean(word[:50], sections) for word in words if not PLANT.key(word))
