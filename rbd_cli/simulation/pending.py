"""What the simulator does not follow yet, refused by name."""

from rbd_cli.errors import LimitError
from rbd_cli.model.components import Component, OwnChain
from rbd_cli.model.dependence import Factor
from rbd_cli.model.plant import Plant


def refuse_pending(plant: Plant) -> None:
    from rbd_cli.compiler.dependence.rules import all_ties

    tied = (plant.items[name] for tie in all_ties(plant) for name in tie.components)
    rates = (rate for h in plant.hazards for exposure in h.exposures for rate in exposure[1:])
    stopping = (b for b in plant.items.values() if getattr(b, "stop_on_failure", False))
    for what, used in {
        "planned_outages": plant.planned_outages,
        "proof_test": plant.proof_tests,
        "stocks": plant.stocks,
        "serves: one": plant.shared_spares,
        "call_out or preempt: false": any(c.call_out or not c.preempt for c in plant.crews),
        "a hazard's factors": any(isinstance(rate, Factor) for rate in rates),
        "stop_on_failure outside a series": any(
            getattr(b, "kind", "") != "series" for b in stopping
        ),
        "a tied component with its own chain": any(
            isinstance(c, Component) and isinstance(c.behaviour, OwnChain) for c in tied
        ),
    }.items():
        if used:
            raise LimitError(f"a plant with {what} cannot be simulated or estimated yet.")
