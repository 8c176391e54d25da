"""The split of a mean loss among the items that are out, by their Shapley values in each state.

Let each item that is out stay out only with probability t, and else be put back. The loss then
rises from 0 at t = 0 to the plant's at t = 1, and the part of its slope that is owed to one item
integrates to that item's mean Shapley value (Owen, 1972). The slope is a polynomial in t, so
Gauss–Legendre quadrature over a few passes back gives it exactly.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler.distribution.reduced_chain import MultiState, ReducedChain
from rbd_cli.compiler.engine import Compiled
from rbd_cli.compiler.gradients import Gradients
from rbd_cli.errors import LimitError

if TYPE_CHECKING:
    from rbd_cli.compiler.dependence.thinned_group import ThinnedGroup
    from rbd_cli.compiler.diagrams.ports import Port
    from rbd_cli.compiler.product_form import ProductForm

_NODES = (8, 16, 32, 64, 128, 256)
_AT_ONCE = 17
_RESIDUAL, _TAIL = 1e-10, 1e-4
_NEGLIGIBLE_NODE, _NEGLIGIBLE_STATES = 1e-18, 1e-12

Arrays = Mapping[str, Floats]


class Thinned(NamedTuple):
    """The `probabilities` of some leaves, by level and by value of t.

    `slopes` takes the `excess` of each leaf, which is the mean loss with it held at each level, to
    the slope that is owed to each item in them, by value of t.
    """

    probabilities: Arrays
    slopes: Callable[[Arrays], Arrays]


class Dependent(Protocol):
    """A leaf that stands for several items. `part` has every level that thinning can lead to."""

    @property
    def part(self) -> ReducedChain: ...

    def thinned(self, leaf: str, kept: Floats) -> Thinned: ...


class Thinning:
    """`compiled` is the plant with the levels that thinning adds. `dependent` answers for its
    stand-ins, and its leaves in `apart` are left to the caller, who has `thinned` the groups among
    them. `loss` is about the mean loss, beside which very unlikely states can be left out."""

    def __init__(
        self,
        compiled: Compiled,
        loss: float,
        dependent: Mapping[str, Dependent] = {},
        apart: Sequence[str] = (),
        thinned: Mapping[str, "ThinnedGroup"] = {},
    ) -> None:
        self.loss, self.dependent, self._nodes = loss, dict(dependent), 0
        wider = {leaf: each.part for leaf, each in dependent.items()}
        wider |= {leaf: _up_to_one(compiled.parts[leaf]) for leaf in compiled.resources}
        ports: dict[str, Port] = {}
        for base in compiled.groups:
            from rbd_cli.compiler.dependence.thinned_group import ThinnedGroup

            group = thinned.get(base.leaf) or ThinnedGroup(base, _NEGLIGIBLE_STATES * loss)
            part = compiled.parts[base.leaf] if group.solved is base else group.solved.part()
            if base.leaf not in thinned:
                self.dependent[base.leaf] = _Chained(part, cache(group.thinned), group.gains)
            wider[base.leaf] = part
            ports |= {} if group.solved is base else group.solved.several_ports()
        wider = {leaf: part for leaf, part in wider.items() if part is not compiled.parts[leaf]}
        self.compiled = compiled.with_levels(wider, ports) if wider else compiled
        others = {*self.dependent, *apart}
        leaves = [*(each.name for each in compiled.components), *compiled.resources]
        self._independent = {n: self.compiled.parts[n] for n in leaves if n not in others}

    def thinned(self, kept: Floats) -> Thinned:
        by_size: dict[int, dict[str, Floats]] = {}
        for name, part in self._independent.items():
            chances = part.probabilities
            by_size.setdefault(len(chances), {})[name] = chances
        each = [_independent(leaves, kept) for leaves in by_size.values()]
        each += [group.thinned(leaf, kept) for leaf, group in self.dependent.items()]
        return Thinned(
            {name: chances for some in each for name, chances in some.probabilities.items()},
            lambda excess: {name: x for some in each for name, x in some.slopes(excess).items()},
        )

    def values(self, measure: Callable[[Floats], Floats]) -> dict[str, float]:
        """Each item's mean Shapley value. `measure` gives the loss at each level of the root, and
        must be linear between the two ends."""
        self._reduce()
        losses = measure(self.compiled.parts[self.compiled.root].levels)
        for count in (each for each in _NODES if each >= self._nodes):
            self._nodes = count
            nodes, weights = np.polynomial.legendre.leggauss(count)
            kept = np.append((nodes + 1) / 2, 1.0)
            pieces = [
                self._slopes(kept[first : first + _AT_ONCE], losses)
                for first in progress.steps("Sharing out the loss", range(0, len(kept), _AT_ONCE))
            ]
            names, loss = list(pieces[0][0]), pieces[-1][1]
            slopes = np.hstack([np.array([*found.values()]) for found, _ in pieces])[:, :-1]
            values = slopes @ weights / 2
            # The last Legendre coefficients show whether the nodes have followed each slope.
            last = np.polynomial.legendre.legvander(nodes, count - 1)[:, -2:] * weights[:, None]
            resolved = np.abs(slopes @ last).sum() * count <= _TAIL * loss
            if abs(values.sum() - loss) <= _RESIDUAL * loss and resolved:
                return dict(zip(names, values.tolist(), strict=True))
        raise LimitError("too many items are out at once to share out the loss exactly.")

    def mean(self, measure: Callable[[Floats], Floats]) -> float:
        """The whole loss, which is far quicker to find than its parts."""
        self._reduce()
        return self._slopes(np.ones(1), measure(self.compiled.parts[self.compiled.root].levels))[1]

    def _reduce(self) -> None:
        self.compiled.reduce_for_means()

    def _slopes(self, kept: Floats, losses: Floats) -> tuple[Arrays, float]:
        """And the loss at the last value of t."""
        probabilities, slopes = self.thinned(kept)
        gradients = Gradients(self.compiled, probabilities, _NEGLIGIBLE_NODE * self.loss)
        held = gradients.held(losses)
        loss = losses @ gradients.probabilities[self.compiled.root][:, -1]
        return slopes({leaf: held[leaf].excess for leaf in probabilities}), float(loss)


def _up_to_one(resource: ReducedChain) -> ReducedChain:
    """A resource that is put back gives all, which its states may never do."""
    if resource.levels[-1] == 1:
        return resource
    return MultiState(np.append(resource.levels, 1.0), np.append(resource.probabilities, 0.0), None)


def thinned_levels(chances: Floats, kept: Floats | float) -> Floats:
    """By item, level and case. The last level is that of an item that is not out."""
    thinned = chances * kept
    thinned[:, -1] = chances[:, -1] + chances[:, :-1].sum(axis=1) * (1 - kept)
    return thinned


def _independent(leaves: Arrays, kept: Floats) -> Thinned:
    """Leaves with equally many levels, each of which is one item."""
    chances = np.array([*leaves.values()])
    thinned = thinned_levels(chances[:, :, None], kept)

    def slopes(excess: Arrays) -> Arrays:
        found = np.einsum("il,ilt->it", chances, np.array([excess[name] for name in leaves]))
        return dict(zip(leaves, found, strict=True))

    return Thinned(dict(zip(leaves, thinned, strict=True)), slopes)


class _Chained(NamedTuple):
    part: ReducedChain
    states: Callable[[float], tuple[Floats, Floats]]
    gains: Callable[[Floats, Floats], Mapping[str, float]]

    def thinned(self, leaf: str, kept: Floats) -> Thinned:
        classes, states = zip(*map(self.states, kept.tolist()), strict=True)

        def slopes(excess: Arrays) -> Arrays:
            # An item's gain counts only where it has stayed out, which it does with the chance t.
            gains = list(map(self.gains, states, excess[leaf].T[:, :, None]))
            return {name: np.array([each[name] for each in gains]) / kept for name in gains[0]}

        return Thinned({leaf: np.column_stack(classes)}, slopes)


class UnderProductForm:
    """An item that is put back still counts among those that the crew is working on."""

    def __init__(self, form: "ProductForm", loss: float) -> None:
        self._others = Thinning(form.compiled, loss, apart=form.crew.repairs)
        self._form = form.over(self._others.compiled, _NEGLIGIBLE_STATES * loss)
        self.part = self._form.part(frequencies=False)

    def thinned(self, leaf: str, kept: Floats) -> Thinned:
        others = self._others.thinned(kept)
        forms = [
            self._form.thinned(t, {name: x[:, case] for name, x in others.probabilities.items()})
            for case, t in enumerate(kept.tolist())
        ]
        chances = np.column_stack([form.part(frequencies=False).probabilities for form in forms])

        def slopes(excess: Arrays) -> Arrays:
            own, held = zip(
                *(form.slopes(each) for form, each in zip(forms, excess[leaf].T, strict=True)),
                strict=True,
            )
            rest = {name: np.column_stack([x[name] for x in held]) for name in others.probabilities}
            found = {name: np.array([each[name] for each in own]) for name in own[0]}
            return {**found, **others.slopes(rest)}

        return Thinned({leaf: chances}, slopes)
