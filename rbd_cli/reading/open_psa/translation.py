"""A fault tree as the keys of a plant file: OR is a series, AND a parallel, and an event is down.

House events are constants, so they are folded into the gates above them.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rbd_cli.errors import InputError, LimitError, did_you_mean
from rbd_cli.model.names import normal_name
from rbd_cli.model.place import Remark
from rbd_cli.reading import limits
from rbd_cli.reading.checks.graphs import post_order
from rbd_cli.reading.numbers import quoted
from rbd_cli.reading.open_psa.common_causes import events_of
from rbd_cli.reading.open_psa.declarations import EVENTS, Declaration, Declarations
from rbd_cli.reading.open_psa.elements import Element
from rbd_cli.reading.open_psa.expressions import Expressions, truth_of
from rbd_cli.reading.open_psa.models import EventWriter, Keys
from rbd_cli.reading.open_psa.settings import Given, check_effect, set_values
from rbd_cli.reading.open_psa.values import FaultError, Value
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.nodes import List, Map, Node, Scalar

_CONNECTIVES = {"and": (), "or": (), "atleast": ("min",), "cardinality": ("min", "max")}
"""With the limits that each takes."""

_NOT_COHERENT = ("not", "xor", "nand", "nor", "iff", "imply")
_RULES = ("series", "parallel", "k_of_n")

Formula = tuple[Element, Declaration]
"""A formula or a definition, and the definition that it is in."""

Outcome = str | bool
"""The name of the item that is down when a formula holds, or else whether it always does."""


class Translation:
    def __init__(self, models: Sequence[Element], reading: Reading) -> None:
        self._model, self._reading = models[0], reading
        self._declarations = declarations = Declarations(models, reading)
        self._expressions = Expressions(declarations)
        self._at_means: dict[str, list[Element]] = {}
        self._taken = {each.name for each in declarations.all if each.kind in EVENTS}
        self._items: dict[str, tuple[Keys, Element]] = {}
        self._operands: dict[Element, list[Formula]] = {}
        self._outcomes: dict[Element, Outcome] = {}
        self._numbers: dict[str, int] = {}

    def plant(self, top: str | None, given: Given | None) -> Map:
        """Everything is checked, and what is under the `top` gate is kept."""
        declarations = self._declarations
        changed = set_values(declarations, given) if given else []
        for parameter in declarations.of_kind("parameter"):
            self._expressions.value_in(parameter.element, parameter)
        for group, members in declarations.members.items():
            with self._reporting(group.element):
                self._add_group(group, members)
        events = [(each.element, each) for each in declarations.all if each.kind in EVENTS]
        for element, owner in post_order(events, self._open, self._refuse_cycle):
            with self._reporting(element):
                self._outcomes[element] = self._outcome(element, owner)
        self._reading.finish()
        gate = self._top(top)
        if changed:
            check_effect(changed, gate, declarations)
        return self._document(gate)

    @contextmanager
    def _reporting(self, element: Element) -> Iterator[None]:
        try:
            yield
        except FaultError as fault:
            if fault.message:
                self._reading.error(fault.message, (fault.element or element).place)

    def _warn_of_mean(self, deviate: Element) -> None:
        message = (
            f"this <{deviate.tag}> is taken at its mean. It can be sampled only as a probability, "
            "a rate or a mean time, times a constant."
        )
        self._reading.unsampled[Remark(message, deviate.place)] = None
        self._reading.warn(message, deviate.place)

    def _open(self, formula: Formula) -> list[Formula]:
        element, owner = formula
        operands: list[Formula] = []
        if element.tag in (*EVENTS, "event") and element is not owner.element:
            if found := self._declarations.find(element, owner.scope):
                operands = [(found.element, found)]
        elif owner.kind != "basic-event":
            operands = [(child, owner) for child in element.content]
        self._operands[element] = operands
        return operands

    def _refuse_cycle(self, cycle: list[Formula], position: int) -> None:
        names = list(dict.fromkeys(owner.name for _, owner in cycle))
        shown = names if len(names) <= 8 else [*names[:4], "...", *names[-3:]]
        self._reading.error(
            f"gate '{names[0]}' depends on itself: {' → '.join([*shown, names[0]])}. "
            "Break the cycle.",
            cycle[-1][0].place,
        )

    def _outcome(self, element: Element, owner: Declaration) -> Outcome:
        operands = [self._outcomes.get(each, False) for each, _ in self._operands[element]]
        if element is owner.element:
            return self._defined(owner, operands)
        if element.tag == "constant":
            return truth_of(element)
        if owner.kind == "house-event":
            raise FaultError(f'{owner} must be a <constant value="true"/>, or false.')
        if element.tag in (*EVENTS, "event"):
            if element.content:
                raise FaultError(f"<{element.tag}> only names an event. Define that elsewhere.")
            return operands[0] if operands else False
        needed = _needed(element, owner, len(operands)) - operands.count(True)
        members = [each for each in operands if isinstance(each, str)]
        if not 0 < needed <= len(members):
            return needed <= 0
        own = element in owner.element.children
        name = owner.name if own else self._free(owner.name, numbered=True)
        if needed in (1, len(members)):
            keys: Keys = {"series" if needed == 1 else "parallel": list(dict.fromkeys(members))}
        else:
            keys = {"k": str(len(members) - needed + 1), "k_of_n": members}
        self._add(name, keys, element, owner.element.label if own else "")
        return name

    def _defined(self, owner: Declaration, operands: list[Outcome]) -> Outcome:
        element = owner.element
        valued = element.tag == "define-basic-event"
        if valued and (value := self._expressions.value_in(element, owner)) is not None:
            with self._reporting(expression := element.content[0]):
                self._add_event(owner.name, value, owner, expression, element.label)
        if owner.kind == "basic-event":
            return owner.name
        if operands[1:] or not (operands or owner.kind == "house-event"):
            raise FaultError(f"{owner} has {len(operands)} formulas. Give it one.")
        outcome = operands[0] if operands else False
        if isinstance(outcome, bool) or outcome == owner.name:
            return outcome
        self._add(owner.name, {"series": [outcome]}, element, element.label)
        return owner.name

    def _add_group(self, group: Declaration, members: list[Declaration]) -> None:
        causes: dict[Declaration, list[str]] = {member: [] for member in members}
        for some, value in events_of(group, members, self._expressions):
            names = "all" if len(some) == len(members) else "+".join(each.name for each in some)
            name = self._free(f"{group.name}.{names}" if some[1:] else f"{names}.alone")
            label = group.element.label if some[1:] else ""
            self._add_event(name, value, group, group.element, label)
            for member in some:
                causes[member].append(name)
        for member, events in causes.items():
            self._add(member.name, {"series": events}, member.element, member.element.label)

    def _add_event(
        self, name: str, value: Value, owner: Declaration, element: Element, label: str
    ) -> None:
        writer = EventWriter()
        self._add(name, writer.keys(value, str(owner)), element, label)
        self._at_means[name] = writer.at_means

    def _add(self, name: str, keys: Keys, element: Element, label: str = "") -> None:
        """Members that are given by role get names of their own."""
        waiting = [(name, keys | ({"description": label} if label else {}))]
        for each, own in waiting:
            for rule in _RULES:
                if isinstance(roles := own.get(rule), dict):
                    own[rule] = [self._free(f"{name}.{role}") for role in roles]
                    waiting += zip(own[rule], roles.values(), strict=True)
            self._items[each] = own, element
        if len(self._items) > limits.ITEMS:
            raise LimitError(
                f"the model stands for more than the limit of {limits.ITEMS:,} components and "
                "blocks. Split it.",
                element.place,
            )

    def _free(self, stem: str, *, numbered: bool = False) -> str:
        name = stem
        while name in self._taken or (numbered and name == stem):
            self._numbers[stem] = self._numbers.get(stem, 0) + 1
            name = f"{stem}.{self._numbers[stem]}"
        self._taken.add(name)
        return name

    def _top(self, chosen: str | None) -> Declaration:
        gates = {gate.name: gate for gate in self._declarations.of_kind("gate")}
        if not gates:
            raise InputError(
                "the model has no gate. If it holds another file's data, join the two with "
                "`rbd convert A.xml B.xml`.",
                self._model.place,
            )
        if chosen is not None:
            paths = {gate.scope.path + gate.element.name: gate for gate in gates.values()}
            if found := (paths | gates).get(normal_name(chosen)):
                return found
            fix = self._reading.suggestion(chosen, gates) or " Name one that the model defines."
            raise InputError(f"there is no gate {quoted(chosen)} to be the top.{fix}")
        used = {element for operands in self._operands.values() for element, _ in operands}
        first, *others = tops = [gate for gate in gates.values() if gate.element not in used]
        if others:
            listed = ", ".join(quoted(gate.name) for gate in tops[:8]) + ", ..." * bool(tops[8:])
            raise InputError(
                f"the model has {len(tops):,} top gates: {listed}. Choose one with --top in "
                f"`rbd convert`, or elsewhere with --set system={first.name}.",
                others[0].element.place,
            )
        return first

    def _document(self, top: Declaration) -> Map:
        if isinstance(outcome := self._outcomes[top.element], bool):
            self._add(top.name, {"unavailability": str(int(outcome))}, top.element)
            self._reading.warn(
                f"{top} {'always' if outcome else 'never'} occurs, whatever the basic events do. "
                "Check the house events.",
                top.element.place,
            )
        kept = set(post_order([top.name], lambda n: _members(self._items[n][0]), lambda *_: None))
        sections: dict[str, Any] = {"components": {}, "blocks": {}}
        for name, (keys, element) in sorted(self._items.items(), key=self._position):
            if name in kept:
                sections["blocks" if _members(keys) else "components"][name] = _node(keys, element)
                for deviate in self._at_means.get(name, ()):
                    self._warn_of_mean(deviate)
        tree, model = top.scope.tree or top.element, self._model
        heading = {"name": model.name or tree.name, "description": model.label or tree.label}
        document = heading | sections | {"system": top.name}
        node = _node({key: value for key, value in document.items() if value}, model)
        assert isinstance(node, Map)
        return node

    def _position(self, item: tuple[str, tuple[Keys, Element]]) -> tuple[str, int]:
        element = item[1][1]
        return element.origin.source.name, element.line


def _needed(element: Element, owner: Declaration, count: int) -> int:
    """How many of its arguments must occur for a formula to."""
    tag, given = element.tag, element.attributes
    most = _whole(given.get("max", "")) if tag == "cardinality" else count
    if tag in _NOT_COHERENT or 0 <= most < count:
        raise FaultError(
            f"{owner} has <{tag}>, and a block diagram has no {tag.upper()} gate: a repair must "
            "never bring the top event about. Use only and, or and atleast."
        )
    if tag not in _CONNECTIVES:
        fix = did_you_mean(tag[:100], (*_CONNECTIVES, *EVENTS)) or " Use and, or or atleast."
        raise FaultError(f"{quoted(tag)} is no formula.{fix}")
    for limit in ("min", "max"):
        if limit in given and limit not in _CONNECTIVES[tag]:
            raise FaultError(f"<{tag}> of {owner} takes no {limit}. Remove it, or change the gate.")
    if not count:
        raise FaultError(f"<{tag}> of {owner} has no arguments. List some.")
    needed = {"and": count, "or": 1}.get(tag) or _whole(given.get("min", ""))
    if not 0 <= needed <= count or most < 0:
        limit = "min and max" if tag == "cardinality" else "min"
        raise FaultError(f"{limit} of {owner} must be whole, and within its {count} arguments.")
    return needed


def _whole(typed: str) -> int:
    return int(typed) if typed.strip().isdecimal() and len(typed) < 20 else -1


def _members(keys: Keys) -> list[str]:
    return next((keys[rule] for rule in _RULES if rule in keys), [])


def _node(value: Any, element: Element) -> Node:
    """Keys are never more than a few deep."""
    where = element.origin, element.line, element.column
    if isinstance(value, Node):
        return value
    if isinstance(value, str):
        return Scalar(*where, value, quoted=True)
    if isinstance(value, list):
        return List(*where, [_node(each, element) for each in value])
    nodes = {key: _node(each, element) for key, each in value.items()}
    return Map(*where, {k: (Scalar(v.origin, v.line, v.column, k), v) for k, v in nodes.items()})
