"""A document as JSON, CSV or Markdown."""

import csv
import io
import json
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from rbd_cli.output import escaping
from rbd_cli.output.document import Document, Facts, Note, Section, Snippet, Table


def as_json(data: Mapping[str, Any]) -> str:
    """Strict JSON at full precision, a key a line and a table's row a line."""
    return _indented(data, "") + "\n"


def _indented(value: Any, indent: str) -> str:
    inner = indent + "  "
    if isinstance(value, Mapping) and value:
        lines = [f"{inner}{_line(str(key))}: {_indented(v, inner)}" for key, v in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], Mapping):
        return "[\n" + ",\n".join(inner + _line(row) for row in value) + f"\n{indent}]"
    return _line(value)


_encode = json.JSONEncoder(allow_nan=False).encode


def _line(value: Any) -> str:
    try:
        return _encode(value)
    except ValueError:
        return _encode(_finite(value))


def _finite(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, Mapping):
        return {key: _finite(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(inner) for inner in value]
    return value


def as_csv(table: Table) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    keys = [*(column.key for column in table.columns), *table.more_keys]
    writer.writerow(map(_csv_cell, keys))
    writer.writerows([_csv_cell(row.get(key)) for key in keys] for row in table.rows)
    return text.getvalue()


def _csv_cell(value: Any) -> Any:
    if isinstance(value, list | tuple):
        value = " + ".join(map(str, value))
    if isinstance(value, bool):
        return str(value).lower()
    return escaping.spreadsheet(value) if isinstance(value, str) else _finite(value)


def as_markdown(document: Document) -> str:
    parts = [f"## {escaping.markdown(document.title)}"]
    for section in document.view:
        parts += _markdown_section(section)
    return "\n\n".join(parts) + "\n"


def _markdown_section(section: Section) -> list[str]:
    if isinstance(section, Note):
        return [_paragraph(section.text)]
    if isinstance(section, Snippet):
        # An indented block, unlike a fenced one, cannot be ended by anything in it.
        return ["\n".join(f"    {escaping.visible(line)}" for line in section.lines)]
    heading = [f"### {escaping.markdown(section.title)}"] if section.title else []
    if isinstance(section, Facts):
        return [*heading, _grid(["Figure", "Value", "Unit"], [True, False, True], section.facts)]
    columns = section.columns
    grid = _grid([c.heading for c in columns], [c.is_text for c in columns], section.cells())
    return [*heading, grid, *([_paragraph(section.caption)] if section.caption else [])]


def _paragraph(text: str) -> str:
    """A paragraph that opens with a name must not turn into a list."""
    return re.sub(r"^(\d*)([-+.)])(?=\s)", r"\1\\\2", escaping.markdown(text.strip()))


def _grid(headings: list[str], left: list[bool], rows: Sequence[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return "| " + " | ".join(map(escaping.markdown, cells)) + " |"

    rule = "|" + "|".join(":--" if is_left else "--:" for is_left in left) + "|"
    return "\n".join([line(headings), rule, *map(line, rows)])
