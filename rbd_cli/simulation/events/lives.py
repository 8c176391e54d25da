"""The clocks of items that age, in a tournament tree whose top is the next to run out."""

import math

from rbd_cli.simulation.events.draws import branch, time_and_score
from rbd_cli.simulation.events.hazards import failure_rate
from rbd_cli.simulation.events.records import Item, Life, Tables
from rbd_cli.simulation.jit import inner


@inner
def retime(t: Tables, item: Item, renewed: bool) -> None:
    """Let a life go on at the speed that the item's state, duty and hazards now give it."""
    now, life = t.now[0], t.lives[item.life]
    if now.forked and not life.saved:
        _copy(life, t.saved_lives[now.saved])
        now.saved += 1
        life.saved = True
    life.age, life.since = age_of(life, now.time), now.time
    if renewed:
        life.age, life.span = 0.0, time_and_score(t.laws[item.failure_law], item)[0]
    life.speed = 0.0 if item.state else failure_rate(t, item)[0] * item.duty
    _schedule(t, item.life)


@inner
def reseed(t: Tables, item: Item) -> None:
    """Each failure draws from the life's own stream, so that variants see the same times."""
    life = t.lives[item.life]
    life.stream = branch(life.stream, 0)
    item.stream = life.stream ^ item.stream if t.now[0].forked else life.stream


@inner
def age_of(life: Life, time: float) -> float:
    return life.age + life.speed * (time - life.since)


@inner
def next_to_end(t: Tables) -> int:
    """The item whose life ends at `dues[1]`."""
    place = 1
    while place < len(t.lives):
        place = 2 * place + int(t.dues[2 * place] != t.dues[place])
    return t.lives[place - len(t.lives)].item


@inner
def restore(t: Tables) -> None:
    """Put the lives back as they were before the path forked."""
    now = t.now[0]
    for place in range(now.saved):
        index = t.items[t.saved_lives[place].item].life
        _copy(t.saved_lives[place], t.lives[index])
        t.lives[index].saved = False
        _schedule(t, index)
    now.saved = 0


@inner
def _copy(life: Life, to: Life) -> None:
    to.item, to.span, to.age = life.item, life.span, life.age
    to.since, to.speed, to.stream = life.since, life.speed, life.stream


@inner
def _schedule(t: Tables, index: int) -> None:
    life, place = t.lives[index], index + len(t.lives)
    left = max(life.span - life.age, 0.0)
    t.dues[place] = life.since + left / life.speed if life.speed > 0 else math.inf
    while place > 1:
        place >>= 1
        t.dues[place] = min(t.dues[2 * place], t.dues[2 * place + 1])
