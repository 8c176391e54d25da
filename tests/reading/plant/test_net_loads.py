"""Series that are used together are paired by their times, and a net load may fall below 0."""

import json
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

import rbd_cli
from tests.reading.series_files import every, table

UNIT = "capacity_unit: MW\nsystem: {capacity: 100, mttf: 990 h, mttr: 10 h}\n"
HUB = """
capacity_unit: MW
components: {pv: {capacity: 100, failure_rate: 0}}
hub:
  supplies: {sun: {carrier: power, block: pv, profile: {file: b.csv}}}
  loads: {shop: {carrier: power, demand: {file: a.csv}}}
"""
NET = UNIT + "load: {file: a.csv, minus: [{file: b.csv}]}"


@pytest.fixture
def plant(tmp_path):
    def plant(text, overrides=None, **files):
        for name, content in files.items():
            (tmp_path / f"{name}.csv").write_text(content)
        (tmp_path / "plant.yaml").write_text(text)
        return rbd_cli.load(tmp_path / "plant.yaml", overrides)

    return plant


def sun(time):
    """A share that tells the hour of the day and the day of the month."""
    return (time.hour + 25 * time.day) / 1000


def written(times, value=sun, form="%F %R", header="time,v"):
    return table(header, (f"{time:{form}},{value(time)}" for time in times))


def in_zone(times, zone, form):
    rows = (f"{t.replace(tzinfo=UTC).astimezone(ZoneInfo(zone)):{form}},{sun(t)}" for t in times)
    return table("time,v", rows)


JUNE = every(1, 48, "2023-06-05")
LONGER = every(1, 120, "2023-06-03 07:00")
ZULU = "%FT%RZ"
PAIRS = {
    "a longer series": (written(JUNE), written(LONGER)),
    "newest first": (written(JUNE), written(LONGER[::-1])),
    "an offset": (written(JUNE, form=ZULU), in_zone(LONGER, "America/Vancouver", "%FT%R%z")),
    "a zone's letters": (written(JUNE, form=ZULU), in_zone(LONGER, "America/New_York", "%F %R %Z")),
    "a zone in the heading": (
        written(JUNE, header="time (UTC),v"),
        in_zone(LONGER, "Europe/Paris", "%F %R").replace("time", "Time (CET/CEST)"),
    ),
    "a zone in a note": (
        "# Units: time in UTC\n" + written(JUNE),
        "# Time zone: UTC+9\n" + in_zone(LONGER, "Asia/Tokyo", "%F %R"),
    ),
    "Unix time": (
        written(JUNE, form=ZULU),
        table("time,v", (f"{t.replace(tzinfo=UTC).timestamp():.0f},{sun(t)}" for t in LONGER)),
    ),
    "hours that end": (
        written(JUNE),
        table("date,hour,v", (f"{t:%F},{t.hour + 1},{sun(t)}" for t in LONGER)),
    ),
    "stamps at ten past": (written(JUNE), written(LONGER, form="%Y%m%d:%H10")),
    "a typical year": (
        written(JUNE),
        written(t.replace(year=1990 + t.month % 3) for t in every(1, 8760, "2001-01-01")),
    ),
}


@pytest.mark.parametrize("pair", PAIRS)
def test_dated_series_are_paired_by_time(plant, pair):
    a, b = PAIRS[pair]
    hub = plant(HUB, a=a, b=b)
    assert hub.hub.supplies[0].profile.values.tolist() == list(map(sun, JUNE))
    assert hub.warnings == ()
    assert [note.message[:14] for note in hub.notes] == ["only 48 of the"]
    net = plant(NET, {"load.minus.1.scale": 0.25})
    assert net.load.series.values.tolist() == pytest.approx([0.75 * sun(t) for t in JUNE])


def test_times_of_day_are_paired_without_dates(plant):
    day = every(1, 24, "2023-06-05")
    b = written(day[12:] + day[:12], form="%R")
    profile = plant(HUB, a=written(day), b=b).hub.supplies[0].profile
    assert profile.values.tolist() == list(map(sun, day))


def test_a_day_that_starts_at_noon_is_turned_round_with_a_warning(plant):
    def shining(time):
        return int(8 <= time.hour < 18)

    a = written(every(1, 24, "2023-06-05"), lambda time: 50 * shining(time))
    hub = plant(HUB, a=a, b=written(every(1, 24, "2023-06-05 12:00"), shining))
    assert "12 h were taken from its other end" in hub.warnings[0].message
    assert rbd_cli.simulate(hub, years=4).hub.loads["shop"].lole_hours.mean == 0


