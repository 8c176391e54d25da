"""The probabilities of basic events, against the format's formulas and against SCRAM."""

import math
from itertools import combinations, product

import pytest

import rbd_cli
from rbd_cli.model.uncertainty import BetaLaw, GammaLaw, LognormalLaw, NormalLaw, UniformLaw
from rbd_cli.output.plant_file import as_yaml
from rbd_cli.reading.plant import load_fault_tree
from tests.reading.open_psa_files import (
    TIME,
    basic,
    call,
    gate,
    lone,
    model,
    named,
    parameter,
    top,
)
from tests.scram import needs_scram, six_digits, top_probability

T = 1000


def failed(exponent):
    return -math.expm1(-exponent)


def glm(gamma, failure, repair, t=T):
    total = failure + repair
    return failure / total - (failure - gamma * total) / total * math.exp(-total * t)


EXPRESSIONS = [
    (call("div", call("sub", call("pow", 2, 3), 1, 2), call("add", 10, 10), 2), 0.125),
    (call("mul", call("sqrt", 0.04), call("max", 0.1, call("mean", 0.2, 0.8))), 0.1),
    (call("abs", call("neg", call("div", 1, "<pi/>"))), 1 / math.pi),
    (call("ite", call("gt", 2, 1), 0.3, 0.4), 0.3),
    (
        call(
            "switch", call("case", call("eq", 1, 2), 0.1), call("case", call("df", 1, 2), 0.2), 0.3
        ),
        0.2,
    ),
    (call("exponential", 1e-4, TIME), failed(0.1)),
    (call("exponential", 1e-4, call("mul", 20, TIME)), failed(2)),
    (call("exponential", call("div", 1, 5000), call("div", TIME, 2)), failed(0.1)),
    (call("exponential", 1e-4, 24), failed(24e-4)),
    (call("sub", 1, call("exp", call("mul", call("neg", 1e-4), TIME))), failed(0.1)),
    (call("mul", 0.3, call("exponential", 1e-4, TIME)), 0.3 * failed(0.1)),
    *(
        (call("GLM", *arguments, TIME), glm(*arguments))
        for arguments in product((0, 0.01, 0.5, 1), [1e-4], (0, 1e-3))
    ),
    (call("GLM", 0.01, 1e-4, 1e-3, 24), glm(0.01, 1e-4, 1e-3, 24)),
    (call("Weibull", 3000, 2.5, 0, TIME), failed((1 / 3) ** 2.5)),
    (call("Weibull", 3000, 0.5, 400, call("mul", 2, TIME)), failed((1600 / 3000) ** 0.5)),
    (call("Weibull", 3000, 2.5, 2000, TIME), 0),
    (call("Weibull", 3000, 2.5, 100, 700), failed(0.2**2.5)),
    (call("periodic-test", 1e-4, 300, 0, TIME), failed(0.01)),
    (call("periodic-test", 1e-4, 300, 50, TIME), failed(0.005)),
    (call("periodic-test", 1e-4, 300, 2000, TIME), failed(0.1)),
    (call("periodic-test", 1e-4, 300, 50, 400), failed(0.005)),
    (call("uniform-deviate", 0.1, 0.3), 0.2),
    (call("mul", 0.5, call("beta-deviate", 2, 18)), 0.05),
    (call("exponential", call("gamma-deviate", 4, 2.5e-5), TIME), failed(0.1)),
    (call("exponential", call("lognormal-deviate", -9, 0.5), TIME), failed(T * math.exp(-8.875))),
    (call("exponential", call("lognormal-deviate", 1e-4, 3, 0.95), 24), failed(24e-4)),
]


@pytest.mark.parametrize(("expression", "expected"), EXPRESSIONS)
def test_an_event_and_its_conversion_have_the_probability_of_the_formula(
    expression, expected, tmp_path
):
    (path := tmp_path / "tree.xml").write_text(lone(expression))
    plant, tree = load_fault_tree([str(path)])
    assert rbd_cli.loads(as_yaml(tree)).items == plant.items
    assert rbd_cli.solve(plant, at=T).p_down == pytest.approx(expected, rel=1e-10, abs=0)


@needs_scram
@pytest.mark.parametrize(("expression", "expected"), EXPRESSIONS[:-4])
def test_scram_reads_the_formulas_alike(expression, expected, tmp_path):
    (path := tmp_path / "tree.xml").write_text(lone(expression))
    assert top_probability(path, T) == six_digits(expected)


def test_a_tested_part_that_takes_time_to_repair():
    # Found failed at 900 h, it is still under repair 100 h later; or it is mended and fails again.
    rate, repair, found = 1e-4, 0.01, failed(0.09)
    working = (1 - found) * math.exp(-0.01) + found * repair / (repair - rate) * (
        math.exp(-0.01) - math.exp(-1)
    )
    for arguments in ((rate, repair, 900, 900), (rate, 0, repair, 900, 900, 0, 0, 1, 1, 0)):
        assert top(lone(call("periodic-test", *arguments, TIME)), T) == pytest.approx(1 - working)


def test_a_branch_that_is_not_taken_may_have_no_value():
    assert top(lone(call("ite", 0, call("div", 1, 0), 0.4))) == 0.4


