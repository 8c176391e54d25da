"""What a drawing says of standbys, crews, stocks and shared spares."""

import pytest

from rbd_cli.reading.examples import FOLDER

PUMPS = """
types: {pump: {failure_rate: 2/yr, mttr: 24 h}}
system: {standby: [{copies: 3, of: pump}], running: 2}
"""


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ([], "down with fewer"),
        (["--set", "system.capacity=100"], "down with fewer"),
        (["--set", "pump.capacity=50"], "derated with fewer"),
    ],
)
@pytest.mark.parametrize("form", ["tree", "svg", "dot", "mermaid"])
def test_a_standby_says_what_too_few_members_give(rbd, changes, words, form):
    assert words in rbd("draw", "-", "--format", form, *changes, stdin=PUMPS).stdout


def test_the_key_names_call_outs_stocks_and_shared_spares(rbd):
    drawn = rbd("draw", str(FOLDER / "offshore_platform.yaml"), "--format", "svg").stdout
    assert "no preemption, call-out 8 h" in drawn
    assert "stock kits (1 part, lead time" in drawn
    assert "serves one" in drawn


def test_a_state_says_who_waits_for_what(rbd):
    text = PUMPS + "stocks: {seals: {for: pump, stock: 1, lead_time: 6 week}}"
    drawn = rbd("draw", "-", "--chain", "system", "--format", "dot", stdin=text).stdout
    assert "seals: 1 off the shelf" in drawn
    assert "2 of system.pump.1 … 3 on back order" in drawn
