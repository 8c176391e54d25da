"""The unit of a series, wherever that is stated, and the way to the plant's unit.

Units are only found here; `quantities` says what they mean.
"""

import re
from collections.abc import Iterator

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.errors import InputError
from rbd_cli.model.place import Place, Remark
from rbd_cli.reading.numbers import plain_text
from rbd_cli.reading.quantities import converted, quantity_of
from rbd_cli.reading.series.columns import tells_time
from rbd_cli.reading.series.sheet import Sheet
from rbd_cli.reading.tables.cells import is_unit
from rbd_cli.reading.tables.header import Column, folded

_UNIT = re.compile(
    r"""(?ix) (?: (?<![^\W\d_]) | (?<=load) | (?<=power) | (?<=demand)
                | (?-i:(?<=[a-z])(?=[kKMG]W)) )
    (?: (?P<electric> (?:[kmg]|k[ _](?=w)|(?<=[(\[])[mg]\ (?=w)|kilo|mega|giga|milli
                        |t(?=wh)|(?=w(?![etp](?![a-z]))))
                      (?:w(?:atts?)?|var?) (?:[·×*-]?h|[ -]?hours?)? )
        (?:_?(?:el?|th?|p|ac|dc))? (?:[ _]?(?:/|per[ _])\ ?(?P<per>[\w^]+))?
      | (?P<share>(?<!\d)(?<!\d\ )%|per\ ?cent(?:age)?|pct)
      | (?P<amount>m\^?3(?=[ _p]?[shd])|m\^?3|l(?=_s|ps)|(?:l|kg|t)(?=/|[ _]per[ _]))
        (?:/|[ _]per[ _]|[ _p]?) (?P<time>s(?:ec(?:ond)?)?|min(?:ute)?|h(?:r|our)?|d(?:ay)?)
      | (?-i:m\^?3)(?![\d/]) | p\.?u\.? | per[ _-]unit
    ) (?: (?![^\W\d_]) | (?-i:(?=[A-Z][a-z])) )"""
)
# Units that are recognised as such, though they cannot be converted.
_FOREIGN = re.compile(
    r"(?i)(?<![^\W\d_])(?:b?hp|horsepower|(?:k|mm)?btu(?:/?hr?)?|therms?|[kMGT]J|[kMG]cal|k?toe"
    r"|cfs|cfm|cms|cumecs?|gpm|gpd|mgd|mld|lpm|bpd|bbl|m?mscfd|nm3h?|gallons|lit(?:re|er)s|tonnes"
    r"|cubic[ _](?:feet|met(?:re|er)s))(?![^\W\d_])"
)
_INTRODUCED = re.compile(
    r"""(?ix) (?: \b(?P<in>in|en|units?\ (?:is|are))\  | [(\[] | [:=,;]\ * | ^\ ) (?!in\ |en\ )
    (?P<words> (?: (?:1[ ,.]?0+|thousands?|millions?)\ (?:of\ )? )?
               (?P<unit> [^\s\d(),;:=\]] [^\s(),;\]]*+ (?:\ (?:per\ \w+|feet|met\w+|hours?))?+ ) )
    # A unit that a number follows is that number's: "capacity (kW): 500".
    (?! [)\]]? \ ? (?: [:=]\ ?-?\d | [,;]?\ ?-?(?!(?:19|20)\d\d\b)[\d.]+[,;]*$ ) )"""
)
_UNIT_NAME = re.compile(r"(?i)(?:value|measure(?:ment)?)?(?:units?|uom|einheit|unité|unidad)")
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
    found = list(_UNIT.finditer(" (".join(["", *_BRACKETS.findall(text)]))) or list(
        _UNIT.finditer(text)
    )
    units = list({unit.lower(): unit for unit in map(_spelled, found)}.values())
    return [unit for unit in units if unit.upper() != "W"] or units


def _spelled(found: re.Match[str]) -> str:
    """Without the e of MWe and its like: a hub has one unit for power of every form."""
    if found["electric"]:
        return found["electric"] + (f"/{found['per']}" if found["per"] else "")
    if found["amount"]:
        return f"{found['amount']}/{found['time']}"
    return "%" if found["share"] else found[0]


def factors_to(
    unit: str | None, sheet: Sheet, positions: list[int], step: float, *, shares: bool
) -> tuple[Floats, str, list[Remark]]:
    """What to multiply the cells of each column by, the unit that they are then in, and warnings.

    Without a `unit`, that of the first column serves. With `shares`, per cent become fractions.
    """
    stated = [_stated(sheet, position, unit, step) for position in positions]
    labels = list(filter(None, (unit_of(column) for column, _ in stated)))
    common = unit or (labels[0] if len(set(labels)) > 1 else None)
    factors = np.ones((len(positions), len(sheet.lines)))
    remarks = {remark.message: remark for _, doubts in stated for remark in doubts}
    for row, position, (column, _) in zip(factors, positions, stated, strict=True):
        if shares and unit_of(column) == "%":
            row /= [1 if "%" in text else 100 for text in sheet.texts(position)]
        elif common and not (shares and re.fullmatch(r"(?i)p\.?u\.?|per.unit", unit_of(column))):
            factor, doubts = _factor_to(common, column, step)
            row *= factor
            remarks |= {remark.message: remark for remark in doubts}
    return factors, unit or next(iter(labels), ""), list(remarks.values())


