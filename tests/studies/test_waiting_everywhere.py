"""Random mixes of call-outs, stocks, shared spares and tied own chains, in the other studies."""

import math
from functools import cache

import numpy as np
import pytest
from scipy.linalg import expm

import rbd_cli
from rbd_cli.output.export import states_csv
from rbd_cli.studies.whole_chain import whole_chain
from tests.studies.test_cutsets import assert_lists, by_brute_force
from tests.truth.chain import BruteForce
from tests.truth.close import close
from tests.truth.plants import loaded
from tests.truth.waiting import waiting_plant

every_seed = pytest.mark.parametrize("seed", range(12))


@cache
def small_plant(seed):
    plants = map(waiting_plant, range(1000 * seed, 1000 * seed + 1000))
    solved = ((written, plant, BruteForce(written)) for written, plant in plants)
    return next(each for each in solved if len(each[2].states) <= 120)


@every_seed
def test_transient(seed):
    _, plant, truth = small_plant(seed)
    (point,) = rbd_cli.transient(plant, [70], exact=True).points
    rates, up = 70 * truth.generator(), truth.classes != "down"
    assert point.p_down == close(expm(rates)[0] @ ~up, 1e-8)
    assert point.reliability == close(expm(rates[up][:, up])[0].sum(), 1e-8)


@every_seed
def test_adequacy_and_export(seed):
    _, plant, truth = small_plant(seed)
    chain = whole_chain(plant, counted=True)
    assert len(states_csv(chain).splitlines()) == 1 + len(chain.outputs)
    if truth.rated < math.inf:
        peak = 0.7 * float(truth.rated)
        short = np.maximum(peak - np.array(truth.outputs, float), 0)
        (row,) = rbd_cli.adequacy(plant, peak=peak).results
        assert row.eens == close(8760 * truth.steady() @ short, 1e-9)


@every_seed
@pytest.mark.parametrize("event", ["down", "below-full"])
def test_cut_sets(seed, event):
    written, plant, truth = small_plant(seed)
    if not truth.own:
        blocks = {n: block | {"stop_on_failure": False} for n, block in written["blocks"].items()}
        written = written | {"blocks": blocks}
        assert_lists(loaded(written), event, by_brute_force(written, event))
        return
    given = [truth.given(state) for state in truth.states]
    for cut in rbd_cli.cutsets(plant, event=event).cut_sets:
        levels = [(*member.split(" ≤ "), "0")[:2] for member in cut.members]
        holds = [all(each[n] <= 1.00001 * float(most) for n, most in levels) for each in given]
        assert cut.probability == close(truth.steady() @ holds)
