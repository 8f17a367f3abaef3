"""The state of least energy at a given mass, by preconditioned conjugate gradients on the sphere of that mass.

The method is that of Antoine, Levitt and Tang (J. Comput. Phys. 343, 2017).
"""

from dataclasses import dataclass, replace

import numpy as np

from lrix._base.errors import LrixError
from lrix._grid import spectral
from lrix.initial._ground_state.hamiltonian import Hamiltonian, localised, multiply

_RESIDUAL = 1e-11
_ROUGHLY = 1e-4
_MAX_ITERATIONS = 20_000


def _dot(u: np.ndarray, v: np.ndarray) -> float:
    return float(np.vdot(u, v).real) / u.size


def _unit(u: np.ndarray) -> np.ndarray:
    return u / _dot(u, u) ** 0.5


@dataclass(frozen=True)
class _Energy:
    """The energy for each unit of mass, of a φ whose mean square is 1. `coupling` is μ for that φ."""

    linear: Hamiltonian
    coupling: float
    power: int

    def of(self, phi: np.ndarray, image: np.ndarray) -> float:
        """`image` is the linear part's."""
        return _dot(phi, image + self.interaction(phi) * phi / (self.power + 1))

    def interaction(self, phi: np.ndarray) -> np.ndarray:
        return self.coupling * spectral.squared(phi) ** self.power

    def curvature(self, phi: np.ndarray, along: np.ndarray, image: np.ndarray) -> float:
        """Half the second derivative along a straight line. `image` is that of its direction."""
        swelling = (phi.conj() * along).real ** 2 * spectral.squared(phi) ** (self.power - 1)
        return _dot(along, image + self.interaction(phi) * along) + 2 * self.power * self.coupling * swelling.mean()

    def scale(self, phi: np.ndarray, symbol: np.ndarray) -> float:
        """The energy on which φ varies, if P is `symbol`, whose least value is 0."""
        own = _dot(phi, multiply(symbol, phi) + abs(self.interaction(phi)) * phi)
        return own + symbol[symbol > 1e-12 * symbol.max()].min()


def least_energy(hamiltonian: Hamiltonian, mass: float, mu: float, power: int) -> tuple[np.ndarray, float, float]:
    """The state, its chemical potential and its residual."""
    grid = hamiltonian.grid
    density = mass / grid.volume
    energy = _Energy(hamiltonian, mu * density**power, power)
    phi = _first_guess(replace(energy, coupling=max(energy.coupling, 0)))
    if mu < 0:
        widths = np.geomspace(max(grid.lengths) / 2, min(np.divide(grid.lengths, grid.points)), 24)
        guesses = (_unit(localised(phi, grid, width**-2)) for width in widths)
        phi = min(guesses, key=lambda guess: energy.of(guess, hamiltonian(guess)))
    phi, level, residual = _descend(energy, phi, _RESIDUAL)
    if residual > _RESIDUAL:
        raise LrixError(
            f"The ground state did not converge: its residual is {residual:.1e} after {_MAX_ITERATIONS} iterations. "
            "The potential may be too flat to hold it in one place, or the grid too coarse."
        )
    peak = phi.flat[np.abs(phi).argmax()]
    return density**0.5 * phi * abs(peak) / peak, level, residual


def _first_guess(energy: _Energy) -> np.ndarray:
    """Roughly the state for μ ≥ 0, from the plane wave that P likes best. A real one is rid of changes of sign."""
    hamiltonian, grid = energy.linear, energy.linear.grid
    if hamiltonian.is_real:
        return np.abs(_descend(energy, np.ones(grid.points), _ROUGHLY)[0])
    c = np.zeros(grid.points)
    c.flat[hamiltonian.symbol.argmin()] = 1
    return _descend(energy, spectral.to_nodes(c, grid), _ROUGHLY)[0]


def _descend(energy: _Energy, phi: np.ndarray, tolerance: float) -> tuple[np.ndarray, float, float]:
    symbol = energy.linear.symbol - energy.linear.symbol.min()
    direction, old_gradient, old_size = np.zeros_like(phi), np.zeros_like(phi), np.inf
    for _ in range(_MAX_ITERATIONS):
        image = energy.linear(phi)
        force = image + energy.interaction(phi) * phi
        level = _dot(phi, force)
        gradient = force - level * phi
        scale = energy.scale(phi, symbol)
        downhill = -multiply(1 / (symbol + scale), gradient)
        size = -_dot(gradient, downhill)
        if (residual := (scale * size) ** 0.5 / (scale + abs(level))) <= tolerance:
            break
        direction = downhill + max(-_dot(gradient - old_gradient, downhill) / old_size, 0) * direction
        if _dot(gradient, direction) >= 0:
            direction = downhill
        direction = direction - _dot(phi, direction) * phi
        phi = _turned(energy, phi, image, _unit(direction), gradient, level)
        old_gradient, old_size = gradient, size
    return phi, level, residual


def _turned(
    energy: _Energy, phi: np.ndarray, image: np.ndarray, along: np.ndarray, gradient: np.ndarray, level: float
) -> np.ndarray:
    """φ cos θ + `along` sin θ for the θ of Newton's method, halved until the energy does not rise."""
    other = energy.linear(along)
    slope, curvature = -_dot(gradient, along), energy.curvature(phi, along, other) - level
    angle, before = slope / max(curvature, 2 * slope), energy.of(phi, image)
    round_off = 1e-13 * (_dot(image, image) ** 0.5 + abs(level))
    while True:
        cos, sin = np.cos(angle), np.sin(angle)
        turned = cos * phi + sin * along
        if not energy.of(turned, cos * image + sin * other) > before + round_off:
            return _unit(turned)
        angle /= 2
