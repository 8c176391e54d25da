"""Outages priced as lost output, against closed forms."""

import pytest

from rbd_cli import InputError, loads, schedule

# Each of a, b and c works 0.9 of the time.
COMPONENTS = """
types: {item: {failure_rate: 0.01, repair_rate: 0.09}}
components:
  a: {type: item, capacity: 100}
  b: {type: item, capacity: 60}
  c: {type: item}
"""
PAIR = "system: {series: [c, {parallel: [a, b]}]}"


def prices(diagram, block, value=1):
    part = "{weibull: {scale: 1 yr, shape: 2}, task: {duration: 1}, repair: {duration: 1}}"
    asset = f"{{block: {block}, value_of_output: {value}, parts: {{p: {part}}}}}"
    study = f"maintenance: {{periods: 2, period: 1 h, assets: {{X: {asset}}}}}"
    return schedule(loads(f"{COMPONENTS}{diagram}\n{study}")).outage_cost_per_hour["X"]


def test_the_price_is_each_periods_value_times_the_mean_output_lost():
    assert prices(PAIR, "a", [2, 5]) == pytest.approx([2 * 81, 5 * 81])


@pytest.mark.parametrize(
    ("diagram", "block", "lost"),
    [
        pytest.param(PAIR, "c", 0.9 * 144, id="in series"),
        pytest.param(
            "system: {parallel: [a, b], capacity: 100}", "b", 0.1 * 0.9 * 60, id="spare capacity"
        ),
        pytest.param("system: {parallel: [c, item]}", "c", 0.99 - 0.9, id="unrated"),
        pytest.param("system: {k_of_n: [a, b], k: 2}", "b", 0.81 * 160, id="k of n"),
        pytest.param(
            "blocks: {one: {series: [a, c]}, two: {series: [b, c]}}\n"
            "system: {parallel: [one, two]}",
            "one",
            81,
            id="a shared part goes on serving",
        ),
        pytest.param(
            "system: {network: {from: s, to: t, links: "
            "[{from: s, to: m, via: c}, {from: m, to: t, via: a}, {between: [m, t], via: b}]}}",
            "b",
            0.81 * 60,
            id="network",
        ),
        pytest.param(
            "system: {parallel: [b, {series: [a, c], stop_on_failure: true}]}",
            "c",
            100 / (1 + 2 / 9),
            id="its own series stops",
        ),
        pytest.param(
            "system: {parallel: [a, b]}\ncommon_causes: {flood: {members: [a, b], rate: 0.02}}",
            "a",
            100 * 0.09 / 0.12,
            id="common cause",
        ),
        pytest.param(
            "blocks: {both: {series: [a, c]}}\nsystem: {parallel: [both, b]}\n"
            "crews: {fitters: {size: 1, repairs: [a, c]}}",
            "a",
            100 / (1 + 2 / 9 + 2 / 81),
            id="a crew whose items all stand idle",
        ),
    ],
)
def test_the_output_lost(diagram, block, lost):
    assert prices(diagram, block)[0] == pytest.approx(lost, rel=1e-12)


@pytest.mark.parametrize(
    ("diagram", "tie"),
    [
        (f"{PAIR}\ncrews: {{fitters: {{size: 1, repairs: [a, b]}}}}", "crew 'fitters'"),
        ("blocks: {pumps: {standby: [a, b]}}\nsystem: pumps", "standby 'pumps'"),
    ],
)
def test_a_tie_to_what_still_runs_is_refused(diagram, tie):
    with pytest.raises(InputError, match=f"no one price.*{tie} ties it to 'b'"):
        prices(diagram, "a")
