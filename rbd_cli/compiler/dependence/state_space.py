"""A group's Markov chain, built with array operations a batch of states at a time.

A state is known by its key, the number whose digits are its variables.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.blocks.structure_function import StructureFunction
from rbd_cli.compiler.dependence.dynamics import Dynamics
from rbd_cli.compiler.dependence.rules.rule import Event, Moves
from rbd_cli.compiler.dependence.size import Ends, about, surely_exceeds, too_large
from rbd_cli.compiler.dependence.union_find import connected
from rbd_cli.errors import InputError, LimitError
from rbd_cli.markov.chain import Chain, plainly_irreducible, reachable, totals

_BATCH_CELLS = 1 << 20
_FIRST_LOOK = 20_000
_TRANSITIONS_PER_STATE = 40
_SHARE_OF_BUILDING = 0.3

Transitions = tuple[Ints, Ints, Floats]


class NotMarkovError(InputError):
    """A group with a time that is not exponential has no Markov chain."""


class StateSpace(NamedTuple):
    """The chain, with each state's variables in a column of `states`."""

    dynamics: Dynamics
    states: Ints
    chain: Chain

    def outputs(self, diagram: StructureFunction) -> dict[str, Floats]:
        outputs = diagram.outputs(partial(self.dynamics.output, states=self.states))
        return {name: np.broadcast_to(each, self.chain.size) for name, each in outputs.items()}


class _Keys:
    """The largest variable is the leading digit, which keeps the chain's band narrow."""

    def __init__(self, dynamics: Dynamics) -> None:
        self.sizes = [variable.size for variable in dynamics.variables]
        self.digit_type = dynamics.dtype
        # Python's own integers take over where keys would overflow.
        self.dtype = np.int64 if dynamics.combinations() < 2**62 else object
        self.strides = np.ones(len(self.sizes), self.dtype)
        stride = 1
        for row in sorted(range(len(self.sizes)), key=self.sizes.__getitem__):
            self.strides[row], stride = stride, stride * self.sizes[row]

    def states(self, keys: Ints) -> Ints:
        states = np.empty((len(self.sizes), len(keys)), self.digit_type)
        for row, (stride, size) in enumerate(zip(self.strides, self.sizes, strict=True)):
            leading = keys // stride
            states[row] = leading - leading // size * size
        return states


def state_space(dynamics: Dynamics, max_states: int, ends: Ends | None = None) -> StateSpace:
    """The states that the start leads to. The chain stops for good where `ends` is true."""
    _require_exponential(dynamics)
    with progress.stage(_SHARE_OF_BUILDING):
        states, chain = _built(dynamics, max_states, ends)
    return StateSpace(dynamics, states, _with_hints(chain, dynamics, states))


def _built(dynamics: Dynamics, max_states: int, ends: Ends | None) -> tuple[Ints, Chain]:
    keys, likely = _Keys(dynamics), dynamics.likely_states()
    if not ends and likely > max_states:
        refusal = too_large(dynamics, about(likely), max_states)
        if not dynamics.restricted():
            raise refusal
        # The estimate may be far out, so look before refusing.
        try:
            return _explored(dynamics, keys, min(max_states, _FIRST_LOOK), None)
        except LimitError:
            raise refusal from None
    sparse = any(rule.keeps_count for rule in dynamics.rules)
    if ends or sparse or dynamics.combinations() > min(max_states, 4 * likely):
        return _explored(dynamics, keys, max_states, ends)
    return _enumerated(dynamics, keys, max_states)


def _require_exponential(dynamics: Dynamics) -> None:
    if timed := next((tie for tie in dynamics.group.ties if tie.law), None):
        raise NotMarkovError(
            f"{timed} has a {timed.law} that is not exponential, so its mean alone does not give "
            "an exact result. Use `rbd simulate`."
        )
    for (name, *_), rates in dynamics.layout.units:
        if not rates.exponential and (tie := _tie_on(dynamics, name)):
            raise NotMarkovError(
                f"'{name}' has a lifetime that is not exponential and is tied by {tie}, so its "
                "mean alone does not give an exact result. Use `rbd simulate`.",
                dynamics.layout.plant.items[name].place,
            )


