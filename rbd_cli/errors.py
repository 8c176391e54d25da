"""The two ways a question is refused: bad input (exit 2), and past a limit (exit 3)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from rbd_cli.model.place import Place, Remark


class Problem(NamedTuple):
    """One thing wrong: its cause and its fix, and its location if it is in a file."""

    message: str
    place: Place | None = None

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class RbdError(Exception):
    """A refusal. `problems` lists everything that was found wrong."""

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(message, place)
        self.problems: tuple[Problem, ...] = (Problem(message, place),)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class InputError(RbdError):
    """The plant, a file it names, or an argument is wrong."""

    @classmethod
    def of(cls, problems: Iterable[Problem | Remark]) -> InputError:
        """One error that reports several problems together."""
        found = tuple(Problem(*problem) for problem in problems)
        error = cls(*found[0])
        error.problems = found
        return error


class LimitError(RbdError):
    """The question is past a stated limit, is infeasible, or did not converge."""


def did_you_mean(word: str, known: Iterable[str], likeness: float = 0.6) -> str:
    """A sentence to append to a message, offering the nearest known word; empty if none is near."""
    from difflib import get_close_matches

    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(word.casefold(), by_folded, n=1, cutoff=likeness)
    return f" Did you mean '{by_folded[nearest[0]]}'?" if nearest else ""
