"""The `import` list: a YAML file lends its types, and each row of a table is a component.

A row is turned into the map that would define it in YAML, so the same keys, checks and messages
hold for both.
"""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from rbd_cli.errors import InputError
from rbd_cli.reading.numbers import plain_text, quoted, shifted, split_number
from rbd_cli.reading.plant.definitions import Catalogue
from rbd_cli.reading.plant.keys import ITEM
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Either, Fields, Form, Key, ListOf, Value, folded
from rbd_cli.reading.yamlfile.nodes import Map, Origin, Pair, Scalar, Units
from rbd_cli.reading.yamlfile.values import NAME, PATH, choice

if TYPE_CHECKING:
    from rbd_cli.reading.tables import Cell, Column, Table

IMPORTED = Form(
    "import",
    Key("file", PATH, "A YAML library, or a table.", required=True),
    Key("as", choice("components", "types"), "What the rows of a table are.", "components"),
    Key("ignore", ListOf(NAME, "a list of headings"), "Columns of a table to pass over.", ()),
    short="file",
)
IMPORT = ListOf(IMPORTED, "a list of files", least=0)

_NAME_HEADINGS = ("name", "component", "tag", "id", "item", "equipment", "unit")
_NO_VALUE = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null"}
_NO_UNIT = {"", "-", "–", "1", "pu", "p.u.", "fraction"}
_POWER_OF_TEN = re.compile(
    r"(?i)[x×*]? ?(?:(?:(?:1 ?[x×*] ?)?10 ?\^|1e)(?P<power>[-+]?\d\d?)|1(?P<zeros>0*(?:[ ,']000)*))"
    r"(?![\d.,^-]| \d|e[-+\d]) ?(?P<unit>.*)"
)


def _scale_of(column: Column) -> tuple[int, str]:
    """The power of ten and the unit of a heading such as `mttf (1000 h)`."""
    unit = plain_text(column.unit)
    if unit.lower() in _NO_UNIT:
        return 0, ""
    if unit.startswith("1/") or not re.match(r"(?i)[-+x×*e.,' ]*\d", unit):
        return 0, unit
    if found := _POWER_OF_TEN.fullmatch(unit):
        return int(found["power"] or found["zeros"].count("0")), found["unit"]
    raise InputError(
        f"{quoted(column.unit)} is not a unit, nor a power of ten and a unit. "
        "Write it as h, 1000 h or 1e-6/h.",
        column.place,
    )


def define_rows(entry: Fields, catalogue: Catalogue, units: Units, reading: Reading) -> None:
    from rbd_cli.reading.tables import read_table

    path = entry["file"]
    table = read_table(path, entry.place("file"))
    reading.add_source(table.source)
    if not catalogue.is_new(path.resolve()):
        return
    rows = _Rows(table, Origin(table.source, path.parent, units), entry, reading)
    noun = entry["as"].removesuffix("s")
    for cells in table.rows:
        name, node, readable = rows.definition(cells)
        if not name.name:
            reading.error(f"this {noun} has no name. Give it one.", name.place)
            continue
        fields = ITEM.read(node, reading, f"{noun} '{name.name}'")
        fields.sound &= readable
        catalogue.define(name.name, name, fields, physical=noun == "component")


class _Rows:
    def __init__(self, table: Table, origin: Origin, entry: Fields, reading: Reading) -> None:
        self._table, self._origin, self._reading = table, origin, reading
        ignored = set(map(folded, entry["ignore"]))
        columns = {
            index: column
            for index, column in enumerate(table.columns)
            if ignored.isdisjoint((folded(column.name), folded(column.heading)))
        }
        self._name = self._name_column(columns)
        self._keys: dict[int, Key] = {}
        self._all_known = True
        for index, column in columns.items():
            if index != self._name:
                self._add_column(index, column, entry)

    def _name_column(self, columns: dict[int, Column]) -> int:
        """By its heading; failing that, the first column, unless it is a key."""
        headed = {folded(column.name): index for index, column in columns.items()}
        found = next((headed[word] for word in _NAME_HEADINGS if word in headed), None)
        if found is None and 0 in columns and ITEM.key(columns[0].name) is None:
            return 0
        if found is None:
            raise InputError(
                "this table does not name its rows. Add a column headed name.",
                self._table.columns[0].place,
            )
        return found

    def _add_column(self, index: int, column: Column, entry: Fields) -> None:
        key = ITEM.key(column.name)
        if key and key not in self._keys.values() and isinstance(key.kind, Value | Either):
            self._keys[index] = key
            return
        if key is None:
            fix = self._reading.suggestion(column.name, ITEM.keys)
            fault = f"is not a key of a component.{fix}"
        elif key in self._keys.values():
            fault = f"is a second column for {key.name}."
        else:
            fault = "takes a list or a map, which a cell cannot hold."
        self._reading.error(
            f"the column {quoted(column.name)} {fault} To pass over it, import "
            f"{{file: {entry['file'].name}, ignore: [{column.name}]}}.",
            column.place,
        )
        self._all_known = False

    def definition(self, cells: tuple[Cell, ...]) -> tuple[Scalar, Map, bool]:
        """A row's name, its keys, and whether all of its cells could be read."""
        pairs: dict[str, Pair] = {}
        readable = self._all_known
        for index, key in self._keys.items():
            cell = cells[index]
            numeric = key.name not in ("type", "description", "driven_by", "plant")
            if cell.text.strip().lower() in (_NO_VALUE if numeric else ("", "-")):
                continue
            try:
                text = self._quantity(cell, self._table.columns[index]) if numeric else cell.text
            except ValueError as error:
                self._reading.error(f"{key.name}: {error}", cell.place)
                readable = False
            else:
                pairs[key.name] = self._node(cell, key.name), self._node(cell, text)
        name = self._node(cells[self._name], cells[self._name].text)
        return name, Map(self._origin, name.line, name.column, pairs), readable

    def _quantity(self, cell: Cell, column: Column) -> str:
        """The cell as it would be typed in YAML: its own unit, or else that of its column."""
        number, unit = split_number(cell.text, self._table.decimal_comma)
        power, column_unit = _scale_of(column)
        if unit and power:
            raise ValueError(
                f"{quoted(cell.text)} has a unit, so it is not clear whether the heading's "
                f"{quoted(column.unit)} multiplies it. Write the number alone."
            )
        return f"{shifted(number, power) if power else number} {unit or column_unit}".strip()

    def _node(self, cell: Cell, text: str) -> Scalar:
        return Scalar(self._origin, cell.place.line - 1, cell.place.column - 1, text)
