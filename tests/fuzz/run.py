"""A long run of the fuzzer: `python -m tests.fuzz.run --seconds 300`.

A trial is fixed by its seed, so `--first SEED --trials 1` repeats one that failed.
"""

import argparse
import shutil
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

from tests.fuzz import records
from tests.fuzz.trial import SEEDS, trial

SLOW = 5.0
"""Seconds of one trial that count as a fault."""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--first", type=int, default=time.time_ns() // 1000)
    parser.add_argument("--trials", type=int, default=10**12)
    options = parser.parse_args()
    warnings.simplefilter("error")
    outcomes, faults = Counter(), set()
    end = time.monotonic() + options.seconds
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(SEEDS, Path(scratch) / "seeds"))
        for seed in range(options.first, options.first + options.trials):
            if time.monotonic() > end:
                break
            outcomes[_outcome(seed, folder, faults)] += 1
    print(f"from seed {options.first}:", ", ".join(f"{n} {what}" for what, n in outcomes.items()))
    return 1 if faults else 0


def _outcome(seed, folder, faults):
    """Prints each kind of fault the first time that it is met."""
    started = time.process_time()
    try:
        accepted = (trial if seed % 8 else records.trial)(seed, folder)
        assert time.process_time() - started < SLOW, "too slow"
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        if (kind := (type(error), frame.filename, frame.lineno)) not in faults:
            faults.add(kind)
            print(f"seed {seed}:\n{traceback.format_exc(-3)}", file=sys.stderr)
        return "faults"
    return "accepted" if accepted else "refused"


if __name__ == "__main__":
    sys.exit(main())
