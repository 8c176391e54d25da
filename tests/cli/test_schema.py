import json
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator

ROOT = Path(__file__).parents[2]
FILES = [
    *sorted(ROOT.glob("plants/*.yaml")),
    *sorted(ROOT.glob("tests/fuzz/seeds/*.yaml")),
]


@pytest.fixture
def validator(rbd):
    return Draft7Validator(json.loads(rbd("schema").stdout))


def test_the_schema_is_valid_draft_7(validator):
    Draft7Validator.check_schema(validator.schema)


def test_every_example_validates(validator):
    for file in FILES:
        errors = validator.iter_errors(yaml.safe_load(file.read_text(encoding="utf-8")))
        assert [error.message for error in errors] == [], file.name


@pytest.mark.parametrize(
    "text",
    [
        "componets: {}",
        "components: {a: {failure_rat: 1}}",
        "components: {a: {failure_rate: -1}}",
        "system: {series: [{parallel: [{copies: 0, of: a}]}]}",
        "crews: {m: {repairs: [a], policy: first}}",
        "hub: {loads: {ward: {demand: 1}}}",
    ],
)
def test_a_faulty_plant_does_not_validate(validator, text):
    assert not validator.is_valid(yaml.safe_load(text))


def test_the_schema_can_be_written_to_a_file(rbd, tmp_path):
    rbd("schema", "--output", "plant.schema.json")
    assert (tmp_path / "plant.schema.json").read_text(encoding="utf-8") == rbd("schema").stdout
