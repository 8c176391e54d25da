import csv
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.io import mmread

import rbd_cli
from rbd_cli.reading.examples import FOLDER

PLANT = FOLDER / "boiler_feed.yaml"


def assert_gives_our_answer(generator, classes):
    equations = np.vstack([generator.T[1:], np.ones(len(generator))])
    steady = np.linalg.solve(equations, np.eye(len(generator))[-1])
    ours = rbd_cli.solve(rbd_cli.load(PLANT))
    found = [steady[np.array(classes) == name].sum() for name in ("full", "derated", "down")]
    assert found == pytest.approx([ours.p_full, ours.p_derated, ours.p_down], rel=1e-9)


def test_the_matrix_and_its_states_give_our_answer(rbd):
    assert rbd("export", PLANT, "--to", "mtx", "--output", "model.mtx").exit_code == 0
    states = list(csv.DictReader(Path("model.states.csv").read_text().splitlines()))
    assert_gives_our_answer(
        mmread("model.mtx", spmatrix=False).toarray(), [state["class"] for state in states]
    )
    assert [(s["output"], s["condition"]) for s in states if s["initial"] == "true"] == [
        ("300.0", "")
    ]


def test_the_prism_model_gives_our_answer(rbd):
    model = rbd("export", PLANT, "--to", "prism").stdout
    size = int(re.search(r"\[0\.\.(\d+)\]", model)[1]) + 1
    generator, classes = np.zeros((size, size)), [""] * size
    for source, updates in re.findall(r"\[\] s=(\d+) -> (.*);", model):
        for rate, target in re.findall(r"(\S+):\(s'=(\d+)\)", updates):
            generator[int(source), [int(source), int(target)]] += [-float(rate), float(rate)]
    for name, first, last in re.findall(r'label "(\w+)" = s>=(\d+) & s<=(\d+);', model):
        classes[int(first) : int(last) + 1] = [name] * (int(last) + 1 - int(first))
    assert_gives_our_answer(generator, classes)


@pytest.mark.parametrize(("name", "code"), [("rbts", 2), ("sheshpir", 2), ("ieee_rts", 3)])
def test_a_plant_that_is_not_one_small_chain_is_refused(rbd, name, code):
    run = rbd("export", FOLDER / f"{name}.yaml", "--output", "model.prism")
    assert (run.exit_code, [*Path().iterdir()]) == (code, [])
