"""Declarations of what a file may hold. One declaration serves the reader, the schema and the docs.

Reading never stops at an error. A value that is wrong is reported and comes back as None, and the
map around it comes back not `sound`, so that later checks pass over it without a second message.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from rbd_cli.errors import did_you_mean_key, words_of
from rbd_cli.model.names import normal_name
from rbd_cli.model.place import Place
from rbd_cli.reading.numbers import quoted
from rbd_cli.reading.quantities import InverseError, quantity_of
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.nodes import List, Map, Node, Pair, Scalar, map_of


@lru_cache(maxsize=1024)
def folded(word: str) -> str:
    """The form in which keys are compared: no case, no separators, one spelling of labour."""
    letters = (c for c in normal_name(word).casefold() if c not in " _-‐‑–−")
    return "".join(letters).replace("labor", "labour")


class Kind:
    """A kind of value. `phrase` names it in messages and in the docs."""

    phrase = ""

    def read(self, node: Node, reading: Reading, label: str, inverse: str = "") -> Any:
        """The value, or None once an error is noted.

        `label` says what the value is of. `inverse` is a key that takes a time where this takes a
        rate, or a rate where this does not.
        """
        raise NotImplementedError

    def refuse(self, node: Node, reading: Reading, label: str) -> Any:
        if isinstance(node, Scalar):
            found = f"is {quoted(node.text)}" if node.text.strip() else "has no value"
            fix = " Put a space after each colon." if ":" in node.text else ""
        else:
            found, fix = f"is {node.shape}", ""
        reading.error(f"{label} {found}. It must be {self.phrase}.{fix}", node.place)


class Value(Kind):
    """A single value. `parse` raises ValueError with the cause and the fix."""

    def __init__(
        self, phrase: str, parse: Callable[[Scalar, Reading], Any], schema: dict[str, Any]
    ) -> None:
        self.phrase, self.parse, self.schema = phrase, parse, schema

    def read(self, node: Node, reading: Reading, label: str, inverse: str = "") -> Any:
        if not isinstance(node, Scalar) or not (node.text or self.schema.get("minLength") == 0):
            return self.refuse(node, reading, label)
        try:
            return self.parse(node, reading)
        except ValueError as error:
            swap = inverse and isinstance(error, InverseError)
            fix = f" Or change the key to {inverse}: {node.text}." if swap else ""
            reading.error(f"{label}: {error}{fix}", node.place, once="value")
            return None


class Key(NamedTuple):
    """One key of a map.

    Keys that share a word in `says` say the same thing in different ways: a map may hold only one
    of them, and an override by one replaces the others. `needs` is a key that this one goes with.
    """

    name: str
    kind: Kind
    meaning: str
    default: Any = None
    required: bool = False
    aliases: tuple[str, ...] = ()
    says: str = ""
    needs: str = ""
    inverse: str = ""


class Fields(dict[str, Any]):
    """The values read from a map. A key that was not given has its declared default."""

    __slots__ = ("defaults", "label", "node", "pairs", "sound")

    def __init__(self, node: Node, label: str, defaults: dict[str, Any]) -> None:
        self.node, self.label, self.defaults = node, label, defaults
        self.pairs: dict[str, Pair] = {}
        self.sound = True

    def __missing__(self, name: str) -> Any:
        return self.defaults[name]

    def place(self, name: str) -> Place:
        """Where a key's value stands; or where the map does, if the key was not given."""
        return self.pairs[name][1].place if name in self.pairs else self.node.place

    def key_place(self, name: str) -> Place:
        return self.pairs[name][0].place if name in self.pairs else self.node.place

    def put(self, name: str, pair: Pair, value: Any) -> None:
        self[name] = value
        self.pairs[name] = pair
        self.sound &= sound(value)

    def drop(self, name: str) -> None:
        self.pop(name, None)
        self.pairs.pop(name, None)


def sound(value: Any) -> bool:
    """Whether a value was read without an error anywhere inside it."""
    return value.sound if isinstance(value, Fields) else value is not None


