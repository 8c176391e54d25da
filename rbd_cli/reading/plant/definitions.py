"""Types, components and blocks as the file defines them, before anything is copied.

Each definition takes its type's keys and has its members looked up. One depth-first walk does that,
finds cycles, puts the physical things in bottom-up order, and adds up how many items each stands
for, so that a plant past the limit is refused before any of it is built.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, NamedTuple

from rbd_cli.errors import LimitError
from rbd_cli.model.names import normal_name
from rbd_cli.reading import limits
from rbd_cli.reading.numbers import quoted
from rbd_cli.reading.plant.components import Traits, overridden
from rbd_cli.reading.plant.keys import COPIES, COPIES_KEYS, ITEM, MEMBERS
from rbd_cli.reading.plant.sizes import ONE_ITEM, Size, Total, size_of_block
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Fields, folded
from rbd_cli.reading.yamlfile.nodes import List, Map, Node, Scalar

if TYPE_CHECKING:
    from rbd_cli.reading.plant.outline import Outline
    from rbd_cli.reading.plant.settings import Settings

_RULES = frozenset(ITEM.rivals["series"])
_COPIES_WORDS = frozenset(key.name for key in COPIES_KEYS)


class Definition:
    """A type, a physical component or block, or one written in place, which has no `name`.

    `rule` is the key that makes it a block, and is empty for a component. `size` is known once
    all its members have been walked.
    """

    __slots__ = (
        *("fields", "inherited", "is_type", "members", "name", "node"),
        *("physical", "rule", "size", "sub_plant", "traits", "types"),
    )

    def __init__(self, name: str, node: Node, fields: Fields, *, physical: bool = False) -> None:
        self.name, self.node, self.fields, self.physical = name, node, fields, physical
        self.is_type = bool(name) and not physical
        self.inherited = False
        self.types: tuple[str, ...] = ()
        self.rule = ""
        self.members: list[Member] = []
        self.sub_plant: Outline | None = None
        self.traits: Traits | None = None
        self.size: Size | None = None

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


class Catalogue:
    """The one namespace of a file's types, components and blocks."""

    def __init__(self, reading: Reading, settings: Settings | None) -> None:
        self.named: dict[str, Definition] = {}
        self.complete = True
        """False if some definitions could not be read, so a name that is missing may be theirs."""
        self.total = Total()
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

    def missing(self, node: Scalar, user: str, known: Collection[str] = ()) -> None:
        if self.complete:
            mend = self._reading.suggestion(node.name, known or self.named)
            if "," in node.name:
                mend = " Put a list in brackets, as in [a, b]."
            self._reading.error(
                f"{user} names {quoted(node.name)}, which is not defined."
                + (mend or " Define it under components, blocks or types."),
                node.place,
                once="name",
            )

    def bottom_up(self, open_plant: Callable[[Fields], Outline | None]) -> list[Definition]:
        """The physical things, each after all that it names."""
        order = []
        for root in self.named.values():
            if root.size:
                continue
            members = self._entered(root, open_plant)
            trail, path = {root: enumerate(members)}, [root]
            while path:
                owner = path[-1]
                for index, member in trail[owner]:
                    target = member.target
                    if target in trail:
                        self._cycle(path[path.index(target) :], member.node)
                        owner.members[index] = self._broken(member.node)
                    elif not target.size:
                        trail[target] = enumerate(self._entered(target, open_plant))
                        path.append(target)
                        break
                else:
                    del trail[path.pop()]
                    self._measure(owner)
                    if owner.physical:
                        order.append(owner)
        return order

    def _entered(
        self, definition: Definition, open_plant: Callable[[Fields], Outline | None]
    ) -> list[Member]:
        """Complete a definition, and give its members unless another heir has walked them."""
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
        for heir in reversed(line):
            if base:
                heir.fields, heir.types = overridden(base.fields, heir.fields), base.types
            if heir.is_type:
                heir.types = (heir.name, *heir.types)
            if self._settings and heir.name:
                heir.fields = self._settings.changed(heir.name, heir.fields)
            heir.inherited, base = True, heir

    def _type_of(self, heir: Definition, line: list[Definition]) -> Definition | None:
        node = heir.fields.get("type")
        if node is None:
            return None
        base = self.named.get(node.name)
        if base is None:
            self.missing(node, heir.fields.label)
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
        heir.fields.sound = False
        return None

    def _members_of(self, fields: Fields, rule: str) -> list[Member]:
        """Looked up once, however many definitions take over these members from a type."""
        node = fields.pairs[rule][1]
        if node not in self._members:
            if rule == "network":
                links = fields[rule]["links"] or ()
                members = [self._via(link["via"], fields.label) for link in links if "via" in link]
            elif isinstance(node, List) and node.items:
                members = [self._member(item, fields.label) for item in node.items]
            elif isinstance(node, List):
                self._reading.error(f"{fields.label} has no members. List some.", node.place)
                members = [self._broken(node)]
            elif isinstance(node, Map) and _is_copies(node):
                members = [self._member(node, fields.label)]
            else:
                MEMBERS.refuse(node, self._reading, f"{rule} of {fields.label}")
                members = [self._broken(node)]
            self._members[node] = members
        return self._members[node]

    def _via(self, node: Node, owner: str) -> Member:
        member = self._member(node, owner)
        if member.copies:
            self._reading.error(
                "a link passes through one member. Put the copies in a series or a parallel.",
                node.place,
            )
            return self._broken(node)
        return member

    def _member(self, node: Node, owner: str) -> Member:
        whole, copies = node, 0
        while isinstance(node, Map) and _is_copies(node):
            fields = COPIES.read(node, self._reading, f"a member of {owner}")
            if not fields.sound:
                return self._broken(whole)
            node, copies = fields["of"], (copies or 1) * fields["copies"]
        target = self._target(node, owner)
        if target and target.physical and copies:
            self._reading.error(
                f"'{target.name}' is one physical thing, so it cannot be copied. "
                "Move it under types: each use of a type is a new item.",
                node.place,
            )
            return self._broken(whole)
        return Member(target, node, copies) if target else self._broken(whole)

    def _target(self, node: Node, owner: str) -> Definition | None:
        if isinstance(node, Scalar) and node.text:
            target = self.named.get(node.name)
            if target is None:
                self.missing(node, owner)
            return target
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

    def _broken(self, node: Node) -> Member:
        """A stand-in for a member that was reported, about which nothing more is said."""
        fields = ITEM.read(Map(node.origin, node.line, node.column, {}), self._reading, "")
        fields.sound = False
        stand_in = Definition("", node, fields)
        stand_in.size = ONE_ITEM
        return Member(stand_in, node, counted=isinstance(node, Scalar) and "," not in node.text)

    def _cycle(self, circle: list[Definition], node: Node) -> None:
        names = [step.name or step.step for step in circle if not step.anonymous]
        names = names or [circle[0].step]
        shown = names if len(names) <= 8 else [*names[:4], "...", *names[-3:]]
        self._reading.error(
            f"'{names[0]}' contains itself: {' → '.join([*shown, names[0]])}. "
            "Break the cycle; for a meshed layout, use network.",
            node.place,
        )

    def _measure(self, definition: Definition) -> None:
        size = ONE_ITEM
        if definition.sub_plant:
            size = definition.sub_plant.catalogue.total.as_block
        elif members := definition.members:
            size = self._sizes[id(members)] = self._sizes.get(id(members)) or size_of_block(members)
        definition.size = size
        if definition.physical:
            self.total.add(definition, size)


def _is_copies(node: Map) -> bool:
    return not _COPIES_WORDS.isdisjoint(map(folded, node.pairs))
