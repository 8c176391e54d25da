"""Estimates of plants with tests and windows."""

import math
import random

import pytest
from scipy.integrate import quad

import rbd_cli
from tests.studies.estimating.coverage import ELASTICITIES, estimated, rare_on_a_calendar
from tests.studies.estimating.test_event_loop import near
from tests.truth.calendar import MultiPhase, with_calendar
from tests.truth.plants import dependent_plant, loaded, unreliable

TRIP = """
    types:
      sensor: {{failure_rate: {rate}, mttr: 8, diagnostic_coverage: {seen}, proof_test: {test}}}
    system: {{k_of_n: [sensor, sensor, sensor], k: 2}}
    common_causes: {{all: {{members: [sensor], beta: {beta}, beta_detected: {half}}}}}
"""


def with_tests_under_ties(seed):
    """`with_calendar` keeps its tests away from crews and standbys, so it is not shown them."""
    plant = unreliable(dependent_plant(seed, size=3)[0])
    crews, blocks = plant.pop("crews", {}), plant["blocks"]
    plant["blocks"] = {
        n: {"parallel": b["standby"]} if "standby" in b else b for n, b in blocks.items()
    }
    crews = {n: c | {"policy": c["policy"].replace("fifo", "shared")} for n, c in crews.items()}
    return with_calendar(plant, random.Random(seed)) | {"blocks": blocks, "crews": crews}


@pytest.mark.parametrize("seed", range(16))
def test_random_plants_agree_with_brute_force(seed):
    written = with_tests_under_ties(seed)
    levels, _, hidden, _ = MultiPhase(written).figures()
    with estimated():
        solution = rbd_cli.solve(loaded(written), precision=0.03, seed=seed)
    lowest, p_down, outages = levels[-1]
    assert near(solution, "p_down", 0 if lowest else p_down)
    assert near(solution, "outages_per_year", 0 if lowest else outages)
    assert near(solution, "pfh", hidden)


@pytest.mark.parametrize(
    ("rate", "seen", "beta", "test", "pfd"),
    [
        (2.5e-6, 0.9, 0.02, "1 yr", 2.679868e-5),
        (5e-6, 0, 0.1, "{every: 1 yr, coverage: 0.9, full_every: 10 yr}", 8.639794e-3),
    ],
)
def test_a_repairer_hardly_changes_the_pfd_of_a_trip_system(rate, seen, beta, test, pfd):
    text = TRIP.format(rate=rate, seen=seen, beta=beta, half=beta / 2, test=test)
    solution = rbd_cli.solve(
        rbd_cli.loads(f"{text}    crews: {{c: {{size: 2, repairs: [sensor]}}}}")
    )
    assert (solution.accuracy, solution.warnings, solution.p_down_peak) == ("estimate", (), None)
    assert near(solution, "p_down", pfd)
    assert solution.sil == math.floor(-math.log10(pfd))


def test_a_pfd_of_a_billionth_is_estimated():
    plant = rbd_cli.loads(TRIP.format(rate=4e-7, seen=0.99, beta=1e-6, half=1e-6, test="1 yr"))
    exact = rbd_cli.solve(plant)
    with estimated():
        solution = rbd_cli.solve(plant, precision=0.03)
    assert exact.p_down < 2e-9
    assert not solution.warnings
    assert near(solution, "p_down", exact.p_down)
    assert near(solution, "pfh", exact.pfh)


@pytest.mark.parametrize(
    "system", ["{parallel: [a, b]}", "{standby: [a, b], dormant_factor: 1, start_failure: 1e-7}"]
)
def test_a_window_of_an_hour_in_twenty_years_is_not_missed(system):
    plant = rbd_cli.loads(f"""
        components: {{a: {{mttf: 1e8, mttr: 10}}, b: {{mttf: 1e8, mttr: 10}}}}
        system: {system}
        planned_outages: {{refit: {{of: [a], every: 20 yr, duration: 1 h}}}}
    """)
    exact = rbd_cli.solve(plant)
    with estimated():
        solution = rbd_cli.solve(plant, precision=0.05)
    assert exact.p_down > 10 * exact.without_planned_outages.p_down
    assert not solution.warnings
    assert near(solution, "p_down", exact.p_down)


