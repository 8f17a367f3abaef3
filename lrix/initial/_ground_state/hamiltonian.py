"""The linear part P + V of a stationary equation, on a grid."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy  # which loads scipy.fft when it is first used

from lrix._base.errors import LrixError
from lrix._equations.evaluation.coefficients import read_dispersion
from lrix._equations.potential import Potential, make_potential
from lrix._functions import name_of
from lrix._grid import Grid, spectral

Operator = Callable[[np.ndarray], np.ndarray]
OMEGAS = {"delta": 4, "inverse_sqrt": 6, "well": 14}  # the paper's potentials, all singular, with its ω


class Hamiltonian:
    """φ ↦ Pφ + Vφ.

    Attributes:
        dispersion: P as given: a factor of k², or a function.
        symbol: P at the grid's modes.
        given: V on any grid.
        potential: V at the nodes.
        name: That of a named potential, or else empty.
        is_real: Whether P is even and least at k = 0, so that the ground state is real.
    """

    def __init__(self, grid: Grid, potential: Any, dispersion: Any) -> None:
        self.grid = grid
        self.dispersion = read_dispersion(dispersion)
        self.symbol = self.symbol_on(grid)
        is_even = np.allclose(self.symbol, spectral.mirrored(self.symbol, grid), 1e-13, 0)
        self.is_real = is_even and self.symbol.argmin() == 0

        self.given = found = make_potential(0.0 if potential is None else potential, grid)
        self.name, self.text = str(found.table.get("name", "")), "None" if potential is None else found.text
        self.potential = found.values(grid)
        if np.iscomplexobj(self.potential):
            raise LrixError("A complex potential has no ground state, since it changes the mass. Give its real part.")
        self._times_potential: Operator = partial(np.multiply, self.potential)
        if self.name in OMEGAS and grid.ndim == 1:
            self._times_potential = _without_aliasing(found, grid)
        self.attrs: dict[str, Any]
        self.attrs = {} if potential is None else {"potential": "user" if self.name in ("", "stored") else self.text}
        if self.dispersion != 1:  # `solve` copies these attributes, and has a `dispersion` of its own
            self.attrs["initial_dispersion"] = name_of(dispersion) if callable(dispersion) else self.dispersion

    def __call__(self, phi: np.ndarray) -> np.ndarray:
        return multiply(self.symbol, phi) + self._times_potential(phi)

    def symbol_on(self, grid: Grid) -> np.ndarray:
        return self.dispersion * grid.k2 if isinstance(self.dispersion, float) else self.dispersion.values(grid)


def multiply(multiplier: np.ndarray, phi: np.ndarray) -> np.ndarray:
    """φ with each Fourier coefficient multiplied. For a real φ the multiplier must be even."""
    if np.iscomplexobj(phi):
        return scipy.fft.ifftn(multiplier * scipy.fft.fftn(phi))
    return scipy.fft.irfftn(multiplier[..., : phi.shape[-1] // 2 + 1] * scipy.fft.rfftn(phi), phi.shape)


def localised(phi: np.ndarray, grid: Grid, sharpness: float) -> np.ndarray:
    """A linear state under a bump at its peak, since a flat or symmetric guess would stay so, at a saddle."""
    size = np.abs(phi)
    peak = np.unravel_index(np.argmax(size), size.shape)
    if np.ptp(size) <= 1e-9 * size.max():
        peak = tuple(np.array(grid.points) // 2)
    for x, at, side in zip(grid.nodes, peak, grid.lengths, strict=True):
        phi = phi * np.exp(-sharpness * (side / np.pi * np.sin(np.pi * (x - x.flat[at]) / side)) ** 2 / 2)
    return phi


def _without_aliasing(potential: Potential, grid: Grid) -> Operator:
    """φ ↦ the projection of Vφ on the modes of a 1D grid, computed on twice the points."""
    n = grid.size
    fine = potential.values(Grid(2 * n, grid.bounds))
    # An even grid's Nyquist mode is a cosine: half of it at +N/2 and half at −N/2.
    split = np.where(2 * np.arange(n // 2 + 1) == n, 0.5, 1)

    def times_potential(phi: np.ndarray) -> np.ndarray:
        if np.iscomplexobj(phi):
            return times_potential(phi.real) + 1j * times_potential(phi.imag)
        product = fine * scipy.fft.irfft(split * scipy.fft.rfft(phi), 2 * n)
        return scipy.fft.irfft(scipy.fft.rfft(product)[: n // 2 + 1], n)

    return times_potential
