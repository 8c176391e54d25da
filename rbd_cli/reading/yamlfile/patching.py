"""Changing one value deep in a tree of nodes, along a path of keys that follows the declaration.

The nodes on the path are copied, never changed, since an alias may share them with other places.
"""

from collections.abc import Sequence

from rbd_cli.errors import did_you_mean
from rbd_cli.model.names import normal_name
from rbd_cli.reading.numbers import quoted
from rbd_cli.reading.yamlfile.keys import Either, Form, Kind, Later, ListOf, Named
from rbd_cli.reading.yamlfile.nodes import List, Map, Node, Scalar, map_of


def patched(node: Node | None, kind: Kind, steps: Sequence[str], value: Node) -> Node:
    """`node`, or a new one, with `value` at the end of `steps`. ValueError if they lead nowhere."""
    if not steps:
        return value
    while isinstance(kind, Later | Either):
        kind = kind.kind() if isinstance(kind, Later) else kind.several
    if isinstance(kind, Form):
        return _in_form(kind.as_map(node) if node else None, kind, steps, value)
    if isinstance(kind, Named):
        return _in_named(node if isinstance(node, Map) else None, kind, steps, value)
    if isinstance(kind, ListOf) and isinstance(node, List):
        return _in_list(node, kind, steps, value)
    raise ValueError(f"there is nothing called {quoted(steps[0])} in that value. Set it whole.")


def name_opening(node: Node | None, steps: Sequence[str]) -> tuple[str, Sequence[str]] | None:
    """The key of a map that the first steps spell, as names may hold dots; and the other steps."""
    keys = {normal_name(text): text for text in node.pairs} if isinstance(node, Map) else {}
    for count in range(len(steps), 0, -1):
        if (name := ".".join(steps[:count])) in keys:
            return keys[name], steps[count:]
    return None


def _in_form(node: Map | None, form: Form, steps: Sequence[str], value: Node) -> Map:
    key = form.key(steps[0])
    if key is None:
        fix = form.advice(steps[0]) or f" There are: {', '.join(form.keys)}."
        raise ValueError(f"there is no key {quoted(steps[0])} here.{fix}")
    new = map_of(key.name, patched(form.given(node, key.name), key.kind, steps[1:], value))
    if node is None:
        return new
    displaced = {key.name, *form.displaced_by(key.name)}
    kept = {
        text: pair
        for text, pair in node.pairs.items()
        if (other := form.key(text)) is None or other.name not in displaced
    }
    return Map(node.origin, node.line, node.column, kept | new.pairs, node.merged)


def _in_named(node: Map | None, kind: Named, steps: Sequence[str], value: Node) -> Map:
    pairs = dict(node.pairs) if node else {}
    if found := name_opening(node, steps):
        text, rest = found
        pairs[text] = pairs[text][0], patched(pairs[text][1], kind.kind, rest, value)
    elif kind.refers and len(steps) > (depth := int(isinstance(kind.kind, Form))):
        name = ".".join(steps[: len(steps) - depth])
        key = Scalar(value.origin, 0, 0, name)
        pairs[name] = key, patched(None, kind.kind, steps[len(steps) - depth :], value)
    else:
        fix = did_you_mean(steps[0], pairs)
        raise ValueError(f"there is no {kind.noun} {quoted(steps[0])}.{fix}")
    at = node or value
    return Map(at.origin, at.line, at.column, pairs)


def _in_list(node: List, kind: ListOf, steps: Sequence[str], value: Node) -> List:
    items = list(node.items)
    if steps[0] not in map(str, range(1, len(items) + 1)):
        raise ValueError(f"{quoted(steps[0])} must be a position in a list, 1 to {len(items)}.")
    index = int(steps[0]) - 1
    items[index] = patched(items[index], kind.kind, steps[1:], value)
    return List(node.origin, node.line, node.column, items)
