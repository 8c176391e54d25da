import math

import pytest

from rbd_cli.output.numbers import number, probability


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.0269827033, "0.0269827"),
        (3.6e-27, "3.6e-27"),
        (49869.31, "49,869.3"),
        (999999.9, "1,000,000"),
        (4.5e15, "4.5e15"),
        (-1200.0, "-1,200"),
        (10**400, "1e400"),
        (math.inf, "∞"),
        (None, "–"),
    ],
)
def test_numbers_have_six_digits(value, text):
    assert number(value) == text


@pytest.mark.parametrize(
    ("value", "complement", "text"),
    [
        (0.99999997, None, "0.9999999700"),
        (1.0, 3.6e-27, "1 - 3.6e-27"),
        (1.0, 0.0, "1"),
        (1 - 2**-53, None, "1"),
        (0.5, 0.5, "0.5"),
    ],
)
def test_a_probability_short_of_1_never_prints_as_1(value, complement, text):
    assert probability(value, complement) == text


def test_few_digits_bring_no_exponent():
    assert [number(113.0, 2), number(99.7, 2), number(999.7, 3)] == ["113", "100", "1,000"]
