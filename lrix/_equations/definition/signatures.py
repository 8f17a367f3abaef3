"""What the arguments of an equation's functions mean. A misplaced name would otherwise pass for something else."""

from collections.abc import Mapping, Sequence
from numbers import Number
from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._functions import COORDINATES, REQUIRED, WAVENUMBERS, UserFunction

KEYWORDS = ("mu", "power", "potential", "dispersion")  # the parameters that `solve` and `Study` have keys for
PLACE = ("grid", *COORDINATES, *WAVENUMBERS, "t")
TERMS = ("linear", "nonlinear", "flow", "duhamel")
MEANINGS = (
    {"t": "the time", "tau": "the step", "grid": "the grid"}
    | dict.fromkeys(COORDINATES, "a coordinate")
    | dict.fromkeys(WAVENUMBERS, "a wavenumber")
)

Functions = Mapping[str, UserFunction]  # by their roles, such as "nonlinear" and "invariant mass"


def require_sound_terms(functions: Functions, fields: Sequence[str]) -> None:
    linear = functions["linear"]
    if misplaced := [name for name in linear.parameters if name in (*COORDINATES, "t", *fields)]:
        raise LrixError(
            f"{linear.title} takes {misplaced[0]}, but L is a Fourier multiplier: a function of k, kx, ky, kz or k2. "
            "Put terms in x, t or the field into nonlinear, and give a parameter another name."
        )
    if "flow" in functions and "tau" not in functions["flow"].takes:
        raise LrixError(
            f"{functions['flow'].title} must take tau, the time over which it runs, as in lambda u, tau: ... "
            "An argument t is the time at which N is held."
        )


def require_unambiguous(functions: Functions, fields: Sequence[str]) -> None:
    """A parameter cannot have the name of something that lrix gives the functions.

    A default of 0 is no sign of one: `lambda x, y=0, t=0` serves in any dimension.
    """
    given = {name for role in TERMS if role in functions for name in functions[role].takes}
    for function in functions.values():
        if "u" not in fields and function.parameters.get("u") is REQUIRED:
            raise LrixError(
                f"{function.title} takes u, but a system's functions take its components by name: {', '.join(fields)}."
            )
        valued = [name for name, default in function.defaults.items() if name in PLACE and _is_a_value(default)]
        if clashes := valued + [name for name in function.parameters if name in given]:
            name = clashes[0]
            meaning = MEANINGS.get(name, "a field" if name in fields else "an argument of duhamel")
            raise LrixError(
                f"{function.title} has a parameter {name}, but to an equation {name} is {meaning}. Give the parameter "
                "another name."
            )


def _is_a_value(default: Any) -> bool:
    return isinstance(default, Number) and default != 0


def require_quantities_in_order(functions: Functions, invariants: Sequence[str], observables: Sequence[str]) -> None:
    """Observables are computed first, and then invariants, each from those before it. L and N may take invariants."""
    roles = [f"observable {name}" for name in observables] + [f"invariant {name}" for name in invariants]
    names = [*observables, *invariants]
    for role, function in functions.items():
        known = names[: roles.index(role)] if role in roles else invariants if role in TERMS else ()
        for name, default in function.parameters.items():
            if name in names and (name not in known or default is not REQUIRED):
                raise LrixError(
                    f"{function.title} takes {name}, which is also the name of an invariant or observable. If it is a "
                    "parameter, rename it. If you mean that quantity, give it no default and declare it earlier: "
                    "observables come first, and L and N can take only invariants."
                )


def shared_defaults(name: str, functions: Functions, quantities: Sequence[str]) -> dict[str, Any]:
    """A parameter has one value in all the functions, so a default in one of them serves the others."""
    found: dict[str, Any] = {}
    for function in functions.values():
        for key, default in function.parameters.items():
            if key in quantities:
                continue
            if found.get(key, REQUIRED) is REQUIRED:
                found[key] = default
            elif default is not REQUIRED and not np.array_equal(default, found[key]):
                raise LrixError(
                    f"The parameter {key} of the equation {name} has the default {found[key]!r} in one function and "
                    f"{default!r} in another. Give it one."
                )
    return found
