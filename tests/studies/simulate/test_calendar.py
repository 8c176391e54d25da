"""Simulations of plants with tests and windows, against the exact studies."""

import math

import pytest

import rbd_cli
from tests.studies.calendar.test_against_brute_force import independent, tied
from tests.studies.simulate.checks import pins, run
from tests.studies.simulate.test_against_exact import disagreements
from tests.truth.plants import loaded

UNITS = """
    components: {a: {mttf: 2000, mttr: 50, capacity: 60}, b: {mttf: 3000, mttr: 80, capacity: 60}}
    blocks: {both: {parallel: [a, b]}}
    planned_outages:
      overhaul: {of: [a, b], every: 2 yr, start: 100 day, duration: 30 day, stagger: true}
"""


@pytest.mark.parametrize("make", [independent, tied])
@pytest.mark.parametrize("seed", range(12))
def test_random_plants_agree_with_solve(make, seed):
    assert not disagreements(loaded(make(seed)), seed)


@pytest.mark.parametrize("kind", ["series", "parallel", "standby"])
def test_a_handover_between_windows_is_no_outage_and_ends_none(kind):
    system = run(
        f"""
        types: {{sound: {{failure_rate: 0}}}}
        system: {{{kind}: [sound, sound, sound]}}
        planned_outages: {{round: {{of: [sound], every: 73, duration: 0.7, stagger: true}}}}
        """,
        years=4,
    ).system
    assert system.outages_per_year.mean == pytest.approx(120 * (kind == "series"))
    assert system.p_down.mean == pytest.approx(2.1 / 73 * (kind == "series"))


@pytest.mark.parametrize("days", [364, 365, 730])
def test_windows_fall_in_their_own_hours_of_a_load_and_of_a_hub(days, tmp_path):
    demands = [100 if 110 <= day % 365 < 150 else 50 for day in range(days)]
    (tmp_path / "load.csv").write_text("\n".join(map(str, ["demand", *demands])))
    series = "{file: load.csv, column: demand, step: 1 day}"
    loads = f"loads: {{l: {{carrier: x, demand: {series}}}}}"
    hub = f"{{supplies: {{s: {{carrier: x, block: both}}}}, {loads}}}"
    plant = rbd_cli.loads(
        f"{UNITS}    system: both\n    load: {series}\n    hub: {hub}", directory=tmp_path
    )
    (exact,), simulated = rbd_cli.adequacy(plant).results, rbd_cli.simulate(plant, years=2000)
    for part in (simulated.system, simulated.hub.loads["l"]):
        for figure in ("lole_hours", "eens", "lolf_per_year"):
            assert pins(getattr(part, figure), getattr(exact, figure)), figure


def test_a_mission_meets_no_test_before_the_first():
    text = "system: {failure_rate: 1e-4, mttr: 0, proof_test: {every: 100, first: 5000}}"
    system = run(text, mission=4000, years=2000).system
    assert pins(system.p_down, 1 + math.expm1(-0.4) / 0.4)
    assert pins(system.reliability, math.exp(-0.4))


def test_periods_that_nearly_agree_are_met_at_every_phase():
    plant = rbd_cli.loads("""
        components:
          a: {failure_rate: 1e-4, mttr: 0, proof_test: 8760}
          b: {failure_rate: 1e-4, mttr: 0, proof_test: 8761}
        system: {parallel: [a, b]}
    """)
    assert pins(rbd_cli.simulate(plant, years=4000).system.p_down, rbd_cli.solve(plant).p_down)


def test_a_run_shorter_than_a_period_says_so():
    result = run(UNITS.replace("2 yr", "30 yr") + "    system: both", years=10)
    assert any("longest period" in warning for warning in result.warnings)
