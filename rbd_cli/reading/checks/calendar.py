"""Checks of common causes among components whose failures can lie hidden."""

from rbd_cli.model.plant import Plant
from rbd_cli.reading.checks.provenance import Provenance


def check_hidden_causes(plant: Plant, source: Provenance) -> None:
    """One shock is seen or hidden as a whole, so its members must agree on the shares."""
    detected: dict[str, float] = {}
    for cause in plant.common_causes:
        label = f"common cause '{cause.name}'"
        tests = {name: plant.proof_tests.get(name) for name in cause.members}
        if not source.invalid.isdisjoint(tests):
            continue
        # A member that could not be read is not among them, and may be the tested one.
        if cause.beta_detected is not None and not (any(tests.values()) or source.invalid):
            source.reading.error(
                f"{label} has beta_detected, but no member has a proof_test, so all their "
                "failures are seen at once and beta holds for them. Remove beta_detected.",
                cause.place,
            )
        shares = {
            name: test.shares if test else (1.0, 0.0, 0.0)
            for name, test in tests.items()
            if test or cause.beta is not None
        }
        first = next(iter(shares), "")
        if other := next((name for name in shares if shares[name] != shares[first]), None):
            source.reading.error(
                f"the failures of {label} are seen or hidden together, but '{first}' and "
                f"'{other}' differ in diagnostic_coverage or in the coverage of their tests. "
                "Give them the same.",
                source.named_at.get((cause.place, other), cause.place),
            )
        for name in (name for name, test in tests.items() if test):
            detected[name] = detected.get(name, 0.0) + cause.betas[0]
            if cause.beta_detected and detected[name] > 1 + 1e-12:
                source.reading.error(
                    f"the values of beta_detected on '{name}' sum to {detected[name]:.6g}. "
                    "They must sum to 1 at most.",
                    cause.place,
                    once="betas",
                )
