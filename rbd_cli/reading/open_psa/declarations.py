"""The symbol table of a model: its events and parameters, by their paths and public names."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from rbd_cli.errors import LimitError, did_you_mean
from rbd_cli.model.names import normal_name
from rbd_cli.reading import limits
from rbd_cli.reading.numbers import quoted
from rbd_cli.reading.open_psa.elements import Element
from rbd_cli.reading.yamlfile.findings import Reading

EVENTS = ("gate", "basic-event", "house-event")

_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_DEFINITIONS = tuple(f"define-{kind}" for kind in (*EVENTS, "parameter", "CCF-group"))
_NOT_REPRESENTED = {
    "define-event-tree": "an event tree",
    "define-initiating-event": "an initiating event of an event tree",
    "define-initiating-event-group": "a group of initiating events",
    "define-rule": "a rule of an event tree",
    "define-consequence": "a consequence of an event tree",
    "define-consequence-group": "a group of consequences",
    "define-substitution": "a substitution",
    "define-alignment": "an alignment",
    "define-mission": "an alignment of phases",
    "define-extern-library": "an external library",
    "define-extern-function": "an external function",
}
_LONGEST_PATH = 1000


class Scope(NamedTuple):
    """A container. Its `path` ends with a dot, unless it is empty."""

    path: str = ""
    private: bool = False
    tree: Element | None = None


@dataclass(slots=True, eq=False, repr=False)
class Declaration:
    """`name` is its own if it is public, and else its path."""

    kind: str
    name: str
    element: Element
    scope: Scope

    def __str__(self) -> str:
        return f"{self.kind.replace('-', ' ')} {quoted(self.name)}"


class Declarations:
    """`members` holds the basic events of each common-cause group, which defines them."""

    def __init__(self, models: Iterable[Element], reading: Reading) -> None:
        self.reading = reading
        self.all: list[Declaration] = []
        self.members: dict[Declaration, list[Declaration]] = {}
        self._paths: dict[tuple[str, str], Declaration] = {}
        self._public: dict[tuple[str, str], Declaration] = {}
        self._missing: set[tuple[str, str]] = set()
        waiting = [(child, Scope()) for model in models for child in model.content][::-1]
        while waiting:
            element, scope = waiting.pop()
            if element.tag in _CONTAINERS:
                inner = self._inside(element, scope)
                waiting += ((child, inner) for child in reversed(element.content))
            elif element.tag in _DEFINITIONS:
                self._declare(element.tag.removeprefix("define-"), element, scope)
            else:
                self._refuse(element)
        for group in self.of_kind("CCF-group"):
            self.members[group] = self._members_of(group)

    def of_kind(self, kind: str) -> list[Declaration]:
        return [each for each in self.all if each.kind == kind]

    def find(self, reference: Element, scope: Scope) -> Declaration | None:
        """What a reference names: by a path from its own container, or else a public name, or else
        a path from a container further out. Reports it if nothing does."""
        kind = reference.attributes.get("type", "event") if reference.tag == "event" else ""
        kind = kind or reference.tag
        space, name = _space(kind), normal_name(reference.name)
        found = self._paths.get((space, scope.path + name)) or self._public.get((space, name))
        path = scope.path
        while path and not found:
            path = path[: path.rfind(".", 0, -1) + 1]
            found = self._paths.get((space, path + name))
        if found and kind in ("event", found.kind):
            return found
        if found:
            self.reading.error(f"this names {found} as a {kind}. Correct one.", reference.place)
            return None
        if (space, name) in self._missing:
            return None
        self._missing.add((space, name))
        known = [each.name for each in self.all[:5000] if _space(each.kind) == space]
        fix = self.reading.suggestion(name, known)
        fix += " If another file defines it, join the two with `rbd convert A.xml B.xml`."
        noun = kind.replace("-", " ")
        self.reading.error(f"{noun} {quoted(name)} is not defined.{fix}", reference.place)
        return None

    def _inside(self, container: Element, scope: Scope) -> Scope:
        if container.tag == "model-data":
            return scope
        path = f"{scope.path}{self._name(container)}."
        if len(path) > _LONGEST_PATH:
            raise LimitError(
                f"this path is longer than the limit of {_LONGEST_PATH:,} characters. Shorten it.",
                container.place,
            )
        return Scope(path, self._is_private(container, scope), scope.tree or container)

    def _name(self, element: Element) -> str:
        if not (name := normal_name(element.name)):
            self.reading.error(f'<{element.tag}> has no name. Add name="...".', element.place)
        return name

    def _is_private(self, element: Element, scope: Scope) -> bool:
        role = element.attributes.get("role")
        if role not in (None, "private", "public"):
            self.reading.error(f"the role {quoted(role)} is not private or public.", element.place)
        return scope.private if role is None else role == "private"

    def _declare(self, kind: str, element: Element, scope: Scope) -> Declaration:
        name, private = self._name(element), self._is_private(element, scope)
        declared = Declaration(kind, scope.path + name if private else name, element, scope)
        tables = [(self._paths, scope.path + name), (self._public, declared.name)]
        for table, key in tables if name else ():
            if (first := table.setdefault((_space(kind), key), declared)) is not declared:
                self.reading.error(
                    f"{quoted(name)} is already defined, at {first.element.place}. Remove one, "
                    'rename it, or give it role="private".',
                    element.place,
                    once="twice",
                )
        self.all.append(declared)
        if len(self.all) > limits.ITEMS:
            raise LimitError(
                f"the model defines more than the limit of {limits.ITEMS:,} things. Split it.",
                element.place,
            )
        return declared

    def _members_of(self, group: Declaration) -> list[Declaration]:
        members: list[Declaration] = []
        lists = (part for part in group.element.content if part.tag == "members")
        for element in (child for part in lists for child in part.content):
            known = self._public.get(("event", normal_name(element.name)))
            if element.tag != "basic-event":
                self.reading.error(f"a member of {group} must be a <basic-event>.", element.place)
            elif known and known.element.tag == "define-basic-event" and not known.element.content:
                # A definition without a probability only gives the member a label.
                known.element.tag = element.tag
                members.append(known)
            else:
                members.append(self._declare("basic-event", element, group.scope))
        return members

    def _refuse(self, element: Element) -> None:
        if noun := _NOT_REPRESENTED.get(element.tag):
            message = (
                f"<{element.tag}> {quoted(element.name)} is {noun}, which a block diagram cannot "
                "represent. Remove it, to read the fault trees alone."
            )
        else:
            fix = did_you_mean(element.tag[:100], (*_CONTAINERS, *_DEFINITIONS))
            message = f"{quoted(element.tag)} is no definition of the Open-PSA format.{fix}"
        self.reading.error(message, element.place)


def _space(kind: str) -> str:
    """The three kinds of event share their names."""
    return kind if kind in ("parameter", "CCF-group") else "event"
