"""The walk over a table of flows against the lockstep, which dispatches every step afresh."""

import random

import numpy as np
import pytest

import rbd_cli
from rbd_cli.simulation import jit
from rbd_cli.simulation.hub import tabulated
from rbd_cli.simulation.hub.figures import trial
from rbd_cli.simulation.job import Job
from rbd_cli.simulation.timeline import Frame

STORES = [
    "battery: {carrier: power, block: inverter, energy: %d, charge: 9, efficiency: 0.8}",
    "water: {carrier: heat, energy: %d, discharge: 3}",
    "tank: {carrier: oil, energy: %d, refill: 2}",
]


def busy_hub(seed, folder, stores=None):
    rng = random.Random(seed)
    sun = [0, 0, 0, *(rng.choice([0.3, 1, rng.random()]) for _ in range(5))]
    demand = [rng.choice([4, 9, 14]) for _ in range(6)]
    for name, values in (("sun", sun), ("demand", demand)):
        (folder / f"{name}.csv").write_text("\n".join(map(str, [name, *values])))
    chosen = rng.sample(STORES, seed % 4 if stores is None else stores)
    listed = ", ".join(store % rng.choice([0, 7, 23, 61, 900]) for store in chosen)
    fuels = "gas, oil" if "oil" in listed else "gas"
    text = f"""
        types: {{part: {{mttf: 300, mttr: 40}}}}
        components:
          panels: {{type: part, capacity: 33}}
          engine: {{type: part, capacity: 5}}
          main: {{type: part, capacity: 7}}
          inverter: {{type: part}}
        hazards:
          storm: {{onset_rate: 0.01, end_rate: 0.1, rates: {{panels: {{failure_rate: 0.1}}}}}}
        hub:
          supplies:
            sun: {{carrier: power, block: panels, profile: {{file: sun.csv}}}}
            gas: {{carrier: gas, block: main}}
          converters:
            chp: {{block: engine, from: [{fuels}], to: {{power: 0.4, heat: 0.5}}}}
          {f"stores: {{{listed}}}" if listed else ""}
          loads:
            lights: {{carrier: power, demand: {{file: demand.csv, step: 80 min}}}}
            rooms: {{carrier: heat, demand: 3, priority: {rng.randint(1, 2)}}}
    """
    return Job(rbd_cli.loads(text, directory=folder), seed, mission=500, years=1)


def outcome(job, walked):
    frame = Frame(job.layout, job.seed, 0, 6)
    tried = trial(job.hub, frame, job.equipment.history(frame))
    assert tried.tabulated == walked
    figures = {path: sample.values for path, sample in job.run(0, 6).items()}
    return figures | {"spells": tried.spells, "drained": 1 * tried.drained}


@pytest.fixture(autouse=True)
def any_table_is_worth_making(monkeypatch):
    monkeypatch.setattr(tabulated, "_ROWS_PER_STEP", 1e9)


@pytest.mark.parametrize("seed", range(16))
def test_a_walk_gives_every_figure_that_the_lockstep_does(seed, tmp_path, monkeypatch):
    job = busy_hub(seed, tmp_path)
    walked = outcome(job, walked=True)
    monkeypatch.setattr(tabulated, "_MOST_IN_PYTHON", 0)
    for name, values in outcome(job, walked=False).items():
        # A bound that falls midway between two ticks may be rounded either way.
        assert walked[name] == pytest.approx(values, rel=1e-7, abs=1e-7), name


@pytest.mark.parametrize("stores", [0, 2])
def test_machine_code_gives_the_very_digits_of_python(stores, tmp_path, monkeypatch):
    pytest.importorskip("numba")
    job = busy_hub(1, tmp_path, stores)
    plain = outcome(job, walked=True)
    monkeypatch.setattr(tabulated, "_FEWEST_STEPS_TO_COMPILE", 0)
    np.testing.assert_equal(outcome(job, walked=True), plain)


def test_a_table_that_is_kept_or_thrown_away_changes_nothing(tmp_path):
    job, fresh = busy_hub(2, tmp_path), busy_hub(2, tmp_path)
    table = fresh.hub.tabulated
    table.most_rows = 7 * len(table.starts) * table.states
    for first in range(12):
        again = fresh.run(first, 1)
        for path, sample in job.run(first, 1).items():
            assert sample.values == pytest.approx(again[path].values, rel=1e-9)


def test_a_long_run_without_numba_says_how_to_speed_it_up(tmp_path, monkeypatch):
    job = busy_hub(1, tmp_path)
    monkeypatch.setattr(jit, "available", lambda: False)
    assert not job.advice(10)
    assert ".[fast]" in job.advice(100_000)[0]
    monkeypatch.setattr(jit, "available", lambda: True)
    assert not job.advice(100_000)
