"""Reverse-mode differentiation of a compiled plant, for many cases at once.

The mean of any measure of the output is linear in each independent leaf's probabilities, so its
gradient is that mean with the leaf held at each level. `importance` does this for the one case of
the long run, where it also keeps the digits of effects that are lost here beside greater ones.
"""

from collections.abc import Mapping, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.combine import binary
from rbd_cli.compiler.diagrams.layered_mdd import Paths
from rbd_cli.compiler.engine import Compiled, needed
from rbd_cli.compiler.modules.decompose import Module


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
        self._stages = _in_stages(compiled)
        for stage in self._stages:
            first = stage[0]
            if layers := compiled.layers.get(first.name):
                paths = self._paths[first.name] = layers.paths(self._of(layers.inputs), negligible)
                self.probabilities[first.name] = paths.probabilities
            else:
                found = binary.probabilities(self._stacked(stage), needed(first)).swapaxes(0, 1)
                self.probabilities.update(zip((each.name for each in stage), found, strict=True))
        self._of([compiled.root])

    def _stacked(self, stage: Sequence[Module]) -> Any:
        """The inputs' probabilities, by place among the inputs, level, module and case."""
        inputs = np.array(self._of([name for module in stage for name in module.inputs]))
        return inputs.reshape(len(stage), -1, 2, self.cases).transpose(1, 2, 0, 3)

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
        for whole in reversed(self._stages):
            if not (stage := [module for module in whole if module.name in found]):
                continue
            if paths := self._paths.get(name := stage[0].name):
                (best, excess), inputs = found[name], self._compiled.layers[name].inputs
                each = zip(inputs, paths.back(excess), strict=True)
                found.update((name, Held(best + last, more)) for name, (last, more) in each)
                continue
            best = np.array([found[module.name].best for module in stage])
            failing = np.array([found[module.name].excess[0] for module in stage])
            shares = binary.deciding(self._stacked(stage), needed(stage[0]))
            lost, decides = np.empty((2, len(shares), *failing.shape))
            for place, share in enumerate(shares):
                lost[place], decides[place], _ = share
            excesses = np.stack([decides * failing, np.zeros(decides.shape)], axis=2)
            names = (
                name for place in zip(*(m.inputs for m in stage), strict=True) for name in place
            )
            bests = (best + lost * failing).reshape(-1, self.cases)
            held = map(Held, bests, excesses.reshape(-1, 2, self.cases))
            found.update(zip(names, held, strict=True))
        return found


def _in_stages(compiled: Compiled) -> list[list[Module]]:
    """The modules, inner ones first. All-or-nothing ones of one shape and height go together, as
    a plant may have thousands."""
    heights: dict[str, int] = {}
    stages: dict[tuple[int, object], list[Module]] = {}
    for module in compiled.modules:
        name, inputs = module.name, module.inputs
        heights[name] = 1 + max((heights.get(each, 0) for each in inputs), default=0)
        shape = name if name in compiled.layers else (len(inputs), needed(module))
        stages.setdefault((heights[name], shape), []).append(module)
    return [stages[key] for key in sorted(stages, key=itemgetter(0))]
