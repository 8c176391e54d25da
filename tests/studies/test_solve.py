import math
from fractions import Fraction

import numpy as np
import pytest

import rbd_cli
from rbd_cli.reading.examples import FOLDER
from tests.truth.close import close
from tests.truth.plants import loaded


def solved(text, **options):
    return rbd_cli.solve(rbd_cli.loads(text), **options)


@pytest.fixture(scope="module")
def foyers():
    return rbd_cli.load(FOLDER / "foyers.yaml")


@pytest.mark.parametrize("method", ["auto", "flat"])
def test_foyers_gives_the_probabilities_of_its_4096_states(foyers, method):
    result = rbd_cli.solve(foyers, method=method)
    exact = (0.801176502315446, 0.171840794341943, 0.0269827033426109)
    assert (result.p_full, result.p_derated, result.p_down) == close(exact, 1e-12)
    assert [group.states for group in result.groups] == ([4096] if method == "flat" else [])


@pytest.mark.parametrize(
    ("name", "failure", "repair", "digits"),
    [
        ("A1", 0.0026672, 0.0457742, 6),
        ("A2", 0.0024836, 0.0476385, 6),
        ("A3", 0.00479547, 0.0453819, 6),
        ("B1", 0.0050536, 0.0466922, 6),
        ("C", 0.0046, 0.05, 6),
        ("D2", 0.0051513, 0.0520963, 6),
        ("A", 3.619935581e-5, 0.1387945489, 10),
        ("E", 1.93772894e-4, 0.1, 9),
        ("EF", 3.773728938e-4, 0.0466818666, 9),
    ],
)
def test_foyers_blocks_have_the_studys_rates(foyers, name, failure, repair, digits):
    block = next(b for b in rbd_cli.solve(foyers, blocks=True).blocks if b.name == name)
    rates = (block.failure_rate_per_hour, block.repair_rate_per_hour)
    assert rates == close((failure, repair), 5 * 10.0**-digits)


def test_foyers_units_have_the_studys_rates_between_full_half_and_down(foyers):
    result = rbd_cli.solve(foyers, block="BCD")
    assert (result.p_full, result.p_derated) == close((0.807935933005, 0.173290594649), 1e-11)
    assert {(t.from_, t.to): t.rate_per_hour for t in result.transitions} == close(
        {
            ("full", "derated"): 1.177424825e-2,
            ("derated", "full"): 5.489529461e-2,
            ("full", "down"): 8.360376052e-4,
            ("down", "full"): 3.597974898e-2,
            ("derated", "down"): 6.994656353e-3,
            ("down", "derated"): 6.456494230e-2,
        },
        5e-10,
    )


def test_one_component_has_its_own_mean_times():
    result = solved("components: {a: {mttf: 990 h, mttr: 10 h}}\nsystem: a")
    assert (result.rated_capacity, result.p_derated) == (1, 0)
    assert (result.availability, result.mean_up_hours, result.mean_down_hours) == close(
        (0.99, 990, 10)
    )
    assert (result.outages_per_year, result.downtime_hours_per_year) == close((8.76, 87.6))


def test_a_bridge_equals_its_polynomial():
    p, ends = 0.9, ["sx", "sy", "xt", "yt", "xy"]
    links = [{"between": list(pair), "via": {"availability": p}} for pair in ends]
    result = rbd_cli.solve(
        loaded({"system": {"network": {"from": "s", "to": "t", "links": links}}})
    )
    assert result.availability == close(2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5)


@pytest.mark.parametrize("k", [2, 50, 99])
@pytest.mark.parametrize("capacity", ["", ", capacity: 3"])
def test_k_of_100_alike_is_the_binomial_tail(k, capacity):
    part = f"{{failure_rate: 1, repair_rate: 9{capacity}}}"
    result = solved(f"system: {{k_of_n: [{{copies: 100, of: {part}}}], k: {k}}}")
    terms = [Fraction(math.comb(100, j) * 9**j, 10**100) for j in range(101)]
    assert result.p_down == close(float(sum(terms[:k])), 1e-12)
    assert result.outages_per_year == close(float(terms[k]) * k * 8760, 1e-12)


def test_a_tenth_and_two_tenths_are_the_same_level_as_three_tenths():
    parts = [{"availability": 0.5, "capacity": c} for c in (0.1, 0.2, 0.3)]
    levels = rbd_cli.solve(loaded({"system": {"parallel": parts}})).levels
    assert [level.capacity for level in levels] == [0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0]
    assert levels[3].probability == 0.25


@pytest.mark.parametrize("method", ["auto", "flat"])
def test_figures_that_need_rates_are_none_without_them(method):
    text = """
    components:
      a: {levels: [{capacity: 30, probability: 0.9}, {capacity: 10, probability: 0.1}]}
      b: {failure_rate: 1, repair_rate: 9}
    system: {series: [a, b]}
    """
    result = solved(text, method=method)
    assert (result.p_full, result.p_derated, result.p_down) == close((0.81, 0.09, 0.1))
    assert result.outages_per_year is result.mean_up_hours is result.mean_down_hours is None
    assert {level.frequency_per_year for level in result.levels} == {None}
    assert {each.rate_per_hour for each in result.transitions} == {None}


