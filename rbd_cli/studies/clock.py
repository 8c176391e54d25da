"""When the calendar makes a plant's figures jump."""

from collections.abc import Iterable

from rbd_cli.markov.phased import Beat, instant
from rbd_cli.model.plant import Plant


def jumps_of(plant: Plant) -> set[tuple[float, float]]:
    """The first time and the period of each test, and of each edge of a window."""
    tests = {(test.first, test.every) for test in plant.proof_tests.values()}
    return tests | {(edge, w.every) for w in plant.windows for edge in (w.start, w.end)}


def on_a_jump(plant: Plant, times: Iterable[float]) -> tuple[str, ...]:
    """A round time is likely to be that of a test, just after which a plant is at its best."""
    beats = [Beat.of(*each) for each in jumps_of(plant)]
    for hours in times:
        if any(instant(hours) >= a and not (instant(hours) - a) % every for a, every in beats):
            return (
                f"A test or the edge of a planned outage falls at {hours:,.10g} h. The figures of "
                "such a time are those just after it.",
            )
    return ()
