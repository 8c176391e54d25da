"""The figures of one sample, from the studies that give them for any plant."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.model.plant import Plant
from rbd_cli.studies.estimating import Intervals
from rbd_cli.studies.solve import Solution, solve
from rbd_cli.studies.uncertainty.inputs import Inputs

HEADLINES = (
    *("p_full", "p_derated", "p_down", "availability", "equivalent_availability"),
    *("outages_per_year", "downtime_hours_per_year", "mean_up_hours", "mean_down_hours"),
    *("lost_output_per_year", "p_down_peak", "pfh"),
)
OF_A_LOAD = ("lolp", "lole_hours", "lole_days", "eens", "lolf_per_year")
OF_A_LIFE = ("mttf_hours", "b10_hours")
AT_A_TIME = ("reliability", "mean_availability")
ON_REQUEST = ("rated_capacity", "sil", "lolp", "lole_days", "lolf_per_year", *OF_A_LIFE, *AT_A_TIME)
"""The figures that are sampled only if a requirement or `--figure` names them."""


class Solved(NamedTuple):
    """A figure that is not defined is NaN. One that is not exact is within its `margins`."""

    figures: dict[str, float]
    margins: dict[str, float]
    solution: Solution


class Values(NamedTuple):
    """With a row a figure and a column a sample. `margins` is None where all are exact."""

    values: Floats
    margins: Floats | None = None


def solved(plant: Plant, names: Collection[str], at: float | None, **options: Any) -> Solved:
    """`options` are those of a study that may estimate."""
    solution = solve(plant, at=at, **options)
    found = Solved({}, {}, solution)

    def take(row: object, wanted: Collection[str], intervals: Intervals | None) -> None:
        for name in filter(wanted.__contains__, names):
            value = getattr(row, name, None)
            found.figures[name] = value = math.nan if value is None else float(value)
            if intervals and name in intervals:
                found.margins[name] = max(abs(end - value) for end in intervals[name])

    take(solution, names, solution.intervals)
    if not set(names).isdisjoint(OF_A_LOAD):
        take(*_loss_of_load(plant, options.get("max_states")))
    if not set(names).isdisjoint((*OF_A_LIFE, *AT_A_TIME)):
        from rbd_cli.studies.transient import transient

        course = transient(plant, [at or 0.0], **options)
        take(course, OF_A_LIFE, course.intervals)
        take(course.points[0], AT_A_TIME, course.points[0].intervals)
    return found


def _loss_of_load(plant: Plant, max_states: int | None) -> tuple[object, Collection[str], Any]:
    from rbd_cli.studies.adequacy import adequacy

    row = (adequacy(plant, max_states=max_states) if max_states else adequacy(plant)).results[0]
    ends = {name: (f"{name}_low", f"{name}_high") for name in OF_A_LOAD}
    bounds = {name: [getattr(row.bounds, end, None) for end in ends[name]] for name in ends}
    return row, OF_A_LOAD, {name: pair for name, pair in bounds.items() if None not in pair}


@dataclass(frozen=True)
class OneByOne:
    """Solves the whole plant again for each sample."""

    inputs: Inputs
    names: Sequence[str]
    at: float | None
    options: dict[str, Any]
    at_once = 16

    def __call__(self, factors: Sequence[Floats], seed: int) -> Values:
        """An estimate of each sample has a seed of its own, from `seed` on."""
        values, margins = [], []
        for number, sample in enumerate(np.array(factors).T.tolist()):
            plant = self.inputs.plant_with(sample)
            found = solved(plant, self.names, self.at, **self.options, seed=seed + number)
            values.append([found.figures[name] for name in self.names])
            margins.append([found.margins.get(name, 0.0) for name in self.names])
        return Values(np.array(values).T, np.array(margins).T if np.any(margins) else None)
