"""What the commands say to their user, made fit for a reader who has no terminal.

All that a study words passes through here on its way into the body of a report. So a presenter may
give advice on flags freely, as long as that advice is a sentence or a clause of its own.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from rbd_cli.model.plant import Plant
from rbd_cli.model.requirements import FIGURES
from rbd_cli.output.document import Fact, Facts, Note, Section, Snippet, Table

_SHORT_DESCRIPTION = 32
_SENTENCES = re.compile(r"(?<=[.!?])\s+")
_FOR_A_TERMINAL = re.compile(r"(?<![\w-])--[a-z]|\brbd [a-z]|\bpip install\b|'\w+' extra\b")
_JSON_NAME = re.compile(rf"\b({'|'.join(sorted(f for f in FIGURES if '_' in f))}|eens)\b")


def for_a_client(text: str) -> str:
    """Without backticks, and without the clauses that name a flag or a command."""
    kept = []
    for sentence in _SENTENCES.split(text.replace("`", "")):
        clauses = sentence.split("; ")
        plain = "; ".join(clause for clause in clauses if not _FOR_A_TERMINAL.search(clause))
        if plain and sentence.endswith(".") and not plain.endswith("."):
            plain += "."
        kept.append(plain if sentence.startswith(plain) else _capitalised(plain))
    return " ".join(filter(None, kept))


def cautions(warnings: Sequence[str]) -> list[Note]:
    """What each warning found, which is its first sentence. The rest tells the user what to do."""
    found = (for_a_client(_SENTENCES.split(warning)[0]) for warning in warnings)
    doubtful = "A figure here is less certain than it looks; the audit section says which."
    said = (doubtful if _JSON_NAME.search(text) else _capitalised(text) for text in found if text)
    return [Note(text, "yellow") for text in dict.fromkeys(said)]


def cleaned(view: Iterable[Section]) -> Iterator[Section]:
    """The cells of a table hold figures and the user's own names, and are left as they are."""
    for section in view:
        match section:
            case Note(text):
                if text := for_a_client(text):
                    yield section._replace(text=_capitalised(text))
            case Facts(title, facts):
                plain = [Fact(*map(for_a_client, fact)) for fact in facts]
                yield Facts(for_a_client(title), plain)
            case Table(title=title, caption=caption):
                yield section._replace(title=for_a_client(title), caption=for_a_client(caption))
            case Snippet():
                yield section


def listed(names: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def kind_of(plant: Plant, name: str) -> str:
    """An item's type, or else its own name."""
    return plant.kinds.get(name, name)


def local(name: str) -> str:
    """Without the "system." with which the name of an item written inside the system begins."""
    return name.removeprefix("system.")


def described(plant: Plant, name: str) -> str:
    """An item's name, with its description if that is short."""
    item = plant.items.get(name)
    about = " ".join(item.description.split()) if item else ""
    return f"{local(name)} ({about})" if 0 < len(about) <= _SHORT_DESCRIPTION else local(name)


def counted_kinds(kinds: Iterable[str]) -> list[str]:
    """Each once, as "pump × 3" if it comes several times."""
    return [kind if n == 1 else f"{kind} × {n:,}" for kind, n in Counter(kinds).items()]


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
