"""The one compiler: a plant becomes independent solved leaves, and modules that combine them.

The plant's Markov chain is the product of the leaves' chains, and is never built. Each module is
reduced to levels, probabilities and frequencies, and then stands as one input of the next.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from copy import copy
from functools import cached_property, partial
from typing import TYPE_CHECKING, cast

from rbd_cli import limits
from rbd_cli.arrays import Floats
from rbd_cli.compiler.blocks import KINDS, folded
from rbd_cli.compiler.blocks.gates import Gate
from rbd_cli.compiler.blocks.structure_function import StructureFunction, rated_outputs, up_or_down
from rbd_cli.compiler.combine import binary
from rbd_cli.compiler.dependence.equivalent_series import collapsed
from rbd_cli.compiler.dependence.groups import Group, lumped_units, tied_groups
from rbd_cli.compiler.diagrams.layered_mdd import LayeredMdd
from rbd_cli.compiler.distribution.reduced_chain import ReducedChain, TwoState, simplest
from rbd_cli.compiler.leaves import component_part, resource_part
from rbd_cli.compiler.modules.decompose import Module, modules_of
from rbd_cli.compiler.to_gates import structure_of
from rbd_cli.errors import InputError, did_you_mean
from rbd_cli.model.names import normal_name
from rbd_cli.model.plant import Plant

if TYPE_CHECKING:
    from rbd_cli.compiler.combine.grid import Grid
    from rbd_cli.compiler.dependence.rules.alike_trains import Trains
    from rbd_cli.compiler.dependence.rules.rule import Unit
    from rbd_cli.compiler.dependence.solved_group import Chains, SolvedGroup
    from rbd_cli.compiler.diagrams.ports import Port
    from rbd_cli.model.components import Component


def root_of(plant: Plant, block: str | None = None) -> str:
    """The name of what a study is about: `block` as the user typed it, or else the system."""
    if block is None:
        if plant.system is None:
            raise InputError(
                "this file has no `system`, so there is no block diagram to work on. Add one, or "
                + ("use `rbd simulate` on its hub." if plant.hub else "use `rbd schedule` on it.")
            )
        return plant.system
    block = normal_name(block)
    if block == "system" and plant.system and block not in plant.items:
        return plant.system
    if block not in plant.items:
        raise InputError(
            f"there is no block or component '{block}'.{did_you_mean(block, plant.items)}"
        )
    return block


class _NotLinearError(Exception):
    """A module needs more of a long sum than its ends and its mean."""


class Compiled:
    """One block of a plant, with its leaves solved. Modules are reduced when first asked for.

    `plant` is the plant with its `stop_on_failure` series collapsed. `chains` lets several compiled
    blocks of one plant share solved groups. `stand_ins` replace the parts of some components.
    """

    timed = True
    """False if the frequencies that come out mean nothing."""

    on_grid = False
    """True if sums of many levels are rounded."""

    apart: Collection[str] = ()
    """Components that are not counted together with alike ones."""

    _as_means: frozenset[str] | None = None

    takes_calendar = False
    """False if it is the steady state, which a plant with tests or windows does not have."""

    def __init__(
        self,
        plant: Plant,
        root: str,
        *,
        max_states: int = limits.STATES,
        chains: Chains | None = None,
        stand_ins: Mapping[str, ReducedChain] = {},
    ) -> None:
        if plant.has_calendar and not self.takes_calendar:
            from rbd_cli.compiler.dependence.windows import refuse_calendar

            refuse_calendar(plant, root)
        self.source, self.root, self.max_states = (plant, root), root, max_states
        self.chains, self.stand_ins = {} if chains is None else chains, stand_ins
        self.plant, self.insides = self._prepared(plant)
        self.items = self.plant.below([root])
        structure = structure_of(self.plant, self.items, self._groups())
        self.components = structure.components
        self.parts: dict[str, ReducedChain] = {c.name: component_part(c) for c in self.components}
        self.parts |= {name: part for name, part in stand_ins.items() if name in self.parts}
        self.resources = structure.resources
        for leaf, name in self.resources.items():
            self.parts[leaf] = resource_part(plant.resources[name])
        self.groups: list[SolvedGroup] = []
        self._ports: dict[str, Port] = {}
        for group, ports in structure.ports:
            self.groups.append(solved := self._solved(group, ports))
            self.parts[solved.leaf] = solved.part()
            self._ports |= solved.several_ports()
        gates = {
            n: Gate("port", (port.leaf,), k=k) for k, (n, port) in enumerate(self._ports.items())
        }
        self.modules = modules_of(gates | structure.gates, self._unrated_leaves)
        self.layers: dict[str, LayeredMdd] = {}

    def _prepared(self, plant: Plant) -> tuple[Plant, Mapping[str, list[Component]]]:
        return collapsed(plant, [self.root])

    def _groups(self) -> Sequence[Group]:
        return tied_groups(self.plant)

    def _solved(self, group: Group, ports: StructureFunction) -> SolvedGroup:
        from rbd_cli.compiler.dependence.solved_group import lump_by_outputs, solved_once

        trains = self._trains(group, units := self._units(group))
        chain = solved_once(self.plant, group, units, trains, self.max_states, self.chains)
        return lump_by_outputs(chain, ports)

    def _units(self, group: Group) -> Sequence[Unit]:
        return lumped_units(self.plant, group, {self.root, *self.apart})

    def _trains(self, group: Group, units: Sequence[Unit]) -> Sequence[Trains]:
        from rbd_cli.compiler.dependence.trains import alike_trains

        return alike_trains(self.plant, group, units, {self.root, *self.apart})

    def _unrated_leaves(self) -> set[str]:
        return {name for name, part in self.parts.items() if _top(part) == math.inf}

    @cached_property
    def rated(self) -> dict[str, float]:
        """The rated output of the root and of everything below it."""
        return rated_outputs(self.items)

    def rated_output(self) -> float:
        """The root's. An all-or-nothing part of independent components has it at hand."""
        part = self.parts.get(self.root)
        if isinstance(part, TwoState) and not self.groups and not self.resources:
            return part.capacity
        return self.rated[self.root]

    def caveats(self) -> tuple[str, ...]:
        """What a reader of the full, derated and down probabilities must know."""
        if not self.resources:
            return ()
        from rbd_cli.compiler.resources.states import lost_ends

        return tuple(lost_ends(self.plant.resources[name] for name in self.resources.values()))

    def replacing(self, stand_ins: Mapping[str, ReducedChain]) -> Compiled:
        """The same with other stand-ins of the same levels. Only what is above them is redone."""
        other, stale = copy(self), set(stand_ins)
        other.stand_ins = {**self.stand_ins, **stand_ins}
        other.parts = self.parts | {name: stand_ins[name] for name in stale & self.parts.keys()}
        for module in self.modules:
            if not stale.isdisjoint(module.inputs):
                stale.add(module.name)
                other.parts.pop(module.name, None)
        return other

    def with_levels(
        self, leaves: Mapping[str, ReducedChain], ports: Mapping[str, Port]
    ) -> Compiled:
        """The same with leaves of other levels, and the ports of the groups among them."""
        other = self.replacing(leaves)
        other.layers = {name: each for name, each in self.layers.items() if name in other.parts}
        other._ports = {**self._ports, **ports}
        return other

    def with_apart(self, components: Collection[str], max_states: int) -> Compiled:
        kind: type[Compiled] = type("Apart", (type(self),), {"apart": components})
        return kind(
            *self.source,
            max_states=max_states,
            chains=self.chains,
            stand_ins=self.stand_ins,
        )

    def up_or_down(self) -> Compiled:
        """The same block, down in the same states, but with as few levels as can be."""
        return type(self)(
            up_or_down(self.plant, self.root),
            self.root,
            max_states=self.max_states,
            chains=self.chains,
            stand_ins=self.stand_ins,
        )

    def grid(self, name: str, levels: Sequence[Floats]) -> Grid | None:
        """The grid for a sum of terms with these levels, if it is to be rounded."""
        return None

    def reduce_all(self) -> None:
        """Give every module its levels and their probabilities."""
        self._reduce(self.modules, frequencies=False)

    def reduce_for_means(self) -> None:
        """The same, where nothing will be asked but full, derated, down and the mean output. A long
        sum then keeps only its ends and its mean, unless something above it needs more."""
        if self._as_means is None:
            self._as_means = frozenset()
        try:
            self.reduce_all()
        except _NotLinearError:
            kept, self._as_means = self._as_means, None
            self.parts = {name: part for name, part in self.parts.items() if name not in kept}
            self.layers = {name: each for name, each in self.layers.items() if name not in kept}
            self.reduce_all()

    def reduce_with_frequencies(self, top: Module) -> None:
        """Reduce a module, and all that it needs, with every jump. Comes before `reduce_all`."""
        wanted = [top]
        for module in wanted:
            wanted += [self._by_name[name] for name in module.inputs if name not in self.parts]
        self._reduce(reversed(wanted), frequencies=True)

    @cached_property
    def _by_name(self) -> dict[str, Module]:
        return {module.name: module for module in self.modules}

    def _reduce(self, modules: Iterable[Module], *, frequencies: bool) -> None:
        for module in modules:
            if module.name not in self.parts and not self.reduce_simply(module):
                layers = self.layers_of(module, {n: self.parts[n].levels for n in module.inputs})
                inputs = [self.parts[name] for name in layers.inputs]
                self.parts[module.name] = simplest(layers.reduced(inputs, frequencies=frequencies))

    def layers_of(self, module: Module, levels: Mapping[str, Floats]) -> LayeredMdd:
        if module.name not in self.layers:
            summed = None if self._as_means is None else self._mean_sum(module, levels)
            self.layers[module.name] = summed or self._layers(module, levels)
        return self.layers[module.name]

    def _mean_sum(self, module: Module, levels: Mapping[str, Floats]) -> LayeredMdd | None:
        from rbd_cli.compiler.combine.means import is_linear, mean_sum

        kept = self._as_means or frozenset()
        summed = None if module.inner else mean_sum(module.gate, levels, kept)
        if summed or not kept.isdisjoint(module.inputs):
            if not summed and (module.inner or not is_linear(module.gate, levels, kept)):
                raise _NotLinearError
            self._as_means = kept | {module.name}
        return summed

    def _layers(self, module: Module, levels: Mapping[str, Floats]) -> LayeredMdd:
        if not module.inner:
            return folded(module.gate, levels)
        from rbd_cli.compiler.combine.shared import shared_layers

        return shared_layers(module.inner, levels, self._ports, self.max_states)

    def reduce_simply(self, module: Module) -> bool:
        """Reduce the module in plain floats if it, and all its inputs, are all or nothing."""
        name, gate, inputs, inner = module
        if inner or not gate.capacity or not (k := needed(module)):
            return False
        members = cast("list[TwoState]", [self.parts.get(each) for each in inputs])
        capacity = gate.capacity
        for member in members:
            if type(member) is not TwoState:
                return False
            if member.capacity < capacity:
                if gate.kind != "series":
                    return False
                capacity = member.capacity
        self.parts[name] = binary.combined(members, k, capacity)
        return True

    def probabilities_with(self, leaves: Mapping[str, Floats]) -> Floats:
        """The probabilities of the root's levels, were some leaves to have other probabilities.

        Each array has a row for each level of its part and a column for each case.
        """
        self.reduce_all()
        changed = dict(leaves)
        for module in self.modules:
            if changed.keys().isdisjoint(module.inputs):
                continue
            layers = self.layers.get(module.name)
            inputs = [
                changed[name] if name in changed else self.parts[name].probabilities[:, None]
                for name in (layers or module).inputs
            ]
            changed[module.name] = (
                layers.probabilities(inputs)
                if layers
                else binary.probabilities(inputs, needed(module))
            )
            for name in module.inputs:
                changed.pop(name, None)
        return changed.get(self.root, self.parts[self.root].probabilities[:, None])


def needed(module: Module) -> int:
    """How many inputs must work for the module to, or 0 if that is not what decides it."""
    return KINDS[module.gate.kind].needed(module.gate)


def series_or_parallel(module: Module) -> Callable[[Sequence[TwoState]], TwoState] | None:
    """For a module that needs all its inputs or any one, what combines arrays of cases of them."""
    k = needed(module)
    return partial(binary.combined, k=k, capacity=1.0) if k in (1, len(module.inputs)) else None


def _top(part: ReducedChain) -> float:
    return part.capacity if isinstance(part, TwoState) else float(part.levels[-1])
