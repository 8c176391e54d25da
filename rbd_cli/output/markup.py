"""Users' text in SVG and HTML."""

import html
import re

from rbd_cli.output.escaping import visible

_RIGHT_TO_LEFT = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
_BEFORE_FIGURES = re.compile(f"(?<=[{_RIGHT_TO_LEFT}])(?= [·…(]|[,:] )")


def markup(text: str) -> str:
    """Safe between tags and inside a quoted attribute."""
    return html.escape(visible(text))


def drawn_text(text: str) -> str:
    """A left-to-right mark after a Persian or Hebrew name keeps the figures beside it in order."""
    return _BEFORE_FIGURES.sub("\u200e", text)
