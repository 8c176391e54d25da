"""The block diagram as a tree, for a terminal."""

from rich.text import Text

from rbd_cli.model.blocks import Block, Link
from rbd_cli.output.diagram import wording
from rbd_cli.output.diagram.outline import Node, Outline
from rbd_cli.output.diagram.shading import SHADES, shade_of
from rbd_cli.output.escaping import visible
from rbd_cli.output.terminal import console_for, printed

# Past this many levels the outer rules give way to a count, or a deep chain would be all margin.
_MOST_RULES = 24
_WIDEST_ALIGNED = 72


def as_tree(outline: Outline, *, terminal: bool) -> str:
    rows = _rows(outline)
    edge = min(_WIDEST_ALIGNED, max(line.cell_len for line, _ in rows))
    lines = [Text(visible(outline.title), "bold"), Text()]
    for line, node in rows:
        if node and node.children is None and (weight := wording.weight_of(outline, node)):
            bar = "▪" * SHADES.index(shade_of(outline, node))
            line.append(f"{' ' * (edge - line.cell_len)}  {weight:>9} ").append(bar, "yellow")
        lines.append(line)
    console = console_for(terminal=terminal)
    console.print(Text("\n").join(lines), soft_wrap=True)
    if notes := wording.notes_of(outline):
        console.print(Text("\n" + "\n".join(map(visible, notes)), "dim"))
    return printed(console)


def _rows(outline: Outline) -> list[tuple[Text, Node | None]]:
    rows: list[tuple[Text, Node | None]] = []
    rules: list[str] = []
    routes: dict[Node, Link] = {}
    for node, entering in outline.walk():
        if not entering:
            perfect = _perfect_links(node)
            for count, link in enumerate(perfect, 1):
                margin = _margin(rules, last=count == len(perfect))
                rows.append((Text.assemble(margin, _route(link), ("perfect", "dim")), None))
            del rules[-1:]
            continue
        line = Text()
        if (parent := node.parent) and parent.children:
            last = node is parent.children[-1] and not _perfect_links(parent)
            line.append(*_margin(rules, last=last))
            rules.append("   " if last else "│  ")
        if node.children and node.block.network:
            links = (link for link in node.block.network.links if link.via)
            routes.update(zip(node.children, links, strict=True))
        if node in routes:
            line.append(_route(routes[node]))
        rows.append((line + _described(outline, node), node))
    return rows


def _margin(rules: list[str], *, last: bool) -> tuple[str, str]:
    shown = rules[-_MOST_RULES:]
    hidden = f"+{len(rules) - len(shown)} " if len(rules) > len(shown) else ""
    return f"{hidden}{''.join(shown)}{'└─' if last else '├─'} ", "dim"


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
        rule = wording.rule_of(item)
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
