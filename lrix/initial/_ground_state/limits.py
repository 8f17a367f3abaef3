"""What has no ground state."""

import math

import numpy as np

from lrix._base.errors import LrixError
from lrix._grid import Grid
from lrix.initial._ground_state.hamiltonian import Hamiltonian
from lrix.initial._ground_state.resolution import tail_of

# The mass of the positive solution of −ΔQ + Q = Q^{2p+1} where p·d = 2, by the dimension d.
_CRITICAL_MASS = {1: math.sqrt(3) * math.pi / 2, 2: 11.700896524559653}
_COLLAPSED = 0.1


def require_least_action(hamiltonian: Hamiltonian, mu: float, power: int) -> None:
    if mu >= 0:
        raise LrixError(f"A ground state of given omega needs mu < 0. For mu = {mu:g}, give its mass instead.")
    if not hamiltonian.is_real:
        _require_bounded(hamiltonian)
        raise LrixError("A ground state of given omega needs an even dispersion that is least at k = 0. Give its mass.")
    if power * (_scaling(hamiltonian) - 1) >= 1:
        raise LrixError(
            f"There is no ground state for power = {power} in {hamiltonian.grid.ndim}D: that is energy-critical or "
            "beyond, so the state would collapse to a point."
        )


def require_least_energy(hamiltonian: Hamiltonian, mass: float, mu: float, power: int) -> None:
    _require_bounded(hamiltonian)
    ndim, index = hamiltonian.grid.ndim, power * _scaling(hamiltonian)
    if mu < 0 and index > 1:
        raise LrixError(
            f"There is no ground state of given mass for mu < 0 and power = {power} in {ndim}D. That is supercritical: "
            "the energy falls without bound as the state collapses."
        )
    if mu < 0 and index == 1 and isinstance(hamiltonian.dispersion, float):
        critical = _CRITICAL_MASS[ndim] * (hamiltonian.dispersion / -mu) ** (1 / power)
        if mass >= critical:
            raise LrixError(
                f"There is no ground state of mass {mass:g} for mu = {mu:g} and power = {power} in {ndim}D: it "
                f"collapses from the critical mass {critical:.6g} on."
            )


def require_no_collapse(hamiltonian: Hamiltonian, phi: np.ndarray, mu: float, power: int) -> None:
    """For a dispersion whose critical mass is not known, only the state can tell."""
    unknown = mu < 0 and not isinstance(hamiltonian.dispersion, float) and power * _scaling(hamiltonian) == 1
    if unknown and tail_of(phi, hamiltonian.grid) > _COLLAPSED:
        raise LrixError(
            "The ground state collapses to the spacing of the grid. Its mass is above the critical one, or so near it "
            "that it needs more points."
        )


def _far_out(hamiltonian: Hamiltonian) -> list[np.ndarray]:
    """P at K, 2K, −2K and −K along each axis, for a K far beyond any grid."""
    ndim = hamiltonian.grid.ndim
    symbol = hamiltonian.symbol_on(Grid([5] * ndim, (0, 1e-8 * min(hamiltonian.grid.lengths))))
    return [np.moveaxis(symbol, axis, 0).reshape(5, -1)[1:, 0] for axis in range(ndim)]


def _scaling(hamiltonian: Hamiltonian) -> float:
    """Σ 1/s over the axes, where P grows like |k|^s. That is d/2 for k²."""
    with np.errstate(all="ignore"):
        orders = np.array([np.log2(along[1] / along[0]) for along in _far_out(hamiltonian)])
    return round(float((1 / np.nan_to_num(orders, nan=np.inf).clip(1e-3)).sum()), 3)


def _require_bounded(hamiltonian: Hamiltonian) -> None:
    grid, symbol = hamiltonian.grid, hamiltonian.symbol
    least = np.unravel_index(symbol.argmin(), symbol.shape)
    at_the_edge = any(abs(m.flat[at]) >= max((m.size - 1) // 2, 1) for m, at in zip(grid.modes, least, strict=True))
    if at_the_edge or np.ptp(symbol) == 0:
        raise LrixError(
            "There is no ground state for this dispersion: it must rise towards the highest wavenumbers, as k² does, "
            "or the energy has no minimum."
        )
