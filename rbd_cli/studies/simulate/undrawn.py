"""Intervals widened for the rare events that a run may not have drawn, from pilot runs."""

from collections.abc import Mapping
from typing import NamedTuple

from rbd_cli import progress
from rbd_cli.model.plant import Plant
from rbd_cli.simulation.estimates import Allowance, Tally
from rbd_cli.simulation.job import Job
from rbd_cli.simulation.ledger import Path
from rbd_cli.simulation.rare import ENOUGH, Rare, made_common, rare_events
from rbd_cli.studies.simulate.gathering import Gathered

_SMALLEST_PILOT, _LARGEST_PILOT = 64, 200
# Far beyond any run's replications, so that a pilot does not share a run's luck.
_FIRST_OF_PILOT = 2**60
_MOST_NAMED = 3


class _Finding(NamedTuple):
    rare: Rare
    allowances: Mapping[Path, Allowance]


class Undrawn:
    """Each pilot is run once, when it is first needed, and in this process."""

    def __init__(self, plant: Plant, job: Job, replications: int) -> None:
        self.plant, self.job = plant, job
        self.rare = rare_events(plant, job.layout)
        self.replications = replications
        self.size = max(_SMALLEST_PILOT, min(_LARGEST_PILOT, replications))
        self._pilots: dict[Rare, Mapping[Path, Tally]] = {}

    def share_of_work(self) -> float:
        piloted = self.size * len(self._doubted(self.replications))
        return piloted / (piloted + self.replications)

    def allowed_for(self, gathered: Gathered) -> Gathered:
        findings = self._findings(gathered)
        allowances = {
            path: Allowance(*map(sum, zip(*(f.allowances[path] for f in findings), strict=True)))
            for path in gathered.tallies
            if findings
        }
        return gathered._replace(allowances=allowances)

    def warnings(self, gathered: Gathered) -> list[str]:
        """Names the events behind the widening of the system's or the loads' own figures."""
        count = gathered.replications
        widened = [
            path
            for path, allowance in gathered.allowances.items()
            if path[0] in ("system", "hub")
            and "hazard_shares" not in path[1:-2]
            and (tally := gathered.tallies[path]).estimate(allowance) != tally.estimate()
        ]
        if not widened:
            return []
        findings = self._findings(gathered)
        blamed = {max(findings, key=lambda f: f.allowances[p].reach()).rare: 0 for p in widened}
        sources = sorted((s for rare in blamed for s in rare.sources), key=lambda s: -s.hours)
        few = [source for source in sources if source.met * count < ENOUGH]
        named = ", ".join(map(str, few[:_MOST_NAMED]))
        named += f" and {len(few) - _MOST_NAMED:,} more" if few[_MOST_NAMED:] else ""
        years = ENOUGH / min(source.met for source in few) * self.job.layout.years
        return [
            f"this run is too short to draw enough of some rare events: {named}. The means may "
            "miss them, so intervals are widened by what they could add. About "
            f"{float(f'{years:.1g}'):,.0f} years would draw enough."
        ]

    def _doubted(self, replications: int) -> list[Rare]:
        return [rare for rare in self.rare if rare.doubt(replications)]

    def _pilot(self, rare: Rare) -> Mapping[Path, Tally]:
        job, gathered = self.job.with_equipment_of(made_common(self.plant, rare)), Gathered(0, {})
        while left := self.size - gathered.replications:
            gathered = gathered.plus(
                job.run(_FIRST_OF_PILOT + gathered.replications, min(left, job.batch_size))
            )
        return gathered.tallies

    def _findings(self, gathered: Gathered) -> list[_Finding]:
        doubted = self._doubted(gathered.replications)
        for rare in progress.steps(
            "Trying rare events", [r for r in doubted if r not in self._pilots]
        ):
            self._pilots[rare] = self._pilot(rare)
        return [
            _Finding(
                rare,
                {
                    path: tally.allowance(
                        self._pilots[rare][path], rare.factor, rare.doubt(gathered.replications)
                    )
                    for path, tally in gathered.tallies.items()
                },
            )
            for rare in doubted
        ]
