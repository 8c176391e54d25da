"""`--at`: the figures of one time from new."""

import math

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.linalg import expm

import rbd_cli
from rbd_cli.studies.sensitivity.scaling import scaled_plant
from rbd_cli.studies.sensitivity.subjects import item_subject
from tests.truth.chain import BruteForce
from tests.truth.close import close
from tests.truth.plants import dependent_plant, independent_plant, loaded
from tests.truth.waiting import waiting_plant

STATES = ("full", "derated", "down")
WORN = """
components:
  seal: {failure: {weibull: {scale: 1000 h, shape: 2.5}}, repair_rate: 0}
  shaft: {failure: {lognormal: {mean: 900 h, sigma: 0.7}}, repair_rate: 0}
  relay: {unavailability: 0.01}
  pair: {parallel: [seal, shaft]}
system: {series: [pair, relay]}
"""
SEAL, SHAFT = stats.weibull_min(2.5, scale=1000), stats.lognorm(0.7, scale=900 * math.exp(-0.245))


def near(expected):
    return pytest.approx(expected, rel=1e-8, abs=1e-14)


@pytest.mark.parametrize("method", ["auto", "flat"])
@pytest.mark.parametrize("make", [independent_plant, dependent_plant, waiting_plant])
@pytest.mark.parametrize("seed", range(8))
def test_probabilities_and_intensities_are_those_of_the_brute_force_chain(seed, make, method):
    written, plant = make(seed, size=3 if make is waiting_plant else 4)
    truth = BruteForce(written)
    generator = truth.generator()
    now = expm(generator * 3)[0]
    result = rbd_cli.solve(plant, at=3, method=method)
    chances = {state: now @ (truth.classes == state) for state in STATES}
    assert [result.p_full, result.p_derated, result.p_down] == near([*chances.values()])

    def flow(source, target):
        return (now * (truth.classes == source)) @ generator @ (truth.classes == target)

    assert result.outages_per_year / 8760 == near(flow("full", "down") + flow("derated", "down"))
    for source, target, rate in result.transitions:
        falls = STATES.index(source) < STATES.index(target)
        assert rate == (near(flow(source, target) / chances[source]) if falls else None)
    assert result.mean_up_hours is result.levels[0].frequency_per_year is None


def test_life_laws_and_plain_probabilities_mix():
    plant = rbd_cli.loads(WORN)
    both = SEAL.cdf(600) * SHAFT.cdf(600)
    assert rbd_cli.solve(plant, at="25 day").p_down == close(0.01 + 0.99 * both)
    pair = rbd_cli.solve(plant, at=600, block="pair", blocks=True)
    density = SEAL.pdf(600) * SHAFT.cdf(600) + SEAL.cdf(600) * SHAFT.pdf(600)
    assert pair.outages_per_year == close(8760 * density)
    assert pair.blocks[0].failure_rate_per_hour == close(density / (1 - both))
    assert rbd_cli.solve(plant, at=0).p_down == close(0.01)


def test_the_long_run_of_unrepaired_parts_points_to_a_time():
    plant = rbd_cli.loads(WORN)
    assert "--at" in rbd_cli.solve(plant).warnings[0]
    assert not rbd_cli.solve(plant, at=1).warnings


def test_a_large_sum_with_shared_supports_has_the_intensity_of_its_closed_form():
    units = {
        f"u{i}": {"series": ["bus", {"failure_rate": 0.1, "repair_rate": 0.02, "capacity": 5}]}
        for i in range(25)
    }
    components = {"bus": {"failure_rate": 0.001, "repair_rate": 0.5}, **units}
    result = rbd_cli.solve(
        loaded({"components": components, "system": {"parallel": [*units]}}), at=9
    )
    unit, bus = 0.1 / 0.12 * -math.expm1(-1.08), 0.001 / 0.501 * -math.expm1(-0.501 * 9)
    last = 25 * unit**24 * (1 - unit) * 0.1
    assert result.outages_per_year / 8760 == close((1 - bus) * (0.001 * (1 - unit**25) + last))


