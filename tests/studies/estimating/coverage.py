"""How often the 95 % intervals of estimates hold the exact values, on small random plants."""

import copy
import math
import random
from collections import Counter
from contextlib import contextmanager
from unittest.mock import patch

import rbd_cli
from rbd_cli.compiler import partition
from rbd_cli.compiler.calendared import Calendared
from rbd_cli.compiler.dependence.groups import tied_groups
from rbd_cli.errors import LimitError
from tests.truth.calendar import with_calendar
from tests.truth.plants import dependent_plant, loaded, unreliable
from tests.truth.structure import components_in
from tests.truth.waiting import waiting_plant

FIGURES = ("p_down", "p_full", "equivalent_availability", "outages_per_year", "mean_down_hours")
ELASTICITIES = ("elasticity_failure", "elasticity_repair")
FACTORS = [0.5, 2]


@contextmanager
def estimated():
    """No tied group has a chain or a product form, however small, and no calendar is exact."""
    with (
        patch.object(partition, "_why_no_chain", return_value="the test asks for it"),
        patch.object(partition, "_prefers_product_form", return_value=False),
        patch.object(Calendared, "__init__", side_effect=LimitError("the test asks for it.")),
    ):
        yield


def _tied(seed, make=dependent_plant):
    plants = (make(1000 * seed + n) for n in range(1000))
    return next(written for written, plant in plants if tied_groups(plant))


def every_rule(seed):
    """The plant to estimate, and the one that has the same figures and is solved."""
    return [loaded(_tied(seed))] * 2


def rare_outages(seed):
    return _made_rare(_tied(seed))


def _made_rare(written):
    hazards = written.get("hazards", {}).values()
    exposed = [rates for hazard in hazards for rates in hazard["rates"].values()]
    for rates in [*written["components"].values(), *exposed]:
        rates.update({key: rates[key] / 1e4 for key in rates.keys() & {"failure_rate"}})
    for cause in written.get("common_causes", {}).values():
        cause.update({key: cause[key] / 1e6 for key in cause.keys() & {"rate"}})
    return [loaded(written)] * 2


def other_lifetimes(seed):
    """Under a shared crew the long run depends on the times only through their means."""
    written = _tied(seed)
    names = components_in(written, written["system"])
    written = {key: written[key] for key in ("components", "blocks", "system")}
    written["crews"] = {"crew": {"size": 1, "repairs": names, "policy": "shared"}}
    for block in written["blocks"].values():
        if "standby" in block:
            block["k_of_n"], block["k"] = block.pop("standby"), block.pop("running")
        for key in ("dormant_factor", "start_failure", "stop_on_failure"):
            block.pop(key, None)
    ageing = copy.deepcopy(written)
    for number, component in enumerate(ageing["components"].values(), seed):
        mean = 1 / component.pop("repair_rate")
        laws = [{"fixed": mean}, {"lognormal": {"mean": mean, "sigma": 0.8}}]
        component["repair"] = laws[number % 2]
        if seed % 2 and number % 3:
            mean = 1 / component.pop("failure_rate")
            shape = 1 + number % 3
            scale = mean / math.gamma(1 + 1 / shape)
            component["failure"] = {"weibull": {"scale": scale, "shape": shape}}
    return loaded(ageing), loaded(written)


def waits(seed):
    """With call-outs, stocks, shared spares, factors and tied chains."""
    return [loaded(_tied(seed, waiting_plant))] * 2


def rare_shortages(seed):
    return _made_rare(_tied(seed, waiting_plant))


def _on_a_calendar(seed):
    written = unreliable(_tied(seed, lambda number: dependent_plant(number, size=3)))
    return with_calendar(written, random.Random(seed))


def calendars(seed):
    return [loaded(_on_a_calendar(seed))] * 2


def rare_on_a_calendar(seed):
    """Windows are short too, so that they do not make all of the downtime."""
    written = _on_a_calendar(seed)
    for outage in written["planned_outages"].values():
        outage["duration"] /= 1000
    return _made_rare(written)


KINDS = (every_rule, rare_outages, other_lifetimes)
SLOW_KINDS = (waits, rare_shortages, calendars, rare_on_a_calendar)
"""Their elasticities often take a run for each variant."""


def held(estimate, exact, names):
    """For each figure that has an interval of some width, whether it holds the exact value, but
    for rounding. A wrong figure that has none is a miss too."""
    for name in names:
        value, truth = getattr(estimate, name), getattr(exact, name)
        if value is None or truth is None:
            continue
        low, high = (estimate.intervals or {}).get(name, (value, value))
        rounding = 1e-9 if name in ELASTICITIES else 1e-14 * truth
        if high - low > 1e-9 * max(abs(low), abs(high), 1e-200):
            yield low - rounding <= truth <= high + rounding
        elif not math.isclose(value, truth, rel_tol=1e-7, abs_tol=rounding):
            yield False


def coverage(kind, seeds, precision=0.05, time_limit=10):
    """Counts by what was estimated and by whether its interval held."""
    counts = Counter()
    for seed in seeds:
        plant, twin = kind(seed)
        solved, ranked = rbd_cli.solve(twin), rbd_cli.sensitivity(twin, factors=FACTORS)
        with estimated():
            options = {"seed": seed, "precision": precision, "time_limit": time_limit}
            solution = rbd_cli.solve(plant, **options)
            ranking = rbd_cli.sensitivity(plant, factors=FACTORS, **options)
        counts.update(("figures", x) for x in held(solution, solved, (*FIGURES, "pfh")))
        for pair in zip(
            solution.crews + solution.stocks, solved.crews + solved.stocks, strict=True
        ):
            counts.update(("crews and stocks", x) for x in held(*pair, pair[0]._fields[1:]))
        rows = {row.name: row for row in (*ranked.ranking, *ranked.shared_causes)}
        for row in (*ranking.ranking, *ranking.shared_causes):
            counts.update(("elasticities", x) for x in held(row, rows[row.name], ELASTICITIES))
        points = {point[:3]: point for point in ranked.sweeps}
        for point in (point for point in ranking.sweeps if point[:3] in points):
            counts.update(("sweep points", x) for x in held(point, points[point[:3]], FIGURES[:3]))
    return counts
