"""`Equation`: u_t = Lu + N(u, x, t), as its author writes it."""

import copy
import reprlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._equations.definition import options, signatures
from lrix._equations.definition.options import Function, read_dealias, read_dimensions
from lrix._equations.definition.signatures import PLACE
from lrix._functions import COORDINATES, REQUIRED, WAVENUMBERS, UserFunction

USERS: dict[str, "Equation"] = {}  # the latest of each name
GENERAL_FORM = "u_t = L u + N(u)"


class Equation:
    """u_t = Lu + N(u, x, t) on a periodic box, where L is a Fourier multiplier.

    Each function takes what it needs by name: `u`, `x`, `y`, `z`, `t`, `grid`, `k` (in 1D), `kx`, `ky`, `kz` and `k2`.
    Any other argument is a parameter. `mu`, `power`, `potential` and `dispersion` come from the keywords of `solve` or
    `Study`, and all others from their `parameters`. The name of an invariant gives that invariant's value.

    Args:
        name: What results and archives call it.
        linear: The symbol of L, from the wavenumbers. 0 is none.
        nonlinear: N at the nodes. It is compiled, so it is plain NumPy on whole arrays.
        real: Whether the field is real. For a system, perhaps the names of the real components.
        dealias: Keep the modes |m| < N/2, and take products on so many times the points. 1.5 is exact for a quadratic
            N, and 2 for a cubic one.
        invariants: `{name: function}`, each giving one real number that the equation conserves. One that takes `c` gets
            the Fourier coefficients. One that takes `axes`, the axes of space, gets many fields at once. None counts as
            conserved in a complex potential, nor one that takes a μ or V which depends on the time.
        flow: `flow(u, tau)`, the exact solution of u_t = N(u) after the time τ, with t held still. Splittings need it.
        duhamel: `duhamel(c, step)`, the coefficients of ∫₀^τ e^{−sL} N(e^{sL}u) ds. Low-regularity schemes need it.
        exact: A solution as a function of x and t, or `{name: function}` for several.
        components: The names of a system's fields. Its functions take them in the place of `u`, and return one value
            for each.
        observables: Like `invariants`, for what every result should record although it is not conserved.
        dimensions: The numbers of space dimensions that it makes sense in.
        reference: The names of the schemes for `reference="auto"`, best first.
        formula: One line of text for reports, or a function of the parameters that gives it.

    Attributes:
        parameters: The names of the parameters of L, N and the invariants.
    """

    def __init__(
        self,
        name: str,
        *,
        linear: Function | complex,
        nonlinear: Function | complex,
        real: bool | Sequence[str] = False,
        dealias: float = 1,
        invariants: Mapping[str, Function] | None = None,
        flow: Function | None = None,
        duhamel: Function | None = None,
        exact: Function | Mapping[str, Function] | None = None,
        components: Sequence[str] | None = None,
        observables: Mapping[str, Function] | None = None,
        dimensions: Sequence[int] = (1, 2, 3),
        reference: str | Sequence[str] = (),
        formula: str | Function | None = None,
    ) -> None:
        if not (isinstance(name, str) and name.strip() and name.isprintable()):
            raise LrixError(f'{name!r} will not do as the name of an equation: give text, as in Equation("ks", ...).')
        self.name, self.dealias = name.strip(), read_dealias(dealias)
        self.components = options.read_components(components)
        self.real = options.read_real(real, self.components)
        self.dimensions = read_dimensions(dimensions)
        self.reference = options.read_names("reference", reference)
        if not (formula is None or isinstance(formula, str) or callable(formula)):
            raise LrixError(f"formula = {formula!r} will not do: give one line of text.")
        self._formula = formula if isinstance(formula, str) else None
        invariants = options.read_table("invariants", invariants)
        observables = options.read_table("observables", observables)
        solutions = {"exact": exact} if callable(exact) else options.read_table("exact", exact)
        self.invariants, self.observables, self.solutions = tuple(invariants), tuple(observables), tuple(solutions)
        fields, quantities = self.components or ("u",), (*invariants, *observables)
        if twice := [key for key in quantities if (*quantities, *fields).count(key) > 1]:
            raise LrixError(f"The equation {self.name} uses the name {twice[0]} twice. Rename one.")

        first = () if self.components else fields
        self._functions: dict[str, UserFunction] = {}
        self._add("linear", options.read_term("linear", linear), offered=("grid", *WAVENUMBERS))
        self._add("nonlinear", options.read_term("nonlinear", nonlinear), first, (*fields, *PLACE))
        if flow is not None:
            self._add("flow", flow, (*fields, "tau"), PLACE)
        if duhamel is not None:
            self._add("duhamel", duhamel, ("c", "step"), PLACE)
        for kind, table in (("invariant", invariants), ("observable", observables)):
            for key, function in table.items():
                self._add(f"{kind} {key}", function, first, (*fields, "axes", *PLACE), unless_valued=["c"])
        if callable(formula):
            self._add("formula", formula)
        signatures.require_sound_terms(self._functions, fields)
        signatures.require_unambiguous(self._functions, fields)
        signatures.require_quantities_in_order(self._functions, self.invariants, self.observables)
        self.parameters = tuple(self._defaults)
        for key, function in solutions.items():
            self._add(f"solution {key}", function, offered=("grid", *COORDINATES, "t"), unless_valued=WAVENUMBERS)

        self._built_in = is_lrix_code(linear) and is_lrix_code(nonlinear)
        if not self._built_in:
            USERS[self.name] = self

    def _add(
        self,
        role: str,
        function: Any,
        leading: Sequence[str] = (),
        offered: Sequence[str] = (),
        unless_valued: Sequence[str] = (),
    ) -> None:
        """An argument among `unless_valued` is a parameter if it has a default, as a wave's speed c or number k may."""
        title = f"The {_TITLES.get(role, role)} of the equation {self.name}"
        valued = UserFunction(function, title).defaults
        offered = [*offered, *(name for name in unless_valued if valued.get(name) is None)]
        self._functions[role] = UserFunction(function, title, leading=leading, offered=offered)

    @property
    def _defaults(self) -> dict[str, Any]:
        """Read from the functions, so that they are frozen with them."""
        functions = {role: each for role, each in self._functions.items() if not role.startswith("solution ")}
        return signatures.shared_defaults(self.name, functions, (*self.invariants, *self.observables))

    def solution(self, grid: Any, name: str | None = None, *, time: float = 0.0, **parameters: Any) -> Any:
        """An exact solution at a time, as a DataArray that serves as a datum. `name` chooses among several."""
        from lrix._equations.evaluation.solutions import solution

        return solution(self, grid, name, time, parameters)

    def __reduce_ex__(self, protocol: Any) -> Any:
        from lrix._equations.registry import resolve_equation

        return (resolve_equation, (self.name,)) if self._built_in else super().__reduce_ex__(protocol)

    def __eq__(self, other: object) -> bool:
        return vars(self) == vars(other) if isinstance(other, Equation) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        listed = [key if x is REQUIRED else f"{key}={reprlib.repr(x)}" for key, x in self._defaults.items()]
        facts = {"components": self.components, "parameters": listed, "invariants": self.invariants}
        told = [f"{heading} {', '.join(names)}" for heading, names in facts.items() if names]
        return f"<equation {self.name}: {'; '.join([formula_of(self) or GENERAL_FORM, *told])}>"


