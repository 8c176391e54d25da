"""Batches give each sample the figures that solving its whole plant does."""

import numpy as np
import pytest

import rbd_cli
from rbd_cli.reading.examples import FOLDER
from rbd_cli.studies.uncertainty.batches import Batches
from rbd_cli.studies.uncertainty.inputs import Inputs
from rbd_cli.studies.uncertainty.plan import plan_for, point_values
from rbd_cli.studies.uncertainty.solving import OneByOne

TYPES = """
types:
  p: {failure_rate: 0.01, mttr: {low: 2, high: 20}, capacity: 50}
  q: {mttf: {mean: 300, error_factor: 2}, availability: 0.95, capacity: 30}
  c:
    states: {full: 50, half: 20, out: 0}
    transitions:
      - {from: full, to: half, rate: {mean: 0.01, error_factor: 4}}
      - {from: half, to: out, rate: 0.02}
      - {from: out, to: full, rate: {low: 0.1, high: 0.4}}
"""
SHARED = "components: {a: {type: p}, b: {type: q}, s: {type: p, serves: one}}\n"
PLANTS = {
    "k of n": "system: {k_of_n: [p, p, q, q, c], k: 3}",
    "chains": "system: {series: [c, {parallel: [c, q]}]}",
    "stopping": "system: {parallel: [{series: [p, q], stop_on_failure: true}, q]}",
    "standby": "system: {series: [q, {standby: [p, p, q], start_failure: 0.1, running: 2}]}",
    "crew": "system: {parallel: [p, {series: [p, q]}, c]}\ncrews: {x: {repairs: [p, c]}}",
    "trains": "blocks: {b: {parallel: [{copies: 3, of: {series: [p, q]}}]}}\nsystem: b\n"
    "crews: {x: {repairs: [b], policy: shared}}",
    "beta": "system: {parallel: [p, p, q]}\ncommon_causes: {x: {members: [p], beta: 0.1}}",
    "hazard": "system: {parallel: [p, q]}\nhazards: {x: {onset_rate: 0.001, duration: 9, "
    "rates: {p: {failure_factor: 9}, q: {failure_rate: 0.1}}}}",
    "stock": "system: {parallel: [p, p]}\nstocks: {x: {for: [p], stock: 1, lead_time: 50}}",
    "spare": SHARED + "system: {series: [q, {standby: [a, s]}, {standby: [b, s]}]}",
    "unrepaired": "system: {parallel: [p, {type: p, mu: 0}, {lambda: 0, mttr: {low: 1, high: 2}, "
    "capacity: 1}]}",
}


def assert_agree(plant, at):
    inputs, options = Inputs(plant, plant.system, 3), {}
    point, _ = point_values(plant, (), at, options)
    batches = plan_for(inputs, point, at, options, 1).evaluator
    assert isinstance(batches, Batches)
    factors = inputs.factors(np.random.default_rng(1).random((len(inputs.draws), 3)))
    whole = OneByOne(inputs, batches.names, at, options)(factors, 1)
    assert batches(factors).values == pytest.approx(whole.values, rel=1e-9, abs=1e-300)


@pytest.mark.parametrize(
    ("name", "at"),
    [(name, None) for name in PLANTS] + [(name, 30.0) for name in PLANTS if name != "stopping"],
)
def test_each_kind_of_leaf(name, at):
    assert_agree(rbd_cli.loads(TYPES + PLANTS[name]), at)


@pytest.mark.parametrize("name", ["foyers", "bridge", "data_centre", "rbts", "river_station"])
def test_examples(name):
    assert_agree(rbd_cli.load(FOLDER / f"{name}.yaml"), None)


def test_members_of_a_beta_must_be_drawn_together():
    part = "{failure_rate: %s, mttr: 8 h}"
    text = f"blocks: {{b: {{parallel: [{part}, {part}]}}}}\nsystem: b\n"
    text += "common_causes: {x: {members: [b], beta: 0.1}}"
    assert rbd_cli.uncertainty(rbd_cli.loads(text % (0.001, 0.001)), error_factor=3).draws == 1
    with pytest.raises(rbd_cli.InputError, match="not drawn together"):
        rbd_cli.uncertainty(rbd_cli.loads(text % (("{mean: 0.001, error_factor: 3}",) * 2)))
