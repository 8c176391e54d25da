"""What a rule of dependence is, and what it works on.

Rules see many states at once. `states` has a row for each variable and a column for each state.
The first rows hold how many members of each unit are failed, and the next the state of each
component with its own chain. A rule may claim more rows for itself.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.model.components import OwnChain, Rates
from rbd_cli.model.plant import Plant

PerState = Floats | float
Settle = Callable[[Ints, Ints], None]


class Unit(NamedTuple):
    """Alike, interchangeable two-state components, of which a state holds only a count."""

    members: tuple[str, ...]
    rates: Rates


class Variable(NamedTuple):
    """A row of the states, with values from 0 to `size` − 1, that changes about `speed` an hour.

    `speed` is 0 for a constant or for mere bookkeeping. `labels` name values that are not counts,
    and `counts` says what a rule's own count is of.
    """

    name: str
    size: int
    speed: float
    labels: tuple[str, ...] = ()
    counts: str = ""


class StateLayout:
    """The units, the own chains and the variables of one group.

    To a rule, the row of an own chain is like that of a unit of one. `lacking` gives, for each row
    under a stock, the row that counts the parts that it lacks.
    """

    def __init__(
        self, plant: Plant, units: Sequence[Unit], chains: Mapping[str, OwnChain] = {}
    ) -> None:
        self.plant = plant
        self.units = units
        self.variables = [
            Variable(members[0], len(members) + 1, rates.failure + rates.repair)
            for members, rates in units
        ]
        self._seats = {
            name: (row, len(unit.members) - position)
            for row, unit in enumerate(units)
            for position, name in enumerate(unit.members)
        }
        self.chains: dict[int, OwnChain] = {}
        for name, chain in chains.items():
            speed = sum(each.rate for each in chain.transitions) / len(chain.states)
            row = self.claim(Variable(name, len(chain.states), speed, chain.states))
            self.chains[row], self._seats[name] = chain, (row, 1)
        self._outputs = {row: np.array(c.capacities, float) for row, c in self.chains.items()}
        self._repairable = {
            row: np.isin(np.arange(len(chain.states)), [*chain.repairable]).astype(np.int8)
            for row, chain in self.chains.items()
        }
        self.lacking: dict[int, int] = {}

    def claim(self, variable: Variable) -> int:
        self.variables.append(variable)
        return len(self.variables) - 1

    def row(self, component: str) -> int:
        return self._seats[component][0]

    def rows(self, components: Iterable[str]) -> list[int]:
        return list(dict.fromkeys(map(self.row, components)))

    def count(self, row: int) -> int:
        return 1 if row in self.chains else len(self.units[row].members)

    def claim_count(self, row: int, most: int, counts: str, speed: float = 0.0) -> int:
        """A row that counts something of the items in another."""
        name = self.variables[row].name
        if self.count(row) > 1:
            name += f" … {self.units[row].members[-1]}"
        return self.claim(Variable(name, most + 1, speed, counts=counts))

    def normal_rates(self, row: int) -> tuple[float, float]:
        """Of failure and of repair. For an own chain they are factors on its transitions."""
        return (1.0, 1.0) if row in self.chains else self.units[row].rates[:2]

    def one_failure_at_a_time(self, components: Iterable[str]) -> Fraction:
        """The share of these components' combinations in which at most one is failed."""
        rows = self.rows(components)
        return Fraction(len(rows) + 1, math.prod(self.count(row) + 1 for row in rows))

    def works(self, component: str, states: Ints) -> Flags:
        """Within a unit the failed members are taken to be the last; any choice would do."""
        row, from_end = self._seats[component]
        return np.asarray(states[row] < from_end)

    def output(self, component: str, states: Ints) -> Floats:
        if (row := self.row(component)) in self.chains:
            return np.asarray(self._outputs[row][states[row]])
        return np.where(self.works(component, states), self.plant.items[component].capacity, 0.0)

    def working(self, row: int, states: Ints) -> Ints:
        if row in self.chains:
            return np.asarray(self._outputs[row][states[row]] > 0, np.int64)
        return np.asarray(self.count(row) - states[row], np.int64)

    def struck(self, row: int, states: Ints) -> Ints | int:
        """The row once all that it holds has failed."""
        if row not in self.chains:
            return self.count(row)
        outputs = self._outputs[row]
        return np.where(outputs[states[row]] > outputs.min(), self.chains[row].worst, states[row])

    def failures(self, row: int, before: Ints, after: Ints) -> Ints:
        """How many failures the row has had between these states."""
        if row in self.chains:
            outputs = self._outputs[row]
            return np.asarray(outputs[after[row]] < outputs[before[row]], after.dtype)
        return np.asarray(np.maximum(after[row] - before[row], 0))

    def jobs(self, row: int, states: Ints) -> Ints:
        """How many of the row's items can be repaired, and have their parts."""
        lacking = self.lacking.get(row)
        if row in self.chains:
            needs = self._repairable[row][states[row]]
            return np.asarray(needs if lacking is None else needs * (states[lacking] == 0))
        return np.asarray(states[row] if lacking is None else states[row] - states[lacking])

    def job_ended(self, row: int, before: Ints, after: Ints) -> Flags:
        """By a repair; or, for an own chain, by a move after which it cannot be repaired."""
        repaired = self.failures(row, after, before) > 0
        if row in self.chains:
            return np.asarray(repaired | (self.jobs(row, before) > self.jobs(row, after)))
        return repaired