_TITLES = {
    "linear": "linear part",
    "nonlinear": "nonlinear part",
    "duhamel": "Duhamel integral",
    "solution exact": "exact solution",
}


def formula_of(equation: Equation, values: Mapping[str, Any] | None = None) -> str | None:
    """The author's line of text, for these values of the parameters or for their defaults, if that can be had."""
    if (function := equation._functions.get("formula")) is None:
        return equation._formula
    known = {key: x for key, x in (equation._defaults if values is None else values).items() if x is not REQUIRED}
    return str(function({}, known)) if function.parameters.keys() <= known.keys() else None


def is_lrix_code(function: Any) -> bool:
    return str(getattr(function, "__module__", "")).startswith("lrix.")


def is_built_in(equation: Equation) -> bool:
    return equation._built_in


def real_components(equation: Equation, ndim: int) -> np.ndarray:
    """Which components are real, as a mask that broadcasts against a field with so many axes of space."""
    return np.reshape(equation.real, (-1, *[1] * ndim) if equation.components else ())


def users_functions(equation: Equation) -> dict[str, UserFunction]:
    """By their roles, such as "nonlinear" and "invariant mass"."""
    return {} if equation._built_in else dict(equation._functions)


def frozen_equation(equation: Equation) -> Equation:
    """The equation with its functions as they are now."""
    if equation._built_in:
        return equation
    made = copy.copy(equation)
    made._functions = {role: function.frozen() for role, function in equation._functions.items()}
    return made
