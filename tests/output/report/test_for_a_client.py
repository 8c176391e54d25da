"""What a client reads: the summary, and a body without anything meant for a terminal."""

import html
import math
import re

import pytest

from rbd_cli import extras
from rbd_cli.output.report import figures
from rbd_cli.output.report.prose import cautions, for_a_client
from rbd_cli.reading.examples import FOLDER

SETS = """
capacity_unit: MW
types: {set: {failure_rate: 0.001, repair_rate: 0.009, capacity: 10}}
components: {line: {failure_rate: 0.0001, repair_rate: 0.0999}}
system: {series: [line, {parallel: [{copies: 20, of: set}]}]}
"""
HALL = """
types: {fan: {failure_rate: 0.001, repair_rate: 0.999}}
system: {k_of_n: [{copies: 6, of: fan}], k: 5}
"""
WORKS = """
capacity_unit: m3/h
components: {works: {failure_rate: 6/yr, mttr: 10 h}}
system: works
hub:
  supplies: {treated: {carrier: water, block: works}}
  stores: {tank: {carrier: water, energy: 8000}}
  loads: {town: {carrier: water, demand: 1000}}
"""
# The slowest examples are cut down, or else show how a refusal reads.
QUICKER = {
    "ieee_rts_sheshpir": ["--set", "cascades.parallel=[sheshpir]"],
    "water_plant": ["--max-states", "2"],
}


@pytest.fixture(autouse=True)
def without_charts_or_power_flows(monkeypatch):
    monkeypatch.setattr(
        extras,
        "installed",
        lambda extra, real=extras.installed: extra not in ("plot", "opf") and real(extra),
    )


def text_of(markup):
    return " ".join(
        html.unescape(re.sub("<[^>]*>", " ", re.sub("<wbr>|</?span[^>]*>", "", markup))).split()
    )


def section(page, anchor):
    return text_of(re.search(f'<section id="{anchor}">(.*?)</section>', page, re.DOTALL)[1])


def body_of(page):
    return text_of(page.partition("<body>")[2].partition('<section id="audit">')[0])


@pytest.mark.parametrize(
    "file", sorted([*FOLDER.glob("*.yaml"), *FOLDER.glob("*.xml")]), ids=lambda file: file.stem
)
def test_the_body_of_every_example_is_fit_for_a_client(rbd, file):
    text = file.read_text(encoding="utf-8")
    brief = ["--years", "20"] * ("\nhub:" in text)
    brief += ["--time-limit", "0.2"] * bool(re.search("^(system|maintenance):", text, re.M))
    brief += QUICKER.get(file.stem, [])
    page = rbd("report", file, *brief).stdout
    assert len(section(page, "headline")) > 80
    assert not re.findall(
        r"`|(?<!\w)--\w+|\brbd \w+|pip install|[Ee]rror:|Warning:|\bnan\b|\bNone\b(?! \()",
        body_of(page),
    )


@pytest.mark.parametrize(
    ("said", "kept"),
    [
        ("The first 20 of 90; --table ranking lists them all.", "The first 20 of 90."),
        ("It is 0.5 h. Raise --time-limit or --jobs.", "It is 0.5 h."),
        ("--vary NAME sweeps one; the rest stand still.", "The rest stand still."),
        ("The plant has no `load`. Use `rbd simulate`.", "The plant has no load."),
        ("North--south line; 3 - 2.", "North--south line; 3 - 2."),
    ],
)
def test_advice_on_flags_is_left_out_and_the_rest_is_kept(said, kept):
    assert for_a_client(said) == kept


def test_a_warning_reaches_the_client_without_its_remedy_or_its_json_names():
    warnings = ["the run ended early. Simulate more.", extras.FASTER, "a.lole_hours is rough."]
    first, second = (note.text for note in cautions(warnings))
    assert (first, "lole" in second) == ("The run ended early.", False)


def test_lost_output_leads_where_derating_dominates(rbd):
    """The mean output is 200 × 0.9 × 0.999 MW. Two causes share what both would lose equally."""
    said = section(rbd("report", "-", stdin=SETS).stdout, "headline")
    assert said.startswith(
        "Summary The plant delivers 89.9 % of its rated 200 MW, and so loses 177,000 MWh a year."
    )
    assert "available 99.90 % of the time, and down for 8.76 hours a year" in said
    assert "set (99.06 %) and line (0.942 %)" in said
    assert "these figures are exact" in said


