"""A mean time has no mean over the samples where the integral for it diverges."""

import math

import pytest

import rbd_cli

FROM_ZERO = "{low: 0, high: 0.002}"


def plant(system, rate=FROM_ZERO, repair="mttr: 10"):
    return rbd_cli.loads(
        f"types: {{pump: {{failure_rate: {rate}, {repair}}}}}\n"
        "components: {a: {type: pump}, b: {type: pump}, line: {failure_rate: 0.001, mttr: 10}}\n"
        f"system: {system}"
    )


def figures(*arguments):
    return rbd_cli.uncertainty(plant(*arguments), samples=4096).figures


@pytest.mark.parametrize(
    ("arguments", "figure"),
    [
        (["a"], "mean_up_hours"),
        (["a", "{failures: 0, exposure: 1000 h}"], "mean_up_hours"),
        (["a", "{mean: 0.001, deviation: 0.0005}"], "mean_up_hours"),
        (["{parallel: [a, b]}", "{mean: 0.001, shape: 2}"], "mean_up_hours"),
        (["{parallel: [a, b]}", 0.001, "mttr: {low: 0, high: 20}"], "mean_up_hours"),
        (["a", 0.001, "repair_rate: {low: 0, high: 0.2}"], "mean_down_hours"),
    ],
)
def test_an_infinite_mean_is_left_out(arguments, figure):
    found = figures(*arguments)
    assert [name for name, spread in found.items() if spread.mean is None] == [figure]
    assert found[figure].stderr is None
    assert 0 < found[figure].p05 < found[figure].p50


@pytest.mark.parametrize(
    ("arguments", "mean"),
    [
        (["{series: [a, line]}"], math.log(3) / 0.002),
        (["a", "{mean: 0.001, shape: 4}"], 4000 / 3),
        (["a", "{low: 0.001, high: 0.002}"], 1000 * math.log(2)),
    ],
)
def test_a_finite_mean_is_kept(arguments, mean):
    assert figures(*arguments)["mean_up_hours"].mean == pytest.approx(mean, rel=0.005)
