"""The plant over time, from a start at which everything works and no hazard is active."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Unpack, cast

import numpy as np

from rbd_cli import limits, progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler import rated_outputs, root_of
from rbd_cli.compiler.from_new import FromNew
from rbd_cli.compiler.resources.states import lost_ends
from rbd_cli.errors import InputError, LimitError, RbdError
from rbd_cli.model.plant import Plant
from rbd_cli.studies.clock import on_a_jump
from rbd_cli.studies.estimating import Effort, Estimating
from rbd_cli.studies.instant import LATEST
from rbd_cli.studies.missions import NOT_EXACT, can_simulate, why_estimated
from rbd_cli.studies.states import require_output, shares
from rbd_cli.studies.transient import scope
from rbd_cli.studies.transient.availability import measures_over_time
from rbd_cli.studies.transient.chart_times import chart_times
from rbd_cli.studies.transient.reliability import B10, Survival
from rbd_cli.studies.transient.results import Point, Transient

__all__ = ["DEFAULT_TIMES", "Transient", "in_detail", "transient"]

DEFAULT_TIMES = (1.0, 10.0, 100.0, 1000.0, 8760.0, 87600.0)


def transient(
    plant: Plant,
    times: Sequence[float] = DEFAULT_TIMES,
    *,
    block: str | None = None,
    max_states: int | None = None,
    **estimating: Unpack[Estimating],
) -> Transient:
    """The probabilities, mean availability and reliability at each of the `times`, in hours.

    What cannot be exact is estimated. With `max_states` nothing is, and a reliability that needs a
    larger chain is None.
    """
    return _followed(plant, _checked(times), block, Effort(max_states, **estimating))


def in_detail(
    plant: Plant, times: Sequence[float], block: str | None, options: Mapping[str, Any]
) -> Transient:
    """The curves of a chart that reaches the last of the `times`. `options` are for estimates."""
    effort = Effort(**{**options, "until": None})
    rough = replace(effort, precision=max(effort.precision, 0.02), time_limit=effort.time_limit / 3)
    return _followed(plant, chart_times(plant, times), block, rough, lives=False)


def _checked(times: Sequence[float]) -> Floats:
    hours = np.array(times, float)
    if hours.ndim != 1 or not len(hours) or not ((hours >= 0) & (hours <= LATEST)).all():
        raise InputError(
            f"--times must be a list of times from 0 to {LATEST:g} h, as in 10,100,1yr."
        )
    if len(hours) > limits.TIMES:
        raise LimitError(f"--times has {len(hours):,} times; the limit is {limits.TIMES:,}.")
    return hours


def _followed(
    plant: Plant, hours: Floats, block: str | None, effort: Effort, *, lives: bool = True
) -> Transient:
    """Without `lives`, the mean time to an outage and the B10 life are left out."""
    root = root_of(plant, block)
    scope.require_rates(plant, root)
    require_output(rated_outputs(plant.below([root]))[root])
    exact = _Exact(plant, root, hours, effort)
    exact.find_availability()
    if reason := scope.why_no_reliability(plant, root):
        exact.notes.append(reason)
    else:
        exact.find_reliability(lives=lives)
    resources = scope.resources_of(plant, root)
    notes = (*exact.notes, *scope.assumptions(plant, root), *lost_ends(resources))
    notes += on_a_jump(plant, hours.tolist())
    blank = [None] * len(hours)
    columns = [exact.columns.get(name, blank) for name in Point._fields]
    points = tuple(map(Point._make, zip(*columns, strict=True)))
    mttf, b10 = (exact.lives.get(name) for name in ("mttf_hours", "b10_hours"))
    result = Transient(plant.name, block, mttf, points, notes, b10)
    if not exact.reasons:
        return result
    from rbd_cli.studies.transient.estimate import completed

    wanted = [name for name in Point._fields if name not in exact.columns]
    wanted += [name for name in ("mttf_hours", "b10_hours") if lives and name not in exact.lives]
    if reason:
        wanted = [name for name in wanted if name in Point._fields[:-2]]
    try:
        return completed(result, plant, root, wanted, exact.reasons[0], effort)
    except LimitError as refusal:
        if "p_full" in wanted:
            raise
        return replace(result, notes=(f"No estimate of what is not exact: {refusal}", *notes))


class _Exact:
    """The figures that are exact, by name, and the `reasons` why others are to be estimated."""

    def __init__(self, plant: Plant, root: str, hours: Floats, effort: Effort) -> None:
        self.plant, self.root, self.hours, self.effort = plant, root, hours, effort
        self.states = effort.max_states or limits.TRANSIENT_STATES
        self.columns: dict[str, list[float]] = {"hours": hours.tolist()}
        self.lives: dict[str, float] = {}
        self.notes: list[str] = []
        self.reasons: list[str] = []

    def find_availability(self) -> None:
        """A plant of too many levels still has an exact chance of being down."""
        figures = list(Point._fields[1:7])
        try:
            with progress.stage(0.1):
                compiled = FromNew(self.plant, self.root, max_states=self.states)
            try:
                compiled.reduce_all()
            except LimitError as refusal:
                if self.effort.refuses or not can_simulate(self.plant, self.root):
                    raise
                self._estimate_for(refusal)
                compiled, figures = cast("FromNew", compiled.up_or_down()), figures[2:]
            with progress.stage(0.4):
                now, mean = measures_over_time(compiled, self.hours)
        except NOT_EXACT as refusal:
            self._estimate_for(refusal)
            return
        at, over = shares(now.T), shares(mean.T)
        found = at._asdict() | {"mean_availability": over.availability, "mean_p_down": over.p_down}
        self.columns |= {name: found[name].tolist() for name in figures}

    def find_reliability(self, *, lives: bool) -> None:
        """Each figure may be exact though one before it is not."""
        with self._or_else("reliability"), progress.stage(0.15):
            survival = Survival(self.plant, self.root, self.states)
            if lives:
                with self._or_else("mean time to the first outage"):
                    self.lives["mttf_hours"] = survival.mean_time()
            lasts, fails = survival(self.hours).tolist()
            self.columns |= {"reliability": lasts, "unreliability": fails}
            if lives:
                with self._or_else("B10 life"):
                    mean = self.lives.get("mttf_hours", math.inf)
                    self.lives["b10_hours"] = survival.quantile(B10, mean)

    @contextmanager
    def _or_else(self, figure: str) -> Iterator[None]:
        """A figure that is refused is estimated if it may be, and else left out with a note."""
        try:
            yield
        except NOT_EXACT as refusal:
            effort = self.effort
            if effort.exact or (not effort.refuses and can_simulate(self.plant, self.root)):
                self._estimate_for(refusal)
            else:
                self.notes.append(f"No {figure}, which needs the full chain: {refusal}")

    def _estimate_for(self, refusal: RbdError) -> None:
        self.reasons.append(why_estimated(refusal, self.plant, self.root, self.effort))
