"""Errors, intervals, spreads and random numbers."""

import math

import numpy as np
import pytest
from scipy import stats

import rbd_cli
from rbd_cli.simulation.estimates import Sample, Tally, histogram
from rbd_cli.simulation.streams import keys_of, streams, uniform
from tests.studies.simulate.checks import run


def test_a_stream_is_splitmix64():
    published = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    draws = uniform(np.array([1234567], np.uint64), np.arange(1, 4))
    assert draws == pytest.approx([bits / 2**64 for bits in published], abs=1e-15)


def test_neighbouring_streams_are_uniform_and_unrelated():
    def draws(seed=1, first=0, name="pump.1", position=0):
        return uniform(streams(seed, np.arange(first, first + 50_000), keys_of([name])), position)

    base = draws()[:, 0]
    assert stats.kstest(base, "uniform").pvalue > 0.001
    for other in (draws(seed=2), draws(first=1), draws(name="pump.2"), draws(position=1)):
        assert abs(np.corrcoef(base, other[:, 0])[0, 1]) < 4 / math.sqrt(50_000)


def test_batches_add_up_to_the_textbook_error_even_far_from_zero():
    values = 1 - 1e-9 * np.random.default_rng(1).exponential(size=3000)
    estimate = Tally.of(Sample(values[:10])).plus(Sample(values[10:])).estimate()
    assert estimate.mean == pytest.approx(values.mean(), rel=1e-15)
    assert estimate.stderr == pytest.approx(stats.sem(values), rel=1e-6)


def test_without_skew_the_interval_is_students():
    values = np.array([8.0, 9, 10, 11, 12])
    estimate = Tally.of(Sample(values)).estimate()
    expected = stats.t.interval(0.95, 4, 10, stats.sem(values))
    assert (estimate.low, estimate.high) == pytest.approx(expected)


def test_intervals_of_a_skewed_share_cover_about_95_per_cent():
    rng, covered = np.random.default_rng(2), 0
    for _ in range(600):
        part = rng.exponential(10, 2000) * (rng.random(2000) < 0.02)
        estimate = Tally.of(Sample(part, part + rng.exponential(1.8, 2000), most=1)).estimate()
        covered += estimate.low <= 0.1 <= estimate.high
    assert 0.925 <= covered / 600 <= 0.975


def test_intervals_cover_about_95_per_cent_though_outages_last_for_years():
    plant = rbd_cli.loads("system: {mttf: 20 yr, mttr: 4 yr}")
    runs = [rbd_cli.simulate(plant, years=300, seed=seed).system for seed in range(300)]
    for figure, truth in (("p_down", 1 / 6), ("outages_per_year", 1 / 24)):
        estimates = [getattr(system, figure) for system in runs]
        assert 0.92 <= np.mean([each.low <= truth <= each.high for each in estimates]) <= 0.98


def test_what_was_never_seen_gets_the_rule_of_three():
    system = run("system: {mttf: 1e9 yr, mttr: 1 h}", years=1000).system
    assert (system.p_down.mean, system.p_down.low, system.p_down.varied) == (0, 0, False)
    assert system.p_down.stderr > 0
    assert system.p_down.high == pytest.approx(1 - 0.05 ** (1 / 1000))
    assert system.outages_per_year.high == pytest.approx(3 / 1000, rel=0.01)
    assert system.availability.low == pytest.approx(1 - system.p_down.high)
    assert system.mean_down_hours is None
    assert system.p_derated.high == 0


def test_a_figure_that_rests_on_a_few_events_is_warned_of():
    warning, *_ = run("system: {mttf: 100 yr, mttr: 1 h}", years=1000).warnings
    assert "system.p_down rests on only" in warning
    assert not run("system: {mttf: 100 yr, mttr: 1 h}", years=10_000).warnings


def test_percentiles_are_right_to_three_digits():
    values = np.random.default_rng(3).lognormal(0, 3, 20_000) * (np.arange(20_000) % 3 > 0)
    spread = Tally.of(Sample(values, yearly=histogram(values))).spread()
    expected = np.percentile(values, [50, 90, 99], method="inverted_cdf")
    assert [spread.median, spread.p90, spread.p99] == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("mission", [None, "10.5 yr"])
def test_the_spread_is_over_single_years(mission):
    system = run("system: {failure_rate: 4.2/yr, mttr: 1 s}", years=20_000, mission=mission).system
    spread = system.spread["outages_per_year"]
    assert [spread.median, spread.p90, spread.p99] == list(stats.poisson.ppf([0.5, 0.9, 0.99], 4.2))
