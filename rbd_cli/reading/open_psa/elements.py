"""From XML text to elements with their positions, with the local files that they include.

Entities are refused, and nothing is fetched, so a small file cannot unfold into a huge one.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote
from xml.parsers import expat

from rbd_cli.errors import InputError, LimitError, did_you_mean
from rbd_cli.model.place import Place, Source
from rbd_cli.reading import limits
from rbd_cli.reading.numbers import quoted
from rbd_cli.reading.text import place_after, read_source
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.nodes import Origin, Units

ROOT = "opsa-mef"

_XINCLUDE = ("http://www.w3.org/2001/XInclude", "http://www.w3.org/2003/XInclude")
_BASE = "http://www.w3.org/XML/1998/namespace base"
_INCLUDES = ("xi:include", "include")
_ATTRIBUTES = (
    *("name", "value", "type", "role", "unit", "min", "max", "model", "level", "time-fraction"),
    *("event-tree", "functional-event", "state", "direction"),
    *("path", "system", "decorate", "symbol", "library"),
)
_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)[^\s&;#<]+;")
_POINTER = re.compile(r"xpointer\(((?:/(?:\*|[\w-]+))+)\)")
_CUT_SHORT = {
    expat.errors.codes[message]
    for message in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN)
}


@dataclass(slots=True, eq=False, repr=False)
class Element:
    """`line` and `column` count from 0, as those of a YAML node do."""

    tag: str
    attributes: dict[str, str]
    origin: Origin
    line: int
    column: int
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    @property
    def place(self) -> Place:
        return Place(self.origin.source, self.line + 1, self.column + 1, len(self.tag) + 1)

    @property
    def name(self) -> str:
        return self.attributes.get("name", "").strip()

    @property
    def label(self) -> str:
        labels = (child.text for child in self.children if child.tag == "label")
        return " ".join(" ".join(labels).split())

    @property
    def content(self) -> list["Element"]:
        """Its children, other than those that only describe it."""
        return [child for child in self.children if child.tag not in ("label", "attributes")]


class Documents:
    """Parses the files of one model, and holds them together to the limits of one file."""

    def __init__(self, reading: Reading, units: Units) -> None:
        self._reading, self._units = reading, units
        self._open: list[Path] = []
        self._characters = self._elements = self._files = 0

    def model(self, source: Source, directory: Path) -> Element:
        return self._parsed(source, directory, 0)

    def _parsed(self, source: Source, directory: Path, depth: int) -> Element:
        self._characters += len(source.text)
        if self._characters > limits.YAML_BYTES:
            raise _past(f"{limits.YAML_BYTES // 1_000_000} MB in all", Place(source, 1))
        self._reading.add_source(source)
        self._open.append(Path(source.name).resolve())
        origin = Origin(source, directory, self._units)
        parser = expat.ParserCreate(namespace_separator=" ")
        trail = [Element("", {}, origin, 0, 0)]

        def here() -> Place:
            return Place(source, parser.CurrentLineNumber, parser.CurrentColumnNumber + 1)

        def start(tag: str, attributes: dict[str, str]) -> None:
            space, _, tag = tag.rpartition(" ")
            tag = f"xi:{tag}" if space in _XINCLUDE else tag
            line, column = parser.CurrentLineNumber - 1, parser.CurrentColumnNumber
            trail.append(Element(tag, attributes, origin, line, column))
            self._check(trail[-1], outermost=not (depth or trail[2:]))
            self._elements += 1
            if self._elements > limits.YAML_VALUES:
                raise _past(f"{limits.YAML_VALUES:,} elements", here())
            if depth + len(trail) > limits.NESTING:
                raise _past(f"{limits.NESTING:,} elements inside one another", here())

        def end(_: str) -> None:
            element = trail.pop()
            if element.tag in _INCLUDES and trail[1:]:
                if any(_BASE in each.attributes for each in (*trail, element)):
                    raise InputError(
                        "xml:base is not read. Remove it, and give the whole path in this include.",
                        element.place,
                    )
                trail[-1].children += self._included(element, depth + len(trail))
            else:
                trail[-1].children.append(element)

        def text(data: str) -> None:
            if trail[-1].tag == "label":
                trail[-1].text += data
            elif not data.isspace():
                raise InputError(
                    f"<{trail[-1].tag}> holds the text {quoted(data.strip())}, where only elements "
                    'belong. A number is written <float value="0.1"/>, and words go in <label>.',
                    trail[-1].place,
                )

        def doctype(name: str, system: str | None, public: str | None, inner: bool) -> None:
            # Expat takes an unknown entity for one of the outer file's, and passes over it.
            if system and (found := _ENTITY.search(source.text)):
                raise _entity(place_after(source.text[: found.start()], source))

        def declaration(*_: object) -> None:
            raise _entity(here())

        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = text, doctype
        parser.EntityDeclHandler = parser.AttlistDeclHandler = declaration
        parser.SkippedEntityHandler = declaration
        try:
            parser.Parse(source.text.encode(errors="replace").decode(), True)
        except expat.ExpatError as error:
            raise _malformed(error, source, trail[-1]) from None
        self._open.pop()
        return trail[0].children[0]

    def _check(self, element: Element, *, outermost: bool) -> None:
        """A misspelt attribute would lose a unit or a role. Those of a namespace are not ours."""
        if outermost and element.tag != ROOT:
            raise InputError(
                f"this is XML, but not an Open-PSA model: it opens with {quoted(element.tag)}, and "
                f"not with <{ROOT}>.",
                element.place,
            )
        for name in element.attributes:
            if (
                name not in _ATTRIBUTES
                and " " not in name
                and element.tag not in (ROOT, *_INCLUDES)
            ):
                fix = did_you_mean(name[:100], _ATTRIBUTES) or " Remove it."
                self._reading.error(
                    f"{quoted(name)} is no attribute of the Open-PSA format.{fix}", element.place
                )

    def _included(self, include: Element, depth: int) -> list[Element]:
        given, place = include.attributes, include.place
        name = unquote(given.get("href", "")) or given.get("file", "")
        if not name or re.match(r"[a-zA-Z][\w+.-]+:|[/\\]{2}", name):
            raise InputError(
                f"this includes {quoted(name)}, but nothing is fetched. Give the path of a local "
                "file, relative to this one.",
                place,
            )
        pointer = _POINTER.fullmatch(given.get("xpointer", "xpointer(/*)").strip())
        if not pointer or given.get("parse", "xml") != "xml":
            raise InputError(
                "this form of include is not read. Include XML, whole or by a plain path such as "
                f'xpointer="xpointer(/{ROOT}/*)".',
                place,
            )
        path = include.origin.directory / name.replace("\\", "/")
        source = read_source(path, place, most_bytes=limits.YAML_BYTES)
        if path.resolve() in self._open:
            raise InputError(f"'{path}' includes itself. Break the cycle.", place)
        self._files += 1
        if len(self._open) >= limits.FILE_DEPTH or self._files > limits.INCLUDES:
            raise _past(f"{limits.INCLUDES:,} includes, {limits.FILE_DEPTH} deep", place)
        found = choices = [self._parsed(source, path.parent, depth)]
        for step in pointer[1].split("/")[1:]:
            found = [element for element in choices if step in ("*", element.tag)]
            choices = [child for element in found for child in element.children]
        if not found:
            raise InputError(f"'{path}' has nothing at {pointer[1]}. Check the xpointer.", place)
        return choices if found[0].tag == ROOT else found


def _malformed(error: expat.ExpatError, source: Source, inside: Element) -> InputError:
    place = Place(source, error.lineno, error.offset + 1)
    opened = f"<{inside.tag}> of line {inside.line + 1}" if inside.tag else "its first element"
    if error.code in _CUT_SHORT:
        return InputError(f"the file ends before {opened} does. Was it cut short?", place)
    where = f", inside {opened}" if inside.tag else ""
    return InputError(f"this is not valid XML: {expat.ErrorString(error.code)}{where}.", place)


def _entity(place: Place) -> InputError:
    return InputError(
        "entities and other declarations of a DOCTYPE are not expanded. Write out what they stand "
        "for, and join files with xi:include.",
        place,
    )


def _past(limit: str, place: Place) -> LimitError:
    return LimitError(f"the model is past the limit of {limit}. Split or simplify it.", place)
