import pytest

from rbd_cli.reading.requirements import parse_requirement


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("availability >= 0.97", ("availability", ">=", 0.97)),
        ("Equivalent Availability≥97 %", ("equivalent_availability", ">=", 0.97)),
        ("p-down<1e-4", ("p_down", "<", 1e-4)),
        ("loads.Ward A.EENS = 0", ("loads.Ward A.eens", "==", 0)),
        ("mean_up_hours > 2 yr", ("mean_up_hours", ">", 17520)),
    ],
)
def test_a_requirement_is_a_figure_a_comparison_and_a_bound(text, parts):
    assert parse_requirement(text)[:3] == parts


@pytest.mark.parametrize("text", ["availability", ">= 1", "a >=", "0.9 < a < 1", "eens < 2 yr"])
def test_anything_else_is_refused(text):
    with pytest.raises(ValueError, match="is not"):
        parse_requirement(text)