class Form(Kind):
    """A map with declared keys.

    One key of each group in `one_of` must be given. A single value in place of the map is the value
    of the key `short`. A `partial` form is completed from elsewhere, so its caller calls `check`.
    `hints` has advice for unknown keys that match a pattern.
    """

    def __init__(
        self,
        name: str,
        *keys: Key,
        one_of: tuple[str, ...] = (),
        short: str = "",
        partial: bool = False,
        phrase: str = "",
        hints: Mapping[str, str] | None = None,
    ) -> None:
        self._hints = hints or {}
        self.name, self.one_of, self.short, self.partial = name, one_of, short, partial
        self.keys = {key.name: key for key in keys}
        self._defaults = {key.name: key.default for key in keys}
        self._typed = {word: key for key in keys for word in (key.name, *key.aliases)}
        self._folded: dict[str, Key] = {}
        self.rivals = {key.name: self._alternatives(key.says) for key in keys}
        shown = [key.name for key in keys if key.name != "description"]
        self.phrase = phrase or f"a map with keys such as {', '.join(shown[:5])}"

    def _alternatives(self, says: str) -> list[str]:
        words = set(says.split())
        return [k.name for k in self.keys.values() if words and words & set(k.says.split())]

    def displaced_by(self, name: str) -> list[str]:
        """The other keys that say the same thing, and those that go with them."""
        rivals = [rival for rival in self.rivals[name] if rival != name]
        return rivals and rivals + [k.name for k in self.keys.values() if k.needs in rivals]

    def key(self, word: str) -> Key | None:
        """The key that `word` spells."""
        if word in self._typed:
            return self._typed[word]
        self._folded = self._folded or {folded(word): key for word, key in self._typed.items()}
        return self._folded.get(folded(word))

    def given(self, node: Node | None, name: str) -> Node | None:
        """The value of one key of a map that is not read yet."""
        pairs = node.pairs.values() if isinstance(node, Map) else ()
        found = [value for word, value in pairs if self.key(word.text) is self.keys[name]]
        return found[-1] if found else None

    def as_map(self, node: Node) -> Map | None:
        if isinstance(node, Map):
            return node
        if node.blank:
            return Map(node.origin, node.line, node.column, {})
        return map_of(self.short, node) if self.short and isinstance(node, Scalar) else None

    def read(self, node: Node, reading: Reading, label: str, inverse: str = "") -> Fields:
        fields = Fields(node, label, self._defaults)
        entries = self.as_map(node)
        if entries is None:
            self.refuse(node, reading, label)
            fields.sound = False
            return fields
        pairs = list(entries.pairs.values())
        # A key that came by a merge gives way in silence to a nearer one that says the same.
        if entries.merged:
            pairs.sort(key=lambda pair: entries.rank(pair[0]))
        all_known = True
        for pair in pairs:
            word, value = pair
            key = self.key(word.text)
            if key is None:
                reading.error(self.unknown(word.text, label), word.place, once="key")
                fields.sound = all_known = False
            elif (first := self._said_by(key, fields)) is None:
                name = key.name
                read = key.kind.read(value, reading, f"{name} of {label}", key.inverse)
                fields.put(name, pair, read)
            elif entries.rank(first) == entries.rank(word):
                reading.error(
                    f"{label} has both {first.text} and {word.text}. Keep one.", word.place
                )
                fields.sound = all_known = False
        # An unknown key is most likely the missing one, misspelt.
        if all_known and not self.partial:
            self.check(fields, reading)
        return fields

    def unknown(self, word: str, label: str) -> str:
        fix = " Put a space after the colon." if ":" in word else self.advice(word)
        keys = f" Its keys: {', '.join(self.keys)}."
        return f"{label} has an unknown key {quoted(word)}.{fix or keys}"

    def advice(self, word: str, likeness: float = 0.6) -> str:
        """What to write for an unknown key. It never leads to another quantity, or drops a unit."""
        words = words_of(re.sub(r"[][()]", " ", word[:100]))
        for count in range(len(words) - 1, 0, -1):
            key, unit = self.key("".join(words[:count])), " ".join(words[count:])
            if key and isinstance(key.kind, Value | Either) and (quantity_of(unit) or unit == "%"):
                return f" Did you mean '{key.name}', with {unit} after its value?"
        hints = (hint for clue, hint in self._hints.items() if re.search(clue, folded(word[:100])))
        return did_you_mean_key(word, self._typed, likeness) or next(hints, "")

    def _said_by(self, key: Key, fields: Fields) -> Scalar | None:
        """The key that has already said what this one says."""
        for rival in self.rivals[key.name] or (key.name,):
            if rival in fields:
                return fields.pairs[rival][0]
        return None

    def check(self, fields: Fields, reading: Reading) -> None:
        """Report keys that are missing, or that lack the key they go with."""
        for name in fields:
            if (needs := self.keys[name].needs) and needs not in fields:
                reading.error(
                    f"{name} goes with {needs}, which {fields.label} does not have. "
                    f"Add {needs}, or remove {name}.",
                    fields.key_place(name),
                    once="needs",
                )
                fields.sound = False
        if self.partial:
            return
        wanted = [[key.name] for key in self.keys.values() if key.required]
        for names in wanted + [self._alternatives(says) for says in self.one_of]:
            if not any(name in fields for name in names):
                hint = self.keys[names[0]].meaning if len(names) == 1 else "Give one of them."
                reading.error(
                    f"{fields.label} needs {' or '.join(names)}. {hint}", fields.node.place
                )
                fields.sound = False

    def overlaid(self, base: Fields, top: Fields) -> Fields:
        """`base`, with each key of `top` in place of whichever key said the same thing."""
        fields = Fields(top.node, top.label, self._defaults)
        fields.update(base)
        fields.pairs.update(base.pairs)
        for name in top:
            for displaced in self.displaced_by(name):
                fields.drop(displaced)
        fields.update(top)
        fields.pairs.update(top.pairs)
        fields.sound = base.sound and top.sound
        return fields


