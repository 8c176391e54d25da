"""No advice leads from one quantity to another."""

import re

import pytest

from tests.reading.plant.plants import problem, read


def advice(key):
    return problem(f"system: {{for: 0.1, {key}: 1}}")


def test_an_outage_rate_per_year_is_sent_to_failure_rate():
    message = problem("system: {forced_outage_rate: 0.24/yr, mttr: 16 h}")
    fix = re.search(r"change the key to (.*)\.$", message)[1]
    failure, repair = read(f"system: {{{fix}, mttr: 16 h}}").items["system"].behaviour[:2]
    assert failure / (failure + repair) == pytest.approx(4.38164e-4, rel=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        "system: {availability: 8000 h}",
        "system: {for: 48 h/yr}",
        "system: {for: 0.1}\nrequirements: [eens <= 5 GWh]",
    ],
)
def test_a_unit_is_never_to_be_left_out(text):
    assert "convert it yourself" in problem(text)


@pytest.mark.parametrize(
    "key",
    [
        *("planned_outage_rate", "PlannedOutageRate", "plannedoutagerate", "scheduled_outage_rate"),
        *("repair_time", "repair_cost", "failure_probability", "forced_outage_hours", "mttd"),
        *("mtbm", "efor", "capacity_factor", "min_capacity", "dormant_rate", "start_time"),
    ],
)
def test_another_quantity_is_not_offered_as_a_spelling(key):
    assert "Did you mean" not in advice(key)


@pytest.mark.parametrize(
    ("key", "fix"),
    [
        ("failure_rat", "'failure_rate'?"),
        ("falure rate", "'failure_rate'?"),
        ("failurerat", "'failure_rate'?"),
        ("mtr", "'mttr'?"),
        ("unavailabilty", "'unavailability'?"),
        ("paralel", "'parallel'?"),
        ("MTTF Hr", "'mttf', with Hr after its value"),
        ("mttr (days)", "'mttr', with days after its value"),
        ("repair_time", "is mttr"),
        ("planned_outage_rate", "planned_outages"),
    ],
)
def test_a_misspelt_key_gets_its_own_quantity(key, fix):
    assert fix in advice(key)


@pytest.mark.parametrize("figure", ["unavailability", "lold", "downtime_days_per_year"])
def test_a_requirement_is_not_sent_to_another_figure(figure):
    assert "Did you mean" not in problem(f"system: {{for: 0.1}}\nrequirements: [{figure} < 0.1]")


def test_set_gives_the_same_advice():
    text = "system: a\ncomponents: {a: {for: 0.1}}"
    assert "Did you mean" not in problem(text, overrides={"a.planned_outage_rate": 0.1})
