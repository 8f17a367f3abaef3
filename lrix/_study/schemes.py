"""The key `scheme`, and what a study asks of each scheme."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lrix._base.errors import LrixError
from lrix._schemes.registry import Scheme, require_support, resolve, supports
from lrix._study import values
from lrix._study.axes import BUILT_IN


@dataclass(frozen=True)
class Equation:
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


def takes(scheme: Scheme) -> tuple[str, ...]:
    """The names that `parameters` may have for its sake."""
    return tuple(name for name in scheme._parameters if name not in BUILT_IN)


def own_parameters(scheme: Scheme, parameters: Mapping[str, Any]) -> dict[str, Any]:
    return {name: parameters[name] for name in takes(scheme) if name in parameters}
