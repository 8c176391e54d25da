"""Means, percentiles and shares of variance, beside quadrature and closed forms."""

import json
import math
import tracemalloc

import numpy as np
import pytest
from scipy import stats

import rbd_cli

SIGMA = math.log(3) / stats.norm.ppf(0.95)
PART = "{failure_rate: {mean: 1e-4/h, error_factor: 3}, repair_rate: 0.05/h}"


def lognormal(mean, sigma=SIGMA):
    return stats.lognorm(sigma, scale=mean * math.exp(-(sigma**2) / 2))


def expected(function, mean):
    """Over a lognormal with an error factor of 3, by Gauss–Hermite quadrature."""
    scores, weights = np.polynomial.hermite_e.hermegauss(60)
    return function(mean * np.exp(SIGMA * scores - SIGMA**2 / 2)) @ weights / weights.sum()


def sampled(text, **options):
    return rbd_cli.uncertainty(rbd_cli.loads(text), **{"samples": 4096, **options})


def assert_mean(spread, truth, precise=0.01):
    assert abs(spread.mean - truth) <= 4 * spread.stderr + 1e-6 * truth
    assert spread.stderr < precise * truth


def pairs(member, types=""):
    members = ", ".join(f"{{parallel: [{member(i)}, {member(i)}]}}" for i in range(15))
    return f"{types}\nsystem: {{series: [{members}]}}"


def test_a_draw_shared_by_a_pair_raises_its_mean_and_one_for_each_part_does_not():
    types = "types:\n" + "".join(f"  t{i}: {PART}\n" for i in range(15))
    shared = sampled(pairs(lambda i: f"t{i}", types), samples=1 << 17)
    apart = sampled(pairs(lambda i: PART), samples=1 << 17)
    assert shared.figures["p_down"].point == pytest.approx(5.975905e-5, rel=1e-6)
    assert_mean(shared.figures["p_down"], 9.282393e-5, 0.001)
    assert_mean(apart.figures["p_down"], 5.962581e-5, 0.001)
    assert [each.variance_share for each in shared.drivers] == pytest.approx(
        [1 / 15] * 15, abs=0.02
    )


@pytest.mark.parametrize(
    ("value", "law"),
    [
        ("{mean: 0.01, error_factor: 3}", lognormal(0.01)),
        ("{median: 0.01, error_factor: 3}", stats.lognorm(SIGMA, scale=0.01)),
        ("{low: 0.01, mode: 0.02, high: 0.06}", stats.triang(0.2, 0.01, 0.05)),
        ("{low: 0, high: 0.06}", stats.uniform(0, 0.06)),
        ("{failures: 3, exposure: 200}", stats.gamma(3.5, scale=1 / 200)),
        ("{failures: 0, exposure: 200}", stats.gamma(0.5, scale=1 / 200)),
        ("{mean: 0.01, deviation: 0.001}", stats.norm(0.01, 0.001)),
        ("{alpha: 2, beta: 7, high: 0.1}", stats.beta(2, 7, scale=0.1)),
    ],
)
def test_each_law_gives_its_percentiles_and_probabilities(value, law):
    bound = law.ppf(0.7) / (1 + law.ppf(0.7))
    text = f"system: {{series: [{{failure_rate: {value}, mttr: 1 h}}]}}"
    result = sampled(text, samples=100_000, require=[f"p_down < {bound}"])
    rates = law.ppf([0.05, 0.5, 0.95])
    assert result.figures["p_down"][3:] == pytest.approx(rates / (1 + rates), rel=0.01)
    assert_mean(
        result.figures["p_down"], law.expect(lambda x: x / (1 + x), lb=0, ub=law.isf(1e-12))
    )
    (chance,) = result.requirements
    assert chance.probability_met == pytest.approx(0.7, abs=1e-3)
    assert sum(bar.share for bar in result.histogram) == pytest.approx(1)


