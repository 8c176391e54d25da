"""The figure on each box, against closed forms."""

import pytest

from rbd_cli import loads
from rbd_cli.studies.criticality import Weight, weights

PLANT = """
components:
  a: {forced_outage_rate: 0.1}
  b: {forced_outage_rate: 0.2}
  c: {forced_outage_rate: 0.05}
system: {series: [c, {parallel: [a, b]}]}
"""


def test_an_inline_block_has_the_criticality_of_a_perfect_one():
    plant = loads(PLANT)
    pair = plant.items[plant.system].members[1]
    down = 1 - 0.95 * 0.98
    assert weights(plant, plant.system, ["c", pair], "down", {})[0] == {
        "c": Weight(pytest.approx(1 - 0.02 / down)),
        pair: Weight(pytest.approx(1 - 0.05 / down)),
    }


def test_a_block_drawn_alone_is_shaded_by_its_own_outages():
    plant = loads(PLANT)
    pair = plant.items[plant.system].members[1]
    assert weights(plant, pair, ["a"], "down", {})[0] == {"a": Weight(pytest.approx(1))}


def test_a_tied_part_has_its_own_elasticity_even_if_a_common_cause_has_its_name():
    plant = loads("""
    components: {flood: {failure_rate: 0.01, repair_rate: 0.1}, b: {mttf: 100, mttr: 1}}
    common_causes: {flood: {members: [flood, b], rate: 0.03}}
    system: flood
    """)
    # Q = (λ + s) / (λ + s + μ), so d ln Q / d ln λ = λμ / ((λ + s)(λ + s + μ)).
    expected = Weight(pytest.approx(0.01 * 0.1 / (0.04 * 0.14), rel=1e-6), is_elasticity=True)
    assert weights(plant, "flood", ["flood"], "down", {})[0] == {"flood": expected}


def test_a_table_of_levels_has_no_figure():
    plant = loads("""
    components:
      a: {levels: [{capacity: 2, probability: 0.5}, {capacity: 1, probability: 0.5}]}
      b: {forced_outage_rate: 0.1}
    system: {series: [a, b]}
    """)
    assert list(weights(plant, plant.system, ["a", "b"], "down", {})[0]) == ["b"]
