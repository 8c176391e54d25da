import random
from dataclasses import replace

import numpy as np
import pytest
import yaml

import rbd_cli
from rbd_cli.reading import examples
from tests.truth.calendar import MultiPhase, with_calendar
from tests.truth.close import close

STEP, SAMPLES = 4, 90


def fleet(seed):
    rng = random.Random(seed)
    parts = {
        name: {
            "capacity": rng.choice([2, 3, 5]),
            "failure_rate": 0.003,
            "repair_rate": rng.choice([0.02, 0.1]),
        }
        for name in "abc"
    }
    blocks = {"pair": {"parallel": ["a", "b"]}, "all": {"parallel": ["pair", "c"]}}
    if seed % 3 == 1:
        blocks["pair"]["capacity"] = 4
    if seed % 3 == 2:
        blocks["pair"] = {"standby": ["a", "b"], "start_failure": 0.1}
    return with_calendar(
        {"components": parts, "blocks": blocks, "system": "all"}, rng, tests=seed % 2
    )


def by_brute_force(plant, load):
    """LOLP, and the days, the energy and the losses of load in one pass of the load."""
    truth = MultiPhase(plant)
    p, late = truth.periodic()[0], 100 * truth.cycle
    end, totals = late + STEP * SAMPLES, np.zeros(4)
    for time, jump, step, integral in truth.stretches(late, end, range(late, end, STEP)):
        sample = (time - late) // STEP
        earlier, now = load[(time - 1 - late) // STEP], load[sample]
        (rates, _, outputs), before = (
            truth.phase(truth.out(time)),
            truth.phase(truth.out(time - 1))[2],
        )
        spent, short = p @ jump @ integral, outputs < now
        day = load[sample // 6 * 6 :][:6]
        totals += [
            spent @ short / STEP / SAMPLES,
            spent @ short / STEP * (sample % 6 == day.argmax()),
            spent @ np.maximum(now - outputs, 0),
            (spent * ~short) @ rates @ short + (p * (before >= earlier)) @ jump @ short,
        ]
        p = p @ jump @ step
    return totals


@pytest.mark.parametrize("seed", range(6))
def test_each_hour_of_the_load_meets_its_own_table(seed, tmp_path):
    plant, load = fleet(seed), np.random.default_rng(seed).uniform(1, 6, SAMPLES).round(2)
    np.savetxt(tmp_path / "load.csv", load, header="load", comments="")
    text = yaml.safe_dump(plant | {"load": {"file": "load.csv", "step": STEP}}, sort_keys=False)
    (row,) = rbd_cli.adequacy(rbd_cli.loads(text, directory=tmp_path)).results
    lolp, *totals = by_brute_force(plant, load)
    assert row.lolp == close(lolp, 1e-7)
    yearly = np.array(totals) * 8760 / STEP / SAMPLES
    assert [row.lole_days, row.eens, row.lolf_per_year] == close(yearly.tolist(), 1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_a_constant_load_is_lost_as_often_as_the_plant_is_down(seed):
    plant = rbd_cli.loads(yaml.safe_dump(fleet(seed), sort_keys=False))
    (row,), solution = rbd_cli.adequacy(plant, peak=1).results, rbd_cli.solve(plant)
    assert [row.lolp, row.lolf_per_year] == close(
        [solution.p_down, solution.outages_per_year], 1e-8
    )


def rts(**outage):
    path = examples.FOLDER / "ieee_rts.yaml"
    return rbd_cli.load(path, {"planned_outages": {"overhaul": outage}} if outage else {})


def test_a_window_costs_more_at_the_peak_and_the_plain_figures_stand_beside():
    spring, winter = (
        rbd_cli.adequacy(
            rts(of=["U400"], every="1 yr", duration="1 week", start=start, stagger=True)
        )
        for start in ("10 week", "49 week")
    )
    plain = rbd_cli.adequacy(rts()).results
    assert spring.without_planned_outages.results == plain
    assert plain[0].lole_hours < spring.results[0].lole_hours < 1.02 * plain[0].lole_hours
    assert winter.results[0].lole_hours > 2 * plain[0].lole_hours
    assert spring.mean_output == close(winter.mean_output)


def test_an_overhaul_each_fourth_year_counts_for_a_quarter():
    window = {"of": ["U350"], "duration": "4 week", "start": "48 week"}
    plain, yearly, rare = (
        rbd_cli.adequacy(plant).results[0].eens
        for plant in (rts(), rts(every="1 yr", **window), rts(every="4 yr", **window))
    )
    assert rare == close(0.75 * plain + 0.25 * yearly)


def test_rounding_bounds_the_exact_risk():
    plant = rts(of=["U197"], every="1 yr", duration="3 week", start="40 week", stagger=True)
    (exact,), (rounded,) = (rbd_cli.adequacy(plant, step=step).results for step in (None, 25))
    assert rounded.bounds.eens_low < exact.eens < rounded.bounds.eens_high


def test_a_unit_with_a_window_at_the_peak_has_less_credit():
    windowed = rts(of=["U350"], every="1 yr", duration="4 week", start="48 week")
    with_it, without = (
        rbd_cli.adequacy(plant, credit="system.U350").results[0]
        for plant in (windowed, replace(windowed, planned_outages=()))
    )
    assert with_it.eens_without == close(without.eens_without)
    assert 0 < with_it.ecuc < 0.5 * without.ecuc
    assert 0 < with_it.iplcc < 0.5 * without.iplcc


@pytest.mark.parametrize("load", ["{constant: 15}", "{peak: 18, straight_line_to: 0.5}"])
def test_units_with_only_an_outage_rate_can_have_windows(load):
    def risk(units, more=""):
        fleet = f"types: {{unit: {{capacity: 10, for: 0.1}}}}\nload: {load}\n{more}\n"
        plant = rbd_cli.loads(f"{fleet}system: {{parallel: [{{copies: {units}, of: unit}}]}}")
        return rbd_cli.adequacy(plant).results[0]

    found = risk(3, "planned_outages: {work: {of: [unit], every: 10, duration: 1, stagger: true}}")
    assert found.eens == close(0.7 * risk(3).eens + 0.3 * risk(2).eens)
    assert found.lolf_per_year is None


@pytest.mark.parametrize("count", range(2, 8))
def test_a_load_that_is_never_met_has_a_probability_of_just_1(count):
    plant = rbd_cli.loads(f"""
        types: {{unit: {{capacity: 10, mttf: 77, mttr: 13}}}}
        system: {{parallel: [{{copies: {count}, of: unit}}]}}
        planned_outages: {{work: {{of: [unit], every: 70, duration: 3, stagger: true}}}}
        load: 100
    """)
    found = rbd_cli.adequacy(plant)
    assert found.results[0].lolp == found.without_planned_outages.results[0].lolp == 1
