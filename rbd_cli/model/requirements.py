"""A condition on one figure of a result, such as `availability >= 0.97`."""

import operator
from typing import NamedTuple

from rbd_cli.model.place import Place

COMPARISONS = {
    ">=": operator.ge,
    "<=": operator.le,
    ">": operator.gt,
    "<": operator.lt,
    "==": operator.eq,
    "!=": operator.ne,
}

FIGURES_BY_NAME = {
    "utilisation": "crews",
    "mean_wait_hours": "crews",
    "fill_rate": "stocks",
    "orders_per_year": "stocks",
}
"""The table of each figure whose row a path can name, as in `stocks.seals.fill_rate`."""

FIGURES = frozenset(
    {
        *("rated_capacity", "p_full", "p_derated", "p_down"),
        *("availability", "equivalent_availability", "outages_per_year"),
        *("mean_up_hours", "mean_down_hours", "downtime_hours_per_year", "lost_output_per_year"),
        *("p_down_peak", "sil", "pfh"),
        *("count", "single_points_of_failure", "mttf_hours", "b10_hours"),
        *("mean_availability", "reliability"),
        *("lolp", "lole_hours", "lole_days", "eens", "lolf_per_year", "ecuc", "iplcc"),
        *("total_cost", "gap", "violation_count"),
        *FIGURES_BY_NAME,
    }
)
"""What a plant file may set a requirement on. A dotted path, such as `loads.critical.eens`, must
end in one of these."""


class Requirement(NamedTuple):
    figure: str
    comparison: str
    bound: float
    place: Place | None = None

    def __str__(self) -> str:
        return f"{self.figure} {self.comparison} {self.bound:.15g}"

    def met_by(self, value: float) -> bool:
        return bool(COMPARISONS[self.comparison](value, self.bound))
