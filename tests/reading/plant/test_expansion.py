import pytest

from rbd_cli.model.blocks import Block, Link, Network, Standby
from tests.reading.plant.plants import RATES, problem, problems, read, slips, with_parts


def made(text):
    """The items beyond the usual components, in order."""
    return dict(list(read(with_parts(text)).items.items())[6:])


def test_a_use_of_a_type_is_named_by_its_path_and_numbered_if_there_are_several():
    items = made("blocks: {A1: {series: [pump, a, unit, {parallel: [pump, b]}]}}\nsystem: A1")
    assert list(items) == ["A1.pump.1", "A1.unit", "A1.pump.2", "A1.parallel", "A1"]
    assert items["A1"].members == ("A1.pump.1", "a", "A1.unit", "A1.parallel")
    assert (items["A1"].named, items["A1.parallel"].named) == (True, False)


def test_each_copy_of_a_block_type_owns_its_members_and_shares_physical_things():
    plant = read(f"""
        types:
          pump: {{{RATES}}}
          big_pump: {{type: pump, capacity: 5}}
          train: {{series: [big_pump, bus]}}
        components: {{bus: pump}}
        blocks: {{feed: {{k_of_n: [{{copies: 3, of: train}}], k: 3}}}}
        system: feed
    """)
    train = plant.items["feed.train.2"]
    assert (train.members, train.types) == (("feed.train.2.big_pump", "bus"), ("train",))
    assert train.named
    assert plant.items["feed.train.2.big_pump"].types == ("big_pump", "pump")
    assert (plant.items["feed"].copies, plant.items["feed"].k) == (((0, 3),), 3)


def test_copies_of_inline_things_are_independent():
    inline = f"{{copies: 2, of: {{series: [{{{RATES}}}, {{type: pump, mttr: 1 h}}]}}}}"
    items = made(f"system: {{parallel: [a, {inline}]}}")
    assert items["system.series.2"].members == ("system.component.2", "system.pump.2")
    assert items["system.pump.2"].behaviour.repair == 1
    assert items["system"].copies == ((1, 2),)


def test_items_come_bottom_up_whatever_the_order_of_the_file():
    items = made("system: x\nblocks: {x: {series: [y, z]}, y: {series: [z]}, z: {series: [a]}}")
    assert list(items) == ["z", "y", "x"]


def test_a_standby_takes_its_settings_or_their_defaults():
    assert made("system: {standby: [a, b]}")["system"].standby == Standby(1, 0, 0)
    settings = "running: 2, dormant_factor: 10 %, start_failure: 0.01"
    found = made(f"system: {{standby: [{{copies: 3, of: pump}}], {settings}}}")["system"]
    assert found.standby == Standby(2, 0.1, 0.01)


def test_a_network_lists_each_member_once():
    found = made("""
        system:
          network:
            from: s
            to: t
            links:
              - {from: s, to: 1, via: a}
              - {between: [1, t], via: pump}
              - {from: s, to: 1}
              - {from: s, to: t, via: a}
    """)["system"]
    links = (Link("s", "1", "a"), Link("1", "t", "system.pump", True), Link("s", "1"))
    assert found.network == Network("s", "t", (*links, Link("s", "t", "a")))
    assert found.members == ("a", "system.pump")


def test_a_driven_component_becomes_a_block_of_its_name():
    items = made("""
        resources: {wind: {levels: [{value: 1, probability: 1}]}}
        blocks: {mill: {type: unit, driven_by: wind}}
        system: mill
    """)
    assert items["mill"] == Block("mill", "series", ("mill.equipment",), driven_by="wind")
    assert items["mill.equipment"].capacity == 50