def _tie_on(dynamics: Dynamics, name: str) -> object:
    return next((tie for tie in dynamics.group.ties if name in tie.components), None)


def _enumerated(dynamics: Dynamics, keys: _Keys, max_states: int) -> tuple[Ints, Chain]:
    """Where most combinations occur, take them all; a key is then its state's number."""
    size = dynamics.combinations()
    every = np.arange(size)
    parts: list[Transitions] = []
    states = np.empty((len(keys.sizes), size), keys.digit_type)
    room = _Room(dynamics, max_states)
    for batch in _batches(every, dynamics):
        states[:, batch[0] : batch[-1] + 1] = these = keys.states(batch)
        sources, targets, rates = room.taken(_transitions(dynamics, keys, batch, these))
        parts.append((sources.astype(np.int32), targets.astype(np.int32), rates))
        progress.report(f"Building {size:,} states", int(batch[-1]), size)
    chain = Chain(size, *_joined(parts))
    if plainly_irreducible(chain):
        return states, chain
    reached = reachable(chain)
    return states[:, reached], chain.within(reached)


def _explored(
    dynamics: Dynamics, keys: _Keys, max_states: int, ends: Ends | None
) -> tuple[Ints, Chain]:
    """Breadth first from the start; states are numbered in the order they are found.

    A chain that outgrows a first look, or an estimate that fits, has its size judged before more
    work is spent on it.
    """
    refusal = too_large(dynamics, f"more than {max_states:,}", max_states, ends=bool(ends))
    likely = None if ends else dynamics.likely_states()
    expected = 0 if ends else dynamics.likely_states(every_queue=True)
    look = max(_FIRST_LOOK, 2 * expected if expected <= max_states else 0)
    frontier = known = np.zeros(1, keys.dtype)
    found, parts = [frontier], []
    room = _Room(dynamics, max_states)
    while len(frontier):
        fresh = []
        for batch in _batches(frontier, dynamics):
            states = keys.states(batch)
            going = ~ends(states) if ends else slice(None)
            parts.append(room.taken(_transitions(dynamics, keys, batch[going], states[:, going])))
            reached = np.unique(parts[-1][1])
            places = np.searchsorted(known, reached)
            new = known[np.minimum(places, len(known) - 1)] != reached
            looking = len(known) <= look
            known = np.insert(known, places[new], reached[new])
            fresh.append(reached[new])
            if len(known) > max_states:
                raise refusal
            if looking and len(known) > look and surely_exceeds(dynamics, max_states, ends):
                raise refusal
            progress.report("Building the chain", len(known), likely)
        found.append(frontier := np.concatenate(fresh))
    in_order = np.concatenate(found)
    numbers = np.argsort(in_order).astype(np.int32)
    sources, targets, rates = _joined(parts)
    numbered = (numbers[np.searchsorted(known, end)] for end in (sources, targets))
    return keys.states(in_order), Chain(len(known), next(numbered), next(numbered), rates)


class _Room:
    """Transitions, not states, are what fills memory, so they are bounded too."""

    def __init__(self, dynamics: Dynamics, max_states: int) -> None:
        self.dynamics, self.max_states = dynamics, max_states
        self.left = _TRANSITIONS_PER_STATE * max(max_states, 100_000)

    def taken(self, transitions: Transitions) -> Transitions:
        self.left -= len(transitions[0])
        if self.left < 0:
            raise too_large(self.dynamics, "too many transitions between its", self.max_states)
        return transitions


