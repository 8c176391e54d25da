"""Numbers as people type them and spreadsheets write them.

Every spelling is first rewritten as a plain literal, so that `98 %` is exactly the number `0.98`.
A form with two readings, such as `1,500`, is refused unless the caller knows the decimal mark.
"""

import math
import re
import unicodedata
from functools import cache

from rbd_cli.model.names import INVISIBLE

_SIGNS = {
    **dict.fromkeys(map(ord, "−‐‑‒–—﹣"), "-"),
    **dict.fromkeys(map(ord, "·⋅∙✕"), "×"),
    **str.maketrans("٫٬،٪’⁄∕", ".',%'//"),
    **INVISIBLE,
}
_LONGEST = 400


@cache
def _pattern() -> re.Pattern[str]:
    return re.compile(
        r"""(?P<sign>[-+]?)\ ?
        (?: 10\ ?(?:\^|\*\*)\ ?\(?(?P<power>[-+]?\d+)\)?
          | (?P<digits> (?:\d|[.,]\d) (?:\d|[.,](?=\d)|[ '_](?=\d{3}))* (?:\.(?![.,]))? )
            (?: \ ?e(?P<exponent>[-+]?\d+)
              | \ ?[×x*]\ ?10\ ?(?:\^|\*\*|(?=-))\ ?[({]?(?P<times>[-+]?\d+)[)}]? )?
        )""",
        re.VERBOSE | re.IGNORECASE | re.ASCII,
    )


def parse_number(text: str, decimal_comma: bool | None = None) -> float:
    """The finite number that `text` spells, with `98 %` as 0.98.

    `decimal_comma` says whether a comma is the decimal mark; None is for not known.
    """
    value = plain_number(text)
    if value is not None and not (decimal_comma and "." in text):
        return value
    return float(literal(text, decimal_comma))


def plain_number(text: str) -> float | None:
    """The quick way for the usual case; None says only that `text` needs a closer look."""
    try:
        value = float(text)
    except ValueError:
        return None
    # Python also reads `nan` and `1_0`, and takes `1e-999` for 0.
    return value if (value or text == "0") and math.isfinite(value) and "_" not in text else None


def literal(text: str, decimal_comma: bool | None = None) -> str:
    """The same number as `parse_number` gives, as a literal that `Decimal` reads exactly."""
    number, rest = split_number(text, decimal_comma)
    if not rest:
        return number
    if rest.lower() in ("%", "percent", "per cent"):
        return shifted(number, -2)
    raise ValueError(
        f"{quoted(text)} is not a plain number, and {quoted(rest)} cannot be converted here. "
        "Check that it is the right quantity, and convert it yourself."
    )


def shifted(number: str, places: int) -> str:
    """A literal times 10 to the power `places`."""
    digits, _, exponent = number.partition("e")
    return f"{digits}e{int(exponent or 0) + places}"


def split_number(text: str, decimal_comma: bool | None = None) -> tuple[str, str]:
    """The literal of the number that opens `text`, and what follows it, such as a unit."""
    typed = plain_text(text) if len(text) <= _LONGEST else ""
    match = _pattern().match(typed)
    if not match:
        raise ValueError(f"{quoted(text)} is not a number. Write one such as 24, 0.5 or 1e-4.")
    rest = typed[match.end() :].strip()
    # Normalised, 1½ would be 11/2.
    if re.search("[¼-¾⅐-⅞]", text) or re.match(r"\d/\d(?![\d.,^e])", rest):
        raise ValueError(f"{quoted(text)} has a fraction. Write it as a decimal, such as 1.5.")
    if re.match(r":\d", rest):
        raise ValueError(
            f"{quoted(text)} is not a number. Write a time with its units, as in 1 h 30 min."
        )
    if re.match(r"(?:[-+.,~]|to |\.\.\.?)? ?\d", rest) and not rest.startswith("1/"):
        raise ValueError(f"{quoted(text)} is not one number. Write a single value, such as 1500.")
    digits = _ungrouped(match["digits"] or "1", text, decimal_comma)
    exponent = match["power"] or match["exponent"] or match["times"]
    number = match["sign"] + digits + (f"e{int(exponent)}" if exponent else "")
    value = float(number)
    if math.isinf(value) or (value == 0 and digits.strip("0.")):
        raise ValueError(f"{quoted(text)} is too {'large' if value else 'small'} to compute with.")
    return (number if value else "0"), rest


def plain_text(text: str) -> str:
    """`text` with ASCII digits, signs and single spaces, and `^` before a raised exponent."""
    if not text.isascii():
        text = re.sub("[⁺⁻]?[⁰¹²³⁴-⁹]+", r"^\g<0>", text)
        text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
        text = "".join(str(unicodedata.decimal(character, character)) for character in text)
    return " ".join(text.split())


def quoted(text: str) -> str:
    """A user's text for a message, cut short if it is long."""
    return f"'{text}'" if len(text) <= 80 else f"'{text[:77]}...'"


def _ungrouped(digits: str, text: str, decimal_comma: bool | None) -> str:
    """The digits with a decimal point and no marks between thousands."""
    mark = _decimal_mark(digits, text, decimal_comma)
    whole, _, fraction = digits.rpartition(mark) if mark else (digits, "", "")
    grouped = r"\d*|[1-9]\d{0,2}([.,' _])\d{3}(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3}"
    if (mark and mark in whole) or not re.fullmatch(grouped, whole):
        raise ValueError(
            f"{quoted(text)} is not a number. Write it with one decimal point, as in 1500.5."
        )
    return re.sub(r"[^\d.]", "", re.sub(r"\D", "", whole) + (f".{fraction}" if fraction else ""))


def _decimal_mark(digits: str, text: str, decimal_comma: bool | None) -> str:
    """The character that is the decimal mark in `digits`; empty if there is none."""
    marks = [character for character in digits if character in ".,"]
    if not marks or (len(marks) > 1 and len(set(marks)) == 1):
        return ""
    mark = marks[-1]
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits):
        if mark == "," and decimal_comma is None:
            thousands, decimal = digits.replace(",", ""), digits.replace(",", ".").rstrip("0")
            raise ValueError(
                f"{quoted(text)} could mean {thousands} or {decimal.rstrip('.')}. "
                "Write the one that you mean."
            )
        return mark if (mark == ",") == bool(decimal_comma) else ""
    if mark == "," and decimal_comma is False:
        raise ValueError(
            f"{quoted(text)} has a decimal comma, unlike the numbers around it. Use a point."
        )
    return mark