def _size(given: str, unit: str, step: float) -> float | None:
    """One of `given` in `unit`. An energy or a volume in a step is a mean rate over it."""
    if (size := converted(1, given, unit)) is not None:
        return size
    amount = quantity_of(given) in ("energy", "volume", "mass")
    size = converted(1, f"{given}/h", unit) if amount else None
    return size and size / step


def _factor_to(unit: str, column: Column, step: float) -> tuple[float, list[Remark]]:
    text, units = _text_of(column), _units_in(column)
    fix = f"Convert the column if need be, and head it as load ({unit})."
    if doubt := _doubt(text, units):
        raise InputError(f"the heading '{text}' {doubt}. {fix}", column.place)
    if not units:
        if (size := _size(column.unit, unit, step)) is not None:
            return size, []
        unread = [words for words in _BRACKETS.findall(text) if not _REMARK.fullmatch(words)]
        unread = unread or [
            word for word in _FOREIGN.findall(text) if folded(word) not in folded(unit)
        ]
        message = "'{}' is not a unit that is known, so the column was taken to be in {}. {}"
        return 1.0, [Remark(message.format(words, unit, fix), column.place) for words in unread]
    if (size := _size(units[0], unit, step)) is None:
        raise InputError(
            f"the column '{column.name}' is in {units[0]}, which cannot be turned into {unit}. "
            "Convert the column, or correct its heading.",
            column.place,
        )
    return size, []


def _stated(
    sheet: Sheet, position: int, unit: str | None, step: float
) -> tuple[Column, list[Remark]]:
    """The column, with its unit from a column of units or from a note, if it shows none itself."""
    column = sheet.columns[position]
    in_cells = re.search(r"\d ?[^\W\deE]", "".join(sheet.some(position)[:1]))
    if _units_in(column) or in_cells or (unit and _size(column.unit, unit, step)):
        return column, []
    if listed := _from_column_of_units(sheet, position):
        return listed, []
    named = dict(_units_noted(sheet, sheet.notes_on(column.name)))
    if not unit:
        return column._replace(unit=next(iter(named))) if len(named) == 1 else column, []
    found = named or dict(_units_noted(sheet, _general_notes(sheet)))
    sizes = {_size(unit_of(column._replace(unit=words)), unit, step) for words in found}
    if not (named or any(sizes) or any(map(_FOREIGN.search, found))):
        return column, []
    words, place = next(iter(found.items()))
    if len(sizes) == 1 and (any(sizes) or words == "%"):
        message = (
            f"the column was taken to be in {words}, as this note says. "
            "Put the unit in its heading to make sure."
        )
        sure = named or sizes == {1}
        return column._replace(unit=words, place=place), [] if sure else [Remark(message, place)]
    message = (
        f"this note speaks of {' and '.join(found)}, but the column was taken to be in {unit}. "
        f"Convert it if need be, and head it as load ({unit})."
    )
    return column, [Remark(message, place)]


def _from_column_of_units(sheet: Sheet, position: int) -> Column | None:
    """By the nearest, if it holds units of measure: a column headed Unit may name generators."""
    headed = [i for i, c in enumerate(sheet.columns) if _UNIT_NAME.fullmatch(folded(c.name))]
    if not headed:
        return None
    at = min(headed, key=lambda i: abs(i - position - 0.25))
    cells = [plain_text(cell) for cell in sorted(set(sheet.texts(at))) if len(cell) > 1][:3]
    if not any(_UNIT.fullmatch(cell) or _FOREIGN.fullmatch(cell) for cell in cells):
        return None
    return sheet.columns[position]._replace(unit=" or ".join(cells), place=sheet.place(0, at))


def _general_notes(sheet: Sheet) -> Iterator[tuple[str, Place]]:
    """Those that are not about one column of samples."""
    about = {
        place.line
        for position, column in enumerate(sheet.columns[:100])
        if not tells_time(sheet, position)
        for _, place in sheet.notes_on(column.name)
    }
    for line, text in sheet.notes:
        if line not in about:
            yield text.strip(), Place(sheet.source, line, 1, max(1, len(text)))


def _units_noted(sheet: Sheet, notes: Iterator[tuple[str, Place]]) -> Iterator[tuple[str, Place]]:
    """Units as in `in kW` or `(kW)`, not `rated at 500 kW`. After `Units:`, any word is one."""
    labelled = {line for line, text in sheet.notes if re.match(r"(?i)\W*units?\b", text)}
    for text, place in notes:
        for found in _INTRODUCED.finditer(" " * text[:1].isspace() + plain_text(text)):
            unit = found["unit"].rstrip(".\"'")
            stated = place.line in labelled and found["in"] and found.start() <= 1
            if stated or _UNIT.fullmatch(unit) or _FOREIGN.match(unit):
                yield found["words"].rstrip(".\"'"), place


def _doubt(text: str, units: list[str]) -> str:
    if _MULTIPLIER.search(text):
        return "has a number that may multiply its unit"
    if len(units) > 1:
        return f"has several units: {', '.join(units)}"
    watts = r"(?i)watt|[(\[][^)\]]*w|^w$|(?:load|demand|power|\bin|\bp)[\W_]*w"
    return (
        "has a W that may not mean watts"
        if units in (["W"], ["w"]) and not re.search(watts, text)
        else ""
    )
