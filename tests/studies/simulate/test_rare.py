"""Intervals of runs too short for some rare, long outage, against the exact figures."""

import pytest

import rbd_cli
from tests.studies.simulate.checks import example, run

# Short, frequent outages give every figure a spread of its own, which hides the rare ones.
COMMON = "often: {failure_rate: 30/yr, mttr: 2 h}"
PAIR = f"""
components:
  {COMMON}
  a: {{failure_rate: 2/yr, mttr: 100 h}}
  b: {{failure_rate: 2/yr, mttr: 100 h}}
"""
QUICK_PAIR = PAIR.replace("mttr: 2 h", "mttr: 1 min").replace("2/yr, mttr: 100", "1/yr, mttr: 20")
IN_PARALLEL = "system: {series: [often, {parallel: [a, b]}]}\n"
PLANTS = {
    "failure": f"""
components:
  {COMMON}
  cable: {{failure_rate: 0.02/yr, mttr: 90 day}}
system: {{series: [often, cable]}}
""",
    "hazard": PAIR
    + IN_PARALLEL
    + """
hazards:
  flood:
    onset_rate: 0.02/yr
    duration: 60 day
    rates: {a: &wet {failure_rate: 0.1, repair_rate: 0.001}, b: *wet}
""",
    "common cause": PAIR.replace("2/yr, mttr: 100 h", "0/yr, mttr: 3000 h")
    + IN_PARALLEL
    + "common_causes: {fire: {members: [a, b], rate: 0.02/yr}}",
    "beta": QUICK_PAIR + IN_PARALLEL + "common_causes: {fire: {members: [a, b], beta: 0.02}}",
    "own chain": f"""
components:
  {COMMON}
  dam:
    states: {{sound: 1, breached: 0}}
    transitions:
      - {{from: sound, to: breached, rate: 0.02/yr}}
      - {{from: breached, to: sound, rate: 4/yr}}
system: {{series: [often, dam]}}
""",
    "failed start": QUICK_PAIR
    + "system: {series: [often, {standby: [a, b], start_failure: 0.02}]}",
}


def coverage(plant, years, seeds, figure="p_down"):
    truth = getattr(rbd_cli.solve(plant), figure)
    runs = (rbd_cli.simulate(plant, years=years, seed=seed).system for seed in range(seeds))
    return (
        sum(each.low <= truth <= each.high for each in (getattr(r, figure) for r in runs)) / seeds
    )


@pytest.mark.parametrize("kind", PLANTS)
def test_intervals_cover_the_truth_though_most_runs_draw_no_rare_event(kind):
    assert coverage(rbd_cli.loads(PLANTS[kind]), years=20, seeds=40) >= 0.9


def test_the_warning_names_the_event_and_the_years_that_would_do():
    (warning,) = run(PLANTS["hazard"], years=20).warnings
    assert "hazard 'flood'" in warning
    assert "About 2,000 years" in warning
    assert not run(PLANTS["hazard"], years=2200).warnings


def test_a_rare_event_that_does_little_harm_changes_nothing():
    spare = "  spare: {failure_rate: 0.001/yr, mttr: 1 h}\n"
    with_it = run(PAIR + spare + IN_PARALLEL.replace("b]", "b, spare]"), years=200)
    assert not with_it.warnings
    assert not rbd_cli.simulate(example("ieee_rts"), years=200).warnings


def test_precision_is_not_reached_by_missing_the_rare_event():
    text = PLANTS["failure"].replace("0.02/yr, mttr: 90 day", "1e-5/yr, mttr: 200 yr")
    assert run(text, precision=0.01, max_years=10_000).stopped == "max_years"


def test_a_mission_and_a_hub_are_allowed_for_too():
    text = PLANTS["failure"].replace("0.02/yr", "0.002/yr").replace("system:", "blocks:\n  line:")
    hub = """
system: line
hub:
  supplies: {mains: {carrier: power, block: line}}
  loads: {site: {carrier: power, demand: 5}}
"""
    result = run(text + hub, years=100, mission="2 yr")
    truth = 8760 * rbd_cli.transient(rbd_cli.loads(text + hub), [17_520]).points[0].mean_p_down
    for hours in (result.system.downtime_hours_per_year, result.hub.loads["site"].lole_hours):
        assert hours.mean + 2 * hours.stderr < hours.high
        assert hours.low < truth < hours.high
