from pathlib import Path

import pytest

from rbd_cli.reading import examples


def test_the_list_has_every_example_with_a_description(rbd):
    shown = rbd("example").stdout
    assert all(f" {name} " in shown and examples.description(name) for name in examples.names())


def test_a_printed_example_can_be_piped_into_solve(rbd):
    assert "0.801177" in rbd("solve", "-", stdin=rbd("example", "foyers").stdout).stdout


@pytest.mark.parametrize("name", examples.names())
def test_an_example_written_to_a_folder_is_whole_and_free_of_warnings(rbd, name):
    assert rbd("example", name, "--into", "study").exit_code == 0
    run = rbd("check", "--strict", f"study/{name}.yaml")
    assert (run.exit_code, run.stderr) == (0, "")


def test_an_edited_copy_is_never_overwritten(rbd):
    Path("ieee_rts_load.csv").write_text("mine")
    assert rbd("example", "ieee_rts", "--into", ".").exit_code == 2
    assert [path.read_text() for path in Path().iterdir()] == ["mine"]


def test_an_unknown_example_gets_a_suggestion(rbd):
    assert "Did you mean 'foyers'" in rbd("example", "foyer").stderr
