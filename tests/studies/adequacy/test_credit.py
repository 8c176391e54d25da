import pytest

import rbd_cli
from rbd_cli import InputError, adequacy

LINE = "{peak: 50, straight_line_to: 0.4}"
SUM = "{parallel: [old, new]}"
ARRANGEMENTS = [
    SUM,
    "{parallel: [old, {series: [new, {capacity: 9, availability: 0.9}]}]}",
    "{series: [{parallel: [old, new]}, {capacity: 48, availability: 0.99}]}",
    "{network: {from: a, to: c, links: [{from: a, to: c, via: old}, {from: a, to: b, via: new}, "
    "{from: b, to: c, via: {capacity: 9, availability: 0.9}}]}}",
]
WIND = "{levels: [{capacity: 12, probability: 0.3}, {capacity: 2, probability: 0.7}]}"


def plant(new, system=SUM, load=LINE):
    old = "{parallel: [{copies: 6, of: {capacity: 10, availability: 0.9}}]}"
    return rbd_cli.loads(
        f"blocks: {{old: {old}}}\ncomponents: {{new: {new}}}\nsystem: {system}\nload: {load}"
    )


@pytest.mark.parametrize(("by", "figure"), [("eens", "eens"), ("lole", "lole_hours")])
@pytest.mark.parametrize("system", ARRANGEMENTS)
def test_the_credits_meet_their_definitions(system, by, figure):
    def risk(new, peak=None):
        return getattr(adequacy(plant(new, system), peak=peak).results[0], figure)

    row = adequacy(plant(WIND, system), credit="new", by=by, reference_outage_rate=0.1).results[0]
    assert risk(f"{{capacity: {row.ecuc}, availability: 0.9}}") == pytest.approx(risk(WIND))
    assert risk(WIND, 50 + row.iplcc) == pytest.approx(risk("{capacity: 1, availability: 0}"))


@pytest.mark.parametrize("by", ["eens", "lole"])
def test_a_firm_unit_carries_its_capacity_of_constant_load(by):
    firm = plant("{capacity: 7, availability: 1}", load="{constant: 45}")
    assert adequacy(firm, credit="new", by=by).results[0].iplcc == 7


@pytest.mark.parametrize("by", ["eens", "lole"])
def test_a_unit_that_never_runs_earns_nothing(by):
    idle = plant("{capacity: 7, availability: 0}", load="{constant: 45}")
    row = adequacy(idle, credit="new", by=by).results[0]
    assert (row.ecuc, row.iplcc) == (0, 0)


def test_a_block_better_than_any_reference_unit_has_no_ecuc():
    result = adequacy(plant("{capacity: 40, availability: 1}"), credit="new")
    assert result.results[0].ecuc is None
    assert "--reference-outage-rate" in " ".join(result.notes)


def test_without_risk_there_is_no_credit():
    result = adequacy(plant("{capacity: 60, availability: 1}"), credit="old")
    assert (result.results[0].ecuc, result.results[0].iplcc) == (None, None)
    assert "no risk even without 'old'" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("new", "system", "name", "message"),
    [
        (WIND, SUM, "nw", "Did you mean 'new'"),
        (WIND, "old", "new", "not part of the system"),
        ("{availability: 0.9}", "{series: [old, new]}", "new", "has no capacity"),
        (
            "{capacity: 5, mttf: 9, mttr: 1}",
            "{parallel: [old, {standby: [new, {capacity: 5, mttf: 9, mttr: 1}]}]}",
            "new",
            "cannot be valued alone",
        ),
    ],
)
def test_what_has_no_credit_is_refused(new, system, name, message):
    with pytest.raises(InputError, match=message):
        adequacy(plant(new, system), credit=name)
