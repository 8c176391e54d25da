"""`rbd sensitivity` beside one solve, and its Birnbaum measures beside other tools'."""

import rbd_cli
from benchmarks import plants, rivals
from benchmarks.harness import best_time, heading, measured, target
from benchmarks.solve import agree, solve_text


def fleet(*limit):
    """2,000 units of four sizes, which give 5,000 together."""
    parts = plants.components(plants.unlike_rates(2000), capacity=lambda i: 1 + i % 4)
    return plants.text(parts, "system:", f"  parallel: {plants.names(2000)}", *limit)


def main():
    heading("Sensitivity of 2,000 parts: every measure and 20,000 sweep points")
    text = plants.pairs(1000)
    for form in ("table", "json"):
        ours, once = (
            solve_text(text, "--format", form, command=c) for c in ("sensitivity", "solve")
        )
        measured(f"rbd sensitivity --format {form}, whole process", ours.seconds)
        target("over one rbd solve", ours.seconds / once.seconds, at_most=4)

    heading("Lost output of 2,000 rated parts: the ranking, the contributions and the sweeps")
    for name, text in (("a fleet", fleet()), ("a fleet behind a limit", fleet("  capacity: 4985"))):
        ours = solve_text(text, "--event", "lost-output", command="sensitivity")
        measured(f"{name}, whole process", ours.seconds)
        target("over one rbd solve", ours.seconds / solve_text(text).seconds, at_most=5)

    heading("All Birnbaum measures of 5,000 pairs, in process")
    plant, rates = rbd_cli.loads(plants.pairs(5000)), plants.unlike_rates(10_000)
    parts, chances = rivals.repyability_parts(rates), rivals.availabilities(rates)
    seconds, result = best_time(lambda: rbd_cli.sensitivity(plant, factors=()))
    first = next(row.birnbaum for row in result.ranking if row.name == "c0")
    measured("rbd, with every other measure", seconds)
    theirs, answer = best_time(lambda: rivals.repyability_pairs(parts).birnbaum_importance(), 1)
    agree(first, float(answer[0]))
    target("faster than RePyability", theirs / seconds, at_least=10)
    theirs, answer = best_time(lambda: rivals.relibmss_pairs(chances).bmeas(chances, [True]), 3)
    agree(first, answer["c0"])
    measured("relibmss, Birnbaum alone", theirs)
