"""The diagnostics of one run of the reader, gathered so that all errors are reported together."""

from collections.abc import Collection
from pathlib import Path

from rbd_cli.errors import InputError, Problem, did_you_mean
from rbd_cli.model.place import Place, Remark, Source
from rbd_cli.reading import limits
from rbd_cli.reading.quantities import converted
from rbd_cli.reading.text import garbled, read_source

_MOST_COMPARED = 30_000


class Reading:
    """The errors, warnings and files of one run. Capacities are converted to `capacity_unit`."""

    def __init__(self) -> None:
        self.capacity_unit = ""
        self.sources: dict[str, Source] = {}
        self._problems: dict[object, Problem] = {}
        self._warnings: dict[object, Remark] = {}
        self._compared = 0
        self._unit_inferred_at: Place | None = None

    def error(self, message: str, place: Place | None, *, once: str = "") -> None:
        """Note an error. Of those at one place that share `once`, only the first is kept."""
        self._problems.setdefault((once or message, place), Problem(message, place))
        if len(self._problems) >= limits.PROBLEMS:
            more = Problem(f"reading stopped at {limits.PROBLEMS} errors. Fix these first.")
            raise InputError.of([*_in_file_order(self._problems.values()), more])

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
        if source.name not in self.sources:
            self.sources[source.name] = source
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
        return bool(self._problems)

    def finish(self) -> tuple[Remark, ...]:
        """The warnings; or, if anything was wrong, one InputError that lists it all."""
        if self._problems:
            raise InputError.of(_in_file_order(self._problems.values()))
        return tuple(Remark(*warning) for warning in _in_file_order(self._warnings.values()))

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
        file = files.setdefault(place.source.name if place else "", len(files))
        return (file, place.line, place.column) if place else (file, 0, 0)

    return sorted(findings, key=position)
