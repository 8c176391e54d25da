"""Numbers as people read them. JSON and CSV keep full precision and do not pass through here."""

import math
from decimal import Decimal

UNDEFINED = "–"
# A sum of probabilities may miss 1 by this much through rounding alone.
_ROUNDING = 1e-15


def number(value: float | None, digits: int = 6) -> str:
    """`digits` significant digits, with an exponent only for the very small and the very large."""
    if isinstance(value, int) and abs(value) < 10**30:
        return f"{value:,}"
    if isinstance(value, int):
        # A count of cut sets can be past the range of a float.
        mantissa, exponent = f"{Decimal(value):.{digits - 1}e}".split("e")
        return f"{float(mantissa):g}e{int(exponent)}"
    if value is None or math.isnan(value):
        return UNDEFINED
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value == 0:
        return "0"
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    if abs(value) < 1e10 and (abs(value) >= 1000 or exponent.startswith("+")):
        decimals = max(0, digits - len(f"{abs(value):.0f}"))
        text = f"{value:,.{decimals}f}"
        return text.rstrip("0").rstrip(".") if decimals else text
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def brief(value: float | None) -> str:
    return number(value, 4)


def capacity(value: float | None) -> str:
    """Enough digits to tell neighbouring levels apart."""
    return number(value, 9)


def probability(value: float | None, complement: float | None = None) -> str:
    """A probability that never rounds to 1: three digits of its complement always show.

    Pass `complement` where it is known, since a float cannot hold 1 − 1e-20.
    """
    if value is None or value < 0.99:
        return number(value)
    rest = 1 - value if complement is None else complement
    if rest <= (_ROUNDING if complement is None else 0):
        return "1"
    if rest < 1e-11:
        return f"1 - {number(rest, 3)}"
    return f"{value:.{max(6, 2 - math.floor(math.log10(rest)))}f}"


def percent(value: float | None) -> str:
    return UNDEFINED if value is None else f"{number(100 * value, 3)} %"


def money(value: float | None) -> str:
    return UNDEFINED if value is None else f"{value:,.2f}"


def counted(count: int, noun: str) -> str:
    return f"{number(count)} {noun}{'' if count == 1 else 's'}"


def with_unit(heading: str, unit: str) -> str:
    return f"{heading} ({unit})" if unit else heading


def duration(hours: float) -> str:
    """In years only if that is a round number, so that a time comes back as it was typed."""
    years = hours / 8760
    is_round = years >= 1 and math.isclose(years, round(years, 2), rel_tol=1e-12)
    return f"{number(years)} yr" if is_round else f"{number(hours)} h"


def energy_unit(capacity_unit: str) -> str:
    """The unit of an output summed over a year."""
    if capacity_unit.endswith("/h"):
        return f"{capacity_unit[:-2]}/yr"
    return (
        f"{capacity_unit}h/yr"
        if capacity_unit.endswith("W")
        else f"{capacity_unit or 'capacity'}·h/yr"
    )
