"""What call-outs and stocks cost: in an estimate of a whole site, and in an exact chain."""

import json
import tempfile
from pathlib import Path

from benchmarks import plants
from benchmarks.harness import PLANTS, heading, measured, rbd, target

PUMPS = """
types: {pump: {failure_rate: 2/yr, mttr: 24 h}}
system: {k_of_n: [{copies: 100, of: pump}], k: 80}
stocks: {seals: {for: [pump], stock: 10, lead_time: 6 week}}
"""


def waiting_site():
    """The site of 200 parts and a crew of two, with call-outs, and a stock for each 20 parts."""
    plain = plants.site(200, crew=2)
    crew = "repairs: [system], preempt: false, call_out: 4 h"
    stocks = (
        f"  shelf{i}: {{for: {plants.names(20, 20 * i)}, stock: 4, lead_time: 4 week}}"
        for i in range(10)
    )
    return "\n".join([plain.replace("repairs: [system]", crew), "stocks:", *stocks])


def main():
    heading("solve with call-outs and stocks, whole process, one job, compiled already")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "plant.yaml"

        def solved(text, *options, repeats):
            file.write_text(text)
            return rbd("solve", file, "--format", "json", *options, repeats=repeats)

        pumps = solved(PUMPS, "--exact", repeats=5)
        measured("100 alike pumps with a stock of 10, exactly", pumps.seconds)
        foyers = rbd("solve", PLANTS / "foyers.yaml", "--format", "json", repeats=5).seconds
        target("  over the Foyers run", pumps.seconds / foyers, at_most=3)

        plain = solved(plants.site(200, crew=2), repeats=2)
        waiting = solved(waiting_site(), repeats=2)
        measured("200 parts, call-outs and ten stocks, to 1 %", waiting.seconds)
        measured("  its p_down", json.loads(waiting.output)["p_down"], "")
        target("  over the same with a plain crew", waiting.seconds / plain.seconds, at_most=2)
