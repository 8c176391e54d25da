"""An equipment table, whose rows become components or types.

A row is turned into the map that would define it in YAML, so the same keys, checks and messages
hold for both. Its errors count only if something uses it.
"""

import re
from collections.abc import Sequence

from rbd_cli.errors import InputError, did_you_mean
from rbd_cli.reading.numbers import plain_text, quoted, shifted, split_number
from rbd_cli.reading.plant.definitions import Catalogue
from rbd_cli.reading.plant.headings import PER_UNIT, PERCENT, TEXT_KEYS, Heading, Headings
from rbd_cli.reading.plant.keys import ITEM
from rbd_cli.reading.plant.uncertain_columns import map_in_cell, nested, pairs_of
from rbd_cli.reading.plant.unit_notes import UnitNotes
from rbd_cli.reading.tables import Cell, Table, read_table
from rbd_cli.reading.tables.cells import is_number
from rbd_cli.reading.tables.lookup import comparable
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Either, Fields, Kind
from rbd_cli.reading.yamlfile.nodes import Map, Node, Origin, Scalar, Units
from rbd_cli.reading.yamlfile.values import FRACTION

_Row = Sequence[Cell]

_NO_VALUE = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null"}
_POWER_OF_TEN = re.compile(
    r"(?i)[x×*]? ?(?:(?:(?:1 ?[x×*] ?)?10 ?\^|1e)(?P<power>[-+]?\d\d?)|1(?P<zeros>0*(?:[ ,']000)*))"
    r"(?![\d.,^-]| \d|e[-+\d]) ?(?P<unit>.*)"
)


def define_rows(entry: Fields, catalogue: Catalogue, units: Units, reading: Reading) -> None:
    path = entry["file"]
    table = read_table(path, entry.place("file"), entry["sheet"])
    reading.add_source(table.source)
    if not catalogue.is_new((path.resolve(), table.source.sheet, repr(entry["where"]))):
        return
    headings = Headings(table, entry, reading)
    rows = _Rows(table, headings, Origin(table.source, path.parent, units), reading)
    noun = entry["as"].removesuffix("s")
    names = catalogue.tables.setdefault(path.resolve(), {}).setdefault(table.source.sheet, [])
    for cells in _kept(table, headings, entry["where"], reading):
        node = rows.node(cells[headings.name], cells[headings.name].text)
        # A row without a name can be used only through rows_of, which asks for it by this one.
        name = node.name or f"{table.source}:{node.line}"
        names.append(name)
        if not any(h.key.name == "plant" and cells[h.position].text for h in headings.keys):
            reading.hold_errors(name, (cell.place for cell in cells))
        if node.name:
            fields = rows.fields(cells, node, f"{noun} '{name}'")
            catalogue.define(name, node, fields, physical=noun == "component")
        else:
            reading.error(f"this {noun} has no name. Give it one.", node.place)


def _kept(
    table: Table, headings: Headings, where: Fields | None, reading: Reading
) -> Sequence[_Row]:
    if not where:
        return table.rows
    rows: Sequence[_Row] = table.rows
    for heading, wanted in where.items():
        position = headings.find(heading, where.key_place(heading))
        texts = {row[position].text for row in table.rows}
        held = {text: comparable(text, table.decimal_comma) for text in texts}
        values = {comparable(text, None): text for text in wanted}
        for value in values.keys() - held.values():
            reading.warn(
                f"no row has {quoted(values[value])} under {quoted(heading)}."
                + (did_you_mean(values[value], sorted(texts)[:1000]) or " Check its spelling."),
                where.place(heading),
            )
        rows = [row for row in rows if held[row[position].text] in values]
        if not rows:
            raise InputError(
                f"where keeps no row of '{table.source}'. Under {quoted(heading)} it has: "
                f"{', '.join(sorted(texts)[:12])}.",
                where.place(heading),
            )
    return rows


