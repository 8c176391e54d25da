"""The sheet that a diagram is drawn on: a title above it, and a key and notes below."""

from collections.abc import Sequence

from rbd_cli.output.diagram.lettering import shortened, width_of, wrapped
from rbd_cli.output.diagram.shading import FAINT_INK, Shade
from rbd_cli.output.diagram.shapes import Label, Mark, Panel, Shape

_MARGIN, _LINE, _NARROWEST, _SIGN = 16, 18, 520, 22

Entry = tuple[Sequence[Mark], str]
"""A sign, drawn from (0, 0) rightward and no wider than a swatch, with its meaning."""


def swatch(shade: Shade) -> list[Mark]:
    return [Panel("swatch", 0, -6, _SIGN, 12, shade.fill)]


def on_sheet(
    diagram: Shape, title: str, key: Sequence[Sequence[Entry]], notes: Sequence[str]
) -> Shape:
    """Each group of the `key` starts a line."""
    room = max(diagram.width, _NARROWEST)
    sheet, y = Shape(room + 2 * _MARGIN), float(_MARGIN)
    for line in wrapped(shortened(title, 200), room, 15, bold=True):
        sheet.marks.append(Label(line, _MARGIN, y + 8, 15, "start", bold=True))
        y += 20
    y += 10
    sheet.put(diagram, _MARGIN + round((room - diagram.width) / 2), y)
    y += diagram.height + 6
    for group in filter(None, key):
        x, y = 0.0, y + _LINE
        for marks, meaning in group:
            width = _SIGN + 6 + width_of(meaning, 10)
            if x and x + width > room:
                x, y = 0, y + _LINE
            label = Label(meaning, _SIGN + 6, 0, 10, "start", ink=FAINT_INK)
            sheet.put(Shape(marks=[*marks, label]), _MARGIN + x, y)
            x += round(width) + 14
    y += 4
    for line in (line for note in notes for line in wrapped(shortened(note, 600), room, 10)):
        y += 14
        sheet.marks.append(Label(line, _MARGIN, y, 10, "start", ink=FAINT_INK))
    sheet.height = y + _MARGIN
    return sheet
