import numpy as np
import pytest

from rbd_cli.compiler import Compiled
from rbd_cli.compiler.gradients import Gradients
from tests.truth.plants import independent_plant


@pytest.mark.parametrize("seed", range(25))
def test_the_pass_back_gives_the_mean_with_each_leaf_held(seed):
    _, plant = independent_plant(seed)
    compiled, rng = Compiled(plant, plant.system), np.random.default_rng(seed)
    sizes = {c.name: len(compiled.parts[c.name].levels) for c in compiled.components}
    leaves = {name: rng.dirichlet(np.ones(size), 3).T for name, size in list(sizes.items())[1:]}
    gradients = Gradients(compiled, leaves)
    root = gradients.probabilities[compiled.root]
    assert root == pytest.approx(compiled.probabilities_with(leaves), abs=1e-14)
    measure = rng.random(len(root))
    held = gradients.held(measure)
    for name, size in sizes.items():
        for level, certain in enumerate(np.eye(size)):
            mean = measure @ compiled.probabilities_with(leaves | {name: certain[:, None]})
            assert held[name].best + held[name].excess[level] == pytest.approx(mean, abs=1e-13)