@pytest.mark.parametrize("method", ["auto", "flat"])
def test_what_never_fails_is_always_up_and_what_is_never_repaired_ends_down(method):
    perfect = solved("system: {series: [{failure_rate: 0}]}", method=method)
    assert (perfect.availability, perfect.mean_up_hours, perfect.mean_down_hours) == (
        1,
        math.inf,
        None,
    )
    doomed = solved("system: {series: [{failure_rate: 1, repair_rate: 0}]}", method=method)
    assert (doomed.p_down, doomed.outages_per_year) == (1, 0)


@pytest.mark.parametrize("method", ["auto", "flat"])
def test_a_reducible_chain_ends_where_its_first_state_leads(method):
    text = """
    system:
      series:
        - states: {new: 10, scrap: 0, patched: 5, leaking: 2, unreached: 7}
          transitions:
            - {from: new, to: scrap, rate: 1}
            - {from: new, to: patched, rate: 3}
            - {from: patched, to: leaking, rate: 1}
            - {from: leaking, to: patched, rate: 2}
            - {from: unreached, to: new, rate: 2}
    """
    levels = solved(text, method=method).levels
    assert {x.capacity: x.probability for x in levels} == close({5: 0.5, 2: 0.25, 0: 0.25})


def test_blocks_driven_by_one_resource_move_together():
    text = """
    resources:
      wind: {levels: [{value: 0, probability: 0.25}, {value: 0.5, probability: 0.75}]}
    blocks:
      a: {series: [{availability: 0.9, capacity: 10}], driven_by: wind}
      b: {series: [{availability: 0.9, capacity: 10}], driven_by: wind}
    system: {parallel: [a, b]}
    """
    for method in ("auto", "flat"):
        result = solved(text, method=method)
        assert (result.rated_capacity, result.p_full) == (20, 0)
        assert {x.capacity: x.probability for x in result.levels} == close(
            {10: 0.75 * 0.81, 5: 0.75 * 0.18, 0: 0.25 + 0.75 * 0.01}
        )


def test_an_independent_weibull_item_is_solved_by_its_mean():
    part = "{failure: {weibull: {scale: 100, shape: 2}}, repair: {fixed: 8}}"
    assert solved(f"system: {{series: [{part}]}}").mean_up_hours == close(50 * math.sqrt(math.pi))
    with pytest.raises(rbd_cli.InputError, match="not exponential"):
        rbd_cli.solve(rbd_cli.loads(f"system: {{standby: [{part}, {part}]}}"), max_states=100)


def test_a_chain_of_10000_nested_blocks_needs_no_recursion():
    lines = [f"  b{i}: {{series: [b{i + 1}, part]}}" for i in range(10_000)]
    text = "\n".join(["types: {part: {availability: 0.9999}}", "blocks:", *lines])
    result = solved(f"{text}\n  b10000: {{series: [part]}}\nsystem: b0", blocks=True)
    assert result.availability == close(0.9999**10_001, 1e-11)
    assert len(result.blocks) == 10_001


@pytest.mark.parametrize("needs", [lambda i: [i % 4], lambda i: [i % 4, (i + 1) % 4]])
def test_many_rated_units_on_shared_supports_equal_conditioning_on_the_supports(needs):
    sizes = [3 + i % 5 for i in range(60)]
    units = [
        {
            "series": [
                {"failure_rate": 1, "repair_rate": 9, "capacity": size},
                *(f"s{j}" for j in needs(i)),
            ]
        }
        for i, size in enumerate(sizes)
    ]
    supports = {f"s{j}": {"failure_rate": 1, "repair_rate": 99} for j in range(4)}
    expected = np.zeros(sum(sizes) + 1)
    for up in np.ndindex(2, 2, 2, 2):
        table = np.array([math.prod(0.99 if each else 0.01 for each in up)])
        for i, size in enumerate(sizes):
            if all(up[j] for j in needs(i)):
                table = np.convolve(table, [0.1, *[0] * (size - 1), 0.9])
        expected[: len(table)] += table
    result = rbd_cli.solve(loaded({"components": supports, "system": {"parallel": units}}))
    assert {x.capacity: x.probability for x in result.levels} == close(
        {size: p for size, p in enumerate(expected) if p}, 1e-12
    )


def test_a_long_ladder_equals_its_transfer_matrix():
    rungs, p = 60, 0.95
    ends = [("s", "a0"), ("s", "b0"), (f"a{rungs}", "t"), (f"b{rungs}", "t"), ("a0", "b0")]
    for i in range(rungs):
        ends += [(f"a{i}", f"a{i + 1}"), (f"b{i}", f"b{i + 1}"), (f"a{i + 1}", f"b{i + 1}")]
    links = [{"between": list(pair), "via": {"availability": p}} for pair in sorted(ends)]
    # The chances that both rails, or just one, are fed after a rung.
    q = 1 - p
    step = np.array([[p * p + 2 * p * q * p, 2 * p * q * q], [p * p, p * q]])
    fed = np.linalg.matrix_power(step, rungs + 1)[0]
    result = rbd_cli.solve(
        loaded({"system": {"network": {"from": "s", "to": "t", "links": links}}})
    )
    assert result.availability == close(fed @ [1 - q * q, p], 1e-12)


def test_an_unknown_block_gets_a_suggestion(foyers):
    with pytest.raises(rbd_cli.InputError, match="Did you mean 'BCD'"):
        rbd_cli.solve(foyers, block="bcd")
