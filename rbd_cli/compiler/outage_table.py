"""The capacity outage probability table (COPT): exact if it can be, else rounded, with bounds."""

import dataclasses
import math
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from rbd_cli import limits
from rbd_cli.compiler.blocks.gates import made_up, real_name
from rbd_cli.compiler.blocks.structure_function import rated_outputs
from rbd_cli.compiler.combine.convolution import (
    Lattice,
    common_step,
    count_up,
    lattice_sum,
    sum_of_pair,
)
from rbd_cli.compiler.combine.rounding import (
    NEGLIGIBLE,
    WAYS,
    Way,
    on_grid,
    rounded_sum,
)
from rbd_cli.compiler.distribution.capacity_table import STOPS, CapacityTable
from rbd_cli.compiler.distribution.levels import distinct_levels, round_step
from rbd_cli.compiler.engine import Compiled, root_of
from rbd_cli.compiler.long_run import summands
from rbd_cli.compiler.modules.decompose import Module
from rbd_cli.errors import LimitError
from rbd_cli.markov.chain import totals
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component, Probabilities
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import UNRATED

# Work is the levels of all terms times the steps of the whole sum.
_MOST_WORK = 5_000_000_000
_USUAL_WORK = 200_000_000
_FEWEST_STEPS, _USUAL_STEPS = 30_000, 200_000
_MOST_PAIRS = 1_500_000
_INNER_STEPS = 5_000


class Supply(NamedTuple):
    """`step` is None if `outages` is exact. Otherwise `bounds` has output rounded down, and up."""

    outages: CapacityTable
    step: float | None = None
    bounds: tuple[CapacityTable, CapacityTable] | None = None


def rated_capacity(plant: Plant, name: str) -> float:
    return rated_outputs(plant.below([name]))[name]


def supply_of(plant: Plant, step: float | None, max_states: int, *, bounds: bool = True) -> Supply:
    try:
        tables = summands(plant, max_states=max_states)
    except LimitError:
        if not (sums := _independent_sums(plant, max_states)):
            raise
        step = step or round_step(max(rated_capacity(plant, name) for name in sums) / _INNER_STEPS)
        return _three_ways(
            partial(_rounded_inside, plant, sums, step, most=max_states), step, bounds
        )
    return supply_from(tables, step, bounds=bounds)


def supply_from(tables: Sequence[CapacityTable], step: float | None, *, bounds: bool) -> Supply:
    """The sum of independent outputs."""
    terms = _counted(tables)
    if (step is None or all(on_grid(term, step) for term in terms)) and (exact := _exact(terms)):
        return Supply(exact)
    step = step or _usual_step(terms)
    return _three_ways(partial(_rounded, terms, step), step, bounds)


def _three_ways(rounded: Callable[[Way], CapacityTable], step: float, bounds: bool) -> Supply:
    nearest, *others = map(rounded, WAYS if bounds else WAYS[:1])
    return Supply(nearest, step, (others[0], others[1]) if bounds else None)


def _terms(plant: Plant, max_states: int) -> list[CapacityTable]:
    return _counted(summands(plant, max_states=max_states))


def _counted(tables: Sequence[CapacityTable]) -> list[CapacityTable]:
    """All-or-nothing units of one capacity become one term, which counts how many are up."""
    timed = all(table.flows is not None for table in tables)
    terms, by_capacity = [], dict[float, list[Lattice]]()
    for table in tables:
        levels, probabilities, flows = table
        if len(levels) == 2:
            # With one gap, the frequency of crossing it is that of falling to 0.
            rows = [probabilities, flows[STOPS]] if timed and flows is not None else [probabilities]
            by_capacity.setdefault(levels.item(1), []).append(Lattice(np.array(rows)))
        else:
            terms.append(table._replace(flows=table.crossings if timed else None).reached())
    return terms + [count_up(units, NEGLIGIBLE).table(size) for size, units in by_capacity.items()]


def _exact(terms: list[CapacityTable]) -> CapacityTable | None:
    """On one lattice if there is one; else the units that share one, and then every pair."""
    if len(terms) == 1:
        return terms[0]
    if whole := _on_lattice(terms):
        return whole
    parts = list(terms)
    plain = [term for term in terms if _is_decimal(term)]
    if len(plain) > 1 and (fleet := _on_lattice(plain)):
        parts = [fleet, *(term for term in terms if not _is_decimal(term))]
    parts.sort(key=lambda term: len(term.levels))
    return reduce(sum_of_pair, parts) if _pairs_are_few(parts) else None


