"""The logic, the names and the files of an Open-PSA model; and all that is refused."""

import pytest

import rbd_cli
from rbd_cli.reading import limits
from tests.reading.open_psa_files import (
    TIME,
    basic,
    call,
    events,
    gate,
    lone,
    model,
    named,
    parameter,
    top,
)

ABC = (basic("a", 0.1), basic("b", 0.2), basic("c", 0.3))
XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
TRUE, FALSE = '<constant value="true"/>', '<constant value="false"/>'


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (call("and", events("a b c")), 0.006),
        (call("or", events("a b c")), 0.496),
        (call("atleast", events("a b c"), min=2), 0.098),
        (call("cardinality", events("a b c"), min=2, max=3), 0.098),
        (call("or", events("a a b")), 0.28),
        (call("and", call("or", events("a b")), call("or", events("a c"))), 0.154),
        (call("atleast", events("a on b c"), min=3), 0.098),
        (call("and", events("a on"), call("or", events("b off unset"), FALSE)), 0.02),
        (events("b"), 0.2),
    ],
)
def test_gates_and_house_events(formula, expected):
    houses = [call("define-house-event", x, name=n) for n, x in (("on", TRUE), ("off", FALSE))]
    text = model(
        call("define-gate", formula, name="top"),
        *ABC,
        *houses,
        '<define-house-event name="unset"/>',
    )
    assert top(text) == pytest.approx(expected, rel=1e-12)
    assert not rbd_cli.loads(text).warnings


def test_a_house_event_is_in_no_cut_set_and_may_decide_the_top():
    house = call("define-house-event", TRUE, name="on")
    plant = rbd_cli.loads(model(gate("top", "and", "a on"), *ABC, house))
    assert [each.members for each in rbd_cli.cutsets(plant).cut_sets] == [("a",)]
    plant = rbd_cli.loads(model(gate("top", "or", "a on"), *ABC, house))
    assert "always occurs" in plant.warnings[0].message
    assert rbd_cli.solve(plant).p_down == 1


def test_a_private_name_hides_a_public_one_and_is_reached_by_its_path():
    inner = call(
        "define-component", basic("a", 0.5), gate("g", "or", "a b"), name="p", role="private"
    )
    other = call("define-component", basic("a", 0.25, role="private"), name="q")
    plant = rbd_cli.loads(model(gate("top", "and", "a p.g tree.q.a"), inner, other, *ABC))
    assert plant.items["top"].members == ("a", "tree.p.g", "tree.q.a")
    assert rbd_cli.solve(plant).p_down == pytest.approx(0.1 * 0.6 * 0.25)


def test_labels_become_descriptions():
    label = (
        "<label> Pump\n A &amp; B </label><attributes><attribute name='x' value='y'/></attributes>"
    )
    plant = rbd_cli.loads(
        model(
            call("define-gate", label, events("a"), name="g"),
            basic("a", label + call("float", value=0.1)),
        )
    )
    assert plant.name == "tree"
    assert {item.description for item in plant.items.values()} == {"Pump A & B"}


def test_one_of_several_tops_must_be_chosen_and_values_can_be_set():
    text = model(gate("one", "and", "a b"), gate("two", "or", "a c"), *ABC)
    with pytest.raises(rbd_cli.InputError, match="2 top gates: 'one', 'two'"):
        rbd_cli.loads(text)
    changes = {"system": "one", "a.unavailability": 0.5}
    assert top(text, overrides=changes) == pytest.approx(0.1)


def test_a_tree_is_a_sub_plant(tmp_path):
    (tmp_path / "t.xml").write_text(model(gate("top", "or", "a b"), *ABC))
    text = "system: {parallel: [{copies: 2, of: {plant: t.xml}}]}"
    assert top(text, directory=tmp_path) == pytest.approx(0.28**2)


def test_gates_and_parameters_nest_to_any_depth():
    gates = [gate(f"g{n}", "or", f"g{n + 1}") for n in range(1200)]
    chain = [parameter(f"p{n}", named(f"p{n + 1}")) for n in range(1200)]
    assert top(model(*gates, *chain, basic("g1200", named("p0")), parameter("p1200", 0.25))) == 0.25


