"""Failure biasing: which failure to force, and how likely each was to be chosen.

An outage takes failures that back each other up. So a forced failure is mostly drawn from a family
of something that is failed already: the items in the nearest redundant block above it, or in the
outermost. Family 0 is every item. Within a family, items are drawn in proportion to their tickets.
"""

import math

from rbd_cli.simulation.events.draws import CHOICES, picked, time_and_score, uniform
from rbd_cli.simulation.events.records import LOGNORMAL, Item, Tables
from rbd_cli.simulation.jit import inner

_NEAR, _FAR = 0.45, 0.4
_EVEN_KINDS = 0.7
_WHILE_IDLE = 0.2
"""Some failure is sure to end an idle spell, so forcing there serves only the rarest items."""


@inner
def is_idle(t: Tables) -> bool:
    """Whether it is in a state at which cycles begin and end."""
    now = t.now[0]
    return not (now.busy or now.lacking or (now.awaits_orders and now.last_order > now.time))


@inner
def chance_of_forcing(t: Tables) -> float:
    """It falls as the path's weight grows, which keeps every moment of the weight finite."""
    now = t.now[0]
    if now.forced_left <= 0 or t.families[0].total == 0:
        return 0.0
    return now.bias / max(1.0, now.weight) * (_WHILE_IDLE if is_idle(t) else 1.0)


@inner
def repair_time(t: Tables, item: Item) -> tuple[float, float]:
    """With its score. Most overlaps fall in the long tail of a lognormal time, so as often as a
    failure is forced, the normal variable behind the time is shifted up."""
    law, chance = t.laws[item.repair_law], chance_of_forcing(t)
    time, score = time_and_score(law, item)
    if law.kind != LOGNORMAL or chance == 0:
        return time, score
    normal, shift = -score * law.shape, min(2 * law.shape, 2.0)
    if uniform(t.streams[CHOICES]) < chance:
        normal, time = normal + shift, time * math.exp(law.shape * shift)
    t.now[0].weight /= 1 - chance + chance * math.exp(shift * (normal - shift / 2))
    return time, -normal / law.shape


@inner
def kind_of_failure(t: Tables, item: Item) -> int:
    """0 if it is seen at once, 1 if any test finds it, and 2 if only a full test does.

    The rarest kind may lie hidden longest, so while failures are forced the kinds are made more
    alike in their chances, and most of all for the failure that begins a cycle.
    """
    now, total, possible = t.now[0], 0.0, 0
    for kind in range(3):
        total += t.rates[item.kinds + kind]
        possible += int(t.rates[item.kinds + kind] > 0)
    evenly = _EVEN_KINDS * (1.0 if now.forced_left > 0 and is_idle(t) else chance_of_forcing(t))
    draw, left = uniform(item), possible
    for kind in range(3):
        if t.rates[item.kinds + kind] > 0:
            natural = t.rates[item.kinds + kind] / total
            chance = (1 - evenly) * natural + evenly / possible
            draw, left = draw - chance, left - 1
            if draw < 0 or not left:
                now.weight *= natural / chance
                return kind
    return 0


@inner
def update_families(t: Tables, item: Item) -> None:
    can_fail = item.state == 0 and (item.duty > 0 or item.drift >= 0)
    if can_fail != item.can_fail:
        item.can_fail = can_fail
        tickets = item.tickets if can_fail else -item.tickets
        t.families[0].total += tickets
        if item.near_family:
            t.families[item.near_family].total += tickets
        if item.far_family != item.near_family:
            t.families[item.far_family].total += tickets


@inner
def _far(t: Tables, failed: Item) -> int:
    return failed.far_family if t.families[failed.far_family].total > 0 else 0


@inner
def _near(t: Tables, failed: Item) -> int:
    return failed.near_family if t.families[failed.near_family].total > 0 else _far(t, failed)


@inner
def forced_item(t: Tables) -> int:
    busy, choices, family = t.now[0].busy, t.streams[CHOICES], 0
    if busy:
        place = uniform(choices) * busy
        whole = min(int(place), busy - 1)
        failed, draw = t.items[t.busy[whole]], place - whole
        family = _near(t, failed) if draw < _NEAR else _far(t, failed) if draw < _NEAR + _FAR else 0
    while True:
        index = picked(t, t.families[family], choices)
        if t.items[index].can_fail:
            return index


@inner
def chance_of_choosing(t: Tables, item: Item) -> float:
    busy = t.now[0].busy
    if not item.can_fail:
        return 0.0
    if not busy:
        return item.tickets / t.families[0].total
    chance = (1 - _NEAR - _FAR) * busy / t.families[0].total
    for place in range(busy):
        failed = t.items[t.busy[place]]
        chance += _NEAR * _per_ticket(t, item, _near(t, failed))
        chance += _FAR * _per_ticket(t, item, _far(t, failed))
    return item.tickets * chance / busy


@inner
def _per_ticket(t: Tables, item: Item, family: int) -> float:
    if family == 0 or family == item.near_family or family == item.far_family:
        return 1 / t.families[family].total
    return 0.0
