"""Random data of prescribed Sobolev regularity."""

import numpy as np
import xarray as xr

from lrix._base.checks import real, whole
from lrix._base.errors import LrixError
from lrix._fields import checked_grid, labelled
from lrix._fields.random import random_modes
from lrix._grid import Grid, spectral


def rough(grid: Grid, alpha: float, seed: int = 0, norm: float = 1.0) -> xr.DataArray:
    """A random datum on the edge of H^α: c_k = ξ_k / max(|m|, 1)^{α + d/2}, scaled to ‖u‖_{L²} = `norm`.

    Re ξ and Im ξ are uniform on [−1, 1] and depend only on `seed` and the integer mode vector m, so a finer grid
    refines the same function. The modes are those with |m| < N/2 along each axis.
    """
    alpha, seed = checked_alpha(alpha), whole("seed", seed, least=0)
    norm = real("norm", norm, positive=True)
    c = rough_modes(checked_grid(grid), np.array([alpha]), np.array([seed]), norm)[0]
    return labelled(spectral.to_nodes(c, grid), grid, initial="rough", alpha=alpha, seed=seed, norm=norm)


def checked_alpha(alpha: float) -> float:
    if real("alpha", alpha) < 0:
        raise LrixError(f"alpha = {alpha!r} will not do: give a regularity of 0 or more.")
    return real("alpha", alpha)


def rough_modes(grid: Grid, alpha: np.ndarray, seed: np.ndarray, norm: float) -> np.ndarray:
    """The Fourier coefficients of one datum for each pair of `alpha` and `seed`.

    Archives keep seeds, not data, so the numbers that this function returns are part of the archive format.
    """
    c = random_modes(grid, alpha, seed)
    c *= norm / spectral.sobolev_norm(c, grid, 0).reshape((-1,) + (1,) * grid.ndim)
    return c
