"""What happens by the clock: planned outages and proof tests. Times are hours from new."""

from typing import NamedTuple

from rbd_cli.model.place import Place


class ProofTest(NamedTuple):
    """The periodic test of a component whose failures can lie hidden.

    Tests come at `first` and each `every` after. The share `diagnostic_coverage` of failures is
    seen at once. Any test finds the share `coverage` of the others; the rest wait for a full test,
    which is every `full_after`-th. Repair starts when a failure is seen or found.
    """

    every: float
    first: float
    diagnostic_coverage: float = 0.0
    coverage: float = 1.0
    full_after: int = 1

    @property
    def full_every(self) -> float:
        return self.every * self.full_after

    @property
    def first_full(self) -> float:
        return self.first + self.every * (self.full_after - 1)

    @property
    def shares(self) -> tuple[float, float, float]:
        """The shares of failures that are seen at once, by any test, and only by a full test."""
        hidden = 1 - self.diagnostic_coverage
        return self.diagnostic_coverage, hidden * self.coverage, hidden * (1 - self.coverage)


class Window(NamedTuple):
    """One item's part in a planned outage: it is out from `start` for `duration`, each `every`."""

    outage: str
    item: str
    every: float
    start: float
    duration: float
    renews: bool = False

    @property
    def end(self) -> float:
        return self.start + self.duration


class PlannedOutage(NamedTuple):
    """The components and blocks in `of` give no output for `duration`, each `every`.

    Failures and repairs go on meanwhile. With `renews`, all the components in an item are as new
    when its window ends.
    """

    name: str
    of: tuple[str, ...]
    every: float
    duration: float
    start: float = 0.0
    stagger: bool = False
    renews: bool = False
    place: Place | None = None

    @property
    def windows(self) -> list[Window]:
        step = self.duration if self.stagger else 0.0
        return [
            Window(self.name, item, self.every, self.start + k * step, self.duration, self.renews)
            for k, item in enumerate(self.of)
        ]
