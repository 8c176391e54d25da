"""A plant whose large sums are on a grid: rounded down and up, it bounds the true one."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from rbd_cli import limits
from rbd_cli.arrays import Floats
from rbd_cli.compiler.blocks import folded
from rbd_cli.compiler.combine.conditioning import supported_terms
from rbd_cli.compiler.combine.convolution import common_step
from rbd_cli.compiler.combine.grid import Grid, most_sums
from rbd_cli.compiler.diagrams.layered_mdd import LayeredMdd, Tables
from rbd_cli.compiler.distribution.capacity_table import CapacityTable
from rbd_cli.compiler.distribution.levels import round_step
from rbd_cli.compiler.engine import Compiled
from rbd_cli.compiler.long_run import CapacityTables
from rbd_cli.compiler.modules.decompose import Module
from rbd_cli.model.units import SAME_LEVEL

# The fewest and most steps across a sum, and between those, the steps times its terms' levels.
_TABLES = 30_000, 200_000, 2e7
_LAYERS = 1_000, 40_000, 1e7
_LAYERS_WITH_JUMPS = 300, 4_000, 5e5
_FEW_LEVELS = 1_000


class Rounded(Compiled):
    """Use `rounded` for a class with its own `up` and `fineness`."""

    up, fineness, on_grid = False, 1.0, True
    _frequencies = False

    @cached_property
    def steps(self) -> dict[str, float]:
        """The step of each module that has been rounded."""
        return {}

    def grid(
        self, name: str, levels: Sequence[Floats], budget: tuple[int, int, float] = _TABLES
    ) -> Grid | None:
        span, whole = sum(float(each[-1]) for each in levels), self.rated[self.root]
        if math.isinf(span) or (sums := most_sums(levels)) <= _FEW_LEVELS:
            return None
        fewest, most, work = budget
        steps = min(most, max(fewest, work / sum(sorted(map(len, levels))[:-1] or [1])))
        # No block passes on more than the error it is given, so a small sum needs no finer step.
        step = max(span / steps, whole / most if whole < math.inf else 0) / self.fineness
        step = round_step(max(step, span / limits.LEVELS * 2))
        if sums <= span / step or (common_step(levels) or 0) >= step:
            return None
        self.steps[name] = step
        return Grid(levels, step, self.up)

    def _reduce(self, modules: Iterable[Module], *, frequencies: bool) -> None:
        self._frequencies = frequencies
        super()._reduce(modules, frequencies=frequencies)

    def _layers(self, module: Module, levels: Mapping[str, Floats]) -> LayeredMdd:
        gate = module.gate
        if module.inner or gate.kind not in ("parallel", "k_of_n"):
            return super()._layers(module, levels)
        # The first layer has a single node, so that is where the most levels cost least.
        members = tuple(sorted(gate.members, key=lambda name: -len(levels[name])))
        from_zero = [np.union1d(0.0, levels[name]) for name in members]
        timed = self._frequencies and all(self.parts[name].jumps for name in members)
        fewest, most, work = _LAYERS_WITH_JUMPS if timed else _LAYERS
        counts = min(gate.k, len(members) - gate.k + 1)
        if not (grid := self.grid(module.name, from_zero, (fewest, most, work / counts))):
            return super()._layers(module, levels)
        places = {n: p[-len(levels[n]) :] for n, p in zip(members, grid.places(), strict=True)}
        layers = folded(gate._replace(members=members, capacity=math.inf), places)
        outputs = np.minimum(grid.outputs(layers.levels), gate.capacity)
        return Tables(layers.tables).ending_in(members, outputs)


def rounded(
    *, up: bool, fineness: float = 1.0, compiler: type[Compiled] = Compiled
) -> type[Rounded]:
    """In all else it is like the `compiler`."""
    return type("Rounded", (Rounded, compiler), {"up": up, "fineness": fineness})


def exact_means(tables: CapacityTables) -> dict[str, float]:
    """The true mean output of each rounded module and of all above it; NaN once a cap binds."""
    compiled = tables.compiled
    assert isinstance(compiled, Rounded)
    means: dict[str, float] = {}

    def mean(name: str, cap: float = math.inf) -> float:
        levels, probabilities, _ = tables[name]
        if name not in means:
            return float(probabilities @ np.minimum(levels, cap))
        return means[name] if _within(levels[-1], cap) else math.nan

    for module in compiled.modules:
        name, gate, inputs, inner = module
        if name not in compiled.steps and means.keys().isdisjoint(inputs):
            continue
        given, means[name] = {each: tables[each] for each in inputs}, math.nan
        tops = {each: float(table.levels[-1]) for each, table in given.items()}
        if inner:
            if gate.kind == "parallel" and (found := supported_terms(module, compiled.parts)):
                terms = list(zip(found.terms, found.chances(), strict=True))
                top = sum(min(tops.get(t.own or "", math.inf), t.capacity) for t, _ in terms)
                if _within(top, gate.capacity):
                    means[name] = sum(
                        p * (mean(t.own, t.capacity) if t.own else t.capacity) for t, p in terms
                    )
        elif gate.kind == "parallel" and _within(sum(tops.values()), gate.capacity):
            means[name] = math.fsum(map(mean, inputs))
        elif gate.kind == "product":
            means[name] = math.prod(map(mean, inputs))
        elif gate.kind == "series":
            lowest = min(inputs, key=tops.__getitem__)
            others = [_passing(given[n], tops[lowest]) for n in inputs if n != lowest]
            if means.keys().isdisjoint({*inputs} - {lowest}):
                means[name] = mean(lowest, gate.capacity) * math.prod(others)
    return means


def _within(output: float, cap: float) -> bool:
    return output * (1 - SAME_LEVEL) <= cap


def _passing(table: CapacityTable, output: float) -> float:
    """The chance that a member of a series passes this output; NaN if it can pass part of it."""
    whole = len(table.levels) == 1 or _within(output, table.levels[1])
    return float(table.probabilities[1:].sum()) if whole else math.nan
