"""The loads of several hubs, simulated side by side on common random numbers.

A difference is taken replication by replication. Its rises and its falls are tallied apart, since
each is as skewed as a loss is, and its interval is the widest that their two intervals allow.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from rbd_cli import progress
from rbd_cli.model.plant import Plant
from rbd_cli.simulation import runners
from rbd_cli.simulation.estimates import Estimate, Sample
from rbd_cli.simulation.job import Job
from rbd_cli.simulation.ledger import Path, Samples
from rbd_cli.studies.compare.results import Comparison, Design
from rbd_cli.studies.estimating import Effort, Interval
from rbd_cli.studies.simulate import DEFAULT_YEARS
from rbd_cli.studies.simulate.gathering import Gathered
from rbd_cli.studies.simulate.undrawn import Undrawn

_FIGURES = ("lole_hours", "eens", "lolf_per_year")
_FEWEST_BATCHES = 4


class _Together(NamedTuple):
    jobs: Sequence[Job]

    def run(self, first: int, count: int) -> list[Samples]:
        return [job.run(first, count) for job in self.jobs]


class _Run(NamedTuple):
    """One design so far: its own tallies, and those of its rises and falls from the base."""

    undrawn: Undrawn
    own: Gathered = Gathered(0, {})
    moves: Gathered = Gathered(0, {})

    def plus(self, samples: Samples, base: Samples) -> "_Run":
        moves: Samples = {}
        for path in filter(base.__contains__, _load_paths(samples)):
            before, after = base[path].values, samples[path].values
            for side, values in (("rise", after - before), ("fall", before - after)):
                moves[*path, side] = Sample(np.maximum(values, 0.0))
        return self._replace(
            own=self.own.plus(samples), moves=self.moves.plus(moves) if moves else self.moves
        )


def with_hubs(
    start: Comparison, plants: Sequence[Plant], effort: Effort, *, precise: bool
) -> Comparison:
    """The comparison with each load's figures added.

    The run is as long as that of `simulate` by default or, if `precise`, as the precision needs.
    """
    jobs = _aligned([Job(plant, effort.seed, None, DEFAULT_YEARS) for plant in plants])
    years = min(job.layout.years for job in jobs)
    planned = math.ceil(DEFAULT_YEARS / years)
    rounds = max(_FEWEST_BATCHES, math.ceil(planned / min(job.batch_size for job in jobs)))
    size = max(2, math.ceil(planned / rounds))
    runs = [_Run(Undrawn(plant, job, planned)) for plant, job in zip(plants, jobs, strict=True)]

    def result(late: bool = False) -> Comparison:
        found = [run.undrawn.allowed_for(run.own) for run in runs]
        warnings = [*start.warnings, *effort.warnings(in_time=False)[:late]]
        for (name, *_), run, gathered in zip(start.designs, runs, found, strict=True):
            own = [*run.undrawn.job.warnings, *run.undrawn.warnings(gathered)]
            warnings += [f"{name}: {warning}" for warning in own]
        note = f"The loads are simulated, over {runs[0].own.replications * years:,.0f} years."
        system = start.accuracy_note.replace("Exact", "The system's figures are exact", 1)
        return replace(
            start,
            designs=tuple(_designs(start, runs, found)),
            warnings=tuple(dict.fromkeys(warnings)),
            accuracy="estimate",
            accuracy_note=f"{note} {system}".strip(),
        )

    def is_done() -> bool:
        if not precise:
            return runs[0].own.replications >= planned
        found = (run.undrawn.allowed_for(run.own) for run in runs)
        return all(each.least_precise(())[0] <= effort.precision for each in found)

    batches = ((first, size) for first in count(0, size))
    with closing(runners.results(_Together(jobs), batches, effort.jobs, effort.scheduler)) as each:
        while True:
            samples = next(each)
            runs = [run.plus(own, samples[0]) for run, own in zip(runs, samples, strict=True)]
            progress.report("Simulating the hubs", min(runs[0].own.replications, planned), planned)
            with progress.stage(0):
                if is_done() and (not effort.until or effort.until(result())):
                    return result()
                if effort.is_late():
                    return result(late=True)


def _aligned(jobs: list[Job]) -> list[Job]:
    """With one lead and span, so that the same failures fall in the same counted hours."""
    for job in jobs:
        alike = [each.layout for each in jobs if each.layout.year == job.layout.year]
        job.layout = max(alike, key=lambda layout: layout.lead)
    return jobs


def _load_paths(found: Mapping[Path, object]) -> list[Path]:
    return [p for p in found if p[:2] == ("hub", "loads") and len(p) == 4 and p[3] in _FIGURES]


def _designs(
    start: Comparison, runs: Sequence[_Run], found: Sequence[Gathered]
) -> Iterator[Design]:
    """A design has None for a load that only others have."""
    paths = dict.fromkeys(path for each in found for path in _load_paths(each.tallies))
    changed = {change.design for change in start.changes}
    for design, run, gathered in zip(start.designs, runs, found, strict=True):
        figures, differences = dict(design.figures), dict(design.differences or {})
        intervals = dict(design.intervals or {})
        for path in paths:
            key = ".".join(path[1:])
            before, after = _estimate(found[0], path), _estimate(gathered, path)
            figures[key] = after.mean if after else None
            differences[key] = after.mean - before.mean if after and before else None
            if after:
                intervals[key] = Interval(after.low, after.high)
            if after and before and design.name in changed:
                intervals[f"delta_{key}"] = _difference(run.moves, path, found[0], gathered)
        is_base = design is start.designs[0]
        yield Design(design.name, figures, None if is_base else differences).with_intervals(
            intervals
        )


def _estimate(gathered: Gathered, path: Path) -> Estimate | None:
    tally = gathered.tallies.get(path)
    return tally.estimate(gathered.allowances.get(path)) if tally else None


def _difference(moves: Gathered, path: Path, base: Gathered, other: Gathered) -> Interval:
    tallies = [each.tallies[path] for each in (base, other)]
    # A move that was never seen may still come, about once in a run, as large as a usual loss.
    usual = max(tally.total / tally.seen if tally.seen else 0.0 for tally in tallies)
    rise, fall = (
        replace(moves.tallies[*path, side], quantum=usual).estimate() for side in ("rise", "fall")
    )
    assert rise is not None
    assert fall is not None
    # What either run may have missed altogether moves the difference its own way.
    up, down = _missed(other, path), _missed(base, path)
    return Interval(rise.low - fall.high - down, rise.high - fall.low + up)


def _missed(gathered: Gathered, path: Path) -> float:
    """How much of the top of an interval is an allowance for what the run did not draw."""
    tally = gathered.tallies[path]
    plain, widened = tally.estimate(), _estimate(gathered, path)
    if plain is None or widened is None:
        return math.inf
    return widened.high - (plain.high if tally.seen else 0.0)
