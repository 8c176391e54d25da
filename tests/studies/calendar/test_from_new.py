"""A plant with tests and windows, followed from new."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.linalg import block_diag, expm

import rbd_cli
from rbd_cli.reading.examples import FOLDER
from rbd_cli.simulation.missions import Missions
from rbd_cli.studies.estimating import Effort
from rbd_cli.studies.sensitivity.scaling import scaled_plant
from rbd_cli.studies.sensitivity.subjects import item_subject
from rbd_cli.studies.transient import in_detail
from rbd_cli.studies.transient.estimate import completed
from tests.studies.calendar.test_against_brute_force import independent, tied
from tests.truth.calendar import MultiPhase
from tests.truth.close import close
from tests.truth.plants import loaded


def near(expected):
    return pytest.approx(expected, rel=1e-8, abs=1e-13)


def followed(truth, start, end):
    """The matrix from one time to another, and that for staying up; with a last column each, which
    gathers the hours down, and those before the first outage."""
    size = len(truth.states)
    always, lasting = np.eye(size + 1), np.eye(size + 1)
    stretches = list(truth.stretches(start, end))
    for (time, jump, step, integral), until in zip(
        stretches, [*(each[0] for each in stretches[1:]), end], strict=True
    ):
        rates, _, outputs = truth.phase(truth.out(time))
        up, last = outputs > 0, np.eye(1, size + 1, size)
        always = always @ np.block([[jump @ step, jump @ integral @ ~up[:, None]], [last]])
        generator = (rates - np.diag(rates.sum(axis=1))) * np.outer(up, up)
        staying = expm(np.block([[generator, up[:, None]], [0 * last]]) * (until - time))
        lasting = lasting @ block_diag(jump * up, 1) @ staying
    return always, lasting


@pytest.mark.parametrize("make", [independent, tied])
@pytest.mark.parametrize("seed", range(2, 10))
def test_every_figure_equals_that_of_the_brute_force_model(make, seed):
    truth, plant = MultiPhase(make(seed)), loaded(make(seed))
    (*now, downtime), (*lasting, life) = (each[0] for each in followed(truth, 0, 755))
    rates, _, outputs = truth.phase(truth.out(755))
    down = outputs == 0
    result = rbd_cli.transient(plant, [755], exact=True)
    (point,) = result.points
    expected = [now @ down, downtime / 755, sum(lasting)]
    assert [point.p_down, point.mean_p_down, point.reliability] == near(expected)
    turn = followed(truth, 755, 755 + truth.cycle)[1][:-1]
    life += lasting @ np.linalg.solve(np.eye(len(turn)) - turn[:, :-1], turn[:, -1])
    assert result.mttf_hours == near(life)
    solution = rbd_cli.solve(plant, at=755, exact=True)
    intensity = (now * ~down) @ rates @ down
    assert [solution.p_down, solution.outages_per_year / 8760] == near([now @ down, intensity])
    assert solution.sil is solution.pfh is None


@pytest.mark.parametrize("make", [independent, tied])
@pytest.mark.parametrize("seed", range(2, 10))
def test_a_sweep_at_a_time_is_the_changed_plant_solved_again(make, seed):
    plant = loaded(make(seed))
    result = rbd_cli.sensitivity(plant, at=375, factors=[3], event="below-full")
    assert sum(each.contribution for each in result.contributions) == close(1)
    for point in result.sweeps[:4]:
        changed = scaled_plant(plant, item_subject(plant, point.name), point.rate, 3)
        solution = rbd_cli.solve(changed, at=375)
        assert [point.p_full, point.p_down] == near([solution.p_full, solution.p_down])


PAIR = """
types: {valve: {failure_rate: 1e-6, mttr: 0, proof_test: {every: 1000 h}}}
system: {parallel: [{copies: 2, of: valve}]}
"""


def test_a_tested_pair_is_as_new_after_every_test_however_late():
    plant, lost = rbd_cli.loads(PAIR), math.expm1(-1e-3) ** 2
    result = rbd_cli.transient(plant, [999.5, 1000], exact=True)
    area = -2e6 * math.expm1(-1e-3) + 5e5 * math.expm1(-2e-3)
    assert [each.p_down for each in result.points] == close([math.expm1(-999.5e-6) ** 2, 0])
    assert result.mttf_hours == close(area / lost, 1e-9)
    turns, rest = divmod(result.b10_hours, 1000)
    assert math.exp(turns * math.log1p(-lost)) * (1 - math.expm1(-rest / 1e6) ** 2) == close(0.9)
    assert rbd_cli.solve(plant, at=1e12 + 400).p_down == close(math.expm1(-4e-4) ** 2, 1e-6)


def test_a_window_on_the_whole_plant_ends_its_life():
    plant = rbd_cli.loads("""
    components: {pump: {failure_rate: 1e-5, mttr: 10 h}}
    system: {series: [pump]}
    planned_outages: {check: {of: [pump], every: 1 yr, start: 700 h, duration: 1 day}}
    """)
    result = rbd_cli.transient(plant, [699, 700, 724])
    assert [each.reliability for each in result.points] == close([math.exp(-0.00699), 0, 0])
    assert (result.mttf_hours, result.b10_hours) == (close(-1e5 * math.expm1(-0.007)), 700)
    assert [rbd_cli.solve(plant, at=t).p_down > 0.5 for t in (699, 700, 724)] == [0, 1, 0]


def test_a_chart_has_the_tip_and_the_foot_of_every_tooth():
    downs = [each.p_down for each in in_detail(rbd_cli.loads(PAIR), [3500], None, {}).points]
    tip = close(math.expm1(-1e-3) ** 2, 1e-8)
    assert sum(pair == (tip, 0) for pair in pairwise(downs)) == 3


@pytest.mark.parametrize(("make", "seed"), [(independent, 3), (independent, 6), (tied, 4)])
def test_missions_agree_with_the_exact_figures(make, seed):
    plant = loaded(make(seed))
    exact = rbd_cli.transient(plant, [0, 95, 755])
    wanted = ["p_full", "p_down", "mean_p_down", "unreliability", "mttf_hours", "b10_hours"]
    found = completed(exact, plant, plant.system, wanted, "", Effort(precision=0.05))
    for row, truth in ((found, exact), *zip(found.points, exact.points, strict=True)):
        for figure, (low, high) in row.intervals.items():
            slack = (high - low) / 2 + 1e-6
            assert low - slack <= getattr(truth, figure) <= high + slack


@pytest.mark.parametrize("name", ["foyers_overhauls", "ageing_pumps", "boiler_feed", "trip_system"])
def test_a_mission_is_the_same_however_long_and_in_whichever_batch(name):
    plant = rbd_cli.load(FOLDER / f"{name}.yaml")
    missions, hours = Missions(plant, [plant.system], 1), np.array([6e4, 9e4])
    long = missions.seen(hours, 0, 40)[plant.system].downtime
    short = missions.seen(hours[:1], 9, 31)[plant.system].downtime
    assert short[:, 0] == pytest.approx(long[9:, 0], abs=1e-3)
    assert short.any()
