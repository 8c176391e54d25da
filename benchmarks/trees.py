"""Fault trees beside SCRAM, each as a whole process.

`make bench ONLY=trees TREES=FOLDER` takes the .xml files of a folder, such as the Aralia set.
Without one, it makes up trees whose diagrams have hundreds of thousands of nodes.
"""

import json
import math
import os
import random
import re
import shutil
import tempfile
from pathlib import Path

from benchmarks.harness import PLANTS, heading, measured, process, rbd, target

# The first five seeds that take SCRAM about as long as the hard Aralia trees do: 0.2 to 1 s.
SEEDS = (1, 3, 5, 7, 8)
# With sets of one member only, SCRAM builds the whole diagram and spends nothing on listing them.
SCRAM = ("--bdd", "--probability", "true", "--ccf", "true", "--limit-order", "1")


def made_up_tree(seed, layers=5, width=14):
    """Layers of systems. Each has trains, which need their own parts and systems further down."""
    rng, gates, events = random.Random(seed), {}, []

    def parts(most):
        events.extend(new := [f"e{len(events) + i}" for i in range(rng.randint(1, most))])
        return new

    def gate(kind, members):
        rng.shuffle(members)
        gates[name := f"g{len(gates)}"] = kind, members
        return name

    below = [gate("or", parts(3)) for _ in range(2 * width)]
    for layer in range(layers):
        trains = [
            [gate("or", [*parts(2), *rng.sample(below, 2)]) for _ in range(2)]
            for _ in range(max(4, width - 3 * layer))
        ]
        below = [*rng.sample(below, len(below) // 2), *(gate("and", each) for each in trains)]
    gate("or", below[-4:])
    used = {next(reversed(gates))}
    for name in reversed(gates):
        used.update(gates[name][1] if name in used else ())
    lines = ['<opsa-mef><define-fault-tree name="made-up">']
    for name in filter(used.__contains__, reversed(gates)):
        kind, members = gates[name]
        names = "".join(f'<event name="{member}"/>' for member in members)
        formula = f"<{kind}>{names}</{kind}>" if members[1:] else names
        lines.append(f'<define-gate name="{name}">{formula}</define-gate>')
    for name in filter(used.__contains__, events):
        lines.append(
            f'<define-basic-event name="{name}"><float value="0.01"/></define-basic-event>'
        )
    return "\n".join([*lines, "</define-fault-tree></opsa-mef>\n"])


def main():
    with tempfile.TemporaryDirectory() as scratch:
        if not (folder := os.environ.get("TREES")):
            for seed in SEEDS:
                Path(folder := scratch, f"made_up_{seed}.xml").write_text(made_up_tree(seed))
        if not (trees := sorted(Path(folder).glob("*.xml"))):
            raise RuntimeError(f"there are no .xml files in {folder}")
        _compare(trees)


def _compare(trees):
    foyers, scram = rbd("solve", PLANTS / "foyers.yaml", repeats=5).seconds, shutil.which("scram")
    ours = theirs = 0.0
    for tree in trees:
        heading(f"Fault tree {tree.stem}")
        try:
            solved = rbd("solve", tree, "--exact", "--at", "8760 h", "--format", "json")
        except RuntimeError as error:
            print(f"  left out: {str(error).splitlines()[1][:200]}")
            continue
        measured("rbd solve, whole process", solved.seconds)
        target("over the Foyers run", solved.seconds / foyers, at_most=8)
        target("memory", solved.megabytes, at_most=1024, unit="MB")
        target(
            "rbd sensitivity over rbd solve",
            rbd("sensitivity", tree).seconds / solved.seconds,
            at_most=3,
        )
        measured("rbd cutsets", rbd("cutsets", tree, repeats=1).seconds)
        if scram:
            rival = process(scram, *SCRAM, tree)
            answer = float(re.search(r'probability="([^"]+)"', rival.output)[1])
            assert math.isclose(json.loads(solved.output)["p_down"], answer, rel_tol=6e-6), tree
            measured("SCRAM", rival.seconds)
            ours, theirs = ours + solved.seconds - foyers, theirs + rival.seconds
    heading("All the fault trees")
    if theirs:
        target("rbd less the Foyers run, over SCRAM", ours / theirs, at_most=2)
    elif not scram:
        print("  SCRAM is not installed, so it was not run. Debian's package is scram.")
