"""An equation's rough random fields: as data, and made up to try users' functions on."""

from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._equations.definition.equation import Equation
from lrix._equations.evaluation.model import Model
from lrix._fields.random import random_modes
from lrix._grid import Grid, spectral

_APART = 0xD1B54A32D192ED03  # odd, and far from every small number: between the seeds of neighbouring components


def rough_states(equation: Equation, grid: Grid, alpha: np.ndarray, seed: np.ndarray, norm: Any) -> np.ndarray:
    """The Fourier coefficients [member, ...] of one rough datum for each pair of `alpha` and `seed`.

    Components are independent, and have equal shares of the norm. A real one has the mean zero.
    Archives keep seeds, not data, so the numbers that this function returns are part of the archive format.
    """
    parts = []
    for index, real in enumerate(equation.real):
        c = random_modes(grid, alpha, seed.astype(np.uint64) + np.uint64(index * _APART % 2**64))
        if real:
            c = (c + np.conj(spectral.mirrored(c, grid))) * (grid.k2 > 0)
        size = spectral.sobolev_norm(c, grid, 0) * len(equation.real) ** 0.5
        if not size.all():
            raise LrixError(f"A real rough datum needs more than {grid}.")
        c *= (np.ravel(norm) / size).reshape((-1,) + (1,) * grid.ndim)
        parts.append(c)
    return np.stack(parts, axis=1) if equation.components else parts[0]


def trial_field(model: Model, size: float, seed: int = 0) -> np.ndarray:
    """The coefficients of a field that is the same on every machine, with a mean, and with |u| about `size`.

    Results of `solve` hold what an equation makes of it, so it never changes.
    """
    grid, equation = model.grid, model.equation
    c = np.zeros(model.shape, complex)
    if min(grid.points) > 2:
        c = rough_states(equation, grid, np.full(1, 1.5), np.array([seed]), size * grid.volume**0.5)[0]
    return c + 0.4 * size * (grid.k2 == 0)


def probe_field(equation: Equation, grid: Grid, size: float, seed: int = 0) -> np.ndarray:
    """A rougher one, at the nodes. Archives hold what users' code makes of it, so it never changes."""
    c = rough_states(equation, grid, np.ones(1), np.array([seed]), size * grid.volume**0.5)[0]
    return spectral.to_nodes(c, grid) + 0.4 * size * any(equation.real)
