"""From the model to small independent chains, and the structure that combines them.

`Compiled` finds the tied groups and solves their chains (`dependence`), turns blocks into gates
(`blocks`) and splits those into modules (`modules`). `CapacityTables` then combines each module's
inputs (`combine`, `diagrams`) into the distribution of its output (`distribution`).

These names are what the studies may use. The import contract lists the few modules that they may
import besides, most of which an ordinary solve never loads.
"""

from rbd_cli.compiler.blocks import KINDS
from rbd_cli.compiler.blocks.claims import with_claims
from rbd_cli.compiler.blocks.gates import Gate, gate_of, made_up, modular_gates, real_name
from rbd_cli.compiler.blocks.kind import ANY_OUTPUT
from rbd_cli.compiler.blocks.structure_function import StructureFunction, rated_outputs, up_or_down
from rbd_cli.compiler.diagrams.layered_mdd import distinct_rows
from rbd_cli.compiler.engine import Compiled, root_of, series_or_parallel
from rbd_cli.compiler.leaves import component_part, own_chain, resource_part
from rbd_cli.compiler.long_run import CapacityTables
from rbd_cli.compiler.modules.boolean import LargeTreeError
from rbd_cli.compiler.to_gates import structure_of
