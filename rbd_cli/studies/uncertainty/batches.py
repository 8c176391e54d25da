"""The figures of many samples at once, through the plant's compiled structure."""

import math
from collections.abc import Mapping, Sequence
from copy import copy
from functools import lru_cache
from typing import cast

import numpy as np

from rbd_cli import limits
from rbd_cli.arrays import Floats
from rbd_cli.compiler import Compiled, root_of, series_or_parallel
from rbd_cli.compiler.distribution.reduced_chain import ReducedChain, TwoState
from rbd_cli.compiler.gradients import Gradients
from rbd_cli.model.load import Load
from rbd_cli.model.units import HOURS_PER_YEAR, yearly_amount
from rbd_cli.studies.states import DOWN, Shares, measures, shares
from rbd_cli.studies.uncertainty.inputs import Inputs
from rbd_cli.studies.uncertainty.leaves import Factors, Leaves, ManyStates, as_many_states
from rbd_cli.studies.uncertainty.solving import OF_A_LOAD, Values

FIGURES = frozenset(
    {*Shares._fields, "outages_per_year", "downtime_hours_per_year", "lost_output_per_year"}
    | {"mean_up_hours", "mean_down_hours", "lolp", "lole_hours", "eens"}
)
"""Those that batches can give."""

_CELLS_AT_ONCE = 2_000_000
_MOST_AT_ONCE = 8192
# A cell of a layered diagram takes as long as about so many multiplications.
_ONE_CELL = 10