def _is_decimal(term: CapacityTable) -> bool:
    return bool(np.allclose(term.levels, term.levels.round(1), rtol=1e-13, atol=0))


def _on_lattice(terms: Sequence[CapacityTable]) -> CapacityTable | None:
    step = common_step([term.levels for term in terms])
    if step is None or (steps := _steps(terms, step)) * _levels(terms) > _MOST_WORK:
        return None
    # A few units of very unlike size would leave a fine lattice almost empty.
    if _log_combinations(terms) < math.log(1 + steps / 100):
        return None
    return lattice_sum(terms, step, NEGLIGIBLE)


def _pairs_are_few(terms: Sequence[CapacityTable]) -> bool:
    levels, pairs = np.zeros(1), 0
    for term in terms:
        pairs += len(levels) * len(term.levels)
        if pairs > _MOST_PAIRS:
            return False
        levels = distinct_levels(np.add.outer(levels, term.levels))[0]
    return True


def _levels(terms: Sequence[CapacityTable]) -> int:
    return sum(len(term.levels) for term in terms)


def _log_combinations(terms: Sequence[CapacityTable]) -> float:
    return sum(math.log(len(term.levels)) for term in terms)


def _steps(terms: Sequence[CapacityTable], step: float) -> float:
    """About how wide the sum is: its whole span, or less if its tails will be dropped."""
    spans = [term.levels.item(-1) - term.levels.item(0) for term in terms]
    if len(terms) < 100:
        return sum(spans) / step
    variance = sum(p @ (levels - p @ levels) ** 2 for levels, p, _ in terms)
    return min(sum(spans), 40 * math.sqrt(variance) + 10 * max(spans)) / step


def _usual_step(terms: Sequence[CapacityTable]) -> float:
    steps = min(_USUAL_STEPS, max(_FEWEST_STEPS, _USUAL_WORK / _levels(terms)))
    return round_step(_steps(terms, 1.0) / min(steps, _MOST_WORK / _levels(terms)))


def _rounded(terms: Sequence[CapacityTable], step: float, way: Way) -> CapacityTable:
    steps = _steps(terms, step)
    most = min(5 * limits.LEVELS, 5 * _MOST_WORK / _levels(terms))
    if steps > most:
        raise LimitError(
            f"a step of {step:g} needs a table of {steps:.3g} rows, which is too many. "
            f"Use --step {round_step(_steps(terms, most)):g} or more."
        )
    return rounded_sum(terms, step, way)


def _independent_sums(plant: Plant, max_states: int) -> list[str]:
    """The rated sums that share nothing with the rest of the plant, innermost first."""
    compiled = Compiled(plant, root_of(plant), max_states=max_states)
    names = dict.fromkeys(_own_sum(plant, module) for module in compiled.modules)
    return [name for name in names if name and 0 < compiled.rated[name] < UNRATED]


def _own_sum(plant: Plant, module: Module) -> str | None:
    """The `parallel` block that a module is, before any resource drives it."""
    block = plant.items.get(name := real_name(module.name))
    if not isinstance(block, Block) or not block.kind == module.gate.kind == "parallel":
        return None
    return name if module.name in (name, made_up(name, "undriven")) else None


def _rounded_inside(
    plant: Plant, sums: list[str], step: float, way: Way, most: int
) -> CapacityTable:
    """A large sum behind a cap or a shared item is rounded first, and so loses its rates."""
    for name in sums:
        block = plant.items[name]
        assert isinstance(block, Block)
        uncapped = {
            **plant.items,
            name: dataclasses.replace(block, capacity=UNRATED, driven_by=None),
        }
        terms = _terms(dataclasses.replace(plant, items=uncapped, system=name), most)
        if _log_combinations(terms) > math.log(_INNER_STEPS):
            plant = _with_table_for(plant, block, _rounded(terms, step, way))
    return _rounded(_terms(plant, most), step, way)


def _with_table_for(plant: Plant, block: Block, table: CapacityTable) -> Plant:
    levels, index = distinct_levels(np.maximum(table.levels, 0.0))
    chances = totals(index, table.probabilities, len(levels))
    behaviour = Probabilities(tuple(levels[::-1].tolist()), tuple(chances[::-1].tolist()))
    stand_in = Component(made_up(block.name, "rounded"), behaviour, float(levels[-1]))
    block = dataclasses.replace(block, members=(stand_in.name,), copies=())
    items = {stand_in.name: stand_in, **plant.items, block.name: block}
    return dataclasses.replace(plant, items=items)
