"""State diagrams, against closed forms and the study of Foyers."""

from itertools import combinations

import pytest

from rbd_cli import InputError, load
from rbd_cli.output.diagram.drawing import states_as
from rbd_cli.output.diagram.lettering import width_of
from rbd_cli.output.diagram.states import state_diagram
from rbd_cli.output.numbers import brief
from rbd_cli.reading.examples import FOLDER
from rbd_cli.studies.state_diagram import drawable_chain
from tests.output.diagram.traced import Box, Traced, plant_of, points_of


def diagram_of(plant, block=None, most=16):
    chain = drawable_chain(plant, block, most, 10_000)
    return state_diagram(plant, block or plant.system, "Plant", chain, most)


def named_rates(diagram):
    names = [", ".join(state.name) for state in diagram.states]
    return {(names[a], names[b]): rate for (a, b), rate in diagram.rates.items()}


def test_alike_pumps_with_one_repairer_are_a_birth_and_death_chain():
    diagram = diagram_of(
        plant_of(
            types={"pump": {"failure_rate": 0.01, "repair_rate": 0.1}},
            blocks={"p": {"parallel": [{"copies": 2, "of": "pump"}]}},
            crews={"fitter": {"size": 1, "repairs": ["pump"]}},
            system="p",
        )
    )
    one, two = "1 of p.pump.1 … 2 failed", "2 of p.pump.1 … 2 failed"
    assert named_rates(diagram) == pytest.approx(
        {("as new", one): 0.02, (one, two): 0.01, (two, one): 0.1, (one, "as new"): 0.1}
    )
    chances = [float(state.probability) for state in diagram.states]
    assert chances == pytest.approx([1 / 1.22, 0.2 / 1.22, 0.02 / 1.22], rel=1e-5)
    assert diagram.notes[0].startswith("The whole Markov chain: 3 states.")


def test_a_chain_that_starts_below_its_best_keeps_its_start_and_its_probabilities():
    jumps = [("new", "run_in", 1), ("run_in", "off", 1), ("off", "run_in", 3)]
    unit = {
        "states": {"new": 5, "run_in": 9, "off": 0},
        "transitions": [{"from": a, "to": b, "rate": rate} for a, b, rate in jumps],
    }
    states = diagram_of(plant_of(components={"u": unit}, system="u")).states
    assert [(s.name, s.output, s.probability) for s in states] == [
        (["as new"], "derated, 5", "0"),
        (["u: run_in"], "full, 9", "0.75"),
        (["u: off"], "down", "0.25"),
    ]


def test_a_large_chain_is_reduced_to_the_rates_of_the_study_and_says_so():
    foyers = load(FOLDER / "foyers.yaml")
    diagram = diagram_of(foyers, "BCD")
    assert named_rates(diagram) == pytest.approx(
        {
            ("full", "derated"): 1.177424825e-2,
            ("derated", "full"): 5.489529461e-2,
            ("full", "down"): 8.360376052e-4,
            ("down", "full"): 3.597974898e-2,
            ("derated", "down"): 6.994656353e-3,
            ("down", "derated"): 6.456494230e-2,
        },
        rel=1e-9,
    )
    assert diagram.notes[0].startswith("The reduced chain")
    kinds = [state.kind for state in diagram_of(foyers, "BCD", 32).states]
    assert [kinds.count(kind) for kind in ("full", "derated", "down")] == [4, 12, 16]


def test_probabilities_alone_have_no_state_diagram():
    with pytest.raises(InputError, match="probabilities but no rates"):
        diagram_of(load(FOLDER / "rbts.yaml"))


@pytest.mark.parametrize(
    ("name", "block"), [("foyers", "A"), ("foyers", None), ("boiler_feed", "pumps")]
)
def test_each_arrow_runs_between_its_states_beside_its_own_rate(name, block):
    diagram = diagram_of(load(FOLDER / f"{name}.yaml"), block)
    picture = Traced(states_as("svg", diagram))
    states = [box for role in ("initial", "state") for box in picture.panels(role) if box.name]
    elements, found, labels = list(picture.root), {}, []
    for path in picture.marked("path", "jump"):
        points, label = points_of(path.get("d")), elements[elements.index(path) + 2]
        (tail,), (head,) = ([s.name for s in states if s.holds(points[i], 0.1)] for i in (0, -1))
        found[tail, head] = label.text
        width, x, y = width_of(label.text, 10), float(label.get("x")), float(label.get("y"))
        left = x - width * {"start": 0, "middle": 0.5, "end": 1}[label.get("text-anchor")]
        labels.append(Box(label.text, left, y - 8, left + width, y))
    assert found == {ends: brief(rate) for ends, rate in named_rates(diagram).items()}
    assert not [pair for pair in combinations(states + labels, 2) if pair[0].overlaps(pair[1])]
