"""The block diagram as a tree, for a terminal."""

from collections.abc import Iterator
from typing import NamedTuple

from rich.cells import cell_len
from rich.text import Text

from rbd_cli.model.blocks import Block, Link
from rbd_cli.output.diagram import wording
from rbd_cli.output.diagram.hub import Bus
from rbd_cli.output.diagram.outline import Node, Outline
from rbd_cli.output.diagram.shading import SHADES, shade_of
from rbd_cli.output.escaping import visible
from rbd_cli.output.terminal import broken, console_for, printed

# Past this many levels the outer rules give way to a count, or a deep chain would be all margin.
_MOST_RULES = 24
_WIDEST_ALIGNED, _NARROWEST = 72, 24


class _Row(NamedTuple):
    """`hanging` stands before the further lines of a `text` that has to wrap."""

    margin: str
    hanging: str
    text: Text
    node: Node | None = None


def as_tree(outline: Outline, *, terminal: bool) -> str:
    console = console_for(terminal=terminal)
    rows = _rows(outline)
    weights = [wording.weight_of(outline, r.node) if r.node else "" for r in rows]
    figures = max([9, *map(len, weights)])
    widest = (cell_len(r.margin) + r.text.cell_len for r, w in zip(rows, weights, strict=True) if w)
    edge = min(max(widest, default=0), _WIDEST_ALIGNED, console.width - figures - len(SHADES) - 2)
    lines = [Text(visible(outline.title), "bold"), Text()]
    for row, weight in zip(rows, weights, strict=True):
        wrapped = _wrapped(row, edge if weight else console.width)
        if weight and row.node:
            if all(line.cell_len > edge for line in wrapped):
                wrapped.append(Text(row.hanging, "dim"))
            line = next((each for each in wrapped if each.cell_len <= edge), wrapped[-1])
            line.append(f"{' ' * (edge - line.cell_len)}  {weight:>{figures}} ")
            line.append("▪" * SHADES.index(shade_of(outline, row.node)), "yellow")
        lines += wrapped
    for bus in outline.buses:
        lines += [Text()] * bool(lines[-1])
        lines += [line for row in _bus_rows(bus) for line in _wrapped(row, console.width)]
    console.print(Text("\n").join(lines), soft_wrap=True)
    if notes := wording.notes_of(outline):
        console.print(Text("\n" + "\n".join(map(visible, notes)), "dim"))
    return printed(console)


def _wrapped(row: _Row, width: int) -> list[Text]:
    """A long row goes on under itself, inside the tree's rules."""
    room = max(width - cell_len(row.hanging), _NARROWEST)
    fits = cell_len(row.margin) + row.text.cell_len <= width
    lines: list[Text] = []
    start = 0
    for words in [row.text.plain] if fits else broken(row.text.plain, room):
        start = row.text.plain.index(words, start)
        margin = row.hanging if lines else row.margin
        lines.append(Text.assemble((margin, "dim"), row.text[start : start + len(words)]))
        start += len(words)
    return lines


def _rows(outline: Outline) -> list[_Row]:
    """Only the row of a box has its node."""
    rows: list[_Row] = []
    rules: list[str] = []
    routes: dict[Node, Link] = {}
    for node, entering in outline.walk():
        if not entering:
            perfect = _perfect_links(node)
            for count, link in enumerate(perfect, 1):
                text = Text.assemble(_route(link), ("perfect", "dim"))
                rows.append(_Row(*_margins(rules, last=count == len(perfect)), text))
            del rules[-1:]
            continue
        margin, hanging = "", ""
        if (parent := node.parent) and parent.children:
            last = node is parent.children[-1] and not _perfect_links(parent)
            margin, hanging = _margins(rules, last=last)
            rules.append("   " if last else "│  ")
        if node.children and node.block.network:
            links = (link for link in node.block.network.links if link.via)
            routes.update(zip(node.children, links, strict=True))
        text = Text(_route(routes[node]) if node in routes else "") + _described(outline, node)
        is_box = node.children is None
        rows.append(
            _Row(margin, hanging + ("  " if is_box else "│ "), text, node if is_box else None)
        )
    return rows


def _bus_rows(bus: Bus) -> Iterator[_Row]:
    yield _Row("", "│ ", Text.assemble((visible(bus.carrier), "bold"), ("  carrier", "cyan")))
    sides = (("from", bus.feeds), ("held in", bus.stores), ("to", bus.draws))
    stations = [(way, station) for way, side in sides for station in side]
    for count, (way, (name, lines)) in enumerate(stations, 1):
        text = Text.assemble(f"{way} ", (visible(name), "bold"), f"  {visible(', '.join(lines))}")
        margin, hanging = _margins([], last=count == len(stations))
        yield _Row(margin, f"{hanging}  ", text)


def _margins(rules: list[str], *, last: bool) -> tuple[str, str]:
    """Those of a row's first line, and of the lines under it."""
    shown = rules[-_MOST_RULES:]
    hidden = f"+{len(rules) - len(shown)} " if len(rules) > len(shown) else ""
    outer = hidden + "".join(shown)
    return (f"{outer}└─ ", f"{outer}   ") if last else (f"{outer}├─ ", f"{outer}│  ")


def _perfect_links(node: Node) -> list[Link]:
    network = node.block.network if node.children is not None else None
    return [link for link in network.links if not link.via] if network else []


def _route(link: Link) -> str:
    return visible(f"{link.tail} {'↔' if link.both_ways else '→'} {link.head}: ")


def _described(outline: Outline, node: Node) -> Text:
    item, rule = node.item, ""
    name = wording.name_of(outline, node)
    words = wording.box_lines(outline, node) if node.children is None else []
    if isinstance(item, Block) and not node.rest:
        rule = wording.rule_of(outline, item)
        if item.network:
            rule += f" from {item.network.source} to {item.network.sink}"
        if node.children is not None:
            name = name if item.named else ""
            words = [word for word in wording.frame_words(outline, node) if word != rule]
    flags = ", ".join(wording.flags_of(outline, node))
    parts = [
        (name, "bold"),
        (rule, "cyan"),
        (", ".join(words), ""),
        (flags and f"[{flags}]", "blue"),
    ]
    return Text("  ").join(Text(visible(text), style) for text, style in parts if text)
