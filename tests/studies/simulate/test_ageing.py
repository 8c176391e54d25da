"""Weibull, lognormal and fixed times, against renewal theory and queueing formulae."""

import math

import pytest
from scipy import integrate, stats

import rbd_cli
from tests.studies.simulate.checks import pins, run

LAWS = {
    "{weibull: {scale: 3, shape: 2.4}}": stats.weibull_min(2.4, scale=3),
    "{weibull: {scale: 3, shape: 0.6}}": stats.weibull_min(0.6, scale=3),
    "{lognormal: {mean: 3, sigma: 0.8}}": stats.lognorm(0.8, scale=3 * math.exp(-0.32)),
}
YEARS = "time_unit: year\n"


@pytest.mark.parametrize("law", LAWS)
def test_a_long_life_shows_no_bias_from_starting_new(law):
    text = f"{YEARS}system: {{failure: {law}, repair: {{fixed: 0.5}}}}"
    system, cycle = run(text, years=30_000).system, LAWS[law].mean() + 0.5
    assert pins(system.p_down, 0.5 / cycle, 0.02)
    assert pins(system.outages_per_year, 1 / cycle, 0.02)
    assert pins(system.mean_down_hours, 4380, 0.02)


@pytest.mark.parametrize("law", LAWS)
def test_a_long_repair_shows_none_either(law):
    system = run(f"{YEARS}system: {{mttf: 1, repair: {law}}}", years=30_000).system
    assert pins(system.availability, 1 / (LAWS[law].mean() + 1), 0.02)


@pytest.mark.parametrize("law", LAWS)
def test_a_mission_survives_as_the_law_says(law):
    system = run(f"{YEARS}system: {{failure: {law}, mttr: 1}}", years=30_000, mission="2").system
    assert pins(system.reliability, LAWS[law].sf(2), 0.01)


def test_fixed_times_from_new_are_a_timetable():
    text = "system: {failure: {fixed: 90}, repair: {fixed: 10}}"
    system = run(text, years=2, mission=295).system
    assert system.p_down.mean == pytest.approx(25 / 295, rel=1e-12)
    assert system.outages_per_year.mean == pytest.approx(3 * 8760 / 295, rel=1e-12)


def test_a_series_that_stops_depends_only_on_the_means():
    text = f"""{YEARS}system:
      stop_on_failure: true
      series:
        - {{failure: {{weibull: {{scale: 3, shape: 2.4}}}}, repair: {{fixed: 0.5}}}}
        - {{failure: {{fixed: 2}}, repair: {{lognormal: {{mean: 0.3, sigma: 1}}}}}}
    """
    lost = 0.5 / (3 * math.gamma(1 + 1 / 2.4)) + 0.3 / 2
    assert pins(run(text, years=4000).system.p_down, lost / (1 + lost))


def test_a_cold_pair_with_one_repairer_and_fixed_repairs_is_the_finite_source_queue():
    text = """
        types: {pump: {mttf: 500, repair: {fixed: 400}}}
        system: {standby: [pump, pump]}
        crews: {crew: {size: 1, repairs: [pump], policy: fifo}}
    """
    load = 400 / 500
    # Each repair is followed, if the other pump outlasted it, by a wait for the next failure.
    availability = 1 / (load + math.exp(-load))
    by_means_alone = (1 + load) / (1 + load + load**2)
    estimate = run(text, years=1500).system.availability
    assert pins(estimate, availability, 0.003)
    assert not pins(estimate, by_means_alone)


def test_a_crew_with_a_repairer_for_each_changes_nothing():
    text = """
        components:
          a: {failure: {fixed: 900}, mttr: 90}
          b: {mttf: 900, mttr: 90}
          c: {mttf: 900, mttr: 90}
        system: {series: [{standby: [a, b]}, c]}
    """
    crew = "    crews: {crew: {size: 3, repairs: [a, b, c]}}"
    assert run(text + crew, years=10) == run(text, years=10)


def test_a_warm_spare_ages_at_its_dormant_factor():
    text = """
        types: {cell: {failure: {fixed: 100}, repair_rate: 0}}
        system: {standby: [cell, cell], dormant_factor: 0.25}
    """
    assert run(text, years=1, mission=1000).system.availability.mean == pytest.approx(0.175)


def test_an_interrupted_repair_resumes():
    text = """
        components:
          first: {failure: {fixed: 120}, repair: {fixed: 10}}
          second: {failure: {fixed: 100}, repair: {fixed: 50}}
        system: second
        crews: {crew: {size: 1, repairs: [first, second]}}
    """
    assert run(text, years=1, mission=200).system.p_down.mean == pytest.approx(60 / 200)


def test_a_shock_cuts_a_life_short_and_the_repair_renews_it():
    text = f"""{YEARS}components:
      a: {{failure: {{weibull: {{scale: 3, shape: 4}}}}, repair: {{fixed: 0.1}}}}
      b: {{failure_rate: 0, mttr: 0.1}}\nsystem: a\ncommon_causes:
      flood: {{members: [a, b], rate: 0.4}}
    """
    life = integrate.quad(lambda t: math.exp(-0.4 * t - (t / 3) ** 4), 0, 20)[0]
    assert pins(run(text, years=12_000).system.outages_per_year, 1 / (life + 0.1), 0.015)


@pytest.mark.parametrize(
    ("tie", "cause"),
    [
        ("hazards: {ice: {onset_rate: 1, end_rate: 1, rates: {a: {mttf: 2}}}}", "no rate to"),
        ("hazards: {ice: {onset_rate: 1, end_rate: 1, rates: {a: {mttr: 2}}}}", "no rate to"),
        ("common_causes: {flaw: {members: [a, b], beta: 0.1}}", "beta"),
    ],
)
def test_a_rule_about_a_constant_rate_is_refused_where_there_is_none(tie, cause):
    item = "{failure: {weibull: {scale: 90, shape: 2}}, repair: {fixed: 5}}"
    with pytest.raises(rbd_cli.InputError, match=cause):
        run(f"components: {{a: {item}, b: {item}}}\nsystem: {{parallel: [a, b]}}\n{tie}")


def test_an_independent_item_may_have_a_fixed_life():
    assert pins(
        run("system: {failure: {fixed: 900 h}, mttr: 100 h}", years=2000).system.p_down, 0.1
    )


def test_a_cold_spare_settles_into_step_with_its_spells_of_duty():
    text = """
    components:
      a: {failure: {fixed: 900 h}, repair: {fixed: 100 h}}
      b: {failure: {fixed: 990 h}, repair: {fixed: 100 h}}
    system: {standby: [a, b]}
    """
    # The spare covers nine repairs and 90 h of the tenth, so 10 h of every 10,000 are lost.
    assert pins(run(text, years=2000).system.p_down, 0.001)
