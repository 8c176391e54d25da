"""The hub through time: exact stages, closed forms, and a plain hour-by-hour simulation."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import rbd_cli
from rbd_cli.simulation.job import Job
from rbd_cli.simulation.timeline import TICKS, Frame
from tests.studies.simulate.checks import example, pins, run

STAGES = [f"energy_hub{'' if stage == 2 else f'_stage{stage}'}" for stage in range(1, 6)]


def loads_of(name, years, **overrides):
    result = rbd_cli.simulate(example(name, **overrides), years=years)
    return list(result.hub.loads.values())


def test_stage_1_gives_the_exact_figures_and_the_hours_under_attack():
    loads = loads_of("energy_hub_stage1", 20_000)
    for load, eens in zip(loads, (12060.369, 18714.366, 31606.484), strict=True):
        assert pins(load.lole_hours, 83.174959, 0.005)
        assert pins(load.eens, eens, 0.005)
        assert pins(load.hazard_shares["attack"]["lole_hours"], 9.0232816 / 83.174959)


def test_stage_2_gives_the_exact_figures():
    exact = ((2.0979627, 304.20458), (2.0979627, 472.04160), (83.174959, 21066.475))
    loads = loads_of("energy_hub", 20_000)
    for load, (lole, eens) in zip(loads, exact, strict=True):
        assert pins(load.lole_hours, lole, 0.06)
        assert pins(load.eens, eens, 0.06)
    solved = rbd_cli.solve(example("energy_hub"))
    assert solved.downtime_hours_per_year == pytest.approx(2.0979627, abs=1e-7)
    assert pins(loads[0].lolf_per_year, solved.outages_per_year)


def test_stage_3_lies_between_no_tank_and_an_endless_one():
    sizes = [{"hub.stores.fuel.energy": energy} for energy in (0, 3000, 1e12)]
    none, tank, endless = (loads_of("energy_hub_stage3", 30_000, **size) for size in sizes)
    for loads, right, wrong in ((none, 2.0979627, 1.3234438), (endless, 1.3234438, 2.0979627)):
        assert pins(loads[0].lole_hours, right, 0.06)
        assert not pins(loads[0].lole_hours, wrong, 1)
    assert pins(endless[2].eens, 20965.787)
    assert endless[0].lole_hours.mean < tank[0].lole_hours.mean < none[0].lole_hours.mean


def test_each_stage_only_adds_to_the_one_before():
    plants = [example(name) for name in STAGES]
    whole = plants[-1]
    for plant in plants:
        assert plant.components_in(*plant.hub.blocks) == whole.components_in(*plant.hub.blocks)
        for hazard, full in zip(plant.hazards, whole.hazards, strict=True):
            assert hazard[:3] == full[:3]
            assert set(hazard.exposures) == {e for e in full.exposures if e[0] in plant.items}


def test_the_rts_with_a_battery_loses_what_another_chronological_simulation_found():
    eens = loads_of("ieee_rts_battery", 6000)[0].eens
    assert abs(eens.mean - 817) < 4 * math.hypot(eens.stderr, 12) < 0.2 * 817


BACKED_UP = """
components: {grid: {capacity: 1000, mttf: 1000, mttr: 10}}
hub:
  supplies: {mains: {carrier: power, block: grid}}
  stores: {ups: {carrier: power, %s}}
  loads: {site: {carrier: power, demand: 10}}
