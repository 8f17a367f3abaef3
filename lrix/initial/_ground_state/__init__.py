"""Ground states: of least action at a given frequency, or of least energy at a given mass."""

from typing import Any

import xarray as xr

from lrix._base.checks import real, whole
from lrix._base.errors import LrixError
from lrix._fields import labelled
from lrix._grid import Grid, checked_grid
from lrix.initial._ground_state import limits
from lrix.initial._ground_state.action import least_action
from lrix.initial._ground_state.energy import least_energy
from lrix.initial._ground_state.hamiltonian import OMEGAS, Hamiltonian
from lrix.initial._ground_state.resolution import warn_if_unresolved

__all__ = ["OMEGAS", "ground_state"]


class _Default(str):
    """The paper's potential, which a state of given mass does not get unasked."""


_DELTA = _Default("delta")


def ground_state(
    grid: Grid,
    potential: Any = _DELTA,
    omega: float | None = None,
    *,
    mass: float | None = None,
    mu: float | None = None,
    power: int = 1,
    dispersion: Any = 1.0,
) -> xr.DataArray:
    """A ground state φ of Pφ + Vφ + μ|φ|^{2p}φ + ωφ = 0, so that φe^{iωt} solves the NLS.

    With `mass` it has the least energy at that mass. Otherwise it is the positive solution of least action at `omega`.

    Args:
        grid: The paper uses the box (−16, 16).
        potential: A real, fixed V as in `solve`, or None. It shapes the datum: to evolve in it, give it to `solve`
            too. Left out, it is "delta", but None with `mass`.
        omega: ω. "delta", "inverse_sqrt" and "well" have the paper's by default: 4, 6 and 14. It must exceed −λ₀,
            where λ₀ is the lowest eigenvalue of P + V.
        mass: ∫|φ|², in place of `omega`.
        mu: μ. With `mass` it must be given, and may have either sign. With `omega` it is negative, by default −1.
        power: p, where 1 is cubic and 2 quintic.
        dispersion: P: a factor of k², or a function of k, kx, ky, kz or k2.

    The attribute `residual` is the equation's relative residual in H⁻¹. With `mass`, `chemical_potential` is −ω.
    For μ < 0 the iteration descends from the lowest linear state, so with several wells it may end in a local minimum.
    """
    power = whole("power", power, least=1)
    if mass is not None and omega is not None:
        raise LrixError("Give a ground state its mass or its omega, not both: each decides the other.")
    if mass is not None and mu is None:
        raise LrixError("A ground state of given mass needs mu, such as mu=100. Positive defocuses.")
    mu = real("mu", -1 if mu is None else mu)
    potential = None if potential is _DELTA and mass is not None else potential
    hamiltonian = Hamiltonian(checked_grid(grid), potential, dispersion)
    if mass is None:
        omega = _omega(omega, hamiltonian)
        limits.require_least_action(hamiltonian, mu, power)
        phi, residual = least_action(hamiltonian, omega, mu, power)
        facts = {"omega": omega} | ({"mu": mu} if mu != -1 else {})
    else:
        mass = real("mass", mass, positive=True)
        limits.require_least_energy(hamiltonian, mass, mu, power)
        phi, level, residual = least_energy(hamiltonian, mass, mu, power)
        limits.require_no_collapse(hamiltonian, phi, mu, power)
        facts = {"mass": mass, "mu": mu, "chemical_potential": level, "omega": -level}
    warn_if_unresolved(hamiltonian, phi)
    facts |= {"power": power} if power > 1 else {}
    return labelled(phi, grid, initial="ground_state", **hamiltonian.attrs, **facts, residual=residual)


def _omega(given: float | None, hamiltonian: Hamiltonian) -> float:
    if given is None and hamiltonian.name not in OMEGAS:
        raise LrixError(
            f"The ground state of the potential {hamiltonian.text} needs a value for omega, or else mass and mu."
        )
    return real("omega", OMEGAS[hamiltonian.name] if given is None else given)
