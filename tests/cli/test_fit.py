import json
from pathlib import Path

import pytest

import rbd_cli
from rbd_cli.reading.examples import FOLDER

WINDOW = ("--from", "2019-01-01", "--to", "2025-01-01")
LOG = 'Tag,Class,Off,On,Why\n"x: #1","a: b",2020-01-01 01:00,2020-01-01 09:00,"trip, hard"\n'
COLUMNS = "item=Tag,type=Class,start=Off,end=On"


def test_the_examples_library_is_what_its_log_gives(rbd):
    rbd("example", "pump_station", "--into", ".")
    flags = ("--where", "kind=forced", "--count", "valve=6", "--output", "new.yaml")
    run = rbd("fit", "made_up_outages.csv", *WINDOW, *flags)
    assert (run.stderr, "A constant rate will do" in run.stdout) == ("", True)
    assert Path("new.yaml").read_bytes() == (FOLDER / "fitted_types.yml").read_bytes()


def test_a_library_keeps_names_and_uncertainty(rbd):
    rbd("fit", "-", *WINDOW, "--columns", COLUMNS, "-o", "types.yaml", stdin=LOG)
    item = rbd_cli.loads('import: [types.yaml]\nsystem: {series: ["a: b"]}').items["system.a: b"]
    assert item.behaviour[:2] == pytest.approx((1.5 / (2192 * 24 - 8), 1 / 8))
    assert [each.key for each in item.uncertain] == ["failure_rate", "mttr"]


@pytest.mark.parametrize(
    "flags",
    [
        ("--columns", COLUMNS, "--where", "Why=trip, hard"),
        ("--columns", "{item: Tag, start: Off, end: On}", "--where", "{Why: ['trip, hard']}"),
        ("--columns", "start=Off", "--columns", "end=On", "--where", "Class!=other,a"),
    ],
)
def test_columns_and_where_are_typed_in_several_ways(rbd, flags):
    run = rbd("fit", "-", *WINDOW, *flags, "-f", "json", stdin=LOG)
    assert json.loads(run.stdout)["fits"][0]["mttr_hours"] == 8


@pytest.mark.parametrize("flag", ["--columns", "--where", "--count", "--time-unit"])
def test_a_malformed_flag_is_named(rbd, flag):
    run = rbd("fit", "-", flag, "what", stdin=LOG)
    assert (run.exit_code, flag in run.stderr) == (2, True)


def test_the_fits_are_a_table_a_chart_and_a_figure_to_require(rbd):
    log = (FOLDER / "made_up_outages.csv", *WINDOW, "--count", "fan=2")
    assert "weibull.shape" in rbd("fit", *log, "-f", "csv", "--plot", "fit.svg").stdout
    assert "Kaplan" in Path("fit.svg").read_text(encoding="utf-8")
    assert rbd("fit", *log, "--require", "failure_rate_high < 1e-5").exit_code == 1


def test_the_band_of_a_curve_reaches_the_last_failure(tmp_path):
    from rbd_cli.output.fit_charts import survival_chart

    (tmp_path / "lives.csv").write_text("time (h)\n10\n20\n40\n", encoding="utf-8")
    (band,) = survival_chart(rbd_cli.fit(tmp_path / "lives.csv")).axes[0].collections
    assert band.get_paths()[0].vertices[:, 0].max() == 40
