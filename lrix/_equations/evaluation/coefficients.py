"""Parameters that are functions: μ(t) and P(k). A potential is the third of their kind."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeGuard

import numpy as np

from lrix._base.checks import real
from lrix._base.errors import LrixError
from lrix._base.text import described_with
from lrix._engine import is_traced
from lrix._equations.potential import Potential
from lrix._fields.evaluating import require_pointwise
from lrix._functions import COORDINATES, WAVENUMBERS, UserFunction, blamed, place
from lrix._grid import Grid


@dataclass(frozen=True)
class Coefficient:
    """A real function of the time or of the wavenumbers, with values for its own parameters."""

    function: UserFunction
    parameters: dict[str, Any]
    steady: bool

    def given(self, parameters: Mapping[str, Any]) -> "Coefficient":
        return replace(self, parameters={name: x for name, x in parameters.items() if self.function.accepts(name)})

    def frozen(self) -> "Coefficient":
        return replace(self, function=self.function.frozen())

    def values(self, grid: Grid, t: Any = 0.0) -> Any:
        supply = place(grid) if self.steady else {"t": t}
        if is_traced(t):
            return self.function(supply, self.parameters)
        with blamed(self.function.title):
            call = partial(self.function, supply, self.parameters)
            found = np.asarray(require_pointwise(self.function, grid, call) if self.steady else call())
        return self._on(grid, found) if self.steady else real(f"mu({t:g})", found)

    def _on(self, grid: Grid, found: np.ndarray) -> np.ndarray:
        title = self.function.title
        if found.shape not in ((), grid.points) or found.dtype.kind not in "biufc":
            raise LrixError(f"{title} must give a number for each of the wavenumbers of {grid}.")
        if not np.isfinite(found).all() or found.imag.any():
            raise LrixError(f"{title} must be real and finite at every wavenumber. For loss, give a complex potential.")
        return np.broadcast_to(found.real.astype(float), grid.points)

    @property
    def text(self) -> str:
        return described_with(f"the function {self.function.name}", self.parameters)


def is_varying(value: Any) -> TypeGuard[Potential | Coefficient]:
    """Whether a parameter has yet to be evaluated, on a grid and at a time."""
    return isinstance(value, Potential | Coefficient)


def read_mu(given: Any) -> float | Coefficient:
    if isinstance(given, Coefficient):
        return given
    if not callable(given):
        return real("mu", given)
    function = UserFunction(given, "The function mu", leading=("t",))
    if "t" not in function.takes or set(COORDINATES) & set(function.names):
        raise LrixError("mu may be a function of the time t alone. For one of x, write an equation with lrix.Equation.")
    return Coefficient(function, {}, steady=False)


def read_dispersion(given: Any) -> float | Coefficient:
    if isinstance(given, Coefficient):
        return given
    if not (callable(given) or np.ndim(given)):
        return real("dispersion", given)
    function = UserFunction(given, "The dispersion", offered=("grid", *WAVENUMBERS)) if callable(given) else None
    if not (function and function.takes):
        raise LrixError("The dispersion will not do: give a factor of k², or a function of k, kx, ky, kz or k2.")
    return Coefficient(function, {}, steady=True)
