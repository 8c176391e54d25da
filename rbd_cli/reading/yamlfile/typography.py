"""Normalising the quotes, dashes and tabs of pasted YAML; and syntax errors in plain words."""

import re

from yaml import MarkedYAMLError

from rbd_cli.errors import InputError
from rbd_cli.model.names import INVISIBLE
from rbd_cli.model.place import Place, Source
from rbd_cli.reading.text import place_after

# U+0085, U+2028 and U+2029 end a line for YAML, but for no editor.
_SPACES = "[\x85\xa0\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]"
_CURLY = (
    r"""(?m)(?:^|(?<=[\[{,])|(?<=[:-] ))( *)(?:"(?:[^"\\\n]|\\.)*"|'[^'\n]*'"""
    r"""|[“„”«‘‚’]([^\n“”«»‘’"']{0,1000})[”“»’‘](?= *(?:[,\]}:#]|$)))"""
)

_FIXES = (
    ("mapping values are not", "Check the indentation, and put text that holds ': ' in quotes."),
    ("could not find expected ':'", "Write `key: value`, with a space after the colon."),
    ("',' or '}'", "Close the { with }, and put a comma between its entries."),
    ("',' or ']'", "Close the [ with ], and put a comma between its entries."),
    ("escape", "Use / in a path, or put the text in single quotes."),
    ("quoted scalar", "Close the quotation mark."),
    ("cannot start any token", "Put a value that starts with %, @ or ` in quotes."),
    ("block scalar", "Put a value that starts with > or | in quotes."),
    ("an alias", "Put a value that starts with * in quotes."),
    ("an anchor", "Put a value that starts with & in quotes."),
    ("flow node", "Look for a bracket that is not closed, or a comma too many."),
    ("", "Line up the entries of each list or map, and check its brackets and quotes."),
)


def normalise(source: Source) -> Source:
    """With plain spaces, quotes and dashes, and no Markdown fence. Lines keep their numbers."""
    text = source.text
    if not text.isascii():
        text = re.sub(f"[{''.join(map(chr, INVISIBLE))}]", "", text)
        text = re.sub(_SPACES, " ", text)
        if any(dash in text for dash in "–—−"):
            text = re.sub(r"(?m)^([ \t]*)[–—−](?= )", r"\1-", text)
        if any(quote in text for quote in "“”»‘’"):
            text = re.sub(_CURLY, _straightened, text)
    if text.lstrip().startswith("```"):
        text = re.sub(r"(?m)^```\w* *$", "", text)
    if "\t" in text:
        text = _without_tabs(text)
    return source if text == source.text else Source(source.name, text)


def _straightened(match: re.Match[str]) -> str:
    return match[0] if match[2] is None else f"{match[1]}'{match[2]}'"


def _without_tabs(text: str) -> str:
    """Tabs become spaces, except in indentation that has spaces too: there their width matters."""
    lines = [(line, line.lstrip(" \t")) for line in text.split("\n")]
    indents = [line[: -len(rest)] if rest and rest[0] != "#" else "" for line, rest in lines]
    if not any(" " in indent for indent in indents):
        return text.replace("\t", " ")
    return "\n".join(
        indent + line[len(indent) :].replace("\t", " ")
        for indent, (line, _) in zip(indents, lines, strict=True)
    )


def syntax_error(error: Exception, source: Source) -> InputError:
    """The parser's complaint, with a location and a fix."""
    if not isinstance(error, MarkedYAMLError) or error.problem_mark is None:
        return _control_character(source)
    lines = source.text.rstrip("\n").split("\n")
    mark, opened = error.problem_mark, error.context_mark
    words = f"{error.problem} {error.context or ''}".strip()
    if opened and (mark.line >= len(lines) or "simple key" in words or "stream" in words):
        mark = opened
    # The parser's names for its tokens, such as <block mapping start>, mean nothing to a user.
    words = re.sub(r", but (?:got|found) '(?:<[\w ]+>|\?|\\x00)'", "", words).replace(
        "<block end>", "an entry"
    )
    number = min(mark.line, len(lines) - 1)
    line = lines[number]
    if "\t" in line:
        return InputError(
            "this line is indented with a tab, and others with spaces. Use spaces throughout.",
            Place(source, number + 1, line.index("\t") + 1),
        )
    if opened and opened.line != mark.line and "flow" in words:
        words += f" that opens on line {opened.line + 1}"
    fix = next(fix for clue, fix in _FIXES if clue in words)
    place = Place(source, number + 1, min(mark.column, len(line)) + 1)
    return InputError(f"this is not valid YAML: {words}. {fix}", place)


def _control_character(source: Source) -> InputError:
    found = re.search("[\0-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", source.text)
    if not found:
        return InputError("this is not valid YAML. Check its escapes and tags.", Place(source, 1))
    return InputError(
        f"YAML does not allow the character U+{ord(found[0]):04X}. Delete it.",
        place_after(source.text[: found.start()], source),
    )
