"""Reverse-mode differentiation of a compiled plant, for many cases at once.

The mean of any measure of the output is linear in each independent leaf's probabilities, so its
gradient is that mean with the leaf held at each level. `importance` does this for the one case of
the long run, where it also keeps the digits of effects that are lost here beside greater ones.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.combine import binary
from rbd_cli.compiler.diagrams.layered_mdd import Paths
from rbd_cli.compiler.engine import Compiled, needed


class Held(NamedTuple):
    """The root's mean measure with a leaf or module held at its last level, by case, and the
    `excess` over that with it held at each level, by level and case."""

    best: Floats
    excess: Floats


class Gradients:
    """`leaves` replace the probabilities of some leaves, with a row a level and a column a case.

    `probabilities` has those of every leaf and module. With `negligible`, the nodes of a diagram
    that are less likely in every case are left out, which spares most of a long sum; an excess is
    then right only once it is multiplied by the probability of its level.
    """

    def __init__(
        self,
        compiled: Compiled,
        leaves: Mapping[str, Floats],
        negligible: float = 0.0,
        cases: int = 1,
    ) -> None:
        compiled.reduce_all()
        self._compiled = compiled
        self._paths: dict[str, Paths] = {}
        self.cases = max((each.shape[1] for each in leaves.values()), default=cases)
        self.probabilities = dict(leaves)
        for module in compiled.modules:
            if layers := compiled.layers.get(module.name):
                paths = self._paths[module.name] = layers.paths(self._of(layers.inputs), negligible)
                self.probabilities[module.name] = paths.probabilities
            else:
                found = binary.probabilities(self._of(module.inputs), needed(module))
                self.probabilities[module.name] = found
        self._of([compiled.root])

    def _of(self, names: Sequence[str]) -> list[Floats]:
        for name in names:
            given = self.probabilities.get(name)
            if given is None or given.shape[1] < self.cases:
                given = (
                    self._compiled.parts[name].probabilities[:, None] if given is None else given
                )
                self.probabilities[name] = given.repeat(self.cases, axis=1)
        return [self.probabilities[name] for name in names]

    def held(self, measure: Floats) -> dict[str, Held]:
        """Of every leaf and module. `measure` has a value for each level of the root."""
        values = measure[:, None].repeat(self.cases, axis=1)
        return self._back({self._compiled.root: Held(values[-1], values - values[-1])})

    def below(self, excesses: Mapping[str, Floats]) -> dict[str, Held]:
        """Of all that lies under some modules, none inside another, whose excess is known."""
        return self._back({name: Held(0 * each[0], each) for name, each in excesses.items()})

    def _back(self, found: dict[str, Held]) -> dict[str, Held]:
        compiled = self._compiled
        only_down = np.array([[1.0], [0.0]])
        for module in (each for each in reversed(compiled.modules) if each.name in found):
            best, excess = found[module.name]
            if paths := self._paths.get(module.name):
                inputs = zip(compiled.layers[module.name].inputs, paths.back(excess), strict=True)
                found.update((name, Held(best + last, more)) for name, (last, more) in inputs)
                continue
            shares = binary.deciding(cast("list[Any]", self._of(module.inputs)), needed(module))
            failing = only_down * excess[0]
            for name, (lost, decides, _) in zip(module.inputs, shares, strict=True):
                found[name] = Held(best + lost * excess[0], decides * failing)
        return found
