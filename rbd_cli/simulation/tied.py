"""A group of tied components, or one with its own chain or calendar, as a source of output traces.

A group whose chain is small runs from a table of that chain, and starts from its exact steady
state. A larger one runs in the event loop; it starts new, with its hazards in their steady state,
and is warmed up. So is one with laws that are not exponential, though its lives start part-spent.
What waits for a test, a part or a call-out, or is renewed, runs in the event loop at any size.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler import StructureFunction
from rbd_cli.compiler.dependence.dynamics import Dynamics
from rbd_cli.compiler.dependence.groups import Group, lumped_units
from rbd_cli.compiler.dependence.rules.hazard import Hazards
from rbd_cli.compiler.dependence.state_space import state_space
from rbd_cli.errors import LimitError
from rbd_cli.markov.steady import steady_state
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Rates
from rbd_cli.model.dependence import Crew, Stock
from rbd_cli.model.plant import Plant
from rbd_cli.simulation import warm_up
from rbd_cli.simulation.events.model import EventModel, windows_on
from rbd_cli.simulation.events.rates import causes_in, hazard_item, require_constant_rates
from rbd_cli.simulation.events.runs import Runner, Span, renewals
from rbd_cli.simulation.lockstep import Channels, Clocks, run
from rbd_cli.simulation.services import Services, crew_service
from rbd_cli.simulation.streams import choice, keys_of, uniform
from rbd_cli.simulation.tabled import Tabled
from rbd_cli.simulation.timeline import TICKS, Frame, Layout, Trace, in_pieces, last_at_each

TABLE_STATES = 20_000
_CELLS_AT_ONCE = 1 << 22


class TiedGroup:
    """Traces the items `names` of `diagram_of`, which is the plant with some blocks regrouped."""

    def __init__(
        self, plant: Plant, group: Group, diagram_of: Plant, names: Sequence[str], from_new: bool
    ) -> None:
        rates = warm_up.rates_in(plant, group)
        require_constant_rates(plant, rates)
        self.names, self.hazards = tuple(names), causes_in(plant, group)[0]
        self.events_per_hour = warm_up.rough_events_per_hour(plant, group)
        paths = None
        if _suits_a_table(plant, group):
            with suppress(LimitError):
                paths = _InLockstep(plant, group, StructureFunction(diagram_of, names))
                self.events_per_hour = max(self.events_per_hour, paths.flow)
        self.paths = paths or _InEventLoop(diagram_of, group, names)
        self.warm_up, self.warnings = 0.0, list[str]()
        if not from_new and not self.paths.starts_exactly:
            self.warm_up, self.warnings = warm_up.choose(
                plant, group, self.events_per_hour, self.paths.renewals
            )

    @property
    def in_event_loop(self) -> bool:
        return isinstance(self.paths, _InEventLoop)

    def traces(self, frame: Frame) -> tuple[dict[str, Trace], dict[str, Trace], Services]:
        """The output of each name, whether each hazard is active, and what crews and stocks did."""
        traces, services = self.paths.traces(frame, self.warm_up)
        hazards = [hazard.name for hazard in self.hazards]
        return (
            dict(zip(self.names, traces, strict=False)),
            dict(zip(hazards, traces[len(self.names) :], strict=True)),
            services,
        )


def _suits_a_table(plant: Plant, group: Group) -> bool:
    """A table has no clock, and knows a job only as a failed item."""
    names = set(group.components)
    ties = {kind: [t.name for t in group.ties if t.kind == kind] for kind in ("standby", "stock")}
    crews = [crew for crew in plant.crews if not names.isdisjoint(crew.repairs)]
    blocks = (item for item in plant.below(ties["standby"]) if isinstance(item, Block))
    members = [plant.items[name] for block in blocks for name in block.members]
    return not (
        ties["stock"]
        or any(crew.call_out or not crew.preempt for crew in crews)
        or (group.ties and len(warm_up.rates_in(plant, group)) < len(names))
        or not names.isdisjoint(plant.proof_tests)
        or windows_on(plant, group, members)
    )


def _in_ticks(rows: Ints, hours: Floats, frame: Frame) -> Ints:
    length = frame.layout.length
    within = np.minimum(np.rint(hours * TICKS), length - 1)
    return np.asarray(rows * length + within.astype(np.int64))


class _InEventLoop:
    starts_exactly = False

    def __init__(self, plant: Plant, group: Group, names: Sequence[str]) -> None:
        self.model = model = EventModel(plant, group, names)
        self.traced = [*names, *(hazard_item(hazard.name) for hazard in model.hazards)]
        tables = model.with_sources(model.tables, model.tables.rates)
        nodes = list(tables.nodes)
        for trace, index in enumerate(map(model.shown.__getitem__, self.traced)):
            nodes[index] = replace(nodes[index], trace=trace)
        self.runner = Runner(tables._replace(nodes=nodes))

    def renewals(self, names: list[str], hours: float) -> float:
        return renewals(self.model, names, hours)

    def traces(self, frame: Frame, warm_up: float) -> tuple[list[Trace], Services]:
        seeds = frame.streams(keys_of([("events", min(self.model.group.components))]))[:, 0]
        layout = frame.layout
        hours, lead = layout.length / TICKS, layout.lead / TICKS
        span = Span(frame.origins, warm_up, hours, lead, layout.from_new)
        (rows, times, which, outputs), served = self.runner.changes(seeds, span)
        ticks = _in_ticks(rows.astype(np.int64), times, frame)
        # What comes by the clock just as a replication ends belongs to the next year.
        kept = np.rint(times * TICKS) < layout.length
        ticks, which, outputs = ticks[kept], which[kept], outputs[kept]
        order = np.argsort(which.astype(np.min_scalar_type(len(self.traced))), kind="stable")
        traces = []
        for own in np.split(order, which[order].searchsorted(np.arange(1, len(self.traced)))):
            lasting = own[last_at_each(ticks[own], frame.end)]
            traces.append(Trace(ticks[lasting], outputs[lasting]).changes())
        serving: list[Crew | Stock] = [*self.model.crews, *self.model.stocks]
        return traces, dict(zip(serving, served.swapaxes(0, 1), strict=True))


class _InLockstep:
    """`flow` is the number of events an hour, if the steady state is known."""

    def __init__(self, plant: Plant, group: Group, diagram: StructureFunction) -> None:
        rates = warm_up.rates_in(plant, group)
        ageing = (name for name, each in rates.items() if not each.exponential)
        units = lumped_units(plant, group, {*diagram.names, *ageing})
        by_means = [unit._replace(rates=Rates(*unit.rates[:2])) for unit in units]
        self.dynamics = dynamics = Dynamics(plant, group, by_means)
        space = state_space(dynamics, TABLE_STATES if group.ties else dynamics.combinations())
        rules = [rule for rule in dynamics.rules if isinstance(rule, Hazards)]
        self.crews = [c for c in plant.crews if c.repairs and rates.keys() >= set(c.repairs)]
        sums = [[row] for rule in rules for row in rule.rows.values()]
        sums += [dynamics.layout.rows(crew.repairs) for crew in self.crews]
        self.table = Tabled(space, diagram, sums)
        self.channels = Channels(dynamics, units)
        # Which item is the one to fail for good depends on the laws, not only on their means.
        self.lasting = all(each.repair or not each.failure for each in rates.values())
        self.starts_exactly = not self.channels.ageing
        self.steady: Floats | None = None
        self.flow = 0.0
        if self.lasting or not self.channels.ageing:
            self.steady = steady_state(space.chain).probabilities
            self.flow = float(self.steady @ space.chain.exit_rates())

    def renewals(self, names: list[str], hours: float) -> float:
        rows = self.dynamics.layout.rows(names)
        frame = Frame(Layout(0, 1, 1), seed=0, first=0, count=32)
        states, clocks = self._start(frame, "trial")
        failed = self.table.variables(states)[rows]
        failures = np.zeros(len(rows))
        for moved, _, after in run(self.table, states, clocks, hours):
            now_failed = self.table.variables(after)[rows]
            failures += (now_failed > failed[:, moved]).sum(axis=1)
            failed[:, moved] = now_failed
        return float(failures.min()) / frame.count

    def _start(self, frame: Frame, purpose: str) -> tuple[Ints, Clocks]:
        states, clocks = np.zeros(frame.count, np.int64), Clocks(self.channels, frame, purpose)
        if frame.layout.from_new:
            return states, clocks
        if self.steady is not None:
            key = keys_of([("start", min(self.dynamics.group.components))])
            states[:] = choice(self.steady, uniform(frame.streams(key))[:, 0])
        if self.lasting:
            clocks.age(self.table.variables(states))
        return states, clocks

    def traces(self, frame: Frame, warm_up: float) -> tuple[list[Trace], Services]:
        states, clocks = self._start(frame, "warm-up" if warm_up else "run")
        if warm_up:
            for _ in run(self.table, states, clocks, warm_up):
                pass
            # An exponential clock may be wound afresh, so its draws do not depend on the warm-up.
            ageing, worn = list(self.channels.ageing), clocks.work
            clocks = Clocks(self.channels, frame, "run")
            clocks.work[:, ageing] = worn[:, ageing]
        start = (np.arange(frame.count), np.zeros(frame.count), states.copy())
        steps = chain([start], run(self.table, states, clocks, frame.layout.length / TICKS))
        pieces = [
            (r, h, self.table.outputs(s)) for r, h, s in in_pieces(steps, _CELLS_AT_ONCE // 9)
        ]
        rows, hours, outputs = (np.concatenate(each, axis=-1) for each in zip(*pieces, strict=True))
        # A stable sort of small integers is a radix sort, and keeps each replication in order.
        order = np.argsort(rows.astype(np.min_scalar_type(frame.count)), kind="stable")
        times = _in_ticks(rows, hours, frame)[order]
        lasting = last_at_each(times, frame.end)
        traces = [Trace(times[lasting], row[order[lasting]]).changes() for row in outputs]
        services: Services = {c: crew_service(frame, c, traces.pop()) for c in self.crews[::-1]}
        return traces, services
