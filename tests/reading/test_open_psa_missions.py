"""An uncertain rate in `exponential` at a fixed time, against quadrature and against SCRAM."""

import math

import pytest
from scipy import stats

import rbd_cli
from rbd_cli.output.open_psa import as_open_psa
from rbd_cli.output.plant_file import as_yaml
from rbd_cli.reading.plant import load_fault_tree
from rbd_cli.studies.fault_tree import fault_tree_of
from tests.reading.open_psa_files import TIME, basic, call, gate, lone, model, named, parameter
from tests.scram import needs_scram, sampled_mean

SIGMA = math.log(5) / stats.norm.ppf(0.95)
RATE = (
    call("lognormal-deviate", 0.02, 5, 0.95),
    stats.lognorm(SIGMA, 0, 0.02 / math.exp(SIGMA**2 / 2)),
)
HOURS = call("uniform-deviate", 10, 90), stats.uniform(10, 80)
X = named("x")


def failed(hazard):
    return -math.expm1(-hazard)


def both(first, second):
    return gate("top", "and", "a b"), basic("a", first), basic("b", second)


def group(distribution):
    members = call("members", *(call("basic-event", name=name) for name in "ab"))
    parts = members, call("distribution", distribution), call("factor", 0.1, level=2)
    return gate("top", "and", "a b"), call(
        "define-CCF-group", *parts, name="g", model="beta-factor"
    )


DAY = call("exponential", X, 24)
TREES = {
    "one rate at two times": (
        both(DAY, call("exponential", call("mul", 2, X), 5)),
        RATE,
        lambda x: failed(24 * x) * failed(10 * x),
    ),
    "beside the mission time": (
        both(DAY, call("exponential", X, TIME)),
        RATE,
        lambda x: failed(24 * x) * failed(8760 * x),
    ),
    "a mean time, and a time": (
        both(call("exponential", call("div", 1, X), 24), call("exponential", 0.001, X)),
        HOURS,
        lambda x: failed(24 / x) * failed(0.001 * x),
    ),
    "a common-cause group": (
        group(DAY),
        RATE,
        lambda x: 1 - (1 - 0.1 * failed(24 * x)) * (1 - (0.9 * failed(24 * x)) ** 2),
    ),
}


@pytest.fixture(params=TREES)
def case(request, tmp_path):
    definitions, (deviate, law), top = TREES[request.param]
    (path := tmp_path / "tree.xml").write_text(model(*definitions, parameter("x", deviate)))
    return path, law, top


def spread(plant):
    result = rbd_cli.uncertainty(plant, samples=16384, at=8760)
    assert (result.draws, plant.warnings) == (1, ())
    return result.figures["p_down"]


def test_the_tree_and_what_it_is_converted_to_agree_with_quadrature(case):
    path, law, top = case
    plant, tree = load_fault_tree([str(path)])
    found = spread(plant)
    assert found.point == pytest.approx(top(law.mean()), rel=1e-12)
    assert abs(found.mean - law.expect(top)) < 4 * found.stderr < 2e-3 * found.mean
    assert top(law.ppf(0.949)) < found.p95 < top(law.ppf(0.951))
    converted = rbd_cli.loads(as_yaml(tree))
    assert spread(converted) == found
    assert spread(rbd_cli.loads(as_open_psa(fault_tree_of(converted)))) == pytest.approx(found)


@needs_scram
def test_scram_samples_it_alike(case):
    mean, error = sampled_mean(case[0], 100_000)
    assert spread(rbd_cli.load(case[0])).mean == pytest.approx(mean, abs=4 * error)


def test_a_mission_may_be_written_in_a_plant_file():
    text = "components: {a: {unavailability: {mttf: 48 h, within: 1 d, factor: %s}}}\nsystem: a"
    assert rbd_cli.solve(rbd_cli.loads(text % 0.5)).p_down == pytest.approx(failed(0.5) / 2)
    with pytest.raises(rbd_cli.InputError, match="comes to 0 or 1"):
        rbd_cli.loads(text % 0)


@pytest.mark.parametrize(
    ("expression", "said"),
    [
        (call("uniform-deviate", 0.2, 1.5), "an upper limit of 1.5"),
        (call("uniform-deviate", -0.1, 0.5), "a lower limit of -0.1"),
        (call("mul", 3, call("beta-deviate", 1, 50)), "times 3 .* an upper limit of 3"),
        (call("normal-deviate", 0.5, 2), "a deviation of 2"),
        (call("lognormal-deviate", 1, 3, 0.95), "a mean of 1"),
    ],
)
def test_a_deviate_that_is_no_probability_is_refused_in_the_words_of_its_file(expression, said):
    with pytest.raises(rbd_cli.InputError, match=f"-deviate> .*{said}") as refusal:
        rbd_cli.loads(lone(expression))
    assert "the probability of basic event 'a'" in str(refusal.value)
    assert "forced_outage_rate" not in str(refusal.value)
