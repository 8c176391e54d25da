"""Random damage to a file: to its words, its lines and its bytes."""

import io
import re
from copy import deepcopy
from xml.etree import ElementTree
from zipfile import ZipFile

from rbd_cli.reading.plant.keys import ITEM
from rbd_cli.reading.plant.sections import PLANT

AWKWARD = [
    *("", " ", "0", "-1", "1", "2", "0.5", "1e-150", "1e150", "1e-320", "1e999", "9" * 500, "1e7"),
    *("nan", ".inf", "null", "~", "NO", "1,500", "0,5", "1:30", "98 %", "2/yr", "24 h", "1/0", "²"),
    *("[]", "{}", "[[]]", "{a: b}", "[a, a]", "{copies: 2, of: pump}", "{series: [a]}", "? [a]"),
    *("&x", "*x", "*pump", "<<", "<<: 1", "!x", "!!binary", "---", "|", ">", "#", "%", '"', "'"),
    *("\t", "\xa0", "\u2028", "\u200f", "\ufeff", "\x1b[31m", "“", "”", "−", "۱۲", '"\\0"', "𝟏"),
    *(",", ";", ":", "- ", ".", "..", "/", "a.b", "x" * 300, "-999", "NA", "31.02.2024", "24:00"),
    *("2024-03-31T02:30+01:00", "01/02/2024", "9999-12-31", "0001-01-01", "(h)", "[kW]"),
]
KEYS = [*ITEM.keys, *PLANT.keys, "copies", "of", "file", "column", "step", "via", "between"]
KEYS += ["rows_of", "sheet", "columns", "where", "ignore"]
_NUMBERS = ["0", "1", "2", "1e-150", "1e150", "0.999999", "1000"]
_TAGS = [
    "not",
    "cardinality",
    "ite",
    "log",
    "mod",
    "add",
    "normal-deviate",
    "gamma-deviate",
    "bool",
]
_WORD = re.compile(r"[\w./%-]+")
_NUMBER = re.compile(r"(?<![\w.])\d[\d.]*(?:e-?\d+)?")
_BRACKETED = re.compile(r"\{[^{}\n]*\}|\[[^][\n]*\]")
_ENCODINGS = ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp1256", "utf-32")


def mutated(text, rng):
    for _ in range(rng.choice((1, 1, 1, 2, 2, 3, 6))):
        text = rng.choice(_CHANGES)(text, rng)
    encoding = rng.choice(_ENCODINGS) if rng.random() < 0.1 else "utf-8"
    data = bytearray(text.encode(encoding, errors="replace"))
    if data and rng.random() < 0.05:
        data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data[: rng.randrange(len(data) + 1)] if rng.random() < 0.03 else data)


def mutated_workbook(data, rng):
    """Damage to the bytes, or to one part inside the archive, which then still unpacks."""
    if not data.startswith(b"PK") or rng.random() < 0.1:
        changed = bytearray(data)
        filled = [at for at, byte in enumerate(data) if byte]
        for at in rng.sample(filled, rng.choice((1, 1, 2, 5))):
            changed[at - rng.randrange(2)] = rng.choice((0, 1, 255, rng.randrange(256)))
        return bytes(changed)
    packed = io.BytesIO()
    with ZipFile(io.BytesIO(data)) as old, ZipFile(packed, "w") as new:
        target = rng.choice(
            [n for n in old.namelist() if re.search("sheet|content|book|styles", n)]
        )
        for name in old.namelist():
            text = old.read(name).decode()
            new.writestr(name, rng.choice(_XML_CHANGES)(text, rng) if name == target else text)
    return packed.getvalue()


def mutated_tree(text, rng):
    """Damage that leaves it XML, and so gets past the parser."""
    root = ElementTree.fromstring(text)
    for _ in range(rng.choice((1, 1, 2, 4))):
        elements = list(root.iter())
        parent = rng.choice([each for each in elements if len(each)] or elements)
        element, other = rng.choice(list(parent) or elements), rng.choice(elements)
        match rng.randrange(7):
            case 0:
                element.tag = rng.choice([other.tag, rng.choice(_TAGS)])
            case 1 if len(parent):
                parent.remove(element)
            case 2:
                parent.insert(rng.randint(0, len(parent)), deepcopy(other))
            case 3 if len(parent):
                parent[list(parent).index(element)] = deepcopy(other)
            case 4:
                element.attrib.update(other.attrib)
            case _:
                element = rng.choice([each for each in elements if each.attrib] or elements)
                values = rng.choice((AWKWARD, _NUMBERS, _NUMBERS))
                element.set(rng.choice([*element.attrib] or ["role"]), rng.choice(values))
    return ElementTree.tostring(root, "unicode")


def overrides(text, rng):
    """A `--set` made of the file's own words."""
    words = _WORD.findall(text) or ["a"]
    steps = [rng.choice(words) for _ in range(rng.choice((0, 1, 1, 1, 2, 3)))]
    target = ".".join([*steps, rng.choice(rng.choice((KEYS, words)))])
    return {target: rng.choice(rng.choice((AWKWARD, words)))}


def _replacing(pattern, choices):
    def change(text, rng):
        found = list(pattern.finditer(text))
        if not found:
            return text
        match = rng.choice(found)
        new = rng.choice(choices or [other[0] for other in found])
        return text[: match.start()] + new + text[match.end() :]

    return change


def _insert(text, rng):
    at = rng.randrange(len(text) + 1)
    return text[:at] + rng.choice(AWKWARD) + text[at + rng.choice((0, 0, 1, 5)) :]


def _add_key(text, rng):
    value = rng.choice(rng.choice((AWKWARD, _WORD.findall(text) or AWKWARD)))
    return _replacing(re.compile(r"\{"), [f"{{{rng.choice(KEYS)}: {value}, "])(text, rng)


def _move_line(text, rng):
    lines = text.split("\n")
    line = rng.choice(lines)
    if rng.random() < 0.7:
        lines.remove(line)
    if rng.random() < 0.6:
        lines.insert(rng.randrange(len(lines) + 1), line)
    return "\n".join(lines)


_CHANGES = (
    *(_replacing(pattern, AWKWARD) for pattern in (_WORD, _NUMBER, _BRACKETED)),
    *(_replacing(pattern, None) for pattern in (_WORD, _NUMBER, _BRACKETED)),
    _replacing(_NUMBER, _NUMBERS),
    _replacing(_WORD, KEYS),
    _insert,
    _add_key,
    _move_line,
)
_ATTRIBUTE, _CONTENT = re.compile(r'(?<==")[^"]{1,20}(?=")'), re.compile(r"(?<=>)[^<>]+(?=<)")
_XML_CHANGES = (
    *(_replacing(pattern, AWKWARD) for pattern in (_ATTRIBUTE, _CONTENT, _CONTENT)),
    *(_replacing(pattern, None) for pattern in (_ATTRIBUTE, _CONTENT)),
    _replacing(_ATTRIBUTE, ["XFD1048576", "A0", "A1:A1048576", "999999999", "e", "b", "d", "str"]),
    _replacing(re.compile(r"<\w[^<>]*/>"), [""]),
)
