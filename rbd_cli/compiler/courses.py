"""The course of a leaf in time, from a start at which it is new.

Leaves are independent at every time, so the plant's figures at a time are the structure's, of the
leaves' at that time. A mean over time is a weighted sum of those.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, assert_never

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.dependence.clocked import Clocked
from rbd_cli.compiler.dependence.equivalent_series import rates_of
from rbd_cli.compiler.distribution.levels import distinct_levels
from rbd_cli.compiler.distribution.reduced_chain import (
    Jumps,
    MultiState,
    ReducedChain,
    TwoState,
    lumped,
)
from rbd_cli.compiler.leaves import component_part, own_chain
from rbd_cli.compiler.life_laws import life_at, steep_times
from rbd_cli.errors import InputError
from rbd_cli.markov.chain import Chain, chain_of
from rbd_cli.markov.evolution import Curve, evolution, states_at
from rbd_cli.model.components import Component, Lifetime, OwnChain, Probabilities, Rates, Weibull

_CELLS_AT_ONCE = 2_000_000


def _no_edges(until: float) -> Floats:
    return np.zeros(0)


class Course(NamedTuple):
    """`probabilities` has a row for each of the `levels`, and a column for each time.

    `part` is the leaf at one time. Its frequencies are the intensities of that instant, which do
    not balance: that of a `TwoState` is of its failures alone, so only the falls of a block that
    it is in are right. `fastest` is the greatest rate at which the leaf changes, and `edges` gives
    the times, up to some time, at which its probabilities jump.
    """

    levels: Floats
    probabilities: Curve
    part: Callable[[float], ReducedChain]
    fastest: float = 0.0
    edges: Callable[[float], Floats] = _no_edges


class NoCourseError(InputError):
    """A leaf's course has no exact form, and can only be simulated."""


def component_course(component: Component, series: Sequence[Component] = ()) -> Course:
    """Of a component that neither a rule nor the clock moves. It may stand for a `series` that
    stops on failure."""
    if component.capacity and (failing := [c for c in series if rates_of(c).failure]):
        return _stopping(failing, component.capacity)
    match behaviour := component.behaviour:
        case Rates():
            if not component.capacity or not behaviour.failure:
                return constant_course(component_part(component))
            if behaviour.failure_law and not behaviour.repair:
                return _wearing_out([behaviour.failure_law], component.capacity)
            if not behaviour.exponential:
                raise _no_course(component)
            return _alternating(behaviour.failure, behaviour.repair, component.capacity)
        case OwnChain():
            levels, classes = distinct_levels(np.array(behaviour.capacities, float))
            return chain_course(own_chain(behaviour), levels, classes)
        case Probabilities():
            return constant_course(component_part(component))
    assert_never(behaviour)


def constant_course(part: ReducedChain) -> Course:
    return Course(
        part.levels, lambda times: part.probabilities[:, None].repeat(len(times), 1), lambda _: part
    )


def chain_course(chain: Chain, levels: Floats, classes: Ints) -> Course:
    """`classes` has the level of each state."""

    def part(hours: float) -> ReducedChain:
        return instant_part(lumped(chain, states_at(chain, hours), levels, classes))

    return Course(levels, evolution(chain, classes, len(levels)), part, chain.fastest())


def clocked_course(leaf: Clocked) -> Course:
    """At the very instant of a test or of a window's edge, it is as it is just after."""
    phased, levels, classes = leaf.chain.phased, leaf.levels, leaf.classes
    membership = 1.0 * (np.arange(len(levels))[:, None] == classes)

    def probabilities(times: Floats) -> Floats:
        pieces = np.array_split(times, 1 + len(times) * len(classes) // _CELLS_AT_ONCE)
        return np.hstack([membership @ phased.at(some).T for some in pieces])

    def part(hours: float) -> ReducedChain:
        return instant_part(lumped(phased.chain, phased.at(np.array([hours]))[0], levels, classes))

    return Course(levels, probabilities, part, phased.chain.fastest(), phased.edges)


def instant_part(part: MultiState) -> ReducedChain:
    """The part as a `TwoState` with the intensity of its failures, if it is all or nothing."""
    if len(part.levels) != 2 or part.levels[0]:
        return part
    jumps: Jumps | None = part.jumps
    failures = float(jumps.frequencies[jumps.sources == 1].sum()) if jumps else math.nan
    down, up = part.probabilities.tolist()
    return TwoState(float(part.levels[1]), down, up, failures)


def two_state_course(
    capacity: float,
    chances: Callable[[Floats], tuple[Floats, Floats, Floats]],
    fastest: float,
    edges: Callable[[float], Floats] = _no_edges,
) -> Course:
    """`chances` gives those of being down and of being up, and the intensity of failures."""

    def part(hours: float) -> TwoState:
        down, up, failures = (float(row[0]) for row in chances(np.array([hours])))
        return TwoState(capacity, down, up, failures if failures < math.inf else math.nan)

    levels = np.array([0.0, capacity])
    return Course(levels, lambda times: np.array(chances(times)[:2]), part, fastest, edges)


def _alternating(failure: float, repair: float, capacity: float) -> Course:
    total = failure + repair

    def chances(times: Floats) -> tuple[Floats, Floats, Floats]:
        up = repair / total + failure / total * np.exp(-total * times)
        return failure / total * -np.expm1(-total * times), up, up * failure

    return two_state_course(capacity, chances, total)


def _stopping(members: Sequence[Component], capacity: float) -> Course:
    """It is one two-state item only in the steady state, as its time to repair is a mixture."""
    rates = [*map(rates_of, members)]
    if all(each.exponential for each in rates):
        failures: dict[float, float] = {}
        for each in rates:
            failures[each.repair] = failures.get(each.repair, 0.0) + each.failure
        moves = [(0, state, rate) for state, rate in enumerate(failures.values(), start=1)]
        moves += [(state, 0, rate) for state, rate in enumerate(failures, start=1)]
        size = 1 + len(failures)
        classes = 1 * (np.arange(size) == 0)
        return chain_course(chain_of(size, moves), np.array([0.0, capacity]), classes)
    if any(each.repair for each in rates):
        ageing = next(member for member in members if not rates_of(member).exponential)
        raise _no_course(ageing)
    return _wearing_out([r.failure_law or Weibull(1 / r.failure, 1.0) for r in rates], capacity)


def _no_course(component: Component) -> NoCourseError:
    return NoCourseError(
        f"'{component.name}' has a lifetime that is not exponential, with repairs going on. Its "
        "mean is exact only in the long run.",
        component.place,
    )


def _wearing_out(laws: Sequence[Lifetime], capacity: float) -> Course:
    """It lasts as long as the shortest of these lives."""
    steep = np.concatenate([steep_times(law) for law in laws])

    @np.errstate(invalid="ignore")
    def chances(times: Floats) -> tuple[Floats, Floats, Floats]:
        down, up, density = life_at(laws[0], times)
        for failed, surviving, own in (life_at(law, times) for law in laws[1:]):
            down, up, density = down + up * failed, up * surviving, density * surviving + up * own
        return down, up, density

    fastest = sum(1 / law.mean for law in laws)
    return two_state_course(capacity, chances, fastest, lambda end: steep[steep <= end])
