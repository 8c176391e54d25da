"""From YAML text to nodes, built from the parser's events.

Nothing is constructed from tags, so no file runs code. The tree is built without recursion, and an
alias is weighed as all that it stands for, so that a small file cannot unfold into a huge one.
"""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml
from yaml import (
    AliasEvent,
    MappingEndEvent,
    MappingStartEvent,
    ScalarEvent,
    SequenceEndEvent,
    SequenceStartEvent,
)

from rbd_cli.errors import InputError, LimitError
from rbd_cli.model.place import Place, Source
from rbd_cli.reading import limits
from rbd_cli.reading.numbers import quoted
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.nodes import List, Map, Node, Origin, Pair, Scalar, Units
from rbd_cli.reading.yamlfile.typography import normalise, syntax_error

_QUOTES = {"'", '"', "|", ">"}
_HARMLESS_TAGS = {
    f"tag:yaml.org,2002:{tag}" for tag in ("str", "int", "float", "bool", "null", "seq", "map")
}


def compose(source: Source, directory: Path, reading: Reading, units: Units | None = None) -> Node:
    """The file's one document. Raises InputError if it is not YAML at all.

    The paths that it names are relative to `directory`.
    """
    # Every value needs one of these marks, and counting them is far quicker than parsing.
    if sum(map(source.text.count, (",", ":", "[", "{", "- ", "? "))) > limits.YAML_VALUES:
        raise _too_many_values(Place(source, 1))
    origin = Origin(normalise(source), directory, units or Units())
    documents = _parse(origin, reading)
    documents = [document for document in documents if not document.blank]
    if len(documents) > 1:
        raise InputError(
            "a second YAML document starts here. Remove the --- above it, or split the file.",
            documents[1].place,
        )
    return documents[0] if documents else Scalar(origin, 0, 0, "")


def _parse(origin: Origin, reading: Reading) -> list[Node]:
    refusals = (yaml.YAMLError, ValueError, OverflowError)
    if hasattr(yaml, "CBaseLoader"):
        with suppress(*refusals):
            return _documents(yaml.CBaseLoader(origin.source.text).get_event, origin, reading)
    from rbd_cli.reading.yamlfile.python_parser import PythonParser

    try:
        return _documents(PythonParser(origin.source.text).get_event, origin, reading)
    except refusals as error:
        raise syntax_error(error, origin.source) from None


def _documents(next_event: Callable[[], Any], origin: Origin, reading: Reading) -> list[Node]:
    children: list[Node] = []
    # For each list or map still open: its opening event, its elder siblings, and the count then.
    opened: list[tuple[Any, list[Node], int]] = []
    anchors: dict[str, tuple[Node, int]] = {}
    count = 0
    node: Node
    while event := next_event():
        kind, before = type(event), count
        if kind is ScalarEvent:
            mark = event.start_mark
            node = Scalar(origin, mark.line, mark.column, event.value, event.style in _QUOTES)
        elif kind is MappingStartEvent or kind is SequenceStartEvent:
            opened.append((event, children, count))
            children = []
            if len(opened) > limits.NESTING:
                raise _too_deep(_place(event, origin))
            continue
        elif kind is MappingEndEvent or kind is SequenceEndEvent:
            event, siblings, before = opened.pop()
            mark = event.start_mark
            if kind is MappingEndEvent:
                node = _map(Map(origin, mark.line, mark.column, {}), children, reading)
            else:
                node = List(origin, mark.line, mark.column, children)
            children = siblings
        elif kind is AliasEvent:
            node, weight = _aliased(event, anchors, origin, reading)
            children.append(node)
            count += weight
            if count > limits.YAML_VALUES:
                raise _too_many_values(_place(event, origin))
            continue
        else:
            continue
        count += 1
        children.append(node)
        if event.anchor:
            anchors[event.anchor] = node, count - before
        if event.tag and event.tag not in _HARMLESS_TAGS:
            reading.error(
                f"the tag {quoted(event.tag)} is not read: the file holds data only. Remove it, "
                "or put text that starts with ! in quotes.",
                _place(event, origin),
            )
    return children


def _aliased(
    event: Any, anchors: dict[str, tuple[Node, int]], origin: Origin, reading: Reading
) -> tuple[Node, int]:
    if event.anchor not in anchors:
        raise InputError(
            f"the alias *{event.anchor} needs an anchor &{event.anchor} that ends before it."
            + reading.suggestion(event.anchor, anchors),
            _place(event, origin),
        )
    return anchors[event.anchor]


def _map(node: Map, children: list[Node], reading: Reading) -> Map:
    """Fill `node` from its keys and values, which alternate in `children`."""
    pairs = node.pairs
    bases: list[Node] = []
    last: Node | None = None
    alternating = iter(children)
    for key, value in zip(alternating, alternating, strict=True):
        if not isinstance(key, Scalar):
            reading.error(
                f"{key.shape} cannot be a key. Remove its brackets, or put it in quotes.", key.place
            )
        elif isinstance(value, Scalar) and not value.text and _cut_number(last, key, reading):
            value = key
        elif key.text == "<<" and not key.quoted:
            bases += value.items if isinstance(value, List) else [value]
        elif key.text in pairs:
            reading.error(
                f"{quoted(key.text)} is given twice, here and on line "
                f"{pairs[key.text][0].line + 1}. Remove or rename one.",
                key.place,
            )
        else:
            pairs[key.text] = key, value
        last = value
    if bases:
        _merge(node, bases, reading)
    return node


def _cut_number(value: Node | None, key: Scalar, reading: Reading) -> bool:
    """In `{rate: 0,0023}` YAML sees the value 0, and then a key 0023."""
    if not (isinstance(value, Scalar) and value.runs_into(key)):
        return False
    typed, decimal = f"{value.text},{key.text}", f"{value.text}.{key.text}"
    thousands = len(key.text) >= 3 and key.text[:3].isdigit() and not key.text[3:4].isdigit()
    choice = f"{value.text}{key.text} or " if thousands and value.text != "0" else ""
    reading.error(
        f"inside braces a comma ends a value, so it cuts {quoted(typed)} in two. "
        f"If that is a thousands mark or a decimal comma, write {choice}{decimal}.",
        value.place._replace(width=len(typed)),
    )
    return True


def _merge(node: Map, bases: list[Node], reading: Reading) -> None:
    pairs: dict[str, Pair] = {}
    ranks: dict[str, int] = {}
    next_rank = 1
    for base in bases:
        if not isinstance(base, Map):
            reading.error("<< merges maps. Give it an alias, as in `<<: *pump`.", base.place)
            continue
        for text, pair in base.pairs.items():
            if text not in pairs and text not in node.pairs:
                ranks[text] = next_rank + base.rank(pair[0])
            pairs.setdefault(text, pair)
        next_rank += 1 + max((base.merged or {}).values(), default=0)
    node.pairs, node.merged = pairs | node.pairs, ranks


def _place(event: Any, origin: Origin) -> Place:
    return Place(origin.source, event.start_mark.line + 1, event.start_mark.column + 1)


def _too_many_values(place: Place) -> LimitError:
    return LimitError(
        f"the file holds more than the limit of {limits.YAML_VALUES:,} values, counting what its "
        "aliases stand for. Use types and copies for what repeats.",
        place,
    )


def _too_deep(place: Place | None) -> LimitError:
    return LimitError(
        f"lists and maps nest deeper than the limit of {limits.NESTING:,}. "
        "Name the inner blocks: named blocks nest to any depth.",
        place,
    )
