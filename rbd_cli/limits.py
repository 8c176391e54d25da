"""Stated limits on the size of a computation. Past one, a study refuses rather than fill memory."""

STATES = 4_200_000
"""States of one Markov chain: the default of `--max-states`."""

LEVELS = 2_000_000
"""Distinct output levels of one block."""

JUMPS = 20_000_000
"""Jumps between levels worked on at once."""

DIAGRAM_NODES = 600_000
"""Branches written while building the decision diagram of one module with shared parts."""

BDD_NODES = 16_000_000
"""Nodes made for the diagram of a module that is a fault tree: all its parts are unrated."""

BDD_VARIABLES = 10_000
"""Inputs of such a module. The library that builds it recurses once for each."""

DIAGRAM_CELLS = 100_000_000
"""Cells in all the layers of one module's diagram."""

NETWORK_WIDTH = 14
"""Junctions that one cross-section of a network may hold."""

SWEEP_POINTS = 1_000_000
"""Points of all the sweeps of one sensitivity run."""

CUT_SETS = 1_000_000
"""Cut sets gone through to list the likeliest."""

TRANSIENT_STATES = 300_000
"""States of a chain that is followed in time: the default of `--max-states` there."""

CLOCKED_STATES = 1_500
"""States of a group that tests or windows move, whose matrices are dense."""

TRANSIENT_WORK = 60_000_000_000
"""Multiplications spent on following one large chain in time."""

SAMPLES = 1_000_000_000
"""Samples of one study of uncertainty."""

TIMES = 10_000
"""Times in one transient study."""

EXPORTED_STATES = 300_000
"""States of a chain that is written out: the default of `--max-states` there."""

EXPORTED_GATES = 150_000
"""Gates of a fault tree that spell out sums of outputs."""


def diagram_nodes(max_states: int) -> int:
    """Raising `--max-states` raises the limit on decision diagrams in proportion."""
    return max(DIAGRAM_NODES, DIAGRAM_NODES * max_states // STATES)


def bdd_nodes(max_states: int) -> int:
    return max(BDD_NODES, BDD_NODES * max_states // STATES)
