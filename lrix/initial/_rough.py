"""Random data of prescribed Sobolev regularity."""

from typing import Any

import numpy as np
import xarray as xr

from lrix._base.checks import real, whole
from lrix._base.errors import LrixError
from lrix._equations.registry import resolve_equation
from lrix._equations.rough import rough_states
from lrix._equations.states import labelled_state
from lrix._grid import Grid, checked_grid, spectral


def rough(grid: Grid, alpha: float, seed: int = 0, norm: float = 1.0, *, equation: Any = None) -> xr.DataArray:
    """A random datum on the edge of H^α: c_k = ξ_k / max(|m|, 1)^{α + d/2}, scaled to ‖u‖_{L²} = `norm`.

    Re ξ and Im ξ are uniform on [−1, 1] and depend only on `seed` and the integer mode vector m, so a finer grid
    refines the same function. The modes are those with |m| < N/2 along each axis.

    With `equation`, it is that equation's. A real field is the real part, less its mean. The components of a system are
    independent, and have equal shares of the norm.
    """
    alpha, seed = checked_alpha(alpha), whole("seed", seed, least=0)
    norm, equation = real("norm", norm, positive=True), resolve_equation(equation)
    c = rough_states(equation, checked_grid(grid), np.array([alpha]), np.array([seed]), norm)[0]
    origin = {"initial": "rough", "alpha": alpha, "seed": seed, "norm": norm}
    return labelled_state(equation, spectral.to_nodes(c, grid), grid, **origin)


def checked_alpha(alpha: float) -> float:
    if real("alpha", alpha) < 0:
        raise LrixError(f"alpha = {alpha!r} will not do: give a regularity of 0 or more.")
    return real("alpha", alpha)
