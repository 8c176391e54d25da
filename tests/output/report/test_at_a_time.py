"""A report at one time from new gives probabilities, and nothing a year."""

import math
import re

import pytest

from rbd_cli.reading.examples import FOLDER
from tests.output.report.test_for_a_client import (
    WORKS,
    body_of,
    section,
    without_charts_or_power_flows,  # noqa: F401
)

PROBE = """
capacity_unit: kW
types: {cell: {failure_rate: {low: 1e-4, high: 3e-4}, repair_rate: 0, capacity: 5}}
components: {a: {type: cell}, b: {type: cell}}
system: {parallel: [a, b]}
requirements: [p_down <= 0.05, downtime_hours_per_year <= 1]
"""
YEARLY = "(?i)a year|yearly|downtime|single years|long.run"


def down(rate):
    return math.expm1(-1000 * rate) ** 2


def test_a_plant_that_is_never_repaired_has_its_probabilities_and_their_spread(rbd):
    done = rbd("report", "-", "--at", "1000 h", "--event", "down", stdin=PROBE)
    said = section(done.stdout, "headline")
    assert done.exit_code == 0
    assert f"from new, the probability that the plant is down is {100 * down(2e-4):.3g} %" in said
    assert f"full output is {100 * math.exp(-0.4):.1f} %" in said
    assert f"{100 * down(1e-4):.3g} %" in section(done.stdout, "causes")
    assert f"a + b {100 * down(2e-4):.3g} %" in section(done.stdout, "cutsets")
    spread = re.findall(r"([\d.]+) %", section(done.stdout, "uncertainty"))[:4]
    expected = [100 * down(rate) for rate in (2e-4, 1.1e-4, 2e-4, 2.9e-4)]
    assert list(map(float, spread)) == pytest.approx(expected, rel=0.006)
    assert "Probability of being down at most 5 %" in section(done.stdout, "requirements")
    assert "1 h a year not checked" in section(done.stdout, "requirements")


@pytest.mark.parametrize(
    "text",
    [
        PROBE.partition("requirements")[0],
        WORKS,
        (FOLDER / "offshore_platform.yaml").read_text(encoding="utf-8"),
        (FOLDER / "cooling_water.xml").read_text(encoding="utf-8"),
        (FOLDER / "foyers.yaml").read_text(encoding="utf-8"),
    ],
    ids=["never repaired", "hub", "hazard", "fault tree", "tied"],
)
def test_nothing_is_said_of_a_year(rbd, text):
    page = rbd("report", "-", "--at", "500 h", stdin=text).stdout
    assert "at 500 h from new" in body_of(page)
    assert not re.findall(YEARLY, body_of(page))
    assert "rbd solve - --at '500 h'" in section(page, "audit")


def test_a_requirement_on_the_reliability_is_of_that_time(rbd):
    for bound, code in ((1 - down(2e-4) - 1e-6, 0), (1 - down(2e-4) + 1e-6, 1)):
        flags = "--at", "1000 h", "--require", f"reliability >= {bound}"
        assert rbd("report", "-", *flags, stdin=PROBE).exit_code == code
