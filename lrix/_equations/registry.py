"""The equations known by name."""

from typing import Any

from lrix._base.errors import LrixError, suggest
from lrix._equations.built_in.kdv import KDV
from lrix._equations.built_in.nls.equation import NLS
from lrix._equations.built_in.quadratic_nls import QUADRATIC_NLS
from lrix._equations.definition.equation import USERS, Equation

BUILT_IN = {equation.name: equation for equation in (NLS, KDV, QUADRATIC_NLS)}


def equations() -> dict[str, Equation]:
    """Every equation known by name: the built-in ones, and the latest of each other name that you have made."""
    return BUILT_IN | {name: equation for name, equation in USERS.items() if name.lower() not in BUILT_IN}


def resolve_equation(given: Any) -> Equation:
    """The equation that a name in any case stands for. None is the NLS."""
    if given is None or isinstance(given, Equation):
        return given or NLS
    if not isinstance(given, str):
        raise LrixError(f"equation = {given!r} will not do: give one name, or one lrix.Equation.")
    known = equations()
    alike = {name.lower(): equation for name, equation in known.items()}
    if found := known.get(given) or alike.get(given.strip().lower()):
        return found
    raise LrixError(
        f"There is no equation {given!r}. {suggest(given, known)} One of your own is Python code: make it with "
        "lrix.Equation first."
    )
