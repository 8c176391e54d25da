"""The fields of a MATPOWER case file, which is parsed and never run.

The file is a MATLAB program, and some published cases go on to change their own matrices, turning
ohms into per unit, say. Reading only the matrices would give another network without a sign of it.
So every statement must assign plain data to a field of the case, once; any other is refused.
"""

import re
from typing import NamedTuple

from rbd_cli.errors import InputError
from rbd_cli.model.place import Place, Source

_STRING = r"""'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\""""
_REMARKS = re.compile(rf"(?P<string>{_STRING})|(?P<joined>\.\.\..*\n?)|[%#].*")
_BLOCK_MARK = re.compile(r"^[ \t]*[%#]([{}])[ \t]*$", re.MULTILINE)
_NUMBER = r"[-+]?(?:(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eEdD][-+]?[0-9]++)?|Inf|inf|NaN|nan)"
_HEADING = re.compile(r"function[ \t]+(?:(\w+)|\[ *(\w+) *\])[ \t]*=[ \t]*[\w.-]+(?: *\( *\))?")
_ASSIGNMENT = re.compile(
    rf"(?P<case>\w+)\.(?P<field>[\w.]+)[ \t]*=[ \t]*"
    rf"(?P<value>{_NUMBER}|{_STRING}|\[[^][]*+\]|\{{(?:{_STRING}|[-+.,;\s0-9eE])*+\}})"
    r"(?=[ \t]*(?:[;,\n]|\Z))"
)
_BETWEEN = re.compile(r"[\s;,]*")
_CLOSING = re.compile(r"(?:(?:return|endfunction|end)\b[\s;]*)*\Z")
_ROW = re.compile(r"[^\s;,][^;\n]*")
_ENTRY = re.compile(r"[^\s,]+")
_IS_NUMBER = re.compile(_NUMBER).fullmatch

RESAVE = "Load the case in MATPOWER and write it out with savecase, which leaves only numbers."


class Field(NamedTuple):
    """A value as written, and where its text and each of its rows begin in the file."""

    text: str
    at: int
    rows: list[list[float]]
    row_starts: list[int]


def fields_of(source: Source) -> dict[str, Field]:
    code = _REMARKS.sub(_blanked, _without_block_comments(source.text))
    at, case = _skip(code, 0), "mpc"
    if heading := _HEADING.match(code, at):
        at, case = heading.end(), heading[1] or heading[2]
    elif code.startswith("function", at):
        raise InputError(
            f"this does not begin as a version 2 case does, with 'function mpc = NAME'. {RESAVE}",
            place_at(source, at),
        )
    fields: dict[str, Field] = {}
    while not _CLOSING.match(code, at := _skip(code, at)):
        found = _ASSIGNMENT.match(code, at)
        if not found or found["case"] != case or found["field"] in fields:
            raise InputError(
                "this statement does more than give a field of the case its data, and a case file "
                f"is never run. {RESAVE}",
                place_at(source, at),
            )
        fields[found["field"]] = _field(source, code, *found.span("value"))
        at = found.end()
    return fields


def place_at(source: Source, at: int, width: int | None = None) -> Place:
    """By default the place runs to the end of the line."""
    text = source.text
    rest = len(text[at : at + 100].partition("\n")[0].rstrip())
    column = at - text.rfind("\n", 0, at)
    return Place(source, text.count("\n", 0, at) + 1, column, width or max(rest, 1))


def _skip(code: str, at: int) -> int:
    found = _BETWEEN.match(code, at)
    return found.end() if found else at


def _blanked(found: re.Match[str]) -> str:
    """Spaces for a comment or a line continuation, so that every position stays as it was."""
    return found["string"] or " " * len(found[0])


def _without_block_comments(text: str) -> str:
    pieces, depth, start = [], 0, 0
    for mark in _BLOCK_MARK.finditer(text):
        piece = text[start : mark.end()]
        pieces.append(re.sub(".", " ", piece) if depth else piece)
        depth, start = max(0, depth + (1 if mark[1] == "{" else -1)), mark.end()
    return "".join(pieces) + ("" if depth else text[start:])


def _field(source: Source, code: str, start: int, end: int) -> Field:
    field = Field(code[start:end], start, [], [])
    if code[start] in "'\"{":
        return field
    brackets = code[start] == "["
    for row in _ROW.finditer(code, start + brackets, end - brackets):
        entries = list(_ENTRY.finditer(code, *row.span()))
        for entry in entries:
            if not _IS_NUMBER(entry[0]):
                raise InputError(
                    f"'{entry[0][:40]}' is not a plain number, and a case is never run. {RESAVE}",
                    place_at(source, entry.start(), len(entry[0])),
                )
        if field.rows and len(entries) != len(field.rows[0]):
            raise InputError(
                f"this row has {len(entries)} numbers, but the first has {len(field.rows[0])}. "
                "Give every row of a matrix the same number.",
                place_at(source, row.start()),
            )
        field.rows.append([float(entry[0].lower().replace("d", "e")) for entry in entries])
        field.row_starts.append(row.start())
    return field
