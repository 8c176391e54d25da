import pytest

from tests.studies.estimating.coverage import KINDS, coverage


@pytest.mark.usefixtures("counted_time")
@pytest.mark.parametrize("kind", KINDS)
def test_intervals_hold_the_exact_values_about_19_times_in_20(kind):
    # The figures of one plant miss together, so 16 plants are worth few independent trials.
    counts = coverage(kind, range(100, 116), precision=0.1)
    for what in ("figures", "elasticities", "sweep points"):
        total = counts[what, True] + counts[what, False]
        assert total > 40
        assert counts[what, True] / total > 0.85, what
    assert any(not held for _, held in counts), "intervals that never miss are too wide"
