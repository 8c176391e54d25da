from pathlib import Path

import pytest

import rbd_cli
from rbd_cli.reading import examples

PARTS = "types:\n  unit: {mttf: 1 yr, mttr: 1 day}\nsystem: {parallel: [unit, unit, unit]}\n"


def window(keys):
    return f"{PARTS}planned_outages:\n  work: {{of: [unit], every: 4 week, {keys}}}\n"


def with_test(keys, rates="failure_rate: 1e-6, mttr: 8"):
    return f"components:\n  valve: {{{rates}, {keys}}}\nsystem: valve\n"


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        (window("duration: 5 week"), "5:47", "longer than the 672 h"),
        (window("duration: 10 day, stagger: true"), "5:64", "overruns its period"),
        (window("duration: 1 day").replace("[unit],", "[unti],"), "5:15", "Did you mean 'unit'"),
        (
            with_test("proof_test: {every: 1 yr, coverage: 0.9, full_every: 30 month}"),
            "2:93",
            "whole multiple",
        ),
        (with_test("proof_test: {every: 1 yr, coverage: 0.9}"), "2:76", "Add full_every"),
        (with_test("diagnostic_coverage: 0.9"), "2:40", "goes with proof_test"),
        (with_test("proof_test: 1 yr", "availability: 0.9"), "2:30", "needs a rate of failure"),
        (
            window("duration: 1 day, renews: true").replace("mttf: 1 yr, mttr: 1 day", "for: 0.1"),
            "5:62",
            "probabilities but no rates",
        ),
        (
            PARTS + "common_causes:\n  all: {members: [unit], beta: 0.1, beta_detected: 0.05}",
            "5:3",
            "no member has a proof_test",
        ),
    ],
)
def test_a_calendar_that_cannot_be_gets_exit_2_with_its_place(rbd, text, place, cause):
    Path("plant.yaml").write_text(text, encoding="utf-8")
    run = rbd("solve")
    assert run.exit_code == 2
    assert f"plant.yaml:{place}:" in run.stderr
    assert cause in " ".join(run.stderr.split())


def test_a_faulty_test_is_not_also_said_to_be_missing():
    text = with_test("proof_test: {every: 1 yr, coverage: 0.9}").replace("components", "types")
    text = text.replace("system: valve", "system: {parallel: [valve, valve]}")
    with pytest.raises(rbd_cli.InputError) as caught:
        rbd_cli.loads(text + "common_causes: {c: {members: [valve], beta: 0.1, beta_detected: 0}}")
    (problem,) = caught.value.problems
    assert "Add full_every" in problem.message


def test_staggered_windows_may_just_fill_their_period():
    plant = rbd_cli.loads(window("duration: 224 h, stagger: true"))
    pair = rbd_cli.loads(PARTS.replace("unit, unit, unit", "unit, unit"))
    assert rbd_cli.solve(plant).p_down == pytest.approx(rbd_cli.solve(pair).p_down, rel=1e-12)


@pytest.mark.parametrize(
    ("name", "key"), [("foyers_overhauls", "planned_outages"), ("trip_system", "proof_test")]
)
def test_there_is_no_one_chain_to_export(rbd, name, key):
    run = rbd("export", examples.FOLDER / f"{name}.yaml")
    assert run.exit_code == 2
    assert key in run.stderr


def test_tests_under_a_crew_are_not_exact():
    crew = {"crews": {"fitter": {"repairs": ["valves"]}}}
    plant = rbd_cli.load(examples.FOLDER / "trip_system.yaml", crew)
    with pytest.raises(rbd_cli.LimitError, match="hidden failures and is tied by crew 'fitter'"):
        rbd_cli.solve(plant, exact=True)
    sets = {each.members: each.probability for each in rbd_cli.cutsets(plant).cut_sets}
    assert sets["valves.valve.1", "valves.valve.2"] is None
    assert sets["logic",] > 0


def test_interleaved_intervals_with_no_short_cycle_are_not_exact():
    parts = (f"{{mttf: 10 yr, mttr: 8, proof_test: {hours}}}" for hours in (997, 1009, 8761))
    text = f"types: {{leg: {{series: [{', '.join(parts)}]}}}}\nsystem: {{parallel: [leg, leg]}}"
    with pytest.raises(rbd_cli.LimitError, match="no common cycle short enough"):
        rbd_cli.solve(rbd_cli.loads(text), exact=True)
