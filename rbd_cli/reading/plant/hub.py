"""The `hub` section: supplies, converters, stores and loads on several carriers."""

import math

from rbd_cli.model.hub import Converter, Demand, Hub, Store, Supply
from rbd_cli.model.place import Place
from rbd_cli.model.series import Series
from rbd_cli.reading.plant.assembly import Assembly
from rbd_cli.reading.plant.carriers import check_carriers
from rbd_cli.reading.plant.keys import DESCRIPTION
from rbd_cli.reading.plant.measured import FILE, MINUS, SERIES_KEYS, demand_of, in_step, series_of
from rbd_cli.reading.yamlfile import values
from rbd_cli.reading.yamlfile.keys import Either, Fields, Form, Key, ListOf, Named
from rbd_cli.reading.yamlfile.nodes import Node
from rbd_cli.reading.yamlfile.values import CAPACITY, COUNT, ENERGY, FRACTION, NAME, REFERENCE

SERIES = Form("series", FILE._replace(required=True), *SERIES_KEYS, DESCRIPTION)
NET_SERIES = Form("demand series", FILE._replace(required=True), *SERIES_KEYS, MINUS, DESCRIPTION)

SUPPLY = Form(
    "supply",
    Key("carrier", NAME, "What it supplies.", required=True),
    Key("block", REFERENCE, "Its output bounds the supply. Without one, there is no bound."),
    Key(
        "profile",
        Either(FRACTION, SERIES, "a fraction, or a series"),
        "The forecast, as a share of that output.",
        1.0,
    ),
    Key("error", FRACTION, "The standard deviation of the forecast's error each hour.", 0.0),
    DESCRIPTION,
)
CONVERTER = Form(
    "converter",
    Key("from", ListOf(NAME, "a list of carriers"), "It takes any of these.", required=True),
    Key(
        "to",
        Named("carrier", values.factor(zero=False)),
        "It gives all of these, each with its efficiency.",
        required=True,
    ),
    Key("block", REFERENCE, "Its output bounds the first of those."),
    DESCRIPTION,
)
STORE = Form(
    "store",
    Key("carrier", NAME, "What it holds.", required=True),
    Key(
        "energy",
        ENERGY,
        "What it holds when full: the capacity unit × hours, or a volume or a mass.",
        required=True,
    ),
    Key("block", REFERENCE, "The store works while this gives output."),
    Key("charge", CAPACITY, "The most that it takes from a surplus in an hour.", math.inf),
    Key("discharge", CAPACITY, "The most that it gives in an hour.", math.inf),
    Key("efficiency", values.factor(zero=False, most=1), "Over a round trip.", 1.0),
    Key("refill", CAPACITY, "What comes from outside in each hour that it is not drawn on.", 0.0),
    DESCRIPTION,
)
DEMAND = Form(
    "hub load",
    Key("carrier", NAME, "What it needs.", required=True),
    Key(
        "demand",
        Either(CAPACITY, NET_SERIES, "a capacity, or a series"),
        "How much it needs.",
        required=True,
    ),
    Key("priority", COUNT, "Loads are served in this order, 1 first.", 1),
    DESCRIPTION,
)
HUB = Form(
    "hub",
    Key("supplies", Named("supply", SUPPLY), "Where carriers enter."),
    Key("converters", Named("converter", CONVERTER), "What turns one carrier into others."),
    Key("stores", Named("store", STORE), "What keeps a carrier for later. They start full."),
    Key("loads", Named("load", DEMAND), "What is to be served.", required=True),
    DESCRIPTION,
)


def read_hub(node: Node, assembly: Assembly, rated: set[str]) -> Hub | None:
    reading = assembly.reading
    fields = HUB.read(node, reading, "the hub")
    parts = _Parts(assembly, rated)
    hub = Hub(
        tuple(parts.supply(*entry) for entry in _entries(fields, "supplies")),
        tuple(parts.converter(*entry) for entry in _entries(fields, "converters")),
        tuple(parts.store(*entry) for entry in _entries(fields, "stores")),
        tuple(parts.demand(*entry) for entry in _entries(fields, "loads")),
        node.place,
    )
    if not fields.sound:
        return None
    if not hub.loads:
        reading.error("the hub has no loads. Add one.", fields.key_place("loads"))
    check_carriers(hub, fields, reading)
    return parts.aligned(hub)