def test_what_the_customer_feels_leads_where_there_is_a_store(rbd):
    page = rbd("report", "-", stdin=WORKS).stdout
    said = section(page, "headline")
    hours, margin = re.match(
        r"Summary The load “town” goes short for (\S+) ± (\S+) hours", said
    ).groups()
    assert abs(float(hours) - 59.59 * math.exp(-0.8)) < 2 * float(margin)
    assert "down for 59.6 hours a year" in said
    assert "tank store holds 8,000 m3" in section(page, "diagram")


def test_alike_parts_and_cut_sets_are_one_row(rbd):
    page = rbd("report", "-", stdin=HALL).stdout
    assert "fan × 2 15 31.5 seconds" in section(page, "cutsets")
    assert "fan.2" not in body_of(page)


def test_a_plant_that_is_never_repaired_opens_with_its_life(rbd):
    done = rbd("report", "-", stdin="system: {series: [{mttf: 8760, repair_rate: 0}]}")
    assert done.exit_code == 0
    assert "8,760 hours on average" in body_of(done.stdout)
    assert "within 923 hours. Its chance of lasting a year is 36.8 %" in body_of(done.stdout)


@pytest.mark.parametrize(
    ("value", "rest", "text"),
    [(0.9730173, None, "97.3 %"), (0.9999095, None, "99.9909 %"), (1.0, 1e-20, "> 99.99999999 %")],
)
def test_a_share_short_of_all_never_reads_100(value, rest, text):
    assert figures.share({"x": value}, "x", rest) == text


def test_proof_tests_lead_with_the_probability_of_failing_on_demand(rbd):
    """Half of λT, to three digits."""
    valve = "{failure_rate: 1e-7, mttr: 0, proof_test: {every: 1 yr}}"
    page = rbd("report", "-", stdin=f"system: {{series: [{valve}]}}").stdout
    assert "PFDavg, is 0.000438, which is in the band of SIL 3" in section(page, "headline")
    assert re.search("tested twice as often .* 1.92 hours$", section(page, "causes"))


def test_planned_outages_are_set_beside_the_plant_without_them(rbd):
    plant = "components: {a: {mttf: 999, mttr: 1}}\nsystem: a\n"
    plant += "planned_outages: {wash: {of: [a], every: 100 h, duration: 10 h}}"
    page = rbd("report", "-", stdin=plant).stdout
    assert "Without them the downtime would be 8.76 hours a year" in section(page, "headline")
    assert "Availability 89.9 % 99.90 %" in section(page, "solve")
    assert "planned outage wash a 10 h every 100 h" in section(page, "inputs")


def test_uncertain_data_give_a_range_and_each_requirement_its_chance(rbd):
    """The downtime is all but uniform from 8.76 to 17.52 h."""
    plant = "system: {series: [{failure_rate: {low: 1e-3, high: 2e-3}, mttr: 1}]}"
    page = rbd("report", "-", "--require", "downtime_hours_per_year < 15.3", stdin=plant).stdout
    assert "between 9.19 hours and 17 hours" in section(page, "headline")
    assert "75 % met" in section(page, "requirements")


def test_a_crew_has_its_load_and_what_one_more_repairer_would_save(rbd):
    """One repairer leaves both parts down for 2 / 122 of the time, and two for 1 / 121."""
    plant = "types: {p: {mttf: 10, mttr: 1}}\nsystem: {parallel: [p, p]}\n"
    page = rbd("report", "-", stdin=plant + "crews: {fitter: {repairs: [p]}}").stdout
    assert "crew fitter one repairer more (2) -71.2 hours" in section(page, "causes")
    assert "fitter 18 %" in section(page, "solve")


def test_the_lowest_chance_is_said_to_be_of_only_the_requirements_that_have_one(rbd):
    """The MTTF is 1 / λ, which is above 800 h for a quarter of the λs."""
    plant = "system: {series: [{failure_rate: {low: 1e-3, high: 2e-3}, mttr: 1}]}"
    flags = ("--require", "mttf_hours > 800", "--require", "reliability > 0.5")
    page = rbd("report", "-", *flags, stdin=plant).stdout
    assert "worked out, and the lowest is 25 %" in section(page, "headline")
    assert "at every time listed, up to 10 yr" in section(page, "requirements")


def test_what_is_never_repaired_has_no_saving_by_a_faster_repair(rbd):
    plant = "components: {a: {mttf: 999, mttr: 1}, liner: {mttf: 9999, repair_rate: 0}}\n"
    plant += "system: {series: [a, liner]}\n"
    plant += "planned_outages: {reline: {of: [liner], every: 100, duration: 1, renews: true}}"
    assert re.search(
        r"liner \S+ hours –", section(rbd("report", "-", stdin=plant).stdout, "causes")
    )
