import copy
import math

import pytest

import rbd_cli
from rbd_cli.reading import examples
from tests.studies.calendar.test_against_brute_force import always_fold, independent, tied
from tests.studies.estimating.coverage import calendars
from tests.truth.calendar import MultiPhase
from tests.truth.close import close
from tests.truth.plants import loaded

PLANTS = [*map(independent, range(2, 6)), *map(tied, (2, 3, 8))]


def p_down(plant, name, **keys):
    plant = copy.deepcopy(plant)
    plant["components"][name] |= keys
    return rbd_cli.solve(loaded(plant)).p_down


def has_beta(plant, name):
    return any(
        "beta" in c and name in c["members"] for c in plant.get("common_causes", {}).values()
    )


@pytest.mark.parametrize("folded", [False, True])
@pytest.mark.parametrize("plant", PLANTS)
def test_sweeps_and_elasticities_are_those_of_solving_again(plant, folded, monkeypatch):
    if folded:
        always_fold(monkeypatch)
    result = rbd_cli.sensitivity(loaded(plant), factors=[0.25, 30], rate="both", top=2)
    assert result.p_event == close(rbd_cli.solve(loaded(plant)).p_down, 1e-9)
    parts = {name: part for name, part in plant["components"].items() if not has_beta(plant, name)}
    for point in (each for each in result.sweeps if each.name in parts):
        key = f"{point.rate}_rate"
        rate = {key: parts[point.name][key] * point.factor} if key in parts[point.name] else {}
        assert point.p_down == close(p_down(plant, point.name, **rate), 1e-8)
    for row in (each for each in result.ranking if each.name in parts):
        rate = parts[row.name]["failure_rate"]
        more, less = (
            p_down(plant, row.name, failure_rate=rate * math.exp(x)) for x in (1e-4, -1e-4)
        )
        assert row.elasticity_failure == pytest.approx(
            (more - less) / 2e-4 / result.p_event, abs=1e-6
        )


@pytest.mark.parametrize("plant", [*map(independent, (5, 7))])
def test_importances_are_means_of_the_plant_with_a_part_held(plant):
    result = rbd_cli.sensitivity(loaded(plant), factors=[])
    truth = MultiPhase(plant)
    for row in (each for each in result.ranking if each.name in plant["components"]):
        (p, stretches), sums = truth.periodic(), [0, 0, 0]
        for time, jump, step, integral in stretches:
            for share, state in zip(p @ jump @ integral / truth.cycle, truth.states, strict=True):
                held = state | {row.name: 1}, state | {row.name: 0}, state
                downs = [not truth.output(each, truth.out(time)) for each in held]
                downs[2] *= state[row.name] > 0
                sums = [total + share * down for total, down in zip(sums, downs, strict=True)]
            p = p @ jump @ step
        failed, working, both = (total / result.p_event for total in sums)
        found = row.birnbaum / result.p_event, row.criticality, row.raw, row.fussell_vesely
        assert found == pytest.approx((failed - working, 1 - working, failed, both), abs=1e-8)


def trip(**overrides):
    return rbd_cli.load(examples.FOLDER / "trip_system.yaml", overrides)


def valves_every(hours):
    return trip(**{"valve.proof_test.every": hours, "valve.proof_test.full_every": 8 * hours})


def test_a_sweep_of_the_interval_stretches_the_whole_schedule():
    result = rbd_cli.sensitivity(trip(), vary="valve", factors=[0.5, 2])
    assert [point.rate for point in result.sweeps] == [
        *("failure", "failure", "repair", "repair", "test-interval", "test-interval")
    ]
    for point in result.sweeps[-2:]:
        assert 1 / point.rate_per_hour == close(2190 * point.factor)
        assert point.p_down == close(rbd_cli.solve(valves_every(2190 * point.factor)).p_down, 1e-9)


@pytest.mark.parametrize("bound", [3e-4, 1e-3])
def test_the_longest_interval_meets_the_bound_and_a_longer_one_does_not(bound):
    result = rbd_cli.sensitivity(trip(), vary="valve", factors=[], target=f"p_down <= {bound}")
    (row,) = result.longest_intervals
    within, beyond = (round(row.longest_hours * x, 3) for x in (1 - 1e-5, 1 + 1e-5))
    assert rbd_cli.solve(valves_every(within)).p_down <= bound
    assert rbd_cli.solve(valves_every(beyond)).p_down > bound


