"""The energy of users' fields."""

from typing import Any

from lrix._base.checks import real, whole
from lrix._equations.potential import make_potential
from lrix._fields.measures import Integral, measure
from lrix._grid import Grid, spectral


def energy(u: Any, mu: float, power: int = 1, *, grid: Grid | None = None, potential: Any = None) -> Any:
    """∫|∇u|² + V|u|² + μ/(p + 1) |u|^{2p+2}, where p is `power` and V is `potential`, as in `solve`."""
    mu, power = real("mu", mu), whole("power", power, least=1)

    def integral_on(on: Grid) -> Integral:
        nodal = None if potential is None else make_potential(potential, on).values(on)
        return lambda v: spectral.invariants(spectral.to_modes(v, on), v, on, mu, power, nodal)["energy"]

    return measure(u, grid, "energy", integral_on)