@dataclass(slots=True)
class EffectiveRates:
    """How fast each unit or own chain fails and is repaired in each state. Rules change these.

    A unit's members fail at working × `failure` × `own_share` × `duty`, and are repaired at
    `in_repair` × `repair`.
    """

    failure: list[PerState]
    repair: list[PerState]
    own_share: list[float]
    duty: list[PerState]
    in_repair: list[Floats | Ints]


class Event(NamedTuple):
    """At `rate`, the rows in `changes` take new values. The rate is 0 where none would change."""

    rate: Floats
    changes: Mapping[int, Ints | int]


class Moves(NamedTuple):
    """Transitions: from the columns `origins` of some states, to the columns of `states`."""

    origins: Ints
    states: Ints
    rates: Floats

    def at(self, columns: Flags | Ints, chance: PerState = 1.0) -> "Moves":
        return Moves(self.origins[columns], self.states[:, columns], self.rates[columns] * chance)

    @staticmethod
    def joined(parts: Sequence["Moves"]) -> "Moves":
        return Moves(*(np.concatenate(field, axis=-1) for field in zip(*parts, strict=True)))


class Rule:
    """How one tie changes the chain. A rule overrides only what it needs."""

    reacts = False
    """Whether it has a `settle` or a `branch`."""

    restricts = False
    """Whether it may keep the chain out of most combinations of the units."""

    keeps_count = False
    """Whether its rows must agree with the others, so that most combinations are no states."""

    state_factor = Fraction(1)
    """About how many states it allows, as a multiple of all the combinations of the units."""

    def adjust(self, states: Ints, effective: EffectiveRates) -> None:
        """Change the pace of failures and repairs."""

    def events(self, states: Ints, effective: EffectiveRates) -> Iterable[Event]:
        """Events of the rule's own."""
        return ()

    def settle(self, before: Ints, after: Ints) -> None:
        """Bring the rule's own rows of `after` up to date, in place, after a move."""

    def branch(self, before: Ints, moves: Moves, settle: Settle) -> Moves:
        """Split moves by what may follow from them at once."""
        return moves


class Tie(NamedTuple):
    """One use of a rule, and the components it puts in one chain.

    Two components can be counted together only if every tie gives them the same `traits` and, if it
    is `ordered`, lists them side by side. `build` is given all the group's ties of this kind.
    A tie that `tracks` has rows of its own for each unit. `law` is the key of a time of its own
    that is not exponential. `noun` stands for the `kind` in messages.
    """

    kind: str
    name: str
    components: tuple[str, ...]
    build: Callable[[StateLayout, list[str]], Iterable[Rule]]
    ordered: bool = False
    traits: Mapping[str, Hashable] | None = None
    tracks: bool = False
    law: str = ""
    noun: str = ""

    def __str__(self) -> str:
        return f"{self.noun or self.kind} '{self.name}'"

    def __hash__(self) -> int:
        return hash((self.kind, self.name))
