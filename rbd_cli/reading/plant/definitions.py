"""The symbol table: types, components and blocks as the file defines them, before any is copied.

Each definition takes its type's keys and has its members looked up. One depth-first walk does that,
finds cycles, puts the physical things in bottom-up order, and adds up how many items each stands
for, so that a plant past the limit is refused before any of it is built.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Protocol

from rbd_cli.errors import LimitError
from rbd_cli.model.names import normal_name
from rbd_cli.reading import limits
from rbd_cli.reading.checks.graphs import cycle_message, post_order
from rbd_cli.reading.numbers import quoted
from rbd_cli.reading.plant.components import Traits, overridden
from rbd_cli.reading.plant.keys import COPIES, COPIES_KEYS, ITEM, MEMBERS, ROWS
from rbd_cli.reading.plant.sizes import Size
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Fields, folded
from rbd_cli.reading.yamlfile.nodes import List, Map, Node, Scalar

_RULES = frozenset(ITEM.rivals["series"])
_COPIES_WORDS = frozenset(key.name for key in COPIES_KEYS)


@dataclass(slots=True, eq=False, repr=False)
class Definition:
    """A type, a physical component or block, or one written in place, which has no `name`.

    `rule` is the key that makes it a block, and is empty for a component. `size` is known once
    all its members have been walked.
    """

    name: str
    node: Node
    fields: Fields
    physical: bool = False
    inherited: bool = False
    types: tuple[str, ...] = ()
    rule: str = ""
    members: list[Member] = field(default_factory=list)
    sub_plant: Outline | None = None
    traits: Traits | None = None
    size: Size = Size()  # noqa: RUF009 (a tuple)

    @property
    def is_type(self) -> bool:
        return bool(self.name) and not self.physical

    @property
    def anonymous(self) -> bool:
        """Whether it is a block that only groups members, which are named from its owner."""
        return not (self.name or self.types) and self.rule not in ("", "plant")

    @property
    def step(self) -> str:
        """The word that a use of it adds to a path."""
        if self.types:
            return self.types[0]
        if self.rule == "plant" and self.fields["plant"]:
            return normal_name(self.fields["plant"].stem)
        return self.rule or "component"


class Member(NamedTuple):
    """`copies` is 0 for a member without that key. `counted` is false if it could not be read."""

    target: Definition
    node: Node
    copies: int = 0
    counted: bool = True


class Outline(NamedTuple):
    """A file before expansion: its top-level keys, and its physical things from the bottom up."""

    top: Fields
    catalogue: Catalogue
    order: list[Definition]
    system: str | None


class Overrides(Protocol):
    """What the stages of reading ask of `settings.Settings`, the changes that `--set` makes."""

    def system(self) -> str | None: ...
    def claim(self, name: str) -> Scalar | None: ...
    def patched(self, root: Map) -> Node: ...
    def retyped(self, name: str, fields: Fields) -> Fields: ...
    def changed(self, name: str, fields: Fields, *, one_use: bool = False) -> Fields: ...
    def names(self, item: str) -> bool: ...
    def within(self, block: str) -> Overrides | None: ...


class Catalogue:
    """The one namespace of a file's types, components and blocks."""

    def __init__(self, reading: Reading, settings: Overrides | None) -> None:
        self.named: dict[str, Definition] = {}
        self.complete = True
        """False if some definitions could not be read, so a name that is missing may be theirs."""
        self.total = Size(items=0)
        self.tables: dict[Path, dict[str, list[str]]] = {}
        """The names of the rows that were kept, by file and sheet."""
        self._imported: set[object] = set()
        self._sizes: dict[int, Size] = {}
        self._reading, self._settings = reading, settings
        self._inline: dict[Node, Definition] = {}
        self._members: dict[Node, list[Member]] = {}

    def define(self, name: str, key: Node, fields: Fields, *, physical: bool) -> None:
        if first := self.named.get(name):
            self._reading.error(
                f"{quoted(name)} is already defined, at {first.node.place}. "
                "Types, components and blocks share their names, so rename one.",
                key.place,
            )
        else:
            self.named[name] = Definition(name, key, fields, physical=physical)

    def use(self, name: str) -> Definition | None:
        self._reading.used.add(name)
        return self.named.get(name)

    def is_new(self, imported: object) -> bool:
        """Whether this is imported for the first time: two libraries may import the same third."""
        before = len(self._imported)
        self._imported.add(imported)
        return len(self._imported) > before

    def missing(self, node: Scalar, user: str, known: Collection[str] = ()) -> None:
        if self.complete:
            fix = self._reading.suggestion(node.name, known or self.named)
            if "," in node.name:
                fix = " Put a list in brackets, as in [a, b]."
            self._reading.error(
                f"{user} names {quoted(node.name)}, which is not defined."
                + (fix or " Define it under components, blocks or types."),
                node.place,
                once="name",
            )

    def bottom_up(self, open_plant: Callable[[Fields], Outline | None]) -> list[Definition]:
        """The physical things, each after all that it names."""

        def targets(owner: Definition) -> Iterator[Definition]:
            return (member.target for member in self._resolve(owner, open_plant))

        order = []
        for definition in post_order(self.named.values(), targets, self._break_cycle):
            self._measure(definition)
            if definition.physical:
                order.append(definition)
        return order

    def _resolve(
        self, definition: Definition, open_plant: Callable[[Fields], Outline | None]
    ) -> list[Member]:
        """Complete a definition. Gives its members, unless a use of its type has walked them."""
        if self._settings or "type" in definition.fields or definition.is_type:
            self._inherit(definition)
        fields = definition.fields
        for rule in fields.keys() & _RULES:
            definition.rule = rule
            if rule == "plant":
                definition.sub_plant = open_plant(fields) if fields[rule] else None
            else:
                definition.members = self._members_of(fields, rule)
        return [] if id(definition.members) in self._sizes else definition.members

    def _inherit(self, definition: Definition) -> None:
        """Give a definition, and each type that it comes from, the keys that it takes over."""
        line: list[Definition] = []
        base: Definition | None = definition
        while base and not base.inherited:
            line.append(base)
            if self._settings and base.name:
                base.fields = self._settings.retyped(base.name, base.fields)
            base = self._type_of(base, line)
            if len(line) + len(base.types if base else ()) > limits.DERIVATION:
                raise LimitError(
                    f"this type is derived through more than the limit of {limits.DERIVATION} "
                    "others. Derive it from one nearer the first.",
                    definition.node.place,
                )
        for derived in reversed(line):
            if base:
                derived.fields, derived.types = overridden(base.fields, derived.fields), base.types
            if derived.is_type:
                derived.types = (derived.name, *derived.types)
            if self._settings and derived.name:
                derived.fields = self._settings.changed(derived.name, derived.fields)
            derived.inherited, base = True, derived

    def _type_of(self, derived: Definition, line: list[Definition]) -> Definition | None:
        node = derived.fields.get("type")
        if node is None:
            return None
        base = self.use(node.name)
        if base is None:
            self.missing(node, derived.fields.label)
        elif base.physical:
            self._reading.error(
                f"'{base.name}' is a physical thing, not a type. To make others like it, "
                f"move it under types; to give it a second name, write series: [{base.name}].",
                node.place,
            )
        elif base in line:
            circle = " → ".join(step.name for step in [*line[line.index(base) :], base])
            self._reading.error(
                f"type '{base.name}' is derived from itself: {circle}. Break the cycle.", node.place
            )
        else:
            return base
        derived.fields.sound = False
        return None

    def _members_of(self, fields: Fields, rule: str) -> list[Member]:
        """Looked up once, however many definitions take over these members from a type."""
        node = fields.pairs[rule][1]
        if node not in self._members:
            if rule == "network":
                links = fields[rule]["links"] or ()
                members = [self._via(link["via"], fields.label) for link in links if "via" in link]
            elif isinstance(node, List) and node.items:
                members = [each for item in node.items for each in self._entry(item, fields.label)]
            elif isinstance(node, List):
                self._reading.error(f"{fields.label} has no members. List some.", node.place)
                members = [self._placeholder(node)]
            elif isinstance(node, Map) and (_is_copies(node) or ROWS.given(node, "rows_of")):
                members = self._entry(node, fields.label)
            else:
                MEMBERS.refuse(node, self._reading, f"{rule} of {fields.label}")
                members = [self._placeholder(node)]
            self._members[node] = members
        return self._members[node]

    def _entry(self, node: Node, owner: str) -> list[Member]:
        """What one entry in a list of members stands for."""
        if not (isinstance(node, Map) and ROWS.given(node, "rows_of")):
            return [self._member(node, owner)]
        fields = ROWS.read(node, self._reading, f"a member of {owner}")
        if not fields.sound:
            return [self._placeholder(node)]
        path, sheet = fields["rows_of"], folded(fields["sheet"] or "")
        sheets = self.tables.get(path.resolve() if os.path.exists(path) else path, {})  # noqa: PTH110
        names = [name for s, rows in sheets.items() if sheet in ("", folded(s)) for name in rows]
        if not names and self.complete:
            fix = "Check its sheet and its rows." if sheets else "List the table under import."
            self._reading.error(
                f"no rows are imported from '{path}'. {fix}", fields.place("rows_of")
            )
        targets = [self.use(name) for name in names] or [None]
        return [Member(target, node) if target else self._placeholder(node) for target in targets]

    def _via(self, node: Node, owner: str) -> Member:
        member = self._member(node, owner)
        if member.copies:
            self._reading.error(
                "a link passes through one member. Put the copies in a series or a parallel.",
                node.place,
            )
            return self._placeholder(node)
        return member

    def _member(self, node: Node, owner: str) -> Member:
        whole, copies = node, 0
        while isinstance(node, Map) and _is_copies(node):
            fields = COPIES.read(node, self._reading, f"a member of {owner}")
            if not fields.sound:
                return self._placeholder(whole)
            node, copies = fields["of"], (copies or 1) * fields["copies"]
        target = self._target(node, owner)
        if target and target.physical and copies:
            self._reading.error(
                f"'{target.name}' is one physical thing, so it cannot be copied. "
                "Move it under types: each use of a type is a new item.",
                node.place,
            )
            return self._placeholder(whole)
        return Member(target, node, copies) if target else self._placeholder(whole)

    def _target(self, node: Node, owner: str) -> Definition | None:
        if isinstance(node, Scalar) and node.text:
            target = self.use(node.name)
            if target is None:
                self.missing(node, owner)
            return target
        if ROWS.given(node, "rows_of"):
            self._reading.error(
                "rows_of stands for several members. Put it in a series or a parallel.", node.place
            )
            return None
        if isinstance(node, Map):
            if node not in self._inline:
                label = owner if owner.startswith("a member") else f"a member of {owner}"
                self._inline[node] = Definition("", node, ITEM.read(node, self._reading, label))
            return self._inline[node]
        found = "a bare list" if isinstance(node, List) else "blank"
        self._reading.error(
            f"a member of {owner} is {found}. Give a name, or a block such as {{series: [a, b]}}.",
            node.place,
        )
        return None

    def _placeholder(self, node: Node) -> Member:
        """A placeholder for a member that was reported, about which nothing more is said."""
        fields = ITEM.read(Map(node.origin, node.line, node.column, {}), self._reading, "")
        fields.sound = False
        counted = isinstance(node, Scalar) and "," not in node.text
        return Member(Definition("", node, fields), node, counted=counted)

    def _break_cycle(self, cycle: list[Definition], position: int) -> None:
        members = cycle[-1].members
        names = [step.name or step.step for step in cycle if not step.anonymous]
        self._reading.error(cycle_message(names or [cycle[0].step]), members[position].node.place)
        members[position] = self._placeholder(members[position].node)

    def _measure(self, definition: Definition) -> None:
        size = definition.size
        if definition.sub_plant:
            size = Size(members=1).plus(definition.sub_plant.catalogue.total, 0)
        elif members := definition.members:
            size = self._sizes[id(members)] = self._sizes.get(id(members)) or _size_of(members)
        definition.size = size
        if definition.physical:
            self.total = self.total.plus(size, size.items * len(definition.name))
            self.total.check(definition.fields.label, definition.node.place)


def _size_of(members: list[Member]) -> Size:
    size = Size(members=sum(member.copies or 1 for member in members))
    for target, _, copies, _ in members:
        if not target.physical:
            renamed = 1 if target.anonymous else target.size.items
            # A step adds its word to a path and, roughly, a dot, a number and another dot.
            size = size.plus(target.size, renamed * (len(target.step) + 4), copies or 1)
    # Past the limit the figures no longer matter, and could grow to a million digits.
    return size if size.items <= limits.ITEMS else Size(limits.ITEMS + 1)


def _is_copies(node: Map) -> bool:
    return not _COPIES_WORDS.isdisjoint(map(folded, node.pairs))
