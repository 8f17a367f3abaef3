"""The potentials that have names. Each is a function of the grid and its parameters, before `strength`."""

from collections.abc import Callable, Sequence

import numpy as np

from lrix._base.checks import real, whole
from lrix._base.errors import LrixError
from lrix._equations.potential.singular import delta, inverse_sqrt, well
from lrix._fields.random import random_modes
from lrix._grid import Grid, spectral

_SCALED_ON = 32  # points along each axis


def harmonic(grid: Grid) -> np.ndarray:
    """|x|²."""
    return np.asarray(sum(x**2 for x in grid.nodes))


def lattice(grid: Grid, periods: int | Sequence[int] = 1) -> np.ndarray:
    """Σ cos(2π periods x/(b − a)) over the axes. An axis with no periods has no term."""
    given = np.array(periods, dtype=object, ndmin=1)
    if given.shape not in ((1,), (grid.ndim,)):
        raise LrixError(f"periods = {periods!r} will not do: give one whole number, or one for each of the axes.")
    total = np.zeros(grid.points)
    for count, n, x, side in zip(np.broadcast_to(given, grid.ndim), grid.points, grid.nodes, grid.lengths, strict=True):
        if 2 * (count := whole("periods", count, least=0)) >= n:
            raise LrixError(
                f"The potential lattice with periods = {count} needs more than {2 * count} points, not {n}."
            )
        total += np.cos(2 * np.pi * count * x / side) if count else 0
    return total


def rough(grid: Grid, regularity: float = 1.0, realisation: int = 0) -> np.ndarray:
    """A real random field of mean zero on the edge of H^regularity, independent of the rough datum of any seed.

    Its modes |m| < 16 have a root mean square of 1, so that no mode depends on the grid.
    """
    if real("regularity", regularity) < 0:
        raise LrixError(f"regularity = {regularity!r} will not do: give 0 or more.")
    alpha = np.array([real("regularity", regularity)])
    seed = np.array([2**63 + whole("realisation", realisation, least=0)], dtype=np.uint64)  # past every datum's seed

    def unscaled(on: Grid) -> np.ndarray:
        values = spectral.to_nodes(random_modes(on, alpha, seed)[0], on).real
        return values - values.mean()

    return unscaled(grid) / unscaled(Grid([_SCALED_ON] * grid.ndim, grid.bounds)).std()


NAMES: dict[str, Callable[..., np.ndarray]] = {
    function.__name__: function for function in (delta, inverse_sqrt, well, harmonic, lattice, rough)
}