def _entries(hub: Fields, key: str) -> list[tuple[str, Fields, Place]]:
    section = hub[key] or {}
    return [(name, part, hub[key].key_place(name)) for name, part in section.items() if part.sound]


class _Parts:
    def __init__(self, assembly: Assembly, rated: set[str]) -> None:
        self._assembly, self._reading, self._rated = assembly, assembly.reading, rated
        self._named_at: dict[Series, Place] = {}

    def supply(self, name: str, fields: Fields, place: Place) -> Supply:
        block = self._block(fields)
        profile = self._profile(fields["profile"])
        unbounded = block not in self._rated if block else "block" not in fields
        if unbounded and (profile != 1 or fields["error"]):
            key = "error" if profile == 1 else "profile"
            self._reading.error(
                f"{key} is a share of the output of a block, but {fields.label} has no block "
                "with a capacity. Give it one.",
                fields.key_place(key),
            )
        return Supply(name, fields["carrier"], block, profile, fields["error"], place)

    def converter(self, name: str, fields: Fields, place: Place) -> Converter:
        if not fields["to"]:
            self._reading.error(
                f"{fields.label} gives nothing. Write it as to: {{electricity: 0.4}}.",
                fields.key_place("to"),
            )
        inputs, outputs = tuple(dict.fromkeys(fields["from"])), tuple(fields["to"].items())
        for carrier, efficiency in outputs:
            # A heat pump gives a few times what it takes; nothing gives ten times.
            if efficiency > 10:
                self._reading.warn(
                    f"{fields.label} gives {efficiency:g} times what it takes. "
                    f"For a percentage, write {efficiency:g} %.",
                    fields["to"].place(carrier),
                )
        return Converter(name, self._block(fields), inputs, outputs, place)

    def store(self, name: str, fields: Fields, place: Place) -> Store:
        sizes = (fields[key] for key in ("energy", "charge", "discharge", "efficiency", "refill"))
        energy, charge, discharge, efficiency, refill = sizes
        block = self._block(fields)
        return Store(
            name, fields["carrier"], block, energy, charge, discharge, efficiency, refill, place
        )

    def demand(self, name: str, fields: Fields, place: Place) -> Demand:
        demand = given = fields["demand"]
        if isinstance(given, Fields):
            demand = self._kept(demand_of(given, self._reading), given)
        return Demand(name, fields["carrier"], demand, fields["priority"], place)

    def _block(self, fields: Fields) -> str | None:
        node = fields["block"]
        return self._assembly.item_named(node, fields.label) if node else None

    def _profile(self, given: float | Fields) -> float | Series:
        if not isinstance(given, Fields):
            return float(given)
        series = series_of(given, self._reading)
        if series and (high := float(series.values.max())) > 1:
            self._reading.error(
                f"{given.label} runs from {series.values.min():.6g} to {high:.6g}. It must be a "
                "share of the output, from 0 to 1.",
                given.place("file"),
            )
        return self._kept(series, given)

    def _kept(self, series: Series | None, fields: Fields) -> float | Series:
        if series:
            self._named_at[series] = fields.place("file")
        return series or 1.0

    def aligned(self, hub: Hub) -> Hub:
        """Every series over the time of the first dated one, a demand before a profile."""
        given = [*(load.demand for load in hub.loads), *(each.profile for each in hub.supplies)]
        series = [each for each in given if isinstance(each, Series)]
        if len(series) < 2:
            return hub
        # Months are of unequal length, so other series cannot be laid along them.
        first = min(series, key=lambda each: (not each.stamps, each.days is None, each.step >= 730))

        def moved(each: float | Series) -> float | Series:
            if not isinstance(each, Series) or each is first:
                return each
            return in_step(each, first, self._named_at[each], self._reading) or each

        return hub._replace(
            supplies=tuple(each._replace(profile=moved(each.profile)) for each in hub.supplies),
            loads=tuple(load._replace(demand=moved(load.demand)) for load in hub.loads),
        )
