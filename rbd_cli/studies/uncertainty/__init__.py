"""Propagation of uncertainty: how far a plant's figures spread when its inputs are sampled."""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import pairwise

import numpy as np

from rbd_cli import limits, progress
from rbd_cli.compiler import root_of
from rbd_cli.errors import InputError, LimitError, did_you_mean_key
from rbd_cli.model.plant import Plant
from rbd_cli.model.requirements import Requirement
from rbd_cli.reading.requirements import parse_requirement
from rbd_cli.simulation import runners
from rbd_cli.studies.estimating import Effort
from rbd_cli.studies.instant import Time, hours_of
from rbd_cli.studies.uncertainty.batches import Batches
from rbd_cli.studies.uncertainty.inputs import Inputs
from rbd_cli.studies.uncertainty.plan import plan_for, point_values
from rbd_cli.studies.uncertainty.results import Bar, Chance, Driver, Spread, Uncertainty
from rbd_cli.studies.uncertainty.sampling import Job
from rbd_cli.studies.uncertainty.solving import Solved
from rbd_cli.studies.uncertainty.tails import without_a_mean
from rbd_cli.studies.uncertainty.tally import Tally

__all__ = ["Uncertainty", "uncertainty"]

_FEWEST_SAMPLES = 16
_FEWEST_ROUNDS = 4
_SECONDS, _SECONDS_A_SAMPLE = 60.0, 10.0
_BARS = 36
_AROUND_SILS = np.linspace(-0.5, 4.5, 6)
_ROUGH = 0.05
_FOR_SHARES = 500


def uncertainty(
    plant: Plant,
    *,
    samples: int | None = None,
    error_factor: float | None = None,
    figure: str | None = None,
    require: Sequence[str] = (),
    confidence: float = 0.5,
    at: Time | None = None,
    seed: int = 1,
    jobs: int = 1,
    scheduler: str | None = None,
    time_limit: float | None = None,
    precision: float = 0.05,
    exact: bool = False,
    max_states: int | None = None,
) -> Uncertainty:
    """Sample the plant's uncertain values, and solve it for each sample.

    `error_factor` makes every other failure rate uncertain too. The drivers and the histogram are
    of `figure`. The plant's requirements, and those in `require`, are met if they hold with at
    least the probability `confidence`. Where a sample can only be estimated, that is done to the
    share `precision`. Unless `samples` is given, the `time_limit` is 60 seconds.
    """
    _check(samples, error_factor, confidence)
    if plant.unsampled:
        fix = " Its spread would be lost. Put a number in its place, to sample the rest."
        raise InputError.of([each._replace(message=each.message + fix) for each in plant.unsampled])
    seconds = time_limit if time_limit is not None else math.inf if samples else _SECONDS
    effort = Effort(max_states, precision, seconds, exact, seed, jobs, scheduler)
    options = {"precision": precision, "exact": exact, "max_states": max_states}
    options["time_limit"] = min(seconds / 24, _SECONDS_A_SAMPLE)
    hours = None if at is None else hours_of(at, plant)
    inputs = Inputs(plant, root_of(plant), error_factor)
    _require_draws(inputs, error_factor)
    asked = list(map(_requirement, [require] if isinstance(require, str) else require))
    wanted = {_sampled_for(each) for each in (*plant.requirements, *asked)} | {figure or ""}
    with progress.stage(0.05):
        point, warnings = point_values(plant, wanted, hours, {**options, "seed": seed})
        names = list(point.figures)
        for name in filter(None, (figure, *(each.figure for each in asked))):
            _require_figure(name, names)
        plan = plan_for(inputs, point, hours, options, seed)
    requirements = [r for r in (*plant.requirements, *asked) if r.figure in names]
    figure = figure or _figure_to_follow(point, requirements)
    samples, row = samples or plan.samples, names.index(figure)
    job = Job(inputs, plan, samples, seed, row, np.nan_to_num(point.figures[figure], posinf=0))
    tally = Tally(names, list(point.figures.values()), requirements)
    with np.errstate(invalid="ignore", over="ignore"):
        _sample(job, tally, effort)
        spreads = {name: _spread(tally, i, point.figures[name]) for i, name in enumerate(names)}
        chances = tuple(_chances(tally, requirements, point, confidence))
        varies = spreads[figure].p95 - spreads[figure].p05 > 1e-12 * abs(spreads[figure].p50)
        drivers = _drivers(inputs, tally) if varies else ()
        note = _accuracy_note(tally, row, figure)
    for name in without_a_mean(inputs, names, hours, max_states):
        spreads[name] = spreads[name]._replace(mean=None, stderr=None)
    # The time limit of one sample is not the user's, and the note tells what it cost.
    warnings += [each for each in point.solution.warnings if not each.startswith("the time limit")]
    warnings += inputs.warnings()
    warnings += _doubts(tally, samples, figure, spreads[figure], chances, confidence)
    return Uncertainty(
        name=plant.name,
        capacity_unit=point.solution.capacity_unit,
        lost_output_unit=point.solution.lost_output_unit,
        at_hours=hours,
        error_factor=error_factor,
        samples=tally.samples,
        seed=seed,
        draws=len(inputs.draws),
        method="batches" if isinstance(plan.evaluator, Batches) else "one by one",
        sample_accuracy="estimate" if tally.estimated else "exact",
        accuracy_note=note,
        confidence=confidence,
        figures=spreads,
        figure=figure,
        drivers=drivers,
        requirements=chances,
        histogram=_histogram(tally, row, figure) if varies else (),
        warnings=tuple(warnings),
    )