class _Rows:
    def __init__(self, table: Table, headings: Headings, origin: Origin, reading: Reading) -> None:
        self._table, self._headings, self._origin, self._reading = table, headings, origin, reading
        self._understood: dict[Heading, bool] = {}
        notes = UnitNotes(table, origin.units, reading)
        self._keys = [
            heading._replace(unit=notes.unit_of(heading)) if self._is_bare(heading) else heading
            for heading in headings.keys
        ]

    def _is_bare(self, heading: Heading) -> bool:
        """Whether a column has numbers to which neither its heading nor their cells give a unit."""
        cells = (row[heading.position].text for row in self._table.rows)
        unitless = not heading.unit and heading.key.name not in TEXT_KEYS
        return unitless and any(is_number(text) and "%" not in text for text in cells)

    def node(self, cell: Cell, text: str) -> Scalar:
        return Scalar(self._origin, cell.place.line - 1, cell.place.column - 1, text)

    def fields(self, cells: _Row, name: Scalar, label: str) -> Fields:
        given: dict[str, Node] = {}
        readable = self._headings.sound
        for heading in self._keys:
            cell, key = cells[heading.position], heading.key.name
            if cell.text.strip().lower() in (("", "-") if key in TEXT_KEYS else _NO_VALUE):
                continue
            if (node := self._value(cell, heading)) is None:
                readable = False
            else:
                given[key] = node
        nodes = nested(_without_placeholders(given), self._reading)
        readable &= nodes is not None
        pairs = pairs_of(nodes or {})
        fields = ITEM.read(Map(self._origin, name.line, name.column, pairs), self._reading, label)
        fields.sound &= readable
        return fields

    def _value(self, cell: Cell, heading: Heading) -> Node | None:
        def quantity(text: str) -> str | None:
            return self._quantity(Cell(text, cell.place), heading)

        if heading.key.name in TEXT_KEYS:
            return self.node(cell, cell.text)
        if cell.text.startswith("{"):
            return map_in_cell(self.node(cell, cell.text), quantity, self._reading)
        return None if (text := quantity(cell.text)) is None else self.node(cell, text)

    def _quantity(self, cell: Cell, heading: Heading) -> str | None:
        """The cell as it would be typed in YAML: its own unit, or else that of its column."""
        power, column_unit = self._scale_of(heading)
        try:
            number, unit = split_number(cell.text, self._table.decimal_comma)
            if unit and power:
                raise ValueError(
                    f"{quoted(cell.text)} has a unit, so it is not clear whether the heading's "
                    f"{quoted(heading.unit)} multiplies it. Write the number alone."
                )
        except ValueError as error:
            self._reading.error(f"{heading.key.name}: {error}", cell.place)
            return None
        if column_unit and not unit and not self._check_unit(heading, column_unit):
            return None
        return f"{shifted(number, power) if power else number} {unit or column_unit}".strip()

    def _scale_of(self, heading: Heading) -> tuple[int, str]:
        """The power of ten and the unit of a heading such as `mttf (1000 h)`."""
        unit = plain_text(heading.unit)
        per_unit = self._reading.capacity_unit.lower() in ("", *PER_UNIT)
        share = _single(heading) is FRACTION
        relative = share or (heading.key.name == "capacity" and per_unit)
        if unit in ("", "-", "1") or (relative and unit.lower() in PER_UNIT):
            return 0, ""
        if unit.startswith("1/") or not re.match(r"(?i)[-+x×*e.,' ]*\d", unit):
            return 0, "%" if share and unit.lower() in PERCENT else unit
        if found := _POWER_OF_TEN.fullmatch(unit):
            return int(found["power"] or found["zeros"].count("0")), found["unit"]
        raise InputError(
            f"{quoted(heading.unit)} is not a unit, nor a power of ten and a unit. "
            "Write it as h, 1000 h or 1e-6/h.",
            self._table.columns[heading.position].place,
        )

    def _check_unit(self, heading: Heading, unit: str) -> bool:
        """A unit that does not suit its key is one error, at the heading."""
        if heading not in self._understood:
            key, column = heading.key, self._table.columns[heading.position]
            sample = self.node(Cell("", column.place), f"1 {unit}")
            label = f"the column {quoted(column.heading)}, as {key.name}"
            read = _single(heading).read(sample, self._reading, label, key.inverse)
            self._understood[heading] = read is not None
        return self._understood[heading]


def _single(heading: Heading) -> Kind:
    """The kind of a cell that holds one value."""
    kind = heading.key.kind
    return kind.single if isinstance(kind, Either) else kind


def _without_placeholders(given: dict[str, Node]) -> dict[str, Node]:
    """Fleet tables write 0 for the mean times of a unit that has none, such as a solar farm."""

    def equals(key: str, value: float) -> bool:
        node = given.get(key)
        number, _, unit = (node.text if isinstance(node, Scalar) else "nan").partition(" ")
        # In 0 h 30 min, the unit goes on.
        return float(number) == value * (100 if unit == "%" else 1) and " " not in unit

    zeros = [key for key in ("mttf", "mttr") if equals(key, 0)]
    if not zeros:
        return given
    others = {key: value for key, value in given.items() if key not in zeros}
    share = others.keys() & {"forced_outage_rate", "availability"}
    never_down = equals("forced_outage_rate", 0) or equals("availability", 1)
    if "failure_rate" in given:
        return others if equals("failure_rate", 0) else given
    if never_down or (len(zeros) == 2 and not share):
        zero = given[zeros[0]]
        others.pop("mttf", None)
        return others | {"failure_rate": Scalar(zero.origin, zero.line, zero.column, "0")}
    return others if len(zeros) == 2 else given
