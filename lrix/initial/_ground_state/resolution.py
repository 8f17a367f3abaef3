"""Whether a smooth ground state has outgrown its grid."""

import numpy as np

from lrix._base.errors import LrixError, warn
from lrix._equations.potential import Potential
from lrix._fields import Field
from lrix._grid import Grid, spectral
from lrix.initial._ground_state.hamiltonian import OMEGAS, Hamiltonian, multiply

_UNRESOLVED = 5e-3  # a smooth state with this tail is off by 0.1% to 1% in L², and with more by about its tail


def tail_of(u: np.ndarray, grid: Grid) -> float:
    return float(spectral.tail(spectral.to_modes(u, grid), grid))


def warn_if_unresolved(hamiltonian: Hamiltonian, phi: np.ndarray) -> None:
    """Quiet where the tail is the work of a V that is singular or rough."""
    grid, tail = hamiltonian.grid, tail_of(phi, hamiltonian.grid)
    if tail <= _UNRESOLVED or hamiltonian.name in (*OMEGAS, "rough"):
        return
    if tail > 5 * _forced_tail(hamiltonian, phi) or _is_continuous(hamiltonian.given, grid):
        warn(
            f"The ground state has outgrown its grid of {grid}: {tail:.1%} of its norm lies in the highest quarter "
            "of the modes, and it may be off by as much or more. Take more points."
        )


def _forced_tail(hamiltonian: Hamiltonian, phi: np.ndarray) -> float:
    """The tail that a rough V would give even to a smooth φ: that of P⁻¹Vφ, with φ's high modes taken out."""
    grid, symbol = hamiltonian.grid, hamiltonian.symbol - hamiltonian.symbol.min()
    window = np.exp(-sum((6 * m / n) ** 4 for m, n in zip(grid.modes, grid.points, strict=True)))
    forced = multiply(1 / (symbol + 0.01 * symbol.mean()), hamiltonian.potential * multiply(window, phi))
    return tail_of(forced, grid) * float(np.linalg.norm(forced) / np.linalg.norm(phi))


def _is_continuous(potential: Potential, grid: Grid) -> bool:
    """Whether V's largest step from node to node shrinks with their spacing. Data cannot show that."""

    def largest_step(axis: int, factor: int) -> float:
        points = [n * factor if i == axis else n for i, n in enumerate(grid.points)]
        return np.abs(np.diff(potential.values(Grid(points, grid.bounds)), axis=axis)).max()

    if isinstance(potential.source, Field):
        return False
    try:
        return all(largest_step(axis, 16) <= 0.5 * largest_step(axis, 4) for axis in range(grid.ndim))
    except LrixError:  # a finer grid has met a singularity
        return False
