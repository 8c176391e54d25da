"""Dispatch against a lexicographic linear programme over the flows themselves."""

import random

import numpy as np
import pytest
from scipy.optimize import linprog

import rbd_cli
from rbd_cli.model.hub import Converter, Demand, Hub, Store, Supply
from rbd_cli.simulation.hub import cuts
from rbd_cli.simulation.hub.dispatch import PLENTY, Dispatcher


def random_hub(rng):
    """Dual fuels, several outputs, loops that lose, and equal priorities across carriers."""
    carriers = list("abcde"[: rng.randint(2, 5)])
    converters = []
    for number in range(rng.randint(1, 4)):
        made = rng.sample(carriers, rng.randint(1, 2))
        outputs = tuple((carrier, rng.choice([0.3, 0.45, 1]) / len(made)) for carrier in made)
        fuels = tuple(rng.sample(carriers, rng.randint(1, 2)))
        converters.append(Converter(f"c{number}", None, fuels, outputs))
    return Hub(
        tuple(Supply(f"s{i}", rng.choice(carriers), None) for i in range(rng.randint(1, 3))),
        tuple(converters),
        tuple(Store(f"t{i}", rng.choice(carriers), None, 1) for i in range(rng.randint(0, 2))),
        tuple(
            Demand(f"l{i}", rng.choice(carriers), 1, rng.randint(1, 2))
            for i in range(rng.randint(1, 4))
        ),
    )


class Programme:
    """Variables: served, drawn, charged, supplied, fuel burnt, and a common share of demand."""

    def __init__(self, hub, limits, demands, offers, intakes):
        columns = [{load.carrier: -1} for load in hub.loads]
        columns += [{store.carrier: sign} for sign in (1, -1) for store in hub.stores]
        columns += [{supply.carrier: 1} for supply in hub.supplies]
        self.bounds = [[0, most] for most in (*demands, *offers, *intakes)]
        self.bounds += [[0, None if m == PLENTY else m] for m in limits[: len(hub.supplies)]]
        caps = []
        for converter, limit in zip(hub.converters, limits[len(hub.supplies) :], strict=True):
            burnt = range(len(columns), len(columns) + len(converter.inputs))
            caps += [(dict.fromkeys(burnt, converter.outputs[0][1]), limit)] * (limit < PLENTY)
            for fuel in converter.inputs:
                made = dict(converter.outputs)
                columns.append(made | {fuel: made.get(fuel, 0) - 1})
                self.bounds.append([0, None])
        self.share = len(columns)
        self.bounds.append([0, 1])
        self.rows = caps + [
            ({i: -column.get(carrier, 0) for i, column in enumerate(columns)}, 0)
            for carrier in "abcde"
        ]

    def best(self, variable, sign=1, extra=()):
        rows, size = [*self.rows, *extra], len(self.bounds)
        matrix = [[row.get(i, 0) for i in range(size)] for row, _ in rows]
        goal = -sign * np.eye(size)[variable]
        found = linprog(goal, matrix, [most for _, most in rows], bounds=self.bounds)
        assert found.success
        return found.x[variable]

    def keep(self, variable, value, sign=1):
        side = 0 if sign > 0 else 1
        self.bounds[variable][side] = max(0, value - sign * 1e-10)
        return value


def by_programme(hub, limits, demands, offers, intakes):
    lp = Programme(hub, limits, demands, offers, intakes)
    loads, stores = len(hub.loads), len(hub.stores)
    found = {}
    for priority in sorted({load.priority for load in hub.loads}):
        rising = [i for i, load in enumerate(hub.loads) if load.priority == priority]
        while rising:
            share = lp.best(lp.share, extra=[({lp.share: demands[i], i: -1}, 0) for i in rising])
            for i in rising:
                found[i] = lp.keep(i, share * demands[i])
            rising = [i for i in rising if share < 1 and lp.best(i) > found[i] + 1e-6]
    for i in reversed(range(loads, loads + stores)):
        found[i] = lp.keep(i, lp.best(i, -1), -1)
    for i in range(loads + stores, loads + 2 * stores):
        found[i] = lp.keep(i, lp.best(i))
    return [found[i] for i in sorted(found)]


def dispatched(hub, *inputs):
    limits, demands, offers, intakes = (np.array(each, float).reshape(-1, 1) for each in inputs)
    dispatcher = Dispatcher(hub)
    room = dispatcher.room(limits)
    served = dispatcher.served(room, demands, offers)
    drawn = dispatcher.drawn(room, served, offers)
    return np.vstack([served, drawn, dispatcher.charged(room, served, drawn, intakes)])[:, 0]


def random_state(rng, hub):
    def amounts(parts, *also):
        return [rng.choice([rng.uniform(0, 10), rng.uniform(0, 10), 4, *also]) for _ in parts]

    limits = amounts(hub.supplies + hub.converters, 0, 20, PLENTY)
    return limits, amounts(hub.loads), amounts(hub.stores, 0, PLENTY), amounts(hub.stores, 0)


@pytest.mark.parametrize("seed", range(30))
def test_dispatch_is_the_optimum_of_the_lexicographic_programme(seed):
    rng = random.Random(seed)
    hub = random_hub(rng)
    for _ in range(2):
        state = random_state(rng, hub)
        assert dispatched(hub, *state) == pytest.approx(by_programme(hub, *state), abs=1e-5)


def test_equal_loads_share_pro_rata_but_a_lack_of_heat_does_not_ration_power():
    supplies = (Supply("mains", "power", None), Supply("boiler", "heat", None))
    loads = (Demand("a", "power", 1), Demand("b", "power", 1), Demand("c", "heat", 1))
    served = dispatched(Hub(supplies, (), (), loads), [6, 1], [2, 6, 10], [], [])
    assert served == pytest.approx([1.5, 4.5, 1])


def test_a_converter_s_block_bounds_its_first_output():
    chp = Converter("chp", None, ("gas",), (("power", 0.4), ("heat", 0.5)))
    loads = (Demand("a", "power", 1), Demand("b", "heat", 1))
    hub = Hub((Supply("main", "gas", None),), (chp,), (), loads)
    assert dispatched(hub, [1000, 40], [10, 99], [], []) == pytest.approx([10, 50])


def test_demands_that_add_up_to_the_supply_are_served_whole_with_no_draw():
    loads = (Demand("a", "power", 1, 1), Demand("b", "power", 1, 2))
    hub = Hub((Supply("mains", "power", None),), (), (Store("s", "power", None, 1),), loads)
    assert list(dispatched(hub, [0.3], [0.1, 0.2], [0], [9])) == [0.1, 0.2, 0, 0]
    assert list(dispatched(hub, [0.3], [0.1, 0.2], [PLENTY], [9])) == [0.1, 0.2, 0, 0]


def test_too_many_links_between_carriers_are_refused(monkeypatch):
    monkeypatch.setattr(cuts, "MOST_CUTS", 2)
    with pytest.raises(rbd_cli.LimitError, match="parallel block"):
        cuts.cuts_of("abc", [Converter("chp", None, ("a",), (("b", 0.4), ("c", 0.5)))])