@pytest.mark.parametrize("hours", [0, 2, 3000, 1e7])
def test_a_large_chain_is_followed_to_the_same_figures_as_in_transient(hours):
    parts = {f"p{i}": {"mttf": 900 + 50 * i, "mttr": 1 + 40 * (i % 2)} for i in range(12)}
    system = {"k_of_n": [*parts], "k": 10}
    crews = {"crew": {"size": 1, "repairs": [*parts]}}
    plant = loaded({"components": parts, "system": system, "crews": crews})
    (point,) = rbd_cli.transient(plant, [hours]).points
    assert rbd_cli.solve(plant, at=hours).p_down == close(point.p_down, 1e-9)


def test_a_hazard_starts_inactive():
    plant = rbd_cli.loads("""
    components: {line: {failure_rate: 0, repair_rate: 0.1}}
    system: {series: [line]}
    hazards: {storm: {onset_rate: 0.01, duration: 10 h, rates: {line: {failure_rate: 0.2}}}}
    """)
    # Calm and up, storm and up, calm and down, storm and down.
    rates = np.array([[0, 0.01, 0, 0], [0.1, 0, 0, 0.2], [0.1, 0, 0, 0.01], [0, 0.1, 0.1, 0]])
    now = expm((rates - np.diag(rates.sum(axis=1))) * 7)[0]
    (storm,) = rbd_cli.solve(plant, at=7).hazards
    assert storm.share_of_time == close(now[1] + now[3])
    assert storm.share_of_downtime == close(now[3] / now[2:].sum())


@pytest.mark.parametrize("at", [-1, "soon", "2/yr", math.nan, math.inf])
def test_a_time_that_is_none_is_refused(at):
    with pytest.raises(rbd_cli.InputError, match="--at"):
        rbd_cli.solve(rbd_cli.loads(WORN), at=at)


def test_the_flat_method_refuses_to_make_up_a_course_for_a_probability():
    with pytest.raises(rbd_cli.InputError, match="--method"):
        rbd_cli.solve(rbd_cli.loads("system: {series: [{availability: 0.9}]}"), at=1, method="flat")


def test_what_has_no_exact_course_is_estimated():
    plant = rbd_cli.loads("""
    capacity_unit: MW
    blocks: {units: {parallel: [{copies: 2, of: {mttf: 100, repair: {fixed: 80}, capacity: 5}}]}}
    system: {series: [units]}
    """)
    result, down = rbd_cli.solve(plant, at=60, blocks=True, precision=0.02), -math.expm1(-0.6)
    truth = {"p_down": down**2, "p_full": (1 - down) ** 2, "lost_output_per_year": 87600 * down}
    for figure, value in truth.items():
        low, high = result.intervals[figure]
        assert abs(getattr(result, figure) - value) < high - low < 0.04 * value
    assert [each.capacity for each in result.levels] == [10, 5, 0]
    assert (result.blocks[0].p_down, result.outages_per_year) == (close(result.p_down), None)
    with pytest.raises(rbd_cli.LimitError, match="Without --exact"):
        rbd_cli.solve(plant, at=60, exact=True)


def test_a_series_that_stops_and_is_not_repaired_may_have_any_laws():
    plant = rbd_cli.loads(
        WORN.replace("{parallel: [seal, shaft]", "{stop_on_failure: true, series: [seal, shaft]")
    )
    result = rbd_cli.solve(plant, at=600, block="pair", exact=True)
    assert result.availability == close(SEAL.sf(600) * SHAFT.sf(600))
    density = SEAL.pdf(600) * SHAFT.sf(600) + SEAL.sf(600) * SHAFT.pdf(600)
    assert result.outages_per_year == close(8760 * density)


def test_cut_sets_are_the_same_at_every_time_and_their_order_is_that_of_the_time():
    plant = rbd_cli.loads(WORN)
    new, early, late = (rbd_cli.cutsets(plant, at=hours).cut_sets for hours in (0, 100, 600))
    assert new == ((("relay",), 1, close(0.01)), (("seal", "shaft"), 2, 0))
    assert early[1] == (("seal", "shaft"), 2, close(SEAL.cdf(100) * SHAFT.cdf(100)))
    assert late[0] == (("seal", "shaft"), 2, close(SEAL.cdf(600) * SHAFT.cdf(600)))
    assert "--at" in rbd_cli.cutsets(plant).notes[0]


