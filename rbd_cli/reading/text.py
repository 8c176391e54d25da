"""From bytes to text: the one place that opens a file and works out its encoding.

A byte-order mark settles the encoding. Without one, UTF-16 shows by its zero bytes, and a file that
is not valid UTF-8 is in the encoding that its XML declaration names, or else in Windows-1252, which
is what Western spreadsheets write.
"""

import codecs
import re
import sys
from pathlib import Path

from rbd_cli.errors import InputError, LimitError, did_you_mean
from rbd_cli.model.place import Place, Remark, Source
from rbd_cli.reading import limits

STANDARD_INPUT = "-"

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
"""How a zip archive (.xlsx, .ods) and a compound file (.xls) begin."""

_NOT_TEXT = (
    (WORKBOOK, "is a workbook or an archive, not text. List a workbook under a plant's import"),
    (b"\x1f\x8b", "is compressed. Unpack it first"),
    (b"%PDF-", "is a PDF file. Copy its content into a text file"),
)


def read_source(
    path: Path | str, named_at: Place | None = None, *, most_bytes: int = limits.FILE_BYTES
) -> Source:
    """The text of a file. `named_at` is where another file names it; `-` is standard input."""
    return decode(*read_bytes(path, named_at, most_bytes), named_at)


def read_bytes(
    path: Path | str, named_at: Place | None, most_bytes: int = limits.FILE_BYTES
) -> tuple[str, bytes]:
    """A file's name for messages, and its content."""
    data: bytes | None
    if named_at is None and str(path) == STANDARD_INPUT:
        name, data = "<stdin>", _standard_input(most_bytes)
    else:
        name, data = str(path), _file(Path(path), named_at, most_bytes)
    if data is None or len(data) > most_bytes:
        raise LimitError(
            f"'{name}' is larger than the limit of {most_bytes // 1_000_000} MB. "
            "Split it, or leave out what is not needed.",
            named_at,
        )
    return name, data


def source_of(name: str, text: str) -> Source:
    """Text with \\n line ends, no byte-order mark and no DOS end-of-file mark."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return Source(name, text.lstrip("\ufeff").removesuffix("\x1a"))


def is_xml(source: Source) -> bool:
    """No plant file opens with <, unless with YAML's merge key."""
    return bool(re.match(r"\s*<(?!<)", source.text))


def _standard_input(most_bytes: int) -> bytes:
    try:
        return sys.stdin.buffer.read(most_bytes + 1)
    except (AttributeError, OSError, ValueError):
        raise InputError("cannot read standard input. Name a file instead.") from None


def _file(path: Path, named_at: Place | None, most_bytes: int) -> bytes | None:
    """The file's bytes, or None if it is known to be too large without reading it."""
    try:
        size = path.stat().st_size
        if path.is_dir():
            raise InputError(f"'{path}' is a folder. Name a file in it.", named_at)
        # A pipe on the command line is the user's own; one named in a file might never close.
        if named_at and not path.is_file():
            raise InputError(f"'{path}' is a device or a pipe. Name an ordinary file.", named_at)
        if size > most_bytes:
            return None
        with path.open("rb") as file:
            return file.read() if size else file.read(most_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"there is no file '{path}'.{_hint(path, named_at)}", named_at) from None
    except OSError as error:
        raise InputError(f"cannot read '{path}': {error.strerror}.", named_at) from None
    except ValueError:
        raise InputError(f"{str(path)!r} cannot be the name of a file.", named_at) from None


def _hint(missing: Path, named_at: Place | None) -> str:
    try:
        beside = [file.name for file in missing.parent.iterdir()]
    except OSError:
        beside = []
    # Their endings make any two file names somewhat alike.
    if suggestion := did_you_mean(missing.name, beside, likeness=0.8):
        return suggestion
    if named_at:
        return " A path is relative to the file that names it."
    return " `rbd example` lists plants to start from." if missing.suffix == ".yaml" else ""


def decode(name: str, data: bytes, named_at: Place | None) -> Source:
    for opening, verdict in _NOT_TEXT:
        if data.startswith(opening):
            raise InputError(f"'{name}' {verdict}.", named_at)
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    encoding = marked or _unmarked_utf16(data) or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        unsaid = encoding == "utf-8" and not marked
        legacy = (_as_declared(data) or _windows_1252(data)) if unsaid else None
        if legacy is None:
            before = data[: error.start].decode(encoding, errors="replace")
            whole = source_of(name, data.decode(encoding, errors="replace"))
            raise InputError(
                "this is not text in UTF-8, UTF-16 or Windows-1252. Save the file as UTF-8.",
                place_after(source_of(name, before).text, whole),
            ) from None
        text = legacy
    if "\0" in text:
        raise InputError(f"'{name}' is not a text file. Save it as UTF-8 text.", named_at)
    return source_of(name, text)


def place_after(before: str, source: Source) -> Place:
    """The place of the character that follows `before`, the opening of the source's text."""
    return Place(source, before.count("\n") + 1, len(before) - before.rfind("\n"))


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits, spaces and line ends have a zero byte in UTF-16, always on the same side."""
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if len(data) % 2 or 8 * max(even, odd) <= min(len(data), 4096) // 2:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _as_declared(data: bytes) -> str | None:
    """XML in the code page that it names. What is called Latin-1 is as a rule Windows-1252."""
    if not (declared := re.match(rb"<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)", data[:200])):
        return None
    try:
        encoding = codecs.lookup(declared[1].decode()).name
        text = data.decode(encoding)
    except (LookupError, ValueError):
        return None
    return text if encoding != "iso8859-1" and text.startswith("<?xml") else None


def _windows_1252(data: bytes) -> str | None:
    """The whole as Windows-1252; or only the stray bytes, where most of the rest is UTF-8."""
    text = data.decode("utf-8", errors="surrogateescape")
    others = len(text) - len(text.encode("ascii", errors="ignore"))
    strays = len(text) - len(data.decode("utf-8", errors="ignore"))
    try:
        if 2 * strays > others:
            return data.decode("cp1252")
        return re.sub(
            "[\udc80-\udcff]+",
            lambda run: run[0].encode(errors="surrogateescape").decode("cp1252"),
            text,
        )
    except UnicodeDecodeError:
        return None


def garbled(source: Source) -> Remark | None:
    """Another alphabet read as Windows-1252 shows as words that are all accents and signs."""
    found = not source.text.isascii() and re.search("[¡-ÿƒ‚„…†‡ˆ‰Š‹Œ˜™š›œŸ]{4}", source.text)
    if not found or len(set(found[0])) == 1:
        return None
    return Remark(
        "this text looks garbled, as if the file were in a code page other than Windows-1252. "
        "Save it as UTF-8.",
        place_after(source.text[: found.start()], source),
    )