class Batches:
    """Series and parallels of all-or-nothing parts carry their frequencies up with them. Above
    those, the frequency of outages follows from a pass back, as the sum over the leaves' jumps of
    the rise that each brings in the probability of being down.

    `work` is roughly the multiplications for a sample, and `at_once` the samples that fit memory.
    """

    def __init__(
        self, inputs: Inputs, names: Sequence[str], at: float | None, max_states: int | None
    ) -> None:
        self.names, base = names, inputs.generic()
        plant, compiler = inputs.plant_with(base), Compiled
        if at is not None:
            from rbd_cli.compiler.from_new import at_time

            compiler = at_time(at)
        compiled = compiler(plant, root_of(plant), max_states=max_states or limits.STATES)
        compiled.reduce_all()
        self._compiled, self._leaves = compiled, Leaves(compiled, inputs, base, at)
        self._sort_modules()
        levels, rated = compiled.parts[compiled.root].levels, compiled.rated_output()
        self._measures = measures(levels, rated)
        self._yearly = rated * yearly_amount(plant.capacity_unit)[0]
        loaded = plant.load and not set(names).isdisjoint(OF_A_LOAD)
        self._risks = _risks(plant.load, levels) if plant.load and loaded else {}
        cells = sum(self._cells(m.name, len(m.inputs), m.gate.k) for m in self._upper.modules)
        self.work = self._leaves.work + _ONE_CELL * cells
        rows = max(cells + len(inputs.draws) // 4, self._leaves.widest, 1)
        self.at_once = min(_MOST_AT_ONCE, 1 << max(0, (_CELLS_AT_ONCE // rows).bit_length() - 1))

    def _sort_modules(self) -> None:
        """Into `_lower`, which only need a pass forward, and the `_upper` part of the plant."""
        compiled = self._compiled
        chains = {solved.leaf for solved in compiled.groups if not solved.ordered}
        plain = {n for n, part in compiled.parts.items() if len(part.levels) == 2} - chains
        self._lower, self._upper = [], copy(compiled)
        self._upper.modules = []
        for module in compiled.modules:
            simple = module.name not in compiled.layers and plain.issuperset(module.inputs)
            if simple and (combine := series_or_parallel(module)):
                self._lower.append((module, combine))
            else:
                plain.discard(module.name)
                self._upper.modules.append(module)
        upper = {module.name: module.inputs for module in self._upper.modules}
        inputs = [name for names in upper.values() for name in names if name not in upper]
        self._upper_leaves = inputs or [compiled.root]

    def _cells(self, name: str, inputs: int, k: int) -> int:
        if layers := self._compiled.layers.get(name):
            return sum(table.size for table in layers.tables)
        return 3 * inputs * max(1, min(k, inputs - k + 1))

    def __call__(self, factors: Factors, seed: int = 0) -> Values:
        reduced: dict[str, TwoState] = {}
        # Alike leaves mostly come together, so only the last is kept.
        evaluated = lru_cache(maxsize=1)(lambda leaf: leaf(factors))

        def part(name: str) -> ReducedChain | ManyStates:
            if leaf := self._leaves.varying.get(name):
                return cast("TwoState | ManyStates", evaluated(leaf))
            return reduced.pop(name, None) or self._compiled.parts[name]

        for module, combine in self._lower:
            reduced[module.name] = combine([_as_two_state(part(name)) for name in module.inputs])
        leaves = {name: as_many_states(part(name), len(factors[0])) for name in self._upper_leaves}
        figures = self._figures(*self._root(leaves))
        return Values(np.array([figures[name] for name in self.names]))

    def _root(self, leaves: Mapping[str, ManyStates]) -> tuple[Floats, Floats]:
        """The probabilities of the root's levels, and its outages an hour."""
        gradients = Gradients(self._upper, {name: x.probabilities for name, x in leaves.items()})
        outages = np.zeros(gradients.cases)
        if "outages_per_year" in self.names:
            held = gradients.held(self._measures[:, DOWN])
            for name, (_, (sources, targets, frequencies)) in leaves.items():
                rises = held[name].excess[targets] - held[name].excess[sources]
                outages += (np.maximum(rises, 0) * frequencies).sum(axis=0)
        return gradients.probabilities[self._compiled.root], outages

    def _figures(self, probabilities: Floats, outages: Floats) -> dict[str, Floats]:
        figures = shares((self._measures.T @ probabilities).T)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return {
                **figures._asdict(),
                "outages_per_year": outages * HOURS_PER_YEAR,
                "downtime_hours_per_year": figures.p_down * HOURS_PER_YEAR,
                "mean_up_hours": figures.availability / outages,
                "mean_down_hours": figures.p_down / outages,
                "lost_output_per_year": (1 - self._measures[:, -1]) @ probabilities * self._yearly,
                **{name: weights @ probabilities for name, weights in self._risks.items()},
            }


def _as_two_state(part: ReducedChain | ManyStates) -> TwoState:
    if not isinstance(part, ManyStates):
        return cast("TwoState", part)
    failures = part.jumps.frequencies[part.jumps.sources == 1].sum(axis=0)
    return TwoState._make((1.0, *part.probabilities, failures))


def _risks(load: Load, levels: Floats) -> dict[str, Floats]:
    """Each index of loss of load, were the output always at one level: a row of weights."""
    from rbd_cli.studies.adequacy.demand import demand_of
    from rbd_cli.studies.adequacy.risk import Exposure

    demand = demand_of(load)
    lolp, excess = np.zeros((2, len(levels)))
    for peak, weight in Exposure(demand, load.uncertainty).peaks(load.peak):
        above = demand.share_above(levels / peak)
        lolp += weight * above
        excess += weight * peak * demand.mean_excess(levels / peak, above)
    return {"lolp": lolp, "lole_hours": lolp * demand.hours, "eens": excess * demand.hours}


def agrees(batches: Batches, factors: Sequence[float], figures: Mapping[str, float]) -> bool:
    """Whether the batches give, for one sample, the `figures` of the plant solved as a whole."""
    values = batches([np.array([factor]) for factor in factors]).values[:, 0]
    pairs = zip(values.tolist(), map(figures.__getitem__, batches.names), strict=True)
    return all(math.isclose(*pair, rel_tol=1e-7, abs_tol=1e-70) for pair in pairs)
