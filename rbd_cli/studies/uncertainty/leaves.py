"""The leaves of a compiled plant for many samples at once."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler import Compiled, own_chain
from rbd_cli.compiler.dependence.dynamics import Dynamics
from rbd_cli.compiler.dependence.groups import lumped_units
from rbd_cli.compiler.dependence.solved_group import SolvedGroup
from rbd_cli.compiler.dependence.state_space import state_space
from rbd_cli.compiler.dependence.trains import alike_trains
from rbd_cli.compiler.distribution.levels import distinct_levels
from rbd_cli.compiler.distribution.reduced_chain import Jumps, ReducedChain, TwoState
from rbd_cli.markov import gth
from rbd_cli.markov.chain import Chain, reachable, totals
from rbd_cli.markov.evolution import states_at
from rbd_cli.markov.steady import steady_state
from rbd_cli.model.components import Component, OwnChain, Probabilities, Rates
from rbd_cli.studies.uncertainty.inputs import Inputs, Scalings

Factors = Sequence[Floats]


class ManyStates(NamedTuple):
    """A leaf of several levels. Its probabilities and frequencies have a column a sample."""

    probabilities: Floats
    jumps: Jumps


Leaf = Callable[[Factors], TwoState | ManyStates]
"""The fields of a `TwoState` here are arrays, with an entry for each sample."""

_SMALL_CHAIN = 48
# Eliminating one state of one case takes as long as about so many multiplications in an array.
_ONE_STATE = 10_000


class NoBatchError(Exception):
    """This plant must be solved again as a whole for each sample."""


class Leaves:
    """`varying` has the leaves that differ between samples; alike ones share their function.

    `compiled` is the plant of the sample `base`. `work` is roughly the multiplications for each.
    """

    def __init__(
        self, compiled: Compiled, inputs: Inputs, base: Sequence[float], at: float | None
    ) -> None:
        self._compiled, self._inputs, self._base, self._at = compiled, inputs, base, at
        self.varying: dict[str, Leaf] = {}
        self.work = self.widest = 0
        alike: dict[object, Leaf] = {}
        for component in compiled.components:
            members = compiled.insides.get(component.name)
            if members and any(each.name in inputs.scalings for each in members):
                if at is not None:
                    raise NoBatchError
                rates = [self._rates(each.name) for each in members]
                self.varying[component.name] = partial(_stopping_series, rates)
            elif component.capacity and (own := inputs.scalings.get(component.name)):
                mean = inputs.at_mean(component.name)
                if (key := (mean.behaviour, *own.items())) not in alike:
                    alike[key] = self._component(mean, own)
                self.varying[component.name] = alike[key]
        for solved in compiled.groups:
            if not solved.ordered:
                _require_one_way(solved)
            if names := [name for name in solved.group.components if name in inputs.scalings]:
                build = partial(self._group_chain, solved, names)
                self.varying[solved.leaf] = self._chain(build, names, solved.classes)
        self.work += 20 * len(self.varying)

    def _rates(self, name: str) -> "_Rates":
        rates, own = self._inputs.at_mean(name).behaviour, self._inputs.scalings.get(name, {})
        assert isinstance(rates, Rates)
        if self._at is not None and not rates.exponential:
            raise NoBatchError
        return _Rates(rates.failure, rates.repair, own.get("failure"), own.get("repair"))

    def _component(self, component: Component, own: Scalings) -> Leaf:
        if isinstance(behaviour := component.behaviour, Probabilities):
            return partial(_without_rates, behaviour, own["failure"])
        if isinstance(behaviour, Rates):
            return partial(_two_state, self._rates(component.name), self._at)

        def build(factors: Sequence[float]) -> Chain:
            scaled = self._inputs.component_with(component.name, factors).behaviour
            assert isinstance(scaled, OwnChain)
            return own_chain(scaled)

        classes = distinct_levels(np.array(behaviour.capacities, float))[1]
        return self._chain(build, [component.name], classes)

    def _group_chain(
        self, solved: SolvedGroup, names: Sequence[str], factors: Sequence[float]
    ) -> Chain:
        compiled, group = self._compiled, solved.group
        plant = self._inputs.plant_with(factors, names, compiled.plant)
        units = lumped_units(plant, group, [compiled.root])
        trains = alike_trains(plant, group, units, [compiled.root])
        space = state_space(Dynamics(plant, group, units, trains), compiled.max_states)
        if not np.array_equal(space.states, solved.space.states):
            raise NoBatchError
        return space.chain

    def _chain(
        self, build: Callable[[Sequence[float]], Chain], names: Sequence[str], classes: Ints
    ) -> Leaf:
        numbers = {number for name in names for number in self._inputs.scalings[name].values()}
        leaf = _ChainLeaf(build, self._base, sorted(numbers), classes, self._at)
        size, jumps = leaf.chain.size, len(leaf.chain.rates)
        self.work += (
            size**3 // 3 if leaf.together else _ONE_STATE * min(size + 10, 2000) + 300 * jumps
        )
        self.widest = max(self.widest, size**2 if leaf.together else 0)
        return leaf


def _require_one_way(solved: SolvedGroup) -> None:
    """Outages follow from a gradient only if no jump raises one port and lowers another."""
    jumps = solved.part().jumps
    assert jumps
    before, after = solved.values[jumps.sources], solved.values[jumps.targets]
    if ((after > before).any(axis=1) & (after < before).any(axis=1)).any():
        raise NoBatchError


class _Rates(NamedTuple):
    """A component's mean rates, and the numbers of the factors on them."""

    failure: float
    repair: float
    on_failure: int | None
    on_repair: int | None

    def __call__(self, factors: Factors) -> tuple[Any, Any]:
        failure, repair, on_failure, on_repair = self
        return (
            failure if on_failure is None else failure * factors[on_failure],
            repair if on_repair is None else repair * factors[on_repair],
        )