"""


@pytest.mark.parametrize(
    ("store", "cover"),
    [("energy: 73, refill: 1e9", 7.3), ("energy: 50, efficiency: 0.64, refill: 1e9", 4)],
)
def test_a_store_that_refills_at_once_covers_the_start_of_each_outage(store, cover):
    hub = run(BACKED_UP % store, years=2000).hub
    outages, outlasting = 8760 / 1010, math.exp(-cover / 10)
    assert pins(hub.loads["site"].lolf_per_year, outages * outlasting, 0.02)
    assert pins(hub.loads["site"].lole_hours, outages * outlasting * 10, 0.02)
    assert pins(hub.stores["ups"].delivered, outages * (1 - outlasting) * 100, 0.02)
    assert hub.stores["ups"].empty_hours.mean == pytest.approx(hub.loads["site"].lole_hours.mean)


@pytest.mark.parametrize(("energy", "charge"), [(200, 0.15), (3000, 0.1001)])
def test_a_store_that_charges_slowly_is_the_fluid_queue(energy, charge):
    # The level's density is in proportion to e^(zx), with an atom at each end.
    fails, mends, demand = 1 / 1000, 1 / 10, 10
    z = mends / demand - fails / charge
    empty = demand / mends
    whole = empty + (1 + demand / charge) * math.expm1(z * energy) / z
    whole += math.exp(z * energy) * demand / fails
    result = run(BACKED_UP % f"energy: {energy}, charge: {charge}", years=30_000)
    assert pins(result.hub.loads["site"].lole_hours, 8760 * empty / whole, 0.06)


def test_a_limit_on_discharge_leaves_the_rest_unserved():
    site = run(BACKED_UP % "energy: 1e6, discharge: 4", years=1000).hub.loads["site"]
    assert pins(site.lole_hours, 8760 / 101)
    assert site.eens.mean == pytest.approx(6 * site.lole_hours.mean)


def test_a_store_that_nothing_fills_is_empty_in_the_long_run_but_not_in_a_mission():
    text = BACKED_UP % "energy: 500, charge: 0"
    assert pins(run(text, years=500).hub.loads["site"].lole_hours, 8760 / 101)
    assert run(text, years=50, mission=40).hub.loads["site"].lole_hours.mean == 0


def test_a_store_that_is_still_running_down_is_warned_of():
    (warning,) = run(BACKED_UP % "energy: 1e9, charge: 0", years=10).warnings
    assert "'ups' is slow to forget" in warning


def test_a_forecast_error_is_normal_clipped_and_drawn_each_hour():
    text = """
        components: {turbine: {capacity: 100, failure_rate: 0}}
        hub:
          supplies: {wind: {carrier: power, block: turbine, profile: 0.4, error: 0.3}}
          loads: {site: {carrier: power, demand: 25}}
    """
    site, wind = run(text, years=10, mission=200).hub.loads["site"], stats.norm(40, 30)
    short = wind.cdf(25)
    assert pins(site.lole_hours, 8760 * short, 0.01)
    assert pins(site.eens, 8760 * integrate.quad(wind.cdf, 0, 25)[0], 0.01)
    assert pins(site.lolf_per_year, 8760 * (short + 199 * short * (1 - short)) / 200, 0.01)


def test_a_hub_of_one_supply_and_one_load_loses_exactly_what_the_system_does(tmp_path):
    (tmp_path / "load.csv").write_text("load\n12\n20\n35\n30\n31\n25\n8\n")
    text = """
        blocks: {fleet: {parallel: [{copies: 4, of: {capacity: 10, mttf: 4000, mttr: 50}}]}}
        system: fleet
        load: {file: load.csv, step: 6 h}
        hub:
          supplies: {mains: {carrier: power, block: fleet}}
          loads: {site: {carrier: power, demand: {file: load.csv, step: 6 h}}}
    """
    result = run(text, tmp_path, years=50)
    for figure in ("lole_hours", "eens", "lolf_per_year"):
        ours, its = (getattr(each, figure) for each in (result.hub.loads["site"], result.system))
        assert ours.mean == pytest.approx(its.mean, rel=1e-9)
        assert ours.mean > 0


SOLAR = """
components:
  panels: {capacity: 30, mttf: 150, mttr: 20}
  inverter: {mttf: 100, mttr: 10}
hub:
  supplies: {sun: {carrier: power, block: panels, profile: {file: sun.csv}}}
  stores:
    battery:
      {carrier: power, block: inverter, energy: 25, charge: 8, discharge: 9, efficiency: 0.81}
  loads:
    first: {carrier: power, demand: 4}
    second: {carrier: power, demand: 7, priority: 2}
