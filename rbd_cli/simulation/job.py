"""All that is worked out once for a plant, from which any batch can be run, in any process."""

import math
from copy import copy

from rbd_cli import extras, progress
from rbd_cli.errors import InputError, LimitError
from rbd_cli.model.blocks import Block
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.simulation import jit
from rbd_cli.simulation.calendar import passes_of, periods_of
from rbd_cli.simulation.equipment import Equipment
from rbd_cli.simulation.hub.figures import hub_samples, trial
from rbd_cli.simulation.hub.operation import Operation
from rbd_cli.simulation.ledger import Samples
from rbd_cli.simulation.services import service_samples
from rbd_cli.simulation.surplus import with_surplus_supplied
from rbd_cli.simulation.system import SystemStudy
from rbd_cli.simulation.timeline import TICKS, WEEK, Frame, Layout, ticks
from rbd_cli.simulation.warm_up import provoked

MOST_EVENTS = 5_000_000
"""Events in one replication."""

_BATCH_EVENTS = 1_500_000
# Each fleet or group costs as much as some thousands of events a batch, however small the batch.
_BATCH_EVENTS_EACH = 10_000
_BATCH_STEPS = 8_000_000
_BATCH_SLOTS = 40_000
_BATCH_REPLICATIONS = 4096
_FEWEST_REPLICATIONS = 64
_STEPS_WORTH_ADVICE, _STEPS_PER_EVENT = 2_000_000, 20
_TRIAL_REPLICATIONS = 32
_TRIAL_YEARS = (1, 4, 16)


