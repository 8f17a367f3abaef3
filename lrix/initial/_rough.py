"""Random data of prescribed Sobolev regularity."""

import numpy as np
import xarray as xr

from lrix import _spectral
from lrix._checks import real, whole
from lrix._errors import LrixError
from lrix._fields import checked_grid, labelled
from lrix._grid import Grid


def rough(grid: Grid, alpha: float, seed: int = 0, norm: float = 1.0) -> xr.DataArray:
    """A random datum on the edge of H^α: c_k = ξ_k / max(|m|, 1)^{α + d/2}, scaled to ‖u‖_{L²} = `norm`.

    Re ξ and Im ξ are uniform on [−1, 1] and depend only on `seed` and the integer mode vector m, so a finer grid
    refines the same function. The modes are those with |m| < N/2 along each axis.
    """
    alpha, seed = checked_alpha(alpha), whole("seed", seed, least=0)
    norm = real("norm", norm, positive=True)
    c = rough_modes(checked_grid(grid), np.array([alpha]), np.array([seed]), norm)[0]
    return labelled(_spectral.to_nodes(c, grid), grid, initial="rough", alpha=alpha, seed=seed, norm=norm)


def checked_alpha(alpha: float) -> float:
    if real("alpha", alpha) < 0:
        raise LrixError(f"alpha = {alpha!r} will not do: give a regularity of 0 or more.")
    return real("alpha", alpha)


def rough_modes(grid: Grid, alpha: np.ndarray, seed: np.ndarray, norm: float) -> np.ndarray:
    """The Fourier coefficients of one datum for each pair of `alpha` and `seed`.

    Archives keep seeds, not data, so the numbers that this function returns are part of the archive format.
    """
    column = (-1,) + (1,) * grid.ndim
    bits = _mix(seed.astype(np.uint64).reshape(column))
    for m in grid.modes:
        bits = _mix(bits ^ _mix(m.astype(np.int64).view(np.uint64)))
    c = _uniform(bits) + 1j * _uniform(_mix(bits))
    exponents, which = np.unique(alpha, return_inverse=True)
    size = np.maximum(sum(m.astype(float) ** 2 for m in grid.modes), 1)
    c *= (size ** (-(exponents.reshape(column) + grid.ndim / 2) / 2))[which]
    for m, n, (a, b) in zip(grid.modes, grid.points, grid.bounds, strict=True):
        # e^{ika} moves the origin of the series from x = 0 to the first node.
        c *= np.exp(2j * np.pi * (m * (a / (b - a)) % 1)) * (2 * np.abs(m) < n)
    c *= norm / _spectral.sobolev_norm(c, grid, 0).reshape(column)
    return c


def _mix(bits: np.ndarray) -> np.ndarray:
    """One round of the SplitMix64 generator (Steele, Lea and Flood), as a hash that no NumPy release can change."""
    bits = bits + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return bits ^ (bits >> np.uint64(31))


def _uniform(bits: np.ndarray) -> np.ndarray:
    return (bits >> np.uint64(11)).view(np.int64) * 2.0**-52 - 1
