"""The key `scheme`, and what a study asks of each scheme."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lrix._errors import LrixError
from lrix._schemes.registry import Scheme, require_support, resolve, user_function
from lrix._study import values
from lrix._study.axes import BUILT_IN
from lrix._study.parameters import Parameters, arguments, require_given


@dataclass(frozen=True)
class Equation:
    ndim: int
    power: int
    has_potential: bool

    def require(self, scheme: Scheme) -> None:
        require_support(scheme, self.ndim, self.power, *[True][: self.has_potential])

    def suits(self, scheme: Scheme) -> bool:
        try:
            self.require(scheme)
        except LrixError:
            return False
        return True


def read_schemes(given: Any) -> tuple[Scheme, ...]:
    if isinstance(given, Mapping):
        raise LrixError(f"scheme = {given!r} will not do: give a name or a list of names.")
    found = values.axis("scheme", given, resolve)
    names = [scheme.name for scheme in found]
    if twice := [name for name in names if names.count(name) > 1]:
        raise LrixError(f"Two different schemes are called {twice[0]}. Name them with lrix.register_scheme(name=...).")
    return found


def _further(scheme: Scheme) -> dict[str, bool]:
    function = user_function(scheme)
    found = arguments(function, 4) if function else {}
    return {name: needed for name, needed in found.items() if name not in ("power", "potential")}


def takes(scheme: Scheme) -> tuple[str, ...]:
    """The names that `parameters` may have for its sake."""
    return tuple(name for name in _further(scheme) if name not in BUILT_IN)


def require_parameters(scheme: Scheme, parameters: Parameters) -> None:
    require_given(
        f"The scheme {scheme.name}", [name for name, needed in _further(scheme).items() if needed], parameters
    )


def runs_in_python(scheme: Scheme) -> bool:
    return not getattr(scheme, "compiled", user_function(scheme) is None)
