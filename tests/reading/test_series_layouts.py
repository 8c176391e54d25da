"""Series as services publish them: among notes, across columns, and with units stated anywhere."""

import pytest

from rbd_cli.errors import InputError
from tests.reading.series_files import every, read, table

FLOWS = [5.5, 61.25, 7, 1300.5, 9, 10.5]
DAYS = every(24, len(FLOWS))


def rows(form):
    return "".join(
        form.format(day=day, flow=flow) + "\n" for day, flow in zip(DAYS, FLOWS, strict=True)
    )


DATED = "date,flow\n" + rows("{day:%F},{flow}")
ABOVE = {
    "nothing": "",
    "tabbed notes": "Latitude (decimal degrees):\t45.000\nLongitude (decimal degrees):\t8.000\n\n",
    "prose": "These made-up values are provisional, may change, and come, as ever, unchecked.\n"
    * 9,
    "a numbered station": '724666,"MADE, UP",XX,-7.0,39.742,-105.179,1829\n',
    "a wide table": "Source,Location ID,City,State,Latitude,Elevation\nMade up,123,-,-,39.7,1820\n",
    "a table of numbers": "latitude,longitude,elevation,offset\n52.5,13.4,38.0,0\n\n",
    "a table as wide": "month,year\n1,2018\n2,2007\n\n",
    "keys and values": "".join(f"Key {chr(65 + i)};{i}.5\n" for i in range(20)),
    "a fenced header": "-BEGIN HEADER-\nDates: 01/30/2024 through 02/04/2024\n-END HEADER-\n",
    "bare numbers": "  46.84\n 353.00\n2260093113\n",
}
BELOW = {
    "nothing": "",
    "a disclaimer": '\nDISCLAIMER\n"Made up, with no promise, of any kind"\n',
    "a legend": "\nflow: the mean of the day, as gauged, at noon\nE = estimated\n-999 = missing\n",
    "a numbered note": "1) provisional, and subject to change, at any time\n",
    "many notes": "Read the terms of use.\n" * 40,
    "a table": "\nSymbol,Meaning,Count,Share\nB,Ice,3,0.5\nE,Estimate,1,0.1\n",
    "a table of numbers": "\nyear,peak\n2023,900\n2024,1300\n",
    "a dated table": "\nday of peak,peak\n2023-05-01,900\n",
}
BODIES = {
    "dated": DATED,
    "a station first": "ID,PARAM,Date,Flow,SYM\n" + rows("00XX000,1,{day:%Y/%m/%d},{flow},"),
    "fields": "YEAR,MO,DY,flow\n" + rows("{day:%Y,%m,%d},{flow}"),
    "semicolons": "Datum;flow\n"
    + rows("{day:%d.%m.%Y};{flow}")
    .replace("5.5", "5,5")
    .replace(".25", ",25")
    .replace("0.5", "0,5"),
    "padding": "date          flow\n" + rows("{day:%F} {flow:9}"),
    "mixed whitespace": "Year Mnth Day Hr\tflow\n" + rows("{day:%Y %m %d} 12\t{flow}"),
}


@pytest.mark.parametrize("body", BODIES)
@pytest.mark.parametrize("column", ["flow", None])
@pytest.mark.parametrize(
    ("above", "below"),
    [*((above, "nothing") for above in ABOVE), *(("tabbed notes", below) for below in BELOW)],
)
def test_notes_and_small_tables_are_not_samples(tmp_path, above, body, below, column):
    series, remarks = read(tmp_path, ABOVE[above] + BODIES[body] + BELOW[below], column)
    assert (series.values.tolist(), series.step) == (FLOWS, 24)
    assert ("left out" in remarks) == (below != "nothing")


@pytest.mark.parametrize(
    "text",
    [
        table("month,year", (f"{month},2007" for month in range(1, 13))) + DATED,
        "#YY MM DD flow\n#yr mo d m3/s\n" + rows("{day:%Y %m %d} {flow}"),
        "# STN,YYYYMMDD,flow\n#\n\n" + rows("260,{day:%Y%m%d},{flow}"),
        "a;b;c\n1;2;3\n\ndate;flow;;Remarks\n"
        + rows("{day:%F};{flow}").replace("7\n", "7;;checked\n"),
    ],
)
def test_the_header_that_names_the_column_is_found(tmp_path, text):
    series, _ = read(tmp_path, text, "flow")
    assert (series.values.tolist(), series.step) == (FLOWS, 24)


