"""The keys that name a measured series, for resources, loads and the hub alike."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from rbd_cli.errors import InputError
from rbd_cli.reading.numbers import split_number
from rbd_cli.reading.plant.keys import DESCRIPTION
from rbd_cli.reading.quantities import quantity_of
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Fields, Form, Key, ListOf, Value
from rbd_cli.reading.yamlfile.nodes import Scalar
from rbd_cli.reading.yamlfile.values import CAPACITY, NAME, PATH, SPAN, choice

if TYPE_CHECKING:
    from datetime import tzinfo

    from rbd_cli.model.place import Place
    from rbd_cli.model.series import Series


def _column(node: Scalar, reading: Reading) -> str | int:
    position = node.text.isdecimal() and len(node.text) < 10 and not node.quoted
    return int(node.text) if position else node.text


def _time_zone(node: Scalar, reading: Reading) -> tzinfo:
    from rbd_cli.reading.series.zones import zone_named

    return zone_named(node.text)


FILE = Key("file", PATH, "A table that holds the series.")
SERIES_KEYS = (
    Key("sheet", NAME, "The sheet of a workbook. Not needed if only one shows data.", needs="file"),
    Key(
        "column",
        ListOf(
            Value("a name or a position", _column, {"type": ["string", "integer"]}),
            "a name, a position, or a list of them",
        ),
        "Its heading, or its position from 1; a list is added up. Not needed if only one column "
        "holds numbers.",
        needs="file",
    ),
    Key("step", SPAN, "The time between samples, if no column gives it; else 1 h.", needs="file"),
    Key("date_order", choice("dmy", "mdy"), "Settles dates such as 01/02/2024.", needs="file"),
    Key(
        "time_zone",
        Value("a time zone", _time_zone, {"type": "string", "examples": ["Europe/Berlin", "UTC"]}),
        "Whose clocks the file's times follow, such as Europe/Berlin or UTC+1.",
        needs="file",
    ),
)
SUBTRACTED = Form(
    "subtracted series",
    FILE._replace(required=True),
    *SERIES_KEYS,
    Key("scale", CAPACITY, "Multiplies it: a number, or the capacity that it is a share of.", 1.0),
    DESCRIPTION,
)
MINUS = Key(
    "minus",
    ListOf(SUBTRACTED, "a list of series"),
    "Series to subtract, such as wind and sun. What is left below 0 is a surplus.",
    needs="file",
)


def series_of(
    fields: Fields,
    reading: Reading,
    *,
    gaps_allowed: bool = False,
    unit: str | None = None,
    signed: bool = False,
    may_be_share: bool = False,
    time_zone: tzinfo | None = None,
) -> Series | None:
    """`time_zone` serves if the fields give none."""
    from rbd_cli.reading.series import read_series

    place = fields.place("file")
    try:
        series, remarks = read_series(
            fields["file"],
            fields["column"],
            step=fields["step"],
            gaps_allowed=gaps_allowed,
            named_at=place,
            unit=unit or None,
            date_order=fields["date_order"],
            time_zone=fields["time_zone"] or time_zone,
            sheet=fields["sheet"],
            signed=signed,
            may_be_share=may_be_share,
        )
    except InputError as error:
        reading.absorb(error, place)
        return None
    if "time_zone" in fields and not series.time_zone:
        reading.error(
            f"'{series.file}' has no dates, so time_zone has no effect. Remove it.",
            fields.key_place("time_zone"),
        )
    for remark in remarks:
        reading.warn(remark.message, remark.place or place)
    return series


def demand_of(fields: Fields, reading: Reading, peak: float | None = None) -> Series | None:
    """A load's series, less those under `minus`. It is rescaled to `peak` before they are taken."""
    # A series that is rescaled gives only a shape, so its unit does not matter.
    gross = series_of(fields, reading, unit=None if peak else reading.capacity_unit, signed=True)
    if gross is None or "minus" not in fields:
        return gross
    from rbd_cli.reading.series.alignment import net_of

    if peak and gross.values.max() > 0:
        values = gross.values * (peak / gross.values.max())
        gross = replace(gross, values=values, unit=reading.capacity_unit)
    terms = [_term(entry, gross, fields["time_zone"], reading) for entry in fields["minus"]]
    try:
        return (
            net_of(gross, list(filter(None, terms)), fields.place("minus")) if all(terms) else None
        )
    except InputError as error:
        reading.absorb(error)
        return None


def _term(
    fields: Fields, gross: Series, zone: tzinfo | None, reading: Reading
) -> tuple[Series, float] | None:
    scale = SUBTRACTED.given(fields.node, "scale")
    of_capacity = isinstance(scale, Scalar) and split_number(scale.text)[1] not in ("", "%")
    series = series_of(
        fields,
        reading,
        unit=None if of_capacity else gross.unit,
        signed=True,
        may_be_share="scale" in fields,
        time_zone=zone,
    )
    if series and of_capacity and quantity_of(series.unit):
        reading.error(
            f"'{series.file}' is in {series.unit} already, so its scale must be a plain number.",
            fields.place("scale"),
        )
    series = series and in_step(series, gross, fields.place("file"), reading, strict=True)
    return (series, fields["scale"]) if series else None


def in_step(
    series: Series, reference: Series, place: Place, reading: Reading, *, strict: bool = False
) -> Series | None:
    """A series over the time of another with which it is used."""
    from rbd_cli.reading.series.alignment import aligned

    try:
        series, remarks = aligned(series, reference, place, strict=strict)
    except InputError as error:
        reading.absorb(error)
        return None
    for remark in remarks:
        reading.warn(*remark)
    return series
