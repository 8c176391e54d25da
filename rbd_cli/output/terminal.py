"""A document in a terminal. No number or word is cut: a table too wide runs past the edge."""

import io
import os
import re
import shutil
from itertools import product

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from rbd_cli.output.document import Column, Document, Facts, Note, Snippet, Table
from rbd_cli.output.escaping import visible

_FILE_WIDTH = 100
_NARROWEST_TEXT = 16
# rich takes a millisecond a row, so a longer table gets only its heading from it.
_MOST_STYLED_ROWS = 500
_WORDS = re.compile(r"[^ ]+ *")
# A path may break after a dot or a slash, but not before a number or a file's ending.
_STEPS = re.compile(r"(?:[^ ./]|[./](?![^\W\d])|\.(?=(?:ya?ml|csv|xml)\b))*(?:[./]| *)")


def as_text(document: Document, *, terminal: bool) -> str:
    console = console_for(terminal=terminal)
    console.print(Text(visible(document.title), style="bold"))
    for section in document.view:
        console.print()
        if isinstance(section, Note):
            console.print(Text(visible(section.text), style=section.style))
            continue
        if isinstance(section, Snippet):
            console.print(Text("\n".join(map(visible, section.lines))), soft_wrap=True)
            continue
        if section.title:
            console.print(Text(visible(section.title), style="bold"))
        if isinstance(section, Facts):
            console.print(_facts(section))
        else:
            _print_table(console, section)
            if section.caption:
                console.print(Text(visible(section.caption), style="dim"))
    return printed(console)


def console_for(*, terminal: bool) -> Console:
    """A console that gathers text, styled only for a terminal and only without NO_COLOR."""
    return Console(
        file=io.StringIO(),
        width=shutil.get_terminal_size().columns if terminal else _FILE_WIDTH,
        force_terminal=terminal and not os.environ.get("NO_COLOR"),
        highlight=False,
        markup=False,
        emoji=False,
    )


def printed(console: Console) -> str:
    assert isinstance(console.file, io.StringIO)
    return "".join(line.rstrip() + "\n" for line in console.file.getvalue().splitlines())


def _facts(section: Facts) -> Grid:
    grid = Grid(box=None, show_header=False, padding=(0, 1))
    grid.add_column(overflow="fold")
    grid.add_column(justify="right", style="bold cyan", overflow="fold")
    grid.add_column(style="dim", overflow="fold")
    for fact in section.facts:
        grid.add_row(*(Text(visible(text)) for text in fact))
    return grid


def _print_table(console: Console, table: Table) -> None:
    room = console.width
    cells = [[visible(cell) for cell in row] for row in table.cells()]
    # Columns close up, and then paths break, before a table runs past the edge.
    for pieces, padding in product((_WORDS, _STEPS), ((0, 1, 0, 1), (0, 0, 0, 1), (0, 0, 0, 0))):
        gaps = len(table.columns) * (1 + sum(padding)) - 1
        widths = _widths(table, cells, room - gaps, pieces)
        if sum(widths) + gaps <= room:
            break
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, padding=padding, width=sum(widths) + gaps)
    for column, width in zip(table.columns, widths, strict=True):
        grid.add_column(
            Text(visible(column.heading)),
            justify="left" if column.is_text else "right",
            style=column.style,
            width=width,
            overflow="fold",
        )
    for row in cells if len(cells) <= _MOST_STYLED_ROWS else ():
        grid.add_row(*(Text("\n".join(broken(*each))) for each in zip(row, widths, strict=True)))
    console.print(grid, crop=False)
    if len(cells) > _MOST_STYLED_ROWS:
        left, gap = " " * padding[3], " " * (1 + sum(padding))
        for row in cells:
            console.file.write(f"{left}{gap.join(map(_padded, row, widths, table.columns))}\n")


def broken(text: str, width: int) -> list[str]:
    """Lines of that width, broken at spaces or else between the steps of a path."""
    lines = [""]
    for word in _WORDS.findall(text) if cell_len(text) > width else [text]:
        for piece in [word] if cell_len(word.rstrip()) <= width else _STEPS.findall(word):
            if lines[-1] and piece and cell_len((lines[-1] + piece).rstrip()) > width:
                lines[-1:] = lines[-1].rstrip(), ""
            lines[-1] += piece
    return lines


def _padded(cell: str, width: int, column: Column) -> str:
    spaces = " " * (width - cell_len(cell))
    return cell + spaces if column.is_text else spaces + cell


def _widths(table: Table, cells: list[list[str]], room: int, pieces: re.Pattern[str]) -> list[int]:
    """Each column whole if there is room; else wrap the headings, and then the text, whose
    `pieces` stay whole unless one alone would fill the room."""
    headings = [visible(column.heading) for column in table.columns]
    body = [max((cell_len(row[i]) for row in cells), default=1) for i in range(len(headings))]
    longest_word = [max(map(cell_len, heading.split()), default=1) for heading in headings]
    widths = list(map(max, body, map(cell_len, headings)))
    wrapped = list(map(max, body, longest_word))
    folded = list(wrapped)
    for i in (i for i, column in enumerate(table.columns) if column.is_text):
        if sum(wrapped) > room:
            whole = (cell_len(each.rstrip()) for row in cells for each in pieces.findall(row[i]))
            least = max(min(wrapped[i], _NARROWEST_TEXT), min(max(whole, default=0), room))
            folded[i] = max(least, longest_word[i])
    for floor in (wrapped, folded):
        for i in sorted(range(len(widths)), key=lambda i: floor[i] - widths[i]):
            excess = sum(widths) - room
            if excess > 0:
                widths[i] = floor[i] if floor is wrapped else max(floor[i], widths[i] - excess)
    return widths