@pytest.mark.parametrize("below", BELOW)
def test_notes_are_found_under_a_long_table(tmp_path, below):
    text = table("time,flow", (f"{time:%F %R},5" for time in every(1, 1000))) + BELOW[below]
    assert read(tmp_path, ABOVE["a table of numbers"] + text)[0].values.tolist() == [5] * 1000


@pytest.mark.parametrize("line", ["no data,no data", "gauge moved", "soon,5"])
@pytest.mark.parametrize("at", [2, 4, 6])
def test_words_among_the_samples_lose_none_of_them(tmp_path, line, at):
    lines = DATED.splitlines()
    lines.insert(at, line)
    with pytest.raises(InputError, match=f":{at + 1}:"):
        read(tmp_path, table(None, lines))


def test_a_labelled_row_without_a_number_is_no_header(tmp_path):
    text = "label,flow\na,1\nb,2\nc,Ice\nd,4\ne,5\nf,6\n"
    assert read(tmp_path, text, gaps_allowed=True)[0].values.tolist() == [1, 2, 4, 5, 6]


@pytest.mark.parametrize(
    "text",
    [
        rows("00000001 {day:%Y %m %d} {flow:8.2f} A"),
        rows("00000001 {day:%Y %m %d} {flow:7.2f}  A:e"),
        rows("00000001\t{day:%Y %m %d}\t{flow} A"),
        rows("00000001 {day:%Y %m %d} {flow}").replace(" ", "\t", 13),
    ],
)
def test_any_whitespace_divides_columns(tmp_path, text):
    series, _ = read(tmp_path, text, 5)
    assert (series.values.tolist(), series.step) == (FLOWS, 24)


REGIONS = table(
    "Year,Month,Day,Period,1,2,3",
    (f"2020,1,1,{h},{900 + h},{100 + h},{h * h}" for h in range(1, 25)),
)


@pytest.mark.parametrize(
    ("column", "first"),
    [(1, 901), ("1", 901), (2, 101), (5, 901), ([1, 2, 3], 1003), (["3", 6], 102)],
)
def test_a_number_is_a_heading_where_its_position_holds_the_time(tmp_path, column, first):
    assert read(tmp_path, REGIONS, column)[0].values[0] == first


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("hour,1,2,3\n1,5,6,7\n2,5,6,8\n", 2, "may be the one headed '2', or .* headed '1'"),
        ("site_no,date,flow\n" + rows("03290500,{day:%F},Ice"), None, "say which column"),
        (REGIONS, "Year", "holds dates or times"),
        (REGIONS, 4, "holds dates or times"),
        (REGIONS, [1, "1"], "listed twice"),
        ("hour,load\n1,5\n2,7\n3,4\n", 1, "holds dates or times"),
        (rows("{day:%Y %m %d} {flow}"), 3, "holds dates or times"),
        (rows("{day:%Y%m%d} {flow}"), 1, "holds dates or times"),
        ("a,b\n1,2\n3,\n", ["a", "b"], ":3:3: this sample is blank"),
    ],
)
def test_a_doubtful_choice_of_columns_is_refused(tmp_path, text, column, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, column)


def test_a_column_that_is_only_named_like_time_can_be_read(tmp_path):
    text = "Min,Max\n5,9\n7,9\n4,8\n8,9\n"
    assert read(tmp_path, text, "Min")[0].values.tolist() == [5, 7, 4, 8]


@pytest.mark.parametrize(("unit", "total"), [("MW", 3), (None, 3000)])
def test_columns_are_added_in_one_unit(tmp_path, unit, total):
    text = "a (kW),b (MW)\n1000,2\n1000,2\n"
    assert read(tmp_path, text, ["a", "b"], unit=unit)[0].values.tolist() == [total] * 2


def across(lead, form, headings, extra=""):
    """Three days, whose cells count up from 1."""
    count = len(headings)
    cells = (",".join(str(count * i + n + 1) for n in range(count)) for i in range(3))
    lines = (f"{day:{form}}{row}{extra and ',999'}" for day, row in zip(DAYS, cells, strict=False))
    return table(lead + ",".join(headings) + extra, lines)


