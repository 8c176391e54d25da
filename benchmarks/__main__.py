"""`python -m benchmarks [NAME ...]` runs the `main` of each named benchmark, or of all."""

import os
import platform
import sys
from importlib import import_module

NAMES = (
    "solve",
    "sensitivity",
    "trees",
    "dependence",
    "sites",
    "repair",
    "adequacy",
    "calendar",
    "simulate",
    "uncertainty",
    "growth",
    "schedule",
)

if __name__ == "__main__":
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    for name in sys.argv[1:] or NAMES:
        import_module(f"benchmarks.{name}").main()
