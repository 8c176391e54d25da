"""Tied groups: a million states beside Storm, and groups that must stay small."""

import json
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import plants
from benchmarks.harness import PLANTS, heading, measured, rbd, script, target
from benchmarks.solve import agree, solve_text

STORM = """
import sys, stormpy
program = stormpy.parse_prism_program(sys.argv[1], prism_compatibility=True)
(question,) = questions = stormpy.parse_properties('LRA=? ["down"]', program)
model = stormpy.build_model(program, questions)
print(stormpy.model_checking(model, question)[model.initial_states[0]])
"""


def storm(model):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "model.prism"
        file.write_text(model)
        run = script(STORM, file, repeats=1)
    return run, float(run.output.splitlines()[-1].split()[0])


def main():
    _exported()
    _million_states()
    _small_groups()
    _hub()


def _exported():
    heading("Exported models, solved by Storm with its defaults: relative difference")
    for name in ("foyers", "boiler_feed", "bridge"):
        file = PLANTS / f"{name}.yaml"
        ours = json.loads(rbd("solve", file, "--format", "json", repeats=1).output)["p_down"]
        theirs = storm(rbd("export", file, repeats=1).output)[1]
        target(name, abs(theirs / ours - 1), at_most=1e-5, unit="")


def _million_states():
    heading("20 unlike components, 2 repairers by priority: 2^20 states, whole process")
    rates, lost = plants.unlike_rates(20), 4
    crew = f"crews: {{crew: {{size: 2, repairs: {plants.names(20)}}}}}"
    ours = solve_text(plants.k_of_n(21 - lost, 20, crew), "--format", "json", repeats=2)
    p_down = json.loads(ours.output)["p_down"]
    rival, theirs = storm(_crew_model(rates, lost))
    agree(p_down, theirs, 1e-3)
    measured("rbd solve", ours.seconds)
    measured("rbd solve, peak memory", ours.megabytes, "MB")
    target("faster than Storm", rival.seconds / ours.seconds, at_least=4)
    target("memory over Storm's", ours.megabytes / rival.megabytes, at_most=1)
    exact = _in_long_doubles(rates, lost)
    target("relative error", float(abs(p_down / exact - 1)), at_most=1e-10, unit="")
    measured("Storm's relative error", float(abs(theirs / exact - 1)), "")


def _crew_model(rates, lost):
    """The compact model that a PRISM user would write."""
    lines = ["ctmc", "module plant", *(f"x{i} : [0..1] init 0;" for i in range(len(rates)))]
    for i, (failure, repair) in enumerate(rates):
        ahead = "+".join(["0", *(f"x{j}" for j in range(i))])
        lines.append(f"[] x{i}=0 -> {failure!r}:(x{i}'=1);")
        lines.append(f"[] x{i}=1 & {ahead}<2 -> {repair!r}:(x{i}'=0);")
    failed = "+".join(f"x{i}" for i in range(len(rates)))
    return "\n".join([*lines, "endmodule", f'label "down" = {failed}>={lost};'])


def _in_long_doubles(rates, lost):
    """The reference: the balance equations written out here and swept in extended precision."""
    states = np.arange(1 << len(rates))
    failed = np.bitwise_count(states)

    def rate(i, at):
        served = np.bitwise_count(at & (1 << i) - 1) < 2
        return np.where(at >> i & 1, rates[i][1] * served, rates[i][0]).astype(np.longdouble)

    layers = []
    for count in range(len(rates) + 1):
        at = states[failed == count]
        inflows = [(at ^ 1 << i, rate(i, at ^ 1 << i)) for i in range(len(rates))]
        layers.append((at, inflows, sum(rate(i, at) for i in range(len(rates)))))
    p, answer = (states == 0).astype(np.longdouble), 1
    while True:
        for at, inflows, exits in [*layers[1:], layers[0]]:
            p[at] = sum(p[source] * rate_in for source, rate_in in inflows) / exits
        answer, before = p[failed >= lost].sum() / p.sum(), answer
        if abs(answer / before - 1) < 1e-16:
            return answer


def _small_groups():
    heading("Groups that stay small, whole process, over the boiler-feed example")
    small = rbd("solve", PLANTS / "boiler_feed.yaml").seconds
    pumps = """
    types: {pump: {failure_rate: 0.001, repair_rate: 0.5, capacity: 1}}
    system: {parallel: [{copies: 1000, of: pump}]}
    crews: {crew: {size: 3, repairs: [pump]}}
    """
    crews = plants.text(
        plants.components(plants.unlike_rates(800)),
        "system:\n  series:",
        *(f"    - {{k_of_n: {plants.names(8, 8 * i)}, k: 6}}" for i in range(100)),
        "crews:",
        *(f"  crew{i}: {{size: 1, repairs: {plants.names(8, 8 * i)}}}" for i in range(100)),
    )
    measured("1,000 alike pumps with 3 repairers", solve_text(pumps).seconds / small, "×")
    measured("100 crews of 8 unlike components", solve_text(crews).seconds / small, "×")


def hub_of_twelve():
    """The energy hub with its six components doubled, each double a little different."""
    import rbd_cli

    hub = rbd_cli.load(PLANTS / "energy_hub_stage5.yaml")
    exposed = [exposure.component for exposure in hub.hazards[0].exposures]
    numbers = {(name, twin): 2 * i + twin for i, name in enumerate(exposed) for twin in (0, 1)}

    def rates(failure, repair, twin):
        return (failure * (1 + twin / 5), repair / (1 + twin / 5))

    parts = plants.components(
        [rates(*hub.items[name].behaviour[:2], twin) for name, twin in numbers]
    )
    lines = [f"system: {{k_of_n: {plants.names(12)}, k: 6}}", "hazards:"]
    for hazard in hub.hazards:
        lines += [f"  {hazard.name}:", f"    onset_rate: {hazard.onset_rate}"]
        lines += [f"    end_rate: {hazard.end_rate}", "    rates:"]
        under = {name: (failure, repair) for name, failure, repair in hazard.exposures}
        lines += [
            "    " + line for line in plants.components([rates(*under[n], t) for n, t in numbers])
        ]
    return plants.text(parts, *lines)


def _hub():
    heading("The hub with 5 hazards and 12 components: 2^17 states")
    run = solve_text(hub_of_twelve(), "--format", "json", repeats=1)
    (group,) = json.loads(run.output)["groups"]
    measured(f"rbd solve, {group['states']:,} states, whole process", run.seconds)
    target("residual", group["residual"], at_most=1e-10, unit="")