@pytest.mark.parametrize(
    "include",
    [
        '<xi:include href="data/a%20b.xml" xpointer="xpointer(/opsa-mef/*)"/>',
        '<xi:include href="data/a b.xml" xpointer="xpointer(/opsa-mef/model-data)"/>',
        '<xi:include href="data/a b.xml"/>',
        '<include file="data/a b.xml"/>',
    ],
)
def test_local_files_are_included(include, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/b.xml").write_text(basic("b", 0.2))
    data = call("model-data", basic("a"), '<xi:include href="b.xml"/>')
    (tmp_path / "data/a b.xml").write_text(f"<opsa-mef {XI}>{data}</opsa-mef>", encoding="utf-16")
    tree = call("define-fault-tree", gate("top", "and", "a b"), name="t")
    plant = rbd_cli.loads(f"<opsa-mef {XI}>{tree}{include}</opsa-mef>", directory=tmp_path)
    assert rbd_cli.solve(plant).p_down == pytest.approx(0.02)
    assert len(plant.files) == 3


def test_includes_are_held_to_the_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "INCLUDES", 50)
    for n in range(20):
        (tmp_path / f"{n}.xml").write_text(call("opsa-mef", f'<include file="{n + 1}.xml"/>' * 2))
    (tmp_path / "20.xml").write_text("<opsa-mef/>")
    with pytest.raises(rbd_cli.LimitError, match="includes"):
        rbd_cli.load(tmp_path / "0.xml")
    (tmp_path / "20.xml").write_text(call("opsa-mef", '<include file="19.xml"/>'))
    with pytest.raises(rbd_cli.InputError, match="includes itself"):
        rbd_cli.load(tmp_path / "18.xml")
    with pytest.raises(rbd_cli.LimitError, match="inside one another"):
        rbd_cli.loads("<opsa-mef>" + "<or>" * 5000)


TOP = gate("top", "or", "a b")
REFUSED = [
    *(
        (model(gate("top", tag, "a b"), *ABC), 2, f"<{tag}>")
        for tag in ("not", "xor", "nand", "imply")
    ),
    (model(gate("top", "cardinality", "a b c", min=1, max=2), *ABC), 2, "<cardinality>"),
    (model(gate("top", "atleast", "a b", min=3), *ABC), 2, "within its 2 arguments"),
    (model(gate("top", "nd", "a b"), *ABC), 2, "Did you mean 'and'"),
    (model(TOP, '<define-event-tree name="e"/>', *ABC), 3, "an event tree"),
    (model(TOP, '<define-substitution name="s"/>', *ABC), 3, "a substitution"),
    (model(TOP, '<define-alignment name="s"/>', *ABC), 3, "an alignment"),
    (model(TOP, '<define-extern-library name="s" path="x"/>', *ABC), 3, "external library"),
    (model(*ABC, gate("top", "or", "a pump")), 5, "'pump' is not defined"),
    (model(call("define-gate", '<gate name="a"/>', name="g"), *ABC), 2, "'a' as a gate"),
    (model(gate("top", "or", "a g"), gate("g", "or", "b top"), *ABC), 3, "top → g → top"),
    (model(TOP, *ABC, basic("a")), 6, "already defined"),
    (model(TOP, *ABC, basic("spare", 1.5)), 6, "is 1.5, but must be from 0 to 1"),
    (model(TOP, *ABC)[:-35], 5, "cut short"),
    (model(TOP, "</and>", *ABC), 3, "mismatched tag"),
    (lone(-0.1), 2, "from 0 to 1"),
    (lone(""), 2, "has no value"),
    (lone("0.1"), 2, "holds the text"),
    (lone('<float value="nan"/>'), 2, "must be a number"),
    (lone(call("div", 1, 0)), 2, "no finite value"),
    (lone(call("exponential", 1e-3)), 2, "takes 2 or 4 arguments"),
    (lone(call("exponential", -1e-3, TIME)), 2, "negative"),
    (lone(call("mul", 1e-6, TIME)), 2, "follows the mission time"),
    (lone(call("mul", 2, call("exponential", 1e-6, TIME))), 2, "is 2"),
    (lone(call("sqrt", TIME)), 2, "mission time in <sqrt>"),
    (lone(call("periodic-test", 1e-4, 0, 1, 720, 0, 0, 2, 0, 1, 0, TIME)), 2, "takes time"),
    (lone(call("histogram", 0, call("bin", 1, 0.1))), 2, "<histogram>"),
    (lone(call("lognormal-deviate", 0.1, 0.5, 0.95)), 2, "error factor"),
    (lone(named("p"), parameter("p", named("p"))), 3, "depends on itself"),
    (lone(named("p"), parameter("p", 0.1, unit="years-1")), 3, "'years-1'"),
    ('<!DOCTYPE opsa-mef [\n<!ENTITY a "b">]><opsa-mef/>', 2, "not expanded"),
    (
        '<!DOCTYPE opsa-mef [\n<!ENTITY a SYSTEM "a.xml">]><opsa-mef>&a;</opsa-mef>',
        2,
        "not expanded",
    ),
    ('<!DOCTYPE opsa-mef SYSTEM "a.dtd">\n<opsa-mef name="&a;"/>', 2, "not expanded"),
    (f'<opsa-mef {XI}>\n<xi:include href="file:a.xml"/></opsa-mef>', 2, "nothing is fetched"),
    (f'<opsa-mef {XI}>\n<xi:include href="a.xml" parse="text"/></opsa-mef>', 2, "form of include"),
    (f'<opsa-mef {XI}>\n<xi:include href="missing.xml"/></opsa-mef>', 2, "no file"),
    (f'<opsa-mef {XI} xml:base="x/">\n<xi:include href="a.xml"/></opsa-mef>', 2, "xml:base"),
    (model(gate("top", "atleast", "a b c", min=1, max=2), *ABC), 2, "takes no max"),
    (model(gate("top", "or", "a b c", min=2), *ABC), 2, "takes no min"),
    (lone(named("p"), parameter("p", 0.1, units="fit")), 3, "Did you mean 'unit'"),
    (lone(call("mod", 0.75, 0.5)), 2, "whole numbers"),
    ("<html/>", 1, "not an Open-PSA model"),
    ("<scram>\n<file>a.xml</file></scram>", 1, "opens with 'scram'"),
    (model(*ABC), 1, "no gate"),
]


