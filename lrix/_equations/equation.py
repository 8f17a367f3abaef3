"""`Equation`: u_t = Lu + N(u, x, t), as its author writes it."""

import copy
import keyword
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from lrix._base.checks import real as real_number
from lrix._base.errors import LrixError, suggest
from lrix._base.names import checked_name
from lrix._functions import COORDINATES, REQUIRED, WAVENUMBERS, UserFunction

KEYWORDS = ("mu", "power", "potential", "dispersion")  # the parameters that `solve` and `Study` have keys for
USERS: dict[str, "Equation"] = {}  # the latest of each name

_PLACE = ("grid", *COORDINATES, *WAVENUMBERS, "t")
_TAKEN = (*_PLACE, *KEYWORDS, "c", "tau", "step", "axes")
Function = Callable[..., Any]


class Equation:
    """u_t = Lu + N(u, x, t) on a periodic box, where L is a Fourier multiplier.

    Each function takes what it needs by name: `u`, `x`, `y`, `z`, `t`, `grid`, `k` (in 1D), `kx`, `ky`, `kz` and `k2`.
    Any other argument is a parameter. `mu`, `power`, `potential` and `dispersion` come from the keywords of `solve` or
    `Study`, and all others from their `parameters`. The name of an invariant gives that invariant's value.

    Args:
        name: What results and archives call it.
        linear: The symbol of L, from the wavenumbers.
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
        linear: Function,
        nonlinear: Function,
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
        self.components = _read_components(components)
        self.real = _read_real(real, self.components)
        self.dimensions = read_dimensions(dimensions)
        self.reference = (reference,) if isinstance(reference, str) else tuple(reference)
        self._formula = formula if isinstance(formula, str) else f"{self.name}: u_t = L u + N(u)"
        invariants, observables = _read_table("invariants", invariants), _read_table("observables", observables)
        solutions = {"exact": exact} if callable(exact) else _read_table("exact", exact)
        self.invariants, self.observables, self.solutions = tuple(invariants), tuple(observables), tuple(solutions)
        if twice := [key for key in invariants if key in (*observables, *(self.components or ()))]:
            raise LrixError(f"The equation {self.name} uses the name {twice[0]} twice. Rename one.")

        fields = self.components or ("u",)
        first = () if self.components else fields
        self._functions: dict[str, UserFunction] = {}
        self._add("linear", linear, offered=("grid", *WAVENUMBERS))
        self._add("nonlinear", nonlinear, first, (*fields, *_PLACE))
        if flow is not None:
            self._add("flow", flow, (*fields, "tau"), _PLACE)
        if duhamel is not None:
            self._add("duhamel", duhamel, ("c", "step"), _PLACE)
        for kind, table in (("invariant", invariants), ("observable", observables)):
            for key, function in table.items():
                self._add(f"{kind} {key}", function, first, (*fields, "c", "axes", *_PLACE))
        if callable(formula):
            self._add("formula", formula)
        self._defaults = _shared_defaults(self)
        self.parameters = tuple(self._defaults)
        for key, function in solutions.items():
            self._add(f"solution {key}", function, offered=_PLACE)
        self._require_sound_arguments()

        self._built_in = is_lrix_code(linear)
        if not self._built_in:
            USERS[self.name] = self

    def _add(self, role: str, function: Any, leading: Sequence[str] = (), offered: Sequence[str] = ()) -> None:
        title = f"The {_TITLES.get(role, role)} of the equation {self.name}"
        self._functions[role] = UserFunction(function, title, leading=leading, offered=offered)

    def _require_sound_arguments(self) -> None:
        """A misplaced name would otherwise pass for a parameter."""
        fields = self.components or ("u",)
        for name, default in self._functions["linear"].parameters.items():
            if name in (*COORDINATES, "t", *fields) and default is REQUIRED:
                raise LrixError(
                    f"The linear part of the equation {self.name} takes {name}, but L is a Fourier multiplier: a "
                    "function of k, kx, ky, kz or k2. Put terms in x, t or the field into nonlinear."
                )
        if self.components and self._defaults.get("u") is REQUIRED:
            raise LrixError(
                f"A function of the equation {self.name} takes u, but a system's functions take its components by "
                f"name: {', '.join(fields)}."
            )

    def solution(self, grid: Any, name: str | None = None, *, time: float = 0.0, **parameters: Any) -> Any:
        """An exact solution at a time, as a DataArray that serves as a datum. `name` chooses among several."""
        from lrix._equations.solutions import solution

        return solution(self, grid, name, time, parameters)

    def __reduce_ex__(self, protocol: Any) -> Any:
        from lrix._equations.registry import resolve_equation

        return (resolve_equation, (self.name,)) if self._built_in else super().__reduce_ex__(protocol)

    def __eq__(self, other: object) -> bool:
        return vars(self) == vars(other) if isinstance(other, Equation) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return f"<equation {self.name}>"


_TITLES = {
    "linear": "linear part",
    "nonlinear": "nonlinear part",
    "duhamel": "Duhamel integral",
    "solution exact": "exact solution",
}


def is_lrix_code(function: Any) -> bool:
    return str(getattr(function, "__module__", "")).startswith("lrix.")


def is_built_in(equation: Equation) -> bool:
    return equation._built_in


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


def read_dealias(given: Any) -> float:
    if isinstance(given, bool | np.bool_) or not 1 <= real_number("dealias", given) <= 16:
        raise LrixError(
            f"dealias = {given!r} will not do: give the factor by which products get more points, from 1 (none) to 16. "
            "1.5 is exact for a quadratic term, and 2 for a cubic one."
        )
    return real_number("dealias", given)


def _read_components(given: Any) -> tuple[str, ...] | None:
    if given is None:
        return None
    names = () if isinstance(given, str) or not isinstance(given, Sequence) else tuple(given)
    if not names or len(set(map(str, names))) < len(names):
        raise LrixError(f'components = {given!r} will not do: give different names, such as ("a", "b").')
    for name in names:
        if not (isinstance(name, str) and name.isidentifier()) or keyword.iskeyword(name) or name in _TAKEN:
            raise LrixError(
                f"{name!r} will not do as the name of a component: functions take it as an argument, so give a Python "
                f"name other than {', '.join(_TAKEN)}."
            )
    return names


def _read_real(given: Any, components: tuple[str, ...] | None) -> tuple[bool, ...]:
    """For each component."""
    names = components or ("u",)
    if isinstance(given, bool | np.bool_):
        return (bool(given),) * len(names)
    if isinstance(given, Mapping):
        _read_real(list(given), components)
        given = [name for name in given if given[name]]
    listed = [given] if isinstance(given, str) or not isinstance(given, Sequence | set) else list(given)
    if len(listed) == len(names) and all(isinstance(each, bool) for each in listed):
        return tuple(map(bool, listed))
    if unknown := [name for name in listed if name not in names]:
        raise LrixError(
            f"real = {given!r} will not do: give True, False or names of components. {suggest(unknown[0], names)}"
        )
    return tuple(name in listed for name in names)


def read_dimensions(given: Any) -> tuple[int, ...]:
    found = tuple(np.ravel(given).tolist())
    if not found or not set(found) <= {1, 2, 3}:
        raise LrixError(f"dimensions = {given!r} will not do: give some of 1, 2 and 3.")
    return found


def _read_table(key: str, given: Any) -> dict[str, Function]:
    if given is not None and not isinstance(given, Mapping):
        raise LrixError(f'{key} = {given!r} will not do: give a table of functions, such as {{"mean": lambda u: ...}}.')
    what = "an exact solution" if key == "exact" else f"an {key[:-1]}"
    return {checked_name(what, name, quantity=True): function for name, function in (given or {}).items()}


def _shared_defaults(equation: Equation) -> dict[str, Any]:
    """A parameter has one value in all the functions, so a default in one of them serves the others."""
    found: dict[str, Any] = {}
    for function in equation._functions.values():
        for name, default in function.parameters.items():
            if name in (*equation.invariants, *equation.observables):
                continue
            if found.get(name, REQUIRED) is REQUIRED:
                found[name] = default
            elif default is not REQUIRED and not np.array_equal(default, found[name]):
                raise LrixError(
                    f"The parameter {name} of the equation {equation.name} has the default {found[name]!r} in one "
                    f"function and {default!r} in another. Give it one."
                )
    return found
