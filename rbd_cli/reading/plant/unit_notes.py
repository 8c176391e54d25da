"""Units that an equipment table states in a title or a note, such as `mttr in days`."""

import re
from collections.abc import Iterator

from rbd_cli.errors import InputError
from rbd_cli.model.place import Place
from rbd_cli.reading.numbers import quoted
from rbd_cli.reading.plant.headings import PER_UNIT, PERCENT, Heading, states_unit
from rbd_cli.reading.quantities import hours_in, parse_rate, quantity_of, same_unit
from rbd_cli.reading.tables import Table
from rbd_cli.reading.tables.layout import SAMPLE
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.nodes import Units

_UNIT = r"(?P<unit>(?:per |1\S* )?[^\s,;|\"()\[\]]+?)\.?(?=$|[\s,;|\")\]])"
_MENTION = re.compile(rf"(?i)(?:\bin +|[(\[:=] *|\b(?=per )){_UNIT}")


class UnitNotes:
    """The lines of a table that are neither its header nor its rows."""

    def __init__(self, table: Table, units: Units, reading: Reading) -> None:
        self._table, self._units, self._reading = table, units, reading
        taken = {table.columns[0].place.line, *(c.place.line for row in table.rows for c in row)}
        self._notes = [
            (line[:1000], Place(table.source, number, 1, len(line)))
            for number, line in enumerate(table.source.text.split("\n"), 1)
            if number not in taken and line.strip()
        ][:SAMPLE]

    def unit_of(self, heading: Heading) -> str:
        """The unit of a column that is headed without one, if a note gives it by name.

        A note that names no column is prose, so a unit in it only gets a warning.
        """
        column = self._table.columns[heading.position]
        found = dict(self._stated(column.name, heading.key.name))
        for unit, place in found.items():
            if not same_unit(unit, next(iter(found))):
                raise InputError(
                    f"the notes give {quoted(column.name)} several units. "
                    f"Put the right one in its heading, as in {column.name} ({unit}).",
                    place,
                )
        for line, place in () if found else self._notes:
            cells = re.split(r"[,;|\t]", line.lstrip("#% "))
            for unit in [*(each["unit"] for each in _MENTION.finditer(line)), *cells]:
                if self._would_change(heading.key.name, unit.strip()):
                    self._reading.warn(
                        f"this note mentions {unit}, but {quoted(column.name)} is headed without a "
                        "unit and is read in the plant's own. Put its unit in its heading.",
                        place,
                        once=column.name,
                    )
        return next(iter(found), "")

    def _stated(self, *names: str) -> Iterator[tuple[str, Place]]:
        name = "|".join(r"[\s_-]?".join(map(re.escape, re.split(r"[\s_-]", n))) for n in names)
        # Only a whole clause counts: not "mttr in days was converted", nor "mttr: 10 h".
        link = r"(?: +(?:is |are )?in +| *[(\[] *| *[:=] *(?!\d))"
        statement = re.compile(rf"(?i)\b(?:{name}){link}{_UNIT}(?= *(?:$|and\b|[^\w ]))")
        for line, place in self._notes:
            labelled = re.match(r"(?i)\W*units? *[:=]", line)
            for found in statement.finditer(line):
                if labelled or states_unit(found["unit"]):
                    yield found["unit"], place

    def _would_change(self, key: str, unit: str) -> bool:
        """Whether a column would mean something else in this unit than it does bare."""
        measures, hours = quantity_of(unit), self._units.time
        if key in ("availability", "forced_outage_rate"):
            return unit.lower() in PERCENT
        if key in ("mttf", "mttr"):
            return measures == "time" and len(unit) > 1 and hours_in(unit) != hours
        if key in ("failure_rate", "repair_rate"):
            return measures == "rate" and parse_rate(f"1 {unit}") != 1 / hours
        own = self._reading.capacity_unit
        unknown = unit.isalpha() and states_unit(unit) and unit.lower() not in PERCENT + PER_UNIT
        rated = measures == quantity_of(own) if measures else unknown
        return key == "capacity" and bool(own and rated) and not same_unit(unit, own)
