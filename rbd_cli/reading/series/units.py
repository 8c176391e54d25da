"""The unit of a series, wherever in its heading that stands, and the way to the plant's unit."""

import re

from rbd_cli.errors import InputError
from rbd_cli.model.place import Remark
from rbd_cli.reading.numbers import plain_text
from rbd_cli.reading.quantities import converted
from rbd_cli.reading.tables.cells import is_unit
from rbd_cli.reading.tables.header import Column

_UNIT = re.compile(
    r"""(?ix) (?: (?<![^\W\d_]) | (?<=load) | (?<=power) | (?<=demand)
                | (?-i:(?<=[a-z])(?=[kKMG]W)) )
    (?: (?P<prefix>[kmg]|kilo|mega|giga|t(?=wh)|(?=w(?![etp](?![a-z]))))
        (?P<base>w(?:atts?)?|var?)
        (?P<energy>[·*-]?h|[ -]?hours?)? (?:_?(?:el?|th?|p|ac|dc))?
        (?:[ _]?(?:/|per[ _])\ ?(?P<per>[\w^]+))?
      | (?P<share>(?<!\d)(?<!\d\ )%|per\ ?cent(?:age)?|pct)
      | (?:m\^?3|l|kg|t)/(?:s|min|h|d) | p\.?u\.? | per[ _-]unit
    ) (?: (?![^\W\d_]) | (?-i:(?=[A-Z][a-z])) )"""
)
_MULTIPLIER = re.compile(
    r"(?i)(?<![a-z])[x×*] ?10|10\^|(?<![a-z\d])1e[-+]?\d|(?<!\d)000|thousand|million|hundred"
    r"|[(\[] ?(?:in )?(?:10+s?[)\]]|(?!(?:19|20)\d\d )[\d.,' ]+[kmg]?(?:w|va))"
    r"|(?<![a-z\d])1[ ,.']?0+[ _]?(?:[kmg]w|m\^?3|[lt]/)"
)
_BRACKETS = re.compile(r"[(\[]([^)\]]*)")
_REMARK = re.compile(
    r"(?i)(?:actual|forecast|measured|total|net|gross|mean|average|avg|peak|hourly|\d{4}|[ ,-])*"
)


def unit_of(column: Column) -> str:
    """Empty if the heading shows none, or several."""
    units = _units_in(column)
    return units[0] if len(units) == 1 else ""


def _text_of(column: Column) -> str:
    apart = column.unit not in column.heading or is_unit(column.unit)
    return plain_text(f"{column.name} ({column.unit})" if apart and column.unit else column.heading)


def _units_in(column: Column) -> list[str]:
    """Those in brackets come before any in the name, where W may as well be west."""
    if is_unit(column.unit) and not _UNIT.fullmatch(column.unit):
        return [column.unit]
    text = _text_of(column)[:400]
    found = list(_UNIT.finditer(" ".join(_BRACKETS.findall(text)))) or list(_UNIT.finditer(text))
    units = list({unit.lower(): unit for unit in map(_spelled, found)}.values())
    return [unit for unit in units if unit != "W"] or units


def _spelled(found: re.Match[str]) -> str:
    if not found["base"]:
        return "%" if found["share"] else found[0]
    prefix = found["prefix"][:1].upper().replace("K", "k")
    unit = prefix + ("W" if found["base"][0] in "wW" else found["base"])
    if found["energy"] and (found["per"] or "").lower() in ("h", "hr", "hour"):
        return unit
    return unit + ("h" if found["energy"] else "") + (f"/{found['per']}" if found["per"] else "")


def factor_to(unit: str, column: Column, step: float) -> tuple[float, list[Remark]]:
    """What turns the column's numbers into `unit`. Energy in a step is mean power over it."""
    text, units = _text_of(column), _units_in(column)
    mend = f"Convert the column if need be, and head it as load ({unit})."
    if doubt := _doubt(text, units):
        raise InputError(f"the heading '{text}' {doubt}. {mend}", column.place)
    if not units:
        if (size := converted(1, column.unit, unit)) is not None:
            return size, []
        unread = [words for words in _BRACKETS.findall(text) if not _REMARK.fullmatch(words)]
        message = "'{}' is not a unit that is known, so the column was taken to be in {}. {}"
        return 1.0, [Remark(message.format(words, unit, mend), column.place) for words in unread]
    (given,) = units
    energy = bool(re.fullmatch(r"(?i)[kMGT]?Wh", given)) and not unit.lower().endswith("wh")
    size = converted(1, given[:-1] if energy else given, unit)
    if size is None:
        raise InputError(
            f"the column '{column.name}' is in {given}, which cannot be turned into {unit}, the "
            "plant's capacity_unit. Convert the column, or correct its heading.",
            column.place,
        )
    return (size / step if energy else size), []


def _doubt(text: str, units: list[str]) -> str:
    if _MULTIPLIER.search(text):
        return "has a number that may multiply its unit"
    if len(units) > 1:
        return f"has several units: {', '.join(units)}"
    watts = r"(?i)watt|[(\[][^)\]]*w|^w$|(?:load|demand|power|\bin|\bp)[\W_]*w"
    return (
        "has a W that may not mean watts" if units == ["W"] and not re.search(watts, text) else ""
    )