"""
SUN = [0, 0, 0.2, 0.9, 1, 1, 0.8, 0.5, 0.1]


def test_the_leaps_and_part_steps_match_a_plain_simulation_by_the_minute(tmp_path):
    (tmp_path / "sun.csv").write_text("sun\n" + "\n".join(map(str, SUN)))
    job = Job(rbd_cli.loads(SOLAR, directory=tmp_path), seed=3, mission=300, years=1)
    history = job.equipment.history(Frame(job.layout, 3, 0, 2))
    minutes = (np.arange(2 * 300 * 60) + 0.5) * TICKS / 60
    panels, inverter = (
        trace.values[trace.times.searchsorted(minutes) - 1].reshape(2, -1)
        for trace in (history.outputs["panels"], history.outputs["inverter"])
    )
    samples = job.run(0, 2)
    for replication in range(2):
        level, lost = 25.0, np.zeros(2)
        for minute, works in enumerate(inverter[replication].tolist()):
            power = float(panels[replication, minute]) * SUN[minute // 60 % len(SUN)]
            drawn = lasts = 0
            if works and power < 11:
                drawn = min(11 - power, 9)
                lasts = min(1, level * 0.9 * 60 / drawn)
                level -= lasts * drawn / 0.9 / 60
            elif works:
                level = min(25, level + min(power - 11, 8) * 0.9 / 60)
            for minutes, given in ((lasts, power + drawn), (1 - lasts, power)):
                lost += minutes * max(4 - given, 0) / 60, minutes * min(max(11 - given, 0), 7) / 60
        ours = [samples["hub", "loads", n, "eens"].values[replication] for n in ("first", "second")]
        assert ours == pytest.approx(lost * 8760 / 300, rel=2e-3)


def test_energy_balances_at_every_step(tmp_path):
    text = """
        types: {line: {capacity: 12, mttf: 40, mttr: 15}}
        components: {grid: {type: line}, main: {type: line}, engine: {type: line, capacity: 5}}
        hub:
          supplies: {mains: {carrier: power, block: grid}, gas: {carrier: gas, block: main}}
          converters: {chp: {block: engine, from: [gas, oil], to: {power: 0.4, heat: 0.5}}}
          stores:
            battery: {carrier: power, energy: 30, charge: 3, efficiency: 0.81}
            water: {carrier: heat, energy: 20}
            tank: {carrier: oil, energy: 50, refill: 2}
          loads: {lights: {carrier: power, demand: 8}, rooms: {carrier: heat, demand: 4}}
    """
    job = Job(rbd_cli.loads(text), seed=1, mission=400, years=1)
    frame = Frame(job.layout, 1, 0, 30)
    intervals, steps = job.hub.run(frame, job.equipment.history(frame))
    one_way, refills = np.array([[0.9], [1], [1]]), np.zeros(3)
    for step in steps:
        mains, gas, engine = intervals.limits[:, step.within]
        served, drawn, charged, _ = step.flows
        burnt = np.minimum(gas + drawn[2] - charged[2], engine / 0.4)
        assert (served[0] + charged[0] <= mains + drawn[0] + 0.4 * burnt + 1e-9).all()
        assert (served[1] + charged[1] <= drawn[1] + 0.5 * burnt + 1e-9).all()
        assert ((step.after >= 0) & (step.after <= job.hub.stores.energy)).all()
        refilled = step.after - step.before - step.hours * (charged * one_way - drawn / one_way)
        most = np.array([[0], [0], [2]]) * step.hours * (drawn == 0)
        assert ((refilled > -1e-6) & (refilled < most + 1e-6)).all()
        refills += refilled.sum(axis=1)
    assert refills[2] > 1000


def test_a_store_behind_a_table_of_levels_is_refused():
    text = """
        resources: {wind: {levels: [{value: 0, probability: 0.2}, {value: 1, probability: 0.8}]}}
        blocks: {farm: {series: [{capacity: 6, failure_rate: 0}], driven_by: wind}}
        hub:
          supplies: {wind: {carrier: power, block: farm}}
          loads: {site: {carrier: power, demand: 5}}
    """
    site = run(text, years=100).hub.loads["site"]
    assert pins(site.lole_hours, 0.2 * 8760)
    assert site.lolf_per_year is None
    with pytest.raises(rbd_cli.InputError, match="no order in time"):
        run(text + "      stores: {battery: {carrier: power, energy: 9}}")


def test_a_large_store_behind_a_rare_long_outage_does_not_start_full_in_it():
    text = """
    components: {grid: {capacity: 100, failure_rate: 0.01/yr, mttr: 4000 h}}
    hub:
      supplies: {mains: {carrier: power, block: grid}}
      stores: {battery: {carrier: power, energy: 20000}}
      loads: {ward: {carrier: power, demand: 10}}
    """
    # Load is lost in the part of an outage that is more than 2,000 h old.
    exact = 8760 * 40 / 8800 * math.exp(-0.5)
    assert pins(run(text, years=300_000).hub.loads["ward"].lole_hours, exact, 0.03)
