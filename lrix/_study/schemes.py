"""The key `scheme`, and what a study asks of each scheme before any work."""

from collections.abc import Mapping, Sequence
from typing import Any

from lrix._base.errors import LrixError
from lrix._equations.definition.equation import Equation
from lrix._equations.evaluation.model import Model
from lrix._schemes import Scheme, frozen_scheme, resolve, suited
from lrix._schemes.choosing import refusal
from lrix._schemes.suitability import lack
from lrix._solver.preflight import own_parameters
from lrix._study.axes import BUILT_IN
from lrix._study.reading import values


def read_schemes(given: Any, equation: Equation) -> tuple[Scheme, ...]:
    found = values.axis("scheme", given, lambda each: resolve(each, equation))
    names = [scheme.name for scheme in found]
    if twice := [name for name in names if names.count(name) > 1]:
        raise LrixError(f"Two different schemes are called {twice[0]}. Name them with lrix.register_scheme(name=...).")
    return found


def for_all(given: Any, models: Sequence[Model]) -> Scheme:
    """The frozen scheme that runs these models. One that does not suit them all is refused."""
    scheme = suited(given, models[0])
    for model in models[1:]:
        if reason := lack(scheme, model):
            raise refusal(scheme, reason, model)
    return frozen_scheme(scheme)


def takes(scheme: Scheme) -> tuple[str, ...]:
    """The names that `parameters` may have for its sake."""
    return tuple(name for name in scheme.parameters if name not in BUILT_IN)


def parameters_for(scheme: Scheme, row: Mapping[str, Any]) -> dict[str, Any]:
    """Its own among a member's labels. The lack of one that it needs is refused."""
    return own_parameters(scheme, {name: row[name] for name in takes(scheme) if name in row})
