"""Whether a plant covers its load: the outage table, set against the load at each peak."""

import dataclasses
import math
from collections.abc import Iterable
from typing import Literal

import numpy as np

from rbd_cli import limits, progress
from rbd_cli.compiler import root_of
from rbd_cli.compiler.distribution.capacity_table import CapacityTable
from rbd_cli.compiler.distribution.levels import tidy
from rbd_cli.compiler.outage_table import rated_capacity, supply_of
from rbd_cli.errors import InputError
from rbd_cli.model.load import Load, years_in
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import HOURS_PER_YEAR, SAME_LEVEL, UNRATED
from rbd_cli.studies.adequacy.credit import Candidate, ecuc, iplcc
from rbd_cli.studies.adequacy.demand import Line, Steps, demand_of
from rbd_cli.studies.adequacy.notes import about_load, lacks_rates, why_no_credit
from rbd_cli.studies.adequacy.results import (
    Adequacy,
    Bounds,
    Credit,
    Indices,
    LoadSummary,
    Outage,
    WithoutPlannedOutages,
)
from rbd_cli.studies.adequacy.risk import Exposure, Outages, Output, Risks

# Below this, a probability may lack a share of the tails that were dropped as negligible.
_LEAST_SURE = 1e-80


def adequacy(
    plant: Plant,
    *,
    peak: float | Iterable[float] | None = None,
    credit: str | None = None,
    by: Literal["eens", "lole"] = "eens",
    reference_outage_rate: float = 0.05,
    step: float | None = None,
    copt: bool = False,
    max_states: int = limits.STATES,
) -> Adequacy:
    """Loss-of-load indices at the load's own peak, or at each `peak` given.

    `credit` names a block to be valued, `by` the risk that is kept equal. `step` rounds outages to
    a grid. `copt` adds the capacity outage probability table, which needs no load.
    """
    peaks = [] if peak is None else list(map(float, peak if isinstance(peak, Iterable) else [peak]))
    _check(peaks, by, reference_outage_rate, step)
    rated = _rated(plant)
    load = plant.load or (Load(peaks[0]) if peaks else None)
    if load is None and (credit or not copt):
        raise InputError(
            "this plant has no `load`. Add one, as in `load: {constant: 150}`, or give --peak. "
            "--table copt needs no load."
        )

    def solve(variant: Plant) -> Outages:
        return _output(variant, supply.step, max_states, bounds=False).outages

    candidate = None if credit is None else Candidate(plant, credit, solve)
    valued = None
    if candidate:
        valued = Credit(candidate.name, tidy(candidate.rated), by, reference_outage_rate)
    with progress.stage(0.2 if candidate else 0.8):
        supply = _output(plant, step, max_states)
    exposure = load and Exposure(demand_of(load), load.uncertainty)
    results = []
    if load and exposure:
        for each in progress.steps("Peaks", peaks or [load.peak]):
            row = _indices(supply, exposure, each)
            if candidate and valued:
                row = _credited(row, supply.outages, exposure, candidate, valued)
            results.append(row)
    outages, without = supply.mean, None
    notes = [*about_load(plant, exposure, results), *why_no_credit(valued, results)]
    if plant.planned_outages:
        plain = _output(dataclasses.replace(plant, planned_outages=()), step, max_states)
        rows = (_indices(plain, exposure, row.peak) for row in results if exposure)
        without = WithoutPlannedOutages(_mean(plain.mean), tuple(rows))
    if outages.crossings is None and (copt or not (exposure and isinstance(exposure.demand, Line))):
        notes.append(f"Frequencies are undefined: {lacks_rates(plant)}.")
    return Adequacy(
        name=plant.name,
        capacity_unit=plant.capacity_unit,
        rated_capacity=tidy(rated),
        mean_output=_mean(outages),
        method="rounded" if supply.step else "exact",
        step=supply.step,
        level_count=len(outages.levels),
        load=_summary(load, exposure) if load and exposure else None,
        credit=valued,
        results=tuple(results),
        notes=tuple(notes),
        copt=_table(outages, rated) if copt else None,
        _outages=outages,
        _demand=exposure.demand if exposure else None,
        without_planned_outages=without,
    )


