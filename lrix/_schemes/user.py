"""A user's function `step(u, tau, mu, grid)` as a scheme."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from lrix._base.checks import whole
from lrix._base.errors import LrixError, suggest
from lrix._engine import Traced, modes, nodes
from lrix._schemes.scheme import Scheme, counted
from lrix._schemes.step import Modes, Step

_BY_NAME = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)


def _further(function: Callable[..., Any]) -> dict[str, bool]:
    """The arguments after the first four, and whether each must be given."""
    signature = inspect.signature(function)
    first = signature.bind_partial("u", "tau", "mu", "grid").arguments
    return {
        name: argument.default is argument.empty
        for name, argument in signature.parameters.items()
        if name not in first and argument.kind in _BY_NAME
    }


def from_function(
    function: Callable[..., Any],
    name: str,
    *,
    order: int | None = None,
    symmetric: bool = False,
    ffts: int | None = None,
    source: str = "user",
    dimensions: tuple[int, ...] = (1, 2, 3),
    compiled: bool = False,
) -> Scheme:
    try:
        further = _further(function)
        inspect.signature(function).bind("u", "tau", "mu", "grid", **further)
    except TypeError:
        raise LrixError(
            f"{name}{inspect.signature(function)} will not do as a scheme: write {name}(u, tau, mu, grid)."
        ) from None
    scheme = Scheme(
        name=name,
        order=order and whole("order", order, least=1),
        symmetric=symmetric,
        ffts=ffts,
        source=source,
        dimensions=tuple(dimensions),
        any_power="power" in further,
        takes_potential="potential" in further,
        compiled=bool(compiled),
        _formula=partial(_call, function, name, further),
        _function=function,
        _parameters=tuple(key for key in further if key not in ("power", "potential")),
    )
    return counted(scheme) if compiled else scheme


def _call(function: Callable[..., Any], name: str, further: dict[str, bool], c: Modes, step: Step) -> Modes:
    grid = step.grid
    given = {**step.parameters, "power": step.power}
    if step.potential is not None or further.get("potential"):  # otherwise the function's own default holds
        given["potential"] = np.zeros(grid.points) if step.potential is None else step.potential.copy()
    with np.errstate(all="ignore"):  # overflow shows as the status `diverged`
        u = function(nodes(c), step.tau, step.mu, grid, **{key: given[key] for key in further if key in given})
    if np.shape(u) != grid.points:
        got = "None" if u is None else f"the shape {np.shape(u)}"
        raise ValueError(f"{name} returned {got}, not values of shape {grid.points}")
    return modes(u if isinstance(u, Traced) else np.asarray(u, dtype=complex))


def require_parameters(scheme: Scheme, parameters: Mapping[str, Any]) -> None:
    """Refuse parameters that the scheme does not take, and the lack of one that it needs."""
    if unknown := [key for key in parameters if key not in scheme._parameters]:
        known = f" {suggest(unknown[0], scheme._parameters)}" if scheme._parameters else ""
        raise LrixError(f"The scheme {scheme.name} takes no parameter {unknown[0]!r}.{known}")
    further = _further(scheme._function) if scheme._function else {}
    if missing := [key for key in scheme._parameters if further[key] and key not in parameters]:
        raise LrixError(
            f"The scheme {scheme.name} needs a value for {missing[0]}: give parameters={{{missing[0]!r}: ...}}."
        )
