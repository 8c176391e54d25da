"""The long-run capacity table of a compiled block, with all its frequencies.

The series and sums at the top of a plant are where levels multiply, so they are combined as tables
if their levels allow. Anything else needs its inputs' jumps in full.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import reduce

from rbd_cli import limits
from rbd_cli.compiler.distribution.capacity_table import (
    CapacityTable,
    capacity_table,
    constant,
    from_zero,
    least,
)
from rbd_cli.compiler.engine import Compiled, root_of
from rbd_cli.compiler.modules.decompose import Module
from rbd_cli.model.plant import Plant

# Up to this many items a decision diagram is as quick as conditioning on shared supports.
_LARGE_PLANT = 40

_Adding = Callable[[Sequence[CapacityTable], float], CapacityTable]


class CapacityTables:
    """The tables of `tops`, by default the root, and of every leaf and module below them."""

    def __init__(self, compiled: Compiled, tops: Sequence[str] = ()) -> None:
        self.compiled = compiled
        self._combined: dict[str, CapacityTable] = {}
        below, reached = set(tops or [compiled.root]), set(tops or [compiled.root])
        tabled: dict[str, Sequence[str]] = {}
        modules = []
        for module in reversed(compiled.modules):
            if module.name in below:
                modules.append(module)
                below.update(module.inputs)
                if module.name in reached and (inputs := self._inputs_as_tables(module)):
                    tabled[module.name] = inputs
                    reached.update(inputs)
        for module in reversed(modules):
            if compiled.reduce_simply(module):
                continue
            own = {name: self[name] for name in tabled.get(module.name, ())}
            if own and (table := self._from_tables(module, own)):
                self._combined[module.name] = table
            else:
                compiled.reduce_with_frequencies(module)

    def __contains__(self, name: str) -> bool:
        return name in self._combined or name in self.compiled.parts

    def __getitem__(self, name: str) -> CapacityTable:
        table = self._combined.get(name) or capacity_table(self.compiled.parts[name])
        return table if self.compiled.timed else table._replace(flows=None)

    def _inputs_as_tables(self, module: Module) -> Sequence[str]:
        """The inputs of which a table would do, if the module can be combined that way."""
        if not module.inner:
            return module.inputs if module.gate.kind in ("series", "parallel") else ()
        small = len(self.compiled.items) < _LARGE_PLANT and not self.compiled.on_grid
        if module.gate.kind != "parallel" or small:
            return ()
        from rbd_cli.compiler.combine.conditioning import terms_of

        return [term.own for term in terms_of(module) or () if term.own]

    def _from_tables(
        self, module: Module, own: Mapping[str, CapacityTable]
    ) -> CapacityTable | None:
        total: CapacityTable | None = None
        if module.inner:
            from rbd_cli.compiler.combine.conditioning import supported_terms

            if found := supported_terms(module, self.compiled.parts):
                total = self._sum(module.name, found.tables(own), found.total)
        elif module.gate.kind == "series":
            total = reduce(least, own.values())
        else:
            from rbd_cli.compiler.combine.convolution import lattice_sum

            total = self._sum(module.name, list(own.values()), lattice_sum)
        if total and module.gate.capacity < total.levels[-1]:
            return least(total, constant(module.gate.capacity))
        return total

    def _sum(self, name: str, terms: list[CapacityTable], add: _Adding) -> CapacityTable | None:
        """On a grid if the plant is rounded, or else on the terms' own lattice if there is one."""
        from rbd_cli.compiler.combine.convolution import common_step

        levels = [term.levels for term in terms]
        if grid := self.compiled.grid(name, levels):
            from rbd_cli.compiler.combine.grid import relabelled

            total = from_zero(add(list(map(relabelled, terms, grid.places())), 1.0))
            return relabelled(total, grid.outputs(total.levels))
        step = common_step(levels)
        return from_zero(add(terms, step)) if step else None


def summands(plant: Plant, *, max_states: int = limits.STATES) -> list[CapacityTable]:
    """The tables of independent terms whose sum is the system's output."""
    compiled = Compiled(plant, root_of(plant), max_states=max_states)
    tables = CapacityTables(compiled, terms := summand_names(compiled))
    return [tables[name] for name in terms]


def summand_names(compiled: Compiled) -> list[str]:
    terms = {compiled.root: None}
    for name, gate, inputs, inner in reversed(compiled.modules):
        adds = gate.kind == "parallel" or (gate.kind == "series" and len(inputs) == 1)
        if name in terms and adds and not inner and gate.capacity == math.inf:
            del terms[name]
            terms.update(dict.fromkeys(inputs))
    return list(terms)