def _output(plant: Plant, step: float | None, max_states: int, *, bounds: bool = True) -> Output:
    if plant.has_calendar:
        from rbd_cli.studies.adequacy.calendar import output_over_calendar

        if found := output_over_calendar(plant, step, max_states, bounds=bounds):
            return found
    supply = supply_of(plant, step, max_states, bounds=bounds)
    return Output(supply.outages, *supply)


def _mean(outages: CapacityTable) -> float:
    return float(outages.levels @ outages.probabilities)


def risk_of(plant: Plant, load: Load, outages: CapacityTable) -> Risks:
    """At the load's own peak, for an output whose mean table has been worked out already."""
    _rated(plant)
    timed = plant.has_calendar and load.series
    output = (
        _output(plant, None, limits.STATES, bounds=False).outages if timed else outages.reached()
    )
    return Exposure(demand_of(load), load.uncertainty).risk(output, load.peak)


def _check(peaks: list[float], by: str, outage_rate: float, step: float | None) -> None:
    for flag, value in (*(("--peak", peak) for peak in peaks), ("--step", step)):
        if value is not None and not 1e-150 < value < 1e150:
            raise InputError(f"{flag} is {value:g}. It must be a finite capacity above 0.")
    if by not in ("eens", "lole"):
        raise InputError(f"--by is '{by}'. Give eens or lole.")
    if not 0 <= outage_rate < 1:
        raise InputError(
            f"--reference-outage-rate is {outage_rate:g}. Give a probability below 1, such as 0.05."
        )


def _rated(plant: Plant) -> float:
    root = root_of(plant)
    rated = rated_capacity(plant, root)
    if rated == UNRATED:
        raise InputError(
            "the system has no capacity to set against a load. Give its units a `capacity`.",
            plant.items[root].place,
        )
    return rated


def _indices(supply: Output, exposure: Exposure, peak: float) -> Indices:
    def figures(risk: Risks) -> tuple[float, float, float | None, float]:
        return risk.lolp(), risk.lole_hours(), risk.lole_days(), risk.eens()

    bounds = None
    if supply.bounds:
        high, low = (figures(exposure.risk(outages, peak)) for outages in supply.bounds)
        bounds = Bounds(low[0], high[0], low[1], high[1], low[2], high[2], low[3], high[3])
    risk = exposure.risk(supply.outages, peak)
    return Indices(peak, *figures(risk), risk.lolf(), bounds)


def _credited(
    row: Indices, present: Outages, exposure: Exposure, candidate: Candidate, credit: Credit
) -> Indices:
    def measure(outages: Outages, peak: float) -> float:
        risk = exposure.risk(outages, peak)
        return risk.eens() if credit.by == "eens" else risk.lolp()

    peak, without = row.peak, exposure.risk(candidate.absent, row.peak)
    row = dataclasses.replace(
        row, lole_hours_without=without.lole_hours(), eens_without=without.eens()
    )
    if without.lolp() < _LEAST_SURE:
        return row
    most = exposure.greatest(peak)
    return dataclasses.replace(
        row,
        ecuc=ecuc(candidate, present, measure, peak, credit.reference_outage_rate, most),
        iplcc=iplcc(candidate, present, measure, peak),
    )


def _summary(load: Load, exposure: Exposure) -> LoadSummary:
    demand = exposure.demand
    kind: Literal["constant", "straight_line", "series"]
    kind = "series" if load.series else "straight_line" if load.low < 1 else "constant"
    factor = float(demand.values.mean()) if isinstance(demand, Steps) else (1 + load.low) / 2
    years = years_in(load.series) if load.series else 1.0
    return LoadSummary(kind, factor, load.uncertainty, demand.hours, years)


def _table(outages: CapacityTable, rated: float) -> tuple[Outage, ...]:
    levels, probabilities, crossings = outages
    cumulative = np.minimum(np.cumsum(probabilities), 1.0)
    cumulative[-1] = 1.0
    # An outage of this size or more begins when output falls below the next level up.
    falls = None if crossings is None else np.append(crossings[1:], 0.0) * HOURS_PER_YEAR
    places = round(-math.log10(SAME_LEVEL * (rated or 1.0)))
    sure = np.flatnonzero(probabilities >= _LEAST_SURE)[::-1]
    columns = [
        (rated - levels).round(places) + 0.0,
        levels.round(places),
        probabilities,
        cumulative,
    ]
    frequencies = [None] * len(sure) if falls is None else falls[sure].tolist()
    return tuple(map(Outage, *(column[sure].tolist() for column in columns), frequencies))
