"""The engine: it compiles a step, written over whole arrays, into passes of vector code between transforms.

    trace → graph, simplify → schedule → kernels, butterflies → native → machine, loop

It knows no scheme and no equation. This module holds what formulas use, and loads no compiler.
"""

from lrix._engine.batch import uniform
from lrix._engine.formula import Form, Formula, trace
from lrix._engine.graph import EITHER, MODES, NODES, SCALAR, UntraceableError
from lrix._engine.iteration import NotConvergedError, fixed_point
from lrix._engine.primitives import is_traced, modes, nodes, own_number, random_number, space_of, step_count
from lrix._engine.program import build, count_transforms
from lrix._engine.symmetry import Folded, unfold
from lrix._engine.traced import Traced

__all__ = [
    "EITHER",
    "MODES",
    "NODES",
    "SCALAR",
    "Folded",
    "Form",
    "Formula",
    "NotConvergedError",
    "Traced",
    "UntraceableError",
    "build",
    "count_transforms",
    "fixed_point",
    "is_traced",
    "modes",
    "nodes",
    "own_number",
    "random_number",
    "space_of",
    "step_count",
    "trace",
    "unfold",
    "uniform",
]
