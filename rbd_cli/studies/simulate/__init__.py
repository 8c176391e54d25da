"""Sequential Monte Carlo: failures, repairs and hazards in continuous time, loads by steps.

A run is made of independent replications, usually of a year each, that start in the long run (or,
for a mission, new). They are run in batches, with array operations across the batch:

- `streams` gives every component its own random numbers, and `timeline` lays a batch out;
- `equipment` traces the blocks' outputs, from `fleet`, `tied`, `weather` and `calendar`;
- `system`, `hub` and `services` turn the traces into a sample of each figure;
- `runners` say where a batch runs, and `estimates` and `gathering` sum the batches up;
- `undrawn` widens the intervals where a run is too short for its `rare` events.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import Literal

from rbd_cli import progress
from rbd_cli.compiler.resources.states import lost_ends
from rbd_cli.errors import InputError, LimitError
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.reading.quantities import parse_time
from rbd_cli.simulation import runners
from rbd_cli.simulation.job import Job
from rbd_cli.studies.instant import unrepaired_advice
from rbd_cli.studies.simulate.gathering import Gathered
from rbd_cli.studies.simulate.results import Simulation
from rbd_cli.studies.simulate.undrawn import Undrawn

DEFAULT_YEARS = 10_000
DEFAULT_MAX_YEARS = 1_000_000
LONGEST_MISSION_YEARS = 10_000

Stop = Literal["years", "precision", "max_years", "interrupted"]


def simulate(
    plant: Plant,
    *,
    years: int | None = None,
    precision: float | None = None,
    max_years: int | None = None,
    watch: Sequence[str] = (),
    mission: float | str | None = None,
    seed: int = 1,
    jobs: int = 1,
    scheduler: str | None = None,
    keep_if_interrupted: bool = False,
) -> Simulation:
    """Simulate the plant's system and its hub, for `years` or until `precision`.

    `precision` is the half-width of the 95 % interval, as a share of the mean, that the figures in
    `watch` must reach within `max_years`. `mission` is in hours, or is a text such as "20 yr". The
    result does not depend on `jobs`, nor on whether a Dask `scheduler` runs the batches. With
    `keep_if_interrupted`, Ctrl-C ends the run and returns what has been gathered.
    """
    if not plant.system and not plant.hub:
        raise InputError("there is nothing to simulate. Give the plant a system or a hub.")
    _check_length(years, precision, max_years, watch)
    runners.check_place(jobs, scheduler)
    hours = None if mission is None else _mission_hours(mission, plant.time_unit)
    given = max_years if precision else years
    # By default, a short mission is run as many times as a year would be.
    short = min(1.0, hours / HOURS_PER_YEAR) if hours else 1.0
    planned = given or (DEFAULT_MAX_YEARS if precision else DEFAULT_YEARS) * short
    job = Job(plant, int(seed), hours, planned)
    each = hours / HOURS_PER_YEAR if hours else job.layout.years
    total = max(2, math.ceil(planned / each * (1 - 1e-12)))
    watched = [watch] if isinstance(watch, str) else watch
    gathered, undrawn = Gathered(0, {}), Undrawn(plant, job, total)
    stopped: Stop = "max_years" if precision else "years"
    try:
        with (
            progress.stage(1 - undrawn.share_of_work()),
            closing(runners.results(job, _batches(job, total), jobs, scheduler)) as results,
        ):
            progress.report("Simulating", 0, total)
            for samples in results:
                gathered = gathered.plus(samples)
                width = gathered.least_precise(watched)[0] if precision else math.inf
                if precision and width <= precision:
                    with progress.stage(0):
                        width = undrawn.allowed_for(gathered).least_precise(watched)[0]
                if precision and width <= precision:
                    stopped = "precision"
                    break
                likely = gathered.replications * (width / precision) ** 2 if precision else total
                progress.report("Simulating", gathered.replications, min(likely, total))
    except KeyboardInterrupt:
        if not keep_if_interrupted or gathered.replications < 2:
            raise
        stopped = "interrupted"
    gathered = undrawn.allowed_for(gathered)
    width, widest = gathered.least_precise(watched)
    counted = round(gathered.replications * each, 9)
    lost = unrepaired_advice(plant, plant.system, "--mission") if plant.system and not hours else ()
    return Simulation(
        name=plant.name,
        capacity_unit=plant.capacity_unit,
        years=int(counted) if counted == int(counted) else counted,
        seed=seed,
        replications=gathered.replications,
        mission_hours=hours,
        warm_up_hours=job.warm_up_hours,
        stopped=stopped,
        precision=width if math.isfinite(width) else None,
        least_precise=widest,
        system=gathered.system(job.system.rated) if job.system else None,
        hub=gathered.hub(plant.hub) if plant.hub else None,
        notes=(*job.notes, *lost_ends(plant.resources.values()), *lost),
        warnings=(
            *job.warnings,
            *gathered.doubts(watched),
            *undrawn.warnings(gathered),
            *job.advice(gathered.replications),
        ),
        crews=gathered.crews(plant),
        stocks=gathered.stocks(plant),
    )


def _batches(job: Job, total: int) -> Iterator[tuple[int, int]]:
    """The first replication of each batch, and how many it holds."""
    count = -(-total // job.batch_size)
    # Batches of one size, and an even number of them, keep two jobs equally busy.
    count = min(total, count + count % 2) if count > 1 else 1
    size = -(-total // count)
    return ((first, min(size, total - first)) for first in range(0, total, size))


def _check_length(
    years: int | None, precision: float | None, max_years: int | None, watch: Sequence[str]
) -> None:
    for flag, value in (("--years", years), ("--max-years", max_years)):
        if value is not None and not 1 <= value <= 1e15:
            raise InputError(f"{flag} must be from 1 to 1e15, not {value}.")
    if precision is None:
        if max_years or watch:
            flag = "--max-years" if max_years else "--watch"
            raise InputError(
                f"{flag} goes with --precision. Add --precision 0.05, or leave it out."
            )
    elif years is not None:
        raise InputError("give --years or --precision, not both. --max-years caps --precision.")
    elif not 0 < precision < 1:
        raise InputError(f"--precision must be between 0 and 1, not {precision:g}. 0.01 is ±1 %.")


def _mission_hours(mission: float | str, time_unit: float) -> float:
    try:
        hours = parse_time(mission, time_unit) if isinstance(mission, str) else float(mission)
    except ValueError as error:
        raise InputError(f"--mission: {error}") from None
    if not hours >= 1 / 3600:
        raise InputError(f"--mission must be a second or more, not {mission}. Try --mission 20yr.")
    if hours > LONGEST_MISSION_YEARS * HOURS_PER_YEAR:
        raise LimitError(
            f"--mission is longer than {LONGEST_MISSION_YEARS:,} years, which is the limit. Leave "
            "it out for the long run."
        )
    return hours
