"""The constants behind the model's units."""

import math

HOURS_PER_YEAR = 8760.0

UNRATED = math.inf
"""The capacity of something that limits nothing while it works."""

SAME_LEVEL = 1e-12
"""Outputs closer than this, relatively, are one level: 0.1 + 0.2 is 0.3, and serves that load."""
