"""Base stocks of spare parts. The shelf holds the stock's size less its orders, if that is above 0.

An order's time of arrival is drawn when it is placed. A part that goes to the shelf is no event:
such orders are struck off when the stock is next used.
"""

import math

from rbd_cli.simulation.events.draws import delay
from rbd_cli.simulation.events.moved import touch
from rbd_cli.simulation.events.records import Item, Tables
from rbd_cli.simulation.events.tallies import count_demand
from rbd_cli.simulation.events.tie_records import Stock
from rbd_cli.simulation.jit import inner


@inner
def order(t: Tables, item: Item) -> None:
    """The item lacks the part until `hand_out`, as others may fail with it and come before it."""
    now, stock = t.now[0], t.stocks[item.stock]
    receive(t, item.stock, now.time)
    count_demand(t, len(t.crews) + item.stock, stock.count < stock.size)
    due = now.time + stock.lead_time * delay(t, stock.law, item)
    place_order(t, stock, due)
    now.last_order = max(now.last_order, due)
    _lack(t, item, 1)


@inner
def place_order(t: Tables, stock: Stock, due: float) -> None:
    place = stock.first_order + stock.count
    while place > stock.first_order and t.orders[place - 1] < due:
        t.orders[place] = t.orders[place - 1]
        place -= 1
    t.orders[place] = due
    stock.count += 1


@inner
def receive(t: Tables, index: int, time: float) -> None:
    """Strike off the orders that have arrived by then. A forked path first saves them all."""
    now, stock = t.now[0], t.stocks[index]
    if now.forked and stock.saved_count < 0:
        stock.saved_count, t.saved_stocks[now.saved_stocks] = stock.count, index
        now.saved_stocks += 1
        for place in range(stock.first_order, stock.first_order + stock.count):
            t.saved_orders[place] = t.orders[place]
    strike_off(t, stock, time)


@inner
def strike_off(t: Tables, stock: Stock, time: float) -> None:
    while stock.count and _next_arrival(t, stock) <= time:
        stock.count -= 1


@inner
def hand_out(t: Tables, stock: Stock, asking: int) -> None:
    """The parts at hand go to the first listed that lack one. If only the item `asking` does, the
    list need not be read."""
    alone = asking >= 0 and t.items[asking].lacks == stock.lacking
    place = stock.first
    while stock.lacking > max(stock.count - stock.size, 0):
        index = asking if alone else t.lists[place]
        if t.items[index].lacks:
            _lack(t, t.items[index], -1)
            touch(t, index)
        else:
            place += 1


@inner
def cancel(t: Tables, item: Item) -> None:
    """An item that is renewed needs no part, so the latest orders are withdrawn."""
    stock = t.stocks[item.stock]
    receive(t, item.stock, -math.inf)
    while item.lacks:
        _lack(t, item, -1)
        stock.count = max(stock.count - 1, 0)
        for place in range(stock.first_order, stock.first_order + stock.count):
            t.orders[place] = t.orders[place + 1]


@inner
def next_part(t: Tables) -> float:
    """When the next part that is waited for arrives."""
    due = math.inf
    for index in range(len(t.stocks) if t.now[0].lacking else 0):
        if t.stocks[index].lacking:
            due = min(due, _next_arrival(t, t.stocks[index]))
    return due


@inner
def restore(t: Tables) -> None:
    """Put the orders back as they were before the path forked."""
    now = t.now[0]
    for saved in range(now.saved_stocks):
        stock = t.stocks[t.saved_stocks[saved]]
        stock.count, stock.saved_count = stock.saved_count, -1
        for place in range(stock.first_order, stock.first_order + stock.count):
            t.orders[place] = t.saved_orders[place]
    now.saved_stocks = 0


@inner
def _next_arrival(t: Tables, stock: Stock) -> float:
    return t.orders[stock.first_order + stock.count - 1]


@inner
def _lack(t: Tables, item: Item, parts: int) -> None:
    item.lacks += parts
    t.stocks[item.stock].lacking += parts
    t.now[0].lacking += parts
