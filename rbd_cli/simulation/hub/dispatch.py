"""Who gets what at one moment, for many moments at once: a column for each.

Every cut of the hub has some *room*: the worth of what is on offer, less that of what has been
granted. A claim is granted as far as the tightest cut that prices its carrier allows, so the order
of the claims gives the optimum of the lexicographic linear programme with no solver:

1. loads, by priority, with every store on offer;
2. the least draw on the last store, then on the one before, so that the first listed is used first;
3. charging, in listed order, from what is left.

Loads of one priority are raised together as a share of their demands. Those that a cut stops stay
where they are, and the rest go on, so a lack of heat does not ration electricity.
"""

from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.model.hub import Hub
from rbd_cli.model.units import SAME_LEVEL
from rbd_cli.simulation.hub.cuts import cuts_of

PLENTY = 1e100
"""Stands for an unlimited power, since infinity times a price of 0 has no value."""


class _Rank(NamedTuple):
    """The loads of one priority. If they are on one carrier, they stop `together`."""

    rows: Ints
    prices: Floats
    together: bool


class Dispatcher:
    def __init__(self, hub: Hub) -> None:
        named = [part.carrier for part in hub.loads + hub.stores + hub.supplies]
        for converter in hub.converters:
            named += [*converter.inputs, *(carrier for carrier, _ in converter.outputs)]
        carriers = list(dict.fromkeys(named))
        prices, margins = cuts_of(carriers, hub.converters)
        loads, stores, supplies = (
            prices[:, [carriers.index(part.carrier) for part in parts]]
            for parts in (hub.loads, hub.stores, hub.supplies)
        )
        binding = loads.any(axis=1) | stores.any(axis=1)
        self.load_prices, self.store_prices = loads[binding], stores[binding]
        self.limit_prices = np.hstack([supplies, margins])[binding]
        self.ranks = []
        for priority in sorted({load.priority for load in hub.loads}):
            rows = np.flatnonzero([load.priority == priority for load in hub.loads])
            together = len({hub.loads[row].carrier for row in rows}) == 1
            self.ranks.append(_Rank(rows, self.load_prices[:, rows], together))

    def room(self, limits: Floats) -> Floats:
        """From the most that each supply, and then each converter, can give."""
        return _worth(self.limit_prices, limits)

    def covers(self, room: Floats, demands: Floats) -> Flags:
        """Whether every load is served with no store."""
        worth = _worth(self.load_prices, demands)
        return np.asarray((worth * (1 - SAME_LEVEL) <= room).all(axis=0))

    def served(self, room: Floats, demands: Floats, offers: Floats) -> Floats:
        """What each load gets, when each store offers so much power."""
        room = room + _worth(self.store_prices, offers)
        noise = SAME_LEVEL * np.minimum(room, _worth(self.load_prices, demands))
        served = np.empty(demands.shape)
        for rows, prices, together in self.ranks:
            wanted = demands[rows]
            if together:
                shares = _reach(_worth(prices, wanted), room, noise).min(axis=0)
            else:
                shares = _fair_shares(prices, wanted, room, noise)
            served[rows] = granted = wanted * shares
            room -= _worth(prices, granted)
        return served

    def drawn(self, room: Floats, served: Floats, offers: Floats) -> Floats:
        """What each store must give for that."""
        worth = _worth(self.load_prices, served)
        lacking, noise = worth - room, 4 * SAME_LEVEL * worth
        drawn = np.empty(offers.shape)
        for row in reversed(range(len(offers))):
            prices = self.store_prices[:, row]
            cuts = np.flatnonzero(prices)
            left = lacking[cuts] - _worth(self.store_prices[cuts, :row], offers[:row])
            needed = (left * (left > noise[cuts]) / prices[cuts, None]).max(axis=0)
            drawn[row] = np.minimum(needed, offers[row])
            lacking -= prices[:, None] * drawn[row]
        return drawn

    def charged(self, room: Floats, served: Floats, drawn: Floats, intakes: Floats) -> Floats:
        """What each store takes, of the most that it would."""
        worth = _worth(self.load_prices, served)
        room = room + _worth(self.store_prices, drawn) - worth
        room *= room > 4 * SAME_LEVEL * worth
        charged = np.empty(intakes.shape)
        for row, prices in enumerate(self.store_prices.T):
            cuts = np.flatnonzero(prices)
            spare = (room[cuts] / prices[cuts, None]).min(axis=0)
            charged[row] = np.minimum(np.maximum(spare, 0.0), intakes[row])
            room -= prices[:, None] * charged[row]
        return charged


def _worth(prices: Floats, amounts: Floats) -> Floats:
    # Not a matrix product, whose rounding can change with the number of threads.
    worth: Floats = np.einsum("ck,kn->cn", prices, amounts)
    return worth


def _reach(claims: Floats, room: Floats, noise: Floats) -> Floats:
    """The share of a claim that each cut has room for. One over it only by rounding is met."""
    room = np.maximum(room, 0.0)
    reach: Floats = np.where(claims > room + noise, room / np.maximum(claims, 1 / PLENTY), 1.0)
    return reach


def _fair_shares(prices: Floats, demands: Floats, room: Floats, noise: Floats) -> Floats:
    """The share of its demand that each of some equal loads gets: max–min fair."""
    shares = np.zeros(demands.shape)
    rising = np.ones(demands.shape, bool)
    while rising.any():
        reach = _reach(_worth(prices, demands * rising), room, noise)
        share = reach.min(axis=0)
        stopped = rising & ((_worth(prices.T, 1.0 * (reach == share)) > 0) | (share == 1))
        shares += stopped * share
        rising &= ~stopped
        room = room - _worth(prices, demands * stopped * share)
    return shares
