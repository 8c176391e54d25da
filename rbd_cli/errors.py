"""The two ways a question is refused: bad input (exit 2), and past a limit (exit 3)."""

from __future__ import annotations

import re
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


def did_you_mean_key(word: str, known: Iterable[str], likeness: float = 0.6) -> str:
    """`did_you_mean` for the name of a quantity, which offers only another spelling of the same.

    mttf is one letter from mttr, and planned_outage_rate one word from forced_outage_rate; to obey
    such a suggestion would give a wrong number.
    """
    return did_you_mean(word, [key for key in known if _is_misspelling(word[:100], key)], likeness)


def words_of(name: str) -> list[str]:
    """The words of a key or a heading, such as MTBF_hours, PMax MW, lambda/yr or FailureRate."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z]|k[WV])|(?<=[^\W\d])-(?=[^\W\d])|(?=%)", " ", name)
    spaced = re.sub(r"(?i)(mt[tb][fr]|rate|lambda|λ|μ)(?=/|h(?:ou)?rs?$|days?$)", r"\1 ", spaced)
    return spaced.replace("_", " ").split()


def _is_misspelling(word: str, key: str) -> bool:
    """Whether each word that was typed is a word of the key, but for a slip of the finger."""
    from difflib import SequenceMatcher

    def alike(typed: str, meant: str, likeness: float) -> bool:
        acronyms = all(re.fullmatch(r"mt[tb].|lol.|e?ford?|m(?:in|ax)", w) for w in (typed, meant))
        opposite = typed.startswith(("un", "dis")) != meant.startswith(("un", "dis"))
        if acronyms or (opposite and abs(len(typed) - len(meant)) > 1) or meant.isdigit():
            return typed == meant
        return meant.startswith(typed) or SequenceMatcher(None, typed, meant).ratio() >= likeness

    typed, meant = ([w.casefold() for w in words_of(name)] for name in (word, key))
    if len(typed) != len(meant) and alike("".join(typed), "".join(meant), 0.88):
        return True
    return all(any(alike(one, other, 0.7) for other in meant) for one in typed)
