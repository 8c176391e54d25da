"""A graph in Graphviz's DOT language."""

from rbd_cli.output.diagram.graph import Arc, Cluster, Graph, Vertex
from rbd_cli.output.diagram.lettering import shortened
from rbd_cli.output.escaping import visible

_FORMS = {
    "box": "shape=box",
    "folded": "shape=box, peripheries=2",
    "point": "shape=point, width=0.06",
    "sign": "shape=ellipse, margin=0.03, width=0.3, height=0.3",
    "state": 'shape=box, style="rounded,filled"',
    "initial": 'shape=box, style="rounded,filled", penwidth=3',
}
# Graphviz refuses a quoted string of 16,384 bytes, and a character may take five.
_LONGEST_LINE = 300


def as_dot(graph: Graph) -> str:
    lines = [
        "digraph rbd {",
        f"  label={_quoted(graph.title, *graph.notes)}; labelloc=b; labeljust=l;",
        '  rankdir=LR; ranksep=0.3; fontname="Helvetica"; fontsize=11;',
        '  node [fontname="Helvetica", fontsize=11, style=filled];',
        '  edge [fontname="Helvetica", fontsize=10, dir=none];',
    ]
    for statement in graph.statements:
        if isinstance(statement, Vertex):
            lines.append(_vertex(statement))
        elif isinstance(statement, Cluster):
            lines.append(f"  subgraph cluster_{statement.key} {{")
            lines.append(f"  label={_quoted(statement.heading)}; labelloc=t; color=grey;")
        else:
            lines.append("  }")
    return "\n".join([*lines, *map(_arc, graph.arcs), "}\n"])


def _quoted(*lines: str) -> str:
    """Graphviz reads both backslash escapes and HTML entities in a label."""
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    shown = (shortened(visible(line), _LONGEST_LINE).translate(escapes) for line in lines)
    return '"' + "\\n".join(shown) + '"'


def _vertex(vertex: Vertex) -> str:
    attributes = [_FORMS[vertex.form]]
    if vertex.form != "point":
        attributes.append(f"label={_quoted(*vertex.lines)}")
        attributes.append(f'fillcolor="{vertex.shade.fill}", fontcolor="{vertex.shade.ink}"')
    return f"  {vertex.key} [{', '.join(attributes)}];"


def _arc(arc: Arc) -> str:
    attributes = [
        *["dir=forward"] * arc.arrow,
        *["style=dashed"] * arc.dashed,
        *([f"label={_quoted(arc.label)}"] if arc.label else []),
    ]
    return f"  {arc.tail} -> {arc.head}" + (f" [{', '.join(attributes)}];" if attributes else ";")
