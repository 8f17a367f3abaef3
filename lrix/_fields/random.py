"""Random Fourier series that a finer grid refines: the source of rough data and of rough potentials."""

import numpy as np

from lrix._grid import Grid


def random_modes(grid: Grid, alpha: np.ndarray, seed: np.ndarray) -> np.ndarray:
    """c = ξ / max(|m|, 1)^{α + d/2} on the modes |m| < N/2, for each pair of `alpha` and `seed`.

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
    return c


def _mix(bits: np.ndarray) -> np.ndarray:
    """One round of the SplitMix64 generator (Steele, Lea and Flood), as a hash that no NumPy release can change."""
    bits = bits + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return bits ^ (bits >> np.uint64(31))


def _uniform(bits: np.ndarray) -> np.ndarray:
    return (bits >> np.uint64(11)).view(np.int64) * 2.0**-52 - 1
