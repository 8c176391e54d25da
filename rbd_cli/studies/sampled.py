"""The estimated enclosures of a plant: their samplers, and their outputs as stand-ins."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler import CapacityTables, Compiled
from rbd_cli.compiler.distribution.reduced_chain import Jumps, MultiState
from rbd_cli.compiler.enclosures import Enclosure
from rbd_cli.compiler.resources.states import lost_ends
from rbd_cli.errors import LimitError
from rbd_cli.simulation.events.model import HAZARD_BITS, EventModel
from rbd_cli.simulation.sampling.rounds import Place, sample
from rbd_cli.simulation.sampling.sampler import Sampler
from rbd_cli.simulation.sampling.totals import Levels, Totals
from rbd_cli.simulation.sampling.tuning import Forcing, tuned
from rbd_cli.studies.estimating import Effort, intervals_of
from rbd_cli.studies.long_run import LongRun, Result
from rbd_cli.studies.solve.figures import headlines, lost_output

Read = TypeVar("Read")

_MERGED = (
    "the simulated output has too many levels to keep apart, so those within 0.1 % of the rated "
    "output of each other are merged. The headline figures do not depend on that."
)


@dataclass(frozen=True)
class Replicates(Generic[Result]):
    """A study's result with the stand-ins of each replicate, and with those of the `worst` case
    that the run could have missed, if there is one."""

    levels: list[Levels]
    results: list[Result]
    worst: Result | None

    def mapped(self, read: Callable[[Result], Read]) -> tuple[list[Read], Read | None]:
        return [*map(read, self.results)], None if self.worst is None else read(self.worst)


class Sampled:
    """With `like`, an enclosure is sampled as its twin in another design is."""

    def __init__(
        self,
        run: LongRun[Any],
        like: "Sampled | None" = None,
    ) -> None:
        self.run = run
        self.forcings: dict[int, Forcing | None] = {}
        self.samplers = self._tuned(like)
        # A cap outside the enclosure might fall among levels that have been merged.
        if not self._is_whole() and any(map(self._merges_levels, self.samplers)):
            run.estimate_whole(next(iter(run.estimated.values())))
            self.samplers = self._tuned(like)

    @property
    def enclosures(self) -> list[Enclosure]:
        return list(self.run.estimated)

    def _tuned(self, like: "Sampled | None") -> list[Sampler]:
        effort, samplers = self.run.effort, []
        for number, enclosure in enumerate(self.enclosures):
            progress.report("Trying the simulation", 0)
            plant, _ = enclosure.inner(self.run.plant)
            model = EventModel(plant, enclosure.group, [enclosure.top])
            if len(model.hazards) > HAZARD_BITS:
                raise LimitError(
                    f"{len(model.hazards)} hazards act on one group, and an estimate can tell only "
                    f"{HAZARD_BITS} apart. Merge the alike ones, or use `rbd simulate`."
                )
            twin = like.forcings.get(number) if like else None
            sampler, self.forcings[number] = tuned(
                number, model, effort.seed, effort.deadline, twin, self._elsewhere()
            )
            samplers.append(sampler)
        return samplers

    def _elsewhere(self) -> float:
        """The chance of down while a lone enclosure is up, over what its being down adds."""
        if len(self.enclosures) > 1 or self._is_whole():
            return 0.0
        compiled = self.run.compiled().up_or_down()
        given = compiled.probabilities_with({self.enclosures[0].leaf: np.eye(2)})
        down, up = (compiled.parts[compiled.root].levels == 0) @ given
        return float(min(up / (down - up), 1.0)) if down > up else 1.0

    def _is_whole(self) -> bool:
        root = self.run.outer.items[self.run.root]
        alone = getattr(root, "members", ()) == (self.enclosures[0].leaf,)
        return alone and not getattr(root, "driven_by", None)

    def _merges_levels(self, sampler: Sampler) -> bool:
        totals = Totals(sampler)
        totals.add(sampler.run((self.run.effort.seed, "levels"), 20_000))
        return Levels.of(sampler.model.rated, [totals]).merged

    def replicates(
        self,
        totals: Sequence[Totals],
        work: Callable[[Compiled], Result],
        levels: list[Levels] | None = None,
        root: str = "",
    ) -> Replicates[Result]:
        levels = levels or [Levels.of(each.sampler.model.rated, [each]) for each in totals]
        leaves = [enclosure.leaf for enclosure in self.enclosures]
        parts = [each.parts(sums) for each, sums in zip(levels, totals, strict=True)]
        first, *others = (dict(zip(leaves, each, strict=True)) for each in zip(*parts, strict=True))
        compiled = self.run.compiled(first, root)
        unseen = {
            leaf: _with_unseen(first[leaf], t) for leaf, t in zip(leaves, totals, strict=True)
        }
        worse = {leaf: part for leaf, part in unseen.items() if part}
        # The first goes first, so that what is not above a stand-in is reduced only once.
        results = [work(compiled), *(work(compiled.replacing(each)) for each in others)]
        return Replicates(levels, results, work(compiled.replacing(worse)) if worse else None)

    def given_hazards(
        self, totals: Sequence[Totals], levels: Sequence[Levels], case: Mapping[str, bool]
    ) -> dict[str, Floats]:
        """The probabilities of each stand-in's levels, a column for each replicate."""
        found = {}
        for enclosure, sums, each in zip(self.enclosures, totals, levels, strict=True):
            hazards = enumerate(sums.sampler.model.hazards)
            bits = {1 << bit: case[hazard.name] for bit, hazard in hazards if hazard.name in case}
            found[enclosure.leaf] = each.probabilities(sums, bits).T
        return found

    def warnings(self, levels: Sequence[Levels]) -> list[str]:
        drivers = {block.driven_by for each in self.samplers for block in each.model.blocks}
        resources = [r for name, r in self.run.plant.resources.items() if name in drivers]
        own = [warning for sampler in self.samplers for warning in sampler.warnings]
        return [*lost_ends(resources), *own, *[_MERGED] * any(each.merged for each in levels)]


