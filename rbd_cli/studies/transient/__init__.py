"""The plant over time, from a start at which everything works and no hazard is active."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rbd_cli import limits, progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler import Compiled, root_of
from rbd_cli.compiler.from_new import FromNew
from rbd_cli.errors import InputError, LimitError
from rbd_cli.model.plant import Plant
from rbd_cli.studies.states import shares
from rbd_cli.studies.transient.availability import measures_over_time, require_markov
from rbd_cli.studies.transient.reliability import Survival

DEFAULT_TIMES = (1.0, 10.0, 100.0, 1000.0, 8760.0, 87600.0)

_LATEST = 1e30


class Point(NamedTuple):
    """The means are over the time from 0 to `hours`. `unreliability` is 1 − `reliability`."""

    hours: float
    p_full: float
    p_derated: float
    p_down: float
    availability: float
    mean_availability: float
    mean_p_down: float
    reliability: float | None
    unreliability: float | None


@dataclass(frozen=True)
class Transient:
    """`mttf_hours` is infinite if the plant may never go down. `notes` say why a figure is None."""

    name: str
    block: str | None
    mttf_hours: float | None
    points: tuple[Point, ...]
    notes: tuple[str, ...]


def transient(
    plant: Plant,
    times: Sequence[float] = DEFAULT_TIMES,
    *,
    block: str | None = None,
    max_states: int = limits.TRANSIENT_STATES,
) -> Transient:
    """The probabilities, mean availability and reliability at each of the `times`, in hours."""
    hours = _checked(times)
    require_markov(plant, root_of(plant, block))
    with progress.stage(0.1):
        compiled = FromNew(plant, root_of(plant, block), max_states=max_states)
    with progress.stage(0.45):
        now, mean = measures_over_time(compiled, hours)
    mttf, survival, notes = _reliability(compiled, hours)
    if compiled.resources:
        notes.append("A resource has no start, so it has its long-run probabilities throughout.")
    at, over = shares(now.T), shares(mean.T)
    columns = (hours, *at[:4], over.availability, over.p_down)
    points = map(Point._make, zip(*(c.tolist() for c in columns), *survival, strict=True))
    return Transient(plant.name, block, mttf, tuple(points), (*notes, *compiled.caveats()))


def _checked(times: Sequence[float]) -> Floats:
    hours = np.array(times, float)
    if hours.ndim != 1 or not len(hours) or not ((hours >= 0) & (hours <= _LATEST)).all():
        raise InputError(
            f"--times must be a list of times from 0 to {_LATEST:g} h, as in 10,100,1yr."
        )
    if len(hours) > limits.TIMES:
        raise LimitError(f"--times has {len(hours):,} times; the limit is {limits.TIMES:,}.")
    return hours


def _reliability(
    compiled: Compiled, hours: Floats
) -> tuple[float | None, list[list[float | None]], list[str]]:
    mttf = None
    unknown: list[list[float | None]] = [[None] * len(hours)] * 2
    for leaf, name in compiled.resources.items():
        if compiled.parts[leaf].levels[0] == 0:
            return (
                None,
                unknown,
                [f"No reliability: the resource '{name}' can fall to 0, and has no start."],
            )
    try:
        with progress.stage(0.15):
            survival = Survival(compiled.plant, compiled.root, compiled.max_states)
        with progress.stage(0.1):
            mttf = survival.mean_time()
        return mttf, survival(hours).tolist(), []
    except LimitError as error:
        return mttf, unknown, [f"No reliability, which needs the full chain: {error}"]
