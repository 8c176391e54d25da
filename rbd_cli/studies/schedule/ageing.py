"""How often an ageing part is expected to fail."""

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.model.maintenance import Maintenance, Part


def expected_failures(study: Maintenance, part: Part, age: float) -> Floats:
    """Failures in each of a study's worth of periods with no task, the first begun at `age`.

    With H the cumulative hazard, the hazard at age a is shape × H(a) / a. The rise of H over a
    period is formed without a subtraction, which would lose an old part's digits.
    """
    scale, shape, _ = part.weibull
    ends = age + study.period * np.arange(1, study.periods + 1)
    with np.errstate(all="ignore"):
        share = study.period / ends
        rise = shape * share if study.hazard_at == "end" else -np.expm1(shape * np.log1p(-share))
        failures: Floats = (ends / scale) ** shape * rise
    return failures