def _check(samples: int | None, error_factor: float | None, confidence: float) -> None:
    if samples is not None and not (isinstance(samples, int) and samples >= _FEWEST_SAMPLES):
        raise InputError(f"--samples is {samples}. Give a whole number, {_FEWEST_SAMPLES} or more.")
    if samples and samples > limits.SAMPLES:
        raise LimitError(f"--samples is {samples:,}, and the limit is {limits.SAMPLES:,}.")
    if error_factor is not None and not 1 <= error_factor <= 1000:
        raise InputError(
            f"--error-factor is {error_factor:g}. It is the 95th percentile over the median, so "
            "give a number from 1 to 1000, such as 3."
        )
    if not 0 <= confidence <= 1:
        raise InputError(f"--confidence is {confidence:g}. Give a probability, such as 0.9.")


def _require_draws(inputs: Inputs, error_factor: float | None) -> None:
    if inputs.draws:
        return
    if error_factor:
        raise InputError("nothing in this plant has a failure rate for --error-factor to apply to.")
    if any(each.uncertain for each in inputs.plant.components_in(*inputs.plant.items)):
        raise InputError(
            "only the `system` is sampled, and none of this plant's uncertain values bears on it."
        )
    raise InputError(
        "this plant has no uncertain value. Write a rate or a mean time as "
        "failure_rate: {mean: 2/yr, error_factor: 3} or mttr: {low: 8 h, mode: 24 h, high: 72 h}, "
        "or import the types that `rbd fit` writes. For a first look, --error-factor 3 applies one "
        "to every failure rate."
    )


def _requirement(text: str) -> Requirement:
    try:
        return parse_requirement(text)
    except ValueError as error:
        raise InputError(f"--require: {error}") from None


def _sampled_for(requirement: Requirement) -> str:
    """One on a statistic, such as sil.p05, needs the samples of its figure."""
    *path, last = requirement.figure.split(".")
    return path[-1] if path and last in Spread._fields else requirement.figure


def _require_figure(name: str, names: Sequence[str]) -> None:
    if name not in names:
        fix = did_you_mean_key(name, names) or f" It gives: {', '.join(names)}."
        raise InputError(f"'{name}' is not a figure of this result.{fix}")


