import pytest

import rbd_cli
from rbd_cli.reading.examples import FOLDER
from tests.truth.close import close

PAIR = """
components:
  a: {failure_rate: 2/yr, mttr: 24 h}
  b: {failure_rate: 3/yr, mttr: 10 h}
  c: {failure_rate: 7/yr, mttr: 11 h}
system: {series: [a, b, c]}
"""


def compared(before, after):
    return rbd_cli.compare([rbd_cli.loads(before), rbd_cli.loads(after)], names=["old", "new"])


def test_a_plant_respelled_and_reordered_differs_in_nothing():
    result = compared(
        PAIR, PAIR.replace("failure_rate: 2/yr", "mttf: 4380 h").replace("a, b, c", "c, a, b")
    )
    assert (result.changes, set(result.designs[1].differences.values())) == ((), {0})


def test_a_difference_far_below_the_last_digit_of_availability_is_kept():
    before, after = (
        f"system: {{series: [{{forced_outage_rate: {q}}}]}}" for q in ("1e-20", "3e-20")
    )
    differences = compared(before, after).designs[1].differences
    assert (differences["availability"], differences["outages_per_year"]) == (close(-2e-20), None)


def test_changed_inputs_are_named():
    after = PAIR.replace("24 h", "20 h").replace("  c:", "  d:").replace("b, c", "b, d")
    found = compared(PAIR, f"{after}crews: {{fitters: {{size: 1, repairs: [a, b]}}}}").changes
    assert {change[1:5] for change in found} == {
        ("a", "repair_rate", 1 / 24, 1 / 20),
        ("c", "removed", None, None),
        ("d", "added", None, None),
        ("system", "members", "a, b, c", "a, b, d"),
        ("crew fitters", "added", None, None),
    }


def test_a_changed_type_is_one_change():
    plants = [
        rbd_cli.load(FOLDER / "foyers.yaml", changes) for changes in ({}, {"switch.mttr": 10})
    ]
    (change,) = rbd_cli.compare(plants).changes
    assert change[1:] == ("switch", "repair_rate", 0.05, 0.1, 16)


def test_designs_with_a_load_are_compared_on_adequacy_too():
    plants = [rbd_cli.load(FOLDER / "rbts.yaml", {"load.peak": peak}) for peak in (170, 200)]
    result = rbd_cli.compare(plants)
    assert result.designs[1].differences["lole_hours"] == close(26.35622 - 3.57143, 1e-6)
    assert [change[1:5] for change in result.changes] == [("(load)", "peak", 170, 200)]


def test_designs_in_different_units_are_refused():
    with pytest.raises(rbd_cli.InputError, match="different units"):
        compared(f"capacity_unit: MW{PAIR}", f"capacity_unit: kW{PAIR}")
