"""The room that text takes, with no font to hand: Helvetica's widths by class, rounded up."""

import re
import unicodedata
from functools import cache

from rbd_cli.output.escaping import visible

_EMS = {"ijl'|": 0.24, " .,:;!ftI/\\[]·": 0.29, "r()-": 0.34, "cksvxyzJ": 0.51, "mM": 0.85}
_EMS |= {"w": 0.73, "%": 0.9, "W@…—→": 1.02}
_BOLD = 1.11
_WORDS = re.compile(r"(?:[^ _./-]|\.(?=\d+\b(?!\.)))*[ _./-]*")
_WIDEST_WORD = 420


@cache
def _ems(letter: str) -> float:
    if known := next((ems for letters, ems in _EMS.items() if letter in letters), None):
        return known
    if letter.isascii():
        return 0.75 if letter.isupper() or letter == "&" else 0.58
    if unicodedata.category(letter) in ("Mn", "Me", "Cf"):
        return 0.0
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.05
    return 0.9 if letter.isupper() else 0.7


def width_of(text: str, size: float, bold: bool = False) -> float:
    return sum(map(_ems, visible(text))) * size * (_BOLD if bold else 1)


def shortened(text: str, most: int) -> str:
    """Cut in the middle, since names that are alike tend to differ at one end."""
    half = (most - 1) // 2
    return text if len(text) <= most else f"{text[:half]}…{text[-half:]}"


def room_for(text: str, room: float, size: float) -> float:
    """That room, or more if a word of the text in bold would otherwise have to be broken."""
    words = (width_of(word.rstrip(), size, bold=True) for word in _WORDS.findall(text))
    return max([room, *(width for width in words if width <= _WIDEST_WORD)])


def wrapped(text: str, room: float, size: float, bold: bool = False) -> list[str]:
    """Lines that fit the room, broken after a space or a separator if there is one."""
    lines = [""]
    for word in _WORDS.findall(text):
        for piece in [word] if width_of(word.rstrip(), size, bold) <= room else word:
            if lines[-1] and width_of((lines[-1] + piece).rstrip(), size, bold) > room:
                lines.append("")
            lines[-1] += piece
    return [line.strip() for line in lines if line.strip()] or [""]
