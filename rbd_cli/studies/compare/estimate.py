"""Designs of which some are estimated. They run on common random numbers, and each difference is
worked out replicate by replicate, so that its interval is far narrower than the figures' own."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice
from typing import TypeVar

from rbd_cli.compiler import CapacityTables
from rbd_cli.simulation.sampling.jackknife import GROUPS
from rbd_cli.simulation.sampling.totals import Totals
from rbd_cli.studies.compare.figures import Figures, differences, figures_of
from rbd_cli.studies.compare.results import Design
from rbd_cli.studies.estimating import Interval, intervals_of
from rbd_cli.studies.long_run import LongRun
from rbd_cli.studies.sampled import Sampled, headline_shortfall, run_until

Result = TypeVar("Result")

_Replicates = tuple[list[Figures], Figures | None]


def estimated(
    names: Sequence[str],
    runs: Sequence[LongRun[CapacityTables]],
    loaded: bool,
    finish: Callable[[list[Design], list[str]], Result],
) -> Result:
    """`finish` makes the result of the designs and of the warnings."""
    effort = runs[0].effort
    sampled: dict[int, Sampled] = {}
    for position, run in enumerate(runs):
        if run.estimated:
            sampled[position] = Sampled(run, like=next(iter(sampled.values()), None))
    exact = {
        i: figures_of(run.plant, loaded, run.result)
        for i, run in enumerate(runs)
        if i not in sampled and not run.tree
    }

    def by_design(totals: list[Totals]) -> dict[int, list[Totals]]:
        rest = iter(totals)
        return {i: list(islice(rest, len(each.samplers))) for i, each in sampled.items()}

    def result(totals: list[Totals], in_time: bool = True) -> Result:
        found: dict[int, _Replicates] = {i: ([x] * (1 + GROUPS), None) for i, x in exact.items()}
        warnings = effort.warnings(in_time=in_time) if sampled else []
        for position, run in enumerate(runs):
            if run.tree:
                tables = run.tree.replicates(CapacityTables)
                found[position] = [figures_of(run.plant, loaded, each) for each in tables], None
                warnings += run.tree.warnings
        for position, own in by_design(totals).items():
            replicates = sampled[position].replicates(own, CapacityTables)
            found[position] = replicates.mapped(partial(figures_of, runs[position].plant, loaded))
            warnings += sampled[position].warnings([])
        designs = [_design(name, found[i], found[0] if i else None) for i, name in enumerate(names)]
        return finish(designs, list(dict.fromkeys(warnings)))

    def shortfall(totals: list[Totals]) -> float:
        found = max(headline_shortfall(sampled[i], own) for i, own in by_design(totals).items())
        return effort.or_until(found, partial(result, totals))

    if not sampled:
        return result([])
    samplers = [sampler for each in sampled.values() for sampler in each.samplers]
    return result(*run_until(samplers, effort, shortfall))


def _design(name: str, own: _Replicates, base: _Replicates | None) -> Design:
    figures, worst = own
    intervals = intervals_of(figures, worst)
    if base is None:
        return Design(name, figures[0], None).with_intervals(_varying(intervals))
    changes = [*map(differences, base[0], figures)]
    named = [{f"delta_{key}": value for key, value in each.items()} for each in changes]
    # What either run may have missed moves the difference its own way.
    for pair in ((base[1] or base[0][0], figures[0]), (base[0][0], worst or figures[0])):
        extreme = {f"delta_{key}": value for key, value in differences(*pair).items()}
        for key, (low, high) in intervals_of(named, extreme).items():
            before = intervals.get(key, (low, high))
            intervals[key] = Interval(min(low, before[0]), max(high, before[1]))
    return Design(name, figures[0], changes[0]).with_intervals(_varying(intervals))


def _varying(intervals: dict[str, Interval]) -> dict[str, Interval] | None:
    """An exact design has none; otherwise a difference of exactly 0 keeps its interval."""
    return intervals if any(low != high for low, high in intervals.values()) else None
