"""The constants behind the model's units, and what an output adds up to over time."""

import math

HOURS_PER_YEAR = 8760.0

UNRATED = math.inf
"""The capacity of something that limits nothing while it works."""

SAME_LEVEL = 1e-12
"""Outputs closer than this, relatively, are one level: 0.1 + 0.2 is 0.3, and serves that load."""

_IN_A_YEAR = {
    word: HOURS_PER_YEAR / hours
    for words, hours in (
        ("s sec second", 1 / 3600),
        ("min minute", 1 / 60),
        ("h hr hour", 1.0),
        ("d day", 24.0),
        ("wk week", 168.0),
        ("mo month", HOURS_PER_YEAR / 12),
        ("a y yr year", HOURS_PER_YEAR),
    )
    for word in words.split()
}


def yearly_amount(capacity_unit: str) -> tuple[float, str]:
    """What an output of 1 adds up to in a year, and in what unit: 8760 MWh, or 365 t for t/day."""
    amount, _, time = capacity_unit.replace(" per ", "/").rpartition("/")
    if amount and (count := _IN_A_YEAR.get(time.strip().lower())):
        return count, amount.strip()
    joint = "" if capacity_unit.endswith(("W", "VA")) else "·"
    return HOURS_PER_YEAR, f"{capacity_unit}{joint}h"
