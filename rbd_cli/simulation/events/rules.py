"""The rules of dependence, for one event at a time.

The compiler states the same rules for many states at once. A test holds the two together.
"""

import math

from rbd_cli.simulation.events import forcing
from rbd_cli.simulation.events.blocks import set_output
from rbd_cli.simulation.events.draws import branch, exponential, uniform
from rbd_cli.simulation.events.lives import reseed, retime
from rbd_cli.simulation.events.records import CHAIN, HAZARD, SHOCK, Cluster, Item, Tables
from rbd_cli.simulation.events.tallies import score
from rbd_cli.simulation.jit import inner


@inner
def failure_rate(t: Tables, item: Item) -> tuple[float, bool]:
    """Before its duty; and whether it is the normal rate, which active hazards replace."""
    total, normal = 0.0, True
    for place in range(item.first_exposure, item.last_exposure if t.now[0].hazards else 0):
        exposure = t.exposures[place]
        if exposure.failure >= 0 and t.items[exposure.hazard].state:
            total, normal = total + t.rates[exposure.failure], False
    return t.rates[item.failure] if normal else total, normal


@inner
def set_speed(t: Tables, item: Item) -> None:
    """For each busy item in turn, once every crew's `served` is 0."""
    row = t.states[item.first + item.state].exit if item.kind == CHAIN else item.repair
    speed, normal = t.rates[row], True
    for place in range(item.first_exposure, item.last_exposure if t.now[0].hazards else 0):
        exposure = t.exposures[place]
        if exposure.repair >= 0 and t.items[exposure.hazard].state:
            given = t.rates[exposure.repair]
            speed, normal = given if normal else min(speed, given), False
    if item.crew >= 0:
        crew = t.crews[item.crew]
        if crew.failed > crew.size:
            crew.served += 1
            speed *= crew.size / crew.failed if crew.shared else 1.0 * (crew.served <= crew.size)
    item.speed, item.at_normal_rate = speed, normal


@inner
def happen(t: Tables, index: int, seed: int) -> None:
    """An item leaves its present state, and spares and duties follow. `seed` decides the rest."""
    item = t.items[index]
    shock, failing = item.kind == SHOCK, item.state == 0
    first, last = (item.first, item.last) if shock else (0, 1)
    for place in range(first, last):
        member = t.lists[place] if shock else index
        if not shock or t.items[member].state == 0:
            move(t, member, seed)
    for place in range(first, last):
        cluster = t.items[t.lists[place] if shock else index].cluster
        if cluster >= 0:
            if failing:
                _call_spares(t, t.clusters[cluster], seed)
            set_duties(t, t.clusters[cluster])


@inner
def move(t: Tables, index: int, seed: int) -> None:
    item = t.items[index]
    if item.state == 0:
        item.stream = branch(seed, index)
    enter(t, index, _next_state(t, item) if item.kind == CHAIN else 1 - item.state)


@inner
def enter(t: Tables, index: int, state: int) -> None:
    now, item = t.now[0], t.items[index]
    if item.state == 0:
        item.failures += 1
        _join(t, index)
    elif state == 0:
        _leave(t, index)
    item.state = state
    if item.life >= 0:
        retime(t, item, state == 0)
        reseed(t, item)
    if state and item.repair_law >= 0:
        item.work, repair_score = forcing.repair_time(t, item)
        score(t, item, 0, repair_score)
    elif state:
        item.work = exponential(item)
        score(t, item, 0, 0.0)
    forcing.update_families(t, item)
    output = 0.0 if state else t.nodes[index].capacity
    if item.kind == CHAIN:
        output = t.states[item.first + state].output
    elif item.kind == HAZARD:
        output = 1.0 * state
        now.hazards += 2 * state - 1
        now.mask ^= item.bit
        _sum_candidate_rates(t)
    set_output(t, index, output)


@inner
def _sum_candidate_rates(t: Tables) -> None:
    now = t.now[0]
    now.candidate_rate = t.sources[0].total
    for place in range(now.busy):
        if t.items[t.busy[place]].kind == HAZARD:
            now.candidate_rate += t.sources[t.items[t.busy[place]].source].total


