import pytest

from tests.reading.plant.plants import problem, read

PLANT = """
types:
  pump: {mttf: 1000, mttr: 10}
  slow: {type: pump, mttr: 50}
  idle: {mttf: 1000, mttr: 10}
components:
  a: &a {type: pump}
  1.10: *a
  worn: {failure: {weibull: {scale: 100, shape: 2}}, mttr: 1}
  spare: {type: pump}
blocks:
  feed: {k_of_n: [{copies: 3, of: slow}], k: 2}
  line: {parallel: [{parallel: [a, 1.10]}, worn]}
system: {series: [feed, line], capacity: 10, driven_by: river}
crews: {team: {size: 1, repairs: [a]}}
hazards: {storm: {onset_rate: 1e-4, end_rate: 0.1, rates: {a: {mttr: 99}}}}
resources: {river: {levels: [{value: 1, hours: 1}]}}
load: {peak: 10, straight_line_to: 0.5}
hub:
  supplies: {river: {carrier: power, block: a}}
  loads: {ward: {carrier: power, demand: 5}}
"""


def repair(name):
    return lambda plant: 1 / plant.items[name].behaviour.repair


@pytest.mark.parametrize(
    ("target", "value", "figure", "expected"),
    [
        ("a.mttr", "12 h", repair("a"), 12),
        ("a.mttr", 12, repair("1.10"), 10),
        ("1.10.Repair Rate", 0.25, repair("1.10"), 4),
        ("components.a.mu", 0.25, repair("a"), 4),
        ("pump.mttr", 2, repair("1.10"), 2),
        ("a.type", "slow", repair("a"), 50),
        ("feed.slow.2.mttr", 2, repair("feed.slow.2"), 2),
        ("feed.slow.2.mttr", 2, repair("feed.slow.3"), 50),
        ("time_unit", "day", repair("a"), 240),
        ("pump.lambda", "2/h", lambda p: p.items["feed.slow.1"].behaviour.failure, 2),
        ("worn.failure.weibull.shape", 3, lambda p: p.items["worn"].behaviour[2][:2], (100, 3)),
        ("feed.k", 3, lambda p: p.items["feed"].k, 3),
        ("feed.copies", 5, lambda p: len(p.items["feed"].members), 5),
        ("feed.k_of_n.1.copies", 4, lambda p: len(p.items["feed"].members), 4),
        ("feed.series", "[a, worn]", lambda p: p.items["feed"].members, ("a", "worn")),
        ("feed.parallel", ["a"], lambda p: p.items["feed"].kind, "parallel"),
        ("system.capacity", 7, lambda p: p.items["system"].capacity, 7),
        ("line.parallel.description", "x", lambda p: p.items["line.parallel"].description, "x"),
        ("team.size", 2, lambda p: p.crews[0].size, 2),
        ("crews.team.policy", "fifo", lambda p: p.crews[0].policy, "fifo"),
        ("storm.duration", "2 h", lambda p: p.hazards[0].end_rate, 0.5),
        ("storm.rates.worn.mttr", 2, lambda p: p.hazards[0].exposures[1], ("worn", None, 0.5)),
        ("river.full_output_at", 2, lambda p: p.resources["river"].full_output_at, 2),
        ("load.peak", 12, lambda p: p.load[:2], (12, 0.5)),
        ("load.constant", 12, lambda p: p.load[:2], (12, 1)),
        ("ward.demand", 6, lambda p: p.hub.loads[0].demand, 6),
        ("hub.loads.ward.priority", 2, lambda p: p.hub.loads[0].priority, 2),
    ],
)
def test_a_setting_changes_its_target_and_no_other(target, value, figure, expected):
    assert figure(read(PLANT, overrides={target: value})) == expected


@pytest.mark.parametrize(
    ("target", "value", "message"),
    [
        ("pmp.mttr", 1, "nothing in the plant is called 'pmp'. Did you mean 'pump'?"),
        ("a.mtr", 1, "unknown key 'mtr'. Did you mean 'mttr'?"),
        ("team.sise", 1, "Did you mean 'size'?"),
        ("mttr", 1, "Write NAME.KEY=VALUE"),
        ("a.mttr", "2/yr", "--set:1:8: mttr of component 'a': '2/yr' is a rate"),
        ("feed.k", 4, "from 1 to 3"),
        ("feed.mttr", 4, "is a block"),
        ("feed.slow.4.mttr", 1, "nothing in the plant is called"),
        ("feed.slow.1.type", "pump", "cannot be changed alone"),
        ("line.copies", 2, "no copies"),
        ("line.parallel.2.mttr", 2, "nothing in the plant is called"),
        ("idle.mttr", 1, "would change nothing"),
        ("spare.mttr", 1, "would change nothing"),
        ("river.description", "x", "could mean resources.river.description or hub.supplies"),
        ("feed.series", "[a,", "not valid YAML"),
    ],
)
def test_a_setting_that_is_wrong_or_idle_is_refused(target, value, message):
    assert message in problem(PLANT, overrides={target: value})


def test_a_key_that_every_use_overrides_cannot_be_set():
    text = "types: {pump: {mttf: 1000, mttr: 10}}\nsystem: {type: pump, repair_rate: 1}"
    assert "would change nothing" in problem(text, overrides={"pump.mttr": 1})


def test_the_plant_records_its_settings():
    assert read(PLANT, overrides={"a.mttr": "12 h"}).overrides == ("a.mttr=12 h",)


@pytest.mark.parametrize("load", ["80", "{constant: 80}"])
def test_the_peak_of_a_constant_load_is_the_load(load):
    text = f"system: {{availability: 0.9, capacity: 100}}\nload: {load}"
    assert read(text, overrides={"load.peak": 90}).load[:2] == (90, 1)
    shaped = {"load.peak": 90, "load.straight_line_to": 0.5}
    assert read(text, overrides=shaped).load[:2] == (90, 0.5)


@pytest.mark.parametrize("target", ["heater", "kind"])
@pytest.mark.parametrize(
    "keys",
    [
        "levels: [{capacity: 1, probability: 0.9}, {capacity: 0, probability: 0.1}]",
        "states: {up: 1, down: 0}, "
        "transitions: [{from: up, to: down, rate: 1}, {from: down, to: up, rate: 9}]",
    ],
)
def test_one_rate_cannot_replace_the_states_of_a_component(keys, target):
    text = f"system: heater\ntypes: {{kind: {{{keys}}}}}\ncomponents: {{heater: kind}}"
    cause = f"'{target}' has its own {keys[:6]}"
    assert cause in problem(text, overrides={f"{target}.mttr": "5h"})
    both = {f"{target}.mttr": 5, f"{target}.mttf": 100}
    assert read(text, overrides=both).items["heater"].behaviour[:2] == (0.01, 0.2)
