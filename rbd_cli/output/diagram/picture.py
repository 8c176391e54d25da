"""The block diagram as a picture: each block's shape is made from its members', bottom up."""

from rbd_cli.output.diagram import boxes, circuits, wording
from rbd_cli.output.diagram.hub_picture import bus_picture
from rbd_cli.output.diagram.lettering import shortened
from rbd_cli.output.diagram.network import as_network
from rbd_cli.output.diagram.outline import Node, Outline
from rbd_cli.output.diagram.shading import SHADES, UNSHADED
from rbd_cli.output.diagram.shapes import Diamond, Disc, Shape, Wire
from rbd_cli.output.diagram.sheet import Entry, on_sheet, swatch

_TIES_IN_KEY = 30


def block_picture(outline: Outline) -> Shape:
    shapes: dict[Node, Shape] = {}
    for node in reversed(outline.nodes):
        if node.children is None:
            shapes[node] = boxes.box(outline, node)
        else:
            inside = _wired(node, [shapes.pop(child) for child in node.children])
            shapes[node] = boxes.framed(outline, node, inside)
    diagram = _gallery(
        [circuits.joined(_terminal(), shapes[r], _terminal()) for r in outline.roots]
    )
    if outline.buses:
        diagram = _above(diagram, _gallery([*map(bus_picture, outline.buses)]))
    return on_sheet(diagram, wording.caption_of(outline), _key(outline), wording.notes_of(outline))


def _wired(node: Node, members: list[Shape]) -> Shape:
    block = node.block
    if block.network:
        return as_network(block.network, members)
    if block.kind == "series":
        return circuits.in_series(members)
    pairs = zip(members, node.children or (), strict=True)
    branches = circuits.in_parallel(members, [shape for shape, child in pairs if child.is_spare])
    if block.standby:
        return circuits.joined(circuits.changeover(), branches)
    if block.kind == "k_of_n":
        return circuits.joined(branches, circuits.voter(block.k, len(block.members)))
    return branches


def _terminal() -> Shape:
    return Shape(8, 8, 4, 4, [Disc(4, 4, 4, role="terminal")])


def _gallery(diagrams: list[Shape]) -> Shape:
    """Separate diagrams, in rows."""
    whole, x, y = Shape(), 0.0, 0.0
    for diagram in diagrams:
        if x and x + diagram.width > 900:
            x, y = 0, whole.height + 24
        whole.put(diagram, x, y)
        whole.width = max(whole.width, x + diagram.width)
        whole.height = max(whole.height, y + diagram.height)
        x += diagram.width + 32
    return whole


def _above(upper: Shape, lower: Shape) -> Shape:
    top = upper.height and upper.height + 28
    whole = Shape(max(upper.width, lower.width), top + lower.height)
    whole.put(upper, round((whole.width - upper.width) / 2), 0)
    whole.put(lower, round((whole.width - lower.width) / 2), top)
    return whole


def _key(outline: Outline) -> list[list[Entry]]:
    """Only the signs that this diagram uses."""
    sharing = {wording.sharing_of(outline, node) for node in outline.nodes}
    signs: list[tuple[bool, Entry]] = [
        (
            any(node.is_folded for node in outline.nodes),
            ([*swatch(UNSHADED), *boxes.folded_sign(-6, 22, 12)], "a block, folded"),
        ),
        (
            "shared" in sharing,
            ([Diamond(14, 0, True)], "shared: one item, drawn in several places"),
        ),
        ("holds shared" in sharing, ([Diamond(14, 0, False)], "holds an item that others share")),
        (
            any(node.is_spare for node in outline.nodes),
            ([Wire([(0, 0), (22, 0)], dashed=True, role="sign")], "a spare"),
        ),
    ]
    ties = outline.survey.ties
    tags: list[Entry] = [
        (boxes.tie_sign(str(number), 4, 0), shortened(str(tie), 70))
        for number, tie in enumerate(ties[:_TIES_IN_KEY], 1)
    ]
    if len(ties) > _TIES_IN_KEY:
        tags.append(([], f"and {len(ties) - _TIES_IN_KEY:,} more, which the tree names"))
    shades: list[Entry] = [(swatch(shade), shade.label) for shade in SHADES]
    return [[entry for used, entry in signs if used], tags, shades if outline.weights else []]
