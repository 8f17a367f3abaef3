"""Fourier coefficients c_k of u = Σ c_k e^{ik·(x − a)}, and integrals from them. Leading axes are a batch."""

from collections.abc import Iterable

import numpy as np
import scipy  # which loads scipy.fft when it is first used

from lrix._grid.grid import Grid


def space_axes(grid: Grid) -> tuple[int, ...]:
    return tuple(range(-grid.ndim, 0))


def _transform(name: str, values: np.ndarray, grid: Grid) -> np.ndarray:
    """Loading SciPy's takes longer than a small solve. It is the faster one over several axes, and for real values."""
    if grid.ndim == 1 and np.iscomplexobj(values):
        return getattr(np.fft, name)(values, norm="forward")
    return getattr(scipy.fft, f"{name}n")(values, axes=space_axes(grid), norm="forward")


def to_modes(u: np.ndarray, grid: Grid) -> np.ndarray:
    return _transform("fft", u, grid)


def to_nodes(c: np.ndarray, grid: Grid) -> np.ndarray:
    return _transform("ifft", c, grid)


def squared(z: np.ndarray) -> np.ndarray:
    """|z|²."""
    return z.real**2 + z.imag**2


def sobolev_norm(c: np.ndarray, grid: Grid, s: float) -> np.ndarray:
    weighted = squared(c) * (1 + grid.k2) ** s if s else squared(c)
    return np.sqrt(grid.volume * weighted.sum(space_axes(grid)))


def mirrored(c: np.ndarray, grid: Grid) -> np.ndarray:
    """c(−k). A Nyquist mode is its own image."""
    return np.roll(np.flip(c, space_axes(grid)), 1, space_axes(grid))


def is_even(c: np.ndarray, grid: Grid) -> bool:
    """Whether c stays the same when any one wavenumber changes its sign."""
    lines = (np.moveaxis(c, axis, 0)[1:] for axis in space_axes(grid))
    return all(np.array_equal(line, line[::-1]) for line in lines)


def below(grid: Grid, limits: Iterable[float]) -> np.ndarray:
    """Which modes have |m| < limit along every axis."""
    inside = np.ones(grid.points, bool)
    for m, limit in zip(grid.modes, limits, strict=True):
        inside &= np.abs(m) < limit
    return inside


def nyquist(grid: Grid) -> np.ndarray:
    """Which modes have |m| = N/2 along some axis."""
    return ~below(grid, [n / 2 for n in grid.points])


def tail(c: np.ndarray, grid: Grid) -> np.ndarray:
    """The share of the L² norm in the modes |m| > 3N/8 along any axis, where a resolved field has next to nothing."""
    outer = ~below(grid, [3 * n // 8 + 1 for n in grid.points])
    density = squared(c)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.sqrt(np.nan_to_num(density[..., outer].sum(-1) / density.sum(space_axes(grid))))


def resize(c: np.ndarray, points: tuple[int, ...]) -> np.ndarray:
    """Pad or truncate coefficients. A Nyquist mode stands for a cosine, so that a real field stays real."""
    for axis, new in zip(range(-len(points), 0), points, strict=True):
        old = c.shape[axis]
        if new == old:
            continue
        source = np.moveaxis(c, axis, -1)
        target = np.zeros((*source.shape[:-1], new), complex)
        shared = min(old, new)
        inner = np.arange(-((shared - 1) // 2), (shared - 1) // 2 + 1)
        target[..., inner] = source[..., inner]
        if shared % 2 == 0:
            half = shared // 2
            if new > old:
                target[..., half] = target[..., -half] = source[..., half] / 2
            else:
                target[..., half] = source[..., half] + source[..., -half]
        c = np.moveaxis(target, -1, axis)
    return c
