import contextlib
import hashlib
import random
from datetime import datetime, timedelta

import pytest

from rbd_cli.errors import InputError, LimitError, RbdError
from rbd_cli.reading.series import read_series
from tests.reading.series_files import every


@pytest.fixture
def read(tmp_path):
    def read(text, column="flow", *, encoding="utf-8", gaps_allowed=False, **options):
        path = tmp_path / "series.csv"
        path.write_bytes(text.encode(encoding))
        series, remarks = read_series(path, column, gaps_allowed=gaps_allowed, **options)
        return series, "\n".join(map(str, remarks))

    return read


def stamped(stamps, header="time,flow"):
    return header + "\n" + "".join(f"{stamp},{i + 1}\n" for i, stamp in enumerate(stamps))


CLEAN = "date,flow\n2024-01-30,1.5\n2024-01-31,1250.25\n2024-02-01,3\n"
HEADER, *ROWS = CLEAN.splitlines(keepends=True)
BODY = "".join(ROWS)
USGS = (
    "# Made up, in the form that the USGS serves\nagency_cd\tsite_no\tdatetime\tflow\tflow_cd\n"
    "5s\t15s\t20d\t14n\t10s\n" + "".join(f"USGS\t20000101\t{r[:10]}\t{r[11:-1]}\tA\n" for r in ROWS)
)
FORMS = {
    "commas": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "points between thousands": CLEAN.replace(",", ";").replace(".", ",").replace("1250", "1.250"),
    "commas between thousands": CLEAN.replace("1250.25", '"1,250.25"'),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", " "),
    "spaces and decimal commas": CLEAN.replace(",", "   ").replace(".", ","),
    "spaces and times": "date flow\n" + BODY.replace(",", " 00:00 "),
    "quotes": '"date","flow"\n' + "".join(f'"{r[:10]}","{r[11:-1]}"\n' for r in ROWS),
    "a title": "River flow, gauge 7\n\n" + CLEAN,
    "a dated title": "2024-03-01\n" + CLEAN,
    "notes": "Station,Lock 2\nLatitude,38.4\n" + CLEAN,
    "comments": "# flow\n" + CLEAN.replace("2024-02", "# checked\n2024-02"),
    "a commented header": "# " + CLEAN,
    "a units row": HEADER + "yyyy-mm-dd,m³/s\n" + BODY,
    "a row of dashes": HEADER + "-,-\n" + BODY,
    "blank rows": CLEAN.replace("\n", "\n\n,\n"),
    "trailing commas": HEADER + BODY.replace("\n", ",,\n"),
    "another case": "Date,FLOW\n" + BODY,
    "a unit": "date,Flow [m3/s]\n" + BODY,
    "newest first": HEADER + "".join(reversed(ROWS)),
    "a repeated header": HEADER + ROWS[0] + HEADER + ROWS[1] + ROWS[2],
    "a fence": f"```\n{CLEAN}```\n",
    "Persian digits": CLEAN.translate(str.maketrans("0123456789.", "۰۱۲۳۴۵۶۷۸۹٫")),
    "a gauging station": USGS,
}


@pytest.mark.parametrize("column", ["flow", None])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_series_reads_the_same(read, form, column):
    series, remarks = read(FORMS[form], "flow" if form == "a gauging station" else column)
    assert series.values.tolist() == [1.5, 1250.25, 3]
    assert (series.step, series.follows.tolist(), remarks) == (24, [False, True, True], "")


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("1.5\n20\n3\n", None),
        ("river flow\n1.5\n20\n3\n", "River_Flow"),
        ("flow\n1,5\n20\n3,0\n", "flow"),
        ("flow, m3/s\n1,5\n20,0\n3,0\n", "flow"),
        ("flow\n\n1.5\n\n20\n\n3\n", 1),
        ("a,b,c,d,1.5\na,b,c,d,20\na,b,c,d,3\n", 5),
        ("Title\n1,1.5\n2,20\n3,3\n", 2),
        ("hour,2023,2024\n1,7,1.5\n2,7,20\n3,7,3\n", 2024),
        ("hour,flow\n1,1.5\n2,20\n3,3\n", None),
    ],
)
def test_a_series_without_times_is_hourly(read, text, column):
    series, _ = read(text, column)
    assert (series.values.tolist(), series.step) == ([1.5, 20, 3], 1)


