"""Simulations under call-outs, stocks, shared spares, factors and tied chains."""

import json

import pytest

import rbd_cli
from tests.studies.simulate.checks import pins
from tests.studies.simulate.test_against_exact import disagreements
from tests.truth.plants import loaded, unreliable
from tests.truth.waiting import waiting_plant

PUMPS = """
types: {pump: {failure_rate: 20/yr, mttr: 48 h}}
system: {k_of_n: [pump, pump, pump], k: 2}
crews: {fitters: {size: 1, repairs: [pump], policy: fifo}}
"""
STOCK = "stocks: {seals: {for: [pump], stock: 2, lead_time: 2 week}}"


@pytest.mark.parametrize("seed", range(20))
def test_random_plants_agree_with_solve(seed):
    assert not disagreements(loaded(unreliable(waiting_plant(seed)[0])), seed)


@pytest.mark.parametrize("text", [PUMPS, PUMPS.replace("fifo", "fifo, call_out: 8 h") + STOCK])
def test_crews_and_stocks_have_the_figures_that_solve_gives_them(text):
    plant = rbd_cli.loads(text)
    exact, simulated = rbd_cli.solve(plant), rbd_cli.simulate(plant, years=2000)
    pairs = zip(exact.crews + exact.stocks, simulated.crews + simulated.stocks, strict=True)
    for truth, row in pairs:
        for figure in truth._fields[1:]:
            assert pins(getattr(row, figure), getattr(truth, figure), within=0.02), figure


def test_a_spare_that_serves_one_also_stands_in_for_a_planned_outage():
    plant = rbd_cli.loads("""
        types: {pump: {failure_rate: 4/yr, mttr: 100 h}}
        components: {a: pump, b: pump, spare: {type: pump, serves: one}}
        system: {series: [{standby: [a, spare]}, {standby: [b, spare]}]}
        planned_outages: {overhaul: {of: [a], every: 1 yr, duration: 8 week}}
    """)
    assert not disagreements(plant)


def test_the_command_shows_them(rbd):
    shown = rbd("simulate", "-", "--years", 50, stdin=PUMPS + STOCK).stdout
    assert all(word in shown for word in ("Utilisation", "Mean wait (h)", "Fill rate", "seals"))
    result = rbd("simulate", "-", "--years", 50, "--format", "json", stdin=PUMPS + STOCK)
    (stock,) = json.loads(result.stdout)["stocks"]
    assert 0 < stock["fill_rate"]["low"] < stock["fill_rate"]["high"] < 1
