"""Potentials whose point values mean nothing, by their exact Fourier integrals ∫ V e^{−ik·x} dx over the box."""

import math

import numpy as np
import scipy  # which loads scipy.special when it is first used

from lrix._base.errors import LrixError
from lrix._grid import Grid, spectral


def delta(grid: Grid) -> np.ndarray:
    """−δ(x)."""
    if grid.ndim > 1:
        raise LrixError(
            f"The potential delta needs a 1D box: in {grid.ndim} dimensions its effect has no limit as the grid "
            "is refined. Take well or inverse_sqrt."
        )
    _require_room("delta", grid, 0)
    return _truncated(-np.ones(grid.points), grid)


def inverse_sqrt(grid: Grid) -> np.ndarray:
    """−1/√|x|."""
    _require_room("inverse_sqrt", grid, 0)
    if grid.ndim > 1:
        return _truncated(-_over_gaussians(grid), grid)
    (a, b), k = grid.bounds[0], grid.wavenumbers[0]
    return _truncated(-(_fresnel(k, b) + _fresnel(-k, -a)), grid)


def well(grid: Grid) -> np.ndarray:
    """−10 where |x| ≤ 2."""
    _require_room("well", grid, 2)
    half = grid.ndim / 2
    ball = (4 * math.pi) ** half / math.gamma(half + 1)
    z = 2 * np.sqrt(np.where(grid.k2 == 0, 1, grid.k2))
    shape = math.gamma(half + 1) * scipy.special.jv(half, z) / (z / 2) ** half
    return _truncated(-10 * ball * np.where(grid.k2 == 0, 1, shape), grid)


def _require_room(name: str, grid: Grid, reach: float) -> None:
    if not all(a < -reach and reach < b for a, b in grid.bounds):
        around = f"±{reach}" if reach else "0"
        raise LrixError(f"The potential {name} needs a box around {around}, such as (-16, 16), not {grid}.")


def _truncated(integrals: np.ndarray, grid: Grid) -> np.ndarray:
    """The Fourier series on the grid's modes, at its nodes. A Nyquist mode is the mean of those at ±N/2."""
    shift = sum(k * a for k, (a, _) in zip(grid.wavenumbers, grid.bounds, strict=True))
    return spectral.to_nodes(integrals * np.exp(1j * shift) / grid.volume, grid).real


def _fresnel(k: np.ndarray, end: float) -> np.ndarray:
    """∫₀^end e^{−ikx}/√x dx."""
    size = np.where(k == 0, 1, np.abs(k))
    sine, cosine = scipy.special.fresnel(np.sqrt(2 * size * end / np.pi))
    return np.where(k == 0, 2 * np.sqrt(end), np.sqrt(2 * np.pi / size) * (cosine - 1j * np.sign(k) * sine))


def _over_gaussians(grid: Grid) -> np.ndarray:
    """The integrals of |x|^{−1/2} = ∫ t^{1/4} e^{−t|x|²} d(log t) / Γ(1/4), in which the axes separate.

    The trapezoidal rule in log t converges exponentially, and reaches round-off with this step.
    """
    step = 0.25
    t = np.exp(np.arange(-32, 64, step)) / max(grid.lengths) ** 2
    weights = step * t**0.25 / math.gamma(0.25)
    weights[0] /= 1 - math.exp(-step / 4)  # below the first t the Gaussians are flat, and the weights geometric
    factors = [
        _gaussian(t[:, None], k.ravel(), b) + _gaussian(t[:, None], -k.ravel(), -a)
        for k, (a, b) in zip(grid.wavenumbers, grid.bounds, strict=True)
    ]
    if grid.ndim == 2:
        return (factors[0].T * weights) @ factors[1]
    return np.array([(factors[1].T * (weights * along_x)) @ factors[2] for along_x in factors[0].T])


def _gaussian(t: np.ndarray, k: np.ndarray, end: float) -> np.ndarray:
    """∫₀^end e^{−tx² − ikx} dx, by the Faddeeva function."""
    root = np.sqrt(t)
    beyond = np.exp(-t * end**2 - 1j * k * end) * scipy.special.wofz(1j * root * end - k / (2 * root))
    within = np.where(k == 0, scipy.special.erf(root * end), scipy.special.wofz(-k / (2 * root)) - beyond)
    return np.sqrt(np.pi) / (2 * root) * within
