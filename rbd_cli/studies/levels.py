"""A measured series reduced to a few states, with what is needed to judge how many to take."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.resources.states import (
    MOST_STATES,
    ResourceStates,
    fractions_of,
    objectives_of,
    resource_states,
)
from rbd_cli.errors import InputError
from rbd_cli.model.resources import Resource
from rbd_cli.model.series import Series
from rbd_cli.model.units import HOURS_PER_YEAR, SAME_LEVEL
from rbd_cli.reading.series import read_series
from rbd_cli.reading.series.zones import zone_named

_FEWEST_TRIED = 12


@dataclass(frozen=True)
class State:
    """`value` is in the series' unit. A state that is never seen to end has no mean duration."""

    state: int
    fraction: float
    value: float
    samples: int
    probability: float
    frequency_per_year: float
    mean_duration_hours: float | None


@dataclass(frozen=True)
class Transition:
    from_: int
    to: int
    rate_per_hour: float


@dataclass(frozen=True)
class Fit:
    """How well a number of states fits: the objective per sample, and the error in mean output."""

    states: int
    objective: float
    mean_error: float


@dataclass(frozen=True)
class Levels:
    """States are numbered from the lowest. `mean_error` is relative to the series' mean output."""

    file: str
    column: str
    unit: str
    samples: int
    step_hours: float
    full_output_at: float
    automatic: bool
    mean_fraction: float
    mean_fraction_of_states: float
    mean_error: float
    states: tuple[State, ...]
    transitions: tuple[Transition, ...]
    objective: tuple[Fit, ...]
    warnings: tuple[str, ...]
    _fractions: Floats = field(repr=False, compare=False)


def levels(
    path: Path | str,
    *,
    column: str | int | Sequence[str | int] | None = None,
    full_output_at: float | None = None,
    states: int | Literal["auto"] = "auto",
    step: float | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    time_zone: str | None = None,
    sheet: str | None = None,
) -> Levels:
    """Reduce one column of a file to states, as a resource with the same keys would be.

    `full_output_at` is the greatest sample unless given. `step` is in hours. A list of columns
    is added up.
    """
    _check(full_output_at, states, step, date_order)
    try:
        zone = None if time_zone is None else zone_named(time_zone)
    except ValueError as error:
        raise InputError(f"--time-zone: {error}") from None
    series, remarks = read_series(
        path,
        column,
        step=step,
        gaps_allowed=True,
        date_order=date_order,
        time_zone=zone,
        sheet=sheet,
    )
    if zone and not series.time_zone:
        raise InputError(
            f"'{series.file}' has no dates, so --time-zone has no effect. Leave it out."
        )
    full = full_output_at or max(float(series.values.max()), 0.0) or 1.0
    count = None if states == "auto" else states
    resource = Resource(series.column, series, full, count)
    chosen = resource_states(resource)
    fractions = fractions_of(series.values, full)
    mean = float(fractions.mean())

    def mean_error(reduced: ResourceStates) -> float:
        gap = _mean(reduced) - mean
        return gap / mean if abs(gap) > SAME_LEVEL * mean else 0.0

    most = max(_FEWEST_TRIED, (count or len(chosen.fractions)) + 2)
    objectives = objectives_of(series, full, min(most, MOST_STATES))
    fits = tuple(
        Fit(n, objective, mean_error(resource_states(resource._replace(states=n))))
        for n, objective in enumerate(objectives, start=1)
    )
    rates = chosen.rates
    assert rates is not None
    return Levels(
        file=series.file,
        column=series.column,
        unit=series.unit,
        samples=len(fractions),
        step_hours=series.step,
        full_output_at=full,
        automatic=count is None,
        mean_fraction=mean,
        mean_fraction_of_states=_mean(chosen),
        mean_error=mean_error(chosen),
        states=_states(chosen, rates.sum(axis=1), series, full),
        transitions=tuple(
            Transition(i + 1, j + 1, float(rates[i, j])) for i, j in np.argwhere(rates).tolist()
        ),
        objective=fits,
        warnings=(*map(str, (*remarks, *series.notes)), *_shortfall(count, len(chosen.fractions))),
        _fractions=fractions,
    )


def _check(full: float | None, states: object, step: float | None, order: str | None) -> None:
    for flag, value in (("--full-output-at", full), ("--step", step)):
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"{flag} is {value:g}. It must be greater than 0.")
    if states != "auto" and not (isinstance(states, int) and states >= 1):
        raise InputError(f"--states is '{states}'. Give a whole number from 1, or auto.")
    if order not in (None, "dmy", "mdy"):
        raise InputError(f"--date-order is '{order}'. Give dmy or mdy.")


def _mean(states: ResourceStates) -> float:
    return float(states.fractions @ states.probabilities)


def _states(found: ResourceStates, exits: Floats, series: Series, full: float) -> tuple[State, ...]:
    rows = zip(found.fractions.tolist(), found.probabilities.tolist(), exits.tolist(), strict=True)
    return tuple(
        State(
            state=number,
            fraction=fraction,
            value=fraction * full,
            samples=round(probability * len(series.values)),
            probability=probability,
            frequency_per_year=probability * rate * HOURS_PER_YEAR,
            mean_duration_hours=1 / rate if rate else None,
        )
        for number, (fraction, probability, rate) in enumerate(rows, start=1)
    )


def _shortfall(asked: int | None, found: int) -> list[str]:
    if asked is None or found == asked:
        return []
    return [f"the samples fill only {found} of the {asked} states asked for."]
