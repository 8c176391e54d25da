"""A diagram as vertices and edges, for the programs that lay out a graph themselves."""

from collections.abc import Sequence
from itertools import count, pairwise
from typing import Literal, NamedTuple

from rbd_cli.output.diagram import wording
from rbd_cli.output.diagram.hub import Station
from rbd_cli.output.diagram.outline import Node, Outline
from rbd_cli.output.diagram.shading import UNSHADED, Shade, shade_of


class Vertex(NamedTuple):
    """`key` is made here, so no name of the user's has to be an identifier."""

    key: str
    form: Literal["box", "folded", "point", "sign", "state", "initial"]
    lines: Sequence[str] = ()
    shade: Shade = UNSHADED


class Cluster(NamedTuple):
    """Holds the vertices that follow it, up to its `End`."""

    key: str
    heading: str


class End(NamedTuple):
    pass


class Arc(NamedTuple):
    tail: str
    head: str
    arrow: bool = False
    dashed: bool = False
    label: str = ""


class Graph(NamedTuple):
    title: str
    statements: list[Vertex | Cluster | End]
    arcs: list[Arc]
    notes: list[str]


def block_graph(outline: Outline) -> Graph:
    builder = _Builder(outline)
    for node, entering in outline.walk():
        if node.children is not None:
            (builder.enter if entering else builder.leave)(node)
        elif entering:
            builder.box(node)
    for root in outline.roots:
        first, last = builder.ends[root]
        builder.graph.arcs.append(Arc(builder.vertex("point"), first))
        builder.graph.arcs.append(Arc(last, builder.vertex("point")))
    builder.hub()
    return builder.graph


class _Builder:
    """`ends` has the vertices by which each finished node is entered and left."""

    def __init__(self, outline: Outline) -> None:
        self.outline, self._numbers = outline, count(1)
        self.graph = Graph(wording.caption_of(outline), [], [], wording.notes_of(outline))
        self.ends: dict[Node, tuple[str, str]] = {}

    def vertex(self, form: Literal["point", "sign", "box", "state"], *lines: str) -> str:
        self.graph.statements.append(Vertex(key := f"n{next(self._numbers)}", form, lines))
        return key

    def box(self, node: Node) -> None:
        outline, key = self.outline, f"n{next(self._numbers)}"
        lines = [
            wording.name_of(outline, node),
            *wording.box_lines(outline, node),
            *wording.flags_of(outline, node),
            *filter(None, [wording.weight_of(outline, node)]),
        ]
        shade = shade_of(outline, node)
        self.graph.statements.append(
            Vertex(key, "folded" if node.is_folded else "box", lines, shade)
        )
        self.ends[node] = key, key

    def hub(self) -> None:
        """A converter is one vertex, on all of its buses."""
        keys: dict[int, str] = {}

        def key_of(station: Station, form: Literal["box", "state"] = "box") -> str:
            if id(station) not in keys:
                keys[id(station)] = self.vertex(form, station.name, *station.lines)
            return keys[id(station)]

        for carrier, feeds, stores, draws in self.outline.buses:
            bus, held = self.vertex("sign", carrier), [key_of(each, "state") for each in stores]
            self.graph.arcs.extend(Arc(key, bus, True) for key in [*map(key_of, feeds), *held])
            self.graph.arcs.extend(Arc(bus, key, True) for key in [*held, *map(key_of, draws)])

    def enter(self, node: Node) -> None:
        if heading := self._heading(node):
            self.graph.statements.append(Cluster(f"g{next(self._numbers)}", heading))

    def leave(self, node: Node) -> None:
        ends = [self.ends.pop(child) for child in node.children or ()]
        if node.block.network:
            self.ends[node] = self._network(node, ends)
        elif node.block.kind == "series":
            self.graph.arcs.extend(Arc(one[1], other[0]) for one, other in pairwise(ends))
            self.ends[node] = ends[0][0], ends[-1][1]
        else:
            self.ends[node] = self._branches(node, ends)
        if self._heading(node):
            self.graph.statements.append(End())

    def _heading(self, node: Node) -> str:
        words = [wording.heading_of(self.outline, node), *wording.flags_of(self.outline, node)]
        return " · ".join(filter(None, words))

    def _branches(self, node: Node, ends: list[tuple[str, str]]) -> tuple[str, str]:
        block = node.block
        fork = self.vertex("sign", "standby") if block.standby else self.vertex("point")
        voting = block.kind == "k_of_n"
        join = (
            self.vertex("sign", f"{block.k}/{len(block.members)}")
            if voting
            else self.vertex("point")
        )
        for child, (first, last) in zip(node.children or (), ends, strict=True):
            self.graph.arcs.append(Arc(fork, first, dashed=child.is_spare))
            self.graph.arcs.append(Arc(last, join, dashed=child.is_spare))
        return fork, join

    def _network(self, node: Node, ends: list[tuple[str, str]]) -> tuple[str, str]:
        network, members = node.block.network, iter(ends)
        assert network
        names = dict.fromkeys(end for link in network.links for end in link[:2])
        junctions = {name: self.vertex("sign", name) for name in names}
        for link in network.links:
            tail = junctions[link.tail]
            if link.via:
                first, last = next(members)
                self.graph.arcs.append(Arc(tail, first))
                tail = last
            self.graph.arcs.append(Arc(tail, junctions[link.head], arrow=not link.both_ways))
        return junctions[network.source], junctions[network.sink]