def test_ageing_parts_that_only_an_overhaul_renews():
    plant = rbd_cli.loads("""
        types: {pump: {failure: {weibull: {scale: 9000, shape: 3}}, repair_rate: 0}}
        components: {a: pump, b: pump, c: pump}
        system: {parallel: [a, b, c]}
        crews: {fitters: {size: 1, repairs: [system]}}
        planned_outages:
          overhaul: {of: [a, b, c], every: 3000, duration: 1000, stagger: true, renews: true}
    """)

    def failed(age):
        return -math.expm1(-((age / 9000) ** 3))

    truth = quad(lambda time: failed(time) * failed(time + 1000), 0, 1000)[0] / 1000
    solution = rbd_cli.solve(plant, precision=0.03)
    assert near(solution, "p_down", truth)
    # No time limit was reached, and what is renewed is not said to have failed for good.
    assert not solution.warnings


@pytest.mark.parametrize("test", ["", ", proof_test: 500"])
def test_sensitivity_and_compare_agree_with_the_exact_ones(test):
    text = f"""
        components:
          a: {{mttf: 2e4, mttr: 30}}
          b: {{mttf: 3e4, mttr: 50}}
          c: {{mttf: 9e4, mttr: 9{test}}}
        system: {{k_of_n: [a, b, c], k: 2}}
        crews: {{fitters: {{size: 1, repairs: [a, b]}}}}
        planned_outages: {{refit: {{of: [a, c], every: 2000, duration: 20, stagger: true}}}}
    """
    plant, other = rbd_cli.loads(text), rbd_cli.loads(text.replace("duration: 20", "duration: 30"))
    exact, change = rbd_cli.sensitivity(plant, factors=[2]), rbd_cli.compare([plant, other])
    with estimated():
        found = rbd_cli.sensitivity(plant, factors=[2], precision=0.03)
        low, high = (
            rbd_cli.compare([plant, other], precision=0.03).designs[1].intervals["delta_p_down"]
        )
    rows, points = {row.name: row for row in exact.ranking}, {p[:3]: p for p in exact.sweeps}
    for row in found.ranking:
        assert near(row, "contribution", rows[row.name].contribution)
        assert row.name == "refit" or near(
            row, "elasticity_failure", rows[row.name].elasticity_failure
        )
    assert [point[:3] in points for point in found.sweeps] == [True] * len(points)
    assert all(near(point, "p_down", points[point[:3]].p_down) for point in found.sweeps)
    assert 0 < 1.5 * low - high / 2 < change.designs[1].differences["p_down"] < 1.5 * high - low / 2


def test_the_longest_interval_is_estimated_under_a_crew():
    text = TRIP.format(rate=5e-6, seen=0.5, beta=0.1, half=0.05, test="1 yr")
    options = {"vary": "sensor", "rate": "test-interval", "factors": [], "target": "p_down<=5e-4"}
    (exact,) = rbd_cli.sensitivity(rbd_cli.loads(text), **options).longest_intervals
    plant = rbd_cli.loads(f"{text}    crews: {{c: {{size: 2, repairs: [sensor]}}}}")
    (found,) = rbd_cli.sensitivity(plant, precision=0.02, **options).longest_intervals
    assert near(found, "longest_hours", exact.longest_hours)


def test_failures_are_still_forced_after_a_window_has_stopped_the_plant():
    """Nearly every storm outlasts a window, and the storms bring most of the failures."""
    plant = rbd_cli.loads("""
        components: {a: {mttf: 1e10, mttr: 100}}
        system: {series: [a]}
        hazards: {storm: {onset_rate: 1e-3, end_rate: 1e-2, rates: {a: {failure_rate: 1e-8}}}}
        planned_outages: {trip_test: {of: [a], every: 24, duration: 1e-5}}
    """)
    with estimated():
        solution = rbd_cli.solve(plant, precision=0.02)
    assert near(solution, "p_down", rbd_cli.solve(plant).p_down)


