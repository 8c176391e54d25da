"""Figures for a client: three digits, shares in %, and times in the unit that suits their size.

Each is read from a row, and comes with its 95 % interval if the row has one.
"""

import math
from collections.abc import Iterable
from decimal import Decimal

from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.output.document import Row, Table
from rbd_cli.output.estimates import within
from rbd_cli.output.numbers import UNDEFINED, number

NO_TIME = "< 0.01 seconds"

_SLIGHTEST = 1e-10
# From how many hours on each unit is used, and its length.
_TIMES = (
    (2 * HOURS_PER_YEAR, HOURS_PER_YEAR, "years"),
    (1.0, 1.0, "hours"),
    (1 / 60, 1 / 60, "minutes"),
    (0.0, 1 / 3600, "seconds"),
)


def rounded(value: float | None) -> str:
    return number(value if value is None else float(f"{value:.3g}"), 3)


def ends_of(row: Row, key: str) -> tuple[float, float]:
    ends = (row.get("intervals") or {}).get(key)
    return (ends["low"], ends["high"]) if ends else (row[key], row[key])


def with_interval(value: float, low: float, high: float) -> str:
    """A range where ± would reach below 0."""
    if low > 0 and value < high - value < math.inf:
        return " to ".join(rounded(float(f"{end:.2g}")) for end in (low, high))
    return within(value, low, high)


def amount(row: Row, key: str, scale: float = 1) -> str:
    if row.get(key) is None:
        return UNDEFINED
    value, (low, high) = row[key] * scale, (end * scale for end in ends_of(row, key))
    return rounded(value) if rounded(low) == rounded(high) else with_interval(value, low, high)


def share(row: Row, key: str, rest: float | None = None) -> str:
    """In %. Near 100 it shows two digits of the `rest`, which by default is 1 less the share."""
    if (value := row.get(key)) is None:
        return UNDEFINED
    low, high = ends_of(row, key)
    rest = 1 - value if rest is None else rest
    if 0 < high < _SLIGHTEST:
        return f"< {100 * _SLIGHTEST:.8f} %"
    if low != high:
        return f"{with_interval(100 * value, 100 * low, 100 * high)} %"
    if 0 < rest < _SLIGHTEST:
        return f"> {100 - 100 * _SLIGHTEST:.8f} %"
    if not value or rest <= 0:
        return f"{100 * value:.0f} %"
    if value < rest:
        return f"{Decimal(f'{100 * value:.3g}'):f} %"
    return f"{100 * value:.{max(1, 1 - math.floor(math.log10(100 * rest)))}f} %"


def time(row: Row, key: str, scale: float = 1) -> str:
    """A figure that is in hours once it is scaled, such as "3.6 minutes"."""
    if row.get(key) is None:
        return UNDEFINED
    hours = abs(row[key]) * scale or ends_of(row, key)[1] * scale
    if 0 < max(map(abs, ends_of(row, key))) * scale < 0.01 / 3600:
        return NO_TIME
    size, unit = next((size, unit) for least, size, unit in _TIMES if (hours or 1) >= least)
    text = amount(row, key, scale / size)
    return f"{text} {unit.removesuffix('s') if text == '1' else unit}"


def total(rows: Iterable[Row], key: str) -> Row:
    """The sum as a row, with the widest interval that those of its terms allow."""
    terms = [(row[key], *ends_of(row, key)) for row in rows]
    value, low, high = (math.fsum(term[i] for term in terms) for i in range(3))
    return {key: value, "intervals": {key: {"low": low, "high": high}}}


def of_estimates(estimates: Row) -> Row:
    """A simulation's estimates as a row of figures with their intervals."""
    found = {k: e for k, e in estimates.items() if isinstance(e, dict) and "mean" in e}
    return {**{key: each["mean"] for key, each in found.items()}, "intervals": found}


def shortened(table: Table) -> Table:
    """A command's table, with three digits where it has six."""
    columns = [c._replace(show=rounded) if c.show is number else c for c in table.columns]
    return table._replace(columns=columns)
