"""The fill of a box. Each shade is darker than the last, so the order survives grey print and any
colour blindness; and the figure is always written in the box as well."""

from typing import NamedTuple

from rbd_cli.output.diagram.outline import Node, Outline

INK, FAINT_INK, PAPER = "#1b1f24", "#57606a", "#ffffff"
STORE = "#dcecf8"


class Shade(NamedTuple):
    least: float
    fill: str
    ink: str
    label: str


UNSHADED = Shade(0, PAPER, INK, "")
SHADES = (
    Shade(0, "#fffbee", INK, "under 1 %"),
    Shade(0.01, "#fde9b8", INK, "1–3 %"),
    Shade(0.03, "#f9c676", INK, "3–10 %"),
    Shade(0.1, "#ec9346", INK, "10–30 %"),
    Shade(0.3, "#9e3a0b", PAPER, "30 % and over"),
)
STATE_SHADES = {"full": UNSHADED, "derated": SHADES[2], "down": SHADES[4]}


def shade_of(outline: Outline, node: Node) -> Shade:
    weight = None if node.rest else outline.weights.get(node.item.name)
    if weight is None:
        return UNSHADED
    return next(shade for shade in reversed(SHADES) if abs(weight.value) >= shade.least)
