"""A module that is known only by an estimate of its probability and of its inputs' importances.

Its probability is linear in each input's, so these give its frequency too, and its answer to a
change in any one input.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, NoReturn

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.diagrams.layered_mdd import LayeredMdd, jumps_across
from rbd_cli.compiler.distribution.reduced_chain import MultiState, ReducedChain
from rbd_cli.compiler.engine import Compiled
from rbd_cli.compiler.modules.decompose import Module
from rbd_cli.errors import LimitError


class Estimate(NamedTuple):
    """The `doubts` widen the interval of each input's importance by what was never seen."""

    down: float
    birnbaum: Floats
    doubts: Floats


class _Linearised(LayeredMdd):
    """It takes the place of the module's diagram, and refuses what only that could answer."""

    estimate: Estimate

    def is_wide_and_binary(self) -> bool:
        return True

    def reduced(self, inputs: Sequence[ReducedChain], *, frequencies: bool) -> MultiState:
        down, birnbaum, _ = self.estimate
        timed = frequencies and all(part.jumps for part in inputs)
        jumps = jumps_across(inputs, birnbaum[:, None]) if timed else None
        return MultiState(self.levels, np.array([down, 1 - down]), jumps)

    def pivotal(self, chances: Sequence[Floats]) -> Iterator[tuple[Floats, Floats]]:
        down, birnbaum, doubts = self.estimate
        for (failed, working), critical in zip(chances, birnbaum + doubts, strict=True):
            held = np.clip([down + working * critical, down - failed * critical], 0.0, 1.0)
            yield np.column_stack([held, 1 - held]), np.array([critical])

    def probabilities(self, *_: Any, **__: Any) -> NoReturn:
        raise LimitError(
            "this fault tree is too large for a decision diagram, and its estimate can follow a "
            "change in only one part at a time. Vary parts, or solve each change with --set."
        )

    paths = reaches = probabilities


def with_estimate(compiled: Compiled, module: Module, estimate: Estimate) -> Compiled:
    layers = _Linearised(module.inputs, (), np.array([0.0, module.gate.capacity]))
    layers.estimate = estimate
    part = layers.reduced([compiled.parts[name] for name in module.inputs], frequencies=True)
    other = compiled.replacing({module.name: part})
    other.stand_ins, other.layers = compiled.stand_ins, compiled.layers | {module.name: layers}
    other.parts.pop(module.name, None)
    return other
