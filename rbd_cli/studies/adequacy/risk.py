"""The risk of an outage table against a load.

Each index is a sum over the output levels below the peak, of the level's probability times what the
load does above that level. The work is therefore set by the table, not by the length of the series.
A loss of load begins when output falls through the load, or when the load steps up through output.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.model.load import FORECAST_STEPS
from rbd_cli.studies.adequacy.demand import Demand, Line
from rbd_cli.studies.adequacy.sums import Outages


class Exposure(NamedTuple):
    """A load's shape, and the relative standard deviation of the forecast of its peak."""

    demand: Demand
    uncertainty: float

    def greatest(self, peak: float) -> float:
        return peak * (1 + FORECAST_STEPS[-1][0] * self.uncertainty)

    def lolp(self, outages: Outages, peak: float) -> float:
        return min(1.0, self._expected(outages, peak, self.demand.share_above))

    def lole_hours(self, outages: Outages, peak: float) -> float:
        return self.lolp(outages, peak) * self.demand.hours

    def lole_days(self, outages: Outages, peak: float) -> float | None:
        if isinstance(self.demand, Line) or self.demand.day_peaks is None:
            return None
        return self._expected(outages, peak, self.demand.days_above)

    def eens(self, outages: Outages, peak: float) -> float:
        return self.demand.hours * sum(
            weight * actual * float(short.probabilities @ self.demand.mean_excess(short.levels))
            for weight, actual, short in self._cases(outages, peak)
        )

    def lolf(self, outages: Outages, peak: float) -> float | None:
        demand = self.demand
        if isinstance(demand, Line) or outages.crossings is None:
            return None
        total = self._expected(outages, peak, demand.rises_through)
        for weight, _, short in self._cases(outages, peak):
            assert short.crossings is not None
            time_in_gaps = -np.diff(demand.share_above(short.levels)) * demand.hours
            total += weight * float(short.crossings[1:] @ time_in_gaps)
        return total

    def _expected(self, outages: Outages, peak: float, figure: Callable[[Floats], Floats]) -> float:
        cases = self._cases(outages, peak)
        return float(sum(w * (short.probabilities @ figure(short.levels)) for w, _, short in cases))

    def _cases(self, outages: Outages, peak: float) -> Iterator[tuple[float, float, Outages]]:
        """Each peak that may come: its probability, itself, and the levels up to it, per unit."""
        for deviations, weight in FORECAST_STEPS if self.uncertainty else ((0, 1.0),):
            actual = peak * (1 + deviations * self.uncertainty)
            if actual > 0:
                short = outages.only(slice(int(np.searchsorted(outages.levels, actual)) + 1))
                yield weight, actual, short._replace(levels=short.levels / actual)
