"""A group of tied components, or one with its own chain, as a source of output traces.

A group whose chain is small starts from that chain's exact steady state. A larger one starts new,
with its hazards in their steady state, and is warmed up. So is one with laws that are not
exponential, though it starts close: from the chain with the same means, each life part-spent.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.blocks.structure_function import StructureFunction
from rbd_cli.compiler.dependence.dynamics import Dynamics
from rbd_cli.compiler.dependence.groups import Group, lumped_units
from rbd_cli.compiler.dependence.rules.hazard import Hazards
from rbd_cli.compiler.dependence.state_space import state_space
from rbd_cli.errors import InputError, LimitError
from rbd_cli.markov.steady import steady_state
from rbd_cli.model.components import Rates
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.simulation import warm_up
from rbd_cli.simulation.fleet import events_per_hour
from rbd_cli.simulation.lockstep import Channels, Clocks, run
from rbd_cli.simulation.steppers import Live, Tabled
from rbd_cli.simulation.streams import choice, keys_of, uniform
from rbd_cli.simulation.timeline import TICKS, Frame, Layout, Trace, in_pieces, last_at_each

TABLE_STATES = 20_000
_CELLS_AT_ONCE = 1 << 22
_MOST_WARM_UP_EVENTS = 20_000
_AGEING_EVENTS = 100
_RENEWALS = 4


class TiedGroup:
    """Traces the items `names` of `diagram_of`, which is the plant with some blocks regrouped."""

    def __init__(
        self, plant: Plant, group: Group, diagram_of: Plant, names: Sequence[str], from_new: bool
    ) -> None:
        rates = warm_up.rates_in(plant, group)
        _require_meaning(plant, rates)
        units = lumped_units(plant, group, {n for n, r in rates.items() if not r.exponential})
        by_means = [unit._replace(rates=Rates(*unit.rates[:2])) for unit in units]
        self.dynamics = dynamics = Dynamics(plant, group, by_means)
        rules = [rule for rule in dynamics.rules if isinstance(rule, Hazards)]
        self.hazards = {rule.rows[h.name]: h for rule in rules for h in rule.hazards}
        self.names = tuple(names)
        live = Live(dynamics, StructureFunction(diagram_of, names), list(self.hazards))
        self.channels = Channels(live, units)
        self.stepper: Live | Tabled = live
        self.steady: Floats | None = None
        self.events_per_hour = _rough_events_per_hour(plant, rates)
        # Which item is the one to fail for good depends on the laws, not only on their means.
        self.lasting = all(each.repair or not each.failure for each in rates.values())
        with suppress(LimitError):
            self._tabulate(live, TABLE_STATES if group.ties else dynamics.combinations())
        self.warm_up, self.warnings = 0.0, list[str]()
        if not from_new and (self.steady is None or self.channels.ageing):
            self._choose_warm_up(plant, group, rates)

    def _tabulate(self, live: Live, most_states: int) -> None:
        if not self.channels.names:
            self.steady = np.ones(1)
            return
        space = state_space(self.dynamics, most_states)
        self.stepper = Tabled(live, space)
        if self.lasting or not self.channels.ageing:
            self.steady = steady_state(space.chain).probabilities
            flow = float(self.steady @ space.chain.exit_rates())
            self.events_per_hour = max(self.events_per_hour, flow)

    def _choose_warm_up(self, plant: Plant, group: Group, rates: dict[str, Rates]) -> None:
        between_events = 1 / max(self.events_per_hour, 1e-30)
        most = _MOST_WARM_UP_EVENTS * between_events
        life = max((1 / r.failure for r in rates.values() if r.failure_law), default=0.0)
        wanted = warm_up.MEMORIES * warm_up.memory(plant, group)
        wanted = max(wanted, min(3 * life, _AGEING_EVENTS * between_events))
        if rows := self.dynamics.layout.rows(warm_up.out_of_step(plant, group)):
            while wanted <= most and self._renewals(rows, wanted) < _RENEWALS:
                wanted *= 2
        self.warm_up = min(wanted, most)
        if wanted > most:
            self.warnings.append(
                f"the components tied by {group} may not have reached their long run in the "
                f"{most / HOURS_PER_YEAR:,.1f} years of warm-up that the limit allows. Use "
                "--mission for figures over a stated time from new."
            )

    def _renewals(self, rows: list[int], hours: float) -> float:
        """How often the least renewed of some units fails within `hours`, in a small trial."""
        frame = Frame(Layout(0, 1, 1), seed=0, first=0, count=32)
        states, clocks = self._start(frame, "trial")
        failed = self.stepper.variables(states)[rows]
        failures = np.zeros(len(rows))
        for moved, _, after in run(self.stepper, states, clocks, hours):
            now_failed = self.stepper.variables(after)[rows]
            failures += (now_failed > failed[:, moved]).sum(axis=1)
            failed[:, moved] = now_failed
        return float(failures.min()) / frame.count

    def _start(self, frame: Frame, purpose: str) -> tuple[Ints, Clocks]:
        states, clocks = self.stepper.new(frame.count), Clocks(self.channels, frame, purpose)
        if frame.layout.from_new:
            return states, clocks
        if self.steady is not None:
            draws = uniform(
                frame.streams(keys_of([("start", min(self.dynamics.group.components))]))
            )
            states[0] = choice(self.steady, draws[:, 0])
        elif isinstance(self.stepper, Live):
            for row, (name, onset, end, *_) in self.hazards.items():
                draws = uniform(frame.streams(keys_of([("hazard", name)])))[:, 0]
                states[row] = draws * (onset + end) < onset
        if self.lasting:
            clocks.age(self.stepper.variables(states))
        return states, clocks

    def traces(self, frame: Frame) -> tuple[dict[str, Trace], dict[str, Trace]]:
        """The output of each name, and whether each hazard is active."""
        states, clocks = self._start(frame, "warm-up" if self.warm_up else "run")
        if self.warm_up:
            for _ in run(self.stepper, states, clocks, self.warm_up):
                pass
            # An exponential clock may be wound afresh, so its draws do not depend on the warm-up.
            ageing, worn = list(self.channels.ageing), clocks.work
            clocks = Clocks(self.channels, frame, "run")
            clocks.work[:, ageing] = worn[:, ageing]
        length = frame.layout.length
        start = (np.arange(frame.count), np.zeros(frame.count), states.copy())
        steps = chain([start], run(self.stepper, states, clocks, length / TICKS))
        at_once = _CELLS_AT_ONCE // (len(states) + 8)
        pieces = [(r, h, self.stepper.outputs(s)) for r, h, s in in_pieces(steps, at_once)]
        rows, hours, outputs = (np.concatenate(each, axis=-1) for each in zip(*pieces, strict=True))
        # A stable sort of small integers is a radix sort, and keeps each replication in order.
        order = np.argsort(rows.astype(np.min_scalar_type(frame.count)), kind="stable")
        times = (rows * length + np.minimum(hours * TICKS, length - 1).astype(np.int64))[order]
        lasting = last_at_each(times, frame.end)
        times, order = times[lasting], order[lasting]
        traces = [Trace(times, row[order]).changes() for row in outputs]
        hazards = [hazard.name for hazard in self.hazards.values()]
        return (
            dict(zip(self.names, traces, strict=False)),
            dict(zip(hazards, traces[len(self.names) :], strict=True)),
        )


def _rough_events_per_hour(plant: Plant, rates: dict[str, Rates]) -> float:
    total = sum(map(events_per_hour, rates.values()))
    for cause in plant.common_causes:
        total += (cause.rate or 0.0) * sum(2 for member in cause.members if member in rates)
    for _, onset, end, exposures, _ in plant.hazards:
        if onset and (failures := [e.failure or 0.0 for e in exposures if e.component in rates]):
            total += 2 * onset * (end + sum(failures)) / (onset + end)
    return total


def _require_meaning(plant: Plant, rates: dict[str, Rates]) -> None:
    """Refuse a rule that speaks of a constant rate where an item has none."""
    for hazard in plant.hazards:
        for name, failure, repair in (e for e in hazard.exposures if e.component in rates):
            own = rates[name]
            for kind, rate, law in (
                ("failure", failure, own.failure_law),
                ("repair", repair, own.repair_law),
            ):
                if rate is not None and law:
                    raise InputError(
                        f"hazard '{hazard.name}' replaces the {kind} rate of '{name}', whose time "
                        f"to {kind} is not exponential and so has no rate to replace. Give "
                        f"'{name}' a {kind}_rate, or leave that rate out of the hazard.",
                        hazard.place,
                    )
    for cause in plant.common_causes:
        for name in cause.members:
            if cause.beta and name in rates and rates[name].failure_law:
                raise InputError(
                    f"common cause '{cause.name}' has a beta, a share of a constant failure rate, "
                    f"but the life of '{name}' is not exponential. Give the common cause a rate.",
                    cause.place,
                )
