"""Logs and lifetimes as people keep them. The right figures are worked out by hand."""

import math

import pytest

import rbd_cli
from rbd_cli import InputError

JANUARY = {"from_": "2024-01-01", "to": "2024-01-31"}
HEADER = "item,start,end\n"


@pytest.fixture
def fit(tmp_path):
    def run(text, **options):
        (tmp_path / "log.csv").write_text(text, encoding="utf-8")
        return rbd_cli.fit(tmp_path / "log.csv", **options)

    return run


def test_each_kind_of_row_is_treated_by_its_rule_and_counted(fit):
    result = fit(
        """\
item,start,end,kind
a,2023-12-01 00:00,2023-12-02 00:00,forced
a,2023-12-31 20:00,2024-01-01 06:00,forced
a,2024-01-05 00:00,2024-01-05 10:00,forced
A,2024-01-05 00:00,2024-01-05 10:00,forced
a,2024-01-05 00:00,,forced
a,2024-01-05 08:00,2024-01-05 12:00,forced
a,2024-01-05 12:00,2024-01-05 14:00,forced
a,2024-01-09 09:00,2024-01-09 09:00,forced
a,2024-01-10 00:00,2024-01-12 00:00,planned
b,2024-01-05 00:00,2024-01-05 04:00,Forced
b,2024-01-30 12:00,open,forced
c,,,forced
Exported on Monday
""",
        where={"kind": "forced"},
        **JANUARY,
    )
    assert result.rows._asdict() == {
        **{"read": 12, "filtered_out": 1, "without_times": 1, "outside_window": 1},
        **{"zero_length": 1, "repeated": 2, "merged": 2, "used": 4},
        **{"began_before": 1, "still_open": 1, "end_unknown": 0},
    }
    (only,) = result.fits
    assert (only.items, only.failures, only.repairs) == (3, 3, 2)
    assert only.exposure_hours == 3 * 720 - (6 + 14 + 4 + 12)
    assert only.mttr_hours == (14 + 4 + 12) / 2


def test_a_row_that_was_never_closed_does_not_swallow_later_outages(fit):
    result = fit(HEADER + "a,2024-01-02 01:00,\na,2024-01-09 00:00,2024-01-09 05:00\n", **JANUARY)
    (only,) = result.fits
    assert (only.failures, only.exposure_hours, only.mttr_hours) == (2, 715, 5)
    assert "log.csv:2:3: this outage has no end" in result.warnings[0]


def test_in_a_log_of_dates_alone_an_outage_within_a_day_is_a_failure(fit):
    (only,) = fit(HEADER + "a,2024-01-02,2024-01-02\na,2024-01-09,2024-01-11\n", **JANUARY).fits
    assert (only.failures, only.mttr_hours) == (2, 24)


def test_items_and_types_that_never_failed_are_counted(fit):
    log = "item,type,start,end\np1,Pump,2024-01-02 00:00,2024-01-02 10:00\n"
    pump, fan = fit(log, count={"pump": 3, "fan": 2}, **JANUARY).fits
    assert (pump.name, pump.exposure_hours) == ("Pump", 3 * 720 - 10)
    assert (fan.failures, fan.failure_rate_low, fan.mttr_hours) == (0, 0, None)
    assert fan.failure_rate_high == pytest.approx(math.log(20) / 1440)


def test_a_log_without_rows_gives_an_upper_bound(fit):
    (only,) = fit(HEADER, from_="2024-01-01", to="2025-02-20 16:00", count=1).fits
    assert only.failure_rate_high == pytest.approx(2.995732e-4, rel=1e-6)


