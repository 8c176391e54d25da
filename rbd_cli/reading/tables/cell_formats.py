"""Cell formats: what a sheet shows that calamine, which reads only values, passes over.

To calamine, 98 % is 0.98, `1500 "kW"` is 1500, and #DIV/0! is a blank. Each would be a wrong number
under some heading. It also lays a sheet out as a full rectangle, so the size is checked here first.
"""

import io
import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from rbd_cli.model.names import normal_name
from rbd_cli.reading import limits

UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula that was saved without its value."""

_BUILT_IN = {"9": "0%", "10": "0.00%"}


class TooLargeError(Exception):
    """A workbook is past a limit. The message completes "this workbook ..."."""


@dataclass
class Formats:
    """By (row, column) from 0: the unit shown after a number, errors, and where merges end."""

    units: dict[tuple[int, int], str] = field(default_factory=dict)
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    merged_to_row: dict[tuple[int, int], int] = field(default_factory=dict)
    height: int = 0
    width: int = 0
    characters: int = 0

    def add(self, row: int, column: int, characters: int, unit: str = "", error: str = "") -> None:
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
        self.characters += characters
        check_size(self.characters, self.height * self.width)
        if error:
            self.errors[row, column] = error
        elif unit:
            self.units[row, column] = unit


def check_size(unpacked: int, cells: int = 0) -> None:
    if unpacked > limits.FILE_BYTES:
        raise TooLargeError(f"unpacks to more than the limit of {limits.FILE_BYTES // 10**6} MB")
    if cells > limits.SHEET_CELLS:
        raise TooLargeError(f"spreads over more than the limit of {limits.SHEET_CELLS:,} cells")


def is_sheet(name: str, wanted: str) -> bool:
    return normal_name(name).casefold() == normal_name(wanted).casefold()


def read_xlsx(archive: ZipFile, wanted: str | None) -> dict[str, Formats]:
    """The formats of each sheet, by its name. If one is `wanted`, the others are left empty."""
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

    def tree(name: str) -> Element:
        return fromstring(archive.read(parts[name]) if name in parts else "<none/>")

    styles = tree("xl/styles.xml")
    own = {f.get("numFmtId"): f.get("formatCode", "") for f in styles.iterfind("{*}numFmts/*")}
    codes = (f.get("numFmtId", "") for f in styles.iterfind("{*}cellXfs/*"))
    units = {str(i): _unit_in(own.get(c) or _BUILT_IN.get(c, "")) for i, c in enumerate(codes)}
    lengths = [sum(map(len, text.itertext())) for text in tree("xl/sharedstrings.xml")]
    links = {link.get("Id"): link.get("Target", "") for link in tree("xl/_rels/workbook.xml.rels")}
    sheets = {}
    for sheet in tree("xl/workbook.xml").iterfind("{*}sheets/*"):
        link = _attributes(sheet)["id"]
        part = posixpath.normpath(posixpath.join("/xl", links[link])).lower()
        sheets[name := sheet.attrib["name"]] = Formats()
        if not wanted or is_sheet(name, wanted):
            sheets[name] = _xlsx_sheet(archive.read(parts.pop(part[1:])), units, lengths)
    return sheets


def _xlsx_sheet(content: bytes, units: dict[str, str], lengths: list[int]) -> Formats:
    found, row = Formats(), -1
    for tag, element in _elements(content):
        if tag == "mergeCell":
            first, _, last = element.attrib["ref"].partition(":")
            found.merged_to_row[_position(first)] = _position(last or first)[0]
        elif tag == "row":
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                row, column = _position(at) if (at := cell.get("r")) else (row, column + 1)
                inside = {child.tag.rpartition("}")[2]: child.text for child in cell}
                kind, value = cell.get("t"), inside.get("v") or ""
                error = value if kind == "e" else ""
                if "f" in inside and not value and not (kind == "str" and "v" in inside):
                    error = UNCALCULATED
                if inside:
                    length = lengths[int(value)] if kind == "s" and value else len(value)
                    found.add(row, column, length, units.get(cell.get("s", "0"), ""), error)
            element.clear()
    return found


def read_ods(archive: ZipFile) -> dict[str, Formats]:
    sheets: dict[str, Formats] = {}
    found, row = Formats(), 0
    for tag, element in _elements(archive.read("content.xml")):
        if tag == "table":
            sheets[_attributes(element)["name"]], found, row = found, Formats(), 0
            # calamine holds all the sheets of this format at once.
            check_size(
                sum(sheet.characters for sheet in sheets.values()),
                sum(sheet.height * sheet.width for sheet in sheets.values()),
            )
        elif tag == "table-row":
            rows = range(row, row + int(_attributes(element).get("number-rows-repeated", 1)))
            _ods_row(element, rows, found)
            row = rows.stop
            element.clear()
    return sheets


def _ods_row(element: Element, rows: range, found: Formats) -> None:
    columns = range(0)
    for cell in element:
        said = _attributes(cell)
        columns = range(columns.stop, columns.stop + int(said.get("number-columns-repeated", 1)))
        if (span := int(said.get("number-rows-spanned", 1))) > 1:
            found.merged_to_row[rows.start, columns.start] = rows.start + span - 1
        kind = said.get("value-type")
        if not (kind or "formula" in said or "value" in said):
            continue
        shown = "".join(text for line in cell.iterfind("{*}p") for text in line.itertext())
        suffix = re.sub(r"^[-+\d\s.,']+(?:E[-+]\d+)?", "", shown)
        unit = "%" if kind == "percentage" else suffix if _is_unit(suffix) else ""
        error = shown or UNCALCULATED if kind == "error" or not (kind or shown) else ""
        length = len(shown) + len(said.get("string-value", ""))
        found.add(rows.stop - 1, columns.stop - 1, length * len(rows) * len(columns))
        for row in rows if unit or error else ():
            for column in columns:
                found.add(row, column, 0, unit, error)


def read_xls(data: bytes) -> dict[str, Formats]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    codes = {key: each.format_str or "" for key, each in book.format_map.items()}
    units = [_unit_in(codes.get(style.format_key, "")) for style in book.xf_list]
    sheets = {}
    for sheet in book.sheets():
        found = sheets[sheet.name] = Formats()
        found.merged_to_row = {(top, left): end - 1 for top, end, left, _ in sheet.merged_cells}
        for row, cells in enumerate(sheet.get_rows()):
            for column, cell in enumerate(cells):
                if cell.value != "":
                    failed = cell.ctype == xlrd.XL_CELL_ERROR
                    error = xlrd.error_text_from_code.get(cell.value, "#N/A") if failed else ""
                    found.add(row, column, len(str(cell.value)), units[cell.xf_index], error)
    return sheets


def _unit_in(code: str) -> str:
    """The unit that a number format such as `0.0%` or `0 "kW"` shows after a positive number."""
    code = re.sub(r"\[[^]]*\]|[_*].", "", code).partition(";")[0]
    if "%" in re.sub(r'"[^"]*"|\\.', "", code):
        return "%"
    # A comma after the digits shows thousands, so the unit is not that of the value.
    found = re.fullmatch(r"(?:General|[#0?.,E+-]*[#0?])(?!,)([^#0?]*)", code)
    suffix = re.sub(r'["\\]', "", found[1]).strip() if found else ""
    return suffix if _is_unit(suffix) else ""


def _is_unit(text: str) -> bool:
    return len(text) < 30 and (text[:1].isalpha() or text.startswith("/"))


def _elements(content: bytes) -> Iterator[tuple[str, Element]]:
    for _, element in iterparse(io.BytesIO(content)):
        yield element.tag.rpartition("}")[2], element


def _attributes(element: Element) -> dict[str, str]:
    """Without their namespaces. Of two with one name, the later is the more exact."""
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    column = sum(26**i * (ord(letter) - 64) for i, letter in enumerate(letters.upper()[:-9:-1]))
    return int(reference[len(letters) :]) - 1, column - 1