def _figure_to_follow(point: Solved, requirements: Sequence[Requirement]) -> str:
    """That of the first requirement; else LOLE; else the probability of being down."""
    named = [each.figure for each in requirements if each.figure not in ("sil", "rated_capacity")]
    figure = named[0] if named else "lole_hours" if "lole_hours" in point.figures else "p_down"
    # The complement has the same drivers, and keeps its digits.
    return "p_down" if figure == "availability" else figure


def _sample(job: Job, tally: Tally, effort: Effort) -> None:
    progress.report("Sampling", 0, job.samples)
    with closing(runners.results(job, job.rounds(), effort.jobs, effort.scheduler)) as stream:
        for count, found in enumerate(stream, 1):
            tally.add(found)
            progress.report("Sampling", tally.samples, job.samples)
            if count >= _FEWEST_ROUNDS and effort.is_late():
                break


def _spread(tally: Tally, row: int, point: float) -> Spread:
    return Spread(point, *tally.mean(row), *tally.distribution.quantiles(row, [0.05, 0.5, 0.95]))


def _chances(
    tally: Tally, requirements: Sequence[Requirement], point: Solved, confidence: float
) -> Iterator[Chance]:
    for number, requirement in enumerate(requirements):
        share, low, high = tally.probability(number)
        value = point.figures[requirement.figure]
        yield Chance(str(requirement), value, share >= confidence, share, low, high)


def _drivers(inputs: Inputs, tally: Tally) -> tuple[Driver, ...]:
    if (shares := tally.drivers.shares()) is None:
        return ()
    if len(shares) == 1 and not tally.estimated:
        shares[0] = 1.0
    drivers = (
        Driver(name, value.key, share)
        for name, value, share in zip(inputs.names(), inputs.draws, shares.tolist(), strict=True)
    )
    return tuple(sorted(drivers, key=lambda driver: -driver.variance_share))


def _histogram(tally: Tally, row: int, figure: str) -> tuple[Bar, ...]:
    """Of equal widths, or of equal ratios if the figure spreads over a factor of five."""
    low, high = tally.distribution.quantiles(row, [0.001, 0.999])
    if not math.isfinite(high - low):
        return ()
    space = np.geomspace if 0 < 5 * low < high else np.linspace
    edges = _AROUND_SILS if figure == "sil" else space(low, high, _BARS + 1)
    below = [0.0, *tally.distribution.shares_below(row, edges).tolist(), 1.0]
    ends = pairwise([None, *edges.tolist(), None])
    return tuple(Bar(*pair, b - a) for pair, (a, b) in zip(ends, pairwise(below), strict=True))


def _accuracy_note(tally: Tally, row: int, figure: str) -> str:
    if not tally.estimated:
        return "Each sample is solved exactly."
    share = min(tally.noise(row) / (tally.variance(row) or math.inf), 1.0)
    return (
        "Each sample is only an estimate, as is the point. Such errors widen the spread, and are "
        f"about {100 * share:.2g} % of the variance of {figure}. --precision sets their size."
    )


def _doubts(
    tally: Tally,
    samples: int,
    figure: str,
    spread: Spread,
    chances: Sequence[Chance],
    confidence: float,
) -> Iterator[str]:
    if tally.samples < samples:
        yield (
            f"the time limit ended the run after {tally.samples:,} of {samples:,} samples. "
            "Raise --time-limit or --jobs."
        )
    if spread.mean is None or spread.stderr is None:
        yield f"the variance of {figure} may be infinite, so go by its percentiles, not the shares."
    elif spread.stderr > _ROUGH * abs(spread.mean):
        yield (
            f"the mean of {figure} and the shares of its variance are rough, as they rest on few "
            "samples in its tail. Raise --samples, or go by the percentiles."
        )
    elif tally.samples < _FOR_SHARES:
        yield f"with {tally.samples} samples, the shares of variance are rough. Raise --samples."
    for each in chances:
        if each.probability_low < confidence < each.probability_high:
            yield (
                f"this run does not settle '{each.requirement}': its probability may lie on either "
                f"side of {confidence:g}. Raise --samples."
            )
