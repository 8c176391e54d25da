"""Shorthand for the plants that these tests read."""

from textwrap import dedent

import pytest

from rbd_cli.errors import InputError
from rbd_cli.reading.plant import loads

RATES = "failure_rate: 2/yr, mttr: 24 h"
PARTS = f"""\
types:
  pump: {{{RATES}}}
  unit: {{{RATES}, capacity: 50}}
components:
  a: {{type: pump}}
  b: {{type: pump}}
  g: {{type: unit}}
  h: {{type: unit}}
  odds: {{availability: 0.9}}
  pipe: {{failure_rate: 0}}
"""


def read(text, **options):
    return loads(dedent(text), name="plant.yaml", **options)


def with_parts(text):
    """`text`, after the ten lines that define the usual types and components."""
    return PARTS + dedent(text).lstrip("\n")


def component(keys, top=""):
    return read(f"{top}\nsystem: a\ncomponents:\n  a: {{{keys}}}").items["a"]


def problems(text, **options):
    with pytest.raises(InputError) as refusal:
        read(text, **options)
    return [str(problem) for problem in refusal.value.problems]


def problem(text, **options):
    """The message of a file that has exactly one fault."""
    (message,) = problems(text, **options)
    return message


def slips(text, **options):
    """The warnings, but for those of unused components."""
    warnings = map(str, read(text, **options).warnings)
    return [warning for warning in warnings if "is not used by" not in warning]
