"""The single points of failure that appear while something is in its planned outage."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler import StructureFunction
from rbd_cli.compiler.dependence.windows import masked
from rbd_cli.markov.phased import Beat, instant
from rbd_cli.model.calendar import Window
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import HOURS_PER_YEAR, SAME_LEVEL
from rbd_cli.studies.cutsets.results import CutSets, DuringOutage

_MOST_INSTANTS, _MOST_PHASES = 200_000, 500


def with_windows(
    result: CutSets,
    plant: Plant,
    root: str,
    needed: float,
    levels: Mapping[str, list[float]],
    label: Callable[[str, int], str],
) -> CutSets:
    """`levels` are those that each component can have, and `needed` is what the root must give."""
    calendar = masked(plant, root)
    diagram = StructureFunction(calendar.plant, [calendar.root])
    windows = {
        i.name: calendar.windows[i.name] for i in diagram.items if i.name in calendar.windows
    }
    # A column for each component at each level under its best, higher ones later; and one for none.
    drops = [(name, level) for name, own in levels.items() for level in range(len(own) - 1)]
    columns: dict[str, list[int]] = {}
    for column, (name, _) in enumerate(drops):
        columns.setdefault(name, []).append(column)

    def failing(out: frozenset[str]) -> Floats:
        def output_of(name: str) -> Floats:
            if name in windows:
                return np.full(1, 0.0 if name in out else math.inf)
            outputs = np.full(len(drops) + 1, levels[name][-1])
            outputs[columns.get(name, [])] = levels[name][:-1]
            return outputs

        (outputs,) = diagram.outputs(output_of, dict.fromkeys(plant.resources, np.ones(1))).values()
        return np.broadcast_to(
            (outputs < needed * (1 - SAME_LEVEL)) | (outputs == 0), len(drops) + 1
        )

    phases, whole = _phases(windows)
    always, rows = failing(frozenset()), []
    for out, share in progress.steps("Windows", list(phases.items())[:_MOST_PHASES]):
        fails = failing(out)
        known = {name for name, own in columns.items() if (always[own] == fails[own]).all()}
        points = dict(drops[c] for c in np.flatnonzero(fails[:-1]) if drops[c][0] not in known)
        own = [window for name, window in windows.items() if name in out]
        rows.append(
            DuringOutage(
                tuple(dict.fromkeys(window.outage for window in own)),
                tuple(dict.fromkeys(window.item for window in own)),
                share * HOURS_PER_YEAR,
                bool(fails[-1]),
                () if fails[-1] else tuple(label(*each) for each in points.items()),
            )
        )
    notes = ["The cut sets are of failures alone, with nothing in a planned outage."]
    if not whole or len(phases) > _MOST_PHASES:
        notes.append("The windows overlap in more ways than are listed; these come first.")
    return replace(result, during_planned_outages=tuple(rows), notes=(*result.notes, *notes))


def _phases(windows: Mapping[str, Window]) -> tuple[dict[frozenset[str], float], bool]:
    """Each set of windows that is ever open, with its share of the time; and whether the whole
    cycle was gone through."""
    if not windows:
        return {}, True
    spans = [
        (*Beat.of(w.start, w.every), instant(w.end) - instant(w.start)) for w in windows.values()
    ]
    cycle = math.lcm(*(every for _, every, _ in spans))
    end = min(cycle, int(_MOST_INSTANTS / sum(2 / every for _, every, _ in spans)), 2**61)
    marks = [
        np.arange((a + d) % p, end, min(p, end)) for a, p, length in spans for d in (0, length)
    ]
    instants = np.unique(np.concatenate([[0], *marks]))
    open_ = np.array([(instants - a % p) % p < length for a, p, length in spans]).T
    _, firsts, which = np.unique(
        np.packbits(open_, axis=1), axis=0, return_index=True, return_inverse=True
    )
    shares, names = (
        np.bincount(which.ravel(), np.diff(instants, append=end)) / end,
        np.array([*windows], object),
    )
    found = {frozenset(names[open_[firsts[n]]]): float(shares[n]) for n in np.argsort(firsts)}
    found.pop(frozenset(), None)
    return found, end == cycle
