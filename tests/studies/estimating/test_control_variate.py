"""The backorders of ideal stocks, as a control for long paths."""

import math

import numpy as np
import pytest
from scipy.stats import poisson

import rbd_cli
from rbd_cli.compiler.dependence.groups import tied_groups
from rbd_cli.simulation.events import backorders
from rbd_cli.simulation.events.model import EventModel
from rbd_cli.simulation.sampling import totals, tuning
from rbd_cli.simulation.sampling.jackknife import GROUPS, regression_weights
from tests.studies.estimating.test_event_loop import estimate_of_all, near

PUMPS = """
    types: {{pump: {{failure_rate: 2e-4, mttr: 24 h}}}}
    system: {{k_of_n: [{{copies: 40, of: pump}}], k: 38}}
    stocks: {{seals: {{for: [pump], stock: {stock}, lead_time: {lead}}}}}
"""
STORM = "    hazards: {storm: {onset_rate: 1e-3, duration: 50, rates: {pump: {failure_factor: 9}}}}"


def sampler_of(text):
    plant = rbd_cli.loads(text)
    (group,) = tied_groups(plant)
    return tuning.tuned(0, EventModel(plant, group, [plant.system]), 1, math.inf)[0]


@pytest.mark.parametrize(("stock", "lead"), [(0, 500), (4, 500), (30, 500), (790, 1e5), (900, 1e5)])
def test_the_mean_backorders_are_those_of_a_poisson_number_on_order(stock, lead):
    tables = sampler_of(PUMPS.format(stock=stock, lead=lead)).runner.tables
    beyond = np.arange(2000)
    truth = beyond @ poisson.pmf(stock + beyond, 40 * 2e-4 * lead)
    assert backorders.expected(tables) == pytest.approx(truth, rel=1e-10, abs=0)


@pytest.mark.parametrize("lead", [500, "{fixed: 500}", "{lognormal: {mean: 500, sigma: 0.7}}"])
@pytest.mark.parametrize(("stock", "more"), [(0, ""), (6, ""), (6, STORM)])
def test_the_control_has_a_mean_of_zero(stock, more, lead):
    sampler = sampler_of(PUMPS.format(stock=stock, lead=lead) + more)
    tallies = [sampler.run(seed, 100_000) for seed in range(GROUPS)]
    ratios = np.array([each.backorders / each.expected_backorders for each in tallies])
    error = ratios.std(ddof=1) / math.sqrt(GROUPS)
    assert abs(ratios.mean() - 1) < 4 * error < 0.06


def test_the_weights_give_each_replicate_the_intercept_of_its_regression():
    controls, noise = np.random.default_rng(1).normal(size=(2, GROUPS))
    values, weights = 5 + 2 * controls + noise, regression_weights(controls)
    for left_out, row in enumerate(weights, -1):
        kept = np.arange(GROUPS) != left_out
        intercept = np.polyfit(controls[kept], values[kept], 1)[1]
        assert row @ values / row.sum() == pytest.approx(intercept, rel=1e-12)


@pytest.mark.usefixtures("counted_time")
def test_the_control_narrows_an_interval_about_the_exact_value(monkeypatch):
    plant = rbd_cli.loads(PUMPS.format(stock=8, lead=500))
    controlled = estimate_of_all(plant, precision=1e-4, time_limit=1)
    monkeypatch.setattr(totals, "_MOST_VARIATION", 0)
    plain = estimate_of_all(plant, precision=1e-4, time_limit=1)
    assert near(controlled, "p_down", rbd_cli.solve(plant).p_down)
    assert np.ptp(controlled.intervals["p_down"]) < 0.7 * np.ptp(plain.intervals["p_down"])