@pytest.mark.parametrize(
    ("log", "options"),
    [
        (HEADER + "a,13/01/2024 1:30 PM,14/01/2024 9:30 AM", {}),
        (HEADER + "a,01/02/2024 13:30,01/03/2024 09:30", {"date_order": "mdy"}),
        (HEADER + "a,13 Jan 2024 13:30,14 Jan 2024 09:30", {}),
        (HEADER + "a,2024-01-13T13:30+01:00,2024-01-14T08:30Z", {"time_zone": "UTC"}),
        (HEADER + "a,45304.5625,45305.3958333", {}),
        (HEADER + "a,1705152600,1705224600", {}),
        ("Asset;Start date;Start time;End time;End date\na;13.01.2024;13:30;9:30;14.01.2024", {}),
        ("item,start,duration (min)\na,2024-01-13 13:30,1200", {}),
        ("item,start,duration\na,2024-01-13 13:30,20:00:00", {}),
        (HEADER + "a,10,30", {"from_": "0", "to": "30 day", "time_unit": 1}),
        (
            "Tag,Day,At,Back\na,2024-01-13,13:30,2024-01-14 09:30",
            {"columns": {"item": "Tag", "start": "Day+At", "end": "Back"}},
        ),
        (
            HEADER + "a,2024-03-30 13:30,2024-03-31 10:30",
            {"from_": "2024-03-10", "to": "2024-04-09 01:00", "time_zone": "Europe/Berlin"},
        ),
    ],
)
def test_every_spelling_of_an_outage_of_twenty_hours(fit, log, options):
    result = fit(log, **JANUARY | options)
    assert (result.fits[0].mttr_hours, result.fits[0].exposure_hours) == (20, 700)
    assert not result.warnings


def test_a_workbook_is_read(tmp_path):
    from datetime import datetime

    xlsxwriter = pytest.importorskip("xlsxwriter")
    with xlsxwriter.Workbook(tmp_path / "log.xlsx", {"default_date_format": "d/m/yy h:mm"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["item", "start", "end"])
        sheet.write_row(1, 0, ["a", datetime(2024, 1, 2, 4), datetime(2024, 1, 3)])
    assert rbd_cli.fit(tmp_path / "log.xlsx", **JANUARY).fits[0].mttr_hours == 20


def test_failures_that_quicken_are_a_trend(fit):
    rows = "".join(f"a,{100 * n**0.4:.3f},{100 * n**0.4 + 0.01:.3f}\n" for n in range(1, 31))
    (only,) = fit(HEADER + rows, from_="0", to="392", time_unit=1).fits
    mean = sum(100 * n**0.4 - 0.01 * (n - 1) for n in range(1, 31)) / 30
    assert only.trend.laplace == pytest.approx((mean / 391.7 - 0.5) * math.sqrt(360), rel=1e-4)
    assert (only.constant_rate, "more often" in only.verdict) == (False, True)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("time,event,entry\n5,1,1\n7,0,\n7,0,0\n4,1,0\n2,0,2", {"time_unit": 8760}),
        ("Time (yr);Event;Entry;Count\n5,0;failed;1;1\n7;running;0;2\n4;F;0;1", {}),
        ("life_years,censored,entry\n5,no,1\n7,yes,0\n7,yes,0\n4,no,0", {}),
        ("time,event,entry\n5 yr,T,1 yr\n7 yr,F,0 h\n7 yr,F,0 h\n48 month,T,0 h", {}),
    ],
)
def test_every_spelling_of_four_lifetimes(fit, table, options):
    result = fit(table, **options)
    (only,) = result.fits
    assert (only.items, only.failures, only.exposure_hours) == (4, 2, 22 * 8760)
    assert not result.warnings


ROW = "a,2024-01-02 00:00,2024-01-02 10:00\n"


