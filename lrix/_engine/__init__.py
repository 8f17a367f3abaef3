"""The engine: it compiles a step, written over whole arrays, into passes of vector code between transforms.

    tracing → algebra → fusing → writing

The modules beside those folders lay fields out in memory, and compile and run the code.
The engine knows no scheme and no equation. This module holds what formulas use, and loads no compiler.
"""

from lrix._engine.algebra.graph import EITHER, MODES, NODES, SCALAR, UntraceableError
from lrix._engine.algebra.symmetry import Folded, unfold
from lrix._engine.batch import uniform
from lrix._engine.fusing.program import build, count_transforms
from lrix._engine.tracing.formula import Form, Formula, trace
from lrix._engine.tracing.iteration import NotConvergedError, fixed_point
from lrix._engine.tracing.primitives import is_traced, modes, nodes, own_number, random_number, space_of, step_count
from lrix._engine.tracing.traced import Traced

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