def _batches(keys: Ints, dynamics: Dynamics) -> Iterator[Ints]:
    width = max(1, len(dynamics.variables))
    at_once = max(16, _BATCH_CELLS // (width * (width if dynamics.reacts else 1)))
    return (keys[first : first + at_once] for first in range(0, len(keys), at_once))


def _transitions(dynamics: Dynamics, keys: _Keys, batch: Ints, states: Ints) -> Transitions:
    """The source key, target key and rate of every transition out of a batch of states."""
    origins, targets, rates = _led_to(dynamics, keys, batch, states, dynamics.events(states))
    return batch[origins], targets, rates


def _led_to(
    dynamics: Dynamics, keys: _Keys, batch: Ints, states: Ints, events: Iterable[Event]
) -> Transitions:
    """The same for some events, with each source as its position in the batch."""
    if dynamics.reacts:
        moves = Moves.joined([dynamics.moves(states, event) for event in events])
        origins, after, rates = dynamics.followed(states, moves)
        targets = keys.strides @ after.astype(keys.dtype)
        real = (rates > 0) & (batch[origins] != targets)
        return origins[real], targets[real], rates[real]
    parts: list[Transitions] = [(np.zeros(0, np.intp), batch[:0], np.zeros(0))]
    for rate, changes in events:
        origins = np.flatnonzero(rate > 0)
        targets = batch[origins]
        for row, values in changes.items():
            steps = (values - states[row])[origins].astype(keys.dtype)
            targets = targets + steps * keys.strides[row]
        parts.append((origins, targets, rate[origins]))
    return _joined(parts)


def event_gains(space: StateSpace, values: Floats) -> Iterator[tuple[Ints, Floats, Floats]]:
    """For a batch of states at a time: their numbers, and for each event a row of its rates and a
    row of the mean change in `values` that it brings."""
    dynamics, keys = space.dynamics, _Keys(space.dynamics)
    every = np.arange(space.chain.size)
    batches = list(_batches(every, dynamics))
    known = np.concatenate([keys.strides @ space.states[:, b].astype(keys.dtype) for b in batches])
    order = np.argsort(known)
    in_order, values_in_order = known[order], values[order]
    whole = len(known) == dynamics.combinations()
    for numbers in batches:
        states = space.states[:, numbers]
        events = list(dynamics.events(states))
        gains = np.zeros((len(events), len(numbers)))
        for row, event in enumerate(events):
            certain = event._replace(rate=(event.rate > 0).astype(float))
            origins, targets, chances = _led_to(dynamics, keys, known[numbers], states, [certain])
            places = targets if whole else np.searchsorted(in_order, targets)
            changes = values_in_order[places] - values[numbers[origins]]
            gains[row] = totals(origins, chances * changes, len(numbers))
        yield numbers, np.array([event.rate for event in events]), gains


def _joined(parts: list[Transitions]) -> Transitions:
    sources, targets, rates = (np.concatenate(field) for field in zip(*parts, strict=True))
    return sources, targets, rates


def _with_hints(chain: Chain, dynamics: Dynamics, states: Ints) -> Chain:
    """Tell the solver the number of failed items in each state, and which variables are slow.

    Sorting moves counted trains between rows, so there it is the sum of the rows that is slow.
    """
    variables = dynamics.variables
    links = [(row,) for row, variable in enumerate(variables) if variable.speed]
    links += [rows for trains in dynamics.trains for rows in zip(*trains.rows, strict=True)]
    together = (sorted({row for i in each for row in links[i]}) for each in connected(links))
    moving = sorted((speed, rows) for rows in together if (speed := variables[rows[0]].speed))
    if not moving:
        return chain
    layers, codes, bits = np.zeros(chain.size, np.int32), np.zeros(chain.size, np.int64), 0
    for _, rows in moving:
        values = states[rows].sum(axis=0, dtype=np.int32)
        layers += values
        width = sum(variables[row].size - 1 for row in rows).bit_length()
        if (bits := bits + width) < 63:
            codes <<= width
            codes |= values
    return chain._replace(layers=layers, codes=codes, stiffness=moving[-1][0] / moving[0][0])
