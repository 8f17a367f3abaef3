"""An equation's exact solutions."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.checks import real
from lrix._base.errors import LrixError, suggest
from lrix._equations.definition.equation import Equation
from lrix._equations.evaluation.arguments import require_dimension
from lrix._equations.evaluation.model import Model
from lrix._equations.states import labelled_state, read_state
from lrix._functions import UserFunction, blamed
from lrix._grid import Grid, checked_grid


def solution_named(equation: Equation, name: str | None) -> str:
    """None, or "exact", stands for the only one."""
    known = equation.solutions
    if not known:
        raise LrixError(f"The equation {equation.name} has no exact solution. Give one, as in exact=lambda x, t: ...")
    if name in (None, "exact") and len(known) == 1:
        return known[0]
    if name not in known:
        raise LrixError(f"The equation {equation.name} has no exact solution {name!r}. {suggest(name, known)}")
    return name


def solution_function(equation: Equation, name: str | None) -> UserFunction:
    return equation._functions[f"solution {solution_named(equation, name)}"]


def solution_values(model: Model, name: str | None, t: float, parameters: Mapping[str, Any]) -> np.ndarray:
    """At the nodes. `parameters` are those that the solution has besides the equation's."""
    function = solution_function(model.equation, name)
    with blamed(function.title), model.frame():
        parts = model.parts(function, model.call(function, model.values(t) | dict(parameters), t=t))
    try:
        return read_state(model.equation, _labelled(model, parts), model.grid)[0]
    except LrixError as error:
        raise LrixError(f"{function.title} will not do at t = {t:g}. {error}") from None


def _labelled(model: Model, parts: list[np.ndarray]) -> Any:
    fields = [xr.DataArray(part, model.grid.coords, model.grid.dims) for part in parts]
    return fields if model.equation.components else fields[0]


def solution(equation: Equation, grid: Grid, name: str | None, time: Any, parameters: dict[str, Any]) -> xr.DataArray:
    name, time = solution_named(equation, name), real("time", time)
    valid = list(dict.fromkeys([*solution_function(equation, name).parameters, *equation.parameters]))
    if unknown := [key for key in parameters if key not in valid]:
        raise LrixError(f"The solution {name} has no parameter {unknown[0]!r}. {suggest(unknown[0], valid)}")
    require_dimension(equation, checked_grid(grid))
    values = solution_values(Model(equation, grid, {}), name, time, parameters)
    own = {key: value for key, value in parameters.items() if key not in equation.parameters}
    return labelled_state(equation, values, grid, initial=name, **own)
