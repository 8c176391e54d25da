"""What the simulator's tests share."""

from pathlib import Path

import rbd_cli

PLANTS = Path(__file__).parents[3] / "plants"


def example(name, **overrides):
    return rbd_cli.load(PLANTS / f"{name}.yaml", overrides)


def run(text, directory=None, **options):
    return rbd_cli.simulate(rbd_cli.loads(text, directory=directory), **options)


def agrees(estimate, truth):
    """Within four standard errors; or, where nothing varied, within the bound that is given."""
    if not estimate.varied:
        return estimate.low - 1e-12 <= truth <= estimate.high + 1e-12
    return abs(estimate.mean - truth) <= 4 * estimate.stderr


def pins(estimate, truth, within=0.05):
    """Agrees, and with an error small enough for that to mean something."""
    return agrees(estimate, truth) and estimate.stderr <= within * truth
