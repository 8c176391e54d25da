import pytest

from tests.reading.plant.plants import problem, read, slips, with_parts


def driven(resource):
    return with_parts(f"system: {{series: [g], driven_by: r}}\nresources: {{r: {{{resource}}}}}")


def loaded(load):
    return with_parts(f"capacity_unit: MW\nsystem: g\nload: {load}")


def test_hours_become_shares_of_their_total():
    levels = "levels: [{value: 0, hours: 1 day}, {value: 12, hours: 72}], full_output_at: 30"
    assert read(driven(levels)).resources["r"][:4] == ("r", ((0, 12), (0.25, 0.75)), 30, None)


@pytest.mark.parametrize("column", ["Flow", "2"])
def test_a_series_is_found_by_heading_or_position(tmp_path, column):
    (tmp_path / "flow.csv").write_text("stage,flow\n1,4\n1,NA\n1,8\n")
    text = driven(f"file: flow.csv, column: {column}, step: 1 day, states: 2, full_output_at: 8")
    plant = read(text, directory=tmp_path)
    resource = plant.resources["r"]
    assert (list(resource.data.values), resource.data.step, resource.states) == ([4, 8], 24, 2)
    assert any("flow.csv" in str(warning) for warning in plant.warnings)


def test_values_above_1_without_full_output_at_are_warned_of():
    (warning,) = slips(driven("levels: [{value: 12, hours: 1}]"))
    assert "Add full_output_at" in warning


@pytest.mark.parametrize(
    ("load", "figures"),
    [
        ("{constant: 150000 kW}", (150, 1, None, 0)),
        ("150", (150, 1, None, 0)),
        ("{peak: 185, straight_line_to: 60 %, uncertainty: 0.02}", (185, 0.6, None, 0.02)),
    ],
)
def test_a_load_is_a_peak_and_a_shape(load, figures):
    assert read(loaded(load)).load[:4] == figures


def test_a_load_series_is_in_the_plants_unit_unless_a_peak_rescales_it(tmp_path):
    (tmp_path / "load.csv").write_text("load (kW)\n500\n2000\n")
    assert read(loaded("{file: load.csv}"), directory=tmp_path).load.peak == 2
    assert read(loaded("{file: load.csv, peak: 9}"), directory=tmp_path).load.peak == 9


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (driven("full_output_at: 3"), "needs levels or file"),
        (driven("levels: [{value: 1, hours: 1}], states: 3"), "states goes with file"),
        (driven("levels: [{value: 1, hours: 1}, {value: 0, probability: 0}]"), "mix hours"),
        (driven("levels: [{value: 1, probability: 0.5}]"), "sum to 0.5"),
        (driven("levels: [{value: 1, hours: 0}]"), "no hours"),
        (driven("file: absent.csv"), "12:23: there is no file"),
        (loaded("{peak: 5}"), "needs constant or straight_line_to or file"),
        (loaded("{peak: 5, constant: 5}"), "has both"),
        (loaded("{straight_line_to: 0.5}"), "goes with peak"),
        (loaded("{constant: 5, uncertainty: 0.5}"), "below 1/3"),
    ],
)
def test_a_faulty_resource_or_load_is_refused(text, message):
    assert message in problem(text)