@pytest.mark.parametrize(("text", "line", "words"), REFUSED, ids=[each[2] for each in REFUSED])
def test_a_fault_is_refused_once_by_name_with_its_line(text, line, words):
    with pytest.raises(rbd_cli.InputError) as refusal:
        rbd_cli.loads(text)
    ((message, place),) = refusal.value.problems
    assert words in message
    assert place.line == line


@pytest.mark.parametrize(
    ("declared", "saved", "label"),
    [
        ("ISO-8859-2", "iso8859-2", "Čerpadlo řídí"),
        ("Shift_JIS", "shift_jis", "ポンプ"),
        ("ISO-8859-1", "cp1252", "5 € – défaillante"),
        ("ISO-8859-2", "utf-8", "Čerpadlo"),
        ("UTF-16", "cp1252", "défaillantes"),
        ("unheard-of", "cp1252", "défaillante"),
    ],
)
def test_a_label_is_read_in_the_declared_code_page(tmp_path, declared, saved, label):
    text = f'<?xml version="1.0" encoding="{declared}"?>' + lone(
        call("label", label) + call("float", value=0.1)
    )
    (tmp_path / "tree.xml").write_bytes(text.encode(saved))
    assert rbd_cli.load(tmp_path / "tree.xml").items["a"].description == label


SWITCHED = model(
    gate("top", "or", "a spare"),
    gate("spare", "and", "b isolated"),
    call("define-house-event", FALSE, name="isolated"),
    basic("a", call("mul", 2, named("tree.p"))),
    basic("b", 0.2),
    parameter("p", call("uniform-deviate", 0, 0.1), role="private"),
    parameter("idle", 1),
)


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ({"isolated": "false"}, 0.1),
        ({"isolated": True}, 1 - 0.9 * 0.8),
        ({"tree.p": 0.25}, 0.5),
        ({"isolated": "true", "tree.p": 0.25, "b.unavailability": 0.5}, 0.75),
        ({"isolated": "true", "system": "spare"}, 0.2),
    ],
)
def test_house_events_and_parameters_can_be_set(overrides, expected):
    assert top(SWITCHED, overrides=overrides) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"idle": 2}, "would change nothing"),
        ({"tree.p": 0.1, "system": "spare"}, "would change nothing"),
        ({"isolated": "maybe"}, "true or false"),
        ({"tree.p": "1/yr"}, "must be a number"),
        ({"tree.p": 0.6}, "is 1.2"),
    ],
)
def test_a_value_that_cannot_be_set_is_refused(overrides, words):
    with pytest.raises(rbd_cli.InputError, match=words):
        rbd_cli.loads(SWITCHED, overrides=overrides)
