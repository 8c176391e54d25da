"""The units of columns, from rows of their own: under the header, above it, or in a comment."""

import re
from collections.abc import Iterator, Sequence

from rbd_cli.errors import InputError
from rbd_cli.model.place import Place
from rbd_cli.reading.tables.cells import is_number, is_time_unit, is_unit
from rbd_cli.reading.tables.layout import SAMPLE, Layout, is_row

NO_UNIT = re.compile(r"(?i)|[-–—#]+|units?:?|text|name")
_LABEL = re.compile(r"(?i)(?:units?|einheit(?:en)?)(?: *[:=] *| +|$)")


def units_apart(
    layout: Layout, header_line: int, data_start: int, width: int
) -> Iterator[tuple[list[str], Place]]:
    """Each line of units above the header, or in a comment above the data, and where it is.

    A line has a unit for each of the `width` columns, or only one, for no column in particular.
    """
    lines = layout.source.text[:data_start].split("\n")
    top = layout.source.text.count("\n", 0, layout.top)
    for number, line in list(enumerate(lines, 1))[-SAMPLE:]:
        if number == header_line or (number > header_line and is_row(line)):
            continue
        text = line if is_row(line) else re.sub(r"^ *(?:#+|//|%) *", "", line)
        place = Place(layout.source, number, 1, max(1, len(line)))
        if units := _units_in([cell.strip("()[] ") for cell in layout.split(text)], width):
            # Above the table, a line such as "month,year" heads another.
            apart = number <= top and is_row(line) and not _LABEL.match(line)
            if apart and (len(units) not in (1, width) or all(map(is_time_unit, units))):
                continue
            if len(units) not in (1, width):
                raise unclear(place)
            yield units, place


def _units_in(cells: Sequence[str], width: int) -> list[str]:
    if not cells:
        return []
    label = _LABEL.match(cells[0])
    cells = [cells[0][label.end() :] if label else cells[0], *cells[1:]]
    given = [cell for cell in cells if not NO_UNIT.fullmatch(cell)]
    known = sum(is_unit(re.sub(r"^10[\d^-]* ?|^1e-?\d+ ?", "", cell)) for cell in given)
    if label:
        in_line = not cells[0] and len(cells) == width and not all(map(is_number, given))
        if len(given) == known == 1 and given[0] in cells[:2] and not in_line:
            return given
        return cells if known or in_line else []
    if len(given) == 1 and given[0] == cells[0]:
        # Alone, Year or Days is a title.
        return given if known and not is_time_unit(given[0]) else []
    return cells if known and (known == len(given) or (known > 1 and not cells[0])) else []


def unclear(place: Place) -> InputError:
    return InputError(
        "it is not clear which columns the units on this line belong to. "
        "Put each in its heading, as in mttr (h), and delete the line.",
        place,
    )
