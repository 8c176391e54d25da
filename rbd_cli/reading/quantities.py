"""The one parser of units: times, rates and capacities, in plant files, flags and headings.

A bare number is in the file's own unit. A refusal is a ValueError with the cause and the fix.
Letter case is ignored, except where it was plainly meant: `mw` is megawatts, but `mW` milliwatts.
"""

import re
from functools import lru_cache

from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.reading.numbers import plain_number, plain_text, quoted, shifted, split_number

_HOURS = {
    word: hours
    for words, hours in (
        ("s sec secs second seconds", 1 / 3600),
        ("min mins minute minutes", 1 / 60),
        ("h hr hrs hour hours", 1.0),
        ("d day days", 24.0),
        ("wk wks week weeks", 168.0),
        ("mo month months", HOURS_PER_YEAR / 12),
        ("a y yr yrs year years annum", HOURS_PER_YEAR),
    )
    for word in words.split()
}
_PER_HOUR = {"fit": -9, "fits": -9, "fpmh": -6}
_MULTIPLES = {"thousand": "1e3", "million": "1e6", "billion": "1e9"}
_EVENTS = r"(?:1|f|r|occ\.?|times|(?:failure|fault|repair|event|outage|occurrence)s?)?"

# Each unit is a whole multiple of its quantity's least, so that a conversion is exact.
_PREFIXES = {prefix: 1000**n for n, prefix in enumerate(("milli", "", "k", "m", "g", "t"))}
_ELECTRIC = {"w": "power", "va": "apparent power", "var": "reactive power", "wh": "energy"}
_AMOUNTS = {"l": ("volume", 1), "m3": ("volume", 1000), "kg": ("mass", 1), "t": ("mass", 1000)}
_PER = {"s": 86_400, "min": 1_440, "h": 24, "d": 1}
_SIZES = {
    **{p + base: (of, n) for base, of in _ELECTRIC.items() for p, n in _PREFIXES.items()},
    **{p + "a": ("current", _PREFIXES[p]) for p in ("milli", "", "k")},
    **{f"{a}/{t}": (f"{of} flow", n * _PER[t]) for a, (of, n) in _AMOUNTS.items() for t in _PER},
    **_AMOUNTS,
}
_WORDS = {"kilo": "k", "mega": "m", "giga": "g", "watts?": "w", "(?<=w)hours?": "h"}


class InverseError(ValueError):
    """A time where a rate belongs, or a rate where a time or a share does."""


def hours_in(unit: str) -> float | None:
    """The length of a unit of time, or None if `unit` is not one."""
    return _HOURS.get(plain_text(unit).lower().removesuffix("."))


@lru_cache(maxsize=256)
def quantity_of(unit: str) -> str | None:
    """What a unit measures, such as time, rate, power, energy or volume flow; None if not known."""
    if size := _SIZES.get(_spelling(unit)[0]):
        return size[0]
    return "time" if hours_in(unit) else "rate" if _rate("1", plain_text(unit), 1.0) else None


def same_unit(one: str, other: str) -> bool:
    """Whether these are two spellings of one unit."""
    if hours := hours_in(one):
        return hours == hours_in(other)
    if rate := _rate("1", plain_text(one), 1.0):
        return rate == _rate("1", plain_text(other), 1.0)
    return converted(1, one, other) == 1


def parse_time(text: str, time_unit: float = 1.0) -> float:
    """Hours, from `24h`, `5 years` or `1 h 30 min`. A bare number counts `time_unit` hours."""
    if (value := plain_number(text)) is not None:
        return value * time_unit
    number, unit = split_number(text)
    if not unit:
        return float(number) * time_unit
    if (hours := _duration(number, unit)) is not None:
        return hours
    if re.match(r"/ ?\d\d?(?![\d^])", unit):
        raise ValueError(
            f"{quoted(text)} is a fraction or a rate. Write a time as a decimal, such as 0.5 h."
        )
    if _rate(number, unit, time_unit) is not None:
        raise InverseError(f"{quoted(text)} is a rate, but a time belongs here, such as 24 h.")
    raise ValueError(
        f"{quoted(text)} has no unit of time that is known. Use s, min, h, day, week, month or yr."
    )


def parse_rate(text: str, time_unit: float = 1.0) -> float:
    """Per hour, from `1e-4`, `2/yr`, `2 per year`, `1 per 5 yr`, `0.1 h^-1` or `500 FIT`."""
    if (value := plain_number(text)) is not None:
        return value / time_unit
    number, unit = split_number(text)
    if not unit:
        return float(number) / time_unit
    if (rate := _rate(number, unit, time_unit)) is not None:
        return rate
    if _duration(number, unit) is not None:
        raise InverseError(f"{quoted(text)} is a time, but a rate belongs here, such as 2/yr.")
    raise ValueError(
        f"{quoted(text)} has no unit of rate that is known. Write it as 2/yr, 1e-4/h or 500 FIT."
    )


