"""One trial of `rbd fit`: damaged records must be refused, or give fits that a plant can import."""

import math
import random

import rbd_cli
from rbd_cli.output.fit import present
from tests.fuzz.mutations import mutated
from tests.fuzz.trial import SEEDS

WINDOW = {"from_": "2024-01-01", "to": "2025-01-01"}
RUNS = [
    ("lifetimes.csv", {}),
    ("outages.csv", {}),
    ("outages.csv", {**WINDOW, "where": {"kind": "forced"}, "count": {"pump": 5}}),
    ("outages.csv", {**WINDOW, "time_zone": "Europe/Berlin"}),
]


def trial(seed, folder):
    """Whether the records were accepted. Raises anything that a user should never see."""
    rng = random.Random(seed)
    name, options = rng.choice(RUNS)
    (folder / "damaged.csv").write_bytes(mutated((SEEDS / name).read_text(encoding="utf-8"), rng))
    try:
        result = rbd_cli.fit(folder / "damaged.csv", **options)
    except rbd_cli.RbdError:
        return False
    assert result.rows.read == sum(result.rows[1:8])
    for fit in result.fits:
        assert 0 <= fit.failure_rate_low <= fit.failure_rate_per_hour < fit.failure_rate_high
        assert 0 < fit.exposure_hours < math.inf
    rbd_cli.loads(present(result).data["library"] + "system: {series: [{failure_rate: 0}]}")
    return True
