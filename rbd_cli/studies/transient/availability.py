"""The plant's probabilities at any time: each leaf's at that time, put through the structure."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler import Compiled, own_chain
from rbd_cli.compiler.distribution.levels import distinct_levels
from rbd_cli.errors import InputError
from rbd_cli.markov.evolution import Curve, evolution
from rbd_cli.model.components import Component, OwnChain, Probabilities, Rates
from rbd_cli.model.plant import Plant
from rbd_cli.studies.states import measures

_CELLS_AT_ONCE = 2_000_000


class Uncollapsed(Compiled):
    """A `stop_on_failure` series is one two-state item only in the steady state: its time to repair
    is a mixture. So here it keeps its own chain."""

    def _prepared(self, plant: Plant) -> tuple[Plant, Mapping[str, list[Component]]]:
        for component in plant.components_in(self.root):
            _require_markov(component)
        return plant, {}


def _require_markov(component: Component) -> None:
    behaviour = component.behaviour
    if isinstance(behaviour, Probabilities):
        raise InputError(
            f"'{component.name}' has probabilities but no rates, so it has no course in time. "
            "Give it a failure and a repair rate.",
            component.place,
        )
    if isinstance(behaviour, Rates) and not behaviour.exponential:
        raise InputError(
            f"'{component.name}' has a lifetime that is not exponential, and its mean is exact "
            "only in the long run. Use `rbd simulate --mission`.",
            component.place,
        )


def measures_over_time(compiled: Compiled) -> tuple[Curve, float]:
    """The curve of the expected `measures`, and the greatest rate at which anything changes."""
    compiled.reduce_all()
    by_level = measures(compiled.parts[compiled.root].levels, compiled.rated[compiled.root])
    alike = cache(_component_curve)
    curves = {c.name: alike(c.behaviour, c.capacity > 0) for c in compiled.components}
    for solved in compiled.groups:
        chain = solved.space.chain
        curves[solved.leaf] = evolution(chain, solved.classes, len(solved.values)), chain.fastest()
    cells = sum(len(compiled.parts[leaf].levels) for leaf in curves) + len(by_level)
    at_once = max(16, _CELLS_AT_ONCE // cells)

    def curve(times: Floats) -> Floats:
        columns = []
        for first in range(0, len(times), at_once):
            progress.report("Availability over time", first, len(times))
            some = times[first : first + at_once]
            at_times = {each: each(some) for each in {each for each, _ in curves.values()}}
            leaves = {leaf: at_times[each] for leaf, (each, _) in curves.items()}
            expected = by_level.T @ compiled.probabilities_with(leaves)
            columns.append(np.broadcast_to(expected, (len(expected), len(some))))
        return np.hstack(columns)

    return curve, sum(fastest for _, fastest in curves.values())


def _component_curve(behaviour: Rates | OwnChain, gives_output: bool) -> tuple[Curve, float]:
    if isinstance(behaviour, OwnChain):
        chain = own_chain(behaviour)
        levels, classes = distinct_levels(np.array(behaviour.capacities, float))
        return evolution(chain, classes, len(levels)), chain.fastest()
    failure, repair = behaviour[:2]
    if not gives_output:
        return lambda times: np.ones((1, len(times))), 0.0
    total = failure + repair
    down, up = (failure / total, repair / total) if failure else (0.0, 1.0)

    def curve(times: Floats) -> Floats:
        return np.array([-down * np.expm1(-total * times), up + down * np.exp(-total * times)])

    return curve, total
