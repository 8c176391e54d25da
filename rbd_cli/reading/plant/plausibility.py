"""Plausibility checks: warnings for figures that are legal, but probably not what was meant."""

import math

from rbd_cli.model.components import OwnChain, Rates
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.reading.checks.graphs import reachable
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Fields
from rbd_cli.reading.yamlfile.nodes import Scalar
from rbd_cli.reading.yamlfile.values import bare

_ONCE_A_DAY = 1 / 24
_IN_TEN_MINUTES = 6.0
_IN_TWO_YEARS = 1 / (2 * HOURS_PER_YEAR)
# Tables give a forced outage rate to two digits or so.
_ROUNDED = 0.05


def check_rates(
    rates: Rates, fields: Fields, failure_key: str, repair_key: str, reading: Reading
) -> None:
    failure, repair = rates.failure, rates.repair
    yearly = warn_if_yearly(failure, fields, failure_key, reading)
    if 0 < repair < failure:
        reading.warn(
            f"{fields.label} takes longer to repair ({1 / repair:.3g} h) than to fail "
            f"({1 / failure:.3g} h), so it is down most of the time. "
            "Is a rate typed as a time, or a time as a rate?",
            fields.place(repair_key or failure_key),
            once="slower",
        )
    elif _IN_TEN_MINUTES < repair < math.inf and not yearly and (node := _bare(fields, repair_key)):
        other = "a time, or a rate per year" if repair_key == "repair_rate" else "a rate"
        reading.warn(
            f"{repair_key}: {node.text} means that {fields.label} is repaired in "
            f"{60 / repair:.2g} minutes. Is it {other}? Write its unit to settle this.",
            node.place,
            once="quick",
        )
    elif 0 < repair < _IN_TWO_YEARS and (node := _bare(fields, "mttr")) and _in_years(node):
        reading.warn(
            f"mttr: {node.text} means that {fields.label} takes {node.text} years to repair. "
            f"Is it {node.text} h? Write its unit to settle this.",
            node.place,
            once="slow",
        )


def warn_if_yearly(rate: float, fields: Fields, key: str, reading: Reading) -> bool:
    """Warn of what looks like a figure in years, in a file whose unit is shorter."""
    node = _bare(fields, key) if rate > _ONCE_A_DAY else None
    if node is None or _in_years(node):
        return False
    meant = f"{node.text} yr" if key == "mttf" else f"{node.text}/yr"
    reading.warn(
        f"{key}: {node.text} of {fields.label} means {rate * HOURS_PER_YEAR:,.6g} times a year. "
        f"If the figure is per year, write {meant} or set time_unit: year.",
        node.place,
        once="yearly",
    )
    return True


def check_share(rates: Rates, down: float, fields: Fields, key: str, reading: Reading) -> None:
    implied = rates.failure / (rates.failure + rates.repair) if rates.failure else 0.0
    if abs(implied - down) > _ROUNDED * max(implied, down):
        shown = f"{1 - implied:.8g}" if key == "availability" else f"{implied:.4g}"
        reading.warn(
            f"{key} of {fields.label} contradicts the rates beside it, which give {shown}. "
            "The rates are used.",
            fields.place(key),
            once="share",
        )


def check_chain(chain: OwnChain, states: Fields, reading: Reading) -> None:
    reached = reachable(0, (jump[:2] for jump in chain.transitions))
    for index, name in enumerate(chain.states):
        if index not in reached:
            reading.warn(
                f"no transitions lead from the first state, '{chain.states[0]}', to '{name}'.",
                states.key_place(name),
            )


def _bare(fields: Fields, key: str) -> Scalar | None:
    node = fields.pairs[key][1] if key in fields else None
    return node if isinstance(node, Scalar) and bare(node) else None


def _in_years(node: Scalar) -> bool:
    return node.origin.units.time >= HOURS_PER_YEAR
