"""Which figures are sampled, how each sample is worked out, and how many there are by default."""

import math
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, Protocol

from rbd_cli.arrays import Floats
from rbd_cli.errors import RbdError
from rbd_cli.model.plant import Plant
from rbd_cli.studies.estimating import BOUNDED
from rbd_cli.studies.uncertainty.batches import FIGURES, Batches, agrees
from rbd_cli.studies.uncertainty.inputs import Inputs
from rbd_cli.studies.uncertainty.leaves import NoBatchError
from rbd_cli.studies.uncertainty.solving import (
    AT_A_TIME,
    HEADLINES,
    OF_A_LOAD,
    ON_REQUEST,
    OneByOne,
    Solved,
    Values,
    solved,
)

# The default samples are as many as this much work allows, which takes a few seconds.
_WORK = 2e9
_FEWEST, _MOST = 64, 65_536
_MOST_ONE_BY_ONE = 1024
_ONE_SOLVE = 1_500_000
# Levels times components, past which a sum is quicker by convolution, one sample at a time.
_MOST_CELLS = 300_000


class Evaluator(Protocol):
    @property
    def at_once(self) -> int: ...
    def __call__(self, factors: Sequence[Floats], seed: int) -> Values: ...


class Plan(NamedTuple):
    """`make` gives an `evaluator` like this one. `samples` is the default."""

    evaluator: Evaluator
    make: Callable[[], Evaluator]
    samples: int


def point_values(
    plant: Plant, asked: Collection[str], at: float | None, options: dict[str, Any]
) -> tuple[Solved, list[str]]:
    """The figures that this plant has, at the means of its inputs, and warnings of any left out."""
    names = [*HEADLINES, *(["lole_hours", "eens"] if plant.load else [])]
    names += [name for name in ON_REQUEST if name in asked]
    absent = [*(AT_A_TIME if at is None else ()), *(() if plant.load and at is None else OF_A_LOAD)]
    names, warnings = [name for name in names if name not in absent], []
    try:
        point = solved(plant, names, at, **options)
    except RbdError as refusal:
        others = [name for name in names if name not in OF_A_LOAD]
        if others == names or not set(asked).isdisjoint(OF_A_LOAD):
            raise
        point = solved(plant, others, at, **options)
        warnings.append(f"LOLE and EENS are left out, as `rbd adequacy` refuses: {refusal}")
    figures = {
        name: value
        for name, value in point.figures.items()
        if math.isfinite(value) or (name in asked and not math.isnan(value))
    }
    return point._replace(figures=figures), warnings


def plan_for(
    inputs: Inputs, point: Solved, at: float | None, options: dict[str, Any], seed: int
) -> Plan:
    """Batches serve only if they give one sample just as solving its whole plant does."""
    names, trial = list(point.figures), inputs.generic(turn=2)
    whole = (
        point
        if point.margins
        else solved(inputs.plant_with(trial), names, at, **options, seed=seed)
    )
    if not whole.margins and _may_batch(inputs.plant, whole):
        make = partial(Batches, inputs, names, at, options.get("max_states"))
        with suppress(NoBatchError, RbdError):
            if agrees(batches := make(), trial, whole.figures):
                return Plan(
                    batches, make, _affordable(batches.work + 30 * len(inputs.draws), _MOST)
                )
    work = _work(inputs.plant, whole)
    if whole.solution.accuracy == "estimate" and whole.solution.accuracy_note != BOUNDED:
        largest = max([group.states or 0 for group in whole.solution.groups], default=0)
        work, options = math.inf, {**options, "estimate_above": 2 * largest + 1000}
    again = partial(OneByOne, inputs, names, at, options)
    return Plan(again(), again, _affordable(work, _MOST_ONE_BY_ONE))


def _may_batch(plant: Plant, whole: Solved) -> bool:
    chains = all(group.states for group in whole.solution.groups)
    cells = len(whole.solution.levels) * len(plant.items)
    return (
        chains
        and FIGURES.issuperset(whole.figures)
        and not plant.has_calendar
        and cells <= _MOST_CELLS
    )


def _work(plant: Plant, whole: Solved) -> float:
    """Roughly, the multiplications that take as long as solving the plant."""
    groups = whole.solution.groups
    size = 10_000 * len(plant.items) + 3000 * sum(group.states or 1000 for group in groups)
    return (_ONE_SOLVE + size + 1000 * len(whole.solution.levels)) * (
        4 if plant.has_calendar else 1
    )


def _affordable(work: float, most: int) -> int:
    return max(_FEWEST, min(most, 1 << int(_WORK / work).bit_length()))