@pytest.mark.parametrize("hours", [0.25, 1, 24])
@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H:%M",
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y-%m-%d %H:%M:%S.000+03:30",
        "%Y/%m/%d %H:%M",
        "%d.%m.%Y %H:%M",
        "%d/%m/%Y %H:%M",
        "%m/%d/%y %I:%M %p",
        "%d-%b-%Y %H:%M",
        '"%a, %b %d, %Y %H:%M"',
        "%Y%m%d%H%M",
        "%d.%m.%Y %H:%M - 01.01.2000 00:00",
    ],
)
def test_the_step_comes_from_times_in_any_usual_form(read, form, hours):
    series, remarks = read(stamped(f"{time:{form}}" for time in every(hours, 200)))
    assert (series.step, series.follows[1:].all(), remarks) == (hours, True, "")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("date,time", lambda t: f"{t:%d.%m.%Y,%H:%M}"),
        ("date,period", lambda t: f"{t:%Y-%m-%d},{2 * t.hour + t.minute // 30 + 1}"),
        ("Year,Month,Day,Hour,Minute", lambda t: f"{t:%Y,%m,%d,%H,%M}"),
        ("time", lambda t: f"{t.month}/{t.day}/{t.year} {t.hour}:{t:%M}"),
        ("time", lambda t: f"{t:%H:%M}"),
        ("time (h)", lambda t: (t - datetime(2024, 1, 1)) / timedelta(hours=1)),
        ("date", lambda t: f"{(t - datetime(1899, 12, 30)) / timedelta(days=1):.5f}"),
        ("timestamp", lambda t: (t - datetime(1970, 1, 1)) // timedelta(seconds=1)),
    ],
)
def test_the_time_may_be_given_by_other_columns(read, header, row):
    series, _ = read(stamped(map(row, every(0.5, 150)), f"{header},flow"))
    assert (series.step, series.follows[1:].all()) == (0.5, True)


def test_day_and_month_are_never_guessed(read):
    text = stamped(["01/01/2023", "01/02/2023", "01/03/2023"])
    with pytest.raises(InputError, match=r":3:1: '01/02/2023' may have .* date_order"):
        read(text)
    assert read(text, date_order="mdy")[0].step == 24
    assert read(text, date_order="dmy")[0].step == 730


def test_the_solar_hijri_calendar_is_known(read):
    series, _ = read(stamped(["1403/12/29", "1403/12/30", "1404/01/01"]))
    assert series.days.tolist() == [
        (datetime(2025, 3, d) - datetime(1970, 1, 1)).days for d in (19, 20, 21)
    ]


@pytest.mark.parametrize(
    "stamps",
    [
        [f"2024-03-31 0{hour}:00" for hour in (0, 1, 3, 4)],
        [f"2024-10-27 0{hour}:00" for hour in (1, 2, 2, 3)],
        [f"2024-10-27 0{hour}:00" for hour in (1, 2, 2, 3)][::-1],
        [f"2024-11-03 01:{minute}" for minute in (30, 45, "00", 15)],
    ],
)
def test_a_change_of_the_clocks_is_not_a_gap(read, stamps):
    series, remarks = read(stamped(stamps))
    assert series.follows[1:].all()
    assert "daylight-saving" in remarks


@pytest.mark.parametrize(
    "text",
    [
        stamped(["2024-03-31T01:00+01:00", "2024-03-31T03:00+02:00", "2024-03-31T04:00+02:00"]),
        stamped([f"2024-11-03 0{s}" for s in ("1:00,EDT", "1:00,EST", "2:00,EST")], "t,tz,flow"),
        stamped(["2024-02-28 22:00", "2024-02-28 23:00", "2024-03-01 00:00", "2024-03-01 01:00"]),
        stamped(["2024-01-01 23:00", "2024-01-01 24:00", "2024-01-02 00:59:59"]),
    ],
)
def test_zones_a_left_out_leap_day_and_rounding_leave_no_gap(read, text):
    series, remarks = read(text)
    assert (series.step, series.follows[1:].all(), remarks) == (1, True, "")


def test_days_follow_the_dates_even_when_hours_are_stamped_at_their_end(read):
    series, _ = read(stamped(every(1, 48, "2024-01-01 01:00")))
    assert (series.days - series.days[0]).tolist() == [0] * 24 + [1] * 24


