import pytest

from rbd_cli.output.estimates import interval, with_error
from rbd_cli.simulation.estimates import Estimate


@pytest.mark.parametrize(
    ("estimate", "shown", "between"),
    [
        (Estimate(9.39417, 0.1637, 9.081, 9.727), "9.39 ± 0.16", "9.08 to 9.73"),
        (Estimate(83.17, 0.52, 82.16, 84.21), "83.2 ± 0.5", "82.2 to 84.2"),
        (Estimate(21066.4, 432.0, 20231, 21949), "21,100 ± 400", "20,200 to 21,900"),
        (
            Estimate(0.9999871, 8e-7, 0.9999853, 1),
            "0.9999871 ± 0.0000008",
            "0.9999853 to 1.0000000",
        ),
        (Estimate(0, 0.876, 0, 2.624, varied=False), "< 2.7", "none seen"),
        (Estimate(1, 1e-4, 0.99970047, 1, varied=False), "> 0.9997", "always seen"),
        (Estimate(0, 0, 0, 0, varied=False), "0", "certain"),
        (None, "–", "–"),
    ],
)
def test_an_estimate_shows_only_the_digits_that_its_error_supports(estimate, shown, between):
    assert (with_error(estimate), interval(estimate)) == (shown, between)