def _two_state(rates: _Rates, at: float | None, factors: Factors) -> TwoState:
    failure, repair = rates(factors)
    total = failure + repair
    down, up = failure / total, repair / total
    if at is not None:
        down, up = down * -np.expm1(-total * at), up + down * np.exp(-total * at)
    return TwoState(1.0, down, up, up * failure)


def _without_rates(mean: Probabilities, number: int, factors: Factors) -> TwoState:
    up, down = mean.probabilities
    odds: Any = down / up * factors[number]
    return TwoState(1.0, odds / (1 + odds), 1 / (1 + odds), np.nan)


def _stopping_series(members: Sequence[_Rates], factors: Factors) -> TwoState:
    """Only one member is ever down, so their rates add, and so do their odds of being down."""
    zero: Any = np.zeros(len(factors[0]))
    failing = [each for each in members if each.failure]
    if not all(each.repair for each in failing):
        return TwoState(1.0, zero + 1, zero, zero)
    rates = [each(factors) for each in failing]
    odds = sum((failure / repair for failure, repair in rates), zero)
    return TwoState(1.0, odds / (1 + odds), 1 / (1 + odds), sum(f for f, _ in rates) / (1 + odds))


class _ChainLeaf:
    """A Markov chain that is solved again for each sample, but built only once for each factor.

    Every rate is linear in the factors, so a change in one shows its part in each transition.
    """

    def __init__(
        self,
        build: Callable[[Sequence[float]], Chain],
        base: Sequence[float],
        numbers: Sequence[int],
        classes: Ints,
        at: float | None,
    ) -> None:
        self.chain, self._classes, self._at = build(base), classes, at
        self._terms = list(self._linear_terms(build, base, numbers))
        self._fixed = self.chain.rates.copy()
        for number, where, slopes in self._terms:
            self._fixed[where] -= slopes * base[number]
        self._fixed[abs(self._fixed) < 1e-12 * self.chain.rates] = 0.0
        small = self.chain.size <= _SMALL_CHAIN and at is None
        self.together = small and all(
            reachable(self.chain, backward=backward).all() for backward in (False, True)
        )
        self._levels = int(classes.max()) + 1
        sources, targets = classes[self.chain.sources], classes[self.chain.targets]
        self._crossing = np.flatnonzero(sources != targets)
        keys = (sources.astype(np.int64) * self._levels + targets)[self._crossing]
        self._pairs, self._pair_of = np.unique(keys, return_inverse=True)

    def _linear_terms(
        self,
        build: Callable[[Sequence[float]], Chain],
        base: Sequence[float],
        numbers: Sequence[int],
    ) -> Iterator[tuple[int, Ints, Floats]]:
        for number in numbers:
            other = build([*base[:number], 2 * base[number], *base[number + 1 :]])
            if not all(map(np.array_equal, other[1:3], self.chain[1:3])):
                raise NoBatchError
            where = np.flatnonzero(other.rates != self.chain.rates)
            yield number, where, (other.rates - self.chain.rates)[where] / base[number]

    def __call__(self, factors: Factors) -> ManyStates:
        count = len(factors[0])
        step = count if self.together else 1
        parts = [self._solved(factors, slice(i, i + step), step) for i in range(0, count, step)]
        probabilities, frequencies = map(np.hstack, zip(*parts, strict=True))
        return ManyStates(probabilities, Jumps(*np.divmod(self._pairs, self._levels), frequencies))

    def _solved(self, factors: Factors, some: slice, count: int) -> tuple[Floats, Floats]:
        rates = self._fixed[:, None].repeat(count, axis=1)
        for number, where, slopes in self._terms:
            rates[where] += slopes[:, None] * factors[number][some]
        if self.together:
            states = gth.eliminate_many(self.chain, rates)
        elif self._at is None:
            states = steady_state(self.chain._replace(rates=rates[:, 0])).probabilities[:, None]
        else:
            states = states_at(self.chain._replace(rates=rates[:, 0]), self._at)[:, None]
        flows = states[self.chain.sources[self._crossing]] * rates[self._crossing]
        return _sums(self._classes, states, self._levels), _sums(
            self._pair_of, flows, len(self._pairs)
        )


def _sums(bins: Ints, rows: Floats, size: int) -> Floats:
    cases = rows.shape[1]
    cells = bins.astype(np.int64)[:, None] * cases + np.arange(cases)
    return totals(cells.ravel(), rows.ravel(), size * cases).reshape(size, cases)


def as_many_states(part: ReducedChain | ManyStates, count: int) -> ManyStates:
    """Of a two-state part only the failures are kept, as no repair begins an outage."""
    if isinstance(part, ManyStates):
        return part
    if isinstance(part, TwoState):
        down, up, frequency = (np.broadcast_to(each, count) for each in part[1:])
        return ManyStates(
            np.array([down, up]), Jumps(np.array([1]), np.array([0]), frequency[None])
        )
    sources, targets, frequencies = part.jumps or (np.zeros(0, np.intp),) * 2 + (np.zeros(0),)
    probabilities = part.probabilities[:, None].repeat(count, axis=1)
    return ManyStates(probabilities, Jumps(sources, targets, frequencies[:, None]))
