"""Fourier coefficients c_k of u = Σ c_k e^{ik·(x − a)}, and integrals from them. Leading axes are a batch."""

import numpy as np
import scipy.fft

from lrix._grid.grid import Grid


def space_axes(grid: Grid) -> tuple[int, ...]:
    return tuple(range(-grid.ndim, 0))


def to_modes(u: np.ndarray, grid: Grid) -> np.ndarray:
    return scipy.fft.fftn(u, axes=space_axes(grid), norm="forward")


def to_nodes(c: np.ndarray, grid: Grid) -> np.ndarray:
    return scipy.fft.ifftn(c, axes=space_axes(grid), norm="forward")


def squared(z: np.ndarray) -> np.ndarray:
    """|z|²."""
    return z.real**2 + z.imag**2


def sobolev_norm(c: np.ndarray, grid: Grid, s: float) -> np.ndarray:
    weighted = squared(c) * (1 + grid.k2) ** s if s else squared(c)
    return np.sqrt(grid.volume * weighted.sum(space_axes(grid)))


def tail(c: np.ndarray, grid: Grid) -> np.ndarray:
    """The share of the L² norm in the modes |m| > 3N/8 along any axis, where a resolved field has next to nothing."""
    outer = np.zeros(grid.points, bool)
    for m, n in zip(grid.modes, grid.points, strict=True):
        outer |= 8 * np.abs(m) > 3 * n
    density = squared(c)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.sqrt(np.nan_to_num(density[..., outer].sum(-1) / density.sum(space_axes(grid))))


def invariants(
    c: np.ndarray, u: np.ndarray, grid: Grid, mu: np.ndarray | float, power: int, potential: np.ndarray | None = None
) -> dict[str, np.ndarray]:
    """Mass, energy and its gradient term, for a field given both as coefficients and at the nodes, as V is."""
    axes = space_axes(grid)
    density = squared(u)
    kinetic = grid.volume * (squared(c) * grid.k2).sum(axes)
    energy = kinetic + mu / (power + 1) * (grid.volume * (density ** (power + 1)).mean(axes))
    if potential is not None:
        energy = energy + grid.volume * (potential * density).mean(axes)
    return {
        "mass": grid.volume * density.mean(axes),
        "energy": energy,
        "kinetic_energy": kinetic,
    }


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
