"""What a command has to say, apart from the format it is said in.

Every string here is plain text. Each format escapes it in its own way.
"""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from rbd_cli.output.estimates import estimate_in
from rbd_cli.output.numbers import UNDEFINED, number, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Row = Mapping[str, Any]


def words(value: object) -> str:
    """Shows a column of text, or of lists of names."""
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    return UNDEFINED if value is None else str(value)


class Column(NamedTuple):
    """`key` is the JSON and CSV name. A column shown by `words` is set left; any other, right.

    `style` is a rich style, for a terminal.
    """

    key: str
    heading: str
    show: Callable[[Any], str] = number
    style: str = ""

    @property
    def is_text(self) -> bool:
        return self.show is words


class Table(NamedTuple):
    """`name` is the JSON name, by which `--table` picks it. `caption` stands under it.

    `for_people` words cells that cannot be shown one at a time; JSON and CSV never see its work.
    `more_keys` are columns for CSV alone.
    """

    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    caption: str = ""
    for_people: Callable[[Table], Table] | None = None
    more_keys: Sequence[str] = ()

    def cells(self) -> list[list[str]]:
        """The rows as people read them. A cell that is text already is left as it is."""
        return [
            [_cell(row, column) for column in self.columns]
            for row in (self.for_people(self) if self.for_people else self).rows
        ]

    def first(self, count: int) -> Table:
        """Cut to fit a screen, saying how to see the rest."""
        if len(self.rows) <= count:
            return self
        rest = f"The first {count} of {len(self.rows):,}; --table {self.name} lists them all."
        return self._replace(rows=self.rows[:count], caption=f"{self.caption} {rest}".strip())


def _cell(row: Row, column: Column) -> str:
    if isinstance(value := row.get(column.key), str):
        return value
    # An interval adds nothing where the column shows too few digits to tell its ends apart.
    if len({*map(column.show, row.get("intervals", {}).get(column.key, {}).values())}) == 1:
        return column.show(value)
    return estimate_in(row, column.key, 100 if column.show is percent else 1) or column.show(value)


def with_bounds(table: Table) -> Table:
    """For CSV, the ends of each interval get columns of their own, as p_down_low."""
    keys = dict.fromkeys(key for row in table.rows for key in row.get("intervals", ()))
    if not keys:
        return table
    shown = {column.key for column in table.columns} | {*table.more_keys}
    ends = [(key, end) for key in keys if key in shown for end in ("low", "high")]
    rows = [
        {**row, **{f"{k}_{e}": row.get("intervals", {}).get(k, {}).get(e) for k, e in ends}}
        for row in table.rows
    ]
    return table._replace(rows=rows, more_keys=(*table.more_keys, *map("_".join, ends)))


class Fact(NamedTuple):
    label: str
    value: str
    unit: str = ""


class Facts(NamedTuple):
    """Labelled figures, one a line."""

    title: str
    facts: Sequence[Fact]


class Note(NamedTuple):
    """A sentence or two. `style` is a rich style, for a terminal."""

    text: str
    style: str = "dim"


class Snippet(NamedTuple):
    """Lines to be pasted into a file as they stand."""

    lines: Sequence[str]


Section = Table | Facts | Note | Snippet


class Document(NamedTuple):
    """A result, ready for any format.

    `data` is the JSON; an infinite number in it is written as null. `view` is what people see, in
    a terminal or in Markdown. `tables` are the whole tables, for CSV and `--table`, the main one
    first. `--require` looks for a figure at the top of `data`, then under each key in `scopes`.
    `chart` draws the picture for `--plot`. `warnings` go to standard error. `passing` names figures
    that hold only at some moment here, and so do not answer a plant file's requirements. An
    `exit_code` marks a result that was cut short, and goes before that of a missed requirement.
    """

    title: str
    data: Mapping[str, Any]
    view: Sequence[Section]
    tables: Sequence[Table]
    scopes: Sequence[str] = ()
    chart: Callable[[], Figure] | None = None
    warnings: Sequence[str] = ()
    passing: Collection[str] = ()
    exit_code: int = 0


_SCALARS = frozenset({float, int, str, bool, type(None)})


@functools.cache
def _keys(fields: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(field.rstrip("_") for field in fields)


def plain(result: Any) -> Any:
    """A result as dicts and lists. A field named `from_` loses its underscore, and what is exact
    has no `intervals`."""
    if result is None or isinstance(result, float | int | str):
        return result
    if dataclasses.is_dataclass(result):
        return {
            name.rstrip("_"): plain(getattr(result, name))
            for name in result.__dataclass_fields__
            if not name.startswith("_")
            and (name != "intervals" or getattr(result, name) is not None)
        }
    if isinstance(result, Mapping):
        return {key: plain(value) for key, value in result.items()}
    if hasattr(result, "_fields"):
        cells = (value if type(value) in _SCALARS else plain(value) for value in result)
        row = dict(zip(_keys(result._fields), cells, strict=True))
        for name in getattr(result, "beside", ()):
            row[name] = getattr(result, name)
        intervals = getattr(result, "intervals", None)
        return row | {"intervals": plain(intervals)} if intervals else row
    if hasattr(result, "tolist"):
        return result.tolist()
    return [plain(value) for value in result]
