"""Estimators for censored lifetimes: exponential, Weibull, lognormal, and Kaplan and Meier's."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import chdtrc, chdtri, log_ndtr, ndtr, ndtri

from rbd_cli.arrays import Floats
from rbd_cli.reading.records.lifetimes import Lifetimes
from rbd_cli.studies.fit.results import LognormalFit, Trend, WeibullFit

TAIL = 0.05
"""The probability on each side of an interval."""

# The shapes that a plant file takes.
_LEAST_SHAPE, _GREATEST_SHAPE = 0.05, 1000.0
_FEWEST_FOR_A_TREND = 4


def rate_bounds(failures: int, exposure: float) -> tuple[float, float]:
    """Garwood's chi-square bounds on a constant rate, watched for a fixed time."""
    low = chdtri(2 * failures, 1 - TAIL) if failures else 0.0
    return float(low) / (2 * exposure), float(chdtri(2 * failures + 2, TAIL)) / (2 * exposure)


def mean_with_bounds(
    times: Lifetimes, law: LognormalFit | None
) -> tuple[float, float, float] | None:
    """The total time over the number that ended, with chi-square bounds.

    Those are exact for exponential times. Times that scatter more, by their own variance or by
    that of a lognormal `law` that fits them better, count as fewer.
    """
    ended = int(times.failed.sum())
    if not (ended and times.exposure):
        return None
    mean = times.exposure / ended
    dispersion = max(1.0, float(np.square(times.time / mean - times.failed).sum()) / ended)
    if law and law.log_likelihood - 1 > -ended * (math.log(mean) + 1):
        dispersion = max(dispersion, math.expm1(min(law.sigma**2, 50.0)))
    freedom = 2 * max(1.0, ended / dispersion)
    low, high = mean * freedom / chdtri(freedom, [TAIL, 1 - TAIL])
    return mean, float(low), float(high)


class _WeibullProfile:
    """The log-likelihood of a shape with the best scale for it, which is concave in the shape.

    Times are divided by the longest, so that no power of one overflows.
    """

    def __init__(self, lives: Lifetimes) -> None:
        self.longest, self.failures = float(lives.time.max()), int(lives.failed.sum())
        self._logs = np.log(lives.time / self.longest)
        self._mean_log = float(self._logs[lives.failed].mean())
        self._late = np.flatnonzero(lives.entry)
        self._gaps = np.log(lives.entry[self._late] / lives.time[self._late])

    def hazards(self, shape: float) -> Floats:
        """The cumulative hazard of each life while it was watched, at a scale of 1."""
        hazards: Floats = np.exp(shape * self._logs)
        hazards[self._late] *= -np.expm1(shape * self._gaps)
        return hazards

    def __call__(self, shape: float) -> float:
        rate = self.failures / self.hazards(shape).sum()
        return self.failures * (math.log(shape * rate) + (shape - 1) * self._mean_log - 1)

    def slope(self, shape: float) -> float:
        hazards = self.hazards(shape)
        entries = np.exp(shape * (self._logs[self._late] + self._gaps)) @ self._gaps
        return float(1 / shape + self._mean_log - (hazards @ self._logs - entries) / hazards.sum())


