"""The kinds of single value: text, names, choices, counts, fractions and quantities."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rbd_cli.reading import limits
from rbd_cli.reading.numbers import literal, parse_number, plain_number, quoted, split_number
from rbd_cli.reading.quantities import (
    InverseError,
    converted,
    hours_in,
    parse_capacity,
    parse_energy,
    parse_rate,
    parse_time,
    quantity_of,
)
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Value, folded
from rbd_cli.reading.yamlfile.nodes import Scalar

Parse = Callable[[Scalar, Reading], float]

# Other YAML readers take the names `1.10` and `on` for a number and a boolean.
_WORD = {"type": ["string", "number", "boolean"]}
_MILLI = re.compile(r"(?<![a-zA-Z])m([WV]\w*)")
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def _named(node: Scalar, reading: Reading) -> Scalar:
    if not node.name:
        raise ValueError("a name cannot be blank.")
    return node


def _flag(node: Scalar, reading: Reading) -> bool:
    if folded(node.text) not in _FLAGS:
        raise ValueError(f"{quoted(node.text)} must be true or false.")
    return _FLAGS[folded(node.text)]


def _path(node: Scalar, reading: Reading) -> Path:
    return node.origin.directory / node.text.strip().replace("\\", "/")


def _time_unit(node: Scalar, reading: Reading) -> float:
    if hours := hours_in(node.text):
        return hours
    raise ValueError(f"{quoted(node.text)} is not a unit of time. Use hour, day, week or year.")


TEXT = Value("text", lambda node, _: node.text.strip(), {**_WORD, "minLength": 0})
NAME = Value("a name", lambda node, reading: _named(node, reading).name, _WORD)
REFERENCE = Value("a name", _named, _WORD)
"""A name kept as its node, so that a message can point at it if nothing has that name."""
FLAG = Value("true or false", _flag, {"type": "boolean"})
PATH = Value("a path", _path, {"type": "string"})
TIME_UNIT = Value(
    "a unit of time", _time_unit, {"type": "string", "examples": ["hour", "day", "week", "year"]}
)


def choice(*words: str) -> Value:
    phrase = f"{', '.join(words[:-1])} or {words[-1]}"

    def parse(node: Scalar, reading: Reading) -> str:
        for word in words:
            if folded(word) == folded(node.text):
                return word
        raise ValueError(
            f"{quoted(node.text)} is not {phrase}.{reading.suggestion(node.text, words)}"
        )

    return Value(phrase, parse, {"enum": list(words)})


def count(least: int = 1, most: int = 10**15) -> Value:
    def parse(node: Scalar, reading: Reading) -> int:
        value = _number(node, reading)
        if not value.is_integer() or value < least:
            raise ValueError(f"{quoted(node.text)} must be a whole number, {least} or more.")
        if value > most:
            raise ValueError(f"{quoted(node.text)} must be at most {most:,}.")
        return int(value)

    return Value("a whole number", parse, {"type": ["integer", "string"], "minimum": least})


def amount(phrase: str, parse: Parse, *, zero: bool = True, most: float = limits.GREATEST) -> Value:
    """A number that is not negative."""

    def checked(node: Scalar, reading: Reading) -> float:
        value = parse(node, reading)
        if limits.SMALLEST <= value <= most:
            return value
        if value == 0 and zero:
            return 0.0
        if value <= 0:
            fault = "is negative" if value else "is zero"
            fix = "0 or more" if zero else "more than 0"
        else:
            fault = "is too large" if value > most else "is too small"
            fix = f"at most {most:g}" if value > most else f"at least {limits.SMALLEST:g}"
        raise ValueError(f"{quoted(node.text)} {fault}. It must be {fix}.")

    schema: dict[str, Any] = {"type": ["number", "string"]}
    schema["minimum" if zero else "exclusiveMinimum"] = 0
    return Value(phrase, checked, schema | ({"maximum": most} if most < limits.GREATEST else {}))


def number(*, zero: bool = True, most: float = limits.GREATEST) -> Value:
    return amount("a number", _number, zero=zero, most=most)


def factor(*, zero: bool = True, most: float = limits.GREATEST) -> Value:
    """A number that may be given as a percentage."""
    return amount("a number or a percentage", _share, zero=zero, most=most)


def complement(node: Scalar) -> float:
    """1 minus a fraction, worked out on its digits: 0.9999999999 leaves exactly 1e-10."""
    from decimal import Context, Decimal

    return float(Context(prec=60).subtract(1, Decimal(literal(node.text))))


def bare(node: Scalar) -> bool:
    """Whether a quantity was written without a unit."""
    try:
        parse_number(node.text)
    except ValueError:
        return False
    return True


def _number(node: Scalar, reading: Reading) -> float:
    if (value := plain_number(node.text)) is None:
        value = parse_number(node.text)
        if "%" in node.text:
            raise ValueError(f"{quoted(node.text)} cannot be a percentage. Give the number itself.")
    return value


def _share(node: Scalar, reading: Reading) -> float:
    return parse_number(node.text)


def _fraction(node: Scalar, reading: Reading) -> float:
    if plain_number(node.text) is None and quantity_of(split_number(node.text)[1]) == "rate":
        raise InverseError(f"{quoted(node.text)} is a rate, but a share belongs here, such as 2 %.")
    value = parse_number(node.text)
    if not 0 <= value <= 1 or (value == 1 and complement(node) < 0):
        percent = 1 < value <= 100 and "%" not in node.text
        fix = f" For a percentage, write {node.text} %." if percent else ""
        raise ValueError(f"{quoted(node.text)} must be from 0 to 1.{fix}")
    return value


def _time(node: Scalar, reading: Reading) -> float:
    return parse_time(node.text, node.origin.units.time)


def _rate(node: Scalar, reading: Reading) -> float:
    return parse_rate(node.text, node.origin.units.time)


def _capacity(node: Scalar, reading: Reading) -> float:
    if not (reading.unit_declared or node.origin.units.capacity or bare(node)):
        unit = split_number(node.text)[1]
        if quantity_of(unit) not in (None, "time", "rate"):
            reading.adopt_unit(unit, node.place)
    return _in_plant_unit(parse_capacity, node, reading)


def _in_plant_unit(parse: Callable[[str, str], float], node: Scalar, reading: Reading) -> float:
    """A sub-plant or a library may have a unit of its own."""
    unit = node.origin.units.capacity or reading.capacity_unit
    value = parse(node.text, unit)
    if (milli := _MILLI.search(node.text)) and unit.startswith(("k", "K", "M", "G", "T")):
        reading.warn(
            f"{quoted(node.text)} has m, for milli. For mega, write M{milli[1]}.",
            node.place,
        )
    if unit == reading.capacity_unit:
        return value
    # Units that cannot be converted are reported once, where the file declares its own.
    return converted(value, unit, reading.capacity_unit) or value


COUNT = count()
NUMBER = number()
FRACTION = Value(
    "a fraction", _fraction, {"type": ["number", "string"], "minimum": 0, "maximum": 1}
)
RATE = amount("a rate", _rate)
TIME = amount("a time", _time)
SPAN = amount("a time", _time, zero=False)
HOURS = amount("hours", lambda node, _: parse_time(node.text))
"""A time that is in hours when bare, whatever the file's unit."""
CAPACITY = amount("a capacity", _capacity)
POSITIVE_CAPACITY = amount("a capacity", _capacity, zero=False)
ENERGY = amount("an energy", lambda node, reading: _in_plant_unit(parse_energy, node, reading))
