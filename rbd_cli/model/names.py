"""When two spellings are the same name."""

import unicodedata

INVISIBLE = dict.fromkeys(
    (0xAD, 0x61C, 0x200B, 0x200E, 0x200F, *range(0x202A, 0x202F), 0x2060, *range(0x2066, 0x206A))
) | {0xFEFF: None}
"""For `str.translate`: the soft hyphens, zero-width spaces and direction marks of pasted text."""


def normal_name(text: str) -> str:
    """The form in which names are compared: NFKC, without invisible marks or outer spaces."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFKC", text.translate(INVISIBLE)).strip()
