"""The simulator against the exact studies and published figures."""

import numpy as np
import pytest

import rbd_cli
from rbd_cli.simulation import tied
from tests.studies.simulate.checks import example, pins, run
from tests.truth.plants import dependent_plant, independent_plant, loaded, unreliable

FIGURES = ("p_full", "p_derated", "p_down", "equivalent_availability", "outages_per_year")


def disagreements(plant, seed=1):
    """The run goes on until every figure that can vary is known well enough to be judged."""
    exact = rbd_cli.solve(plant)
    varying = [name for name in FIGURES if getattr(exact, name)]
    simulated = rbd_cli.simulate(plant, precision=0.06, watch=varying, seed=seed).system
    assert simulated.rated_capacity == pytest.approx(exact.rated_capacity)
    pairs = {name: (getattr(simulated, name), getattr(exact, name)) for name in FIGURES}
    return {name: pair for name, pair in pairs.items() if not pins(*pair)}


@pytest.mark.parametrize("seed", range(8))
def test_random_independent_plants_agree_with_solve(seed):
    assert not disagreements(loaded(unreliable(independent_plant(seed)[0])), seed)


@pytest.mark.parametrize("seed", range(12))
def test_random_dependent_plants_agree_with_solve(seed):
    assert not disagreements(loaded(unreliable(dependent_plant(seed)[0])), seed)


@pytest.mark.parametrize("seed", range(12))
def test_a_group_with_no_table_agrees_with_solve(seed, monkeypatch):
    monkeypatch.setattr(tied, "TABLE_STATES", 0)
    assert not disagreements(loaded(unreliable(dependent_plant(seed)[0])), seed)


def test_a_group_too_large_to_solve_agrees_with_its_closed_form():
    # Under a shared crew, a set of n failed items has a probability in proportion to n! ∏ λ/μ.
    ratios = [0.01 + 0.0005 * i for i in range(30)]
    pumps = {f"p{i}": f"{{failure_rate: {r / 300}, mttr: 300}}" for i, r in enumerate(ratios)}
    names = ", ".join(pumps)
    text = "components:\n" + "".join(f"  {name}: {rates}\n" for name, rates in pumps.items())
    text += f"system: {{k_of_n: [{names}], k: 28}}\n"
    text += f"crews: {{crew: {{size: 1, repairs: [{names}], policy: shared}}}}"
    weights = np.poly(-np.array(ratios)) * np.cumprod([1.0, *range(1, 31)])
    assert pins(run(text, years=900).system.p_down, weights[3:].sum() / weights.sum())


def test_slow_hazards_and_repairs_are_met_in_their_long_run_without_a_table(monkeypatch):
    monkeypatch.setattr(tied, "TABLE_STATES", 0)
    plant = rbd_cli.loads("""
        time_unit: year
        components: {a: {mttf: 9, mttr: 3}, b: {mttf: 5, mttr: 4}}
        system: {parallel: [a, b]}
        crews: {crew: {size: 1, repairs: [a, b]}}
        hazards: {drought: {onset_rate: 0.001, end_rate: 0.002, rates: {a: {mttf: 1}}}}
    """)
    assert not disagreements(plant)


@pytest.mark.parametrize("table_states", [0, 100])
def test_what_is_never_repaired_has_failed_in_the_long_run(table_states, monkeypatch):
    monkeypatch.setattr(tied, "TABLE_STATES", table_states)
    text = """
        types: {cell: {mttf: 30 yr, repair_rate: 0}}
        system: {parallel: [cell, {standby: [cell, cell, cell]}]}
    """
    assert run(text, years=200).system.p_down.mean == 1


def test_wide_blocks_of_mixed_members_agree_with_solve():
    plant = rbd_cli.loads("""
        types:
          unit: {capacity: 0.1, mttf: 900, mttr: 60}
          train: {series: [unit, {mttf: 5000, mttr: 50}]}
          pair: {standby: [unit, unit]}
        system:
          series:
            - {parallel: [{copies: 9, of: train}, pair, {copies: 3, of: unit}, unit], capacity: 1.3}
            - {k_of_n: [{copies: 16, of: unit}], k: 14}
            - {capacity: 2, failure_rate: 0}
    """)
    assert not disagreements(plant)


def test_a_component_that_is_certain_needs_no_rates():
    text = "system: {series: [{capacity: 2, availability: 1}, {mttf: 90, mttr: 10}]}"
    assert pins(run(text, years=50).system.p_full, 0.9)


