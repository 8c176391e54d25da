"""What stands round the samples of a series: units, times, totals and the headers of programs."""

import pytest

from rbd_cli.errors import InputError
from rbd_cli.reading.series import read_series


@pytest.fixture
def read(tmp_path):
    def read(text, column=None, unit="MW"):
        path = tmp_path / "load.csv"
        path.write_text(text, encoding="utf-8")
        series, remarks = read_series(path, column, gaps_allowed=False, unit=unit)
        return series.values.tolist(), series.step, "\n".join(map(str, remarks))

    return read


def headed(heading):
    return f'hour,"{heading}"\n1,2000\n2,500\n'


@pytest.mark.parametrize("labels", ["Jan Feb Mar", "00-01 01-02 02-03", "a b c"])
@pytest.mark.parametrize("foot", ["Total", "Sum:", "MAX", "Mean", "Annual total", "Min,5\nMax"])
def test_a_summary_under_labels_is_not_a_sample(read, labels, foot):
    rows = "".join(f"{label},{i}\n" for i, label in enumerate(labels.split(), 5))
    values, _, remarks = read(f"label,load\n{rows}{foot},18\n")
    assert values == [5, 6, 7]
    assert ":5:1: the lines from here on" in remarks


def test_a_summary_may_be_labelled_in_a_later_column(read):
    assert read("site,month,load\nx,Jan,5\nx,Feb,6\nx,Total,11\n")[0] == [5, 6]


@pytest.mark.parametrize("labels", ["Total Total Total", "peak off-peak peak", "Minsk Summer Maxi"])
def test_labels_that_only_resemble_a_summary_are_kept(read, labels):
    text = "label,load\n" + "".join(f"{label},5\n" for label in labels.split())
    assert read(text) == ([5, 5, 5], 1, "")


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        *(
            (heading, 1e-3)
            for heading in (
                *("Load (kWe)", "Load (kW) avg", "Load (kW, average)", "load (kilowatts)"),
                *("Last [kW] Originalauflösungen", "Load (kWth)", "Load (kW_el)", "Load [kWh/h]"),
                *("kW load", "load_kW_avg", "load-kW", "LoadkW", "loadkw", "kWLoad", "load/kW"),
                *("Load (avg kW)", "Zone W (kW)", "Load 2023 kW", "Load (kW, 50% POE)"),
            )
        ),
        ("load_W", 1e-6),
        *(
            (heading, 1)
            for heading in ("BMW", "PJMW_MW", "West", "load_we", "Load (actual)", "Bus 100 (MW)")
        ),
    ],
)
def test_a_unit_is_found_anywhere_in_the_heading(read, heading, factor):
    assert read(headed(heading)) == (pytest.approx([2000 * factor, 500 * factor]), 1, "")


def test_energy_per_hour_is_power_at_any_step(read):
    assert read("time,load [kWh/h]\n00:00,2000\n00:15,500\n")[:2] == ([2, 0.5], 0.25)


def test_a_profile_in_per_cent_of_something_is_a_fraction(read):
    assert read(headed("wind (% of capacity)"), unit=None)[0] == [20, 5]


@pytest.mark.parametrize(
    "top",
    [
        "h,kW\nhour,load",
        "Units,kW\nSite,North\nhour,load",
        "# units,kW\nhour,load",
        "hour,load\n# h,kW",
        "# Unit: kW\nhour,load",
        "# h,kW\n# hour,load",
        "hour,load\n,kWe",
    ],
)
@pytest.mark.parametrize("column", ["load", 2, None])
def test_units_may_stand_on_any_line_by_the_header(read, top, column):
    assert read(f"{top}\n1,2000\n2,500\n3,1000\n", column) == ([2, 0.5, 1], 1, "")


@pytest.mark.parametrize("column", ["load", None])
@pytest.mark.parametrize("header", ["# minute,load", "# minute, load"])
@pytest.mark.parametrize("form", ["d", ".18e"])
def test_a_header_as_numpy_writes_it_is_read(read, header, column, form):
    rows = "".join(f"{15 * i:{form}},{60 + i:{form}}\n" for i in range(3))
    assert read(f"{header}\n{rows}", column) == ([60, 61, 62], 0.25, "")


def test_a_commented_name_and_unit_head_one_column(read):
    assert read("# load, MW\n1,5\n7,25\n3,5\n")[0] == [1.5, 7.25, 3.5]


@pytest.mark.parametrize(
    "text", [",0\n0,50\n1,60\n", "\t0\n0\t50\n1\t60\n", ",2023\n0,50\n1,60\n", ",0\na,50\nb,60\n"]
)
def test_a_header_as_pandas_writes_it_is_not_a_sample(read, text):
    assert read(text) == ([50, 60], 1, "")


@pytest.mark.parametrize(
    ("heading", "move"),
    [
        *((name, 15) for name in ("time_min", "elapsed (min)", "t_min", "minutes since start")),
        *((name, 900) for name in ("time_s", "TimeSec", "Elapsed time [s]")),
        ("time_ms", 900_000),
    ],
)
def test_the_unit_of_time_may_be_anywhere_in_its_heading(read, heading, move):
    assert read(f"{heading},load\n0,5\n{move},6\n{2 * move},7\n") == ([5, 6, 7], 0.25, "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("month,load\nJan,5\nSubtotal,5\nFeb,6\n", ":3:1: 'Subtotal' seems to sum up"),
        (headed("Load (1000 MW)"), "may multiply"),
        (headed("Load x1000 (MW)"), "may multiply"),
        (headed("Load (% of peak)"), "is in %"),
        (headed("Load (kWh/day)"), "cannot be turned"),
        (headed("Load (kW or MW)"), "several units"),
        (headed("Zone W"), "may not mean watts"),
        ("h,kW\nhour,load (MW)\n1,5\n2,6\n", "in MW by its heading, but in kW"),
        ("# h,kW,kW\nhour,load\n1,5\n2,6\n", "not clear which columns"),
        ("# Load at the works, daily\n1,5\n7,25\n3,5\n", "one number, or two columns"),
        ("Hourly load\n1,95\n2,80\n3,75\n4,90\n", "one number, or two columns"),
        ("elapsed,load\n0,5\n15,6\n30,7\n", "these times have no unit"),
        ("time_min,load\n0,5\n15,6\n30,7\n45,7\n0,5\n", "suggests a step of 0.25 h"),
    ],
)
def test_what_has_two_readings_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (headed("Load (hp)"), "'hp' is not a unit that is known"),
        ("label,load\na,5\nb,6\nc,7\nd,8\nYhteensä,26\n", "is the sum of those above"),
        ("0\n150\n160\n175\n", "If it is a heading"),
    ],
)
def test_what_is_probably_a_slip_gives_a_warning(read, text, warning):
    assert warning in read(text)[2]
