"""i u_t = P(k)u + V(x, t)u + μ(t)|u|²ᵖu. By default P = k², V = 0 and μ = p = 1."""

from typing import Any

import numpy as np

from lrix._equations.definition.equation import Equation
from lrix._equations.phi import phi1
from lrix._grid import Grid
from lrix._grid.spectral import squared


def frequency(grid: Grid, dispersion: Any) -> np.ndarray:
    """P(k), from a factor of k² or from its values."""
    return dispersion if np.ndim(dispersion) else dispersion * grid.k2


def linear(grid: Grid, dispersion: Any = 1.0) -> np.ndarray:
    return -1j * frequency(grid, dispersion)


def nonlinear(u: Any, mu: Any = 1.0, power: int = 1, potential: Any = None) -> Any:
    rate = mu * abs(u) ** (2 * power)
    return -1j * (rate if potential is None else potential + rate) * u


def flow(u: Any, tau: float, mu: Any, power: int, potential: Any) -> Any:
    rate = mu * abs(u) ** (2 * power)
    if np.iscomplexobj(potential):  # then |u| changes on the way
        rate = rate * phi1(2 * power * tau * potential.imag).real
    u = np.exp(-1j * tau * rate) * u
    return u if potential is None else np.exp(-1j * tau * potential) * u


def mass(u: np.ndarray, grid: Grid, axes: tuple[int, ...]) -> np.ndarray:
    return grid.volume * squared(u).mean(axes)


def kinetic_energy(c: np.ndarray, grid: Grid, axes: tuple[int, ...], dispersion: Any) -> np.ndarray:
    return grid.volume * (squared(c) * frequency(grid, dispersion)).sum(axes)


def energy(
    u: np.ndarray, grid: Grid, axes: tuple[int, ...], kinetic_energy: Any, mu: Any, power: int, potential: Any
) -> np.ndarray:
    density = squared(u)
    total = kinetic_energy + mu / (power + 1) * (grid.volume * (density ** (power + 1)).mean(axes))
    return total if potential is None else total + grid.volume * (potential.real * density).mean(axes)


def formula(power: int, potential: Any, dispersion: Any) -> str:
    left = "P(k) u" if np.ndim(dispersion) else "-Laplacian(u)" if dispersion == 1 else f"{-dispersion:g} Laplacian(u)"
    return f"i u_t = {left}{'' if potential is None else ' + V u'} + mu |u|^{2 * power} u"


NLS = Equation(
    "nls",
    linear=linear,
    nonlinear=nonlinear,
    flow=flow,
    invariants={"mass": mass, "energy": energy},
    observables={"kinetic_energy": kinetic_energy},
    reference=("glri3", "nrlri3", "bm4", "sulri"),
    formula=formula,
)
