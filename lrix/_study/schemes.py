"""The key `scheme`, and what a study asks of each scheme. Only this file reads a scheme's private fields."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._grid import Grid
from lrix._schemes.registry import Scheme, require_support, resolve, supports, user_function
from lrix._schemes.step import Step
from lrix._schemes.user import require_parameters
from lrix._study.axes import BUILT_IN
from lrix._study.reading import values


@dataclass(frozen=True)
class Demands:
    """What a scheme must support."""

    ndim: int
    power: int
    has_potential: bool

    def require(self, scheme: Scheme) -> None:
        require_support(scheme, self.ndim, self.power, self.has_potential)

    def suits(self, scheme: Scheme) -> bool:
        return supports(scheme, self.ndim, self.power, self.has_potential)


def read_schemes(given: Any) -> tuple[Scheme, ...]:
    found = values.axis("scheme", given, resolve)
    names = [scheme.name for scheme in found]
    if twice := [name for name in names if names.count(name) > 1]:
        raise LrixError(f"Two different schemes are called {twice[0]}. Name them with lrix.register_scheme(name=...).")
    return found


def function_of(scheme: Scheme) -> Any:
    """The user's function behind it, or None."""
    return user_function(scheme)


def is_galerkin(scheme: Scheme) -> bool:
    return scheme._galerkin


def one_step(
    scheme: Scheme, c: np.ndarray, grid: Grid, power: int, potential: np.ndarray | None, given: Mapping[str, Any]
) -> np.ndarray:
    """One call of a user's step, as in a run, with the tau, mu and parameters that are `given`."""
    formula = (scheme.base or scheme)._formula
    assert formula
    return formula(c, Step(grid, given["tau"], given["mu"], power, potential, parameters=given["parameters"]))


def takes(scheme: Scheme) -> tuple[str, ...]:
    """The names that `parameters` may have for its sake."""
    return tuple(name for name in scheme._parameters if name not in BUILT_IN)


def own_parameters(scheme: Scheme, parameters: Mapping[str, Any]) -> dict[str, Any]:
    return {name: parameters[name] for name in takes(scheme) if name in parameters}


def require_its_parameters(scheme: Scheme, parameters: Mapping[str, Any]) -> None:
    require_parameters(scheme, own_parameters(scheme, parameters))
