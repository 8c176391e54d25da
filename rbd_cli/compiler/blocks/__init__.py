"""The kinds of block, one a file, each behind the protocol in `kind.py`."""

from collections.abc import Mapping

from rbd_cli.arrays import Floats
from rbd_cli.compiler.blocks import auxiliary, k_of_n, network, parallel, series, standby
from rbd_cli.compiler.blocks.gates import Gate
from rbd_cli.compiler.blocks.kind import BlockKind
from rbd_cli.compiler.diagrams.layered_mdd import LayeredMdd

KINDS: dict[str, BlockKind] = {
    "series": series.SeriesBlock(),
    "parallel": parallel.ParallelBlock(),
    "k_of_n": k_of_n.KOfNBlock(),
    "standby": standby.StandbyBlock(),
    "network": network.NetworkBlock(),
    "product": auxiliary.Product(),
    "threshold": auxiliary.Threshold(),
    "unclaimed": auxiliary.Unclaimed(),
    "port": auxiliary.GroupPort(),
}


def folded(gate: Gate, levels: Mapping[str, Floats]) -> LayeredMdd:
    """The layered MDD of a gate whose members are independent, and have these levels."""
    return KINDS[gate.kind].layers(gate, levels)
