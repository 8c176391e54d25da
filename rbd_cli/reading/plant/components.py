"""A component's behaviour, from its keys: rates, probabilities only, or a chain of its own."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from rbd_cli.model.calendar import ProofTest
from rbd_cli.model.components import (
    Behaviour,
    Fixed,
    Lifetime,
    Lognormal,
    OwnChain,
    Probabilities,
    Rates,
    Transition,
    Weibull,
)
from rbd_cli.model.place import Place
from rbd_cli.reading import limits
from rbd_cli.reading.plant import plausibility
from rbd_cli.reading.plant.keys import ITEM
from rbd_cli.reading.plant.uncertain import means_in
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Fields
from rbd_cli.reading.yamlfile.nodes import Scalar
from rbd_cli.reading.yamlfile.values import complement

if TYPE_CHECKING:
    from rbd_cli.model.uncertainty import Uncertain

FAILURE = ("failure_rate", "mttf", "failure")
REPAIR = ("repair_rate", "mttr", "repair")
_KINDS = ITEM.rivals["series"]
SHARE = ("availability", "forced_outage_rate")

# Tables of probabilities are printed to a few digits, so their sum may miss 1 by this much.
_ROUNDING = 1e-5
# Below this shape, a Weibull's mean is beyond 1e18 times its scale.
_LEAST_SHAPE = 0.05


class Traits(NamedTuple):
    """`repair_known` is false for a component that never fails and so was given no repair data.

    The last two are as in `Component`.
    """

    behaviour: Behaviour
    capacity: float
    repair_known: bool = True
    uncertain: tuple[Uncertain, ...] = ()
    failure_source: tuple[str, Place] | None = None


def overridden(base: Fields, top: Fields) -> Fields:
    """The keys of `base`, with those of `top` in place of whichever said the same thing."""
    fields = ITEM.overlaid(base, top)
    # What stops a series says nothing of another kind of block.
    if "stop_on_failure" not in top and any(k in base and k not in fields for k in _KINDS):
        fields.drop("stop_on_failure")
    share, failure, repair = (given_key(fields, keys) for keys in (SHARE, FAILURE, REPAIR))
    # Any two of the three fix the third, so an override of one must displace something.
    if share and failure and repair:
        if share in top:
            for key in {failure, repair} - top.keys():
                fields.drop(key)
        elif failure in top or repair in top:
            fields.drop(share)
    return fields


def lacks_a_rate(fields: Fields) -> bool:
    """Whether the keys say how a component fails or how it is repaired, and it needs both."""
    failure, repair = given_key(fields, FAILURE), given_key(fields, REPAIR)
    never_fails = failure == "failure_rate" and fields[failure] == 0
    return bool(failure) != bool(repair) and not (never_fails or given_key(fields, SHARE))


def read_traits(fields: Fields, place: Place, reading: Reading) -> Traits | None:
    """From keys that were all read soundly; None if they do not make a component."""
    if "proof_test" in fields and not given_key(fields, FAILURE):
        reading.error(
            f"{fields.label} has a proof_test, which needs a rate of failure. Give it "
            "failure_rate and mttr, or remove the test.",
            fields.key_place("proof_test"),
        )
        return None
    if "states" in fields:
        return _own_chain(fields, reading)
    if "levels" in fields:
        return _levels(fields, reading)
    failure, repair = given_key(fields, FAILURE), given_key(fields, REPAIR)
    share = given_key(fields, SHARE)
    if failure or repair:
        return _rates(fields, failure, repair, share, place, reading)
    if share:
        return _probabilities(zip((math.inf, 0.0), _up_and_down(fields), strict=True), fields)
    reading.error(
        f"{fields.label} does not say how it fails. Give failure_rate and mttr, or availability; "
        "or, for a block, series or parallel.",
        place,
    )
    return None


def rate_from_condition(fields: Fields, reading: Reading) -> float | None:
    from rbd_cli.model.health import rate_from_health

    best, middle, worst = fields["best"], fields["middle"], fields["worst"]
    if not (best < middle < worst or best == middle == worst):
        reading.error(
            f"in {fields.label}, the rates must rise from best through middle to worst.",
            fields.place("middle"),
        )
        return None
    try:
        return rate_from_health(fields["health_index"], best, middle, worst)
    except OverflowError:
        reading.error(f"in {fields.label}, the rates are too far apart.", fields.place("worst"))
        return None


def read_weibull(fields: Fields, reading: Reading) -> Weibull | None:
    if fields["shape"] < _LEAST_SHAPE:
        reading.error(f"a Weibull shape must be at least {_LEAST_SHAPE}.", fields.place("shape"))
        return None
    if fields["location"] and any(means_in(fields)):
        reading.error(
            "with a location, the scale cannot be uncertain. Give its mean.", fields.place("scale")
        )
        return None
    return Weibull(float(fields["scale"]), fields["shape"], fields["location"])


def summing_to_one(shares: list[float], place: Place, reading: Reading) -> list[float] | None:
    """Probabilities as typed if they sum to 1; scaled to do so if they miss only by rounding."""
    total = math.fsum(shares)
    if abs(total - 1) <= 1e-15:
        return shares
    if abs(total - 1) > _ROUNDING:
        reading.error(f"these probabilities sum to {total:.10g}. They must sum to 1.", place)
        return None
    if abs(total - 1) > 1e-9:
        reading.warn(f"these probabilities sum to {total:.10g}; they are scaled to 1.", place)
    return [share / total for share in shares]


def given_key(fields: Fields, keys: tuple[str, ...]) -> str:
    return next(filter(fields.__contains__, keys), "")


def _rates(
    fields: Fields,
    failure_key: str,
    repair_key: str,
    share_key: str,
    place: Place,
    reading: Reading,
) -> Traits | None:
    failure, failure_law = _rate(fields, failure_key, reading)
    repair, repair_law = _rate(fields, repair_key, reading)
    if (failure_key and failure is None) or (repair_key and repair is None):
        return None
    test = None
    if "proof_test" in fields and not (test := _proof_test(fields, share_key, reading)):
        return None
    if share_key and not (failure_key and repair_key):
        failure, repair = _completed(fields, failure, repair)
        if not all(rate is None or 0 <= rate <= limits.GREATEST for rate in (failure, repair)):
            reading.error(
                f"no rate gives {fields.label} this {share_key} beside its "
                f"{failure_key or repair_key}. Remove one of the two.",
                fields.place(share_key),
            )
            return None
    if failure == 0 and repair in (None, math.inf) and not test:
        return Traits(Rates(0.0, 0.0), fields["capacity"], repair_known=False)
    if failure is None:
        fix = "has no failure data. Add failure_rate or mttf."
    elif repair is None:
        fix = "has no repair data. Add mttr or repair_rate; repair_rate: 0 is never repaired."
    elif repair == math.inf and not test:
        fix = "has an mttr of 0, so it is never down. Give the time, or write failure_rate: 0."
        place = fields.place("mttr")
    else:
        rates = Rates(failure, repair, failure_law, repair_law, test)
        plausibility.check_rates(rates, fields, failure_key, repair_key, reading)
        if share_key and failure_key and repair_key:
            plausibility.check_share(rates, _up_and_down(fields)[1], fields, share_key, reading)
        return Traits(rates, fields["capacity"])
    reading.error(f"{fields.label} {fix}", place)
    return None


def _proof_test(fields: Fields, share_key: str, reading: Reading) -> ProofTest | None:
    from rbd_cli.reading.plant.proof_tests import read_proof_test

    if share_key:
        reading.error(
            f"{fields.label} has a proof_test, so its {share_key} follows from its tests. "
            "Remove it, and give mttr.",
            fields.key_place(share_key),
        )
        return None
    return read_proof_test(fields, reading)


def _rate(fields: Fields, key: str, reading: Reading) -> tuple[float | None, Lifetime | None]:
    """The rate that a key gives, and its law unless that is exponential."""
    if not key:
        return None, None
    value = fields[key]
    if key in ("mttf", "mttr"):
        return (1 / value if value else math.inf), None
    if not isinstance(value, Fields):
        return float(value), None
    if key == "failure_rate":
        return rate_from_condition(value, reading), None
    return read_law(value, reading)


def read_law(value: Fields, reading: Reading) -> tuple[float | None, Lifetime | None]:
    """One over the mean of a time, and its law unless that is exponential."""
    law: Lifetime | None
    if "exponential" in value:
        return 1 / value["exponential"], None
    if "fixed" in value:
        law = Fixed(float(value["fixed"]))
    elif "lognormal" in value:
        law = Lognormal(float(value["lognormal"]["mean"]), value["lognormal"]["sigma"])
    else:
        law = read_weibull(value["weibull"], reading)
    return (1 / law.mean if law else None), law


def _completed(
    fields: Fields, failure: float | None, repair: float | None
) -> tuple[float | None, float | None]:
    """One rate and an availability fix the other rate. It is NaN if they contradict."""
    up, down = _up_and_down(fields)
    if repair is not None:
        return (repair * down / up if up and repair else math.nan), repair
    if not failure:
        return (math.nan if down else failure), None
    return failure, (failure * up / down if down else math.nan)


def _up_and_down(fields: Fields) -> tuple[float, float]:
    key = given_key(fields, SHARE)
    node, given = fields.pairs[key][1], float(fields[key])
    rest = complement(node) if isinstance(node, Scalar) else 1 - given
    return (given, rest) if key == "availability" else (rest, given)


def _levels(fields: Fields, reading: Reading) -> Traits | None:
    levels = fields["levels"]
    typed = [level["probability"] for level in levels]
    shares = summing_to_one(typed, fields.key_place("levels"), reading)
    if shares is None:
        return None
    return _probabilities(zip((level["capacity"] for level in levels), shares, strict=True), fields)


def _probabilities(levels: Iterable[tuple[float, float]], fields: Fields) -> Traits:
    merged: dict[float, float] = {}
    for capacity, probability in levels:
        capped = min(capacity, fields["capacity"])
        merged[capped] = merged.get(capped, 0.0) + probability
    capacities = tuple(sorted(merged, reverse=True))
    return Traits(
        Probabilities(capacities, tuple(map(merged.__getitem__, capacities))), capacities[0]
    )


def _own_chain(fields: Fields, reading: Reading) -> Traits | None:
    states = fields["states"]
    if not states:
        reading.error(
            f"{fields.label} has no states. Write them as {{full: 100, down: 0}}.",
            fields.key_place("states"),
        )
        return None
    position = {name: index for index, name in enumerate(states)}
    jumps: dict[tuple[int, int], float] = {}
    checked = [_add_jump(jump, position, jumps, reading) for jump in fields["transitions"]]
    if not all(checked):
        return None
    capacities = tuple(min(capacity, fields["capacity"]) for capacity in states.values())
    if math.inf in capacities and not {0.0, math.inf}.issuperset(capacities):
        reading.error(
            f"{fields.label} has an unrated state beside a rated one. Give each a capacity.",
            fields.key_place("states"),
        )
        return None
    transitions = tuple(Transition(*ends, rate) for ends, rate in jumps.items() if rate)
    chain = OwnChain(tuple(states), capacities, transitions)
    plausibility.check_chain(chain, states, reading)
    return Traits(chain, max(capacities))


def _add_jump(
    jump: Fields, position: dict[str, int], jumps: dict[tuple[int, int], float], reading: Reading
) -> bool:
    source, target = jump["from"], jump["to"]
    unknown = [end for end in (source, target) if end.name not in position]
    for end in unknown:
        fix = reading.suggestion(end.name, position) or " Add it to states."
        reading.error(f"there is no state '{end.name}'.{fix}", end.place)
    if unknown:
        return False
    ends = position[source.name], position[target.name]
    if source.name == target.name:
        reading.error(f"this transition never leaves '{source.name}'. Remove it.", target.place)
        return False
    if ends in jumps:
        reading.warn(
            f"a second transition from '{source.name}' to '{target.name}'; their rates add.",
            jump.node.place,
        )
    jumps[ends] = jumps.get(ends, 0.0) + jump["rate"]
    return True
