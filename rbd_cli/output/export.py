"""A whole Markov chain for other solvers: the PRISM language, or Matrix Market with a CSV."""

import json
from itertools import groupby

import numpy as np

from rbd_cli import __version__
from rbd_cli.compiler import real_name
from rbd_cli.compiler.distribution.levels import tidy
from rbd_cli.output.document import Column, Table, words
from rbd_cli.output.formats import as_csv
from rbd_cli.studies.whole_chain import CLASSES, WholeChain


def as_prism(chain: WholeChain) -> str:
    """One variable numbers the states, so no name of the user's has to be an identifier."""
    lines = [*(f"// {line}" for line in _remarks(chain)), "ctmc", "", "module plant"]
    lines.append(f"  s : [0..{max(1, len(chain.outputs) - 1)}] init {chain.initial};")
    transitions = zip(
        *(x.tolist() for x in (chain.sources, chain.targets, chain.rates)), strict=True
    )
    for source, ways in groupby(transitions, key=lambda transition: transition[0]):
        updates = " + ".join(f"{rate!r}:(s'={target})" for _, target, rate in ways)
        lines.append(f"  [] s={source} -> {updates};")
    # A loop changes nothing in continuous time, and keeps a last state from counting as a deadlock.
    lines += [f"  [] s={s} -> 1:(s'={s});" for s in np.flatnonzero(chain.exit_rates == 0).tolist()]
    lines += ["endmodule", ""]
    for number, name in enumerate(CLASSES):
        lines.append(
            f'label "{name}" = {_among(np.flatnonzero(chain.classes == number).tolist())};'
        )
    lines += ["", 'rewards "output"']
    outputs = list(map(tidy, chain.outputs.tolist()))
    for output, states in groupby(range(len(outputs)), key=outputs.__getitem__):
        lines.append(f"  {_among(list(states))} : {output!r};")
    return "\n".join([*lines, "endrewards", ""])


def _among(states: list[int]) -> str:
    return f"s>={states[0]} & s<={states[-1]}" if states else "false"


def as_matrix_market(chain: WholeChain) -> str:
    """The generator: row i holds the rates out of state i, and sums to 0."""
    leaving = np.flatnonzero(chain.exit_rates)
    rows, columns = (np.concatenate([ends, leaving]) + 1 for ends in (chain.sources, chain.targets))
    rates = np.concatenate([chain.rates, -chain.exit_rates[leaving]])
    order = np.lexsort((columns, rows))
    entries = zip(*(x[order].tolist() for x in (rows, columns, rates)), strict=True)
    size = len(chain.outputs)
    lines = [
        "%%MatrixMarket matrix coordinate real general",
        *(f"% {line}" for line in _remarks(chain)),
        f"% Rows are from and columns to. The initial state is {chain.initial + 1}.",
        f"{size} {size} {len(rates)}",
        *(f"{row} {column} {rate!r}" for row, column, rate in entries),
    ]
    return "\n".join(lines) + "\n"


def states_csv(chain: WholeChain) -> str:
    """A row for each state, numbered from 1 as in the matrix."""
    rows = [
        {
            "state": number + 1,
            "class": CLASSES[chain.classes[number]],
            "output": tidy(output),
            "initial": number == chain.initial,
            "condition": condition(chain, number),
        }
        for number, output in enumerate(chain.outputs.tolist())
    ]
    return as_csv(Table("states", "", [Column(key, key, words) for key in rows[0]], rows))


def condition(chain: WholeChain, state: int) -> list[str]:
    """All that is not as at the start: what is failed, active, queued or in another state."""
    found = []
    for row in np.flatnonzero(chain.states[:, state]).tolist():
        value, variable = int(chain.states[row, state]), chain.variables[row]
        name = real_name(variable.name)
        if variable.labels:
            found.append(f"{name}: {variable.labels[value]}")
        elif variable.counts:
            counted = f"{value} of {name}" if " … " in name else f"{name}: {value}"
            found.append(f"{counted} {variable.counts}")
        elif variable.size > 2:
            found.append(f"{value} of {name} … {chain.units[row].members[-1]}")
        else:
            found.append(name)
    return found


def _remarks(chain: WholeChain) -> list[str]:
    remarks = [
        f"The Markov chain of {json.dumps(chain.name or 'a plant')}, by rbd {__version__}.",
        "Rates are per hour.",
    ]
    if chain.collapsed_series:
        remarks.append("A stop_on_failure series is one item here, which is exact in the long run.")
    return remarks
