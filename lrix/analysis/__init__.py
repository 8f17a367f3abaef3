"""Statistics of an ensemble: orders of convergence, drift, lost seeds, paired comparisons and cost.

Each function takes any Dataset with the names of an lrix archive, lazy or loaded, and returns a labelled Dataset.
A *cell* is one combination of the dimensions other than `seed`. Seeds are the independent samples within it.
Where the reference ends early, errors and CPU times are those at `reference_until`, and drifts those of the whole run.
"""

from lrix.analysis._best import best
from lrix.analysis._compare import compare, ranking
from lrix.analysis._cost import cost_to_reach, work_precision
from lrix.analysis._drift import drift
from lrix.analysis._losses import breaking_point, losses
from lrix.analysis._order import convergence_order

__all__ = [
    "best",
    "breaking_point",
    "compare",
    "convergence_order",
    "cost_to_reach",
    "drift",
    "losses",
    "ranking",
    "work_precision",
]
