"""A state diagram in words: what each state and each rate is called, and which chain it is."""

import re
from typing import Literal, NamedTuple

from rbd_cli.compiler import rated_outputs
from rbd_cli.model.plant import Plant
from rbd_cli.output import numbers
from rbd_cli.output.diagram.graph import Arc, Graph, Vertex
from rbd_cli.output.diagram.shading import STATE_SHADES
from rbd_cli.output.document import Column, Document, Note, Table, words
from rbd_cli.output.export import condition
from rbd_cli.output.numbers import brief, counted, number, probability
from rbd_cli.studies.state_diagram import Explicit, Reduced
from rbd_cli.studies.whole_chain import CLASSES, WholeChain

# "2 of pump.1 … pump.3" is said as "2 of pump.1 … 3".
_RANGE = re.compile(r"(?<= of )((\S.*\.)\d+ … )\2(?=\d+( |$))")

_UNITS = "Rates are per hour, and P is the long-run probability."

Form = Literal["state", "initial"]


class State(NamedTuple):
    """`kind` is full, derated or down, and `output` says that with the capacity."""

    name: list[str]
    kind: str
    output: str
    probability: str

    @property
    def details(self) -> list[str]:
        return [*filter(None, [self.output]), f"P = {self.probability}"]


class StateDiagram(NamedTuple):
    """A `whole` chain starts in state 0. `rates` are per hour, by (from, to)."""

    title: str
    states: list[State]
    rates: dict[tuple[int, int], float]
    notes: list[str]
    whole: bool

    def form_of(self, state: int) -> Form:
        return "initial" if self.whole and state == 0 else "state"


def state_diagram(
    plant: Plant, root: str, title: str, chain: Explicit | Reduced, most_drawn: int
) -> StateDiagram:
    if isinstance(chain, Reduced):
        return _reduced(title, chain, most_drawn)
    rated = rated_outputs(plant.below([root]))[root] < float("inf")
    return _explicit(title, chain, plant.capacity_unit if rated else None)


def _explicit(title: str, explicit: Explicit, unit: str | None) -> StateDiagram:
    chain, chances = explicit
    order = sorted(range(len(chances)), key=lambda state: state != chain.initial)
    states = []
    for state in order:
        kind, output = CLASSES[chain.classes[state]], float(chain.outputs[state])
        amount = f", {_amount(output, unit)}" if output and unit is not None else ""
        states.append(State(_name(chain, state), kind, kind + amount, _chance(chances, state)))
    jumps = zip(chain.sources.tolist(), chain.targets.tolist(), chain.rates.tolist(), strict=True)
    rates = {(order.index(source), order.index(target)): rate for source, target, rate in jumps}
    notes = [f"The whole Markov chain: {counted(len(states), 'state')}. {_UNITS}"]
    if chain.collapsed_series:
        notes.append("A stop_on_failure series is one item here, which is exact in the long run.")
    return StateDiagram(f"{title}: states", states, rates, notes, whole=True)


def _name(chain: WholeChain, state: int) -> list[str]:
    lines = []
    for row, text in zip(chain.states[:, state].nonzero()[0], condition(chain, state), strict=True):
        verb = " failed" if row < len(chain.units) else " active"
        worded = chain.variables[row].labels or chain.variables[row].counts
        lines.append(_RANGE.sub(r"\1", text) + ("" if worded else verb))
    return lines or ["as new"]


def _reduced(title: str, reduced: Reduced, most_drawn: int) -> StateDiagram:
    solution = reduced.solution
    chances = [solution.p_full, solution.p_derated, solution.p_down]
    levels = [level.capacity for level in solution.levels if level.capacity]
    unit, rated = solution.capacity_unit, solution.rated_capacity
    derated = levels[bool(solution.p_full) :]
    span = " to ".join(dict.fromkeys(map(numbers.capacity, derated[-1:] + derated[:1])))
    outputs = [_amount(rated, unit) if unit or rated != 1 else "", f"{span} {unit}".strip(), ""]
    present = [state for state, chance in enumerate(chances) if chance]
    states = [State([CLASSES[s]], CLASSES[s], outputs[s], _chance(chances, s)) for s in present]
    kinds = [state.kind for state in states]
    rates = {
        (kinds.index(source), kinds.index(target)): rate
        for source, target, rate in solution.transitions
        if rate
    }
    why = (
        f"The whole chain has more than {counted(most_drawn, 'state')}; --states raises that bound."
        if reduced.too_large
        else "There is no whole chain, as a resource or a lifetime here is not given by rates."
    )
    note = (
        "The reduced chain: states are merged by output. It is exact for long-run probabilities, "
        "frequencies and mean durations, but not over time. " + _UNITS
    )
    return StateDiagram(f"{title}: reduced states", states, rates, [note, why], whole=False)


def _amount(output: float, unit: str) -> str:
    return f"{numbers.capacity(output)} {unit}".strip()


def _chance(chances: list[float], state: int) -> str:
    return probability(chances[state], sum(chances[:state] + chances[state + 1 :]))


def state_graph(diagram: StateDiagram) -> Graph:
    vertices = [
        Vertex(f"n{i}", diagram.form_of(i), [*state.name, *state.details], STATE_SHADES[state.kind])
        for i, state in enumerate(diagram.states)
    ]
    arcs = [Arc(f"n{a}", f"n{b}", True, label=brief(r)) for (a, b), r in diagram.rates.items()]
    return Graph(diagram.title, [*vertices], arcs, diagram.notes)


def state_tables(diagram: StateDiagram) -> Document:
    """For a terminal, where a table reads better than any drawing of arrows."""
    columns = [
        Column("number", "No."),
        Column("name", "State", words),
        Column("output", "Output", words),
        Column("probability", "Probability"),
    ]
    rows = [{"number": i, **state._asdict()} for i, state in enumerate(diagram.states, 1)]
    states = Table("states", "", columns, rows)
    columns = [Column("from", "From"), Column("to", "To No. (rate per hour)", words)]
    ways: dict[int, list[str]] = {}
    for (source, target), rate in sorted(diagram.rates.items()):
        ways.setdefault(source + 1, []).append(f"{target + 1} ({number(rate)})")
    rows = [{"from": source, "to": targets} for source, targets in ways.items()]
    tables = [states, *([Table("transitions", "", columns, rows)] if rows else [])]
    return Document(diagram.title, {}, [*tables, *map(Note, diagram.notes)], tables)
