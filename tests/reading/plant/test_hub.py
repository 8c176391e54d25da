import math

import pytest

from tests.reading.plant.plants import problem, read, slips, with_parts

MAINS = "mains: {carrier: power, block: g}"


def hub(supplies=MAINS, converters="", stores="", demand="5"):
    return with_parts(f"""
        capacity_unit: kW
        hub:
          supplies: {{{supplies}}}
          converters: {{{converters}}}
          stores: {{{stores}}}
          loads: {{ward: {{carrier: power, demand: {demand}}}}}
    """)


def test_a_hub_stands_without_a_system_and_uses_its_blocks():
    plant = read(
        hub(
            "wind: {carrier: power, block: g, profile: 40 %, error: 0.1}, gas: {carrier: gas}",
            "chp: {block: h, from: [gas, oil], to: {power: 0.35, heat: 45 %}}",
            "tank: {block: a, carrier: oil, energy: 3 MWh, refill: 500}",
            "0.145 MW",
        )
    )
    assert plant.system is None
    assert plant.hub.supplies[0][:5] == ("wind", "power", "g", 0.4, 0.1)
    assert plant.hub.converters[0][2:4] == (("gas", "oil"), (("power", 0.35), ("heat", 0.45)))
    assert plant.hub.stores[0][:8] == ("tank", "oil", "a", 3000, math.inf, math.inf, 1, 500)
    assert plant.hub.loads[0][:4] == ("ward", "power", 145, 1)
    assert [warning.message.split("'")[1] for warning in plant.warnings] == ["b", "odds", "pipe"]


def loop(*steps):
    return ", ".join(f"c{i}: {{from: {a}, to: {{{b}}}}}" for i, (a, b) in enumerate(steps))


@pytest.mark.parametrize(
    "converters",
    [
        loop(("power", "heat: 3"), ("heat", "power: 0.34")),
        loop(("power", "x: 0.6, y: 0.6"), ("x", "power: 1"), ("y", "power: 1")),
        loop(("power", "x: 1, heat: 0.1"), ("x", "power: 1")),
        loop(("power", "power: 1.0001")),
    ],
)
def test_a_loop_that_gains_energy_is_refused(converters):
    assert "energy from nothing" in problem(hub(converters=converters))


@pytest.mark.parametrize(
    "converters",
    [
        loop(("power", "heat: 3")),
        loop(("power", "heat: 4"), ("heat", "power: 0.25")),
        loop(("power", "hydrogen: 0.7, heat: 0.3"), ("hydrogen", "power: 0.6, heat: 0.4")),
    ],
)
def test_a_heat_pump_and_a_loop_that_gains_nothing_are_accepted(converters):
    assert slips(hub(converters=converters)) == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (hub("mains: {carrier: Power}"), "needs 'power', which nothing supplies. Did you mean"),
        (hub(converters="c: {from: gas, to: {power: 1}}"), "needs 'gas'"),
        (hub(converters="c: {from: power, to: {}}"), "gives nothing"),
        (hub("", stores="s: {carrier: power, energy: 5}"), "which nothing supplies"),
        (hub("mains: {carrier: power, block: unit}"), "which is a type"),
        (hub("mains: {carrier: power, block: gg}"), "Did you mean 'g'"),
        (hub("sun: {carrier: power, profile: 0.2}"), "has no block with a capacity"),
        (hub("sun: {carrier: power, block: a, error: 0.2}"), "has no block with a capacity"),
        (hub(stores="s: {carrier: power, energy: 5, efficiency: 85}"), "at most 1"),
        (hub(stores="s: {carrier: power, energy: 5 kW}"), "not an energy"),
    ],
)
def test_a_faulty_hub_is_refused(text, message):
    assert message in problem(text)


def test_series_must_be_in_range_and_cover_the_same_time(tmp_path):
    (tmp_path / "two.csv").write_text("x\n0.5\n1\n")
    (tmp_path / "three.csv").write_text("x\n1\n2\n3\n")
    sun = "sun: {carrier: power, block: g, profile: {file: %s}}"
    unequal = hub(sun % "two.csv", demand="{file: three.csv}")
    assert "must cover the same time" in problem(unequal, directory=tmp_path)
    assert "from 0 to 1" in problem(hub(sun % "three.csv"), directory=tmp_path)
