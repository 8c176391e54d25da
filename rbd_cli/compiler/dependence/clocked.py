"""A leaf that the clock moves: a window, a tested or renewed component, or a group with any.

Between the instants of the calendar its rates are constant, since an open window and a hidden
failure are part of its state. So it is one Markov chain, and a jump for each of those instants.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from rbd_cli import limits
from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.compiler.blocks.gates import real_name
from rbd_cli.compiler.dependence.dynamics import Dynamics
from rbd_cli.compiler.dependence.groups import Group, lumped_units
from rbd_cli.compiler.dependence.phases import Phases
from rbd_cli.compiler.dependence.rules import hidden_failures, stop_on_failure
from rbd_cli.compiler.dependence.rules.hidden_failures import FULL_TEST, Changes, HiddenFailures
from rbd_cli.compiler.dependence.rules.rule import EffectiveRates, Event, Moves, Rule, Tie
from rbd_cli.compiler.dependence.state_space import StateSpace, state_space
from rbd_cli.compiler.dependence.windows import Masked
from rbd_cli.compiler.diagrams.layered_mdd import distinct_rows
from rbd_cli.errors import LimitError
from rbd_cli.markov.chain import Chain
from rbd_cli.markov.phased import Beat, Phased, instant
from rbd_cli.model.calendar import Window
from rbd_cli.model.components import Rates
from rbd_cli.model.units import HOURS_PER_YEAR

_STAGES = _TESTS, _RETURNS, _DEPARTURES = range(3)
"""What is due at one instant happens in this order. A renewal comes with its return."""


class _Action(NamedTuple):
    stage: int
    beat: Beat
    changes: Callable[[Ints], Changes]


class ClockedChain(NamedTuple):
    """`hidden` says which of the chain's transitions are failures that lie hidden."""

    space: StateSpace
    phased: Phased
    hidden: Flags


class Clocked(NamedTuple):
    """`classes` has the level of each state. The levels of a group with several ports are not
    `ordered`, but only numbered. `given` says which states a condition leaves, if there is one.
    A leaf with `phases` has its levels from those, and its chain only keeps their time."""

    chain: ClockedChain
    levels: Floats
    classes: Ints
    ordered: bool = True
    given: Flags | None = None
    phases: Phases | None = None


def clocked_chain(
    calendar: Masked,
    group: Group,
    max_states: int,
    ends: Callable[[Dynamics, Ints], Flags] | None = None,
    *,
    counted: bool = True,
) -> ClockedChain:
    """Where `ends` is true of a state, the chain stops for good. Alike components share a row of
    the states only if they are `counted`."""
    _require_exact(calendar, group)
    dynamics = _dynamics(calendar, group, counted)
    hidden = next((rule for rule in dynamics.rules if isinstance(rule, HiddenFailures)), None)
    actions = list(_actions(calendar, dynamics, hidden))
    stops = partial(ends, dynamics) if ends else lambda states: np.zeros(states.shape[1], bool)
    dynamics.rules.append(_AtAnyTime(actions))
    most = min(max_states, limits.CLOCKED_STATES)
    try:
        states = state_space(dynamics, most, stops).states
    except LimitError:
        raise LimitError(
            f"{group or 'a block'} has more than {most:,} states to follow through the calendar. "
            "Tie fewer components together."
        ) from None
    dynamics.rules.pop()
    going = ~stops(states)
    chain = _chain(dynamics, states, going, dynamics.events(states))

    def jump(due: Flags) -> Floats:
        matrix = None
        for stage in _STAGES:
            if now := [a for a, on in zip(actions, due, strict=False) if on and a.stage == stage]:
                moves = _chain(dynamics, states, going, [_together(now, states)])
                step = np.diag(1.0 * (moves.exit_rates() < 0.5))
                np.add.at(step, (moves.sources, moves.targets), moves.rates)
                matrix = step if matrix is None else matrix @ step
        return np.eye(chain.size) if matrix is None else matrix

    # A test that can find nothing leaves no action, but a process needs a beat.
    phased = Phased(
        chain, [action.beat for action in actions] or [Beat.of(0, HOURS_PER_YEAR)], jump
    )
    counts = hidden.count(states) if hidden else np.zeros(chain.size)
    hides = counts[chain.targets] > counts[chain.sources]
    return ClockedChain(StateSpace(dynamics, states, chain), phased, hides)


def _dynamics(calendar: Masked, group: Group, counted: bool) -> Dynamics:
    """The common causes of tested components are left to the rule of hidden failures."""
    plant, tested = calendar.plant, calendar.plant.proof_tests.keys()
    timed = {calendar.root, *calendar.renewals, *calendar.windows}
    apart = timed if counted else set(group.components)
    units = [
        unit._replace(rates=unit.rates._replace(repair=0.0))
        if unit.rates.repair == math.inf
        else unit
        for unit in lumped_units(plant, group, apart)
    ]
    ties = [
        tie._replace(build=hidden_failures.build)
        if tie.kind == "common cause" and not tested.isdisjoint(tie.components)
        else tie
        for tie in group.ties
    ]
    if not tested.isdisjoint(group.components):
        ties.append(Tie("proof tests", "", (), hidden_failures.build))
    dynamics = Dynamics(plant, group._replace(ties=tuple(ties)), units)
    dynamics.group = group
    return dynamics


