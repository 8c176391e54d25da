import math

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.linalg import expm

import rbd_cli
from tests.truth.chain import BruteForce
from tests.truth.close import close
from tests.truth.plants import dependent_plant, independent_plant, loaded

FORTY_YEARS = 40 * 8760


@pytest.mark.parametrize("make", [independent_plant, dependent_plant])
@pytest.mark.parametrize("seed", range(20))
def test_every_figure_equals_the_matrix_exponential_of_the_brute_force_chain(seed, make):
    written, plant = make(seed, size=4)
    truth = BruteForce(written)
    generator, size, down = truth.generator(), len(truth.states), truth.classes == "down"
    result = rbd_cli.transient(plant, [3, 400])
    # One more column gathers the time spent down.
    gathering = np.block([[generator, 1.0 * down[:, None]], [np.zeros((1, size + 1))]])
    lasting = generator[~down][:, ~down]
    for point in result.points:
        *now, downtime = expm(gathering * point.hours)[0]
        expected = [np.dot(now, truth.classes == name) for name in ("full", "derated", "down")]
        assert [point.p_full, point.p_derated, point.p_down] == pytest.approx(
            expected, rel=1e-9, abs=1e-14
        )
        assert point.mean_p_down == pytest.approx(downtime / point.hours, rel=1e-9, abs=1e-14)
        assert point.mean_availability == close(1 - downtime / point.hours, 1e-9)
        assert point.reliability == close(expm(lasting * point.hours)[0].sum(), 1e-9)
    mttf = np.linalg.solve(-lasting, np.ones(len(lasting)))[0] if down.any() else math.inf
    assert result.mttf_hours == close(mttf, 1e-7)
    if down.any():
        assert expm(lasting * result.b10_hours)[0].sum() == close(0.9, 1e-7)


def test_one_component_follows_its_closed_form_from_time_0():
    plant = rbd_cli.loads("system: {series: [{failure_rate: 0.001, repair_rate: 0.099}]}")
    start, later = rbd_cli.transient(plant, [0, 10]).points
    assert start == (0, 1, 0, 0, 1, 1, 0, 1, 0)
    assert later.p_down == close(0.01 * (1 - math.exp(-1)), 1e-13)
    assert later.mean_p_down == close(0.01 * math.exp(-1), 1e-12)
    assert later.reliability == close(math.exp(-0.01), 1e-13)


@pytest.mark.parametrize("pairs", [1, 3])
@pytest.mark.parametrize("failure", [1e-4, 1e-12])
def test_a_stiff_pair_keeps_its_digits_over_forty_years(failure, pairs):
    pair = {"parallel": [{"copies": 2, "of": {"failure_rate": failure, "repair_rate": 2}}]}
    result = rbd_cli.transient(
        loaded({"system": {"series": [{"copies": pairs, "of": pair}]}}), [FORTY_YEARS]
    )
    total = 3 * failure + 2
    fast = (total + math.sqrt(total**2 - 8 * failure**2)) / 2
    slow = 2 * failure**2 / fast
    log_lasting = pairs * (-slow * FORTY_YEARS - math.log1p(-slow / fast))
    assert result.points[0].unreliability == close(-math.expm1(log_lasting), 1e-10)
    mean = total / (2 * failure**2) if pairs == 1 else (1 - slow / fast) ** -3 / (3 * slow)
    assert result.mttf_hours == close(mean, 1e-10)


def test_a_plant_without_repair_wears_out_as_the_textbook_says():
    text = "system: {k_of_n: [{copies: 3, of: {failure_rate: 0.01, repair_rate: 0}}], k: 2}"
    result = rbd_cli.transient(rbd_cli.loads(text), [50])
    lasting = 3 * math.exp(-1) - 2 * math.exp(-1.5)
    assert (result.points[0].availability, result.points[0].reliability) == close(
        (lasting, lasting)
    )
    assert result.mttf_hours == close(500 / 6)


def test_a_plant_that_cannot_fail_has_no_end():
    result = rbd_cli.transient(
        rbd_cli.loads("system: {series: [{failure_rate: 0}]}"), [FORTY_YEARS]
    )
    assert (result.mttf_hours, result.points[0].reliability) == (math.inf, 1)