def test_tied_members_of_a_cut_set_follow_their_chain():
    plant = rbd_cli.loads("""
    components:
      a: &part {failure_rate: 0.01, repair_rate: 0}
      b: *part
      c: {mttf: 100, repair: {fixed: 8}}
    system: {series: [{standby: [a, b]}, c]}
    """)
    found = {each.members: each.probability for each in rbd_cli.cutsets(plant, at=50).cut_sets}
    assert found == {("a", "b"): close(stats.gamma(2).cdf(0.5)), ("c",): None}


def test_the_importance_of_an_ageing_part_is_that_of_the_time():
    result = rbd_cli.sensitivity(rbd_cli.loads(WORN), at=600, factors=[2], target="p_down <= 0.05")
    seal, shaft = SEAL.cdf(600), SHAFT.cdf(600)
    down = 0.01 + 0.99 * seal * shaft
    row = next(each for each in result.ranking if each.name == "seal")
    assert (row.birnbaum, row.criticality) == close((0.99 * shaft, 1 - 0.01 / down))
    assert row.elasticity_failure == close(0.99 * shaft * 600 * SEAL.pdf(600) / down, 1e-7)
    assert (row.elasticity_repair, row.contribution) == (
        0,
        close(seal * shaft * (0.99 / 2 + 0.01 / 6) / down),
    )
    sweeps = {point[:2]: point.p_down for point in result.sweeps}
    assert sweeps["seal", "failure"] == close(0.01 + 0.99 * SEAL.cdf(1200) * shaft)
    assert sweeps["relay", "failure"] == close((0.02 + 0.99 * seal * shaft) / 1.01)
    remedy = next(each for each in result.targets if each.name == "seal")
    assert remedy[1:] == (close(SEAL.ppf(0.04 / 0.99 / shaft) / 600, 1e-8), None)
    assert "--at" in rbd_cli.sensitivity(rbd_cli.loads(WORN)).warnings[0]


@pytest.mark.parametrize("make", [independent_plant, dependent_plant])
@pytest.mark.parametrize("seed", range(8))
def test_sweeps_and_elasticities_are_those_of_the_changed_plant_solved_again(seed, make):
    _, plant = make(seed, size=4)
    result = rbd_cli.sensitivity(plant, at=3, factors=[3], event="below-full")
    assert sum(each.contribution for each in result.contributions) == close(1)
    for row in result.ranking[:3]:
        for rate in ("failure", "repair"):
            subject = item_subject(plant, row.name)
            less, more, thrice = (
                rbd_cli.solve(scaled_plant(plant, subject, rate, factor), at=3)
                for factor in (math.exp(-1e-4), math.exp(1e-4), 3)
            )
            point = next(each for each in result.sweeps if each[:2] == (row.name, rate))
            assert (point.p_full, point.p_down) == near((thrice.p_full, thrice.p_down))
            slope = (less.p_full - more.p_full) / 2e-4 / result.p_event
            assert getattr(row, f"elasticity_{rate}") == pytest.approx(slope, abs=1e-6)


@pytest.mark.parametrize(
    ("other", "truth"),
    [
        ("{failure_rate: 0.002, repair_rate: 0}", stats.expon(scale=500)),
        ("{failure: {weibull: {scale: 1000 h, shape: 0.5}}, repair_rate: 0}", None),
    ],
)
def test_a_series_that_stops_puts_its_loss_down_to_the_member_that_failed_first(other, truth):
    other_life = truth or stats.weibull_min(0.5, scale=1000)
    plant = rbd_cli.loads(f"""
    types: {{seal: {{failure: {{weibull: {{scale: 1000 h, shape: 2.5}}}}, repair_rate: 0}}}}
    system: {{series: [{{type: seal}}, {other}], stop_on_failure: true}}
    """)
    result = rbd_cli.sensitivity(plant, at=900, by="type")
    first = integrate.quad(lambda t: SEAL.pdf(t) * other_life.sf(t), 0, 900)[0]
    row = next(each for each in result.ranking if each.name == "seal")
    assert row.contribution == close(first / result.p_event, 1e-6)
    assert row.rrw == close(result.p_event / other_life.cdf(900))


def test_a_sensitivity_at_a_time_is_not_estimated():
    plant = rbd_cli.loads("system: {series: [{mttf: 100, repair: {fixed: 80}}]}")
    with pytest.raises(rbd_cli.LimitError, match="rbd solve --at"):
        rbd_cli.sensitivity(plant, at=60)
