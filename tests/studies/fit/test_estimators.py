import math

import numpy as np
import pytest
from scipy import optimize, stats

from rbd_cli.reading.records.lifetimes import Lifetimes
from rbd_cli.studies.fit import estimators
from tests.studies.fit.coverage import coverage


def sample(seed, shape=2.5, size=300):
    """Weibull lives of scale 100, of which those that reach their entry are watched for 60."""
    rng = np.random.default_rng(seed)
    life, entry = (
        100 * rng.weibull(shape, size),
        rng.uniform(0, 80, size) * (rng.random(size) < 0.7),
    )
    return Lifetimes(np.minimum(life, entry + 60), life < entry + 60, entry).only(life > entry)


def test_the_bounds_on_a_rate_are_those_of_the_tables():
    assert estimators.rate_bounds(0, 1e4) == pytest.approx((0, 2.995732e-4), rel=1e-6)
    assert estimators.rate_bounds(5, 1e4) == pytest.approx((1.970150e-4, 1.051303e-3), rel=1e-6)


@pytest.mark.parametrize("shape", [0.6, 2.5, 9])
def test_a_weibull_with_censoring_and_late_entry_is_at_the_peak_of_its_likelihood(shape):
    lives = sample(1, shape)

    def likelihood(shape, scale):
        law = stats.weibull_min(shape, scale=scale)
        ended = np.where(lives.failed, law.logpdf(lives.time), law.logsf(lives.time))
        return (ended - law.logsf(lives.entry)).sum()

    start = np.log([shape, 100])
    best = optimize.minimize(lambda x: -likelihood(*np.exp(x)), start, tol=1e-9)
    found = estimators.fit_weibull(lives, 1.0)
    assert (found.shape, found.scale_hours) == pytest.approx(np.exp(best.x), rel=1e-5)
    assert found.log_likelihood == pytest.approx(likelihood(found.shape, found.scale_hours))
    in_days = estimators.fit_weibull(lives, 24.0).log_likelihood
    assert in_days == pytest.approx(found.log_likelihood + lives.failed.sum() * math.log(24))


def test_lives_that_are_all_equal_have_no_weibull():
    assert (
        estimators.fit_weibull(Lifetimes(np.full(5, 7.0), np.ones(5, bool), np.zeros(5)), 1) is None
    )


@pytest.mark.filterwarnings("ignore:The confidence interval is undefined")
def test_a_censored_lognormal_and_kaplan_meier_agree_with_scipy():
    times = sample(2)._replace(entry=np.zeros(len(sample(2).time)))
    data = stats.CensoredData.right_censored(times.time, ~times.failed)
    sigma, _, median = stats.lognorm.fit(data, floc=0)
    found = estimators.fit_lognormal(times)
    assert (found.sigma, found.median_hours) == pytest.approx((sigma, median), rel=1e-4)
    curve, theirs = estimators.kaplan_meier(times), stats.ecdf(data).sf
    assert curve.share == pytest.approx(theirs.evaluate(curve.times))
    band = theirs.confidence_interval(0.9, method="log-log")
    assert curve.low == pytest.approx(band.low.evaluate(curve.times))


def test_a_late_entry_is_at_risk_only_after_it():
    lives = Lifetimes(
        np.array([2.0, 4, 5, 6]), np.array([1, 1, 0, 1], bool), np.array([0.0, 0, 2, 4])
    )
    assert estimators.kaplan_meier(lives).share == pytest.approx([1 / 2, 1 / 4, 0])


@pytest.mark.parametrize("repair_sigma", [None, 1.0])
def test_intervals_cover_as_they_claim_on_simulated_logs(tmp_path, repair_sigma):
    shares = coverage(tmp_path, types=400, repair_sigma=repair_sigma)
    # Each share has a standard error of about 0.015.
    assert all(0.86 < shares[name] < 0.97 for name in ("rate", "mttr", "shape")), shares
    assert shares["trend_found"] < 0.085
    assert shares["wear_found"] < 0.085