@pytest.mark.parametrize(("year", "hours"), [(2023, 8760), (2024, 8784)])
def test_a_whole_year_serves_for_another(plant, year, hours):
    times = every(1, hours, f"{year}-01-01")
    net = plant(NET, a=written(times, lambda t: 1), b=written(every(1, 8760, "2018-07-01")))
    same = [t - timedelta(days=(t.month, t.day) == (2, 29)) for t in times]
    assert net.load.series.values.tolist() == [1 - sun(time) for time in same]
    assert "another year" in net.warnings[0].message


def test_series_that_already_agreed_get_no_warning(plant):
    hub = plant(HUB, a=written(JUNE), b=written([t.replace(year=2019) for t in JUNE], form=ZULU))
    assert (hub.warnings, len(hub.notes)) == ((), 2)


def test_a_summer_is_found_in_a_year_of_local_times(plant):
    start = datetime(2023, 1, 1, tzinfo=UTC)
    year = [(start + timedelta(hours=h)).astimezone(ZoneInfo("Europe/Berlin")) for h in range(8760)]
    profile = plant(HUB, a=written(JUNE), b=written(year)).hub.supplies[0].profile
    assert profile.values.tolist() == list(map(sun, JUNE))


def test_the_loads_zone_serves_for_what_is_subtracted(plant):
    a, b = in_zone(JUNE, "Europe/Berlin", "%F %R"), written(LONGER, lambda t: sun(t) / 2, ZULU)
    with pytest.raises(rbd_cli.InputError, match="Give it a time_zone"):
        plant(NET, a=a, b=b)
    for content in (
        b,
        written(
            (t + timedelta(hours=2) for t in LONGER), lambda t: sun(t - timedelta(hours=2)) / 2
        ),
    ):
        net = plant(NET, {"load.time_zone": "europe/berlin"}, b=content)
        assert net.load.series.values.tolist() == [sun(time) / 2 for time in JUNE]


@pytest.mark.parametrize("steps", [(1, 0.25), (0.5, 1), (24, 1)])
def test_a_net_load_has_the_shortest_step(plant, steps):
    a, b = (every(step, round(48 / step), "2023-06-05") for step in steps)
    net = plant(
        NET, a=written(a, lambda t: t.day), b=written(b, lambda t: t.hour / 100)
    ).load.series
    times = every(min(steps), round(48 / min(steps)), "2023-06-05")
    assert (net.values.tolist(), net.step) == ([t.day - t.hour / 100 for t in times], min(steps))


@pytest.mark.parametrize(
    ("text", "b", "message"),
    [
        (NET, written(every(1, 48, "2023-08-05")), "paired by their times"),
        (NET, written(JUNE[:40]), "paired by their times"),
        (HUB, written(every(1, 48, "2023-06-06 12:00")), "paired by their times"),
        (NET, "v\n1\n2\n", "must cover the same time"),
        (NET, written(every(0.4, 120, "2023-06-05")), "Resample"),
        (NET, written(JUNE, header="time,v (%)"), "cannot be turned into MW"),
        (NET.replace("b.csv", "b.csv, scale: 5 MW"), written(JUNE, header="t,kW"), "plain number"),
        (NET.replace("b.csv", "b.csv, time_zone: UTC"), "v\n" + "1\n" * 48, "has no dates"),
        (NET.replace("b.csv", "b.csv, time_zone: Berlin"), written(JUNE), "'Europe/Berlin'"),
    ],
)
def test_series_that_cannot_be_paired_are_refused(plant, text, b, message):
    with pytest.raises(rbd_cli.InputError, match=message):
        plant(text, a=written(JUNE), b=b)


@pytest.mark.parametrize(
    ("heading", "cell", "scale"),
    [("v", 0.5, "40"), ("v (%)", 50, "40"), ("v (p.u.)", 0.5, "40000 kW"), ("v (kW)", 10000, "2")],
)
def test_a_load_is_rescaled_before_a_scaled_series_is_taken_from_it(plant, heading, cell, scale):
    text = UNIT + f"load: {{file: a.csv, peak: 80, minus: [{{file: b.csv, scale: {scale}}}]}}"
    net = plant(text, a="shape (GW)\n1\n2\n", b=f"{heading}\n{cell}\n{cell}\n")
    assert (net.load.series.values.tolist(), net.load.peak) == ([20, 60], 60)


def test_a_surplus_loses_no_load(plant):
    net = plant(UNIT + "load: {file: a.csv}", a="v\n" + "60\n" * 18 + "-20\n" * 6)
    exact = rbd_cli.adequacy(net).results[0]
    # Load is lost only while the unit is out, and begins with an outage or with the evening.
    lolf = 8760 * 0.75 * 0.99 / 990 + 365 * 0.01
    assert (exact.lole_hours, exact.eens, exact.lolf_per_year) == pytest.approx(
        (65.7, 65.7 * 60, lolf)
    )
    simulated = rbd_cli.simulate(net, years=4000).system
    for estimate, truth in ((simulated.lole_hours, 65.7), (simulated.eens, 65.7 * 60)):
        assert abs(estimate.mean - truth) < 4 * estimate.stderr < 0.04 * truth


