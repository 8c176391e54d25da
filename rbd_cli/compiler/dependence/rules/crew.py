"""A crew repairs only so many items at once."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.dependence.rules.call_out import CallOut
from rbd_cli.compiler.dependence.rules.rule import EffectiveRates, Rule, StateLayout, Tie, Variable
from rbd_cli.model.dependence import Crew
from rbd_cli.model.plant import Plant


def ties(plant: Plant) -> Iterable[Tie]:
    for crew in plant.crews:
        # With a repairer for every item nothing ever waits, and the items stay independent.
        if crew.size < len(crew.repairs) or crew.call_out:
            yield Tie(
                "crew",
                crew.name,
                crew.repairs,
                _build,
                ordered=crew.policy != "shared",
                tracks=bool(crew.call_out) or not crew.preempt,
                law="call_out" if crew.call_out and crew.call_out.law else "",
            )


def _build(layout: StateLayout, names: list[str]) -> Iterable[Rule]:
    for crew in layout.plant.crews:
        if crew.name in names:
            yield (rule := _policy(layout, crew)(layout, crew))
            if crew.call_out:
                yield CallOut(layout, crew, rule.attended)


def _policy(layout: StateLayout, crew: Crew) -> "type[_Crew]":
    # Among alike items it does not matter who is served first.
    if len(layout.rows(crew.repairs)) == 1 or crew.size >= len(crew.repairs):
        return Priority
    if not crew.preempt:
        return NonPreemptive
    return {"priority": Priority, "shared": Shared, "fifo": Fifo}[crew.policy]


class _Crew(Rule):
    def __init__(self, layout: StateLayout, crew: Crew) -> None:
        self.layout, self.size = layout, min(crew.size, len(crew.repairs))
        self.rows = layout.rows(crew.repairs)

    def attended(self, states: Ints) -> Mapping[int, Floats | Ints]:
        """How many repairers each row has."""
        raise NotImplementedError

    def adjust(self, states: Ints, effective: EffectiveRates) -> None:
        for row, repairers in self.attended(states).items():
            effective.in_repair[row] = repairers


class Priority(_Crew):
    """The first `size` jobs in listed order are under repair."""

    def attended(self, states: Ints) -> Mapping[int, Ints]:
        free, served = np.full(states.shape[1], self.size, np.int32), {}
        for row in self.rows:
            served[row] = np.minimum(self.layout.jobs(row, states), free)
            free -= served[row]
        return served


class NonPreemptive(_Crew):
    """A repairer keeps a job until it ends, and then takes the first listed that waits."""

    reacts = keeps_count = True

    def __init__(self, layout: StateLayout, crew: Crew) -> None:
        super().__init__(layout, crew)
        self.in_hand = {
            row: layout.claim_count(row, min(layout.count(row), self.size), "with a repairer")
            for row in self.rows
        }
        # Any of the failed may be in hand, and about half of all items are failed.
        served = min(self.size, len(self.rows) // 2)
        self.state_factor = max(Fraction(1), Fraction(math.comb(len(self.rows), served), 2**served))

    def attended(self, states: Ints) -> Mapping[int, Ints]:
        return {row: states[in_hand] for row, in_hand in self.in_hand.items()}

    def settle(self, before: Ints, after: Ints) -> None:
        for row, in_hand in self.in_hand.items():
            ended = self.layout.job_ended(row, before, after)
            after[in_hand] = np.maximum(after[in_hand] - ended, 0)
        free = self.size - after[list(self.in_hand.values())].sum(axis=0)
        for row, in_hand in self.in_hand.items():
            taken = np.minimum(self.layout.jobs(row, after) - after[in_hand], free)
            after[in_hand] += taken
            free -= taken


class Shared(_Crew):
    """With n jobs, each is repaired at min(1, size / n) of its rate."""

    def attended(self, states: Ints) -> Mapping[int, Floats]:
        jobs = np.array([self.layout.jobs(row, states) for row in self.rows])
        share = self.size / np.maximum(jobs.sum(axis=0), self.size)
        return {row: each * share for row, each in zip(self.rows, jobs, strict=True)}


class Fifo(_Crew):
    """First come, first served. Jobs that come together queue in listed order.

    The queue has a row for each place in it, holding 1 + the unit's position in the crew, or 0.
    """

    reacts = keeps_count = True

    def __init__(self, layout: StateLayout, crew: Crew) -> None:
        super().__init__(layout, crew)
        labels = ("", *(layout.variables[row].name for row in self.rows))
        places = [
            layout.claim(Variable(f"{crew.name} queue {place + 1}", len(labels), 0.0, labels))
            for place in range(len(crew.repairs))
        ]
        self.queue = slice(places[0], places[-1] + 1)
        self.state_factor = _orders_per_combination([layout.count(r) for r in self.rows], self.size)

    def attended(self, states: Ints) -> Mapping[int, Ints]:
        served = states[self.queue][: self.size]
        return {row: (served == ticket).sum(axis=0) for ticket, row in enumerate(self.rows, 1)}

    def settle(self, before: Ints, after: Ints) -> None:
        queue = after[self.queue]
        places = np.arange(len(queue))[:, None]
        for ticket, row in enumerate(self.rows, start=1):
            held, ended = queue == ticket, self.layout.job_ended(row, before, after)
            joining = self.layout.jobs(row, after) - held.sum(axis=0) + ended
            if ended.any():
                behind = ended & (places >= held.argmax(axis=0))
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