HOURS = [str(hour) for hour in range(1, 25)]


@pytest.mark.parametrize(
    "headings",
    [
        HOURS,
        [str(hour) for hour in range(24)],
        *(
            [form.format(h) for h in range(1, 25)]
            for form in ("H{}", "HE{:02}", "Hour {}", "{}:00")
        ),
        [f"{h:02}:00-{h + 1:02}:00" for h in range(24)],
        [f"{n // 2 % 24}:{n % 2 * 3}0" for n in range(1, 49)],
        [f"Q{n}" for n in range(1, 97)],
    ],
)
@pytest.mark.parametrize(
    ("lead", "form", "extra"),
    [("Year,Month,Day,", "%Y,%m,%d,", ""), ("zone,date,", "7,%F,", ",Total"), ("day,", "%j,", "")],
)
def test_a_column_for_each_hour_is_stacked(tmp_path, headings, lead, form, extra):
    series, remarks = read(tmp_path, across(lead, form, headings, extra))
    assert series.values.tolist() == list(range(1, 3 * len(headings) + 1))
    assert (series.hours, remarks) == (72, "")


def test_one_hour_alone_must_be_asked_for_with_its_step(tmp_path):
    text = across("date,", "%F,", HOURS, ",Total")
    series, remarks = read(tmp_path, text, "17")
    assert (len(series.values), "for '17' alone, give a step of 24 h" in remarks) == (72, True)
    assert read(tmp_path, text, "17", step=24)[0].values.tolist() == [17, 41, 65]
    assert read(tmp_path, text, "Total")[0].values.tolist() == [999] * 3


def test_numbered_columns_beside_hourly_rows_are_not_hours(tmp_path):
    text = table("time," + ",".join(HOURS), (f"{t:%F %R}," + ",".join(HOURS) for t in every(1, 5)))
    assert read(tmp_path, text, "17")[0].values.tolist() == [17] * 5


def test_buses_beside_daily_rows_are_not_hours(tmp_path):
    text = across("date,", "%F,", [f"Bus {number}" for number in HOURS])
    assert read(tmp_path, text, "Bus 17")[0].values.tolist() == [17, 41, 65]


def test_a_total_under_stacked_rows_is_left_out(tmp_path):
    lines = (f"{day},{','.join(HOURS)}" for day in ("Mon", "Tue", "Total"))
    text = table("name," + ",".join(f"H{hour}" for hour in HOURS), lines)
    assert read(tmp_path, text)[0].hours == 48


@pytest.mark.parametrize("zone", [None, "America/New_York"])
@pytest.mark.parametrize(
    ("start", "odd"),
    [
        ("2024-03-09", ["5"] * 23 + ["", ""]),
        ("2024-03-09", ["5", "5", "", *["5"] * 21, ""]),
        ("2024-11-02", ["5"] * 25),
    ],
)
def test_a_stacked_day_may_have_23_or_25_hours(tmp_path, start, odd, zone):
    usual = ["5"] * 24 + [""]
    days = zip(every(24, 3, start), (usual, odd, usual), strict=True)
    text = table(f"date,{','.join(HOURS)},25", (f"{day:%F},{','.join(row)}" for day, row in days))
    series, _ = read(tmp_path, text, zone=zone)
    assert (series.hours, series.follows[1:].all()) == (48 + odd.count("5"), True)


def test_days_and_months_across_are_stacked_too(tmp_path):
    days = ",".join(f"FLOW{day}" for day in range(1, 32))
    lines = (
        f"2023,{m},{','.join(['5'] * n + [''] * (31 - n))}" for m, n in enumerate((31, 28, 31), 1)
    )
    series, _ = read(tmp_path, table(f"YEAR,MONTH,{days}", lines))
    assert (len(series.values), series.step) == (90, 24)
    months = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
    lines = (f"{2020 + i},{','.join(HOURS[12 * i : 12 * i + 12])},9" for i in range(2))
    series, _ = read(tmp_path, table(f"Year,{months},Annual", lines))
    assert (series.values.tolist(), series.step) == (list(range(1, 25)), 730)


