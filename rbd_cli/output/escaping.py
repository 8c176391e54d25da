"""Users' text stays text: what each format needs so that a name cannot act as markup or code."""

import re

# Control characters, and the marks that reorder or break a line without being seen.
_UNSEEN = re.compile(
    "[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
# An underscore inside a word is not emphasis, and pump_a reads better than pump\_a.
_MARKDOWN = re.compile(r"[\\`*\[\]<>|&~#$@]|(?<![^\W_])_|_(?![^\W_])|:(?=\S)|(?<=www)\.")


def visible(text: str) -> str:
    """One line, with control characters spelled out, so that none reaches a terminal."""
    return _UNSEEN.sub(lambda found: ascii(found[0])[1:-1], text)


def markdown(text: str) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", visible(text))


def spreadsheet(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running a cell as a formula."""
    shown = visible(text)
    return f"'{shown}" if shown.lstrip().startswith(("=", "+", "-", "@")) else shown


def yaml_key(name: str) -> str:
    import json

    if re.fullmatch(r"[^\W\d][\w.]*", name):
        return name
    return json.dumps(name, ensure_ascii=not name.isprintable())
