"""The factor on one rate that alone brings a figure to its target."""

import math
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.errors import InputError, did_you_mean
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.reading.requirements import parse_requirement
from rbd_cli.studies.estimating import intervals_by_row
from rbd_cli.studies.sensitivity.response import Response
from rbd_cli.studies.sensitivity.responses import Request, Responses
from rbd_cli.studies.sensitivity.results import Remedy
from rbd_cli.studies.sensitivity.subjects import RATES, Rate, Subject
from rbd_cli.studies.states import DERATED, DOWN

# Each figure as weights on the measures (full, derated, down, output, lost), and whether the figure
# is 1 less that. An availability is worked with as its small complement, which keeps its digits.
_FIGURES = {
    "availability": ((0, 0, 1, 0, 0), True),
    "p_full": ((0, 1, 1, 0, 0), True),
    "p_derated": ((0, 1, 0, 0, 0), False),
    "p_down": ((0, 0, 1, 0, 0), False),
    "equivalent_availability": ((0, 0, 0, 0, 1), True),
    "downtime_hours_per_year": ((0, 0, HOURS_PER_YEAR, 0, 0), False),
    "lost_output_per_year": ((0, 0, 0, 0, 1), False),
}

# Where no formula gives the factor, it is sought out to a millionth and a million.
_SEARCHED = (2.0, 10.0, 1e2, 1e4, 1e6)

# Where it is estimated, it lies between these factors on λ/μ.
_TRIED = (1e-3, 0.125, 0.3, 0.5, 0.75, 1.0, 2.0, 4.0)

# So that the factor, when tried, meets the target in spite of rounding.
_MARGIN = 1e-10


class Target(NamedTuple):
    """Met where `weights` · measures is at most `bound`."""

    text: str
    weights: Floats
    bound: float

    @property
    def may_peak(self) -> bool:
        """P(derated) can rise and then fall as a rate grows; the other figures go one way."""
        return bool(self.weights[DERATED] and not self.weights[DOWN])

    def shortfall(self, expected: Floats) -> Floats:
        return expected @ self.weights - self.bound


def target_from(text: str, yearly: Callable[[], float | None], *, tested: bool = False) -> Target:
    """`yearly` gives the rated output of a year, if the plant has a unit. The long run of one that
    is `tested` has a SIL, which is sought as the top of its band."""
    try:
        requirement = parse_requirement(text)
    except ValueError as error:
        raise InputError(f"--target: {error}") from None
    figure, comparison, bound, _ = requirement
    if figure == "sil" and tested:
        if comparison != ">=" or bound not in (1, 2, 3, 4):
            raise InputError(f"--target '{text}' cannot be sought. Write sil >= 1, 2, 3 or 4.")
        figure, comparison, bound = "p_down", "<", 10.0**-bound
    if figure not in _FIGURES or comparison[0] not in "<>":
        raise InputError(
            f"--target '{text}' cannot be sought.{did_you_mean(figure, {*_FIGURES} - {figure})} "
            f"Use >= or <= with one of: {', '.join(_FIGURES)}."
        )
    weights, complement = _FIGURES[figure]
    if complement:
        bound = float(1 - Decimal(repr(bound)))
    sign = 1 if (comparison[0] == "<") != complement else -1
    scale = yearly() if figure == "lost_output_per_year" else 1.0
    if scale is None:
        raise InputError(
            f"--target '{text}' needs a plant with capacities and a `capacity_unit`. Give it "
            "those, or use equivalent_availability."
        )
    return Target(str(requirement), sign * scale * np.array(weights, float), sign * bound)


def target_requests(
    responses: Responses, subjects: Sequence[Subject], target: Target
) -> list[Request]:
    """The factors to try for each rate whose remedy cannot be sought exactly."""
    if target.shortfall(responses.base[0]) <= 0:
        return []
    requests = [
        Request(subject, rate, [f if rate == "failure" else 1 / f for f in _TRIED])
        for subject in subjects
        for rate in filter(subject.has, RATES)
    ]
    inexact = responses.sampled(requests)
    estimate = len(responses.each) > 1
    return [
        request
        for request, sampled in zip(requests, inexact, strict=True)
        if sampled or (estimate and not responses.first.simple_node(request.subject))
    ]


