"""A hub's net demand below 0, as a supply that other loads, converters and stores can draw on."""

from dataclasses import replace

import numpy as np

from rbd_cli.compiler import made_up
from rbd_cli.model.components import Component, Rates
from rbd_cli.model.hub import Supply
from rbd_cli.model.plant import Plant
from rbd_cli.model.series import Series


def with_surplus_supplied(plant: Plant) -> Plant:
    """The same plant, with no demand below 0."""
    if not (hub := plant.hub):
        return plant
    items, supplies, loads = dict(plant.items), list(hub.supplies), list(hub.loads)
    for row, load in enumerate(hub.loads):
        if isinstance(net := load.demand, Series) and (most := -float(net.values.min())) > 0:
            name = made_up(load.name, "surplus")
            items[name] = Component(name, Rates(0.0, 0.0), most)
            profile = replace(net, values=np.maximum(-net.values, 0.0) / most)
            supplies.append(Supply(name, load.carrier, name, profile))
            loads[row] = load._replace(demand=replace(net, values=np.maximum(net.values, 0.0)))
    hub = hub._replace(supplies=tuple(supplies), loads=tuple(loads))
    return replace(plant, items=items, hub=hub)
