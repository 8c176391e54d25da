"""Voted channels with yearly tests and repairs of 8 h, and the simplified formulas for them."""

import math

import rbd_cli

YEAR, REPAIR = 8760, 8

CASES = (
    ((1, 1, 5e-7, 0, 0), 2.190780e-3),
    ((1, 2, 5e-7, 0.9, 0.02), 4.464981e-6),
    ((2, 3, 2.5e-6, 0.9, 0.02), 2.679868e-5),
    ((1, 2, 5e-6, 0, 0.1), 2.690398e-3),
    ((1, 2, 5e-6, 0, 0.1, True), 1.435746e-3),
    ((2, 3, 5e-6, 0, 0.1, False, 0.9), 8.639794e-3),
)
"""The arguments of `channels`, and PFDavg from a separate multi-phase Markov model."""


def channels(k, n, rate, diagnosed, beta, staggered=False, coverage=1):
    """With a `coverage` below 1, the full test comes each tenth year."""
    names, lines = [f"channel{number}" for number in range(n)], ["components:"]
    for number, name in enumerate(names):
        first = YEAR * (number + 1) / n if staggered else YEAR
        full = 10 * YEAR if coverage < 1 else YEAR
        test = f"{{every: {YEAR}, first: {first}, coverage: {coverage}, full_every: {full}}}"
        lines.append(
            f"  {name}: {{failure_rate: {rate}, mttr: {REPAIR}, "
            f"diagnostic_coverage: {diagnosed}, proof_test: {test}}}"
        )
    lines.append(f"system: {{k_of_n: [{', '.join(names)}], k: {k}}}")
    if beta:
        cause = f"{{members: [system], beta: {beta}, beta_detected: {beta / 2}}}"
        lines.append(f"common_causes: {{common: {cause}}}")
    return rbd_cli.loads("\n".join(lines))


def simplified(k, n, rate, diagnosed, beta, staggered=False, coverage=1):
    """PFDavg by the simplified formulas of IEC 61508-6, annex B, which know no staggering."""
    hidden, seen = rate * (1 - diagnosed), rate * diagnosed

    def down_time(order):
        waiting = (coverage + 10 * (1 - coverage)) * YEAR / (order + 1)
        return (1 - diagnosed) * waiting + REPAIR

    if n == 1:
        return rate * down_time(1)
    own = (1 - beta / 2) * seen + (1 - beta) * hidden
    common = beta / 2 * seen * REPAIR + beta * hidden * (
        (coverage + 10 * (1 - coverage)) * YEAR / 2 + REPAIR
    )
    return math.perm(n, 2) * own**2 * down_time(1) * down_time(2) + common
