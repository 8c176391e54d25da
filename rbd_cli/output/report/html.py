"""The sections of a document, and its chart, as HTML."""

import base64
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from rbd_cli.output.document import Facts, Note, Section, Snippet, Table
from rbd_cli.output.markup import drawn_text, markup

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Cells that a verdict table sets off.
_VERDICTS = {"met": "good", "MISSED": "bad"}


def tag(name: str, text: str, kind: str = "") -> str:
    """An element that holds plain text."""
    opening = f'{name} class="{kind}"' if kind else name
    return f"<{opening}>{markup(drawn_text(text))}</{name}>"


def sections(view: Iterable[Section]) -> str:
    return "\n".join(map(_section, view))


def _section(section: Section) -> str:
    if isinstance(section, Note):
        tones = {"yellow": "alert", "red": "alert", "green": "good", "dim": "aside"}
        tone = next((kind for style, kind in tones.items() if style in section.style), "")
        return tag("p", section.text, tone)
    if isinstance(section, Snippet):
        return "\n".join(tag("pre", line) for line in section.lines)
    heading = tag("h3", section.title) if section.title else ""
    return heading + (_facts(section) if isinstance(section, Facts) else _table(section))


def _facts(section: Facts) -> str:
    cards = (
        f"<div>{tag('dt', label)}<dd>{tag('b', value)} {tag('span', unit)}</dd></div>"
        for label, value, unit in section.facts
    )
    return '<dl class="facts">\n' + "\n".join(cards) + "\n</dl>"


def _table(table: Table) -> str:
    kinds = ["" if column.is_text else "number" for column in table.columns]
    head = "".join(tag("th", c.heading, kind) for c, kind in zip(table.columns, kinds, strict=True))
    tones = _VERDICTS if table.name == "requirements" else {}
    rows = (
        "".join(tag("td", c, tones.get(c, kind)) for c, kind in zip(row, kinds, strict=True))
        for row in table.cells()
    )
    body = "\n".join(f"<tr>{row}</tr>" for row in rows)
    caption = tag("p", table.caption, "aside") if table.caption else ""
    return (
        f'<div class="wide"><table class="{markup(table.name)}">\n<thead><tr>{head}</tr></thead>\n'
        f"<tbody>\n{body}\n</tbody></table></div>{caption}"
    )


def chart(draw: "Callable[[], Figure]", description: str) -> str:
    """An image of its own, so that the ids in one chart cannot clash with another's."""
    import matplotlib

    from rbd_cli.output.charts import rendered

    # Left as text, a name in any script is drawn by the browser, which has more fonts.
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        data = base64.b64encode(rendered(draw, "svg")).decode()
    source = f"data:image/svg+xml;base64,{data}"
    return f'<figure><img alt="{markup(description)}" src="{source}"></figure>'


def listing(text: str) -> str:
    """A file, line by line."""
    return "<pre>" + "\n".join(markup(line.expandtabs()) for line in text.split("\n")) + "</pre>"
