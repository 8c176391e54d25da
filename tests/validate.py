"""The long runs of docs/validation.md: `python -m tests.validate [NAME ...]`."""

import itertools
import random
import sys
import tempfile
from pathlib import Path

import numpy as np

import rbd_cli
from tests.studies.estimating import coverage as estimating
from tests.studies.fit import coverage as fitting
from tests.studies.simulate import test_dispatch as dispatch
from tests.studies.simulate.checks import example
from tests.studies.simulate.test_against_exact import FIGURES
from tests.studies.simulate.test_hub import STAGES
from tests.truth.plants import dependent_plant


def shown(estimate):
    return f"{estimate.mean:.5g} ± {estimate.stderr:.2g}"


def rts():
    system = rbd_cli.simulate(example("ieee_rts"), years=500_000).system
    for figure in ("lole_hours", "eens", "lolf_per_year"):
        print(figure, shown(getattr(system, figure)))


def battery():
    (load,) = rbd_cli.simulate(example("ieee_rts_battery"), years=100_000).hub.loads.values()
    print("rbd: LOLE", shown(load.lole_hours), "EENS", shown(load.eens))
    chance = np.random.default_rng(1)
    lost = np.hstack([_battery_by_the_hour(chance, 2000) for _ in range(20)])
    errors = lost.std(axis=1) / np.sqrt(lost.shape[1])
    print(
        "by the hour: LOLE {:.4g} ± {:.2g} EENS {:.4g} ± {:.2g}".format(
            *np.c_[lost.mean(1), errors].flat
        )
    )


def _battery_by_the_hour(chance, years):
    """The hours and the energy lost in each year. Units are looked at only on the hour."""
    plant = example("ieee_rts")
    demand = plant.load.series.values
    changes = np.zeros((len(demand) + 1, years), np.int16)
    for unit in plant.components_in(plant.system):
        failure, repair = unit.behaviour[:2]
        up, now = chance.random(years) < repair / (failure + repair), np.zeros(years)
        changes[0] += up * int(unit.capacity)
        while now.min() < len(demand):
            now += chance.exponential(np.where(up, 1 / failure, 1 / repair))
            hours = np.minimum(np.ceil(now), len(demand)).astype(int)
            changes[hours, np.arange(years)] += np.where(up, -1, 1) * int(unit.capacity)
            up = ~up
    one_way, level, lost = 0.85**0.5, np.full(years, 400.0), np.zeros((2, years))
    for supply, load in zip(changes.cumsum(axis=0, dtype=np.int16), demand, strict=False):
        short = np.maximum(load - supply, 0)
        drawn = np.minimum(np.minimum(short, 100), level * one_way)
        covered = np.where(short <= 100, drawn / np.maximum(short, 1e-9), 0)
        lost += (short > 1e-9) * (1 - covered), short - drawn
        level = np.clip(level - drawn / one_way + np.clip(supply - load, 0, 100) * one_way, 0, 400)
    return lost


def hub():
    endless = example(STAGES[2], **{"hub.stores.fuel.energy": 1e12})
    for name, plant in {**{name: example(name) for name in STAGES}, "endless": endless}.items():
        loads = rbd_cli.simulate(plant, years=100_000).hub.loads.values()
        eens = sum(load.eens.mean for load in loads)
        print(
            name, "LOLE", *(shown(load.lole_hours) for load in loads), f"EENS {eens:.0f}", sep="  "
        )


def _covered(estimates, truth):
    return f"{100 * np.mean([each.low <= truth <= each.high for each in estimates]):.1f} %"


def coverage():
    plant = example("ieee_rts")
    exact = rbd_cli.adequacy(plant).results[0]
    runs = [rbd_cli.simulate(plant, years=500, seed=seed).system for seed in range(400)]
    for figure in ("lole_hours", "eens", "lolf_per_year"):
        print(
            "RTS-79", figure, _covered([getattr(r, figure) for r in runs], getattr(exact, figure))
        )
    plant = example("energy_hub")
    runs = [[*rbd_cli.simulate(plant, years=1000, seed=s).hub.loads.values()] for s in range(200)]
    for load, truth in ((0, 2.0979627), (2, 83.174959)):
        print("stage 2, load", load + 1, _covered([run[load].lole_hours for run in runs], truth))


def dependent():
    pairs = []
    for seed in range(200):
        plant = dependent_plant(seed)[1]
        exact, system = rbd_cli.solve(plant), rbd_cli.simulate(plant, years=100, seed=seed).system
        pairs += [(getattr(system, figure), getattr(exact, figure)) for figure in FIGURES]
    covered = [each.low <= truth <= each.high for each, truth in pairs if each.varied]
    print(f"{100 * np.mean(covered):.1f} % of {len(covered)} intervals cover")


def estimates():
    for kind in estimating.KINDS + estimating.SLOW_KINDS:
        counts = estimating.coverage(kind, range(200 if kind in estimating.KINDS else 100))
        for what in dict.fromkeys(what for what, _ in counts):
            total = counts[what, True] + counts[what, False]
            print(
                f"{kind.__name__}: {counts[what, True] / total:.1%} of {total} {what}", flush=True
            )


def fits():
    with tempfile.TemporaryDirectory() as scratch:
        for failures, sigma in itertools.product((5, 25, 100), (None, 1.0)):
            shares = fitting.coverage(Path(scratch), 2000, failures, sigma)
            print(failures, sigma, *(f"{name} {share:.1%}" for name, share in shares.items()))


def programme():
    gap = 0.0
    for seed in range(600):
        chance = random.Random(seed)
        state = dispatch.random_state(chance, hub := dispatch.random_hub(chance))
        ours, best = dispatch.dispatched(hub, *state), dispatch.by_programme(hub, *state)
        gap = max(gap, np.abs(np.subtract(ours, best)).max())
    print(f"the greatest difference is {gap:.1e}")


RUNS = {
    run.__name__: run
    for run in (rts, battery, hub, coverage, dependent, estimates, fits, programme)
}

if __name__ == "__main__":
    for name in sys.argv[1:] or RUNS:
        print(f"\n{name}", flush=True)
        RUNS[name]()
