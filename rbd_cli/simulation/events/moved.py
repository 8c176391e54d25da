"""The items that the present event has touched, in the order in which their crews list them."""

from rbd_cli.simulation.events.records import Tables
from rbd_cli.simulation.jit import inner


@inner
def touch(t: Tables, index: int) -> None:
    now, item = t.now[0], t.items[index]
    if not item.listed:
        item.listed, t.moved[now.moved] = True, index
        now.moved += 1


@inner
def sort_by_rank(t: Tables) -> None:
    for unsorted in range(1, t.now[0].moved):
        index, place = t.moved[unsorted], unsorted
        while place and t.items[t.moved[place - 1]].rank > t.items[index].rank:
            t.moved[place] = t.moved[place - 1]
            place -= 1
        t.moved[place] = index