def test_step_spreads_rows_that_give_only_their_date(read):
    text = stamped(f"{time:%Y-%m-%d}" for time in every(6, 12))
    assert read(text, step=6)[0].follows[1:].all()
    with pytest.raises(InputError, match="same time as line 2"):
        read(text)


@pytest.mark.parametrize("mark", ["", "nan", "NA", "-999", "-9999.0", "#N/A", "Ice", "inf", "1_0"])
@pytest.mark.parametrize("row", ["2024-01-0{},{}", "{1}"])
def test_a_missing_sample_is_skipped_for_a_resource_and_refused_for_a_load(read, row, mark):
    rows = [row.format(day + 1, value) for day, value in enumerate([5, 6, mark, 7, 8])]
    text = "\n".join(["date,flow" if "," in row else "flow", *rows])
    series, remarks = read(text, gaps_allowed=True)
    assert series.values.tolist() == [5, 6, 7, 8]
    assert series.follows.tolist() == [False, True, False, True]
    assert ":4:" in remarks
    assert "skipped 1 of 5" in remarks
    with pytest.raises(InputError, match=r"series.csv:4:"):
        read(text)


def test_a_gap_in_the_times_is_marked_for_a_resource_and_refused_for_a_load(read):
    text = stamped(f"2024-01-09 0{hour}:00" for hour in (0, 1, 3, 4))
    series, remarks = read(text, gaps_allowed=True)
    assert series.follows.tolist() == [False, True, False, True]
    assert "a gap" in remarks
    with pytest.raises(InputError, match=":4:1: this row comes 2 h after line 3"):
        read(text)


def test_rows_out_of_order_are_sorted_with_a_warning(read):
    series, remarks = read(stamped(f"2024-01-0{day}" for day in (3, 4, 1, 2)))
    assert series.values.tolist() == [3, 4, 1, 2]
    assert "sorted" in remarks


def test_a_total_under_the_table_is_not_a_sample(read):
    series, remarks = read("hour,flow\n1,5\n2,6\n3,7\nTotal,18\n")
    assert series.values.tolist() == [5, 6, 7]
    assert ":5:1: the lines from here on" in remarks


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("load (kW)\n1500\n500\n", [1.5, 0.5]),
        ("load_kW\n1500\n500\n", [1.5, 0.5]),
        ("load\nGW\n1.5\n0.5\n", [1500, 500]),
        ("load (actual)\n1.5\n0.5\n", [1.5, 0.5]),
        ("load\n1500 kW\n0.5 MW\n", [1.5, 0.5]),
        ("time,load (MWh)\n00:00,1.5\n00:15,0.5\n", [6, 2]),
    ],
)
def test_a_load_is_converted_to_the_unit_of_the_plant(read, text, expected):
    assert read(text, "load", unit="MW")[0].values.tolist() == expected


