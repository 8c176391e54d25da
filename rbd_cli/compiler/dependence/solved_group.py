"""A group of tied components, solved, and seen from outside through its ports."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.blocks.gates import made_up
from rbd_cli.compiler.blocks.structure_function import StructureFunction
from rbd_cli.compiler.dependence.dynamics import Dynamics
from rbd_cli.compiler.dependence.groups import Group
from rbd_cli.compiler.dependence.rules.alike_trains import Trains
from rbd_cli.compiler.dependence.rules.rule import Unit
from rbd_cli.compiler.dependence.state_space import StateSpace, state_space
from rbd_cli.compiler.diagrams.layered_mdd import distinct_rows
from rbd_cli.compiler.diagrams.ports import Port
from rbd_cli.compiler.distribution.levels import distinct_levels, tidy
from rbd_cli.compiler.distribution.reduced_chain import ReducedChain, lumped, simplest
from rbd_cli.markov.steady import Steady, steady_state
from rbd_cli.model.plant import Plant


class SolvedChain(NamedTuple):
    space: StateSpace
    steady: Steady


def solved_chain(
    plant: Plant,
    group: Group,
    units: Sequence[Unit],
    max_states: int,
    like: Steady | None = None,
    trains: Sequence[Trains] = (),
) -> SolvedChain:
    """`like` is the solution for other rates, from which to start if the states are the same."""
    space = state_space(Dynamics(plant, group, units, trains), max_states)
    fits = like and len(like.probabilities) == space.chain.size
    return SolvedChain(
        space, steady_state(space.chain, like.probabilities if like and fits else None)
    )


Chains = dict[object, SolvedChain]


def solved_once(
    plant: Plant,
    group: Group,
    units: Sequence[Unit],
    trains: Sequence[Trains],
    max_states: int,
    chains: Chains,
) -> SolvedChain:
    if (key := (group.components, *units, *trains)) not in chains:
        chains[key] = solved_chain(plant, group, units, max_states, trains=trains)
    return chains[key]


class SolvedGroup(NamedTuple):
    """States in which all ports give the same form a class: `values[class, port]`."""

    space: StateSpace
    steady: Steady
    ports: StructureFunction
    classes: Ints
    values: Floats

    @property
    def group(self) -> Group:
        return self.space.dynamics.group

    @property
    def ordered(self) -> bool:
        """Whether the classes are the levels of one output."""
        return len(self.ports.names) == 1

    @property
    def leaf(self) -> str:
        return self.ports.names[0] if self.ordered else made_up(self.ports.names[0], "group")

    def part(self) -> ReducedChain:
        levels = self.values[:, 0] if self.ordered else np.arange(len(self.values), dtype=float)
        part = lumped(self.space.chain, self.steady.probabilities, levels, self.classes)
        return simplest(part) if self.ordered else part

    def several_ports(self) -> dict[str, Port]:
        """Empty if there is just one, which is then a leaf like any other."""
        columns = () if self.ordered else zip(self.ports.names, self.values.T, strict=True)
        return {name: Port(self.leaf, *distinct_levels(values)) for name, values in columns}


def lump_by_outputs(solved: SolvedChain, ports: StructureFunction) -> SolvedGroup:
    by_port = [distinct_levels(each) for each in solved.space.outputs(ports).values()]
    if len(by_port) == 1:
        levels, classes = by_port[0]
        return SolvedGroup(*solved, ports, classes, levels[:, None])
    kept, classes = distinct_rows(np.column_stack([index for _, index in by_port]))
    values = np.column_stack([levels[index[kept]] for levels, index in by_port])
    return SolvedGroup(*solved, ports, classes, values)


def classes_in(base: SolvedGroup, solved: SolvedChain) -> Ints | None:
    """The class in `base` of each state of the same group, solved with other rates or units.

    None if the ports now take values that they did not.
    """
    members = [[unit.members for unit in s.space.dynamics.layout.units] for s in (base, solved)]
    if members[0] == members[1] and np.array_equal(base.space.states, solved.space.states):
        return base.classes
    other = lump_by_outputs(solved, base.ports)
    numbers = {tuple(map(tidy, row)): number for number, row in enumerate(base.values.tolist())}
    same = [numbers.get(tuple(map(tidy, row)), -1) for row in other.values.tolist()]
    return None if -1 in same else np.array(same)[other.classes]
