"""The keys `equation`, `mu`, `power`, `dispersion` and `dealias`, and how a study file writes them."""

from collections.abc import Mapping
from typing import Any

from lrix._base.errors import LrixError
from lrix._equations.definition.equation import Equation, frozen_equation
from lrix._equations.definition.options import read_dealias
from lrix._equations.definition.signatures import KEYWORDS
from lrix._equations.evaluation.arguments import default_of, read_keywords
from lrix._equations.evaluation.coefficients import Coefficient, is_varying
from lrix._equations.registry import NLS, resolve_equation
from lrix._functions import UserFunction
from lrix._study.reading import values


def read_equation(given: Mapping[str, Any]) -> dict[str, Any]:
    """Those keys and `potential`, with functions frozen. Numbers for μ are an axis. What the equation lacks is None."""
    for name in ("equation", *KEYWORDS):
        if values.is_table(given[name]) and "function" in given[name]:
            raise LrixError(
                f"This study's {name} is the function {given[name]['function']}, which is Python code, and in no file. "
                f"Give it again, as in Study.from_archive(path, {name}=...)."
            )
    equation = frozen_equation(resolve_equation(given["equation"]))
    found = {name: given[name] for name in KEYWORDS} | defaults(equation, given)
    if values.is_many(found["dispersion"]) and "dispersion" in equation.parameters:
        raise LrixError(
            "dispersion is one number or function. To compare several, give it a parameter, as in "
            "dispersion=lambda k2, d: d * k2 with parameters={'d': [0.5, 1]}."
        )
    mu = found["mu"]
    labels = None if mu is None or callable(mu) or is_varying(mu) else values.numbers("mu", mu)
    found |= read_keywords(equation, found | {"mu": labels[0] if labels else mu})
    found |= {name: value.frozen() for name, value in found.items() if isinstance(value, Coefficient)}
    if callable(found["potential"]):  # all else is read once the grid is known
        found["potential"] = UserFunction(found["potential"], "The potential").frozen()
    dealias = None if given["dealias"] is None else read_dealias(given["dealias"])
    return found | {"equation": equation, "mu": labels or found["mu"], "dealias": dealias}


def defaults(equation: Equation, given: Mapping[str, Any]) -> dict[str, Any]:
    """The equation's own μ and power, where none is given: a study shows these."""
    found = {name: default_of(equation, name) for name in ("mu", "power") if given.get(name) is None}
    kinds: dict[str, Any] = {"mu": int | float, "power": int}
    return {name: value for name, value in found.items() if isinstance(value, kinds[name])}


def in_a_file(value: Any) -> Any:
    """What stands for an equation, a number or a function."""
    if isinstance(value, Equation):
        return None if value is NLS else value.name
    return {"function": value.function.name} if isinstance(value, Coefficient) else value
