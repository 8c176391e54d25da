"""A control variate for long paths, most of whose noise is the luck of their shortages.

Beside each stock runs an ideal one, which orders a part at every candidate failure of its items,
even of one that is down. Its demand is a Poisson process, so by Palm's theorem the number on order
is Poisson for any law of lead time, and its mean backorders are known. It runs short when the real
stock does, as they share their demands and lead times.
"""

import math

import numpy as np

from rbd_cli.simulation.events import stocks
from rbd_cli.simulation.events.draws import CANDIDATES, LEAD_TIMES, branch, delay
from rbd_cli.simulation.events.records import Tables
from rbd_cli.simulation.jit import inner


@inner
def order(t: Tables, index: int, time: float) -> None:
    """An order adds one backorder until it arrives, or until the shelf would have had a part again.
    So only the latest orders are kept, one for each place on the shelf."""
    stock, leads = t.ideal_stocks[t.items[index].stock], t.streams[LEAD_TIMES]
    # It is the stream from which the item draws its own lead time, if it does fail now.
    leads.stream = branch(t.streams[CANDIDATES].stream, index)
    due = time + stock.lead_time * delay(t, stock.law, leads)
    stocks.strike_off(t, stock, time)
    stocks.place_order(t, stock, due)
    if stock.count > stock.size:
        stock.count = stock.size
        t.now[0].backorders += t.orders[stock.first_order + stock.size] - time


def expected(t: Tables) -> float:
    """The mean backorders of all the ideal stocks together."""
    rates = [0.0] * len(t.stocks)
    for channel in t.channels[: t.sources[0].count]:
        if (index := t.items[channel.item].stock) >= 0:
            rates[index] += channel.bound
    return sum(_excess(rate * s.lead_time, s.size) for rate, s in zip(rates, t.stocks, strict=True))


def _excess(mean: float, size: int) -> float:
    """E[(N − size)⁺] for a Poisson N, from the shorter side of its distribution."""
    if not mean:
        return 0.0
    below = size <= mean
    counts = range(size) if below else range(size, size + 40 + 10 * math.isqrt(size))
    logs = [n * math.log(mean) - mean - math.lgamma(n + 1) for n in counts]
    return float(np.exp(logs) @ np.abs(np.subtract(counts, size))) + max(mean - size, 0.0)
