"""Sweeps of the interval between proof tests, and the longest interval that meets a target.

A factor on the interval stretches the whole schedule: the first test and the full tests too.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.errors import InputError, LimitError
from rbd_cli.studies.estimating import intervals_by_row
from rbd_cli.studies.sensitivity.calendar import CalendarResponse
from rbd_cli.studies.sensitivity.losses import shares_of
from rbd_cli.studies.sensitivity.responses import Request, Responses
from rbd_cli.studies.sensitivity.results import LongestInterval, Sensitivity, SweepPoint
from rbd_cli.studies.sensitivity.scaling import intervals_between_tests, stretched
from rbd_cli.studies.sensitivity.subjects import Subject
from rbd_cli.studies.sensitivity.targets import Target
from rbd_cli.studies.states import Shares

if TYPE_CHECKING:
    from rbd_cli.studies.sensitivity.study import Question

INTERVAL, ALL_TESTS = "test-interval", "(all tests)"

# Tests that coincide are worse than tests that drift apart, so the loss has spikes at simple
# factors. The search keeps off those, which leaves it a curve that only rises.
_OFF_BEAT = 1 + math.pi * 1e-6
_SEARCHED = (2.0, 8.0, 64.0, 512.0)
_DIGITS = 1e-7
_TRIED = tuple(2.0**power * (1 + math.pi / 200) for power in (-9, -5, -3, -2, -1, 0, 1, 2, 3, 5, 9))

_IN_STEP = 1 / 32
"""Where a factor leaves no short cycle with the tests that are not varied, it gives way to the
nearest odd multiple of half of this."""


def with_intervals_varied(
    result: Sensitivity, responses: Responses, subjects: Sequence[Subject], question: "Question"
) -> Sensitivity:
    """The result with its sweeps of the intervals, and the longest that meet its target."""
    plant, response, target = responses.plant, responses.first, question.target
    tested = [subject for subject in subjects if intervals_between_tests(plant, subject)]
    if not tested or question.at_hours is not None:
        why = "--at is given"
        if not question.rates:
            why = why if tested else "nothing that is varied has a proof_test"
            raise InputError(
                f"there is no test interval to sweep, as {why}. Choose another --rate, or compare "
                "intervals with `rbd compare --set NAME.proof_test.every=TIME`."
            )
        asked = tested and question.test_intervals and (question.factors or target)
        left_out = (f"the test intervals are not varied, as {why}.",) if asked else ()
        return replace(result, warnings=(*result.warnings, *left_out))
    swept, points = tested * question.test_intervals, list(result.sweeps)
    if not question.vary and len(tested) > 1:
        inside = (component.name for component in plant.components_in(responses.run.root))
        tested.append(Subject(ALL_TESTS, tuple(inside)))
    varied: _Varied | _Estimated
    if isinstance(response, CalendarResponse):
        varied = _Varied(response)
    else:
        varied = _Estimated(responses, swept, tested if target else [], question)
    for subject in progress.steps("Test intervals", swept):
        points += varied.swept(subject, question.factors or (), question.values or ())
    longest = [
        target and varied.longest(each, target)
        for each in progress.steps("Longest intervals", tested)
    ]
    ranks = {subject.name: rank for rank, subject in enumerate(subjects)}
    warnings = tuple(
        f"some test intervals of '{name}' are left out, as they have no short cycle in common "
        "with the other tests."
        for name in varied.left_out
    )
    return replace(
        result,
        sweeps=tuple(sorted(points, key=lambda point: ranks[point.name])),
        longest_intervals=tuple(filter(None, longest)),
        warnings=tuple(dict.fromkeys((*result.warnings, *responses.warnings, *warnings[:3]))),
    )


class _Varied:
    """`left_out` names the subjects for which something could not be worked out."""

    def __init__(self, response: CalendarResponse) -> None:
        self.response, self.plant = response, response.plant
        self.left_out: dict[str, None] = {}

    def _measures(self, subject: Subject, factor: float) -> Floats:
        if factor == 1:
            return self.response.base
        return self.response.measures_in(stretched(self.plant, subject, factor), subject)

    def swept(
        self, subject: Subject, factors: Sequence[float], values: Sequence[float]
    ) -> Iterator[SweepPoint]:
        """By `factors`, or by `values` in tests an hour, which are of its most frequent test."""
        every = intervals_between_tests(self.plant, subject)[0]
        for asked in _factors(every, factors, values):
            for factor in dict.fromkeys([asked, _on_grid(asked, _IN_STEP)]):
                with suppress(LimitError):
                    figures = map(float, shares_of(self._measures(subject, factor)))
                    yield SweepPoint(subject.name, INTERVAL, factor, 1 / every / factor, *figures)
                    break
            else:
                self.left_out[subject.name] = None

    def longest(self, subject: Subject, target: Target) -> LongestInterval | None:
        every = intervals_between_tests(self.plant, subject)[0]

        def shortfall(factor: float) -> float:
            return float(target.shortfall(self._measures(subject, factor)))

        for unit in (0.0, _IN_STEP):
            with suppress(LimitError):
                factor = _longest(shortfall, unit)
                factor = max(factor or 0.0, 1.0) if shortfall(1.0) <= 0 else factor
                return LongestInterval(subject.name, every, factor, factor and factor * every)
        self.left_out[subject.name] = None
        return None


class _Estimated:
    """The same from one simulation of all the variants. The longest interval is interpolated."""

    def __init__(
        self,
        responses: Responses,
        swept: Sequence[Subject],
        sought: Sequence[Subject],
        question: "Question",
    ) -> None:
        self.plant, self.base = responses.plant, responses.base
        self.left_out: dict[str, None] = {}
        given = question.factors or (), question.values or ()
        asked = [(each, _factors(self._every(each), *given)) for each in swept]
        asked = [pair for pair in asked if pair[1]] + [(each, _TRIED) for each in sought]
        requests = [Request(each._replace(tests=True), "failure", own) for each, own in asked]
        keys = ((each.name, tuple(own)) for each, own in asked)
        self.expected = dict(zip(keys, responses.expected(requests), strict=True))

    def _every(self, subject: Subject) -> float:
        return intervals_between_tests(self.plant, subject)[0]

    def swept(
        self, subject: Subject, factors: Sequence[float], values: Sequence[float]
    ) -> Iterator[SweepPoint]:
        if own := _factors(every := self._every(subject), factors, values):
            table = np.stack(shares_of(self.expected[subject.name, tuple(own)]), axis=-1)
            rows = zip(own, table[0].tolist(), intervals_by_row(Shares._fields, table), strict=True)
            for factor, figures, intervals in rows:
                point = SweepPoint(subject.name, INTERVAL, factor, 1 / every / factor, *figures)
                yield point.with_intervals(intervals)

    def longest(self, subject: Subject, target: Target) -> LongestInterval:
        """A figure is about a power of the interval, and only rises with it."""
        figures = self.expected[subject.name, _TRIED] @ target.weights
        logs = np.log(np.maximum(np.maximum.accumulate(figures, axis=1), 1e-300))
        bound = math.log(max(target.bound, 1e-300))
        factors = np.exp([np.interp(bound, row, np.log(_TRIED), -np.inf, np.inf) for row in logs])
        if target.shortfall(self.base[0]) <= 0:
            factors = np.maximum(factors, 1.0)
        every, factor = self._every(subject), float(factors[0]) or None
        table = np.multiply.outer(factors, [1.0, every])[:, None]
        (intervals,) = intervals_by_row(LongestInterval._fields[2:], table) if factor else [None]
        row = LongestInterval(subject.name, every, factor, factor and factor * every)
        return row.with_intervals(intervals)


def _factors(every: float, factors: Sequence[float], values: Sequence[float]) -> Sequence[float]:
    return [1 / value / every for value in values] or factors


def _on_grid(factor: float, unit: float) -> float:
    return (max(math.floor(factor / unit), 0) + 0.5) * unit if unit else factor


def _longest(shortfall: Callable[[float], float], unit: float) -> float | None:
    """The greatest factor that meets the target, on a grid of this `unit` unless that is 0.
    Infinite if the greatest that is tried does, and None if the least does not."""
    on_grid = partial(_on_grid, unit=unit)
    near = (factor := on_grid(_OFF_BEAT)), shortfall(factor)
    met = near[1] <= 0
    for step in _SEARCHED:
        far = (factor := on_grid(_OFF_BEAT * (step if met else 1 / step))), shortfall(factor)
        if (far[1] <= 0) != met:
            break
        near = far
    else:
        return math.inf if met else None
    (low, below), (high, above) = sorted([near, far])
    # Regula falsi in the Illinois form, which always keeps an end that meets the target.
    side = 0
    while high - low > (1.5 * unit or _DIGITS * high) and below < 0:
        room = unit or _DIGITS * high / 2
        guess = on_grid((low * above - high * below) / (above - below))
        guess = min(max(guess, on_grid(low + room)), on_grid(high - room))
        if (found := shortfall(guess)) <= 0:
            low, below, above, side = guess, found, above / (2 if side < 0 else 1), -1
        else:
            high, above, below, side = guess, found, below / (2 if side > 0 else 1), 1
    return low