@pytest.mark.parametrize("dry", ["Dry\tP", "DRY\tP", "Zfl\tP", "\tP:Dry", "-999999\tP Dry"])
def test_a_dry_river_has_no_flow(tmp_path, dry):
    cells = [dry, dry, "Ice\tP", "105\tA"]
    lines = (f"USGS\t03290500\t{day:%F}\t{cell}" for day, cell in zip(DAYS, cells, strict=False))
    text = table("agency_cd\tsite_no\tdatetime\t1_00060\t1_00060_cd\n5s\t15s\t20d\t14n\t10s", lines)
    series, remarks = read(tmp_path, text, gaps_allowed=True)
    assert (series.values.tolist(), "skipped 1 of 4" in remarks) == ([0, 0, 105], True)


def test_a_flow_too_low_to_measure_is_none(tmp_path):
    series, remarks = read(tmp_path, DATED.replace("5.5", "<0.01"), gaps_allowed=True)
    assert (series.values[0], "read as 0" in remarks) == (0, True)


LOAD = "time,load\n2024-01-01 00:00,2000\n2024-01-01 00:30,500\n"


@pytest.mark.parametrize(
    ("text", "factor", "warning"),
    [
        ("# Units: time in UTC, local_time in Europe/Oslo, load in kW\n" + LOAD, 1e-3, ""),
        ("# Units: heat in MW, load in kW\n" + LOAD, 1e-3, ""),
        ("# load: mean over the period [kW]\n" + LOAD, 1e-3, ""),
        ("Load in kWh, 2024\n" + LOAD, 2e-3, ""),
        (LOAD + "\nload: the whole site (kW)\n", 1e-3, "left out"),
        (LOAD.replace("0\n", "0,kW\n").replace("load", "load,unit"), 1e-3, ""),
        ("# All values are in kW.\n" + LOAD, 1e-3, "taken to be in kW"),
        ("# All values are in MW.\n" + LOAD, 1, ""),
        ("# Rated at 500 kW\n# Capacity (kW): 500\n# The load in Wales\n" + LOAD, 1, ""),
        ("# Units: load in hp\n" + LOAD, 1, "speaks of hp"),
        ("# Units: load in blips\n" + LOAD, 1, "speaks of blips"),
        ("# Values in MMBtu/h\n" + LOAD, 1, "speaks of MMBtu/h"),
        ("# load in kVA\n" + LOAD, 1, "speaks of kVA"),
        (LOAD.replace("load", "load_hp"), 1, "'hp' is not a unit that is known"),
        (LOAD.replace("load", "load in GJ"), 1, "'GJ' is not a unit that is known"),
        (LOAD.replace("load", "load (mW)"), 1e-9, ""),
        (LOAD.replace("load", "load_mw"), 1, ""),
        (LOAD.replace("load", "load_k_w"), 1e-3, ""),
        (LOAD.replace("load", "Load [M W]"), 1, ""),
    ],
)
def test_a_unit_that_is_stated_is_never_dropped_in_silence(tmp_path, text, factor, warning):
    series, remarks = read(tmp_path, text, unit="MW")
    assert series.values.tolist() == pytest.approx([2000 * factor, 500 * factor], rel=1e-12, abs=0)
    assert warning in remarks if warning else remarks == ""


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# load in 1000 kW\n" + LOAD, "may multiply"),
        ("load,unit\n5,kW\n6,MW\n", "several units"),
        (LOAD.replace("load", "load_m3_h"), "cannot be turned"),
    ],
)
def test_a_stated_unit_that_cannot_be_used_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, unit="MW")


@pytest.mark.parametrize(
    ("heading", "factor"), [("q_l_s", 3.6), ("q m3h", 1), ("q_m3_per_day", 1 / 24), ("q (m³)", 2)]
)
def test_a_flow_is_converted_however_it_is_spelt(tmp_path, heading, factor):
    series, _ = read(tmp_path, LOAD.replace("load", heading), unit="m3/h")
    assert series.values.tolist() == pytest.approx([2000 * factor, 500 * factor])


def test_a_code_for_a_missing_sample_is_no_surplus(tmp_path):
    assert read(tmp_path, "v\n5\n-80\n-99\n", signed=True)[0].values.tolist() == [5, -80, -99]
    with pytest.raises(InputError, match="'-999' is not a sample"):
        read(tmp_path, "v\n5\n-80\n-999\n", signed=True)