def test_where_the_full_chain_is_too_large_the_rest_is_still_given():
    parts = [{"failure_rate": 0.01 + i / 1000, "repair_rate": 1} for i in range(30)]
    plant = loaded({"system": {"k_of_n": parts, "k": 15}})
    result = rbd_cli.transient(plant, [FORTY_YEARS], max_states=1000)
    assert result.mttf_hours is result.points[0].reliability is None
    assert result.points[0].p_down == close(rbd_cli.solve(plant).p_down)
    assert "more than 1,000 states" in result.notes[0]


def test_a_plant_without_any_rates_is_refused():
    with pytest.raises(rbd_cli.InputError, match="no rates"):
        rbd_cli.transient(rbd_cli.loads("system: {series: [{availability: 0.9}]}"), [1])


def test_one_of_two_alike_tied_components_has_its_own_reliability():
    text = """
    components: {a: &pump {mttf: 1000 h, mttr: 10 h}, b: *pump}
    system: {parallel: [a, b]}
    crews: {crew: {size: 1, repairs: [a, b], policy: shared}}
    """
    result = rbd_cli.transient(rbd_cli.loads(text), [1000], block="a")
    assert (result.mttf_hours, result.points[0].reliability) == close((1000, math.exp(-1)))


def worn(**law):
    return {"failure": law, "repair_rate": 0}


@pytest.mark.parametrize(
    ("part", "law"),
    [
        *(
            (worn(weibull={"scale": 900, "shape": k}), stats.weibull_min(k, scale=900))
            for k in (0.3, 1.7, 200)
        ),
        *(
            (
                worn(lognormal={"mean": 900, "sigma": s}),
                stats.lognorm(s, scale=900 * math.exp(-(s**2) / 2)),
            )
            for s in (0.001, 0.6, 2.5)
        ),
    ],
)
def test_one_unrepaired_part_has_the_mean_and_the_quantile_of_its_law(part, law):
    result = rbd_cli.transient(loaded({"system": {"series": [part]}}), [0, 880])
    assert (result.mttf_hours, result.b10_hours) == close((law.mean(), law.ppf(0.1)), 1e-9)
    assert [result.points[1].unreliability, result.points[1].p_down] == close([law.cdf(880)] * 2)
    assert result.accuracy == "exact"


def test_a_fixed_life_cuts_the_others_short():
    parts = [worn(fixed=100), {"failure_rate": 0.0002, "repair_rate": 0}]
    result = rbd_cli.transient(loaded({"system": {"series": parts}}), [99.9, 100, 400])
    mean = -math.expm1(-0.02) / 0.0002
    assert [each.reliability for each in result.points] == close([math.exp(-0.01998), 0, 0])
    assert (result.mttf_hours, result.b10_hours) == close((mean, 100))
    assert result.points[2].mean_availability == close(mean / 400)


def test_many_unlike_unrepaired_parts_need_no_chain():
    scales = 500.0 + np.arange(200)
    parts = [worn(weibull={"scale": scale, "shape": 2}) for scale in scales.tolist()]
    plant = loaded({"system": {"k_of_n": parts, "k": 199}})

    def lasting(t):
        hazards = (t / scales) ** 2
        return math.exp(-hazards.sum()) * (1 + np.expm1(hazards).sum())

    result = rbd_cli.transient(plant, [40], max_states=1)
    assert result.points[0].reliability == close(lasting(40))
    assert result.mttf_hours == close(integrate.quad(lasting, 0, 600, epsrel=1e-12)[0], 1e-9)
    assert lasting(result.b10_hours) == close(0.9)


def test_ageing_parts_in_series_with_a_repaired_pair_multiply():
    pair = {"parallel": [{"copies": 2, "of": {"failure_rate": 0.01, "repair_rate": 0.1}}]}
    spare = {"parallel": [{"copies": 2, "of": worn(weibull={"scale": 800, "shape": 3})}]}
    plant = loaded({"system": {"series": [pair, spare]}})

    def lasting(t):
        both = math.expm1(-((t / 800) ** 3)) ** 2
        return expm(t * np.array([[-0.02, 0.02], [0.1, -0.11]]))[0].sum() * (1 - both)

    result = rbd_cli.transient(plant, [500], exact=True)
    assert result.points[0].reliability == close(lasting(500))
    assert result.mttf_hours == close(integrate.quad(lasting, 0, 4000, epsrel=1e-12)[0], 1e-9)


