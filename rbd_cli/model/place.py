"""Where in a file something was written, so that a message can point at it."""

import os
from dataclasses import dataclass, field
from typing import NamedTuple


@dataclass(frozen=True, slots=True)
class Source:
    """A file as it was read: the name the user knows it by, and its text with \\n line ends.

    The text of a workbook's `sheet` has a line for each row, with tabs between the cells.
    """

    name: str
    text: str = field(repr=False)
    sheet: str = ""

    def __str__(self) -> str:
        return f"{self.name}:{self.sheet}" if self.sheet else self.name


class Place(NamedTuple):
    """A span on one line. Lines and columns count from 1."""

    source: Source
    line: int
    column: int = 1
    width: int = 1

    @property
    def key(self) -> str:
        """The same for one place, by whichever path its file was reached, and for no other."""
        # Every --set is a source of that one name.
        name = self.source.text if self.source.name == "--set" else self.source.name
        return f"{os.path.normpath(name)}:{self.source.sheet}:{self.line}:{self.column}"

    def __str__(self) -> str:
        if not self.source.sheet:
            return f"{self.source}:{self.line}:{self.column}"
        row = "".join(self.source.text.split("\n", self.line)[self.line - 1 : self.line])
        letters, count = "", row.count("\t", 0, self.column - 1) + 1
        while count:
            count, last = divmod(count - 1, 26)
            letters = chr(ord("A") + last) + letters
        return f"{self.source}!{letters}{self.line}"


class Remark(NamedTuple):
    """A warning: something legal that is probably a slip."""

    message: str
    place: Place | None = None

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message
