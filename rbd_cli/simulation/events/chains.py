"""A component with its own chain. Duty and hazards scale its falls, and its `pace` its rises."""

from rbd_cli.simulation.events.draws import uniform
from rbd_cli.simulation.events.forcing import chance_of_forcing
from rbd_cli.simulation.events.hazards import failure_factor
from rbd_cli.simulation.events.records import DRIFT, FALL, RISE, Item, Move, Tables
from rbd_cli.simulation.jit import inner


@inner
def exit_rate(t: Tables, item: Item) -> float:
    row = t.states[item.first + item.state].exits
    falls = t.rates[row + FALL] * item.duty * failure_factor(t, item)
    return falls + t.rates[row + RISE] * item.pace + t.rates[row + DRIFT]


@inner
def next_state(t: Tables, item: Item) -> int:
    """While failures are forced, a chain's unlikely moves are made likelier too."""
    if item.state == 0:
        item.pace = 1.0
    state, total = t.states[item.first + item.state], exit_rate(t, item)
    wear, possible = item.duty * failure_factor(t, item), 0
    for place in range(state.first, state.last):
        possible += int(_rate(t, t.moves[place], wear, item.pace) > 0)
    evenly, draw, left = chance_of_forcing(t) / 2, uniform(item), possible
    for place in range(state.first, state.last):
        natural = _rate(t, t.moves[place], wear, item.pace) / total
        if natural > 0:
            chance = (1 - evenly) * natural + evenly / possible
            draw, left = draw - chance, left - 1
            if draw < 0 or not left:
                t.now[0].weight *= natural / chance
                return t.moves[place].target
    return item.state


@inner
def _rate(t: Tables, move: Move, wear: float, pace: float) -> float:
    return t.rates[move.rate] * (wear if move.kind == FALL else pace if move.kind == RISE else 1.0)