def test_a_part_without_rates_is_failed_from_the_start_or_never():
    parts = [{"unavailability": 0.2}, {"failure_rate": 0.01, "repair_rate": 0}]
    series, parallel = (
        rbd_cli.transient(loaded({"system": {kind: parts}}), [50])
        for kind in ("series", "parallel")
    )
    assert (series.mttf_hours, series.b10_hours) == close((80, 0))
    assert (parallel.mttf_hours, parallel.b10_hours) == close((math.inf, 100 * math.log(2)))
    parts[1]["repair_rate"] = 1
    repaired = rbd_cli.transient(loaded({"system": {"series": parts}}), [50])
    assert (repaired.points[0].availability, repaired.mttf_hours) == (close(0.8 / 1.01), None)


def test_a_hazard_that_repairs_is_no_reason_to_take_availability_for_reliability():
    plant = rbd_cli.loads("""
    components: {line: {failure_rate: 0.01, repair_rate: 0}}
    system: {series: [line]}
    hazards: {visit: {onset_rate: 0.1, duration: 10 h, rates: {line: {repair_rate: 1}}}}
    """)
    assert rbd_cli.transient(plant, [100]).points[0].reliability == close(math.exp(-1))


def holds(row, figure, truth):
    """Whether the truth is within the interval, stretched by half to make a miss most unlikely."""
    low, high = row.intervals[figure]
    return low - (high - low) / 4 <= truth <= high + (high - low) / 4


@pytest.mark.parametrize("k", [5, 3])
def test_a_reliability_past_the_limits_is_estimated(k, monkeypatch):
    parts = [{"failure_rate": 0.01 + i / 500, "repair_rate": 0.1} for i in range(6)]
    plant = loaded({"system": {"k_of_n": parts, "k": k}})
    truth = rbd_cli.transient(plant, [0, 30, 300])
    monkeypatch.setattr(rbd_cli.limits, "TRANSIENT_STATES", 5)
    result = rbd_cli.transient(plant, [0, 30, 300], precision=0.03)
    assert (result.accuracy, result.warnings) == ("estimate", ())
    assert all(holds(result, name, getattr(truth, name)) for name in ("mttf_hours", "b10_hours"))
    assert result.mttf_hours == close(truth.mttf_hours, 0.05)
    for point, true in zip(result.points, truth.points, strict=True):
        assert (point[:7], {*point.intervals}) == (true[:7], {"reliability", "unreliability"})
        assert holds(point, "reliability", true.reliability)
    with pytest.raises(rbd_cli.LimitError, match="Without --exact"):
        rbd_cli.transient(plant, exact=True)


def test_a_repaired_ageing_part_is_estimated_but_for_its_first_failure():
    plant = rbd_cli.loads("system: {series: [{mttf: 100, repair: {fixed: 80}}]}")
    result = rbd_cli.transient(plant, [60], precision=0.02)
    (point,) = result.points
    assert (result.mttf_hours, point.reliability) == close((100, math.exp(-0.6)))
    assert holds(point, "p_down", -math.expm1(-0.6))
    assert holds(point, "mean_availability", -math.expm1(-0.6) / 0.6)
    assert "reliability" not in point.intervals


def test_the_lives_of_a_cold_standby_of_ageing_parts_add_up():
    part = worn(weibull={"scale": 1000, "shape": 2})
    plant = loaded({"system": {"standby": [part, part]}})
    result = rbd_cli.transient(plant, [1500], precision=0.03)
    assert holds(result, "mttf_hours", 2000 * math.gamma(1.5))
    assert result == rbd_cli.transient(plant, [1500], precision=0.03, jobs=2)


def test_a_plant_of_too_many_levels_keeps_its_exact_chance_of_being_down(monkeypatch):
    monkeypatch.setattr(rbd_cli.limits, "LEVELS", 100)
    parts = [{"failure_rate": 0.01, "repair_rate": 0, "capacity": 2**i + 0.1**i} for i in range(9)]
    result = rbd_cli.transient(loaded({"system": {"parallel": parts}}), [10], precision=0.03)
    (point,) = result.points
    assert (point.p_down, point.unreliability) == close((-(math.expm1(-0.1) ** 9),) * 2)
    assert ({*point.intervals}, result.intervals) == ({"p_full", "p_derated"}, None)
    assert holds(point, "p_full", math.exp(-0.9))
