"""Each crew's utilisation and mean wait, and each stock's fill rate, where they are exact."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from rbd_cli.compiler import Compiled
from rbd_cli.compiler.dependence.groups import Group, lumped_units, tied_groups
from rbd_cli.compiler.dependence.logistics import Occupancy, Queue
from rbd_cli.compiler.dependence.solved_group import solved_once
from rbd_cli.compiler.dependence.state_space import NotMarkovError
from rbd_cli.compiler.distribution.reduced_chain import Jumps
from rbd_cli.compiler.partition import SMALL_CHAIN
from rbd_cli.compiler.product_form import crew_queue
from rbd_cli.errors import LimitError
from rbd_cli.model.components import Rates
from rbd_cli.model.dependence import Crew, Stock
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.studies.long_run import LongRun
from rbd_cli.studies.solve.results import CrewLoad, Solution, StockLevel

if TYPE_CHECKING:
    from rbd_cli.compiler.dependence.clocked import Clocked


def with_logistics(solution: Solution, run: LongRun[Any]) -> Solution:
    """With a row for each crew and stock that serves something in the root. Those that the
    solution has already, which are estimates, are kept."""
    inside = {component.name for component in run.plant.components_in(run.root)}
    chains = _Chains(run)
    crews = {row.name: row for row in solution.crews}
    stocks = {row.name: row for row in solution.stocks}
    return replace(
        solution,
        crews=tuple(
            crews.get(crew.name) or _load(crew, chains.queue(crew))
            for crew in run.plant.crews
            if not inside.isdisjoint(crew.repairs)
        ),
        stocks=tuple(
            stocks.get(stock.name) or _level(stock, chains.holding(stock.supplies))
            for stock in run.plant.stocks
            if not inside.isdisjoint(stock.supplies)
        ),
    )


def _load(crew: Crew, queue: Queue | None) -> CrewLoad:
    """The mean wait is by Little's law."""
    if queue is None:
        return CrewLoad(crew.name, None, None)
    served, waiting, arrivals = queue
    wait = waiting and (waiting / arrivals if arrivals else math.inf)
    return CrewLoad(crew.name, min(served / crew.size, 1.0), wait if served else None)


def _level(stock: Stock, chain: Occupancy | None) -> StockLevel:
    if chain is None:
        return StockLevel(stock.name, None, None)
    orders, filled = chain.orders(stock)
    fill_rate = min(filled / orders, 1.0) if orders else None
    return StockLevel(stock.name, fill_rate, orders * HOURS_PER_YEAR)


class _Chains:
    """The chains that a run has solved, and any small one more that a crew's figures need."""

    def __init__(self, run: LongRun[Any]) -> None:
        self.run, self.plant = run, run.plant
        self.forms = {solved.form.crew.name for solved in run.solved}
        self.estimated = {name for each in run.estimated for name in each.group.components}
        compiled = run.compiled() if run.bounded else run.result.compiled
        self.known: dict[str, Occupancy] = {}
        for each in (compiled, *(solved.form.compiled for solved in run.solved)):
            for chain, components in _occupancies(each):
                self.known |= dict.fromkeys(components, chain)

    @cached_property
    def groups(self) -> dict[str, Group]:
        return {name: group for group in tied_groups(self.plant) for name in group.components}

    def queue(self, crew: Crew) -> Queue | None:
        if crew.name in self.forms:
            return crew_queue(self.plant, crew)
        if crew.size < len(crew.repairs) or crew.call_out:
            chain = self.holding(crew.repairs)
            return chain and chain.queue(crew)
        # Nothing waits, and the items may be in any groups or in none.
        together: dict[str, list[str]] = {}
        for name in crew.repairs:
            together.setdefault(self._group(name).components[0], []).append(name)
        jobs = [self._mean_jobs(names) for names in together.values()]
        return None if None in jobs else Queue(math.fsum(filter(None, jobs)), 0.0, math.nan)

    def _group(self, name: str) -> Group:
        return self.groups.get(name) or Group((name,))

    def _mean_jobs(self, names: Sequence[str]) -> float | None:
        if not self.plant.proof_tests.keys().isdisjoint(names):
            return None
        rates = self.plant.components_in(names[0])[0].behaviour
        if isinstance(rates, Rates) and not (
            names[0] in self.groups or names[0] in self.plant.renewed
        ):
            return rates.failure and rates.failure / (rates.failure + rates.repair)
        chain = self.holding(names)
        return chain and chain.mean_jobs(chain.shares(names) or {})

    def holding(self, names: Sequence[str]) -> Occupancy | None:
        """A chain that tells these components of one group from all others."""
        if (chain := self.known.get(names[0])) and chain.shares(names):
            return chain
        plant, group = self.plant, self._group(names[0])
        windowed = plant.components_in(*(window.item for window in plant.windows))
        moved = {*plant.proof_tests, *(component.name for component in windowed)}
        if not (self.estimated | moved).isdisjoint(group.components):
            return None
        units, most = lumped_units(plant, group, names), min(self.run.effort.states, SMALL_CHAIN)
        try:
            space, steady = solved_once(plant, group, units, (), most, self.run.chains)
        except (LimitError, NotMarkovError):
            return None
        return Occupancy(space, steady.probabilities)


def _occupancies(compiled: Compiled) -> Iterator[tuple[Occupancy, Sequence[str]]]:
    clocked = getattr(compiled, "clocked", {})
    served = {name for crew in compiled.plant.crews for name in crew.repairs}
    served.update(name for stock in compiled.plant.stocks for name in stock.supplies)
    for solved in (each for each in compiled.groups if each.leaf not in clocked):
        yield Occupancy(solved.space, solved.steady.probabilities), solved.group.components
    for leaf in clocked.values():
        if leaf.phases and leaf.phases.chain:
            space, steady = leaf.phases.chain
            yield Occupancy(space, steady.probabilities), space.dynamics.group.components
        elif not served.isdisjoint(components := leaf.chain.space.dynamics.group.components):
            yield _over_the_calendar(leaf), components


def _over_the_calendar(leaf: "Clocked") -> Occupancy:
    from rbd_cli.compiler.calendar.cycle import mean_states
    from rbd_cli.markov.phased import PER_HOUR

    phased = leaf.chain.phased
    _, before, _, kinds, matrices = phased.cycle
    flows = np.sum([before[kinds == k].sum(0)[:, None] * m for k, m in enumerate(matrices)], axis=0)
    sources, targets = np.nonzero(flows)
    jumps = Jumps(sources, targets, flows[sources, targets] * PER_HOUR / phased.period)
    return Occupancy(leaf.chain.space, mean_states(leaf), jumps)
