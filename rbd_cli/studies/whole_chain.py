"""The plant's whole Markov chain, state by state, for export and for drawing."""

from typing import NamedTuple

import numpy as np

from rbd_cli import limits
from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler import StructureFunction, root_of
from rbd_cli.compiler.dependence.dynamics import Dynamics
from rbd_cli.compiler.dependence.equivalent_series import collapsed
from rbd_cli.compiler.dependence.groups import listed_units, lumped_units
from rbd_cli.compiler.dependence.rules.rule import Unit, Variable
from rbd_cli.compiler.dependence.state_space import state_space
from rbd_cli.compiler.dependence.windows import refuse_calendar
from rbd_cli.compiler.distribution.reduced_chain import Jumps
from rbd_cli.compiler.flat import whole_group
from rbd_cli.errors import InputError
from rbd_cli.model.blocks import Block
from rbd_cli.model.plant import Item, Plant
from rbd_cli.studies.states import DOWN, measures

CLASSES = ("full", "derated", "down")


class WholeChain(NamedTuple):
    """States are ordered by output, highest first; `classes` index `CLASSES`.

    `states` has a row for each variable. The first are the `units`, each holding how many of its
    members are failed. Transitions are sorted by source, and rates are per hour.
    """

    name: str
    variables: list[Variable]
    units: list[Unit]
    states: Ints
    outputs: Floats
    classes: Ints
    initial: int
    sources: Ints
    targets: Ints
    rates: Floats
    exit_rates: Floats
    collapsed_series: bool


def whole_chain(
    plant: Plant,
    *,
    block: str | None = None,
    counted: bool = False,
    max_states: int = limits.STATES,
) -> WholeChain:
    """With `counted`, alike members share a variable. An unrated plant's output is 1 or 0."""
    root = root_of(plant, block)
    for item in plant.below([root]):
        _require_chain(item)
    refuse_calendar(plant, root, "one Markov chain")
    plant, insides = collapsed(plant, [root])
    group, diagram = whole_group(plant, root), StructureFunction(plant, [root])
    units = lumped_units(plant, group, [root]) if counted else listed_units(plant, group)
    space = state_space(Dynamics(plant, group, units), max_states)
    outputs = space.outputs(diagram)[root]
    classes = measures(outputs, diagram.rated[root])[:, : DOWN + 1].argmax(axis=1)
    order = np.lexsort((-outputs, classes))
    numbers = np.argsort(order)
    chain = space.chain
    jumps = Jumps(numbers[chain.sources], numbers[chain.targets], chain.rates).merged(chain.size)
    return WholeChain(
        plant.name,
        space.dynamics.variables,
        units,
        space.states[:, order],
        np.where(np.isinf(outputs), 1.0, outputs)[order],
        classes[order],
        int(numbers[0]),
        *jumps,
        chain.exit_rates()[order],
        not insides.keys().isdisjoint(group.components),
    )


def _require_chain(item: Item) -> None:
    if isinstance(item, Block):
        lack = item.driven_by and "is driven by a resource, which is measured rather than solved"
    else:
        lack = item.behaviour.why_no_chain()
    if lack:
        raise InputError(
            f"'{item.name}' {lack}, so the plant is not one Markov chain. Give it plain rates, or "
            "choose a block without it.",
            item.place,
        )
