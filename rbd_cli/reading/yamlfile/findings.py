"""The diagnostics of one run of the reader, gathered so that all errors are reported together."""

import re
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from rbd_cli.errors import InputError, Problem, did_you_mean
from rbd_cli.model.place import Place, Remark, Source
from rbd_cli.reading import limits
from rbd_cli.reading.quantities import converted
from rbd_cli.reading.text import garbled, read_source

_MOST_COMPARED = 30_000
_MOST_ALIKE = 3


class Reading:
    """The errors, warnings and files of one run. Capacities are converted to `capacity_unit`."""

    def __init__(self) -> None:
        self.capacity_unit = ""
        self.sources: dict[str, Source] = {}
        self._problems: dict[object, Problem] = {}
        self._warnings: dict[object, Remark] = {}
        self.unsampled: dict[Remark, None] = {}
        """The deviates of a fault tree that no uncertain value can stand for."""
        self.used: set[str] = set()
        """The names that something refers to. Errors in any other row of a table are excused."""
        self._rows: dict[tuple[Source, int], str] = {}
        self._held: dict[object, Problem] = {}
        self._compared = 0
        self._unit_inferred_at: Place | None = None

    def error(self, message: str, place: Place | None, *, once: str = "") -> None:
        """Note an error. Of those at one place that share `once`, only the first is kept."""
        found = self._held if self._row_at(place) else self._problems
        found.setdefault((once or message, place), Problem(message, place))
        if len(self._problems) >= limits.PROBLEMS:
            self.finish()

    def hold_errors(self, name: str, cells: Iterable[Place]) -> None:
        """Errors on the lines of this row of a table count only if its name is `used`."""
        self._rows.update(((place.source, place.line), name) for place in cells)

    def excuse_unused_rows(self) -> set[tuple[Source, int]]:
        """Turn their errors into warnings, and give the lines of those rows."""
        unused = set()
        for message, place in self._held.values():
            if (name := self._row_at(place)) not in self.used:
                self.warn(f"this row is left out, and nothing uses it: {message}", place)
                unused.add(name)
        return {line for line, name in self._rows.items() if name in unused}

    def _row_at(self, place: Place | None) -> str | None:
        return self._rows.get((place.source, place.line)) if place else None

    def _in_used_rows(self) -> Iterator[Problem]:
        return (each for each in self._held.values() if self._row_at(each.place) in self.used)

    def warn(self, message: str, place: Place | None, *, once: str = "") -> None:
        self._warnings.setdefault((once or message, place), Remark(message, place))

    def absorb(self, error: InputError, place: Place | None = None) -> None:
        """Take over another reader's refusal. `place` serves for the problems that have none."""
        for problem in error.problems:
            self.error(problem.message, problem.place or place)

    def open(self, path: Path, named_at: Place, most_bytes: int) -> Source | None:
        """The text of a file that the one being read names."""
        try:
            source = read_source(path, named_at, most_bytes=most_bytes)
        except InputError as error:
            self.absorb(error)
            return None
        self.add_source(source)
        return source

    def add_source(self, source: Source) -> None:
        if str(source) not in self.sources:
            self.sources[str(source)] = source
            if remark := garbled(source):
                self.warn(*remark)

    @property
    def unit_declared(self) -> bool:
        return bool(self.capacity_unit) and not self._unit_inferred_at

    def adopt_unit(self, unit: str, place: Place, *, own: bool = False) -> None:
        """The plant's unit is its `own`; without one, that on which all that it holds agrees."""
        held = self.capacity_unit
        if not held:
            self.capacity_unit, self._unit_inferred_at = unit, None if own else place
        elif (ratio := converted(1, unit, held)) is None:
            self.error(
                f"this is in {unit}, which cannot be converted to the plant's {held}. "
                "Give all capacities in one kind of unit.",
                place,
                once="value",
            )
        elif ratio != 1 and self._unit_inferred_at:
            self.error(
                f"this is in {unit}, and {self._unit_inferred_at} is in {held}. "
                "Say which the plant uses, with capacity_unit at the top of its file.",
                place,
                once="value",
            )

    @property
    def failed(self) -> bool:
        return bool(self._problems) or any(self._in_used_rows())

    def finish(self) -> tuple[Remark, ...]:
        """The warnings; or, if anything was wrong, one InputError that lists it all."""
        problems = self._condensed([*self._problems.values(), *self._in_used_rows()])
        if len(problems) >= limits.PROBLEMS:
            more = Problem(f"reading stopped at {limits.PROBLEMS} errors. Fix these first.")
            problems[limits.PROBLEMS :] = [more]
        if problems:
            raise InputError.of(problems)
        return tuple(Remark(*warning) for warning in self._condensed(self._warnings.values()))

    def _condensed(self, findings: Collection[Problem | Remark]) -> list[Problem | Remark]:
        """In the order of the files, with what is said of many rows of a table said once."""
        alike: dict[object, list[Problem | Remark]] = {}
        for count, each in enumerate(_in_file_order(findings)):
            row = each.place.source if each.place and self._row_at(each.place) else None
            wording = row and re.sub(r"'[^']*'|\d[\d.,e+-]*", "", each.message)
            alike.setdefault((row, wording) if row else count, []).append(each)
        kept = []
        for first, *others in alike.values():
            if len(others) >= _MOST_ALIKE:
                lines = list(dict.fromkeys(str(each.place.line) for each in others if each.place))
                listed = ", ".join(lines[:10]) + (", ..." if lines[10:] else "")
                more = f" The like holds for {len(lines):,} more rows: {listed}."
                first, others = first._replace(message=first.message + more), []
            kept += [first, *others]
        return _in_file_order(kept)

    def suggestion(self, word: str, known: Collection[str]) -> str:
        """`did_you_mean`, kept quick for a file with thousands of names and many typos."""
        if len(word) > 100 or self._compared > _MOST_COMPARED:
            return ""
        if len(known) > 1000:
            # One typo leaves one half of a word as it should be.
            self._compared += len(known) // 100
            head, tail = word[: len(word) // 2], word[len(word) // 2 :]
            known = [name for name in known if name.endswith(tail)][:2000] + [
                name for name in known if name.startswith(head)
            ][:2000]
        self._compared += len(known)
        return did_you_mean(word, known)


def _in_file_order(findings: Collection[Problem | Remark]) -> list[Problem | Remark]:
    files: dict[str, int] = {}

    def position(finding: Problem | Remark) -> tuple[int, int, int]:
        place = finding.place
        file = files.setdefault(str(place.source) if place else "", len(files))
        return (file, place.line, place.column) if place else (file, 0, 0)

    return sorted(findings, key=position)
