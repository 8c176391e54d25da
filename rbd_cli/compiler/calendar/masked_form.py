"""A product form in each phase of the windows on its items."""

from collections.abc import Hashable, Mapping
from itertools import count
from typing import NamedTuple

import numpy as np

from rbd_cli.compiler.blocks import KINDS
from rbd_cli.compiler.dependence.phases import Edge, Phase
from rbd_cli.compiler.dependence.windows import Masked
from rbd_cli.compiler.distribution.reduced_chain import Jumps
from rbd_cli.compiler.modules.decompose import Module
from rbd_cli.compiler.product_form import NO_JUMPS, START, Counted, ProductForm
from rbd_cli.model.dependence import Crew

_MOST_CELLS_KEPT = 10_000_000
_LEVELS_OF_WINDOW = np.array([0.0, np.inf])


class _Numbered(NamedTuple):
    """Those with one number are equal."""

    number: int
    counted: Counted


class MaskedForm(ProductForm):
    """Only the modules above an open window are worked through again. Each layer's result is
    remembered, so phases that mask alike items in alike blocks cost no more than one of them."""

    def __init__(self, calendar: Masked, crew: Crew, max_states: int) -> None:
        super().__init__(calendar.plant, calendar.root, crew, max_states)
        self._numbers, self._cells = count(1), 0
        self._known: dict[Hashable, _Numbered] = {}
        self._windows = calendar.windows.keys() & self.compiled.parts.keys()
        self._counted |= dict.fromkeys(self._windows, _window(out=False))
        self._moved: list[Module] = []
        levels = {name: each.levels for name, each in self._counted.items()}
        for module in self.compiled.modules:
            if levels.keys().isdisjoint(module.inputs):
                self.compiled.reduce_with_frequencies(module)
                continue
            own = {n: levels[n] if n in levels else self._input(n).levels for n in module.inputs}
            self._layers[module.name] = self.compiled.layers_of(module, own)
            levels[module.name] = self._layers[module.name].levels
            self._moved.append(module)
        inputs = {name for each in self._moved for name in each.inputs} - self._layers.keys()
        self._in_service = {
            together: self._through(
                {
                    name: self._numbered(part._replace(jumps=NO_JUMPS) if together else part)
                    for name, part in zip(inputs, map(self._input, inputs), strict=True)
                },
                {},
                together,
            )
            for together in (False, True)
        }

    def phase(self, edge: Edge) -> Phase:
        before, after = (self._windows & each for each in edge)
        during = self.weighted(self._root(dict.fromkeys(after, _window(out=True)), False))
        windows = {name: _window(out=True) for name in before & after}
        windows |= {name: _switching(name in after) for name in before ^ after}
        levels, staying, jumps = self._root(windows, True)
        assert jumps
        every = np.arange(len(levels))
        onset = Jumps(
            np.append(every, jumps.sources),
            np.append(every, jumps.targets),
            np.append(self._mean(staying), self._mean(jumps.frequencies)),
        )
        return Phase(levels, during.probabilities[:, None], during.jumps, onset)

    def _root(self, windows: Mapping[str, Counted], together: bool) -> Counted:
        base = self._in_service[together]
        changed = {name: self._numbered(each) for name, each in windows.items()}
        return (base | self._through(changed, base, together))[self.compiled.root].counted

    def _through(
        self, changed: dict[str, _Numbered], base: Mapping[str, _Numbered], together: bool
    ) -> dict[str, _Numbered]:
        """The changed leaves, and the modules above them."""
        for module in self._moved:
            if changed.keys().isdisjoint(module.inputs):
                continue
            layers, (number, nodes) = self._layers[module.name], _Numbered(0, START)
            inputs = [(name in changed, changed.get(name) or base[name]) for name in layers.inputs]
            if not module.inner and KINDS[module.gate.kind].symmetric:
                inputs = _changed_last(inputs)
            for (_, own), table, width in zip(inputs, layers.tables, layers.widths(), strict=True):
                key = number, own.number, table.tobytes(), width, together
                if key not in self._known:
                    self._keep(key, self._layer(nodes, own.counted, table, width, together))
                number, nodes = self._known[key]
            changed[module.name] = _Numbered(number, nodes._replace(levels=layers.levels))
        return changed

    def _numbered(self, leaf: Counted) -> _Numbered:
        key = tuple((each.shape, each.tobytes()) for each in (*leaf[:2], *(leaf.jumps or ())))
        if key not in self._known:
            self._keep(key, leaf)
        return self._known[key]

    def _keep(self, key: Hashable, counted: Counted) -> None:
        self._cells += counted.probabilities.size + (counted.jumps or NO_JUMPS).frequencies.size
        if self._cells > _MOST_CELLS_KEPT:
            self._known, self._cells = {}, 0
        self._known[key] = _Numbered(next(self._numbers), counted)


def _changed_last(inputs: list[tuple[bool, _Numbered]]) -> list[tuple[bool, _Numbered]]:
    """Inputs trade places only with those of the same levels, which the layers cannot tell."""
    alike: dict[bytes, list[tuple[bool, _Numbered]]] = {}
    for each in sorted(inputs, key=lambda each: (each[0], each[1].number), reverse=True):
        alike.setdefault(each[1].counted.levels.tobytes(), []).append(each)
    return [alike[own.counted.levels.tobytes()].pop() for _, own in inputs]


def _window(*, out: bool) -> Counted:
    return Counted(_LEVELS_OF_WINDOW, np.array([[out], [not out]], float), NO_JUMPS)


def _switching(opens: bool) -> Counted:
    jump = Jumps(np.array([int(opens)]), np.array([int(not opens)]), np.ones((1, 1)))
    return Counted(_LEVELS_OF_WINDOW, np.zeros((2, 1)), jump)