def _with_unseen(part: MultiState, totals: Totals) -> MultiState | None:
    if not (ends := totals.unseen_ends()):
        return None
    probabilities = part.probabilities * max(0.0, 1 - sum(ends.values()))
    probabilities[[*ends]] += np.array([*ends.values()]) / max(1.0, sum(ends.values()))
    jumps, usual = part.jumps, int(part.probabilities.argmax())
    if jumps and 0 in ends:
        frequency = ends[0] * totals.sampler.model.usual_repair_rate
        sources, targets = (
            np.append(jumps.sources, [usual, 0]),
            np.append(jumps.targets, [0, usual]),
        )
        jumps = Jumps(sources, targets, np.append(jumps.frequencies, [frequency] * 2))
    return MultiState(part.levels, probabilities, jumps)


def headline_shortfall(sampled: Sampled, totals: Sequence[Totals]) -> float:
    """The precision is that of the time down, the outages and the lost output."""

    def watched(tables: CapacityTables) -> dict[str, float]:
        found = headlines(tables)
        kept = {name: found[name] or 0.0 for name in ("p_down", "outages_per_year")}
        return kept | {"lost_output": lost_output(tables)}

    values, worst = sampled.replicates(totals, CapacityTables).mapped(watched)
    return sampled.run.effort.shortfall(values[0].values(), intervals_of(values, worst).values())


def run_until(
    samplers: Sequence[Sampler],
    effort: Effort,
    shortfall: Callable[[list[Totals]], float],
    purpose: str = "",
    share: float = 1.0,
) -> tuple[list[Totals], bool]:
    """Sample for at most this `share` of the time that is left."""
    now = progress.clock()
    deadline = now + share * (effort.deadline - now)
    place = Place((effort.seed, purpose), deadline, effort.jobs, effort.scheduler)
    return sample(samplers, place, shortfall)