class Job:
    """`years` is how many are likely to be run. It decides only how the work is laid out."""

    def __init__(self, plant: Plant, seed: int, mission: float | None, years: float) -> None:
        plant = with_surplus_supplied(plant)
        hub_blocks = plant.hub.blocks if plant.hub else ()
        self.seed = seed
        self.equipment = Equipment(plant, plant.roots, from_new=mission is not None)
        self.notes: list[str] = []
        self.warnings = [warning for group in self.equipment.groups for warning in group.warnings]
        self.system = self._system_study(plant, plant.system) if plant.system else None
        self.hub = Operation(plant.hub) if plant.hub else None
        self.hub_in_order = self._in_order(plant, hub_blocks, bool(plant.hub and plant.hub.stores))
        cycles = [*self.hub.inputs.cycles] if self.hub else []
        cycles += self.system.cycles if self.system else []
        year = cycles[0].year if cycles else ticks(HOURS_PER_YEAR)
        # The week before a year shows whether a loss in its first hour is a new one.
        self.layout = Layout(0, ticks(mission), year, True) if mission else Layout(WEEK, year, year)
        if not mission:
            self.layout = self.layout._replace(passes=passes_of(plant, cycles, year))
        self._longest_period = max(periods_of(plant, plant.proof_tests, plant.windows), default=0.0)
        self._steps_per_hour, self._tabulated = 0.0, False
        self._require_room()
        self._held_per_hour = self._try_equipment(years)
        if self.hub:
            self._try_hub(plant, self.hub, years)
            self._require_room()

    @property
    def warm_up_hours(self) -> float:
        longest = max((group.warm_up for group in self.equipment.groups), default=0.0)
        return longest + self.layout.lead / TICKS

    @property
    def batch_size(self) -> int:
        """The most replications to run at once. It never depends on the number of jobs."""
        return self._batch_size(self.layout)

    def with_equipment_of(self, plant: Plant) -> "Job":
        """The same job for a plant that differs only in its rates."""
        job = copy(self)
        job.equipment = Equipment(plant, plant.roots, self.layout.from_new)
        return job

    def advice(self, replications: int) -> list[str]:
        """How a run of this length could have been much quicker, or have seen all the calendar."""
        events = sum(g.events_per_hour for g in self.equipment.groups if g.in_event_loop)
        pace = self._steps_per_hour * self._tabulated + _STEPS_PER_EVENT * events
        slow = pace * replications * self.layout.length / TICKS >= _STEPS_WORTH_ADVICE
        short = (
            self.layout.passes and replications * self.layout.span / TICKS < self._longest_period
        )
        unseen = (
            "this run is shorter than the plant's longest period between planned outages or tests, "
            f"{self._longest_period / HOURS_PER_YEAR:,.3g} years, so even its intervals may miss "
            "what those do. Simulate more years."
        )
        return [unseen] * bool(short) + [extras.FASTER] * (slow and not jit.available())

    def run(self, first: int, count: int) -> Samples:
        frame = Frame(self.layout, self.seed, first, count)
        history = self.equipment.history(frame)
        samples = self.system.samples(frame, history) if self.system else {}
        if self.hub:
            samples |= hub_samples(self.hub, frame, history, self.hub_in_order)
        return samples | service_samples(frame, history.services)

    def _batch_size(self, layout: Layout) -> int:
        hours = layout.length / TICKS
        bounds = (
            _BATCH_EVENTS / (1 + self._held_per_hour * hours),
            max(_BATCH_EVENTS, _BATCH_EVENTS_EACH * len(self.equipment.paces))
            / (1 + self.equipment.events_per_hour * hours),
            _BATCH_STEPS / (1 + self._steps_per_hour * hours),
            _BATCH_SLOTS / (1 + layout.years),
            _BATCH_REPLICATIONS,
        )
        return max(1, int(min(bounds)))

    def _try_equipment(self, years: float) -> float:
        """The changes held at once for each hour: with many small parts, far from all of them.

        Were batches to shrink as parts are added, the time would go as the square of the parts.
        """
        paces, hours = self.equipment.paces, self.layout.length / TICKS
        few_parts = _BATCH_EVENTS_EACH * len(paces) <= _BATCH_EVENTS
        if few_parts or sum(paces) * years * HOURS_PER_YEAR <= 2 * _BATCH_EVENTS:
            return sum(paces)
        progress.report("Trying the plant", 0)
        count = max(1, min(_TRIAL_REPLICATIONS, int(_BATCH_EVENTS / (sum(paces) * hours))))
        history = self.equipment.history(Frame(self.layout, 0, 0, count))
        return max(history.most_held / (count * hours), *paces)

    def _require_room(self) -> None:
        events = self.equipment.events_per_hour * self.layout.length / TICKS
        if events > MOST_EVENTS:
            raise LimitError(
                f"one replication would hold about {events:,.0f} failures and repairs; the limit "
                f"is {MOST_EVENTS:,}. Look for a rate in the wrong unit, or shorten --mission."
            )

    def _system_study(self, plant: Plant, name: str) -> SystemStudy:
        if plant.load and not plant.load.series and plant.load.low < 1:
            self.notes.append(
                "A duration curve has no order in time, so the frequency of loss of load and its "
                "spread between years are undefined."
            )
        in_order = self._in_order(plant, (name,), needed=False)
        return SystemStudy(name, self.equipment.rated[name], plant.load, in_order)

    def _in_order(self, plant: Plant, roots: tuple[str, ...], needed: bool) -> bool:
        """Whether all that drives the roots has an order in time."""
        drivers = [item.driven_by for item in plant.below(roots) if isinstance(item, Block)]
        tables = [
            name for name in drivers if name and not self.equipment.weather[name].chronological
        ]
        if tables:
            reason = f"'{tables[0]}' is a table of levels, which has no order in time"
            if needed:
                raise InputError(
                    f"resource {reason}, and what a store can cover depends on that order. Give "
                    "the resource as a series, with file and column.",
                    plant.resources[tables[0]].place,
                )
            note = f"Resource {reason}, so frequencies and the spread between years are undefined."
            self.notes += [note] if note not in self.notes else []
        return not tables

    def _try_hub(self, plant: Plant, hub: Operation, years: float) -> None:
        """Run a few replications to see how much work the hub is, and how long a lead it needs."""
        year = self.layout.year
        never_filled = ~hub.stores.charges[:, 0] & (hub.stores.refill[:, 0] == 0)
        needs_lead = bool(hub.hub.stores) and not self.layout.from_new
        spans = [n * year for n in _TRIAL_YEARS] if needs_lead else [min(WEEK, self.layout.span)]
        tried = Equipment(provoked(plant), hub.hub.blocks, False) if needs_lead else self.equipment
        for span in spans:
            progress.report("Trying the hub", 0)
            layout = self.layout._replace(lead=0, span=span)
            frame = Frame(layout, 0, 0, min(_TRIAL_REPLICATIONS, self._batch_size(layout)))
            spells, drained, steps, self._tabulated = trial(hub, frame, tried.history(frame))
            self._steps_per_hour = steps / (frame.end / TICKS)
            if not needs_lead:
                return
            slow = (2 * spells * TICKS > layout.span) | (never_filled & ~drained)
            if not slow.any():
                break
        needed = layout.span if (slow | never_filled).any() else 2 * spells.max(initial=0) * TICKS
        lead = WEEK << math.ceil(math.log2(max(needed / WEEK, 1)))
        # A long lead is spread over several counted years, if that leaves replications enough.
        counted = max(1, min(lead // year, int(years) // _FEWEST_REPLICATIONS))
        if self.layout.passes and year != ticks(HOURS_PER_YEAR):
            counted = 1  # or the series would drift against the calendar
        self.layout = self.layout._replace(lead=lead, span=counted * year)
        self.warnings += [
            f"store '{store.name}' is slow to forget that it started full, so these figures, from "
            f"{lead / year:.0f} years on, may not be the long run. Use --mission for a stated time."
            for store, unsettled in zip(hub.hub.stores, slow, strict=True)
            if unsettled
        ]
