import json
import math
import shutil
from pathlib import Path

import pytest

import rbd_cli
from rbd_cli.reading.examples import FOLDER
from tests.reading.open_psa_files import TIME, basic, call, gate, lone, model, named, parameter

TREE = FOLDER / "cooling_water.xml"


def test_several_files_and_a_chosen_top(rbd):
    Path("tree.xml").write_text(model(gate("one", "and", "a b"), gate("two", "or", "a b")))
    Path("data.xml").write_text(call("opsa-mef", call("model-data", basic("a"), basic("b"))))
    assert "--top" in rbd("convert", "tree.xml", "data.xml").stderr
    assert "Did you mean 'two'" in rbd("convert", "tree.xml", "data.xml", "--top", "tw").stderr
    assert rbd("convert", "tree.xml", "data.xml", "--top", "two", "-o", "plant.yaml").exit_code == 0
    assert rbd("check", "--strict").exit_code == 0
    assert json.loads(rbd("solve", "-f", "json").stdout)["p_down"] == pytest.approx(0.19)


def test_names_and_labels_stay_text(rbd):
    names = [
        "no",
        "null",
        "1.10",
        "a: b",
        "#x",
        "[y]",
        "“q”",
        "*z",
        "é",
        *(f"e{n}" for n in range(40)),
    ]
    label = call("label", "a: {b}, 'c' \"d\" \\ # “e” &#x85;&#x200d; 😀")
    members = "".join(call("event", name=name) for name in names)
    text = model(call("define-gate", label, call("or", members), name="on"), *map(basic, names))
    assert rbd_cli.loads(rbd("convert", "-", stdin=text).stdout).items == rbd_cli.loads(text).items


def test_a_fault_exits_2_with_its_line_and_nothing_is_written(rbd):
    Path("tree.xml").write_text(model(gate("top", "or", "a"), basic("a", 1.2)))
    run = rbd("convert", "tree.xml", "-o", "plant.yaml")
    assert (run.exit_code, Path("plant.yaml").exists()) == (2, False)
    assert "tree.xml:3:" in run.stderr
    assert "not XML" in rbd("convert", FOLDER / "foyers.yaml").stderr


def test_an_input_is_never_written_over(rbd):
    shutil.copy(TREE, "tree.xml")
    assert rbd("convert", "tree.xml", "-o", "tree.xml").exit_code == 2
    assert Path("tree.xml").read_bytes() == TREE.read_bytes()


@pytest.mark.parametrize(
    "words",
    [
        "check --strict",
        "sensitivity --at 100",
        "transient --times 100",
        "draw",
        f"compare {TREE}",
        "export -o back.xml",
    ],
)
def test_other_commands_take_a_tree(rbd, words):
    command, *flags = words.split()
    assert rbd(command, TREE, *flags).exit_code == 0


@pytest.mark.parametrize(
    "flags", ["--event down", "--to open-psa --states s.csv", "--to open-psa --max-states 9"]
)
def test_export_refuses_a_flag_that_would_do_nothing(rbd, flags):
    run = rbd("export", FOLDER / "foyers.yaml", *flags.split())
    assert (run.exit_code, "goes with" in run.stderr) == (2, True)


UNREPAIRED = lone(call("exponential", named("rate"), TIME), parameter("rate", 1e-3))


def test_trees_are_compared_at_their_mission_time(rbd):
    words = ("compare", "-", "other.xml", "--at", "100 h", "--set", "rate=2e-3", "-f", "json")
    Path("other.xml").write_text(UNREPAIRED)
    data = json.loads(rbd(*words, stdin=UNREPAIRED).stdout)
    (other,) = data["alternatives"]
    assert data["at_hours"] == 100
    assert data["base"]["p_down"] == pytest.approx(1 - math.exp(-0.1))
    assert other["delta_p_down"] == pytest.approx(math.exp(-0.1) - math.exp(-0.2))


def test_a_comparison_at_a_time_is_never_an_estimate(rbd):
    Path("plant.yaml").write_text("system: {failure: {weibull: {scale: 9 h, shape: 2}}, mttr: 1 h}")
    refused = rbd("compare", "plant.yaml", "plant.yaml", "--at", "5 h")
    assert refused.exit_code == 3
    assert "rbd solve --at" in refused.stderr


def test_the_long_run_of_a_mission_points_to_the_flag_for_one(rbd):
    Path("tree.xml").write_text(UNREPAIRED)
    assert "--at" in rbd("compare", "tree.xml", "tree.xml").stdout
    assert "--mission" in rbd("simulate", "tree.xml", "--years", 10).stdout


@pytest.mark.parametrize(("demand", "b10"), [(0.1, math.inf), (0.2, 1e4 * math.log(2))])
def test_a_share_that_is_only_approached_has_no_b10_life(demand, b10):
    failing = basic("b", call("exponential", 1e-4, TIME))
    plant = rbd_cli.loads(model(gate("top", "and", "a b"), basic("a", demand), failing))
    assert rbd_cli.transient(plant).b10_hours == pytest.approx(b10)