@inner
def _next_state(t: Tables, item: Item) -> int:
    """While failures are forced, a chain's unlikely moves are made likelier too."""
    state = t.states[item.first + item.state]
    evenly, draw = forcing.chance_of_forcing(t) / 2, uniform(item)
    for place in range(state.first, state.last):
        natural = t.rates[t.moves[place].rate] / t.rates[state.exit]
        chance = (1 - evenly) * natural + evenly / (state.last - state.first)
        draw -= chance
        if draw < 0 or place == state.last - 1:
            t.now[0].weight *= natural / chance
            return t.moves[place].target
    return item.state


@inner
def _join(t: Tables, index: int) -> None:
    now, item = t.now[0], t.items[index]
    place = now.busy
    if item.crew >= 0:
        t.crews[item.crew].failed += 1
        for earlier in range(now.busy if t.crews[item.crew].by_priority else 0):
            other = t.items[t.busy[earlier]]
            if other.crew == item.crew and other.rank > item.rank:
                place = earlier
                break
    for later in range(now.busy, place, -1):
        t.busy[later] = t.busy[later - 1]
    t.busy[place] = index
    now.busy += 1


@inner
def _leave(t: Tables, index: int) -> None:
    now, place = t.now[0], 0
    if t.items[index].crew >= 0:
        t.crews[t.items[index].crew].failed -= 1
    while t.busy[place] != index:
        place += 1
    now.busy -= 1
    for later in range(place, now.busy):
        t.busy[later] = t.busy[later + 1]


@inner
def _call_spares(t: Tables, cluster: Cluster, seed: int) -> None:
    block, ahead = -1, 0
    for place in range(cluster.first_edge, cluster.last_edge):
        edge = t.edges[place]
        if edge.block != block:
            block, ahead = edge.block, 0
        if edge.start_failure and ahead < edge.running and t.nodes[edge.member].working:
            spare = t.items[edge.member]
            if not spare.running and _fails_to_start(t, spare, edge.start_failure, seed ^ place):
                enter(t, edge.member, 1)
            else:
                ahead += 1


@inner
def _fails_to_start(t: Tables, spare: Item, natural: float, seed: int) -> bool:
    chance = natural + (1 - natural) * forcing.chance_of_forcing(t) / 2
    spare.stream = branch(seed, len(t.items))
    fails = uniform(spare) < chance
    t.now[0].weight *= natural / chance if fails else (1 - natural) / (1 - chance)
    return fails


@inner
def set_duties(t: Tables, cluster: Cluster) -> None:
    """A member ages at the greatest pace that its blocks give it, and not in a stopped series."""
    for place in range(cluster.first_edge, cluster.last_edge):
        member = t.nodes[t.edges[place].member]
        member.duty = 1.0 * member.always_on
    block, ahead = -1, 0
    for place in range(cluster.first_edge, cluster.last_edge):
        edge = t.edges[place]
        if edge.block != block:
            block, ahead = edge.block, 0
        member = t.nodes[edge.member]
        runs = member.working > 0 and ahead < edge.running
        ahead += member.working
        if edge.start_failure:
            t.items[edge.member].running = runs
        duty = t.nodes[block].duty * (1.0 if runs else edge.dormant_factor)
        member.duty = max(member.duty, duty)
    for place in range(cluster.first_item, cluster.last_item):
        t.items[t.lists[place]].duty = t.nodes[t.lists[place]].duty
    for place in range(cluster.first_stop, cluster.last_stop):
        series, failed = t.stops[place], 0
        for inside in range(series.first, series.last):
            failed += t.items[t.lists[inside]].state
        for inside in range(series.first, series.last if failed else 0):
            t.items[t.lists[inside]].duty = 0.0
    for place in range(cluster.first_item, cluster.last_item):
        item = t.items[t.lists[place]]
        forcing.update_families(t, item)
        if item.life >= 0:
            retime(t, item, False)


@inner
def time_left(item: Item) -> float:
    return max(item.work, 0.0) / item.speed if item.speed > 0 else math.inf