@pytest.mark.parametrize("causes", [{}, {"both": {"members": ["a", "b"], "beta": 0.01}}])
def test_one_of_a_pair_may_be_tested_less_often_once_they_drift_apart(causes):
    def pair(every):
        part = {"failure_rate": 1e-5, "mttr": 0, "proof_test": 8760}
        parts = {"a": part | {"proof_test": every}, "b": part}
        return loaded(
            {"components": parts, "system": {"parallel": ["a", "b"]}, "common_causes": causes}
        )

    bound = 0.95 * rbd_cli.solve(pair(8760)).p_down
    result = rbd_cli.sensitivity(
        pair(8760), vary="a", factors=[math.pi], target=f"p_down <= {bound}"
    )
    assert result.sweeps[-1].factor == (201 / 64 if causes else math.pi)
    (row,) = result.longest_intervals
    assert row.factor > 1.1
    assert 0.97 * bound < rbd_cli.solve(pair(row.longest_hours)).p_down <= bound


def test_a_sil_is_sought_as_the_top_of_its_band():
    result = rbd_cli.sensitivity(trip(), vary="valve", factors=[], target="sil >= 3")
    assert (result.target, result.target_met) == ("sil >= 3", True)
    (row,) = result.longest_intervals
    within, beyond = (round(row.longest_hours * x, 3) for x in (1 - 1e-5, 1 + 1e-5))
    assert [rbd_cli.solve(valves_every(hours)).sil for hours in (within, beyond)] == [3, 2]
    for options in ({"target": "sil >= 5"}, {"target": "sil >= 3", "at": 100}):
        with pytest.raises(rbd_cli.InputError, match="cannot be sought"):
            rbd_cli.sensitivity(trip(), **options)


def test_a_bound_that_no_interval_meets_and_one_that_any_does():
    rows = [
        rbd_cli.sensitivity(trip(), vary="logic", factors=[], target=target).longest_intervals[0]
        for target in ("p_down <= 1e-4", "p_down <= 0.5")
    ]
    assert [row.factor for row in rows] == [None, math.inf]


def test_a_common_cause_is_varied_in_both_its_betas():
    (point,) = rbd_cli.sensitivity(trip(), vary="impulse_lines", factors=[2]).sweeps
    doubled = trip(**{"impulse_lines.beta": 0.1, "impulse_lines.beta_detected": 0.05})
    assert point.p_down == close(rbd_cli.solve(doubled).p_down, 1e-9)


def test_there_must_be_a_test_to_sweep():
    with pytest.raises(rbd_cli.InputError, match="nothing that is varied has a proof_test"):
        rbd_cli.sensitivity(rbd_cli.load(examples.FOLDER / "foyers.yaml"), rate="test-interval")


@pytest.mark.parametrize("at", [None, 300])
def test_a_series_that_stops_is_one_part_though_a_member_has_a_window(at):
    text = """
        components: {{a: {{failure_rate: {}, mttr: 10}}, b: {{failure_rate: {}, mttr: 20}}}}
        blocks: {{train: {{series: [a, b], stop_on_failure: true}}}}
        system: train
        planned_outages: {{work: {{of: [b], every: 1000, duration: 10}}}}
    """
    plant, doubled = (rbd_cli.loads(text.format(x, 2 * x)) for x in (1e-3, 2e-3))
    result = rbd_cli.sensitivity(plant, factors=[2], rate="failure", at=at)
    (point,) = result.sweeps
    assert (point.name, point.p_down) == ("train", close(rbd_cli.solve(doubled, at=at).p_down))
    assert sum(row.contribution for row in result.contributions) == close(1)


def test_no_sweep_falls_below_zero_where_windows_fill_the_calendar():
    plant, _ = calendars(5)
    sweeps = rbd_cli.sensitivity(plant, factors=[0.5]).sweeps
    assert all(0 <= point.availability < 1e-15 for point in sweeps)
    assert sweeps
