"""Hubs compared by simulation, against closed forms."""

import math

import pytest

import rbd_cli

HUB = """
capacity_unit: m3/h
components: {works: {failure_rate: 6/yr, mttr: 10 h}}
hub:
  supplies: {treated: {carrier: water, block: works}}
  stores: {tank: {carrier: water, energy: 8000}}
  loads: {town: {carrier: water, demand: 1000}}
"""
SHORT = "loads.town.lole_hours"


def hours_short(cover):
    """The tank refills at once, and what is left of an outage is as long as a whole one."""
    return 8760 * 60 / 8820 * math.exp(-cover / 10)


def compared(first, second, **options):
    return rbd_cli.compare([*map(rbd_cli.loads, (first, second))], names=["a", "b"], **options)


@pytest.mark.parametrize("system", ["", "system: works"])
def test_a_larger_tank_shortens_the_shortfall_by_what_theory_says(system):
    result = compared(HUB + system, HUB.replace("8000", "9000") + system)
    base, other = result.designs
    low, high = other.intervals[f"delta_{SHORT}"]
    assert low < hours_short(9) - hours_short(8) < high
    assert base.intervals[SHORT].low < hours_short(8) < base.intervals[SHORT].high
    assert high - low < (base.intervals[SHORT].high - base.intervals[SHORT].low) / 5
    assert (result.accuracy, "availability" in base.figures) == ("estimate", bool(system))


def test_the_same_hub_differs_by_exactly_nothing(rbd, tmp_path):
    (tmp_path / "hub.yaml").write_text(HUB)
    assert rbd("compare", "hub.yaml", "hub.yaml", "--require", f"delta_{SHORT} <= 0").exit_code == 0


def test_a_load_that_one_design_lacks_has_no_difference():
    other = compared(HUB, HUB.replace("town", "city")).designs[1]
    assert (other.figures[SHORT], other.differences["loads.city.lole_hours"]) == (None, None)


def test_precision_lengthens_the_run():
    base = compared(HUB, HUB, precision=0.01).designs[0]
    assert base.intervals[SHORT].high - base.intervals[SHORT].low <= 0.02 * base.figures[SHORT]


def test_what_cannot_be_compared_is_refused():
    with pytest.raises(rbd_cli.LimitError, match="--exact forbids"):
        compared(HUB, HUB, exact=True)
    with pytest.raises(rbd_cli.InputError, match="'b' has no `hub`"):
        compared(HUB, "system: {series: [{availability: 0.9}]}")
