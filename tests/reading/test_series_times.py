"""Dates in any language or in none, typical years, and the clocks of any country."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from rbd_cli.errors import InputError
from tests.reading.series_files import every, read, table


def flow(index):
    return 100.5 + index * 37 % 11


def rows_of(form, times):
    return [f"{time:{form}}{flow(i)}" for i, time in enumerate(times)]


def assert_unbroken(series, count, step):
    assert series.values.tolist() == [flow(i) for i in range(count)]
    assert (series.step, series.follows[1:].all(), series.notes) == (step, True, ())


@pytest.mark.parametrize(
    ("header", "form", "hours", "count"),
    [
        ("estacion,agno,mes,dia,v", "X1,%Y,%m,%d,", 24, 10),
        ("ev,ho,nap,v", "%Y,%m,%d,", 24, 40),
        ("nap,ho,ev,v", "%d,%m,%Y,", 24, 40),
        ("a,b,c,v", "%m,%d,%Y,", 24, 40),
        ("jour;mois;annee;v", "%d;%m;%Y;", 24, 2),
        ("year,month,nap,v", "%Y,%m,%d,", 24, 10),
        ("Year,Month,Day,v", "%Y,%b,%d,", 24, 10),
        ("YEAR,DOY,v", "%Y,%j,", 24, 10),
        ("a,b,v", "%Y,%j,", 24, 400),
        ("Month,Day,v", "%m,%d,", 24, 100),
        ("Month,Day,Hour,v", "%m,%d,%H,", 1, 100),
        ("ev,ho,nap,ido,v", "%Y,%m,%d,%H,", 6, 30),
        ("ev,ho,nap,hhmm,v", "%Y,%m,%d,%H%M,", 0.5, 100),
        ("#YY MM DD hh mm v", "%Y %m %d %H %M ", 0.25, 200),
        ("date,heure,v", "%F,%Hh%M,", 0.5, 60),
        ("date,hour,v", "%F,%H-%H,", 1, 30),
        ("data,godzina,v", "%Y-%m-%d,%H,", 3, 30),
        (None, "%Y %m %d ", 24, 10),
        (None, "%Y %m %d ", 168, 10),
        (None, "%Y,%m,%d,%H,", 1, 20),
        (None, "01013500 %Y %m %d    ", 24, 10),
        (None, "%Y %m %d %H\t", 24, 10),
    ],
)
def test_fields_of_a_date_are_known_by_their_content(tmp_path, header, form, hours, count):
    series, remarks = read(tmp_path, table(header, rows_of(form, every(hours, count))))
    assert_unbroken(series, count, hours)
    assert remarks == ""


def test_years_and_months_without_names_are_monthly(tmp_path):
    rows = [f"{2020 + i // 12},{i % 12 + 1},{flow(i)}" for i in range(30)]
    assert_unbroken(read(tmp_path, table("ev,ho,v", rows))[0], 30, 730)


def test_fields_that_may_be_days_or_months_need_date_order(tmp_path):
    text = table("a,b,c,v", rows_of("%d,%m,%Y,", every(24, 8, "2024-01-01")))
    with pytest.raises(InputError, match="date_order"):
        read(tmp_path, text, "v")
    assert read(tmp_path, text, "v", date_order="dmy")[0].step == 24
    assert read(tmp_path, text, "v", date_order="mdy")[0].step == 730


def test_measurements_that_resemble_dates_are_not_taken_for_them(tmp_path):
    chance = np.random.default_rng(1)
    columns = [chance.integers(*span, 60) for span in ((1990, 2030), (1, 13), (1, 29), (1, 99))]
    series, _ = read(tmp_path, table("a,b,c,v", map("{},{},{},{}".format, *columns)), "b")
    assert series.values.tolist() == columns[1].tolist()
    assert "a step of 1 h was assumed" in series.notes[0].message


def test_a_step_that_is_given_is_not_assumed(tmp_path):
    assert read(tmp_path, "v\n1\n2\n", step=1)[0].notes == ()


MONTHS = [
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "Jänner Februar März April Mai Juni Juli August September Oktober November Dezember",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "jan fev mar abr mai jun jul ago set out nov dez",
    "gen feb mar apr mag giu lug ago set ott nov dic",
    "jan feb mrt apr mei jun jul aug sep okt nov dec",
    "sty lut mar kwi maj cze lip sie wrz paź lis gru",
    "ledna února března dubna května června července srpna září října listopadu prosince",
    "Ocak Şubat Mart Nisan Mayıs Haziran Temmuz Ağustos Eylül Ekim Kasım Aralık",
    "tammi helmi maalis huhti touko kesä heinä elo syys loka marras joulu",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
]


@pytest.mark.parametrize("names", MONTHS)
@pytest.mark.parametrize(
    "form", ["{d} {m} {y}", "{d}-{m}-{y}", "{d}. {m} {y}", "{d} de {m} de {y}"]
)
def test_months_are_known_in_many_languages(tmp_path, names, form):
    days = every(24, 366, "2024-01-01")
    dates = [form.format(d=day.day, m=names.split()[day.month - 1], y=day.year) for day in days]
    series, _ = read(tmp_path, table("x;v", (f"{d};{flow(i)}" for i, d in enumerate(dates))))
    assert_unbroken(series, 366, 24)


@pytest.mark.parametrize("form", ["%b-%Y,", "%B %Y,", "%m/%Y,"])
def test_a_month_of_a_year_is_a_date(tmp_path, form):
    months = [datetime(2023 + i // 12, i % 12 + 1, 1) for i in range(15)]
    assert_unbroken(read(tmp_path, table("x,v", rows_of(form, months)))[0], 15, 730)


@pytest.mark.parametrize(
    "form",
    [
        "%d.%m.%Y %H:%M - 01.01.2000 00:00 (CET)",
        "%d.%m.%Y %H:%M - 01.01.2000 00:00 (CET/CEST)",
        "%d.%m.%Y %H:%M - 01.01.2000 00:00 (UTC+01:00)",
        "%d/%m/%Y %H:%M:%S (CET) - 01/01/2000 00:00:00 (CET)",
        "%Y-%m-%d %H:%M-23:59 CET",
        "%Y-%m-%dT%H:%M+01:00/2000-01-01T00:00+01:00",
        "%Y-%m-%dT%H:%M+01:00[Europe/Paris]",
    ],
)
def test_a_zone_may_follow_a_period(tmp_path, form):
    series, _ = read(tmp_path, table("time,v", rows_of(f"{form},", every(1, 50))))
    assert_unbroken(series, 50, 1)
    first = datetime(2024, 1, 29, 23, tzinfo=UTC).timestamp()
    assert (series.stamps.zoned, series.stamps.steady[0]) == (True, first)


def typical_year(years):
    hours = every(1, 8760, "2001-01-01")
    return [hour.replace(year=years[hour.month - 1]) for hour in hours]


@pytest.mark.parametrize(
    "years",
    [
        [1988, 1996, 1981, 1981, 2004, 1977, 1990, 1991, 1985, 2000, 1979, 1983],
        range(2005, 2017),
        range(2017, 2005, -1),
    ],
)
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Date (MM/DD/YYYY),Time (HH:MM),v", lambda t: f"{t:%m/%d/%Y},{t.hour + 1:02}:00"),
        ("Year,Month,Day,Hour,Minute,v", lambda t: f"{t:%Y,%m,%d,%H},30"),
        ("time(UTC),v", lambda t: f"{t:%Y%m%d:%H%M}"),
        (None, lambda t: f"{t.year},{t.month},{t.day},{t.hour + 1}"),
    ],
)
def test_a_typical_year_is_read_in_the_order_of_the_file(tmp_path, years, header, row):
    rows = (f"{row(time)},{flow(i)}" for i, time in enumerate(typical_year(years)))
    series, remarks = read(tmp_path, table(header, rows))
    assert_unbroken(series, 8760, 1)
    assert (remarks, len(set(series.days.tolist()))) == ("", 365)


def test_a_lost_year_in_the_middle_of_a_month_is_a_gap(tmp_path):
    days = every(24, 5, "2021-03-10") + every(24, 5, "2022-03-15")
    with pytest.raises(InputError, match="366 d after"):
        read(tmp_path, table("date,v", rows_of("%F,", days)))


ZONES = ["Asia/Jerusalem", "Africa/Cairo", "America/Santiago", "Australia/Sydney", "Europe/London"]


def local_year(zone, hours):
    start = datetime(2023, 1, 1, tzinfo=ZoneInfo(zone)).astimezone(UTC)
    count = round(8760 / hours)
    return [(start + timedelta(hours=hours * i)).astimezone(ZoneInfo(zone)) for i in range(count)]


@pytest.mark.parametrize(
    ("zone", "hours"), [*((zone, 1) for zone in ZONES), ("Australia/Lord_Howe", 0.5)]
)
@pytest.mark.parametrize("newest_first", [False, True])
def test_time_zone_gives_any_countrys_clock_changes(tmp_path, zone, hours, newest_first):
    times = local_year(zone, hours)
    rows = rows_of("%F %R,", times)
    series, remarks = read(tmp_path, table("t,v", rows[:: -1 if newest_first else 1]), zone=zone)
    assert_unbroken(series, len(times), hours)
    assert series.stamps.steady.tolist() == [time.timestamp() for time in times]
    assert remarks == ""


@pytest.mark.parametrize("zone", ZONES)
@pytest.mark.parametrize("by_the_clock", [False, True])
def test_numbered_hours_follow_the_zone(tmp_path, zone, by_the_clock):
    times, rows, number = local_year(zone, 1), [], 0
    for i, time in enumerate(times):
        number = number + 1 if i and time.day == times[i - 1].day else 1
        rows.append(f"{time:%F},{time.hour + 1 if by_the_clock else number},{flow(i)}")
    series, _ = read(tmp_path, table("date,hour,v", rows), zone=zone)
    assert_unbroken(series, 8760, 1)


def test_a_daily_series_keeps_its_step_in_a_zone(tmp_path):
    text = table("date,v", rows_of("%F,", every(24, 365, "2023-01-01")))
    assert_unbroken(read(tmp_path, text, zone="Africa/Cairo")[0], 365, 24)


def test_times_in_utc_take_only_their_days_from_the_zone(tmp_path):
    text = table("time,v", rows_of("%FT%RZ,", every(1, 48, "2024-01-01 15:00")))
    series, _ = read(tmp_path, text, zone="Asia/Tokyo")
    assert (series.days - series.days[0]).tolist() == [0] * 24 + [1] * 24


def spring(day, blank, hours=1, mark=""):
    times = every(hours, round(6 / hours), day)
    return [f"{time:%F %R},{mark if time.hour == blank else 5}" for time in times]


@pytest.mark.parametrize(
    ("header", "rows", "zone", "warned"),
    [
        ("Time (CET/CEST),v", spring("2019-03-31", 2), None, False),
        ("Time (CET/CEST),v", spring("2019-03-31", 2, 0.25, "N/A"), None, False),
        ("time,v", spring("2019-03-31", 2, 0.25, "-"), None, True),
        ("time,v", spring("2024-03-10", 2), None, True),
        ("time,v", spring("2023-03-24", 2), "Asia/Jerusalem", False),
    ],
)
def test_a_blank_row_for_the_skipped_hour_is_dropped(tmp_path, header, rows, zone, warned):
    series, remarks = read(tmp_path, table(header, rows), "v", zone=zone)
    assert (series.hours, series.follows[1:].all()) == (5, True)
    assert ("daylight-saving" in remarks) == warned


@pytest.mark.parametrize(
    ("header", "rows", "zone", "message"),
    [
        ("time,v", spring("2019-03-24", 2), None, "blank"),
        ("time (UTC),v", spring("2019-03-31", 2), None, "blank"),
        ("time,v", spring("2019-03-31", 2), "America/Chicago", "blank"),
        ("time,v", spring("2019-03-31", 9), "Europe/Berlin", "clocks of Europe/Berlin skip"),
        ("time,v", spring("2019-10-27", 9), "Europe/Berlin", "comes 2 h after"),
        ("time,v", [r for r in spring("2023-03-24", 2) if r[-1] == "5"], None, "give time_zone"),
    ],
)
def test_any_other_blank_or_lost_hour_is_refused(tmp_path, header, rows, zone, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, table(header, rows), "v", zone=zone)