def network(links):
    return f"system: {{network: {{from: s, to: t, links: [{links}]}}}}"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "system: {series: [pmp]}",
            "11:19: the system names 'pmp', which is not defined. Did you mean 'pump'?",
        ),
        ("system: nothing", "system names 'nothing'"),
        ("system: {series: []}", "has no members"),
        ("system:\n  series: a, b", "It must be a list"),
        ("system: {series: [[a, b]]}", "bare list"),
        ("system: [a, b]", "is a list"),
        ("system: {series: [a], parallel: [b]}", "has both series and parallel"),
        ("system: {series: [a], mttr: 3}", "is a block, so it fails through its members"),
        ("system: {k_of_n: [a, b]}", "k_of_n goes with k"),
        ("system: {k_of_n: [a, b], k: 3}", "from 1 to 2"),
        ("system: {k_of_n: [a, b], k: 0}", "1 or more"),
        ("system: {k_of_n: [a, b], k: 1.5}", "whole number"),
        ("system: {standby: [a, b], running: 3}", "from 1 to 2"),
        ("system: {series: [a, b], stop_on_failure: maybe}", "true or false"),
        ("system: {parallel: [{copies: 2, of: a}]}", "'a' is one physical thing"),
        ("system: {k_of_n: [{copies: 3, of: pmp}], k: 2}", "not defined"),
        ("system: {parallel: [{copies: 2}]}", "needs of"),
        ("system: {type: a}", "'a' is a physical thing, not a type"),
        (
            "system: a\nblocks: {pump: {series: [a]}}",
            "'pump' is already defined, at plant.yaml:2:3",
        ),
        ("system: x\nblocks: {x: {series: [y]}, y: {series: [{parallel: [x]}]}}", "x → y → x"),
        ("system: x\nblocks: {x: {series: [pump]}, x.pump: pump}", "is also the path"),
        ("system: {series: [system]}\nblocks: {system: {series: [a]}}", "already defined"),
        ("system: {series: [g], driven_by: wind}", "not a resource"),
        (
            "blocks: {x: {series: [a]}}",
            "the file has no system. Name the block at the root, as in `system: x`",
        ),
        (network("{from: t, to: s, via: a}"), "no path of links leads from 's' to 't'"),
        (network("{from: s, to: T, via: a}"), "no link touches the junction 't'. Did you mean 'T'"),
        (network("{between: [s, t, u]}"), "two different junctions"),
        (network("{from: s, via: a}"), "from goes with to"),
        (network("{from: s, to: t, via: {copies: 2, of: pump}}"), "one member"),
    ],
)
def test_a_faulty_diagram_gets_one_message_with_its_cause(text, message):
    assert message in problem(with_parts(text))


@pytest.mark.parametrize(
    ("types", "message"),
    [
        ("{t: {type: u}, u: {type: t}}", "derived from itself: t → u → t"),
        ("{t: {series: [t]}}", "contains itself"),
        ("{t: {series: [{type: t}]}}", "contains itself"),
    ],
)
def test_a_type_cannot_come_from_itself_or_hold_itself(types, message):
    assert message in problem(f"types: {types}\nsystem: t")


def test_all_the_errors_of_a_file_come_in_one_run_and_in_its_order():
    found = problems("""\
        nmae: x
        system: {k_of_n: [a, b, c], k: 4}
        components:
          a: {failure_rate: -1, mttr: 2/yr}
          b: {failure_rate: 1e-4}
          b: {}
        crews: {m: {size: 0, repairs: [d]}}
        requirements: [availabilty > 0.9]
    """)
    assert [int(message.split(":")[1]) for message in found] == [1, 2, 2, 4, 4, 5, 6, 7, 7, 8]


def test_only_the_outermost_of_what_is_unused_is_warned_of():
    plant = read(with_parts("blocks: {spare: {series: [b, g, h, odds, pipe]}}\nsystem: a"))
    (warning,) = plant.warnings
    assert str(warning).startswith("plant.yaml:11:10: block 'spare' is not used")


def test_a_link_that_leads_nowhere_is_warned_of():
    (warning,) = slips(with_parts(network("{from: s, to: t, via: a}, {between: [s, tt], via: b}")))
    assert "the junction 'tt'" in warning


def test_a_newer_version_is_refused_before_its_keys_are():
    assert "upgrade" in problem("version: 2\nwidgets: 1")


@pytest.mark.parametrize("text", ["", "# nothing\n", "- a", "words"])
def test_a_file_that_is_no_plant_is_refused(text):
    assert "A plant has keys such as" in problem(text)


def test_requirements_are_checked_against_the_figures():
    plant = read(with_parts("system: a\nrequirements: [availability >= 97 %, system.eens < 2]"))
    assert list(map(str, plant.requirements)) == ["availability >= 0.97", "system.eens < 2"]
    assert "Did you mean 'p_down'" in problem(with_parts("system: a\nrequirements: [pdown < 1]"))
    assert "write 97 %" in problem(with_parts("system: a\nrequirements: [availability > 97]"))