def test_a_profile_in_per_cent_is_a_fraction(read):
    assert read("wind (%)\n50\n25 %\n", "wind")[0].values.tolist() == [0.5, 0.25]
    assert read("wind\n50%\n25 %\n", "wind")[0].values.tolist() == [0.5, 0.25]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            CLEAN,
            {"column": "flw"},
            "no column 'flw'. Did you mean 'flow'. Its columns are: date, f",
        ),
        (BODY, {}, "no header, so give a column's position, from 1 to 2"),
        ("a,b\n1,2\n", {"column": None}, "say which column"),
        ("flow,flow\n1,2\n", {}, "2 columns called 'flow'"),
        (HEADER, {}, "no samples"),
        (CLEAN, {"column": "date"}, ":2:1: .* holds dates"),
        ("flow\nx\ny\n", {"gaps_allowed": True}, "holds no numbers"),
        ("flow\n1,500\n2,250\n", {"gaps_allowed": True}, "could mean 1500 or 1.5"),
        ("flow\n950\n1.200\n", {}, ":3:1: '1.200' may mean 1200 or 1.2"),
        ("1,5\n2,5\n", {"column": 1}, "one number, or two columns"),
        (CLEAN.replace("1250.", "1250,"), {}, ":3:17: this row has 3 cells"),
        (CLEAN.replace("01-31", "02-30"), {}, ":3:1: '2024-02-30' is not in the calendar"),
        (CLEAN, {"step": 1}, "step is 1 h, but the times in the file are 1 d apart"),
        (stamped(["00:00", "01:00", "02:00", "02:15"]), {"gaps_allowed": True}, "Resample"),
        (stamped(["first", "second"]), {}, "'first' is not a date or a time"),
        (stamped([0, 15, 30]), {}, "these times have no unit"),
        ("flow\n1\n1e300\n", {}, "too large"),
        ("flow\n1\n-2\n", {}, ":3:1: '-2' is negative"),
        ("flow (m3/s)\n1\n", {"unit": "MW"}, "cannot be turned into MW"),
    ],
)
def test_a_series_that_could_be_misread_is_refused(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(("odd", "warning"), [(-2, "negative"), (9999, "marks a missing one")])
def test_a_sample_that_may_be_a_code_gets_a_warning(read, odd, warning):
    assert warning in read(f"flow\n1\n{odd}\n2\n", gaps_allowed=True)[1]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_encoding_is_read_and_the_digest_is_of_the_bytes(read, encoding):
    text = "Débit\r\n1\r\n2\r\n"
    series, _ = read(text, "DÉBIT", encoding=encoding)
    assert series.values.tolist() == [1, 2]
    assert series.digest == hashlib.sha256(text.encode(encoding)).hexdigest()


def test_a_damaged_series_gives_finite_samples_or_a_refusal(read):
    chance = random.Random(1)
    pieces = [*'\n\n,;\t "#.-/:09eT²۵', "", "nan", "1e999", "9" * 30, "2024-13-01", "flow"]
    for _ in range(1000):
        text = chance.choice(list(FORMS.values()))
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(text))
            text = text[:at] + chance.choice(pieces) + text[at + chance.randint(0, 3) :] + " "
        with contextlib.suppress(RbdError):
            series, _ = read(text, chance.choice(["flow", None, 2]), gaps_allowed=True)
            assert abs(series.values).max() < float("inf")
            assert series.step > 0


@pytest.mark.parametrize(
    ("text", "column", "values", "step"),
    [
        ("Hour, MW\n1,15\n2,16\n", None, [15, 16], 1),
        ("Title\n1 150\n2 160\n", 2, [150, 160], 1),
        ("flow\n1,234.5\n1,300.25\n", "flow", [1234.5, 1300.25], 1),
        ("h,flow\n3.2,1\n3.1,2\n", "flow", [1, 2], 1),
        ("date,hour,flow\n2024-01-01,7,1\n2024-01-02,9,2\n", "flow", [1, 2], 24),
        ("month,flow\nJan,1\nFeb,2\n", "flow", [1, 2], 730),
        ("day,period,flow\n1,47,1\n1,48,2\n2,1,3\n2,2,4\n", "flow", [1, 2, 3, 4], 0.5),
        (stamped(f"2024-01-01 0{h}:00-0{h + 1}:00" for h in range(3)), "flow", [1, 2, 3], 1),
    ],
)
def test_look_alike_layouts_are_told_apart(read, text, column, values, step):
    series, _ = read(text, column)
    assert (series.values.tolist(), series.step) == (values, step)


@pytest.mark.parametrize(
    ("month", "sunday", "heading", "usual", "odd"),
    [(3, 10, "hour", 24, 23), (11, 3, "hour", 24, 25), (10, 27, "period", 48, 50)],
)
def test_a_short_or_long_day_of_numbered_hours_is_a_change_of_the_clocks(
    read, month, sunday, heading, usual, odd
):
    rows = [
        f"2024-{month:02}-{day:02},{number + 1}"
        for day in (sunday - 1, sunday, sunday + 1)
        for number in range(odd if day == sunday else usual)
    ]
    series, remarks = read(stamped(rows, f"date,{heading},flow"))
    assert series.values.tolist() == list(range(1, len(rows) + 1))
    assert "daylight-saving" in remarks


def test_a_series_past_a_limit_is_refused(read):
    for text in ("1\n" * 5_000_001, "#\n" * 100_001, ("1," * 999 + "1\n") * 3 + "\n" * 20_001):
        with pytest.raises(LimitError, match="the limit is"):
            read(text, 1)


def test_a_date_that_begins_like_a_shorter_one_is_read_whole(read):
    series, _ = read(
        stamped(["2024-1-1 00:00", "2024-1-10 00:00", "2024-1-1 01:00"]), gaps_allowed=True
    )
    assert (series.days - series.days[0]).tolist() == [0, 0, 9]