def parse_capacity(text: str, capacity_unit: str) -> float:
    """An output in `capacity_unit`, from `150`, `150 MW` or `150000 kW`."""
    if (value := plain_number(text)) is not None:
        return value
    number, unit = split_number(text)
    if not unit:
        return float(number)
    if not capacity_unit:
        raise ValueError(
            f"{quoted(text)} has a unit, but the plant has none. "
            f'Add `capacity_unit: "{unit}"` at the top of the file.'
        )
    amount = converted(number, unit, capacity_unit)
    if amount is None:
        raise ValueError(
            f"{quoted(text)} cannot be converted to the plant's unit. Give it in {capacity_unit}."
        )
    return amount


def parse_energy(text: str, capacity_unit: str) -> float:
    """An energy in `capacity_unit` × hours, from `3000`, `3 MWh` or, for a flow, `8000 m3`."""
    number, unit = split_number(text)
    if not unit:
        return float(number)
    if not capacity_unit:
        raise ValueError(
            f"{quoted(text)} has a unit, but the plant has none. "
            "Add a unit of power, such as `capacity_unit: kW`, at the top of the file."
        )
    amount = converted(number, unit, f"{capacity_unit}h")
    if quantity_of(unit) in ("volume", "mass"):
        amount = converted(number, f"{unit}/h", capacity_unit)
    if amount is None:
        raise ValueError(
            f"{quoted(text)} is not an energy that the plant's unit can hold. "
            f"Give it in {capacity_unit} × hours."
        )
    return amount


def converted(number: str | float, unit: str, to: str) -> float | None:
    """`number` of `unit` in the unit `to`, rounded once; None if they measure different things."""
    if unit == to.lower() or to == unit.lower():
        return float(number)
    (unit, form), (to, other_form) = _spelling(unit), _spelling(to)
    if form and other_form and form != other_form:
        return None
    if unit == to:
        return float(number)
    if unit not in _SIZES or to not in _SIZES or _SIZES[unit][0] != _SIZES[to][0]:
        return None
    from decimal import Context, Decimal

    exact = Context(prec=60)
    return float(exact.divide(exact.multiply(Decimal(str(number)), _SIZES[unit][1]), _SIZES[to][1]))


@lru_cache(maxsize=256)
def _spelling(unit: str) -> tuple[str, str]:
    """A unit as `_SIZES` spells it, and the initial of its form of power, as in MWe or kW_th."""
    unit = re.sub(r"^([kKMGT])B(?=/s|ps|$)", r"\1byte", plain_text(unit))
    unit = re.sub(r"^m(?=[A-Z])", "milli", unit).lower()
    amount, slash, time = re.sub(r"[ _^×*-]", "", re.sub("[ _]per[ _]", "/", unit)).partition("/")
    for word, sign in _WORDS.items():
        amount = re.sub(word, sign, amount)
    time = next((sign for sign in _PER if _HOURS[sign] == hours_in(time)), time)
    found = re.fullmatch(r"((?:milli|[kmgt])?wh?)(el?|th?|p|ac|dc)", amount)
    amount, form = (found[1], found[2][0]) if found else (amount, "")
    hourly_energy = amount.endswith("wh") and time == "h"
    return (amount[:-1] if hourly_energy else amount + slash + time), form


def _duration(number: str, unit: str) -> float | None:
    """Hours in `number` of `unit`, which may go on to smaller units, as in `h 30 min`."""
    first, *smaller = re.split(r" ?(\d+(?:\.\d+)?) ?", unit)
    counts, units = [number, *smaller[::2]], [first, *smaller[1::2]]
    lengths = [hours for word in units if (hours := hours_in(word))]
    if len(lengths) < len(units) or lengths != sorted(set(lengths), reverse=True):
        return None
    # Dividing makes 90 min exactly 1.5 h, where multiplying by 1/60 might not.
    total = sum(
        abs(float(count)) * hours if hours >= 1 else abs(float(count)) / round(1 / hours)
        for count, hours in zip(counts, lengths, strict=True)
    )
    return -total if number.startswith("-") else total


def _rate(number: str, unit: str, time_unit: float) -> float | None:
    unit = unit.lower()
    if unit.startswith("%"):
        number, unit = shifted(number, -2), unit[1:].strip()
    if unit in _PER_HOUR:
        return float(shifted(number, _PER_HOUR[unit]))
    if unit in ("p.a.", "pa"):
        return float(number) / HOURS_PER_YEAR
    match = re.fullmatch(r"([a-z]+) ?\^?\(?-1\)?", unit) or re.fullmatch(
        rf"{_EVENTS} ?(?:/|per\b|every\b|in\b|an?\b) ?\(?(.+?)\)?", unit
    )
    span = _span(match[1], time_unit) if match else None
    return float(number) / span if span and span > 0 else None


def _span(text: str, time_unit: float) -> float | None:
    """The hours in what follows `per`: `yr`, `5 yr`, `million hours` or a bare number."""
    if hours := hours_in(text):
        return hours
    multiple, _, unit = text.partition(" ")
    try:
        number, unit = split_number(f"{_MULTIPLES.get(multiple, multiple)} {unit}")
    except ValueError:
        return None
    return _duration(number, unit) if unit else float(number) * time_unit
