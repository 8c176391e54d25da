"""`rbd schedule`: all 78 power flows of the transformer study, and fleets of 50 transformers."""

import math
import os
import random
import tempfile
from functools import partial
from unittest.mock import patch

from benchmarks.harness import PLANTS, best_time, heading, measured, rbd, target
from rbd_cli import Plant, load, schedule
from rbd_cli.model.components import Weibull
from rbd_cli.model.maintenance import Asset, Maintenance, Part, Work
from rbd_cli.reading.matpower import read_case
from rbd_cli.studies.schedule.flow_cache import FlowCache
from rbd_cli.studies.schedule.power_flow import Flow

# The study's operating costs in $/h, cut to 0.1: a row a period; nothing out, and then T1 to T5.
OPERATING_COSTS = (
    (51879.7, 52282.6, 51916.9, 51915.5, 51987.8, 51992.8),
    (50585.5, 50964.8, 50620.8, 50617.9, 50692.9, 50695.0),
    (45838.8, 46104.1, 45857.9, 45855.0, 45908.6, 45905.2),
    (46421.6, 46701.4, 46442.3, 46439.5, 46495.7, 46493.0),
    (50272.0, 50645.0, 50306.5, 50303.4, 50378.2, 50379.8),
    (51535.7, 51933.1, 51572.6, 51570.6, 51644.4, 51648.3),
    (50138.0, 50508.4, 50172.1, 50169.0, 50243.6, 50245.1),
    (52891.4, 53296.1, 52928.5, 52928.5, 52992.0, 52999.4),
    (46254.5, 46530.0, 46274.7, 46271.8, 46327.3, 46324.4),
    (46046.2, 46316.6, 46065.9, 46063.0, 46117.5, 46114.4),
    (48380.0, 48711.4, 48407.1, 48404.2, 48470.5, 48469.8),
    (53375.3, 53774.8, 53412.5, 53413.1, 53472.7, 53480.8),
    (57946.6, 58760.8, 58017.2, 58030.9, 58127.7, 58162.5),
)

# The study's parts: task, repair, and its two Weibull laws.
PARTS = {
    "tap_changer": (Work(50, 300, 3000), Work(672, 700, 5000), [(19194, 2.4), (34260, 2.0)]),
    "main": (Work(100, 600, 5000), Work(672, 1500, 10000), [(34260, 2.0), (19194, 2.4)]),
    "bushing": (Work(30, 210, 2000), Work(672, 600, 4000), [(26032, 2.6), (50663, 2.2)]),
}

# Task rule, greatest starting age, and a loose and a tight labour limit. Every one of them binds.
FLEETS = (
    ("once", 0, (1700, 1400)),
    ("once", 26_000, (2200, 1900)),
    ("any", 8_000, (1300, 1000)),
    ("any", 26_000, (2200, 1900)),
)


def fleet(rule, *, labour, oldest, seed=1):
    """50 assets of 3 parts over 52 weeks, at most 3 tasks a week, with seasonal outage costs."""
    r = random.Random(seed)
    seasons = [1 + 0.3 * math.cos(4 * math.pi * week / 52) for week in range(52)]
    assets = []
    for number in range(1, 51):
        parts = []
        for name, (task, repair, laws) in PARTS.items():
            scale, shape = r.choice(laws)
            law = Weibull(scale * r.uniform(0.7, 1.3), shape)
            parts.append(Part(name, law, task, repair, r.uniform(0, oldest)))
        level = r.uniform(20, 400)
        costs = tuple(level * season * r.uniform(0.9, 1.1) for season in seasons)
        assets.append(Asset(f"T{number}", tuple(parts), costs))
    return Maintenance(52, 168.0, tuple(assets), 40.0, rule, "end", (3,) * 52, (labour,) * 52)


def power_flows():
    heading("Schedule: the 78 power flows of the transformer study")
    file = PLANTS / "transformers_grid.yaml"
    study = load(file).maintenance
    with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, XDG_CACHE_HOME=folder):
        measured("first run", rbd("schedule", file, repeats=1).seconds)
        measured("second run, from the cache", rbd("schedule", file).seconds)
        cache = FlowCache(read_case(study.grid))
        branches = [None, *(asset.branch for asset in study.assets)]
        errors = [
            abs(cache.get(Flow(factor, branch)) - tabled)
            for factor, row in zip(study.grid.load, OPERATING_COSTS, strict=True)
            for branch, tabled in zip(branches, row, strict=True)
        ]
    target(f"greatest error of the {len(errors)} costs", max(errors), at_most=0.1, unit="$/h")


def fleets():
    heading("Schedule: 50 assets × 3 parts × 52 weeks, with --gap 0.001 --time-limit 30")
    for rule, oldest, limits in FLEETS:
        for labour in limits:
            plant = Plant({}, None, maintenance=fleet(rule, labour=labour, oldest=oldest))
            run = partial(schedule, plant, gap=0.001, time_limit=30)
            seconds, result = best_time(run, repeats=1)
            assert not result.violations
            case = f"{rule}, ages to {oldest:,} h, {labour:,} h of labour"
            target(f"{case}: gap after {seconds:.1f} s", 100 * result.gap, at_most=0.1, unit="%")


def main():
    power_flows()
    fleets()
