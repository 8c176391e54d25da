"""Where the table of a series begins and ends, among the notes and small tables round it.

The longest run of lines that open alike is taken to be samples. From there the search goes up to
their header, and down to the first line of words that no more samples follow.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, islice, pairwise
from typing import NamedTuple

from rbd_cli.model.place import Source
from rbd_cli.reading.tables.cells import is_datum, is_missing, is_number
from rbd_cli.reading.tables.header import folded, name_and_unit
from rbd_cli.reading.tables.layout import MOST_COMMENTS, Layout, is_row, layout_of

_MOST_LINES = 400
_OPENING = re.compile(r'[\s"]*(\D*?)(?:[-+]?\d[\d.]*"?\s*([-/:,;|]?)|$)')
_DATE = re.compile(r"\d[-./]\w+[-./]\d|\d:\d\d")
_WORD = re.compile(r"[^\W\d_]{3}|^\*")


class Body(NamedTuple):
    """`top` and `end` are offsets in the text. `lookalike` is the line of other samples above."""

    top: int
    end: int
    lookalike: int | None = None


class _Line(NamedTuple):
    start: int
    text: str
    after_blank: bool


class _Shape(NamedTuple):
    """What the rows of samples have in common: the `key` column holds a date, or else a number."""

    layout: Layout
    width: int
    key: int
    dated: bool
    words: int

    def cells(self, line: _Line) -> list[str]:
        return _cells(self.layout, line)

    def fits(self, line: _Line) -> bool:
        cells = self.cells(line)
        key = cells[self.key] if self.key < len(cells) else ""
        alike = is_datum(key) and is_number(key) != self.dated
        return alike and _words(cells) <= self.words + 1 + self.width * self.dated

    def heads(self, line: _Line) -> bool:
        """Whether a line could be the header. Numbers may head columns, if words come first."""
        cells = self.cells(line)
        # Notes may stand beside the table, beyond an empty column.
        if cells[self.width : self.width + 1] == [""]:
            del cells[self.width :]
        numbers = list(filter(is_datum, cells))
        worded = _words(cells[: self.key + 1]) == self.key + 1 and len(numbers) > 2
        return abs(len(cells) - self.width) <= (self.width > 2) and (
            worded and all(re.fullmatch(r"\d{1,4}|\d\d?:\d\d", cell) for cell in numbers)
            if numbers
            else _words(cells) >= max(1, self.width - 1)
        )


def body_of(source: Source, wanted: str | None, *, several_columns: bool) -> Body:
    text = source.text
    lines = list(islice(_lines(text, 0), _MOST_LINES))
    run = _longest_run(lines, wanted)
    seed = lines[max(0, run.start - 1) : run.stop]
    probe = replace(source, text="\n".join(line.text for line in seed))
    shape = _shape(layout_of(probe, several_columns=several_columns), lines[run.start : run.stop])
    if shape is None:
        return Body(0, len(text))
    top, lookalike = _top(shape, lines[: run.start + 1], wanted)
    tail = lines[run.start :]
    if len(lines) == _MOST_LINES:
        start = len(text.rsplit("\n", _MOST_LINES // 2)[0]) + 1
        tail = list(_lines(text, max(start, tail[0].start)))
    headers = {line.text.strip() for line in lines[: run.start] if line.start >= top}
    end = _end(shape, [line for line in tail if line.text.strip() not in headers]) or len(text)
    # A line break inside quotes is part of a cell.
    whole = text.count('"', top, end) % 2 == 0 or end == len(text)
    return Body(top, end if whole else len(text), lookalike and text.count("\n", 0, lookalike) + 1)


def _lines(text: str, start: int) -> Iterator[_Line]:
    after_blank = False
    for found in islice(re.compile(r"(?m)^.*").finditer(text, start), 2 * MOST_COMMENTS):
        if is_row(found[0]):
            yield _Line(found.start(), found[0], after_blank)
        after_blank = not found[0].strip(' \t,;"')


def _cells(layout: Layout, line: _Line) -> list[str]:
    cells = (
        layout.split(line.text[:2000])
        if '"' in line.text or layout.by_spaces
        else [cell.strip() for cell in line.text.split(layout.delimiter, 500)]
    )
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _opens_with_number(line: _Line) -> bool:
    return bool(re.match(r'[\s"]*-?\d', line.text))


def _words(cells: list[str]) -> int:
    return sum(not (is_datum(cell) or is_missing(cell)) for cell in cells)


def _longest_run(lines: list[_Line], wanted: str | None) -> range:
    """By choice, one under a heading that is `wanted`.

    Lines that open with a number or hold a date count for more than those like `Height: 12`.
    """
    named, under = False, []
    for before, line in pairwise([_Line(0, "0", False), *lines]):
        under.append(named)
        if wanted and not _opens_with_number(line):
            heads = _names(re.split(r'\s*[,;|\t"]\s*', line.text[:2000]), wanted)
            named = heads or (named and not _opens_with_number(before))

    def opening(index: int) -> tuple[str, str | None]:
        found = _OPENING.match(lines[index].text[:200])
        assert found
        return re.sub(r"[^\W\d]+|\s+", "", found[1]) + "a" * bool(found[1]), found[2]

    def weight(run: list[int]) -> tuple[bool, int, int]:
        words, mark = opening(run[0])
        likely = not words or (len(run) > 2 and _DATE.search(lines[run[0]].text[:200]))
        length = 0 if mark is None else len(run) * (10 if likely else 1)
        return under[run[0]] and not words and len(run) > 2, length, run[0]

    runs = (list(run) for _, run in groupby(range(len(lines)), opening))
    longest = max(runs, key=weight, default=[])
    return range(longest[0], longest[-1] + 1) if longest[1:] else range(0)


def _shape(layout: Layout, run: list[_Line]) -> _Shape | None:
    rows = [_cells(layout, line) for line in run[-20:]]
    if not rows:
        return None
    width = Counter(map(len, rows)).most_common(1)[0][0]
    row = next(row for row in reversed(rows) if len(row) == width)
    data = [i for i, cell in enumerate(row) if is_datum(cell)]
    dates = [i for i in data if not is_number(row[i]) and not re.fullmatch(r"[\d.,\s]+\D+", row[i])]
    if not data or (not dates and not is_number(row[data[0]])):
        return None
    return _Shape(layout, width, (dates or data)[0], bool(dates), max(map(_words, rows)))


def _top(shape: _Shape, lines: list[_Line], wanted: str | None) -> tuple[int, int | None]:
    """Where the header starts, and where samples that look like ours stand above it."""
    above = lines[:-1]
    heading = [i for i, line in enumerate(above) if shape.heads(line)]
    if shape.width == 1 or not above:
        return 0, None
    if heading:
        # Files joined end to end repeat their header, and a header may have several rows.
        at = min(i for i in heading if above[i].text == above[heading[-1]].text)
        while at - 1 in heading and not above[at].after_blank:
            at -= 1
    else:
        at = next((i for i, line in enumerate(above) if _is_sample(shape, line)), len(above))
        last = shape.cells(above[at - 1])
        if abs(len(last) - shape.width) <= 1 or not any(map(is_datum, last)):
            return 0, None
    alike = [line for line in above[:at] if _is_sample(shape, line)]
    named = [i for i, line in enumerate(above) if wanted and _names(shape.cells(line), wanted)]
    in_quotes = sum(line.text.count('"') for line in above[:at]) % 2
    if in_quotes or (alike and not lines[at].after_blank) or (named and named[-1] < at):
        return 0, None
    # Unless the header names the column, a table above may be the one that was meant.
    others = [line for line in above[:at] if _opens_with_number(line) and not named] or alike
    return (lines[at].start if at else 0), (others[0].start if others[3:] else None)


def _is_sample(shape: _Shape, line: _Line) -> bool:
    return shape.fits(line) and len(shape.cells(line)) == shape.width


def _names(cells: list[str], wanted: str) -> bool:
    return any(folded(wanted) in (folded(cell), folded(name_and_unit(cell)[0])) for cell in cells)


def _end(shape: _Shape, lines: list[_Line]) -> int | None:
    """Where the notes start. Rows like samples may follow only under a header of their own."""
    end, headed = None, False
    for line in lines:
        if shape.fits(line):
            if not headed and (_is_sample(shape, line) or not line.after_blank):
                end = None
        elif end is not None or _is_note(shape, line):
            end = end or line.start
            cells = shape.cells(line)
            titled = _words(cells) == len(cells) > 0 and (shape.width > 1 or " " in line.text)
            headed = headed or (titled and line.after_blank)
    return end


def _is_note(shape: _Shape, line: _Line) -> bool:
    cells = shape.cells(line)
    if not _words(cells) or not _WORD.search(line.text):
        return False
    if all(map(is_missing, cells[: shape.key + 1])):
        return line.after_blank and not any(map(is_datum, cells))
    if shape.width == 1:
        return line.after_blank and len(line.text.split()) > 1 and not is_datum(cells[0])
    if shape.key == 0:
        return bool(_WORD.match(cells[0])) or len(cells) != shape.width or not is_datum(cells[-1])
    # Where labels come first, a row as wide as the others is a sample that is not a number.
    wide = len(cells) == shape.width or (
        not shape.dated and len(cells) == shape.key and len(cells[0].split()) < 3
    )
    return line.after_blank or not wide
