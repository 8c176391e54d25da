"""A graph as a Mermaid flowchart, which GitHub and GitLab draw in Markdown."""

import re

from rbd_cli.output.diagram.graph import Arc, Cluster, Graph, Vertex
from rbd_cli.output.diagram.shading import INK, PAPER
from rbd_cli.output.escaping import visible

MOST_EDGES, MOST_CHARACTERS = 500, 50_000
"""Mermaid draws nothing past these, and a diagram cannot raise them."""

TOO_LARGE = f"Mermaid takes at most {MOST_EDGES} edges and {MOST_CHARACTERS:,} characters"

_BRACKETS = {
    "box": ("[", "]"),
    "folded": ("[[", "]]"),
    "point": ("((", "))"),
    "sign": ("([", "])"),
    "state": ("(", ")"),
    "initial": ("(", ")"),
}
# Mermaid reads HTML, Markdown, mathematics, icons and directives in a label, so all ASCII
# punctuation but the plainly harmless goes as a character code.
_ACTIVE = re.compile(
    r"[!\"#$&'*+:;<=>?@\[\\\]^`{|}~]|%(?=%)|(?<![^\W_])_|_(?![^\W_])|^-|[.)](?=\s|$)|(?<=www)\."
)
# Some marks act even after the codes are read: those of an icon, mathematics, a line break, and
# Mermaid's own stand-ins for "&" and ";". An unseen joiner parts each.
_LATE = re.compile(r"(?<=:)(?=fa-)|(?<=\$)(?=\$)|(?<=\\)(?=n)|(?<=ﬂ)(?=°)|(?<=¶)(?=ß)")


def as_mermaid(graph: Graph) -> str:
    lines = ["flowchart LR"]
    classes: dict[str, list[str]] = {}
    for statement in graph.statements:
        if isinstance(statement, Vertex):
            opening, closing = _BRACKETS[statement.form]
            lines.append(f"  {statement.key}{opening}{_quoted(*statement.lines)}{closing}")
            classes.setdefault(_style(statement), []).append(statement.key)
        elif isinstance(statement, Cluster):
            lines.append(f"  subgraph {statement.key}[{_quoted(statement.heading)}]")
            classes.setdefault("fill:none,stroke:#a3adb8", []).append(statement.key)
        else:
            lines.append("  end")
    lines += map(_arc, graph.arcs)
    lines.append(f"  caption[{_quoted(graph.title, *graph.notes)}]")
    classes["fill:none,stroke:none"] = ["caption"]
    for number, (style, keys) in enumerate(classes.items(), 1):
        lines += [f"  classDef s{number} {style}", f"  class {','.join(keys)} s{number}"]
    return "\n".join(lines) + "\n"


def fits_mermaid(graph: Graph) -> bool:
    # JavaScript counts the units of UTF-16.
    return len(graph.arcs) <= MOST_EDGES and (
        len(as_mermaid(graph).encode("utf-16-le", "replace")) <= 2 * MOST_CHARACTERS
    )


def _quoted(*lines: str) -> str:
    lines = tuple(_LATE.sub("\u2060", line) for line in lines)
    coded = (_ACTIVE.sub(lambda found: f"#{ord(found[0])};", visible(line)) for line in lines)
    return f'"{"<br>".join(coded) or " "}"'


def _style(vertex: Vertex) -> str:
    if vertex.form == "point":
        return f"fill:{INK},stroke:{PAPER}"
    weight = ",stroke-width:3px" if vertex.form == "initial" else ""
    return f"fill:{vertex.shade.fill},color:{vertex.shade.ink},stroke:{INK}{weight}"


def _arc(arc: Arc) -> str:
    line = "-->" if arc.arrow else "-.-" if arc.dashed else "---"
    return f"  {arc.tail} {line}{f'|{_quoted(arc.label)}|' if arc.label else ''} {arc.head}"