@pytest.mark.parametrize(
    ("table", "options", "said"),
    [
        (HEADER + ROW + "a,2024-01-09,2024-01-08", {}, "log.csv:3:14: .* ends before it starts"),
        (HEADER + ROW, {"from_": "2025-01-01", "to": "2026-01-01"}, "csv:2:3: .* holds no row"),
        (HEADER + ROW, {"from_": "2024-02-01", "to": "2024-01-01"}, "ends before it starts"),
        (HEADER + ROW, {"from_": "01/02/2023"}, "--from: .* day or the month first"),
        (HEADER + ROW + "a,2024-02-30,", {}, "log.csv:3:3: .* not in the calendar"),
        (HEADER + ROW + "a,soon,", {}, "log.csv:3:3: 'soon' is not a date"),
        (HEADER + "a,01/02/2024,03/02/2024", {}, "log.csv:2:3: .* day or the month first"),
        (HEADER + ROW + "a,,2024-01-09", {}, "log.csv:3:3: this outage has no start"),
        (HEADER + ROW + ",2024-01-09,", {}, "log.csv:3:1: this row has no item"),
        (HEADER + "a,10,30", {}, "numbers with no unit"),
        (HEADER + ROW + "b" + ROW[1:], {"count": 1, **JANUARY}, "the log names 2"),
        (HEADER + ROW, {"where": {"item": "z"}}, "keeps no row"),
        ("start,end\n" + ROW[2:], {"count": 2, **JANUARY}, "which item"),
        ("what,when\nx,2024-01-01", {}, "needs the columns start and end"),
        ("time,entry\n5,6", {}, "log.csv:2:1: .* before this row's entry"),
        ("time,event\n5,2", {}, "log.csv:2:3: event is '2'"),
        ("time,status\n5,0", {}, "may give the event"),
        ("time\n-5", {}, "is negative"),
        ("time (yr)\n5", {"time_unit": 1}, "--time-unit contradicts"),
        ("time\n5", JANUARY, "--from is for a log"),
    ],
)
def test_a_fault_is_refused_at_its_place(fit, table, options, said):
    with pytest.raises(InputError, match=said):
        fit(table, **options)


@pytest.mark.parametrize(
    ("table", "options", "said"),
    [
        (HEADER + ROW + "a,2024-01-09 01:00,", {}, "give --from and --to"),
        (f"kind,{HEADER}forced,{ROW}planned,a,2024-01-09,", JANUARY, "--where 'kind!=planned'"),
        (HEADER + ROW + "b" + ROW[1:], {"without": {"item": "b"}, **JANUARY}, "their rows: b"),
        (HEADER + ROW + "a,2024-01-09 01:00,", JANUARY, "most of the MTTR"),
        ("time\n5", {}, "read in hours"),
    ],
)
def test_what_may_bias_a_rate_gets_a_warning(fit, table, options, said):
    assert said in fit(table, **options).warnings[0]


def test_a_column_of_events_is_not_passed_over_in_silence(fit):
    table = "Hours,Result\n100,F\n200,S\n300,F\n"
    assert "'event=Result'" in fit(table, columns={"time": "Hours"}).warnings[0]
    with pytest.raises(InputError, match="'event=Result'"):
        fit(table.replace("Hours", "time (h)"))


def test_rows_that_stand_for_several_items_are_not_taken_for_one(fit):
    table = "time (h),event,Qty\n100,1,2\n200,0,50\n"
    assert fit(table).fits[0].failure_rate_per_hour == 2 / 10_200
    with pytest.raises(InputError, match="'count=Number'"):
        fit(table.replace("Qty", "Number"))


def test_times_of_day_beside_a_date_are_not_elapsed_times(fit):
    log = "item,Day,start,end\na,2024-01-05,10:00,12:00\na,2024-01-09,21:00,23:00\n"
    with pytest.raises(InputError, match=r"start=Day\+start,end=Day\+end"):
        fit(log)
    result = fit(log, columns={"start": "Day+start", "end": "Day+end"}, **JANUARY)
    assert result.fits[0].exposure_hours == 716


def test_a_count_of_one_type_leaves_the_warning_about_another(fit):
    log = "item,Equipment type,kind,start,duration\n" + "".join(
        f"{row},2024-01-05 10:00,1 days 02:30:00\n"
        for row in ("p1,pump,trip", "p2,pump,test", "f1,fan,trip", "f2,fan,test")
    )
    result = fit(log, where={"kind": "trip"}, count={"Fan": 2}, **JANUARY)
    assert [(each.name, each.mttr_hours) for each in result.fits] == [("pump", 26.5), ("fan", 26.5)]
    assert "all their rows: p2." in result.warnings[0]


def test_a_unit_of_time_is_not_an_item(fit):
    result = fit("Pump,start,duration,Unit\na,2024-01-05 10:00,2 h,h\n", **JANUARY)
    assert "no items are named" in result.warnings[0]


def test_an_open_outage_that_swallows_another_is_pointed_out(fit):
    result = fit(HEADER + "a,2024-01-02 01:00,\na,2024-01-09 00:00,\n", **JANUARY)
    assert "log.csv:3:3: the item's outage before this one has no end" in result.warnings[0]
