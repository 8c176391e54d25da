"""The sections of a document, and its chart, as HTML."""

import base64
import re
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from rbd_cli.output.document import Facts, Note, Section, Snippet, Table
from rbd_cli.output.escaping import visible
from rbd_cli.output.markup import drawn_text, markup

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Cells that a verdict table sets off.
_VERDICTS = {"met": "good", "MISSED": "bad"}
# A longer word in a cell may break between the steps of its path; a step, only if it is absurd.
_LONG_WORD = re.compile(r"\S{25,}")
_STEP = re.compile(r"(?:[^./]|[./](?![^\W\d])){1,40}[./]?|[./]")
_FIGURE = re.compile(r"\b[\d,.]+(?: ± [\d,.]*\d(?: %)?| %)")
_UNBROKEN_ROWS, _SHORT_NAME, _MANY_COLUMNS = 16, 18, 8


def tag(name: str, text: str, kind: str = "") -> str:
    """An element that holds plain text."""
    opening = f'{name} class="{kind}"' if kind else name
    return f"<{opening}>{markup(drawn_text(text))}</{name}>"


def paragraph(text: str) -> str:
    """No line ends between a figure and its error or its per cent sign."""
    return _FIGURE.sub(r'<span class="figure">\g<0></span>', tag("p", text))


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
        "".join(_cell(c, tones.get(c, kind)) for c, kind in zip(row, kinds, strict=True))
        for row in table.cells()
    )
    body = "\n".join(f"<tr>{row}</tr>" for row in rows)
    caption = tag("p", table.caption, "aside") if table.caption else ""
    if dense := len(table.columns) >= _MANY_COLUMNS:
        body = re.sub(r"(?<=\d) (±|to) (?=-?\d)", r" <wbr>\1 ", body)
    whole = " whole" * (len(table.rows) <= _UNBROKEN_ROWS)
    whole += " dense" * dense
    return (
        f'<div class="wide{whole}"><table class="{markup(table.name)}">\n'
        f"<thead><tr>{head}</tr></thead>\n"
        f"<tbody>\n{body}\n</tbody></table></div>{caption}"
    )


def _cell(text: str, kind: str) -> str:
    if not kind and len(text) <= _SHORT_NAME:
        return tag("td", text, "figure")
    if not _LONG_WORD.search(text) or re.fullmatch("[0-9a-f]{64}", text):  # a digest stays whole
        return tag("td", text, kind)
    words = re.split(r"(?<= )", drawn_text(text))
    steps = (_STEP.findall(word) if _LONG_WORD.match(word) else [word] for word in words)
    inside = "".join("<wbr>".join(map(markup, each)) for each in steps)
    return f'<td class="{kind}">{inside}</td>'


def command(words: Iterable[str]) -> str:
    """A command or its message. No line ends inside a flag."""
    marked = (tag("span", w, "figure") if w.startswith("--") else markup(w) for w in words)
    return f"<code>{' '.join(marked)}</code>"


def running_foot(title: str) -> str:
    """The CSS that prints the title on every page. Every character of it is escaped."""
    text = "".join(f"\\{ord(letter):06x}" for letter in visible(title)[:90])
    return f'@page {{ @bottom-left {{ content: "{text}"; font: 8pt sans-serif; }} }}\n'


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
