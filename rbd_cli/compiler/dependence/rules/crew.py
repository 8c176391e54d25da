"""A crew repairs only so many items at once."""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from rbd_cli.arrays import Ints
from rbd_cli.compiler.dependence.rules.rule import EffectiveRates, Rule, StateLayout, Tie, Variable
from rbd_cli.model.dependence import Crew
from rbd_cli.model.plant import Plant


def ties(plant: Plant) -> Iterable[Tie]:
    for crew in plant.crews:
        # With a repairer for every item nothing ever waits, and the items stay independent.
        if crew.size < len(crew.repairs):
            yield Tie("crew", crew.name, crew.repairs, _build, ordered=crew.policy != "shared")


def _build(layout: StateLayout, names: list[str]) -> Iterable[Rule]:
    for crew in layout.plant.crews:
        if crew.name in names:
            # Among alike items it does not matter who is served first.
            policy = crew.policy if len(layout.rows(crew.repairs)) > 1 else "priority"
            yield {"priority": Priority, "shared": Shared, "fifo": Fifo}[policy](layout, crew)


class _Crew(Rule):
    def __init__(self, layout: StateLayout, crew: Crew) -> None:
        self.size = crew.size
        self.rows = layout.rows(crew.repairs)


class Priority(_Crew):
    """The first `size` failed items in listed order are under repair."""

    def adjust(self, states: Ints, effective: EffectiveRates) -> None:
        free = np.full(states.shape[1], self.size, np.int32)
        for row in self.rows:
            effective.in_repair[row] = served = np.minimum(states[row], free)
            free -= served


class Shared(_Crew):
    """With n items failed, each is repaired at min(1, size / n) of its rate."""

    def adjust(self, states: Ints, effective: EffectiveRates) -> None:
        share = self.size / np.maximum(states[self.rows].sum(axis=0), self.size)
        for row in self.rows:
            effective.in_repair[row] = states[row] * share


class Fifo(_Crew):
    """First failed, first repaired. Items that fail together queue in listed order.

    The queue has a row for each place in it, holding 1 + the unit's position in the crew, or 0.
    """

    reacts = True

    def __init__(self, layout: StateLayout, crew: Crew) -> None:
        super().__init__(layout, crew)
        labels = ("", *(layout.units[row].members[0] for row in self.rows))
        places = [
            layout.claim(Variable(f"{crew.name} queue {place + 1}", len(labels), 0.0, labels))
            for place in range(len(crew.repairs))
        ]
        self.queue = slice(places[0], places[-1] + 1)
        self.state_factor = _orders_per_combination([layout.count(r) for r in self.rows], self.size)

    def adjust(self, states: Ints, effective: EffectiveRates) -> None:
        served = states[self.queue][: self.size]
        for ticket, row in enumerate(self.rows, start=1):
            effective.in_repair[row] = (served == ticket).sum(axis=0)

    def settle(self, states: Ints) -> None:
        queue = states[self.queue]
        places = np.arange(len(queue))[:, None]
        for ticket, row in enumerate(self.rows, start=1):
            held = queue == ticket
            joining = states[row] - held.sum(axis=0)
            if (repaired := joining < 0).any():
                behind = repaired & (places >= held.argmax(axis=0))
                queue[behind] = np.vstack([queue[1:], np.zeros_like(queue[:1])])[behind]
            if (joining > 0).any():
                length = (queue > 0).sum(axis=0)
                queue[(places >= length) & (places < length + joining)] = ticket
        # The order of those under repair makes no difference, so one order stands for them all.
        queue[: self.size] = -np.sort(-queue[: self.size], axis=0)


def _orders_per_combination(counts: list[int], size: int) -> Fraction:
    """Roughly how many queues there are for each combination of failed items."""
    # Taking 30 of each at most leaves an underestimate that is still far past any limit.
    counts = [min(count, 30) for count in counts[:30]]
    queues = [1]
    for count in counts:
        longer = [0] * (len(queues) + count)
        for length, orders in enumerate(queues):
            for added in range(count + 1):
                longer[length + added] += orders * math.comb(length + added, added)
        queues = longer
    distinct = sum(
        Fraction(orders, min(math.factorial(min(length, size)), len(counts) ** min(length, size)))
        for length, orders in enumerate(queues)
    )
    return max(Fraction(1), Fraction(distinct, math.prod(count + 1 for count in counts)))
