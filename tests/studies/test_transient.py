import math

import numpy as np
import pytest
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


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ("{availability: 0.9}", "no rates"),
        ("{mttf: 100, repair: {fixed: 8}}", "simulate --mission"),
    ],
)
def test_a_part_without_exponential_rates_is_refused(part, message):
    with pytest.raises(rbd_cli.InputError, match=message):
        rbd_cli.transient(rbd_cli.loads(f"system: {{series: [{part}]}}"), [1])


def test_one_of_two_alike_tied_components_has_its_own_reliability():
    text = """
    components: {a: &pump {mttf: 1000 h, mttr: 10 h}, b: *pump}
    system: {parallel: [a, b]}
    crews: {crew: {size: 1, repairs: [a, b], policy: shared}}
    """
    result = rbd_cli.transient(rbd_cli.loads(text), [1000], block="a")
    assert (result.mttf_hours, result.points[0].reliability) == close((1000, math.exp(-1)))
