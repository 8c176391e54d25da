"""The `resources` that drive a variable output, and the `load` that the system must meet."""

import math

from rbd_cli.model.load import FORECAST_STEPS, Load
from rbd_cli.model.resources import LevelTable, Resource
from rbd_cli.model.series import Series
from rbd_cli.reading.plant.assembly import Assembly
from rbd_cli.reading.plant.components import summing_to_one
from rbd_cli.reading.plant.keys import DESCRIPTION
from rbd_cli.reading.plant.measured import FILE, MINUS, SERIES_KEYS, demand_of, series_of
from rbd_cli.reading.yamlfile import values
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Fields, Form, Key, ListOf, Named, Value, folded
from rbd_cli.reading.yamlfile.nodes import Node, Scalar
from rbd_cli.reading.yamlfile.values import COUNT, FRACTION, HOURS, POSITIVE_CAPACITY

_AUTO = "auto"


def _states(node: Scalar, reading: Reading) -> int | str:
    if folded(node.text) == _AUTO:
        return _AUTO
    try:
        return int(COUNT.parse(node, reading))
    except ValueError:
        raise ValueError("it must be auto, or a whole number of 1 or more.") from None


RESOURCE_LEVEL = Form(
    "resource level",
    Key("value", values.factor(), "The resource at this level, in its own unit.", required=True),
    Key("probability", FRACTION, "Its share of the time.", says="share"),
    Key("hours", HOURS, "Its hours; the shares are taken from the total.", says="share"),
    DESCRIPTION,
    one_of=("share",),
)
RESOURCE = Form(
    "resource",
    Key("levels", ListOf(RESOURCE_LEVEL, "a list of levels"), "A table of levels.", says="data"),
    FILE._replace(says="data"),
    *SERIES_KEYS,
    Key(
        "states",
        Value("a whole number, or auto", _states, {"type": ["integer", "string"], "minimum": 1}),
        "How many states the series is reduced to.",
        _AUTO,
        needs="file",
    ),
    Key(
        "exact_ends",
        values.FLAG,
        "Keeps samples of no output, and of full output, as two further states.",
        False,
        needs="file",
    ),
    Key("full_output_at", values.factor(zero=False), "The value that gives full output.", 1.0),
    DESCRIPTION,
    one_of=("data",),
)
RESOURCES = Named("resource", RESOURCE)

LOAD = Form(
    "load",
    Key("constant", POSITIVE_CAPACITY, "A load that never changes.", says="size shape"),
    Key(
        "peak",
        POSITIVE_CAPACITY,
        "The greatest load. A series is rescaled to it, before minus.",
        says="size",
    ),
    Key(
        "straight_line_to",
        FRACTION,
        "The duration curve falls in a straight line to this share of the peak.",
        says="shape",
        needs="peak",
    ),
    FILE._replace(says="shape"),
    *SERIES_KEYS,
    MINUS,
    Key("uncertainty", FRACTION, "The forecast's standard deviation, as a share of it.", 0.0),
    DESCRIPTION,
    one_of=("shape",),
    short="constant",
)


def read_resources(node: Node, assembly: Assembly) -> Fields:
    """Add the sound resources to the assembly, and give the whole section."""
    reading = assembly.reading
    section = RESOURCES.read(node, reading, "resources")
    for name, fields in section.items():
        if not fields.sound:
            continue
        data: Series | LevelTable | None
        if "file" in fields:
            data = series_of(fields, reading, gaps_allowed=True)
            greatest = float(data.values.max()) if data else 0.0
        else:
            data = _level_table(fields, reading)
            greatest = max(data.values) if data else 0.0
        if greatest > 1 and "full_output_at" not in fields:
            reading.warn(
                f"{fields.label} reaches {greatest:.6g}, but without full_output_at any value "
                "from 1 up gives full output. Add full_output_at.",
                section.key_place(name),
            )
        if data:
            states = None if fields["states"] == _AUTO else fields["states"]
            place = section.key_place(name)
            assembly.resources[name] = Resource(
                name, data, fields["full_output_at"], states, place, fields["exact_ends"]
            )
    return section


def _level_table(fields: Fields, reading: Reading) -> LevelTable | None:
    levels, place = fields["levels"], fields.key_place("levels")
    key = "hours" if "hours" in levels[0] else "probability"
    if odd := next((level for level in levels if key not in level), None):
        reading.error(
            "these levels mix hours and probabilities. Give all of them the same.", odd.node.place
        )
        return None
    weights = [level[key] for level in levels]
    if key == "probability":
        shares = summing_to_one(weights, place, reading)
    elif total := math.fsum(weights):
        shares = [hours / total for hours in weights]
    else:
        reading.error("these levels last no hours at all. Give their hours.", place)
        return None
    return LevelTable(tuple(level["value"] for level in levels), tuple(shares)) if shares else None


def read_load(node: Node, reading: Reading) -> Load | None:
    fields = LOAD.read(node, reading, "the load")
    if not fields.sound:
        return None
    uncertainty, place = fields["uncertainty"], node.place
    if 1 + uncertainty * FORECAST_STEPS[0][0] <= 0:
        reading.error(
            "with this uncertainty, the lowest step of the forecast is no load at all. "
            "It must be below 1/3; 0.02 is 2 %.",
            fields.place("uncertainty"),
        )
    if "constant" in fields:
        return Load(fields["constant"], 1.0, None, uncertainty, place)
    if "straight_line_to" in fields:
        return Load(fields["peak"], fields["straight_line_to"], None, uncertainty, place)
    series = demand_of(fields, reading, fields["peak"])
    if series is None:
        return None
    greatest = float(series.values.max())
    if greatest <= 0:
        reading.error("this load is never above 0. Check its column.", fields.place("file"))
    peak = greatest if series.minus else fields["peak"] or greatest
    return Load(peak, 1.0, series, uncertainty, place)
