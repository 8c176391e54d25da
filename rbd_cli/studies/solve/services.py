"""The figures that an estimate reads off its own events: crews, stocks, and hidden outages."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.simulation.sampling.totals import Totals
from rbd_cli.studies.estimating import Interval, bounds, or_below
from rbd_cli.studies.solve.results import CrewLoad, Solution, StockLevel


def with_services(solution: Solution, totals: Sequence[Totals]) -> Solution:
    crews = tuple(row for sums in totals for row in _crews(sums))
    stocks = tuple(row for sums in totals for row in _stocks(sums))
    solution = replace(solution, crews=crews, stocks=stocks)
    model = totals[0].sampler.model
    inside = model.plant.components_in(model.root)
    if not any(each.name in model.plant.proof_tests for each in inside):
        return solution
    # A plant with tests is simulated whole.
    (sums,) = totals
    unseen = sums.detection_limit() * model.usual_repair_rate * model.can_go_down
    pfh, interval = _estimate(sums.table("hidden_outages") / sums.time(), unseen)
    return replace(solution, pfh=pfh, intervals={**(solution.intervals or {}), "pfh": interval})


def _estimate(replicates: Floats, unseen: float, most: float = np.inf) -> tuple[float, Interval]:
    """What was hardly seen may be anything up to `unseen`."""
    value, (low, high) = min(float(replicates[0]), most), map(float, bounds(replicates))
    low, high = or_below(value, Interval(max(low, 0.0), high), unseen)
    return value, Interval(min(low, most), min(high, most))


def _hourly(sums: Totals) -> Floats:
    """By crew or stock, by what was counted, and by replicate."""
    return np.moveaxis(sums.table("services") / sums.time()[:, None, None], 0, -1)


@np.errstate(divide="ignore", invalid="ignore")
def _ratio(above: Floats, below: Floats) -> Floats:
    return above / below


def _crews(sums: Totals) -> Iterator[CrewLoad]:
    """The mean wait is by Little's law."""
    limit = sums.detection_limit()
    for crew, (jobs, served, waiting) in zip(sums.sampler.model.crews, _hourly(sums), strict=False):
        found = {"utilisation": _estimate(served / crew.size, limit, 1.0)}
        if jobs[0]:
            unseen = limit / jobs[0] * (crew.size < len(crew.repairs))
            wait, (low, high) = _estimate(_ratio(waiting, jobs), unseen)
            # Branches may show a small part of a rare wait precisely, and none of the rest.
            high = max(high, unseen) if sums.sampler.branches else high
            found["mean_wait_hours"] = wait, Interval(low, high)
        figures = (found.get(name, (None,))[0] for name in CrewLoad._fields[1:])
        yield CrewLoad(crew.name, *figures).with_intervals({n: x[1] for n, x in found.items()})


def _stocks(sums: Totals) -> Iterator[StockLevel]:
    model = sums.sampler.model
    rows = _hourly(sums)[len(model.crews) :]
    for stock, (orders, filled, _) in zip(model.stocks, rows, strict=True):
        found = {"orders_per_year": _estimate(orders * HOURS_PER_YEAR, 0.0)}
        if orders[0]:
            fill_rate, (low, high) = _estimate(_ratio(filled, orders), 0.0, 1.0)
            unseen = _unseen_shortages(orders, rows[:, 0, 0].sum(), sums) if stock.size else 0.0
            found["fill_rate"] = fill_rate, Interval(min(low, 1 - unseen), max(high, unseen))
        figures = (found.get(name, (None,))[0] for name in StockLevel._fields[1:])
        yield StockLevel(stock.name, *figures).with_intervals({n: x[1] for n, x in found.items()})


def _unseen_shortages(orders: Floats, of_all_stocks: float, sums: Totals) -> float:
    """By the rule of three, among a stock's orders. They are at most its share of the trials, and
    the jackknife's variance of their rate says how many they are worth."""
    share = orders[0] / of_all_stocks
    variance = (orders[1:] / orders[0]).var() * (len(orders) - 2)
    return float(min(1.0, 3 * max(1 / (share * sums.trials), variance)))
