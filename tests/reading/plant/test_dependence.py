import pytest

from tests.reading.plant.plants import problem, read, slips, with_parts

SYSTEM = "blocks: {x: {series: [b, pump, a]}}\nsystem: {series: [x, unit]}\n"


def tied(text):
    return with_parts(text if "system" in text else SYSTEM + text)


def storm(rates):
    return f"hazards: {{storm: {{onset_rate: 2/yr, duration: 1 day, rates: {{{rates}}}}}}}"


def test_blocks_types_and_paths_stand_for_their_components_in_listed_order():
    (crew,) = read(tied("crews: {m: {size: 2, repairs: [a, x, unit], policy: FIFO}}")).crews
    assert crew[:4] == ("m", 2, ("a", "b", "x.pump", "g", "h", "system.unit"), "fifo")
    (cause,) = read(tied("common_causes: {c: {members: [x.pump, a], beta: 10 %}}")).common_causes
    assert cause[:4] == ("c", ("x.pump", "a"), None, 0.1)


def test_a_hazard_sets_only_the_rates_that_it_names():
    (hazard,) = read(tied(storm("x: {mttf: 10 h}, a: {lambda: 0.1}, g: {mttr: 4}"))).hazards
    assert hazard[:3] == ("storm", 2 / 8760, 1 / 24)
    on_x = [(name, 0.1, None) for name in ("b", "x.pump", "a")]
    assert hazard.exposures == (*on_x, ("g", None, 0.25))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("crews: {m: {repairs: [a]}, n: {repairs: [x]}}", "'a' is repaired by two crews"),
        ("crews: {m: {repairs: [odds]}}", "probabilities but no rates"),
        ("crews: {m: {repairs: [x.pmp]}}", "Did you mean 'x.pump'"),
        ("crews: {m: {repairs: [a], policy: first}}", "priority, shared or fifo"),
        ("crews: {m: {size: 1}}", "needs repairs"),
        ("common_causes: {c: {members: [a, b]}}", "needs rate or beta"),
        ("common_causes: {c: {members: [a, b], rate: 1e-5, beta: 0.1}}", "has both"),
        ("common_causes: {c: {members: [a, pipe], beta: 0.1}}", "equal failure rate"),
        ("common_causes: {c: {members: [a, pipe], rate: 1e-5}}", "no repair data"),
        ("common_causes: {c: {members: x, beta: 0.6}, d: {members: a, beta: 0.6}}", "sum to 1.2"),
        (storm("odds: {mttr: 1}"), "probabilities but no rates"),
        (storm("pipe: {failure_rate: 1/day}"), "fails 'pipe', which has no repair data"),
        (storm("x: {mttr: 1}, a: {mttr: 2}"), "gives 'a' other rates"),
        (storm("a: {}"), "needs failure_rate or mttf or failure_factor or repair_rate"),
        ("system: {standby: [a, a]}", "listed twice"),
        ("system: {standby: [a, {series: [b, odds]}]}", "holds 'odds', which has probabilities"),
        ("system: {standby: [a, {series: [b]}], start_failure: 0.1}", "single components"),
        ("system: {standby: [a, pipe], start_failure: 0.1}", "no repair data"),
        (
            "system: {series: [{standby: [a, b], start_failure: 0.1}, {standby: [pump, b]}]}",
            "another standby too",
        ),
        (
            "resources: {w: {levels: [{value: 1, hours: 1}]}}\n"
            "system: {standby: [g, {series: [h], driven_by: w}]}",
            "has driven_by",
        ),
        ("system: {series: [a, odds], stop_on_failure: true}", "probabilities but no rates"),
        ("system: {parallel: [a, {series: [odds]}], stop_on_failure: yes}", "holds 'odds'"),
        ("system: {type: pump, stop_on_failure: true}", "stop_on_failure is for a block"),
    ],
)
def test_a_tie_without_a_sound_meaning_is_refused(text, message):
    assert message in problem(tied(text))


def test_a_stopping_series_may_hold_another():
    inner = "{series: [b, g], stop_on_failure: true}"
    assert slips(tied(f"system: {{series: [a, {inner}], stop_on_failure: true}}")) == []


def test_a_repair_that_stops_with_its_hazard_is_warned_of():
    (warning,) = slips(tied(storm("pipe: {failure_rate: 1/day, mttr: 5}")))
    assert "its repair stops" in warning