class Named(Kind):
    """A map from names that the user chooses, each of a `noun`, to values of one kind.

    With `refers`, the names are those of things defined elsewhere, so `--set` may add one.
    """

    def __init__(self, noun: str, kind: Kind, *, refers: bool = False) -> None:
        self.noun, self.kind, self.refers = noun, kind, refers
        self.phrase = f"a map with `name: ...` for each {noun}"

    def read(self, node: Node, reading: Reading, label: str, inverse: str = "") -> Fields:
        fields = Fields(node, label, {})
        if not isinstance(node, Map):
            if not node.blank:
                self.refuse(node, reading, label)
                fields.sound = False
            return fields
        for pair in node.pairs.values():
            word, value = pair
            name = word.name
            if name and name not in fields:
                fields.put(name, pair, self.kind.read(value, reading, f"{self.noun} '{name}'"))
                continue
            fields.sound = False
            if name:
                line = fields.key_place(name).line
                message = f"{quoted(name)} is the same name as that on line {line}. Rename one."
            else:
                message = f"this {self.noun} has no name. Give it one."
            reading.error(message, word.place)
        return fields


class ListOf(Kind):
    """A list of at least `least` values. A single value stands for a list of one."""

    def __init__(self, kind: Kind, phrase: str, *, least: int = 1) -> None:
        self.kind, self.phrase, self.least = kind, phrase, least

    def read(self, node: Node, reading: Reading, label: str, inverse: str = "") -> list[Any] | None:
        if isinstance(node, Map):
            self.refuse(node, reading, label)
            return None
        items = node.items if isinstance(node, List) else [] if node.blank else [node]
        if len(items) < self.least:
            reading.error(f"{label} is empty. It must be {self.phrase}.", node.place)
            return None
        of = f"an entry in {label}"
        values = [self.kind.read(item, reading, of) for item in items]
        return values if all(map(sound, values)) else None


class Either(Kind):
    """A single value, or else a list or a map."""

    def __init__(self, single: Value, several: Kind, phrase: str) -> None:
        self.single, self.several, self.phrase = single, several, phrase

    def read(self, node: Node, reading: Reading, label: str, inverse: str = "") -> Any:
        kind = self.single if isinstance(node, Scalar) else self.several
        return kind.read(node, reading, label, inverse)


class Later(Kind):
    """A value that is left as its node, for its owner to read when it has what it needs.

    This keeps nested blocks free of recursion, and spares importing sections that a file lacks.
    """

    def __init__(self, phrase: str, kind: Callable[[], Kind]) -> None:
        self.phrase, self.kind = phrase, kind

    def read(self, node: Node, reading: Reading, label: str, inverse: str = "") -> Node:
        return node
