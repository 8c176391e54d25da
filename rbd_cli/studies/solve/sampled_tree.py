"""The solution of a plant with a fault tree that is too large for a decision diagram."""

from dataclasses import replace

from rbd_cli.compiler import CapacityTables
from rbd_cli.errors import LimitError
from rbd_cli.studies.estimating import intervals_of, with_intervals
from rbd_cli.studies.long_run import LongRun
from rbd_cli.studies.solve.figures import headlines, solution_of
from rbd_cli.studies.solve.results import Level, Solution


def with_sampled_tree(run: LongRun[CapacityTables], block: str | None, blocks: bool) -> Solution:
    tree = run.tree
    assert tree
    if blocks:
        raise LimitError(
            "this fault tree is too large for a decision diagram, so its blocks cannot all be "
            "summed up. Leave --blocks out, and solve one at a time with --block."
        )

    def solution() -> Solution:
        replicates = tree.replicates(CapacityTables)
        solutions = [solution_of(run, tables, block) for tables in replicates]
        levels, transitions = [s.levels for s in solutions], [s.transitions for s in solutions]
        return replace(
            solutions[0],
            accuracy="estimate",
            intervals=intervals_of([*map(headlines, replicates)]),
            levels=with_intervals(levels, ["capacity"], Level._fields[1:]),
            transitions=with_intervals(transitions, ["from_", "to"], ["rate_per_hour"]),
            warnings=(*solutions[0].warnings, *tree.warnings),
        )

    return tree.decided(solution)