@pytest.mark.parametrize(
    ("rate", "key", "law"),
    [
        (call("lognormal-deviate", 1e-4, 3, 0.95), "failure_rate", LognormalLaw(1e-4, 3)),
        (call("lognormal-deviate", 1e-4, 3, 0.975), "failure_rate", LognormalLaw(1e-4, 2.5142671)),
        (
            call("mul", 2, call("uniform-deviate", 1e-4, 3e-4)),
            "failure_rate",
            UniformLaw(2e-4, 6e-4),
        ),
        (call("gamma-deviate", 4, 1e-5), "failure_rate", GammaLaw(4e-5, 4)),
        (call("div", call("beta-deviate", 2, 3), 100), "failure_rate", BetaLaw(2, 3, 0.01)),
        (call("div", 2, call("normal-deviate", 1e4, 500)), "mttf", NormalLaw(5000, 250)),
    ],
)
def test_a_deviate_is_an_uncertain_value(rate, key, law):
    plant = rbd_cli.loads(lone(call("exponential", rate, TIME)))
    (value,) = plant.items["a"].uncertain
    assert (value.key, type(value.law)) == (key, type(law))
    assert vars(value.law) == pytest.approx(vars(law), rel=1e-4)
    assert not plant.warnings


def test_the_uses_of_a_parameter_share_its_draw():
    uniform = call("uniform-deviate", 0, 0.4)
    shared = [basic("a", named("p")), basic("b", call("mul", 2, named("p")))]
    for events, mean in ((shared, 2 * 0.16 / 3), ([basic(n, uniform) for n in "ab"], 0.04)):
        plant = rbd_cli.loads(model(gate("top", "and", "a b"), *events, parameter("p", uniform)))
        found = rbd_cli.uncertainty(plant, samples=1024).figures["p_down"]
        assert found.mean == pytest.approx(mean, rel=0.1)


def test_a_deviate_that_cannot_be_sampled_is_named_and_stops_only_the_sampling():
    plant = rbd_cli.loads(
        lone(call("sqrt", named("p")), parameter("p", call("uniform-deviate", 0, 0.5)))
    )
    assert rbd_cli.solve(plant).p_down == 0.5
    assert [warning.place.line for warning in plant.warnings] == [3]
    with pytest.raises(rbd_cli.InputError, match="<uniform-deviate> is taken at its mean"):
        rbd_cli.uncertainty(plant)


def group(kind, distribution, *factors, members="abc"):
    listed = call("members", *(call("basic-event", name=name) for name in members))
    parts = (
        listed,
        call("distribution", distribution),
        call("factors", *(call("factor", x) for x in factors)),
    )
    return model(
        gate("top", "atleast", " ".join(members), min=2),
        call("define-CCF-group", *parts, name="g", model=kind),
    )


GROUPS = [
    ("beta-factor", (0.2,), (0.8, 0, 0.2)),
    ("MGL", (0.2, 0.3), (0.8, 0.2 * 0.7 / 2, 0.06)),
    ("MGL", (0.2,), (0.8, 0.1, 0)),
    ("alpha-factor", (0.9, 0.07, 0.03), (0.9 / 1.13, 0.07 / 1.13, 0.09 / 1.13)),
    ("phi-factor", (0.7, 0.2, 0.1), (0.7, 0.2, 0.1)),
]
TOTALS = [(0.1, 0.1), (call("exponential", 1e-4, TIME), failed(0.1))]


@pytest.mark.parametrize(("distribution", "total"), TOTALS)
@pytest.mark.parametrize(("kind", "factors", "shares"), GROUPS)
def test_common_cause_groups(kind, factors, shares, distribution, total):
    causes = [some for k in (1, 2, 3) for some in combinations("abc", k)]
    chances, expected = [shares[len(some) - 1] * total for some in causes], 0.0
    for state in product((0, 1), repeat=len(causes)):
        if len({name for some, on in zip(causes, state, strict=True) if on for name in some}) > 1:
            expected += math.prod(q if on else 1 - q for q, on in zip(chances, state, strict=True))
    assert top(group(kind, distribution, *factors), T) == pytest.approx(expected, rel=1e-11)


@needs_scram
@pytest.mark.parametrize(("kind", "factors", "_"), GROUPS)
def test_scram_reads_the_groups_alike(kind, factors, _, tmp_path):
    text = group(kind, TOTALS[1][0], *factors, members="abcd")
    (path := tmp_path / "tree.xml").write_text(text)
    assert top_probability(path, T) == six_digits(top(text, T))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (group("beta", 0.1, 0.2), "is not one of"),
        (group("MGL", 1.1, 0.2), "is 1.1"),
        (group("MGL", 0.1, 1.2), "from 0 to 1"),
        (group("MGL", 0.1, 0.2, 0.2, 0.2), "from 2 to 3"),
        (group("phi-factor", 0.1, 0.5, 0.2), "sum to 0.7"),
    ],
)
def test_an_unsound_group_is_refused(text, words):
    with pytest.raises(rbd_cli.InputError, match=f":3:.*{words}"):
        rbd_cli.loads(text)


def test_a_group_of_too_many_events_is_refused_before_they_are_made():
    with pytest.raises(rbd_cli.LimitError, match="events"):
        rbd_cli.loads(group("MGL", 0.1, *[0.5] * 39, members=[f"m{n}" for n in range(40)]))
