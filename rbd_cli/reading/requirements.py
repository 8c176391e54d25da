"""A requirement as it is typed: `availability >= 0.97`."""

import re

from rbd_cli.model.names import normal_name
from rbd_cli.model.requirements import Requirement
from rbd_cli.reading.numbers import literal, quoted, split_number
from rbd_cli.reading.quantities import hours_in, parse_time

_SPELLINGS = {"≥": ">=", "=>": ">=", "≤": "<=", "=<": "<=", "=": "==", "≠": "!=", "<>": "!="}


def parse_requirement(text: str) -> Requirement:
    """Only the syntax is checked: whether there is such a figure depends on the command."""
    parts = re.split("(>=|<=|==|!=|=>|=<|<>|[<>=≥≤≠])", text)
    if len(parts) != 3 or not normal_name(parts[0]) or not parts[2].strip():
        raise ValueError(
            f"{quoted(text)} is not FIGURE OP NUMBER. Write it as 'availability >= 0.97', "
            "with one of >=, <=, >, <, == and !=."
        )
    # The steps before the last are names, which keep their case.
    path, dot, last = normal_name(parts[0]).rpartition(".")
    figure = re.sub(r"[\s-]+", "_", last.lower())
    comparison = _SPELLINGS.get(parts[1], parts[1])
    return Requirement(path + dot + figure, comparison, _bound(figure, parts[2].strip()))


def _bound(figure: str, text: str) -> float:
    """A figure in hours may be bounded by a time in any unit."""
    if "hours" in figure.split("_") and hours_in(split_number(text)[1]):
        return parse_time(text)
    return float(literal(text))
