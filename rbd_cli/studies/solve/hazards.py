"""How much of the time, and of the downtime, falls under each hazard and each combination."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler import Compiled
from rbd_cli.compiler.dependence.rules.hazard import Hazards
from rbd_cli.compiler.dependence.solved_group import SolvedGroup
from rbd_cli.compiler.from_new import AtTime
from rbd_cli.markov.chain import totals
from rbd_cli.model.dependence import Hazard
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.studies.solve.results import Condition, HazardShare

_MOST_CONDITIONS = 1024


Case = Mapping[str, bool]
"""Whether each of some hazards is active."""


def under_hazards(
    compiled: Compiled,
    p_downs: Sequence[float],
    stand_ins_given: Callable[[Case], Mapping[str, Floats]] = lambda case: {},
    down_given: Callable[[Sequence[Case]], Floats] | None = None,
) -> Iterator[tuple[tuple[HazardShare, ...], tuple[Condition, ...]]]:
    """For each replicate, of which an exact solution has one.

    `stand_ins_given` has their probabilities in a case, with a column for each replicate.
    `down_given` gives the chance of being down in each case, where `compiled` alone cannot.
    """
    hours = compiled.hours if isinstance(compiled, AtTime) else math.inf
    chances = {hazard.name: _chances(hazard, hours) for hazard in compiled.plant.hazards}
    alone = [{name: True} for name in chances]
    together = [{name: name in active for name in chances} for active in _combinations([*chances])]
    cases = alone + together
    times = [math.prod(chances[name][on] for name, on in case.items()) for case in cases]
    if down_given:
        given = down_given(cases)[None]
    else:
        stand_ins = [*map(stand_ins_given, cases)]
        given = _down_given(compiled.up_or_down(), cases, stand_ins, len(p_downs))
    for p_down, downs in zip(p_downs, (given * np.array(times)).tolist(), strict=True):
        shares = (
            HazardShare(
                name, time, min(down / p_down, 1.0) if p_down else None, down * HOURS_PER_YEAR
            )
            for name, time, down in zip(chances, times, downs, strict=False)
        )
        conditions = [
            Condition(tuple(name for name, on in case.items() if on), time, down * HOURS_PER_YEAR)
            for case, time, down in list(zip(cases, times, downs, strict=True))[len(alone) :]
        ]
        yield tuple(shares), tuple(sorted(conditions, key=lambda each: -each.probability))


def _chances(hazard: Hazard, hours: float) -> tuple[float, float]:
    """The chances that it is not active, and that it is, so long after it was not."""
    if not hazard.onset_rate:
        return 1.0, 0.0
    total = hazard.onset_rate + hazard.end_rate
    calm, active = hazard.end_rate / total, hazard.onset_rate / total
    return calm + active * math.exp(-total * hours), active * -math.expm1(-total * hours)


def _combinations(names: list[str]) -> list[tuple[str, ...]]:
    """All of them, or with more than ten hazards those of up to as many at once as will fit."""
    found: list[tuple[str, ...]] = [()]
    for count in range(1, len(names) + 1):
        if len(found) + math.comb(len(names), count) > _MOST_CONDITIONS:
            break
        found += combinations(names, count)
    return found


def _down_given(
    compiled: Compiled,
    cases: Sequence[Case],
    stand_ins: Sequence[Mapping[str, Floats]],
    replicates: int,
) -> Floats:
    """Hazards are independent, so a case changes each group's probabilities separately."""
    leaves = {
        solved.leaf: _classes_given(solved, rule.rows, cases).repeat(replicates, axis=1)
        for solved in compiled.groups
        for rule in solved.space.dynamics.rules
        if isinstance(rule, Hazards)
    }
    leaves |= {leaf: np.hstack([each[leaf] for each in stand_ins]) for leaf in stand_ins[0]}
    probabilities = compiled.probabilities_with(leaves)
    down = (compiled.parts[compiled.root].levels == 0) @ probabilities
    return np.broadcast_to(down, len(cases) * replicates).reshape(-1, replicates).T


def _classes_given(solved: SolvedGroup, rows: Mapping[str, int], cases: Sequence[Case]) -> Floats:
    bits = {name: 1 << position for position, name in enumerate(rows)}
    active = sum(
        solved.space.states[row].astype(np.int64) * bits[name] for name, row in rows.items()
    )
    size = len(solved.values)
    cells, which = np.unique(active * size + solved.classes, return_inverse=True)
    chances = totals(which, solved.steady.probabilities, len(cells))
    columns = []
    for case in cases:
        named = sum(bits.get(name, 0) for name in case)
        fits = cells // size & named == sum(bits.get(name, 0) for name, on in case.items() if on)
        joint = totals(cells[fits] % size, chances[fits], size)
        columns.append(joint / (joint.sum() or 1.0))
    return np.column_stack(columns)
