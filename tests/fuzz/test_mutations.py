import shutil

import pytest

from rbd_cli.reading.plant import load
from tests.fuzz import records
from tests.fuzz.trial import SEEDS, TARGETS, check_promises, damaged, trial


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(SEEDS, tmp_path / "seeds")


@pytest.mark.parametrize("name", sorted({plant for _, plant in TARGETS}))
def test_the_seeds_are_sound_plants(name):
    check_promises(load(SEEDS / name))


def test_a_damaged_file_gives_a_sound_plant_or_a_refusal(folder):
    assert {trial(seed, folder) for seed in range(300)} == {True, False}


def test_damaged_records_give_sound_fits_or_a_refusal(folder):
    assert {records.trial(seed, folder) for seed in range(200)} == {True, False}


def test_a_damaged_file_gives_a_result_or_exit_2_or_3(rbd, folder):
    codes = set()
    for seed in range(300, 400):
        with damaged(seed, folder) as (path, changes):
            settings = [f"--set={target}={value}" for target, value in changes.items()]
            codes.add(rbd("solve", path, *settings).exit_code)
    assert {0, 2} <= codes <= {0, 1, 2, 3}  # 1 is a result that misses a requirement