def _actions(
    calendar: Masked, dynamics: Dynamics, hidden: HiddenFailures | None
) -> Iterator[_Action]:
    layout, hiding = dynamics.layout, hidden.hidden if hidden else {}
    if hidden:
        for row, test in hidden.tests.items():
            first, every = Beat.of(test.first, test.every)
            for kind in hiding[row]:
                count = test.full_after if kind == FULL_TEST else 1
                beat = Beat(first + (count - 1) * every, count * every)
                yield _Action(_TESTS, beat, partial(hidden.found, row, kind))
    for name in dynamics.group.components:
        row = layout.row(name)
        for window in calendar.renewals.get(name, ()):
            rows = [row, *hiding.get(row, {}).values()]
            yield _Action(_RETURNS, end_of(window), partial(_set, rows, 0))
        if own := calendar.windows.get(name):
            yield _Action(_RETURNS, end_of(own), partial(_set, [row], 0))
            yield _Action(_DEPARTURES, Beat.of(own.start, own.every), partial(_set, [row], 1))


def end_of(window: Window) -> Beat:
    """However it rounds, a window lasts from a millisecond to its whole period."""
    start, every = Beat.of(window.start, window.every)
    return Beat(min(max(instant(window.end), start + 1), start + every), every)


def _set(rows: list[int], value: int, states: Ints) -> Changes:
    return dict.fromkeys(rows, value)


def _together(actions: Sequence[_Action], states: Ints) -> Event:
    after, changes = states.copy(), Changes()
    for action in actions:
        for row, values in action.changes(after).items():
            after[row] = values
            changes[row] = after[row]
    return Event(np.ones(states.shape[1]), changes)


class _AtAnyTime(Rule):
    """The clock's actions as events, by which to find every state that they can lead to."""

    def __init__(self, actions: Sequence[_Action]) -> None:
        self.actions = actions

    def events(self, states: Ints, effective: EffectiveRates) -> Iterable[Event]:
        return (_together([action], states) for action in self.actions)


def _chain(dynamics: Dynamics, states: Ints, going: Flags, events: Iterable[Event]) -> Chain:
    """The transitions that these events make among the states."""
    moves = Moves.joined([dynamics.moves(states, e._replace(rate=e.rate * going)) for e in events])
    origins, after, rates = dynamics.followed(states, moves)
    size, real = states.shape[1], rates > 0
    kept, which = distinct_rows(np.hstack([states, after[:, real]]).T)
    sources, targets = origins[real], kept[which[size:]]
    if (targets >= size).any():
        raise LimitError(f"windows that begin together leave the states of {dynamics.group}.")
    moving = sources != targets
    return Chain(size, sources[moving], targets[moving], rates[real][moving])


def _require_exact(calendar: Masked, group: Group) -> None:
    """Refuse what is not a multi-phase Markov process, or not one that these rules state."""
    plant = calendar.plant
    for tie in (tie for tie in group.ties if tie.kind == stop_on_failure.KIND):
        if not calendar.windows.keys().isdisjoint(tie.components):
            raise LimitError(
                f"a standby with a planned outage inside it is tied by {tie}. Use `rbd simulate`.",
                plant.items[tie.name].place,
            )
    for name in group.components:
        item = plant.items[name]
        behaviour = getattr(item, "behaviour", None)
        ties = [tie for tie in group.ties if name in tie.components]
        if isinstance(behaviour, Rates) and not behaviour.exponential:
            moved = "moved" if name in calendar.moved else "tied to what is moved"
            fault = f"has a time that is not exponential, and is {moved} by tests or windows"
        elif name in plant.proof_tests:
            fault = _untestable(calendar, item.name, ties)
        elif name in calendar.renewals:
            fault = _unrenewable(calendar, ties)
        else:
            continue
        if fault:
            raise LimitError(f"'{real_name(name)}' {fault}. Use `rbd simulate`.", item.place)


def _untestable(calendar: Masked, name: str, ties: Sequence[Tie]) -> str:
    for tie in ties:
        if tie.kind not in ("common cause", "hazard", stop_on_failure.KIND):
            return f"has hidden failures and is tied by {tie}"
    hazards = calendar.plant.hazards
    slowed = any(e.component == name and e.repair is not None for h in hazards for e in h.exposures)
    if slowed and hidden_failures.mended_at_once(calendar.plant, name):
        return "is mended at once, but not under a hazard"
    return ""


def _unrenewable(calendar: Masked, ties: Sequence[Tie]) -> str:
    holding = {crew.name for crew in calendar.plant.crews if crew.call_out or not crew.preempt}
    for tie in ties:
        if tie.kind == "stock" or (tie.kind == "crew" and tie.name in holding):
            return f"is renewed by a planned outage and is tied by {tie}"
    return ""
