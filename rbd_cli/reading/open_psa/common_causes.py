"""Common-cause groups on probabilities: an independent event for each set of members."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

from rbd_cli.errors import LimitError
from rbd_cli.reading import limits
from rbd_cli.reading.numbers import quoted
from rbd_cli.reading.open_psa.declarations import Declaration
from rbd_cli.reading.open_psa.elements import Element
from rbd_cli.reading.open_psa.expressions import Expressions
from rbd_cli.reading.open_psa.values import FaultError, Number, Value, derived, mean, product

_MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
_MOST_EVENTS = limits.ITEMS // 2


def events_of(
    group: Declaration, members: Sequence[Declaration], expressions: Expressions
) -> Iterator[tuple[tuple[Declaration, ...], Value]]:
    """Each set of members that can fail together, with the probability that it does."""
    model, size = group.element.attributes.get("model", ""), len(members)
    if model not in _MODELS:
        raise FaultError(f"the model {quoted(model)} is not one of {', '.join(_MODELS)}.")
    if size < 2:
        raise FaultError(f"{group} needs two members or more.")
    distribution, elements = _parts(group)
    total = expressions.value_in(distribution, group)
    factors = _factors(group, elements, model, size, expressions)
    if total is None:
        return
    if isinstance(total, Number) and not 0 <= mean(total) <= 1:
        raise FaultError(
            f"the probability of {group} is {mean(total):.15g}, but must be from 0 to 1.",
            distribution.content[0],
        )
    shares = _shares(model, size, {level: mean(factor) for level, factor in factors.items()})
    shares = {k: share for k, share in shares.items() if share or k == 1}
    if sum(math.comb(size, k) for k in shares) > _MOST_EVENTS:
        raise LimitError(
            f"{group} stands for more than the limit of {_MOST_EVENTS:,} events. Give it fewer "
            "levels, or use a beta factor.",
            group.element.place,
        )
    for k, share in shares.items():
        probability = product(total, derived(share, *factors.values()))
        for some in combinations(members, k):
            yield some, total if probability is None else probability


def _parts(group: Declaration) -> tuple[Element, list[Element]]:
    distributions, factors = [], []
    for part in group.element.content:
        for element in part.content if part.tag == "factors" else [part]:
            if element.tag == "factor":
                factors.append(element)
            elif part.tag == "distribution":
                distributions.append(element)
            elif part.tag != "members":
                raise FaultError(f"{quoted(element.tag)} is no part of a CCF group.", element)
    if len(distributions) != 1 or not factors:
        raise FaultError(f"{group} needs one <distribution>, and its <factors>.")
    return distributions[0], factors


def _factors(
    group: Declaration, elements: list[Element], model: str, size: int, expressions: Expressions
) -> dict[int, Number]:
    """By level. One that does not give its level follows the one before."""
    lowest = {"beta-factor": size, "MGL": 2}.get(model, 1)
    factors: dict[int, Number] = {}
    level = lowest - 1
    for element in elements:
        typed = element.attributes.get("level", str(level + 1)).strip()
        level = int(typed) if typed.isdecimal() and len(typed) < 9 else 0
        if not lowest <= level <= size or level in factors:
            wanted = f"from {lowest} to {size}" if lowest < size else str(size)
            raise FaultError(f"the levels of {group} must be {wanted}, each once.", element)
        if (factor := expressions.value_in(element, group)) is None:
            raise FaultError("")
        if not isinstance(factor, Number) or not 0 <= mean(factor) <= 1:
            raise FaultError(f"a factor of {group} must be a constant from 0 to 1.", element)
        factors[level] = factor
    if gap := next((k for k in range(lowest, max(factors)) if k not in factors), 0):
        raise FaultError(f"{group} has no factor for level {gap}. Add one.")
    total = math.fsum(map(mean, factors.values()))
    if (model == "phi-factor" and abs(total - 1) > 1e-4) or (model == "alpha-factor" and not total):
        raise FaultError(f"the factors of {group} sum to {total:g}. They must sum to 1.")
    return factors


def _shares(model: str, size: int, factors: dict[int, float]) -> dict[int, float]:
    """For each k, the probability that one given set of k fails, over that of a member."""
    if model == "beta-factor":
        return {1: 1 - factors[size], size: factors[size]}
    if model == "phi-factor":
        return factors
    if model == "alpha-factor":
        total = math.fsum(k * alpha for k, alpha in factors.items())
        shares = {k: k * alpha / total for k, alpha in factors.items()}
    else:
        shares, reached = {}, 1.0
        for k in range(1, max(factors) + 1):
            reached *= factors.get(k, 1.0)
            shares[k] = reached * (1 - factors.get(k + 1, 0.0))
    return {k: share * (1 / math.comb(size - 1, k - 1)) for k, share in shares.items()}
