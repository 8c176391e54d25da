"""A plant reads the same with and without libyaml."""

import random

import pytest
import yaml

from rbd_cli.errors import InputError
from rbd_cli.reading.plant import loads

RATES = "mttf: 100, mttr: 1"


@pytest.fixture
def both_ways(monkeypatch):
    def outcome(text):
        try:
            return loads(text).items["system"].description
        except InputError as error:
            return [str(problem) for problem in error.problems]

    def read(text):
        with monkeypatch.context() as patch:
            patch.delattr(yaml, "CBaseLoader", raising=False)
            without = outcome(text)
        assert outcome(text) == without, text
        return without

    return read


@pytest.mark.parametrize(
    ("text", "description"),
    [
        (f"system: {{{RATES}, description: spare? no}}", "spare? no"),
        (f"system: {{{RATES}, description:}}", ""),
        (f'system: {{{RATES}, description: "\\ud83d\\ude00"}}', "😀"),
        (f"system:\n  {{{RATES},\n  \tdescription: a\n  \tb}}", "a b"),
        ("system:\n  availability: 1\n  description: |# note\n    text", "text"),
        (f"%FOO\n---\nsystem: {{{RATES}}}", ""),
    ],
)
def test_what_either_parser_accepts_is_read(both_ways, text, description):
    assert both_ways(text) == description


def test_half_a_surrogate_pair_is_refused(both_ways):
    assert "not valid YAML" in both_ways(f'system: {{{RATES}, description: "\\ud83d"}}')[0]


def test_random_punctuation_gives_one_plant_or_one_message(both_ways):
    rng, pieces = random.Random(1), [*"ab :,[]{}?-#&*|>'\"%\t\\", ": ", "\n  ", "é"]
    forms = (f"system: {{{RATES}, description: aX}}", "system:\n  for: 0\n  description: X\n")
    texts = (rng.choice(forms).replace("X", "".join(rng.choices(pieces, k=3))) for _ in range(400))
    assert {type(both_ways(text)) for text in texts} == {str, list}