@pytest.mark.parametrize(
    ("keys", "figure", "truth"),
    [
        ("mttf: 99 h, mttr: {low: 1, high: 9}", "mean_down_hours", 5),
        ("mttf: {low: 50, high: 150}, mttr: 1 h", "mean_up_hours", 100),
        ("mttf: 99 h, repair: {fixed: {low: 1, high: 9}}", "mean_down_hours", 5),
        ("for: {low: 0.1, high: 0.7}", "p_down", 0.4),
        ("availability: {low: 0.5, high: 1}, mttr: 1 h", "p_down", 0.25),
        ("for: {low: 0.1, high: 0.7}, mttf: 9 h", "p_down", 0.4),
        ("for: 0.2, mttr: {low: 1, high: 9}", "mean_up_hours", 20),
    ],
)
def test_it_is_the_value_as_written_that_has_the_law(keys, figure, truth):
    assert_mean(sampled(f"system: {{series: [{{{keys}}}]}}").figures[figure], truth)


def test_the_shares_of_variance_are_those_of_a_product():
    """Downtime is nearly λ × MTTR. Each share is its own relative variance over the product's."""
    keys = "lambda: {mean: 1e-8, error_factor: 3}, mttr: {low: 1, high: 9}"
    text = f"system: a\ncomponents: {{a: {{{keys}}}}}"
    own = [math.expm1(SIGMA**2), 8**2 / 12 / 5**2]
    whole = (1 + own[0]) * (1 + own[1]) - 1
    drivers = sampled(text, samples=1 << 16).drivers
    assert [(d.name, d.key) for d in drivers] == [("a", "failure_rate"), ("a", "mttr")]
    assert [d.variance_share for d in drivers] == pytest.approx(np.divide(own, whole), abs=0.01)


def test_a_named_draw_is_shared_whatever_its_scale():
    parts = (f"{{lambda: {{mean: {x}, error_factor: 3, draw: seal}}, mu: 0}}" for x in (1e-5, 2e-4))
    result = sampled(f"system: {{parallel: [{', '.join(parts)}]}}", at="1 yr")
    truth = expected(lambda x: np.expm1(-x * 8760) * np.expm1(-20 * x * 8760), 1e-5)
    assert_mean(result.figures["p_down"], truth)
    assert [(d.name, round(d.variance_share, 1)) for d in result.drivers] == [("seal", 1)]


def test_a_cold_standby_with_one_repairer():
    text = f"""
types: {{pump: {PART}}}
system: {{standby: [pump, pump]}}
crews: {{fitter: {{repairs: [pump]}}}}"""
    truth = expected(lambda x: (r := x / 0.05) ** 2 / (1 + r + r**2), 1e-4)
    assert_mean(sampled(text, samples=1 << 15).figures["p_down"], truth)


def test_an_error_factor_is_drawn_once_where_each_rate_is_written():
    text = """
types:
  base: {mttr: 20 h}
  a: {type: base, failure_rate: 1e-4}
  b: {type: base, failure_rate: 1e-4}
  c: {type: base, failure_rate: {mean: 1e-4, error_factor: 1}}
system: {parallel: [a, {type: a, mttr: 20 h}, b, c]}"""
    result = sampled(text, error_factor=3, samples=1 << 16)
    one, two = (expected(lambda x, n=n: (x / (x + 0.05)) ** n, 1e-4) for n in (1, 2))
    assert_mean(result.figures["p_down"], two * one / 501, 0.02)
    assert [d.name for d in result.drivers] == ["a", "b", "c"]


def test_loss_of_load():
    text = """
types: {unit: {capacity: 50, forced_outage_rate: {low: 0, high: 0.2}}}
system: {parallel: [unit, unit]}
load: {constant: 40}"""
    figures = sampled(text).figures
    assert_mean(figures["lole_hours"], 8760 * 0.2**2 / 3)
    assert_mean(figures["eens"], 40 * 8760 * 0.2**2 / 3)


def test_a_proof_test_and_a_planned_outage_are_solved_for_each_sample():
    text = """
components: {valve: {lambda: {low: 0, high: 1e-4}, mttr: 0, proof_test: 1000 h}}
system: {series: [valve]}
planned_outages: {shut: {of: valve, every: 1000 h, duration: 100 h, start: 900 h}}
requirements: [sil >= 1]"""
    result = sampled(text, samples=64)
    truth = stats.uniform(0, 1e-4).expect(lambda x: 1 + math.expm1(-900 * x) / (1000 * x))
    assert_mean(result.figures["p_down"], truth, 0.03)
    assert (result.method, result.requirements[0].probability_met) == ("one by one", 0)


