"""What a result says of its crews."""

from collections.abc import Sequence

from rbd_cli.output.document import Note, words
from rbd_cli.output.numbers import counted
from rbd_cli.studies.solve.results import CrewPolicy

_CREWS_SHOWN, _NAMES_SHOWN = 5, 6
_POLICIES = {"fifo": "first failed, first repaired", "shared": "shared evenly among all failures"}


def policy_notes(policies: Sequence[CrewPolicy]) -> list[Note]:
    notes = [Note(_sentence(each), "") for each in policies[:_CREWS_SHOWN]]
    if rest := policies[_CREWS_SHOWN:]:
        kinds = words(sorted({each.policy for each in rest}))
        notes.append(Note(f"And {counted(len(rest), 'more crew')}: {kinds}.", ""))
    return notes


def _sentence(crew: CrewPolicy) -> str:
    opening, order = f"Crew {crew.name}: {counted(crew.size, 'repairer')}", crew.order
    if crew.policy != "priority":
        return f"{opening}, {_POLICIES[crew.policy]}."
    if len(order) > _NAMES_SHOWN:
        order = (*order[: _NAMES_SHOWN - 2], "…", order[-1])
    return f"{opening}, by priority ({words(order)}). Another order can give other figures."
