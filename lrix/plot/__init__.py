"""Pictures of an ensemble or of one solution.

Each function draws one panel for each combination of the parameters that it does not itself show, and returns the
figure. Given `ax=`, it draws there and returns those axes: select one panel's data first, with `ds.sel`. Given `fig=`,
it lays its panels out in that figure. `width=` is the figure's width in inches, such as a journal's 3.4. All follow
matplotlib's rcParams, and none changes them. Those that show errors take `component=` for one component of a system.
"""

from lrix.plot._convergence import convergence, order, work_precision
from lrix.plot._drift import drift, drift_distribution, observable
from lrix.plot._fields import density, potential, snapshot, spectrum
from lrix.plot._film import animate
from lrix.plot._style import palette

__all__ = [
    "animate",
    "convergence",
    "density",
    "drift",
    "drift_distribution",
    "observable",
    "order",
    "palette",
    "potential",
    "snapshot",
    "spectrum",
    "work_precision",
]
