"""How the text of a table falls into rows and cells.

The file's name says nothing reliable about its delimiter, so that is found from the first lines: it
is the sign that most of them hold. A comma does not count where it may be a decimal mark.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice
from typing import NamedTuple

from rbd_cli.errors import LimitError
from rbd_cli.model.place import Place, Source
from rbd_cli.reading.tables.cells import count_evenly, is_datum, is_number, is_unit

SPACES, ALIGNED, ONE_COLUMN = " ", "  ", "\n"
"""In place of a delimiter: any spaces, two or more spaces, and none at all."""

MOST_COLUMNS = 16_384
MOST_COMMENTS = 100_000
SAMPLE = 200

# A spreadsheet's #N/A is a value, "#,name" heads a column of row numbers, and "#1 pump" is a name.
_COMMENT = re.compile(
    r'[ \t"]*(?:#(?![,;\t|]\w|\d\d?[ ,;\t]|N/?[AV]\b|[A-Z/0]+[!?]|#+\s*$)|//|```|%\s*\w|sep=.$)'
)
_BLANK = re.compile(r'[\s,;|"\x1a]*+$|[\s,;|+:]*+(?:[-=_]{3}|--:?\|)[-=_\s,;|+:]*+$')
_QUOTED = re.compile(r'"[^"]*"')
_DECIMAL = re.compile(
    r"(?<![^\s;|])[-+−]?(?:(?:\d{1,3}(?:\.\d{3})+|\d+),\d+(?:[eE][-+]?\d+)?|\d{1,3}(?:,\d{3})+\.\d+)"
    r"%?(?![^\s;|])"
)
_IN_QUOTES = r'"(?P<quoted>(?:[^"]++|"")*+)"'
# Between spaces, a unit in brackets stays with its name and a time of day with its date.
_WORD = r"\d+[-./]\w+[-./]\d+ +\d\d?:\d\d\S*(?: [AaPp][Mm]\b)?|\S++(?: +[(\[][^)\]\n]{0,40}[)\]])?"


class Record(NamedTuple):
    """One row: its first line, where that starts in the text, and its cells without padding."""

    line: int
    start: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


class Layout(NamedTuple):
    """`top` is where the table starts in the text, below any notes."""

    source: Source
    delimiter: str
    top: int = 0

    @property
    def by_spaces(self) -> bool:
        return self.delimiter in (SPACES, ALIGNED)

    def records(self, line: int = 1, start: int = 0) -> Iterator[Record]:
        """The rows from a given line on, without comments, rules and blank rows."""
        text, delimiter, by_spaces = self.source.text, self.delimiter, self.by_spaces
        if start < self.top:
            line, start = text.count("\n", 0, self.top) + 1, self.top
        while start < len(text):
            end = _line_end(text, start)
            row = text[start:end]
            if is_row(row):
                if by_spaces or '"' in row:
                    matches = list(self._matches(start))
                    end = _line_end(text, matches[-1].end() if matches else start)
                    yield Record(line, start, [_text_of(match) for match in matches])
                    line += text.count("\n", start, end)
                else:
                    cells = row.split(delimiter, MOST_COLUMNS)
                    yield Record(line, start, [cell.strip() for cell in cells])
            line, start = line + 1, end + 1

    def places(self, record: Record) -> list[Place]:
        """Where each cell stands, and last where a further cell would."""
        text, line, seen, end = self.source.text, record.line, record.start, record.start
        line_start, places = record.start, []
        for match in self._matches(record.start):
            start, end = match.span("cell")
            if breaks := text.count("\n", seen, start):
                line, line_start = line + breaks, text.rfind("\n", seen, start) + 1
            seen = start
            width = len(match["cell"].partition("\n")[0].rstrip())
            places.append(Place(self.source, line, start - line_start + 1, max(1, width)))
        return [*places, Place(self.source, line, end - line_start + 1)]

    def place(self, line: int, position: int) -> Place:
        """Where one cell stands. This scans the text, so it is for messages only."""
        text = self.source.text
        start = len(text) - len(text.split("\n", line - 1)[-1])
        places = self.places(Record(line, start, []))
        return places[min(position, len(places) - 1)]

    def split(self, row: str) -> list[str]:
        alone = Layout(Source("", row), self.delimiter)
        return [_text_of(match) for match in alone._matches(0)]

    def _matches(self, start: int) -> Iterator[re.Match[str]]:
        pattern = _cell_pattern(self.delimiter)
        for _ in range(MOST_COLUMNS + 1):
            if not (match := pattern.match(self.source.text, start)):
                return
            yield match
            if not match["more"]:
                return
            start = match.end()


def is_row(line: str) -> bool:
    return line[:1].isdigit() or not (_BLANK.match(line) or _COMMENT.match(line))


def _line_end(text: str, start: int) -> int:
    end = text.find("\n", start)
    return len(text) if end < 0 else end


def _text_of(match: re.Match[str]) -> str:
    quoted = match["quoted"]
    return (match["cell"] if quoted is None else quoted.replace('""', '"')).strip()


@cache
def _cell_pattern(delimiter: str) -> re.Pattern[str]:
    if delimiter in (SPACES, ALIGNED):
        plain = _WORD if delimiter == SPACES else r"\S++(?: \S++)*+"
        return re.compile(rf"[^\S\n]*+(?P<cell>{_IN_QUOTES}(?!\S)|{plain})(?P<more>[^\S\n])?")
    sign = re.escape(delimiter)
    more = "(?!)" if delimiter == ONE_COLUMN else sign
    cell = rf"{_IN_QUOTES}(?= *+(?:{sign}|\n|\Z))|[^{sign}\n]*+"
    return re.compile(rf" *+(?P<cell>{cell}) *+(?P<more>{more})?")


def layout_of(source: Source, *, several_columns: bool = False, top: int = 0) -> Layout:
    """`several_columns` settles whether a line such as `1,5` holds two numbers or one."""
    if source.sheet:
        return Layout(source, "\t", top)
    if declared := re.match(r'"?sep=([,;\t|])"?\n', source.text):
        return Layout(source, declared[1], top)
    lines = (found[0] for found in re.compile(".+").finditer(source.text, top))
    rows = filter(is_row, islice(lines, MOST_COMMENTS))
    sample = [_QUOTED.sub("q", line) for line in islice(rows, SAMPLE)]
    if not sample and next(lines, None):
        raise LimitError(
            f"the limit is {MOST_COMMENTS:,} lines of comments above a table. Delete them.",
            Place(source, 1),
        )
    for line in sample:
        if len(line) > 100 * MOST_COLUMNS or max(map(line.count, "\t;|,")) >= MOST_COLUMNS:
            raise LimitError(
                f"a line of this table is too long: the limit is {MOST_COLUMNS:,} columns. "
                "A series runs down a column, one sample a line.",
                Place(source, 1),
            )
    several_columns = several_columns or _headed_as_two(source.text, sample)
    delimiter = _delimiter(sample, several_columns)
    return Layout(source, SPACES if _mixed_whitespace(sample, delimiter) else delimiter, top)


def _mixed_whitespace(sample: list[str], delimiter: str) -> bool:
    """Whether single spaces divide columns too, where tabs or padding divide the others."""
    if delimiter not in ("\t", ALIGNED):
        return False
    wide, narrow = (Layout(Source("", ""), sign).split for sign in (delimiter, SPACES))
    later = sample[len(sample) // 2 :][-20:]
    counts = {len(narrow(line)) for line in later}

    def runs_together(cell: str) -> bool:
        first, *rest = narrow(cell) or [""]
        grouped = re.fullmatch(r"-?\d{1,3}(?:\s\d{3})+(?:[.,]\d+)?", cell)
        both = rest and is_datum(first) and (is_number(rest[0]) or not is_datum(cell))
        return bool(both and not grouped)

    def fitting(split: Callable[[str], list[str]]) -> int:
        return max(Counter(len(split(line)) for line in sample).values())

    joined = any(runs_together(cell) for line in sample[-200:] for cell in wide(line)[:50])
    better = fitting(narrow) - fitting(wide)
    return len(counts) == 1 and (
        better >= 0
        if joined
        else better > 0 and delimiter == "\t" and fitting(narrow) == len(sample)
    )


def _headed_as_two(text: str, sample: list[str]) -> bool:
    """Whether rows such as 15,61 stand under a header as pandas or NumPy writes it."""
    if not sample:
        return False
    if re.fullmatch(r",\d+", sample[0]):
        return sample[0] == ",0" or count_evenly(sample[1:], 2)
    above = text[: max(0, text.find(f"\n{sample[0]}\n"))].rpartition("\n")[2]
    heading = re.fullmatch(r"[#%][^,]+,([^,]+)", above)
    if not heading or not re.fullmatch(r"-?\d+,\d+", sample[0]):
        return False
    # A comment may as well be prose, with a space after its comma, or a name and its unit.
    return count_evenly(sample, 3) or not (heading[1].startswith(" ") or is_unit(heading[1]))


def _delimiter(sample: list[str], several_columns: bool) -> str:
    votes = {sign: sum(sign in line.strip(" ") for line in sample) for sign in "\t;|"}
    votes[","] = sum(
        "," in (_DECIMAL.sub("0", line) if re.search("[\t;|]", line) else line) for line in sample
    )
    sign = max(votes, key=votes.__getitem__)
    data = [line for line in sample if any(map(is_datum, re.split(r"[\s;|,]+", line, maxsplit=50)))]
    # A sign that only a title holds is no delimiter.
    later = (data or sample)[len(data or sample) // 2 :]
    if 2 * sum(sign in line for line in later) < len(later) or not votes[sign]:
        spaced = _without_signs(sample, later)
        return SPACES if spaced == ONE_COLUMN and several_columns else spaced
    if sign == "," and _commas_are_decimal(sample, later):
        spaced = _without_signs(sample, later)
        return "," if spaced == ONE_COLUMN and several_columns else spaced
    return sign


def _commas_are_decimal(sample: list[str], later: list[str]) -> bool:
    """Whether every comma stands inside a number, under no header that commas divide."""
    if any("," in _DECIMAL.sub("0", line) for line in later):
        return False
    first = next(i for i, line in enumerate(sample) if "," in line and line in later)
    above = [line for line in sample[:first] if not any(map(is_datum, line.split()))]
    if not above or "," not in above[-1]:
        return True
    # "Flow, m3/s" is one heading, but "Hour, MW" is two.
    name, _, unit = above[-1].strip().partition(", ")
    return is_unit(unit) and not (is_unit(name) or name.lower() in ("t", "time", "period"))


def _without_signs(sample: list[str], later: list[str]) -> str:
    def widths(delimiter: str, lines: list[str]) -> list[int]:
        return [len(Layout(Source("", ""), delimiter).split(line)) for line in lines]

    def usual(delimiter: str) -> int:
        return Counter(widths(delimiter, later) or [1]).most_common(1)[0][0]

    # 1 234,5 and 150 MW are one cell if the header is one word.
    whole = re.compile(r"\s*(?:\d{1,3}(?:\s\d{3})*(?:[.,]\d+)?)(?:\s(?P<unit>\D\S*))?\s*")
    found = [whole.fullmatch(line) for line in later]
    if all(f and (not f["unit"] or is_unit(f["unit"])) for f in found):
        headings = [line for line in sample if not any(map(is_datum, line.split()))]
        if widths(SPACES, headings[-1:]) == [1]:
            return ONE_COLUMN
    fits = {d: widths(d, sample).count(usual(d)) for d in (ALIGNED, SPACES) if usual(d) > 1}
    return max(fits, key=fits.__getitem__, default=ONE_COLUMN)
