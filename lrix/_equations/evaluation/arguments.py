"""From the keywords and parameters that a user gives to a `Model`."""

import cmath
from collections.abc import Collection, Mapping
from numbers import Complex
from typing import Any

from lrix._base.checks import whole
from lrix._base.errors import LrixError
from lrix._equations.definition.equation import Equation
from lrix._equations.definition.options import read_dealias
from lrix._equations.definition.signatures import KEYWORDS, MEANINGS
from lrix._equations.evaluation.coefficients import Coefficient, read_dispersion, read_mu
from lrix._equations.evaluation.model import Model
from lrix._equations.potential import make_potential, parameters_of
from lrix._functions import REQUIRED
from lrix._grid import Grid

_READERS = {"mu": read_mu, "power": lambda given: whole("power", given, least=1), "dispersion": read_dispersion}


def read_keywords(equation: Equation, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Those of mu, power, potential and dispersion that are given. The potential has yet to be made."""
    given = {name: value for name, value in keywords.items() if value is not None}
    if unknown := [name for name in given if name not in equation.parameters]:
        has = f"Its parameters are {', '.join(equation.parameters)}" if equation.parameters else "It has no parameters"
        raise LrixError(f"The equation {equation.name} has no {unknown[0]}, so leave {unknown[0]} out. {has}.")
    return {name: _READERS[name](value) if name in _READERS else value for name, value in given.items()}


def default_of(equation: Equation, name: str) -> Any:
    """None where a parameter has no default."""
    default = equation._defaults.get(name)
    return None if default is REQUIRED else default


def parameters_taken(equation: Equation, keywords: Mapping[str, Any], ndim: int) -> tuple[str, ...]:
    """The names that `parameters` may have for the sake of the equation, and of the functions among its keywords."""
    names = [name for name in equation.parameters if name not in KEYWORDS]
    for name, value in keywords.items():
        if isinstance(value, Coefficient):
            names += value.function.parameters
        elif name == "potential":
            names += parameters_of(value, ndim)
    return tuple(dict.fromkeys(names))


def require_dimension(equation: Equation, grid: Grid) -> None:
    if grid.ndim not in equation.dimensions:
        known = " or ".join(f"{n}D" for n in equation.dimensions)
        raise LrixError(f"The equation {equation.name} needs a grid in {known}, not one of {grid}.")


def make_model(
    equation: Equation,
    grid: Grid,
    keywords: Mapping[str, Any],
    parameters: Mapping[str, Any] | None = None,
    dealias: Any = None,
    span: tuple[float, float] | None = (0.0, 1.0),
) -> Model:
    """Each of the `parameters` goes to whatever takes it. `span` holds the ends of the run, or is None for no run."""
    require_dimension(equation, grid)
    arguments, parameters = read_keywords(equation, keywords), parameters or {}
    if "potential" in arguments:
        own = _among(parameters, parameters_of(arguments["potential"], grid.ndim))
        arguments["potential"] = make_potential(arguments["potential"], grid, own, span=span)
    dealias = equation.dealias if dealias is None else read_dealias(dealias)
    return bound(equation, grid, arguments, parameters, dealias, span[0] if span else 0.0)


def bound(
    equation: Equation,
    grid: Grid,
    keywords: Mapping[str, Any],
    parameters: Mapping[str, Any],
    dealias: float,
    t_start: float = 0.0,
) -> Model:
    """The same, for keywords that have been read, and a potential that has been made."""
    arguments = {name: x.given(parameters) if isinstance(x, Coefficient) else x for name, x in keywords.items()}
    arguments |= _among(parameters, [name for name in equation.parameters if name not in KEYWORDS])
    for name, default in equation._defaults.items():
        value = arguments.get(name, default)
        if value is REQUIRED:
            raise LrixError(_lacking(equation, name))
        if isinstance(value, Complex) and not cmath.isfinite(value):
            raise LrixError(f"The parameter {name} = {value} of the equation {equation.name} must be finite.")
    return Model(equation, grid, arguments, dealias, t_start=t_start)


def _lacking(equation: Equation, name: str) -> str:
    needs = f"The equation {equation.name} needs a value for {name}"
    if name in KEYWORDS:
        return f"{needs}: give {name}=, which is a keyword of its own."
    function = next(function for function in equation._functions.values() if name in function.parameters)
    others = f" If it is no parameter, that function may take {', '.join(function.offered)}."
    return (
        f"{needs}: give parameters={{{name!r}: ...}}. {function.title} asks for it.{others if function.offered else ''}"
    )


def why_untaken(equation: Equation, name: str) -> str | None:
    """Why a name in `parameters` does not reach the equation, if its functions do have such an argument."""
    if name in (*equation.invariants, *equation.observables):
        return f"The equation {equation.name} computes {name} from the field, so it is no parameter."
    if name in MEANINGS and any(name in function.takes for function in equation._functions.values()):
        return f"To the equation {equation.name}, {name} is {MEANINGS[name]}. Give the parameter another name."
    return None


def first_untaken(equation: Equation, parameters: Mapping[str, Any], valid: Collection[str]) -> str | None:
    """The first of the `parameters` that is not valid. One that the equation knows in another role is refused."""
    name = next((name for name in parameters if name not in valid), None)
    if name in equation.parameters:
        raise LrixError(f"{name} has a keyword of its own: give {name}={parameters[name]!r}, not in parameters.")
    if name and (why := why_untaken(equation, name)):
        raise LrixError(why)
    return name


def _among(parameters: Mapping[str, Any], names: Collection[str]) -> dict[str, Any]:
    return {name: value for name, value in parameters.items() if name in names}
