"""The syntax tree of a plant, written as YAML: a section a paragraph, and an item a line."""

import json
import re
import textwrap
from collections.abc import Iterable

from rbd_cli.output.escaping import visible
from rbd_cli.reading.yamlfile.nodes import List, Map, Node, Scalar

_WIDTH = 100
_PLAIN = re.compile(r"\w[\w.+/-]*( \w[\w.+/-]*)*")
_KEYWORDS = ("null", "true", "false", "yes", "no", "on", "off")


def as_yaml(plant: Map, comments: Iterable[str] = ()) -> str:
    wrapped = (line for each in comments for line in textwrap.wrap(visible(each), _WIDTH - 2))
    lines = [f"# {line}" for line in wrapped]
    for key, (_, section) in plant.pairs.items():
        lines += [""] * (key != "description")
        if isinstance(section, Map):
            lines.append(f"{key}:")
            lines += (
                line for name, (_, item) in section.pairs.items() for line in _item(name, item)
            )
        else:
            lines.append(f"{key}: {_flow(section)}")
    return "\n".join(lines).lstrip() + "\n"


def _item(name: str, item: Node) -> list[str]:
    """On one line if it fits, and else a key a line."""
    line = f"  {_scalar(name)}: {_flow(item)}"
    if len(line) <= _WIDTH or not isinstance(item, Map):
        return [line]
    lines = [f"  {_scalar(name)}:"]
    for key, (_, value) in item.pairs.items():
        line = f"    {key}: {_flow(value)}"
        if len(line) <= _WIDTH or not isinstance(value, List):
            lines.append(line)
            continue
        lines.append(f"    {key}: [")
        for entry in map(_flow, value.items):
            if lines[-1].endswith("[") or len(lines[-1]) + len(entry) + 2 > _WIDTH:
                lines.append(" " * 5)
            lines[-1] += f" {entry},"
        lines.append("    ]")
    return lines


def _flow(node: Node) -> str:
    if isinstance(node, Scalar):
        return _scalar(node.text)
    if isinstance(node, List):
        return f"[{', '.join(map(_flow, node.items))}]"
    assert isinstance(node, Map)
    pairs = (f"{_scalar(key)}: {_flow(value)}" for key, (_, value) in node.pairs.items())
    return f"{{{', '.join(pairs)}}}"


def _scalar(text: str) -> str:
    if _PLAIN.fullmatch(text) and text.lower() not in _KEYWORDS:
        return text
    escaped = (
        c if c.isprintable() else f"\\U{ord(c):08x}" for c in json.dumps(text, ensure_ascii=False)
    )
    return "".join(escaped)