def test_a_hubs_surplus_charges_its_store(plant):
    text = """
    components: {grid: {capacity: 10, failure_rate: 0}}
    hub:
      supplies: {grid: {carrier: power, block: grid}}
      stores: {battery: {carrier: power, energy: 1000}}
      loads: {site: {carrier: power, demand: {file: a.csv, minus: [{file: b.csv}]}}}
    """
    hub = plant(text, a="v\n" + "40\n" * 24, b="v\n" + "0\n" * 12 + "50\n" * 12)
    # Each day stores 12 × (10 + 10), against a lack of 12 × 30.
    eens = rbd_cli.simulate(hub, years=4).hub.loads["site"].eens.mean
    assert eens == pytest.approx(365 * 120)


@pytest.mark.parametrize(("unit", "held"), [("m3/h", 8000), ("l/s", 8000 / 3.6), ("m3/d", 192_000)])
def test_a_store_of_water_is_given_as_a_volume(plant, unit, held):
    text = f"""
    capacity_unit: {unit}
    hub:
      supplies: {{well: {{carrier: water}}}}
      stores: {{tank: {{carrier: water, energy: 8000 m3}}}}
      loads: {{town: {{carrier: water, demand: 5}}}}
    """
    assert plant(text).hub.stores[0].energy == pytest.approx(held)


def test_every_command_shows_the_new_keys(plant, rbd, tmp_path):
    plant(NET, a=written(JUNE, lambda t: 5), b=written(JUNE))
    file = tmp_path / "plant.yaml"
    assert rbd("check", "--strict", file).exit_code == 0
    swept = json.loads(rbd("adequacy", file, "--peak", "9", "-f", "json").stdout)
    assert "scale the net load" in swept["notes"][0]
    other = tmp_path / "other.yaml"
    other.write_text(NET.replace("b.csv}]", "b.csv, scale: 2}], time_zone: UTC"))
    compared = rbd("compare", file, other, "-f", "json").stdout
    assert "minus.1.scale" in compared
    assert "time_zone" in compared
    rbd("report", other, "--output", tmp_path / "report.html")
    assert "subtracted, times 2" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "minus" in rbd("schema").stdout


def test_an_assumed_step_is_said_but_passes_a_strict_check(plant, rbd, tmp_path):
    plant(UNIT + "load: {file: a.csv}", a="v\n5\n6\n")
    for command in (["check", "--strict"], ["adequacy"]):
        done = rbd(*command, tmp_path / "plant.yaml")
        assert (done.exit_code, "a step of 1 h was assumed" in done.stderr) == (0, True)


def test_series_are_read_from_the_sheets_of_a_workbook(plant, rbd, tmp_path):
    with pytest.importorskip("xlsxwriter").Workbook(tmp_path / "site.xlsx") as book:
        stamp, day = (
            book.add_format({"num_format": f"yyyy-mm-dd{clock}"}) for clock in (" hh:mm", "")
        )
        load, wind = book.add_worksheet("Load"), book.add_worksheet("Wind")
        load.write_row(0, 0, ["All values in MW"])
        load.write_row(2, 0, ["date", *range(1, 25)])
        for row in range(2):
            load.write_datetime(3 + row, 0, JUNE[24 * row], day)
            load.write_row(3 + row, 1, [1.125] * 24)
        wind.write_row(0, 0, ["time", "wind (kW)"])
        for row, time in enumerate(LONGER, 1):
            wind.write_datetime(row, 0, time, stamp)
            wind.write(row, 1, 1000 * sun(time))
        wind.write(len(LONGER) + 2, 0, "Made up for this test")
    text = UNIT + "load: {file: site.xlsx, sheet: Load, minus: [{file: site.xlsx, sheet: Wind}]}"
    net = plant(text)
    assert net.load.series.values.tolist() == pytest.approx([1.125 - sun(time) for time in JUNE])
    assert str(net.warnings[0]).count("site.xlsx:Wind") == 1
    done = rbd("levels", tmp_path / "site.xlsx", "--sheet", "Wind", "-f", "json")
    assert json.loads(done.stdout)["samples"] == len(LONGER)


def test_levels_takes_a_zone_and_adds_columns(rbd):
    text = table("time,1,2", (f"2023-03-24 0{hour}:00,{hour},10" for hour in (0, 1, 3, 4)))
    flags = ["--column", 1, "--column", '"2"', "--time-zone", "Asia/Jerusalem", "-f", "json"]
    data = json.loads(rbd("levels", "-", *flags, stdin=text).stdout)
    assert (data["full_output_at"], data["warnings"]) == (14, [])
