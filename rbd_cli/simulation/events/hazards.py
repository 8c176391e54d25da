"""An item's rates under the hazards that are active: failures add, and the slowest repair holds."""

from rbd_cli.simulation.events.records import Item, Tables
from rbd_cli.simulation.jit import inner


@inner
def failure_rate(t: Tables, item: Item) -> tuple[float, float, bool]:
    """Before its duty; the part of it that is in proportion to the normal rate; and whether it is
    the normal rate, which active hazards replace."""
    total, following, normal = 0.0, 0.0, True
    for place in range(item.first_exposure, item.last_exposure if t.now[0].hazards else 0):
        exposure = t.exposures[place]
        if exposure.failure >= 0 and t.items[exposure.hazard].state:
            total, normal = total + t.rates[exposure.failure], False
            following += t.rates[exposure.failure] * (exposure.failure_factor >= 0)
    if normal:
        total = following = t.rates[item.falls]
    return total, following, normal


@inner
def failure_factor(t: Tables, item: Item) -> float:
    """Of a chain, to which hazards give only factors."""
    total, normal = 0.0, True
    for place in range(item.first_exposure, item.last_exposure if t.now[0].hazards else 0):
        exposure = t.exposures[place]
        if exposure.failure >= 0 and t.items[exposure.hazard].state:
            total, normal = total + exposure.failure_factor, False
    return 1.0 if normal else total


@inner
def repair_rate(t: Tables, item: Item, normal: float) -> tuple[float, bool]:
    """And whether it is in proportion to the `normal` one."""
    rate, follows, replaced = normal, True, False
    for place in range(item.first_exposure, item.last_exposure if t.now[0].hazards else 0):
        exposure = t.exposures[place]
        by_factor = exposure.repair_factor >= 0
        if (by_factor or exposure.repair >= 0) and t.items[exposure.hazard].state:
            given = exposure.repair_factor * normal if by_factor else t.rates[exposure.repair]
            if given < rate or not replaced:
                rate, follows, replaced = given, by_factor, True
    return rate, follows
