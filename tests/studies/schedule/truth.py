"""The cost model written out plainly, exhaustive search over it, and small random studies."""

import itertools
import math
import random

from rbd_cli.model.components import Weibull
from rbd_cli.model.maintenance import Asset, Maintenance, Part, Work
from rbd_cli.model.plant import Plant


def plant_of(study):
    return Plant({}, None, maintenance=study)


def outages_of(study):
    return {asset.name: asset.outage_cost_per_hour for asset in study.assets}


def cost_and_labour(study, asset, part, periods):
    """One part's cost, and its labour in each period, with tasks in these periods."""
    (scale, shape), d, wage = part.weibull[:2], study.period, study.labour_cost
    cost, labour = 0.0, []
    for t, outage in enumerate(asset.outage_cost_per_hour, 1):
        done = [s for s in periods if s <= t]
        age = (t - max(done) + 1) * d if done else part.age + t * d
        if study.hazard_at == "end":
            p = d * shape / scale * (age / scale) ** (shape - 1)
        else:
            p = (age / scale) ** shape - (max(age - d, 0) / scale) ** shape
        cost += p * (outage * part.repair.duration + wage * part.repair.labour)
        cost += p * part.repair.material
        labour.append(p * part.repair.labour)
        if t in periods:
            cost += wage * part.task.labour + part.task.material
            cost += outage * part.task.duration * (1 - p)
            labour[-1] += part.task.labour
    return cost, labour


def every_schedule(study):
    """(cost, each part's periods) for every schedule within the limits."""
    count = study.periods
    sizes = {"once": [1], "at_most_once": [0, 1], "any": range(count + 1)}[study.tasks]
    most_tasks = study.tasks_per_period or [math.inf] * count
    most_labour = study.labour_per_period or [math.inf] * count
    drafts = [(0.0, [], [0.0] * count, ())]
    for asset in study.assets:
        for part in asset.parts:
            free = [t for t in range(1, count + 1) if t not in part.not_in]
            options = [
                (periods, *cost_and_labour(study, asset, part, periods))
                for size in sizes
                for periods in itertools.combinations(free, size)
            ]
            grown = []
            for (cost, taken, labour, plan), (periods, price, hours) in itertools.product(
                drafts, options
            ):
                total = [a + b for a, b in zip(labour, hours, strict=True)]
                if all(a <= b for a, b in zip(total, most_labour, strict=True)) and all(
                    (asset.name, t) not in taken
                    and sum(s == t for _, s in taken) < most_tasks[t - 1]
                    for t in periods
                ):
                    now_taken = taken + [(asset.name, t) for t in periods]
                    grown.append((cost + price, now_taken, total, (*plan, periods)))
            drafts = grown
    return [(cost, plan) for cost, _, _, plan in drafts]


def random_study(seed, rule, shape=None, periods=None):
    """`shape` is the number of parts in each asset. The limits bind, and often cannot be kept."""
    r = random.Random(seed)
    periods = periods or r.randint(2, 4 if rule == "any" else 5)
    shape = shape or r.choice([(2, 1), (2, 2), (1, 1, 1, 1), (3, 1), (1, 1, 2)])

    def part(name):
        return Part(
            name,
            Weibull(r.uniform(250, 700), r.choice([0.8, 1, 2, 2.5, 3.4, 3.4])),
            task=Work(r.uniform(0, 20), r.choice([0, 20, 30, 30, 55]), r.uniform(0, 300)),
            repair=Work(r.uniform(20, 100), r.uniform(0, 40), r.uniform(0, 9000)),
            age=r.choice([0, r.uniform(0, 400)]),
            not_in=frozenset(t for t in range(1, periods + 1) if r.random() < 0.15),
        )

    def each_period(draw):
        return tuple(draw() for _ in range(periods))

    assets = tuple(
        Asset(
            f"A{a}", tuple(part(f"p{p}") for p in range(n)), each_period(lambda: r.uniform(0, 90))
        )
        for a, n in enumerate(shape)
    )
    scale = sum(shape) / 4
    tasks = each_period(lambda: round(scale * r.choice([0, 1, 1, 2, 2, 3])))
    labour = each_period(lambda: scale * r.uniform(35, 120))
    return Maintenance(
        periods,
        100.0,
        assets,
        labour_cost=r.uniform(0, 10),
        tasks=rule,
        hazard_at=r.choice(["end", "mean"]),
        tasks_per_period=r.choice([None, tasks, tasks]),
        labour_per_period=r.choice([None, labour, labour, labour]),
    )
