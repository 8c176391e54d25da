"""The test systems against their published figures, to the digits given."""

from decimal import Decimal

import pytest

import rbd_cli
from rbd_cli.reading.examples import FOLDER

LINE = "{peak: 2850, straight_line_to: 0.6}"
CONVENTIONAL = "{capacity: 30, forced_outage_rate: 0.05}"
SHESHPIR = "{plant: sheshpir.yaml}"


def digits(text):
    return pytest.approx(float(text), rel=0, abs=0.5001 * 10 ** Decimal(text).as_tuple().exponent)


def example(name, overrides=None, **options):
    return rbd_cli.adequacy(rbd_cli.load(FOLDER / f"{name}.yaml", overrides), **options)


def extended(system, unit, copies, load=LINE, **options):
    text = f"""
    types: {{unit: {unit}}}
    blocks: {{added: {{parallel: [{{copies: {copies}, of: unit}}]}}}}
    system: {{parallel: [{{plant: {system}.yaml}}, added]}}
    load: {load}
    capacity_unit: MW
    """
    return rbd_cli.adequacy(rbd_cli.loads(text, directory=FOLDER), **options)


@pytest.mark.parametrize(
    ("peak", "alone", "conventional", "cascade", "ecuc"),
    [
        (170, "3.57143", "0.247445", "1.85566968", "5.739529"),
        (185, "11.12279", "0.963396", "6.08605826", "6.914319"),
        (200, "26.35622", "4.202168", "17.7078577", "7.020805"),
        (230, "324.7104", "38.01036", "220.946960", "7.156508"),
    ],
)
def test_the_rbts_alone_and_with_each_addition(peak, alone, conventional, cascade, ecuc):
    assert example("rbts", peak=peak).results[0].lole_hours == digits(alone)
    with_unit = extended("rbts", CONVENTIONAL, 1, peak=peak, credit="added").results[0]
    assert (with_unit.lole_hours, with_unit.ecuc) == (digits(conventional), 30)
    with_cascade = example("rbts_sheshpir", peak=peak, credit="sheshpir").results[0]
    assert (with_cascade.lole_hours, with_cascade.ecuc) == (digits(cascade), digits(ecuc))


@pytest.mark.parametrize(
    ("unit", "copies", "lole", "eens", "iplcc"),
    [
        (CONVENTIONAL, 1, "95.3223078", "14036.7955", "29.9292"),
        (CONVENTIONAL, 5, "48.4522428", "6119.97504", "149.4984"),
        (SHESHPIR, 1, "107.552501", "16078.4941", "8.66717"),
        (SHESHPIR, 5, "88.4427261", "12870.2375", "43.3075"),
    ],
)
def test_the_rts_with_each_addition(unit, copies, lole, eens, iplcc):
    result = extended("ieee_rts", unit, copies, credit="added")
    row = result.results[0]
    assert result.method == "exact"
    assert (row.lole_hours, row.eens, row.iplcc) == (digits(lole), digits(eens), digits(iplcc))
    assert row.lole_hours_without == digits("112.908481")
    assert row.eens_without == digits("16983.8588")


def test_the_example_with_five_cascades_is_that_case():
    assert example("ieee_rts_sheshpir").results[0].lole_hours == digits("88.4427261")


def test_the_rts_with_its_hourly_load():
    row = example("ieee_rts").results[0]
    assert (row.lole_hours, row.lole_days) == (digits("9.394175"), digits("1.368863"))
    assert (row.eens, row.lolf_per_year) == (digits("1176.298"), digits("2.019675"))


def test_the_rts_with_an_uncertain_forecast():
    row = example("ieee_rts", {"load.uncertainty": "0.02"}).results[0]
    assert (row.lole_hours, row.lole_days) == (digits("10.01962"), digits("1.451098"))
    assert row.eens == digits("1270.709")


def test_the_rbts_with_the_hourly_load():
    text = "system: {plant: rbts.yaml}\nload: {file: ieee_rts_load.csv, peak: 185}"
    row = rbd_cli.adequacy(rbd_cli.loads(text, directory=FOLDER)).results[0]
    assert (row.lole_hours, row.lole_days) == (digits("1.091560"), digits("0.1469461"))
    assert row.eens == digits("9.861351")


def table(plant):
    return {row.capacity: row.probability for row in rbd_cli.adequacy(plant, copt=True).copt}


def test_the_sheshpir_cascade():
    assert example("sheshpir", copt=True).mean_output == digits("8.41120365761")
    text = (FOLDER / "sheshpir.yaml").read_text(encoding="utf-8")
    found = table(rbd_cli.loads(text.replace("system: cascade", "system: equipment")))
    assert [found[30], found[28.5], found[0]] == [
        *map(digits, ("0.66791066", "0.27094604", "0.00199601"))
    ]
    one_set = table(rbd_cli.loads(text.replace("system: cascade", "system: penstock_set")))
    assert one_set[1.5] == digits("0.980120120658")


def test_the_papers_equipment_table_down_to_its_last_row():
    sets = "system: {parallel: [{copies: 20, of: {capacity: 1.5, availability: 0.95238}}]}"
    found = table(rbd_cli.loads(sets))
    expected = {30: "0.376882", 28.5: "0.37689", 24: "0.011413", 15: "6.80e-9", 0: "3.60e-27"}
    assert {level: found[level] for level in expected} == {
        k: digits(v) for k, v in expected.items()
    }