def test_foyers_agrees_with_solve():
    assert not disagreements(example("foyers"))


def test_the_rts_gives_its_exact_indices():
    system = rbd_cli.simulate(example("ieee_rts"), years=20_000).system
    assert pins(system.lole_hours, 9.394175, 0.015)
    assert pins(system.eens, 1176.298, 0.02)
    assert pins(system.lolf_per_year, 2.019675, 0.012)
    assert system.lolp.mean == pytest.approx(system.lole_hours.mean / 8736)


FLEET = "system: {parallel: [{copies: 4, of: {capacity: 10, mttf: 400, mttr: 100}}]}\n"
RIVER = """
resources: {river: {file: flow.csv, step: 24 h, full_output_at: 8, states: 3}}
system: {parallel: [{copies: 4, of: {capacity: 10, mttf: 400, mttr: 100}}], driven_by: river}
"""


@pytest.mark.parametrize(
    "text",
    [
        FLEET + "load: {constant: 30}",
        FLEET + "load: {constant: 30, uncertainty: 0.1}",
        FLEET + "load: {file: load.csv}",
        FLEET + "load: {file: load.csv, step: 10 min, peak: 33, uncertainty: 0.05}",
        FLEET + "load: {file: load.csv, step: 4000 h}",
        RIVER + "load: {file: load.csv, peak: 22}",
    ],
)
def test_loads_of_every_kind_agree_with_adequacy(text, tmp_path):
    (tmp_path / "load.csv").write_text("load\n12\n20\n35\n30\n31\n25\n8\n")
    (tmp_path / "flow.csv").write_text("flow\n" + "2\n2\n2\n5\n9\n9\n5\n" * 50 + "2\n")
    plant = rbd_cli.loads(text, directory=tmp_path)
    exact = rbd_cli.adequacy(plant).results[0]
    system = rbd_cli.simulate(plant, years=100 if "min" in text else 400).system
    for figure in ("lolp", "lole_hours", "eens", "lolf_per_year"):
        assert pins(getattr(system, figure), getattr(exact, figure), 0.06), figure


def test_a_loss_that_runs_over_the_new_year_is_counted_once(tmp_path):
    (tmp_path / "load.csv").write_text("load\n9\n1\n9\n1\n9\n")
    text = "system: {capacity: 5, failure_rate: 0}\nload: {file: load.csv, step: 1752 h}"
    system = run(text, tmp_path, years=5).system
    assert (system.lolf_per_year.mean, system.lole_hours.mean) == (2, 3 * 1752)


def test_a_load_equal_to_a_level_is_served():
    text = """
        system: {parallel: [{capacity: 0.1, failure_rate: 0}, {capacity: 0.7, failure_rate: 0}]}
        load: {constant: 0.8}
    """
    assert 0.1 + 0.7 < 0.8
    assert run(text, years=5).system.lole_hours.mean == 0


def test_tables_and_duration_curves_give_averages_and_say_why_not_more():
    plant = rbd_cli.loads("""
        resources: {wind: {levels: [{value: 0, probability: 0.2}, {value: 1, probability: 0.8}]}}
        system:
          parallel:
            - {capacity: 10, mttf: 400, mttr: 100}
            - {series: [{capacity: 6, mttf: 400, mttr: 100}], driven_by: wind}
        load: {peak: 12, straight_line_to: 0.6}
    """)
    exact, result = rbd_cli.adequacy(plant).results[0], rbd_cli.simulate(plant, years=400)
    assert pins(result.system.lole_hours, exact.lole_hours)
    assert pins(result.system.eens, exact.eens)
    assert (result.system.lolf_per_year, result.system.outages_per_year) == (None, None)
    assert not result.system.spread
    assert ["no order in time" in note for note in result.notes] == [True, True]


def test_a_mission_agrees_with_transient():
    plant = rbd_cli.loads("""
        types: {pump: {mttf: 3 yr, mttr: 1 yr}}
        system: {series: [pump, {standby: [pump, pump], start_failure: 0.1}]}
    """)
    exact = rbd_cli.transient(plant, times=[2.5 * 8760]).points[0]
    result = rbd_cli.simulate(plant, years=20_000, mission="2.5 yr")
    assert (result.replications, result.years, result.warm_up_hours) == (8000, 20_000, 0)
    assert pins(result.system.availability, exact.mean_availability, 0.005)
    assert pins(result.system.reliability, exact.reliability, 0.02)
