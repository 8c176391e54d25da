"""Estimates under call-outs, stocks, shared spares, factors and tied chains."""

import math

import pytest

import rbd_cli
from rbd_cli.simulation.sampling import tuning
from tests.studies.estimating.coverage import ELASTICITIES, estimated, rare_shortages, waits
from tests.studies.estimating.test_event_loop import estimate_of_all, near
from tests.truth.chain import BruteForce
from tests.truth.waiting import waiting_plant

pytestmark = pytest.mark.usefixtures("counted_time")

PUMPS = """
    types: {{pump: {{failure_rate: {rate}/yr, mttr: 24 h}}}}
    system: {{k_of_n: [pump, pump, pump], k: 2}}
    stocks: {{seals: {{for: [pump], stock: {stock}, lead_time: {lead}}}}}
"""


@pytest.mark.parametrize("seed", range(24))
def test_random_plants_agree_with_brute_force(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(tuning, "_FEW_ORDERS", 0)
    written, plant = waiting_plant(seed)
    truth, solution = BruteForce(written), estimate_of_all(plant, precision=0.04, seed=seed)
    lowest, p_down, outages = truth.figures()[0][-1]
    assert near(solution, "p_down", 0 if lowest else p_down)
    assert near(solution, "outages_per_year", 0 if lowest else outages)
    for rows, figures in (
        (solution.crews, truth.crew_figures()),
        (solution.stocks, truth.stock_figures()),
    ):
        assert [row.name for row in rows] == list(figures)
        for row in rows:
            for name, value in zip(row._fields[1:], figures[row.name], strict=True):
                assert near(row, name, value), name


def test_a_shortage_that_is_rare_and_makes_most_of_the_downtime_is_found():
    plant = rbd_cli.loads(PUMPS.format(rate=0.002, stock=1, lead="2 yr"))
    exact, solution = rbd_cli.solve(plant), estimate_of_all(plant, precision=0.03)
    assert (
        exact.p_down
        > 100 * rbd_cli.solve(rbd_cli.loads(PUMPS.format(rate=0.002, stock=9, lead=1))).p_down
    )
    assert near(solution, "p_down", exact.p_down)
    assert not solution.warnings


@pytest.mark.parametrize("law", ["{fixed: 500}", "{lognormal: {mean: 500, sigma: 1}}"])
def test_a_lead_time_of_any_law_matters_only_by_its_mean_to_one_part(law):
    """A part that waits cannot fail, so this is Erlang's loss system with two places."""
    plant = rbd_cli.loads(f"""
        components: {{a: {{failure_rate: 1e-4, mttr: 0.01}}}}
        system: a
        stocks: {{seals: {{for: [a], stock: 1, lead_time: {law}}}}}
    """)
    weights = [0.05**n / math.factorial(n) for n in range(3)]
    solution = rbd_cli.solve(plant, precision=0.02)
    assert solution.accuracy == "estimate"
    assert near(solution, "p_down", weights[2] / sum(weights) + 1e-6)
    assert near(solution.stocks[0], "fill_rate", weights[0] / sum(weights[:2]))


def test_a_call_out_of_any_law_adds_its_mean_where_nothing_queues():
    plant = rbd_cli.loads("""
        types: {pump: {failure_rate: 1e-3, mttr: 10}}
        system: {parallel: [pump, pump]}
        crews: {fitters: {size: 2, repairs: [pump], policy: fifo, call_out: {fixed: 30}}}
    """)
    solution = rbd_cli.solve(plant, precision=0.02)
    assert near(solution, "p_down", (40 / 1040) ** 2)
    assert near(solution.crews[0], "utilisation", 40 / 1040)
    assert solution.crews[0].mean_wait_hours == 0


def test_a_factor_speeds_the_ageing_of_a_life():
    """The hazard is all but always active, so the life is a quarter as long."""
    plant = rbd_cli.loads("""
        components: {a: {failure: {fixed: 4000}, mttr: 100}}
        system: a
        hazards: {heat: {onset_rate: 1, end_rate: 1e-5, rates: {a: {failure_factor: 4}}}}
    """)
    assert near(rbd_cli.solve(plant, precision=0.03), "p_down", 100 / 1100)


def test_scores_follow_a_rate_into_the_hazards_that_multiply_it():
    plant = rbd_cli.loads("""
        components: {a: {mttf: 5000, mttr: 20}, b: {mttf: 9000, mttr: 50}, c: {mttf: 7000, mttr: 9}}
        system: {k_of_n: [a, b, c], k: 2}
        crews: {fitters: {size: 1, repairs: [system], preempt: false, call_out: 6}}
        stocks: {seals: {for: [a, b], stock: 1, lead_time: 200}}
        hazards:
          storm:
            onset_rate: 5e-4
            duration: 40
            rates: {system: {failure_factor: 40, repair_factor: 0.5}}
          frost: {onset_rate: 5e-4, duration: 300, rates: {a: {failure_rate: 2e-3}}}
    """)
    exact = rbd_cli.sensitivity(plant, factors=[0.8, 1.5], vary=["a", "b", "c"])
    with estimated():
        found = rbd_cli.sensitivity(plant, factors=[0.8, 1.5], vary=["a", "b", "c"], precision=0.01)
    rows, points = {row.name: row for row in exact.ranking}, {p[:3]: p for p in exact.sweeps}
    for row in found.ranking:
        for name in ("elasticity_failure", "elasticity_repair"):
            assert near(row, name, getattr(rows[row.name], name)), (row.name, name)
    assert all(near(point, "p_down", points[point[:3]].p_down) for point in found.sweeps)


def test_one_more_repairer_may_leave_a_series_that_stops_untied():
    plant = rbd_cli.loads("""
        components: {a: {mttf: 400, mttr: 20}, b: {mttf: 500, mttr: 30}}
        system: {series: [a, b], stop_on_failure: true}
        crews: {fitters: {size: 1, repairs: [a, b]}}
    """)
    exact = rbd_cli.solve(plant).p_down
    with estimated():
        found = rbd_cli.sensitivity(plant, factors=[2], precision=0.05)
    assert found.provisions
    assert all(near(row, "p_down", exact) for row in found.provisions)


def test_a_trial_may_run_out_of_steps_while_only_a_failure_can_come():
    """A worn spare stays so while it is dormant, and its duty unit hardly ever fails."""
    plant, _ = rare_shortages(104)
    with estimated():
        solution = rbd_cli.solve(plant, precision=0.1, time_limit=2, seed=104)
    assert near(solution, "p_down", rbd_cli.solve(plant).p_down)


@pytest.mark.parametrize(("kind", "seed"), [(rare_shortages, 104), (waits, 115)])
def test_elasticities_that_a_long_path_hardly_saw_are_in_doubt(kind, seed):
    plant, _ = kind(seed)
    exact = rbd_cli.sensitivity(plant, factors=[])
    with estimated():
        found = rbd_cli.sensitivity(plant, factors=[], precision=0.1, time_limit=4, seed=seed)
    rows = {row.name: row for row in (*exact.ranking, *exact.shared_causes)}
    for row in (*found.ranking, *found.shared_causes):
        truths = {name: getattr(rows[row.name], name) for name in ELASTICITIES}
        assert all(truth is None or near(row, name, truth) for name, truth in truths.items())


def test_variants_of_a_long_path_differ_only_where_the_change_makes_them():
    """The lamp matters to nothing, and nobody ever waits for a repairer."""
    plant = rbd_cli.loads("""
        types: {pump: {failure_rate: 2e-4, mttr: 24 h}}
        components: {lamp: {failure_rate: 1e-3, mttr: 0.001}, sun: {failure_rate: 0, mttr: 1}}
        system:
          series: [{k_of_n: [{copies: 40, of: pump}], k: 38}, {parallel: [lamp, sun]}]
        crews: {fitters: {size: 30, repairs: [pump, lamp]}}
        stocks: {seals: {for: [pump], stock: 8, lead_time: 500}}
    """)
    with estimated():
        found = rbd_cli.sensitivity(plant, vary=["lamp", "fitters"], factors=[2], time_limit=2)
    (lamp,) = (row for row in found.ranking if row.name == "lamp")
    assert max(map(abs, lamp.intervals["elasticity_failure"])) < 0.01
    assert len(found.provisions) == 2
    for row in found.provisions:
        assert max(map(abs, row.intervals["delta_p_event"])) < 0.002 * found.p_event


@pytest.mark.parametrize("size", range(6, 14))
def test_a_repairer_who_changes_nothing_makes_no_difference_of_rounding(size):
    plant = rbd_cli.loads(f"""
        types: {{unit: {{failure_rate: 3/yr, mttr: 30 h, capacity: 5}}}}
        components: {{cable: {{failure_rate: 0.05/yr, mttr: 60 day}}}}
        system: {{series: [cable, {{parallel: [{{copies: 40, of: unit}}]}}]}}
        crews: {{vessels: {{size: {size}, repairs: [unit]}}}}
    """)
    assert [row.delta_p_event for row in rbd_cli.sensitivity(plant).provisions] == [0, 0]


def test_outages_that_return_after_the_one_that_a_branch_follows_are_allowed_for():
    """Both spares seldom fail. While they wait for parts, the duty unit fails again and again."""
    plant, _ = rare_shortages(86)
    with estimated():
        low, high = rbd_cli.solve(plant, time_limit=3, seed=2).intervals["p_down"]
    assert low < rbd_cli.solve(plant).p_down < high < 100 * low


@pytest.mark.parametrize("seed", [45, 62])
def test_a_wait_or_a_shortage_that_the_path_hardly_saw_is_bounded(seed):
    plant, _ = rare_shortages(seed)
    exact = rbd_cli.solve(plant)
    with estimated():
        found = rbd_cli.solve(plant, precision=0.05, time_limit=3, seed=seed)
    for row, truth in zip(found.crews + found.stocks, exact.crews + exact.stocks, strict=True):
        assert all(near(row, name, getattr(truth, name)) for name in row.intervals)


def test_a_run_that_never_met_the_event_gives_no_elasticities():
    plant, _ = rare_shortages(34)
    with estimated():
        found = rbd_cli.sensitivity(plant, factors=[], time_limit=3, seed=34)
    assert found.p_event > 0
    assert [row.elasticity_failure for row in found.ranking] == [None] * 3
    assert "never met the event" in " ".join(found.warnings)