def remedies(
    responses: Responses,
    subjects: Sequence[Subject],
    target: Target,
    tried: Iterable[tuple[Request, Floats]],
) -> tuple[Remedy, ...]:
    curves = {(request.subject.name, request.rate): expected for request, expected in tried}
    found: list[Remedy] = []
    for subject in progress.steps("Seeking the target", [s for s in subjects if not s.fixed]):
        factors: list[list[float | None]] = []
        for rate in RATES:
            if (curve := curves.get((subject.name, rate))) is not None:
                factors.append([_by_interpolation(row, rate, target) for row in curve])
            elif subject.has(rate):
                factors.append([_factor(each, subject, rate, target) for each in responses.each])
            else:
                factors.append([None])
        table = np.stack(np.broadcast_arrays(*(np.array(each, float) for each in factors)), axis=1)
        (intervals,) = intervals_by_row(Remedy._fields[1:], table[:, None])
        found.append(Remedy(subject.name, factors[0][0], factors[1][0]).with_intervals(intervals))
    return tuple(found)


def _by_interpolation(expected: Floats, rate: Rate, target: Target) -> float | None:
    """The figures are close to polynomials in λ and in 1 / μ, and where those are steep, to powers.
    The better way is tried first."""
    from scipy.interpolate import PchipInterpolator

    factors, figures = np.array(_TRIED), expected @ target.weights
    steep = target.bound > 0 and figures[_TRIED.index(0.5)] < figures[_TRIED.index(1.0)] / 4
    known = figures > 0 if steep else ~np.isnan(figures)
    if known.sum() < 2:
        return None
    scale, back = (np.log, np.exp) if steep else (np.positive, np.positive)
    curve = PchipInterpolator(scale(factors[known]), scale(figures[known]) - scale(target.bound))
    roots = back(curve.roots(extrapolate=False))
    if not len(roots := roots[~np.isnan(roots)]):
        return None
    root = float(roots[roots < 1].max() if roots.min() < 1 else roots.min())
    return root if rate == "failure" else 1 / root


def _factor(response: Response, subject: Subject, rate: Rate, target: Target) -> float | None:
    if target.shortfall(response.base) <= 0:
        return 1.0
    if node := response.simple_node(subject):
        factor = _by_formula(response, node, target)
        factor = factor and (factor if rate == "failure" else 1 / factor)
    else:

        def shortfall(log_factor: float) -> float:
            expected = response.expected(subject, rate, [math.exp(log_factor)])
            return float(target.shortfall(expected)[0])

        better = -1 if rate == "failure" else 1
        searches = (_by_search(shortfall, way, target.may_peak) for way in (better, -better))
        factor = next(filter(None, searches), None)
    return factor and factor * (1 + math.copysign(_MARGIN, factor - 1))


def _by_formula(response: Response, node: str, target: Target) -> float | None:
    """The figure is linear in the part's probabilities, which gives the odds that it needs."""
    failed, working = target.shortfall(response.effect(node).given).tolist()
    down, up = response.parts[node].probabilities.tolist()
    if not (down and up and failed) or working / failed >= 0:
        return None
    return float(-working / failed * up / down)


def _by_search(shortfall: Callable[[float], float], direction: int, may_peak: bool) -> float | None:
    from scipy.optimize import brentq, minimize_scalar

    near, missing = 0.0, shortfall(0.0)
    for far in (direction * math.log(factor) for factor in _SEARCHED):
        still = shortfall(far)
        if may_peak and still > max(missing, 0):
            best = minimize_scalar(shortfall, bounds=sorted((0.0, far)), method="bounded")
            near, far, still, missing = 0.0, best.x, best.fun, -math.inf
        if still <= 0:
            return math.exp(brentq(shortfall, near, far, xtol=_MARGIN / 10))
        if not still < missing:
            break
        near, missing = far, still
    return None
