"""The engine: it compiles a step, written over whole arrays, into passes of vector code between transforms.

    trace → graph, simplify → schedule → kernels, butterflies → native → machine, loop

It knows no scheme and no equation. This module holds what formulas use, and loads no compiler.
"""

from lrix._engine.primitives import NotConvergedError, fixed_point, modes, nodes, own_number, unfold
from lrix._engine.program import Formula, count_transforms
from lrix._engine.trace import Traced, UntraceableError

__all__ = [
    "Formula",
    "NotConvergedError",
    "Traced",
    "UntraceableError",
    "count_transforms",
    "fixed_point",
    "modes",
    "nodes",
    "own_number",
    "unfold",
]
