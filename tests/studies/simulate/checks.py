"""What the simulator's tests share."""

from pathlib import Path

import rbd_cli

PLANTS = Path(__file__).parents[3] / "plants"


def example(name, **overrides):
    return rbd_cli.load(PLANTS / f"{name}.yaml", overrides)


def run(text, directory=None, **options):
    return rbd_cli.simulate(rbd_cli.loads(text, directory=directory), **options)


def pins(estimate, truth, within=0.05):
    """Within four standard errors, of which one is at most this share of the truth.

    A figure that never varied must be the truth itself.
    """
    if not estimate.varied:
        return abs(estimate.mean - truth) <= 1e-12
    return abs(estimate.mean - truth) <= 4 * estimate.stderr <= 4 * within * truth