def test_slight_elasticities_beside_planned_downtime_are_not_falsely_precise():
    plant, _ = rare_on_a_calendar(3)
    exact = {row.name: row for row in rbd_cli.sensitivity(plant, factors=[]).ranking}
    with estimated():
        found = rbd_cli.sensitivity(plant, factors=[], precision=0.1, seed=3)
    parts = [row for row in found.ranking if row.name in plant.items]
    assert len(parts) == 3
    for row in parts:
        assert all(near(row, name, getattr(exact[row.name], name)) for name in ELASTICITIES)


@pytest.mark.parametrize("kind", ["parallel", "standby"])
def test_a_plant_that_only_overhauls_keep_going_is_certainly_down_without_them(kind):
    plant = rbd_cli.loads(f"""
        types: {{pump: {{failure: {{weibull: {{scale: 3 yr, shape: 2.5}}}}, repair_rate: 0}}}}
        system: {{{kind}: [pump, pump]}}
        crews: {{fitter: {{repairs: [pump]}}}}
        planned_outages: {{work: {{of: [pump], every: 1 yr, duration: 1 week, renews: true}}}}
    """)
    without = rbd_cli.solve(plant, precision=0.2).without_planned_outages
    assert without.intervals["p_down"] == (1, 1)
    assert without.intervals["downtime_hours_per_year"] == (8760, 8760)


def test_a_window_in_a_standby_that_stops_leaves_the_cut_sets_and_the_shares():
    """The fan is independent, and has half of the time for which the pumps are down too."""
    plant = rbd_cli.loads("""
        types: {pump: {mttf: 1000, mttr: 100}}
        components: {p1: pump, p2: pump, fan: {mttf: 99, mttr: 1}}
        system: {series: [fan, {standby: [p1, p2], stop_on_failure: true}]}
        planned_outages: {work: {of: [p1, p2], every: 1000, duration: 100, stagger: true}}
    """)
    found = rbd_cli.cutsets(plant)
    sets = {each.members: each.probability for each in found.cut_sets}
    assert sets == {("fan",): pytest.approx(0.01), ("p1", "p2"): None}
    assert [row.single_points for row in found.during_planned_outages] == [("p2",), ("p1",)]
    ranked = rbd_cli.sensitivity(plant, factors=[], precision=0.05)
    (fan,) = (row for row in ranked.contributions if row.name == "fan")
    pumps = rbd_cli.solve(plant, precision=0.02).p_down - 0.01
    assert fan.contribution == pytest.approx(0.01 * (1 - pumps / 2) / (pumps + 0.01), rel=0.15)


def test_a_chain_that_wears_slowly_beside_a_repair_time_that_is_not_exponential():
    """The storm ties the two but all but never comes, so only the mean repair time matters."""
    text = """
        components:
          boiler:
            states: {good: 60, worn: 40, broken: 0}
            transitions:
              - {from: good, to: worn, rate: 0.5/yr}
              - {from: worn, to: broken, rate: 0.3/yr}
              - {from: broken, to: good, rate: 0.02}
          fan: {mttf: 1 yr, REPAIR}
        system: {series: [boiler, fan]}
        hazards: {storm: {onset_rate: 1e-9, duration: 1, rates: {system: {failure_factor: 2}}}}
        planned_outages: {work: {of: [boiler], every: 2 yr, duration: 2 week, renews: true}}
    """
    plant, twin = (
        rbd_cli.loads(text.replace("REPAIR", x)) for x in ("repair: {fixed: 20}", "mttr: 20")
    )
    solution = rbd_cli.solve(plant, precision=0.05)
    assert near(solution, "p_derated", rbd_cli.solve(twin).p_derated)
    assert "'fan' has a time that is not exponential, and is tied to" in solution.accuracy_note