def fit_weibull(lives: Lifetimes, time_unit: float) -> WeibullFit | None:
    """By maximum likelihood, with a likelihood-ratio interval and test for the shape.

    None if the likelihood has no peak. Its value is that for times in `time_unit` hours.
    """
    if lives.failed.sum() < 2:
        return None
    profile = _WeibullProfile(lives)
    if not profile.slope(_LEAST_SHAPE) > 0 > profile.slope(_GREATEST_SHAPE):
        return None
    ends = math.log(_LEAST_SHAPE), math.log(_GREATEST_SHAPE)
    shape = math.exp(brentq(lambda log: profile.slope(math.exp(log)), *ends, xtol=1e-13))
    peak = profile(shape)
    # Bartlett's correction, as found by simulation: few failures overstate the evidence.
    bartlett = 1 + 1.5 / profile.failures

    @cache
    def beyond(log: float) -> float:
        """The root of the deviance, less its critical value: nearly straight, so soon solved."""
        deviance = 2 * max(peak - profile(math.exp(log)), 0.0) / bartlett
        return math.sqrt(deviance) + float(ndtri(TAIL))

    def bound(end: float) -> float | None:
        return (
            math.exp(brentq(beyond, end, math.log(shape), xtol=1e-6)) if beyond(end) > 0 else None
        )

    return WeibullFit(
        shape=shape,
        shape_low=bound(ends[0]),
        shape_high=bound(ends[1]),
        scale_hours=profile.longest
        * float(profile.hazards(shape).sum() / profile.failures) ** (1 / shape),
        log_likelihood=peak - profile.failures * math.log(profile.longest / time_unit),
        p_value=float(chdtrc(1, max(0.0, 2 * (peak - profile(1.0)) / bartlett))),
    )


def fit_lognormal(times: Lifetimes) -> LognormalFit | None:
    """By maximum likelihood. None unless at least two different times ended, and none at once."""
    ended, open_ = times.time[times.failed], times.time[~times.failed & (times.time > 0)]
    if len(ended) < 2 or not ended.min() or np.ptp(ended) <= 1e-9 * ended.max():
        return None
    logs, censored = np.log(ended), np.log(open_)
    centre, spread = float(logs.mean()), float(logs.std())

    def cost(point: Floats) -> float:
        mu, sigma = point[0], math.exp(point[1])
        each = point[1] + (spread**2 + (centre - mu) ** 2) / (2 * sigma**2)
        return float(len(logs) * each - log_ndtr((mu - censored) / sigma).sum())

    best = np.array([centre, math.log(spread)])
    if len(censored):
        options = {"xatol": 1e-9, "initial_simplex": best + 0.5 * np.eye(3, 2), "maxiter": 2000}
        best = minimize(cost, best, method="Nelder-Mead", options=options).x
    mu, sigma = float(best[0]), math.exp(best[1])
    if sigma > 10:
        return None
    likelihood = -cost(best) - len(logs) * (centre + math.log(2 * math.pi) / 2)
    return LognormalFit(math.exp(mu + sigma**2 / 2), math.exp(mu), sigma, likelihood)


def laplace_trend(failures: Floats, watched: Floats) -> Trend | None:
    """Laplace's test, pooled: are the times in service at failure uniform over those `watched`?"""
    if len(failures) < _FEWEST_FOR_A_TREND or not watched.any():
        return None
    score = float((failures - watched / 2).sum() / math.sqrt(np.square(watched).sum() / 12))
    return Trend(score, 2 * float(ndtr(-abs(score))))


class Survival(NamedTuple):
    """The share that survives each time of failure, with Greenwood's log-log interval."""

    times: Floats
    share: Floats
    low: Floats
    high: Floats


def kaplan_meier(lives: Lifetimes) -> Survival:
    """The product-limit estimate. A life is at risk after its entry, up to and at its end."""
    times, failures = np.unique(lives.time[lives.failed], return_counts=True)
    entered = np.searchsorted(np.sort(lives.entry), times, side="left")
    at_risk = np.where(times > 0, entered, len(lives.time)) - np.searchsorted(
        np.sort(lives.time[lives.time > 0]), times, side="left"
    )
    at_risk = np.maximum(at_risk, failures)
    share = np.cumprod((at_risk - failures) / at_risk, dtype=np.float64)
    with np.errstate(divide="ignore", invalid="ignore"):
        error = np.sqrt(np.cumsum(failures / at_risk / (at_risk - failures))) / np.log(share)
        power = np.exp(ndtri(TAIL) * error)
        return Survival(times, share, share**power, share ** (1 / power))
