"""Totals by slot, and the samples that are made of them."""

import math
from collections.abc import Sequence

import numpy as np

from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.simulation.estimates import Sample, histogram
from rbd_cli.simulation.timeline import Frame

Path = tuple[str, ...]
"""Where a figure goes in the result, such as ("hub", "loads", "critical", "eens")."""

Samples = dict[Path, Sample]


class Ledger:
    """One figure's total in each slot of a frame, and the part of it under each hazard."""

    def __init__(self, frame: Frame, hazards: Sequence[str] = ()) -> None:
        self.frame, self.hazards = frame, hazards
        self.totals = np.zeros((1 + len(hazards), len(frame.edges)))

    def add(self, slots: Ints, amounts: Floats | Ints | Flags, active: Flags | None = None) -> None:
        """`active` has a row for each hazard and a column for each amount."""
        amounts = amounts.astype(float, copy=False)
        np.add.at(self.totals[0], slots, amounts)
        if self.hazards and active is not None:
            hazards, entries = np.nonzero(active)
            np.add.at(self.totals, (1 + hazards, slots[entries]), amounts[entries])

    def by_replication(self, row: int = 0) -> Floats:
        totals: Floats = self.frame.by_year(self.totals[row]).sum(axis=1)
        return totals

    def samples(
        self,
        path: Path,
        year: int,
        *,
        per: float = 1.0,
        most: float = math.inf,
        spread: bool = True,
    ) -> Samples:
        """The figure in units of `per` in a year of `year` ticks, and each hazard's share of it."""
        layout = self.frame.layout
        whole_years = self.frame.by_year(self.totals[0])[:, : layout.span // layout.year]
        yearly = histogram(whole_years * (year / layout.year / per)) if spread else None
        totals, scale = self.by_replication(), year / layout.span / per
        samples = {path: Sample(totals * scale, most=most, quantum=scale, yearly=yearly)}
        for row, hazard in enumerate(self.hazards, start=1):
            share = Sample(self.by_replication(row), totals, most=1.0)
            samples[*path[:-1], "hazard_shares", hazard, path[-1]] = share
        return samples
