"""Files of format version 1 open whole in every release. Add to these; never edit one."""

from pathlib import Path

import pytest

import rbd_cli

FILES = Path(__file__).parents[2] / "fuzz" / "seeds"


@pytest.mark.parametrize(
    ("name", "items", "availability"),
    [("diagram", 30, 0.9971131325566014), ("studies", 3, 0.9999832833070819)],
)
def test_a_version_1_file_means_what_it_meant_when_released(name, items, availability):
    plant = rbd_cli.load(FILES / f"{name}.yaml")
    assert len(plant.items) == items
    assert rbd_cli.solve(plant).availability == pytest.approx(availability, rel=1e-9)
