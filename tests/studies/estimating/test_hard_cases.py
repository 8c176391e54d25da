"""Plants on which a narrow interval is most easily wrong: what is fixed, deep, busy or unseen."""

import math

import pytest

import rbd_cli
from tests.studies.estimating.coverage import estimated

pytestmark = pytest.mark.usefixtures("counted_time")

QUICK = {"precision": 0.1, "time_limit": 4}


def alike(count, k, repairers, mttf, mttr, more=""):
    return rbd_cli.loads(f"""
        types: {{pump: {{mttf: {mttf}, mttr: {mttr}}}}}
        system: {{k_of_n: [{{copies: {count}, of: pump}}], k: {k}}}
        crews: {{crew: {{size: {repairers}, repairs: [pump]}}}}
        {more}
    """)


def holds(row, name, truth):
    """Within twice the interval. A figure without one is taken as certain."""
    value = getattr(row, name)
    low, high = (row.intervals or {}).get(name, (value, value))
    return 2 * low - value <= truth <= 2 * high - value or math.isclose(value, truth)


def both(plant, **options):
    exact = rbd_cli.sensitivity(plant, **options)
    with estimated():
        return exact, rbd_cli.sensitivity(plant, **options, **QUICK)


def misses(exact, estimate):
    return [
        (point, truth)
        for truth, point in zip(exact.sweeps, estimate.sweeps, strict=True)
        for name in ("p_down", "p_full")
        if not holds(point, name, getattr(truth, name))
    ]


def test_a_fixed_life_is_never_cut_short():
    plant = rbd_cli.loads("""
        components: {a: {failure: {fixed: 4000 h}, mttr: 24 h}, b: {mttf: 2000 h, mttr: 24 h}}
        system: {parallel: [a, b]}
        crews: {crew: {size: 1, repairs: [a, b]}}
    """)
    first_served = rbd_cli.solve(plant, block="a", precision=0.02)
    assert first_served.p_down == pytest.approx(24 / 4024, rel=0.04)


def test_sweeps_keep_their_digits_where_eight_must_fail():
    exact, estimate = both(alike(30, 23, 2, 10_000, 100), vary="pump", factors=[0.1, 0.5, 2])
    assert not misses(exact, estimate)
    assert estimate.sweeps[1].p_down == pytest.approx(exact.sweeps[1].p_down, rel=0.5)


def test_a_target_is_found_where_the_figure_is_a_steep_power():
    plant, options = alike(30, 23, 2, 10_000, 100), {"factors": (), "target": "p_down <= 1e-9"}
    exact, estimate = both(plant, vary="pump", **options)
    assert estimate.targets[0][1:] == pytest.approx(exact.targets[0][1:], rel=0.1)


def test_a_sweep_finds_the_outages_that_the_plant_itself_never_shows():
    exact, estimate = both(alike(60, 30, 12, 200, 20), vary="pump", factors=[2, 4], rate="failure")
    assert estimate.base.p_down == 0
    assert not misses(exact, estimate)
    assert estimate.sweeps[1].p_down == pytest.approx(exact.sweeps[1].p_down, rel=0.2)


def test_a_target_that_an_unseen_outage_leaves_open_has_no_remedy():
    options = {"vary": "pump", "factors": (), "target": "p_down <= 1e-14"}
    estimate = both(alike(60, 30, 12, 200, 20), **options)[1]
    assert (estimate.target_met, estimate.targets) == (None, ())


def test_under_an_overloaded_crew_nothing_unseen_is_certain():
    plant = rbd_cli.loads("""
        types: {pump: {mttf: 200, mttr: 20, capacity: 1}}
        system: {parallel: [{copies: 30, of: pump}]}
        crews: {crew: {size: 1, repairs: [pump]}}
    """)
    exact, estimate = both(plant, vary="pump", factors=[0.5, 1, 100], rate="failure")
    assert holds(estimate.base, "p_full", exact.base.p_full)
    assert not misses(exact, estimate)


def test_a_hazard_that_was_never_drawn_may_cost_all_of_its_time():
    flood = "hazards: {flood: {onset_rate: 1e-5/yr, duration: 500, rates: {pump: {mttf: 20}}}}"
    plant = alike(60, 35, 12, 200, 20, flood)
    (truth,) = rbd_cli.solve(plant).hazards
    with estimated():
        (share,) = rbd_cli.solve(plant, precision=0.1, time_limit=0.3).hazards
    assert holds(share, "downtime_hours_per_year", truth.downtime_hours_per_year)


def test_long_rare_repairs_are_swept_beside_short_common_ones():
    plant = rbd_cli.loads("""
        types: {quick: {mttf: 100, mttr: 1}}
        components: {t: {mttf: 1e6, mttr: 5000}, u: {mttf: 1e6, mttr: 5000}}
        system: {parallel: [{series: [quick, quick]}, t, u]}
        crews: {crew: {size: 1, repairs: [quick, t, u]}}
    """)
    assert not misses(*both(plant, vary="t", rate="repair", factors=[0.25, 0.5, 2]))


def test_a_cut_set_that_is_hardly_seen_has_no_probability():
    result = rbd_cli.cutsets(alike(30, 23, 2, 10_000, 20), top=2, time_limit=0.001)
    assert [each.probability for each in result.cut_sets] == [None, None]
    assert "hardly seen" in result.notes[0]
