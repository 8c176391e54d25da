"""A component's proof test, from its keys."""

import math

from rbd_cli.model.calendar import ProofTest
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Fields


def read_proof_test(component: Fields, reading: Reading) -> ProofTest | None:
    fields = component["proof_test"]
    every, coverage = fields["every"], fields["coverage"]
    multiple = fields.get("full_every", every) / every
    if coverage < 1 and "full_every" not in fields:
        reading.error(
            f"the tests of {component.label} miss some hidden failures, and nothing finds those. "
            "Add full_every: the time between full tests, or the life of the equipment.",
            fields.place("coverage"),
        )
        return None
    if not math.isclose(multiple, round(multiple), rel_tol=1e-9):
        nearest = dict.fromkeys(max(k, 1) * every for k in (int(multiple), int(multiple) + 1))
        reading.error(
            f"full_every of {component.label} is {multiple:.6g} times every, but a full test is "
            "one of the tests, so it must be a whole multiple. "
            f"Write {' or '.join(f'{hours:.10g} h' for hours in nearest)}.",
            fields.place("full_every"),
        )
        return None
    first = fields.get("first", every)
    return ProofTest(every, first, component["diagnostic_coverage"], coverage, round(multiple))
