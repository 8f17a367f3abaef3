"""Exact solutions."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from lrix._base.checks import real, whole
from lrix._base.errors import LrixError
from lrix._fields import labelled
from lrix._grid import Grid, checked_grid


def plane_wave(
    grid: Grid,
    mode: int | Sequence[int] = 1,
    amplitude: float = 1.0,
    *,
    mu: float = 1.0,
    power: int = 1,
    time: float = 0.0,
) -> xr.DataArray:
    """A e^{i(k·x − ωt)} with ω = |k|² + μA^{2p}. `mode` is the integer m of k = 2πm/(b − a), or one for each axis."""
    amplitude, mu, time = real("amplitude", amplitude), real("mu", mu), real("time", time)
    given = np.array(mode, dtype=object, ndmin=1)
    if given.shape not in ((1,), (checked_grid(grid).ndim,)):
        raise LrixError(f"mode = {mode!r} will not do: give one whole number, or one for each of the grid's axes.")
    modes = [
        whole("mode", m, least=-((n - 1) // 2), most=(n - 1) // 2)
        for m, n in zip(np.broadcast_to(given, grid.ndim), grid.points, strict=True)
    ]
    k = 2 * np.pi * np.array(modes) / grid.lengths
    omega = k @ k + mu * amplitude ** (2 * whole("power", power, least=1))
    phase = sum(wave * x for wave, x in zip(k, grid.nodes, strict=True)) - omega * time
    return labelled(amplitude * np.exp(1j * phase), grid, initial="plane_wave", mode=modes, amplitude=amplitude)


def soliton(
    grid: Grid,
    amplitude: float = 1.0,
    velocity: float = 0.0,
    position: float = 0.0,
    *,
    mu: float = -1.0,
    time: float = 0.0,
) -> xr.DataArray:
    """The bright soliton A sech(η(x − x₀ − vt)) e^{i(v(x − x₀)/2 + (η² − v²/4)t)}, η = A√(−μ/2), of the cubic equation.

    It solves the equation on the line. On the box it wraps round, and is exact up to its tails, 2A e^{−η(b − a)/2}.
    """
    amplitude, mu, time = real("amplitude", amplitude, positive=True), real("mu", mu), real("time", time)
    velocity, position = real("velocity", velocity), real("position", position)
    if checked_grid(grid).ndim != 1 or mu >= 0:
        raise LrixError(f"A soliton needs a 1D grid and mu < 0, not {grid} and mu = {mu:g}.")
    eta, length = amplitude * np.sqrt(-mu / 2), grid.lengths[0]
    offset = (grid.nodes[0] - position - velocity * time + length / 2) % length - length / 2
    decay = np.exp(-eta * np.abs(offset))
    phase = velocity * offset / 2 + (eta**2 + velocity**2 / 4) * time
    values = amplitude * 2 * decay / (1 + decay**2) * np.exp(1j * phase)
    return labelled(values, grid, initial="soliton", amplitude=amplitude, velocity=velocity, position=position)
