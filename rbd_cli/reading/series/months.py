"""The names of the months in the languages of Europe, and in Indonesian, by their openings."""

import unicodedata
from functools import lru_cache

# The longest opening that fits is taken: "marr" is November in Finnish, and "mar" March.
_OPENINGS = (
    "jan ene gen ian sty led oca tammi янв",
    "feb fev lut uno sub helmi фев",
    "mar mrz mrt maa maer bre мар",
    "apr avr abr kwi dub nis huhti апр",
    "may mai mei maj mag kve touko май мая",
    "jun juin giu iun cze cvn cerv haz kesa июн",
    "jul juil lug iul lip cvc cervenc cervenec tem heina июл",
    "aug aou ago agu agt sie srp elo авг",
    "sep set sze wrz zar eyl syys сен",
    "oct okt ott out paz rij eki loka окт",
    "nov noi lis kas marr ноя",
    "dec dez des dic gru pro ara joulu дек",
)


def _plain(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name.casefold().replace("ı", "i"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


_MONTHS = {_plain(word): i for i, words in enumerate(_OPENINGS, 1) for word in words.split()}


@lru_cache(maxsize=256)
def month_number(name: str) -> int | None:
    plain = _plain(name.removesuffix("."))
    openings = (plain[:length] for length in range(8, 2, -1) if plain.isalpha())
    return next((_MONTHS[opening] for opening in openings if opening in _MONTHS), None)
