"""Stores at one moment: what each offers and takes, and how fast its level then moves."""

from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Flags, Floats
from rbd_cli.model.hub import Hub
from rbd_cli.simulation.hub.dispatch import PLENTY, Dispatcher


class Flows(NamedTuple):
    """Power to each load, from each store and into it, and the rate at which its level rises."""

    served: Floats
    drawn: Floats
    charged: Floats
    rising: Floats


class Stores:
    """The loss of a round trip is split evenly between charging and drawing. A refill has none."""

    def __init__(self, hub: Hub, dispatcher: Dispatcher) -> None:
        self.dispatcher = dispatcher
        table = [(s.energy, s.charge, s.discharge, s.refill, s.efficiency) for s in hub.stores]
        columns = np.minimum(np.array(table, float).reshape(-1, 5), PLENTY).T[:, :, None]
        self.energy, self.charge, self.discharge, self.refill, round_trip = columns
        self.one_way = np.sqrt(round_trip)
        # On its own, a store that is called on has no surplus to charge from anyway.
        self.may_flicker = (self.refill > 0) | (len(hub.stores) > 1)
        self.charges = np.zeros(self.energy.shape, bool)
        room = dispatcher.room(np.ones((len(hub.supplies + hub.converters), 1)))
        idle = np.zeros((len(hub.loads), 1))
        for row, alone in enumerate(np.eye(len(hub.stores))[:, :, None]):
            # Another store counts as a source, since what it fuels may have a by-product.
            taken = dispatcher.charged(room, idle, 1 - alone, alone * self.charge)
            self.charges[row] = taken[row] > 0

    def flows(self, room: Floats, demands: Floats, levels: Floats, working: Flags) -> Flows:
        dispatcher = self.dispatcher
        offers = self.discharge * (working & (levels > 0))
        served = dispatcher.served(room, demands, offers)
        if not len(levels):
            return Flows(served, levels, levels, levels)
        drawn = dispatcher.drawn(room, served, offers)
        filling = working & (levels < self.energy) & (drawn == 0)
        for row in np.flatnonzero((filling & (levels == 0) & self.may_flicker).any(axis=1)):
            # An empty store that is still called on does not fill. It would otherwise flicker
            # between the two, and pass on a refill that is meant only for when it is idle.
            empty = np.flatnonzero(filling[row] & (levels[row] == 0))
            offered = offers[:, empty]
            offered[row] = self.discharge[row]
            would = dispatcher.served(room[:, empty], demands[:, empty], offered)
            filling[row, empty] = dispatcher.drawn(room[:, empty], would, offered)[row] == 0
        charged = np.zeros(levels.shape)
        if (self.charges & filling).any():
            charged = dispatcher.charged(room, served, drawn, self.charge * filling)
        rising = charged * self.one_way + self.refill * filling - drawn / self.one_way
        return Flows(served, drawn, charged, rising)

    def hours_to_bound(self, levels: Floats, rising: Floats) -> Floats:
        """How long until each store is full or empty."""
        gaps = np.where(rising > 0, self.energy - levels, -levels)
        hours: Floats = np.divide(gaps, rising, out=np.full(gaps.shape, np.inf), where=rising != 0)
        return hours