def test_a_requirement_on_a_life_is_sampled_too():
    text = "system: {series: [{mttf: {low: 100, high: 300}, mttr: 1 h}]}"
    result = sampled(text, samples=64, require=["mttf_hours > 150", "reliability > 0.5"], at=100)
    chances = [each.probability_met for each in result.requirements]
    assert chances == pytest.approx([0.75, (300 - 100 / math.log(2)) / 200], abs=0.08)


def test_samples_that_are_estimates_are_said_to_be():
    text = """
types: {pump: {failure: {weibull: {scale: {low: 50, high: 150}, shape: 2}}, mttr: 20 h}}
system: {standby: [pump, pump]}"""
    result = sampled(text, samples=16, precision=0.1)
    assert (result.sample_accuracy, "only an estimate" in result.accuracy_note) == (
        "estimate",
        True,
    )
    with pytest.raises(rbd_cli.LimitError):
        sampled(text, exact=True)


def test_the_error_of_a_mean_covers_as_it_claims():
    text = f"system: {{parallel: [{PART}, {PART}]}}"
    truth = expected(lambda x: x / (x + 0.05), 1e-4) ** 2
    spreads = [sampled(text, samples=1000, seed=seed).figures["p_down"] for seed in range(60)]
    assert 50 <= sum(abs(s.mean - truth) < 2.04 * s.stderr for s in spreads) <= 59


def test_memory_does_not_grow_with_the_samples():
    peaks = []
    for samples in (1 << 19, 1 << 21):
        tracemalloc.start()
        sampled(f"system: {{series: [{PART}]}}", samples=samples)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


def test_values_that_are_set_one_by_one_are_drawn_apart(rbd):
    plant = f"components: {{a: {PART}, b: {PART}}}\nsystem: {{parallel: [a, b]}}"
    truth = expected(lambda rate: rate / (rate + 0.05), 1e-4) ** 2
    for keys in (["mttf=10000"], ["failure_rate.mean=1e-4", "failure_rate.error_factor=3"]):
        sets = [f"--set={name}.{key}" for name in "ab" for key in keys]
        flags = "--error-factor", "3", "--samples", "4096", "-f", "json"
        result = json.loads(rbd("uncertainty", "-", *sets, *flags, stdin=plant).stdout)
        assert result["draws"] == 2
        assert result["figures"]["p_down"]["mean"] == pytest.approx(truth, rel=0.02)


@pytest.mark.parametrize(
    "rest",
    [
        "system: a\ncommon_causes: {flood: {members: [a, b], rate: 0.01}}",
        "system: a\nhazards: {storm: {onset_rate: 0.1, duration: 5, rates: {a: {mttf: 20}}}}",
        "system: {standby: [b, a], start_failure: 0.5}",
    ],
)
def test_the_repair_of_a_part_that_only_something_else_fails_is_sampled(rest):
    text = "components: {a: {failure_rate: 0, mttr: %s}, b: {mttf: 100, mttr: 10}}\n" + rest
    spread = sampled(text % "{low: 0, high: 100}").figures["p_down"]
    truth = [rbd_cli.solve(rbd_cli.loads(text % hours)).p_down for hours in (5, 95)]
    assert [spread.p05, spread.p95] == pytest.approx(truth, rel=0.02)


def test_a_single_draw_has_all_the_variance_and_is_named_for_all_that_share_it(tmp_path):
    (tmp_path / "line.yaml").write_text(f"components: {{a: {PART}}}\nsystem: a", encoding="utf-8")
    text = "system: {series: [{copies: 3, of: {plant: line.yaml}}]}"
    result = rbd_cli.uncertainty(rbd_cli.loads(text, directory=tmp_path), samples=64)
    assert result.drivers == (("system.line.1.a and 2 more", "failure_rate", 1),)
