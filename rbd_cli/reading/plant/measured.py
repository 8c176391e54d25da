"""The keys that name a measured series, for resources, loads and the hub alike."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rbd_cli.errors import InputError
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Fields, Key, Value
from rbd_cli.reading.yamlfile.nodes import Scalar
from rbd_cli.reading.yamlfile.values import PATH, SPAN, choice

if TYPE_CHECKING:
    from rbd_cli.model.series import Series


def _column(node: Scalar, reading: Reading) -> str | int:
    position = node.text.isdecimal() and len(node.text) < 10 and not node.quoted
    return int(node.text) if position else node.text


FILE = Key("file", PATH, "A table that holds the series.")
SERIES_KEYS = (
    Key(
        "column",
        Value("a name or a position", _column, {"type": ["string", "integer"]}),
        "Its heading, or its position from 1. Not needed if only one column holds numbers.",
        needs="file",
    ),
    Key("step", SPAN, "The time between samples, if no column gives it; else 1 h.", needs="file"),
    Key("date_order", choice("dmy", "mdy"), "Settles dates such as 01/02/2024.", needs="file"),
)


def series_of(
    fields: Fields, reading: Reading, *, gaps_allowed: bool = False, unit: str | None = None
) -> Series | None:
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
        )
    except InputError as error:
        reading.absorb(error, place)
        return None
    for remark in remarks:
        reading.warn(remark.message, remark.place or place)
    return series
