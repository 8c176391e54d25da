"""Finding a column by its heading, and matching a cell to a value, as `columns` and `where` do."""

from collections.abc import Sequence

from rbd_cli.errors import InputError, did_you_mean_key
from rbd_cli.model.names import normal_name
from rbd_cli.model.place import Place, Source
from rbd_cli.reading.numbers import parse_number, quoted
from rbd_cli.reading.tables.header import Column


def find_column(source: Source, columns: Sequence[Column], heading: str, place: Place) -> int:
    found = [i for i, column in enumerate(columns) if column.heading == heading]
    found = found or [i for i, column in enumerate(columns) if column.is_called(heading)]
    if len(found) == 1:
        return found[0]
    headings = [column.heading for column in columns if column.heading]
    if found:
        fault = f"has {len(found)} columns called {quoted(heading)}. Rename all but one."
    else:
        fix = did_you_mean_key(heading, headings) or f" It has: {listing(headings, 40)}."
        fault = f"has no column {quoted(heading)}.{fix}"
    raise InputError(f"'{source}' {fault}", place)


def comparable(text: str, decimal_comma: bool | None) -> str | float:
    """Text matches in any case, and a number in any spelling."""
    try:
        return parse_number(text, decimal_comma)
    except ValueError:
        return " ".join(normal_name(text).casefold().split())


def listing(words: Sequence[str], most: int) -> str:
    more = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more
