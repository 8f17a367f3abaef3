"""The key `observe`: a number for each saved field."""

import contextlib
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lrix._base.errors import LrixError, warn
from lrix._base.names import checked_name
from lrix._equations.definition.equation import Equation
from lrix._equations.evaluation.model import Model
from lrix._equations.rough import probe_field
from lrix._functions import COORDINATES, MEMORY, REQUIRED, UserFunction, hidden_input, place
from lrix._grid import Grid, spectral
from lrix._study.grids import require_memory
from lrix._study.measures.norms import NORMS, momentum, norm, norm_name
from lrix._study.reading import values
from lrix._study.reading.parameters import Parameters

_ROUND_OFF = 1e-12


@dataclass(frozen=True)
class Observable:
    """A number for each saved field: a norm, the momentum along an axis, or what a user's function returns.

    Attributes:
        names: The axes whose labels the function gets.
    """

    name: str
    axis: int | None = None
    function: UserFunction | None = None
    equation: Equation | None = None
    names: tuple[str, ...] = ()

    def of_fields(self, c: np.ndarray, u: np.ndarray, grid: Grid) -> np.ndarray:
        """A built-in observable, for fields [member, time, ...]."""
        with np.errstate(over="ignore", invalid="ignore"):
            return norm(c, u, grid, self.name) if self.axis is None else momentum(c, grid, self.axis)

    def of_field(self, u: np.ndarray, grid: Grid, t: float, row: Mapping[str, Any]) -> float:
        """A user's observable, for a member with the labels `row`. It gets a copy, and cannot change what is kept."""
        assert self.function and self.equation
        labels = {name: row[name] for name in self.names if name in row}
        supply = place(grid, t=t, **Model(self.equation, grid, {}).fields(u.copy()))
        with np.errstate(all="ignore"):
            result = self.function(supply, labels)
        number = np.asarray(result)
        if number.size != 1 or number.dtype.kind not in "biufc":
            got = repr(result) if number.size == 1 else f"the shape {number.shape}"
            raise TypeError(f"it returned {got}, not one real number")
        value = complex(number.item())
        is_real = math.isnan(value.real) or abs(value.imag) <= _ROUND_OFF * abs(value.real)
        if not is_real and abs(value.imag) > round_off(u, grid):
            raise TypeError(f"it returned the complex number {value:.3g}: return its real part or its modulus")
        return value.real

    @property
    def arguments(self) -> tuple[str, ...]:
        """Those of its function that a study's labels may fill."""
        if not (self.function and self.equation):
            return ()
        fields, names = self.equation.components or ("u",), self.function.names
        further = names if self.equation.components else names[1:]  # one field may have any name
        return tuple(name for name in further if name not in (*fields, "grid"))


def round_off(u: np.ndarray, grid: Grid) -> float:
    """What rounding may leave of a sum or an integral over u, |u|² or |∇u|² that should be zero."""
    squares = ((1 + grid.k2) * spectral.squared(spectral.to_modes(u, grid))).sum()
    return float(1e-15 * max(grid.size, grid.volume) * max(squares, np.abs(u).mean()))


def read_observe(given: Any, equation: Equation) -> tuple[Any, ...]:
    """Names of built-in observables, and users' `Observable`s. A table `{name: function}` names functions."""

    def convert(value: Any) -> tuple[Any, ...]:
        if isinstance(value, Observable):
            return (_from_function(value.name, value.function, equation),)
        if isinstance(value, Mapping):
            return tuple(_from_function(name, function, equation) for name, function in value.items())
        if callable(value):
            return (_from_function(getattr(value, "__name__", "<lambda>"), value, equation),)
        if isinstance(value, str) and {value, value.strip().lower()} & {*equation.invariants, *equation.observables}:
            raise LrixError(f"observe = {value!r} will not do: every result has that variable already.")
        if name := "momentum" if str(value).strip().lower() == "momentum" else norm_name(value):
            return (name,)
        raise LrixError(
            f"There is no observable {value!r}. Choose from: momentum, {NORMS}. A function f(u, grid) of your own "
            'can only be given in Python: to Study, or as in Study.from_archive("a.nc", observe=["linf", f]).'
        )

    if given is None:
        return ()
    found = tuple(dict.fromkeys(entry for entries in values.axis("observe", given, convert) for entry in entries))
    if not found:
        raise LrixError("observe is empty: give at least one value.")
    return found


def _from_function(name: Any, function: Any, equation: Equation) -> Observable:
    if name == "<lambda>":
        raise LrixError(
            'An observable needs a name. Write it with def, or give observe=[{"peak": lambda u, grid: ...}].'
        )
    name = checked_name("an observable", name)
    if norm_name(name) or re.fullmatch(r"momentum(_[xyz])?", name):
        raise LrixError(f"The name {name!r} belongs to a built-in observable. Choose another, such as 'my_{name}'.")
    if fields := equation.components:
        named = UserFunction(function, f"The observable {name}", offered=(*fields, "grid"))
        if not set(fields) & set(named.takes):
            raise LrixError(f"{named.title} must take components by name, as in {name}({', '.join(fields)}, grid).")
        return Observable(name, None, named.offering([*COORDINATES, "t"]).frozen(), equation)
    plain = UserFunction(function, f"The observable {name}", leading=("u", "grid"))
    wider = plain.offering([*COORDINATES, "t"])
    if "u" not in plain.takes:
        raise LrixError(f"{name} will not do as an observable: write {name}(u, grid), which returns a number.")
    chosen = wider if "u" in wider.takes else plain  # in f(x, grid), x is the field
    return Observable(name, None, chosen.frozen(), equation)


def observables_take(observe: tuple[Any, ...]) -> tuple[str, ...]:
    """The names that `parameters` may have for their sake."""
    return tuple(name for entry in observe if isinstance(entry, Observable) for name in entry.arguments)


def make_observables(
    observe: tuple[Any, ...], grid: Grid, parameters: Parameters, first: Mapping[str, Any], usual_mu: bool
) -> tuple[Observable, ...]:
    """One for each variable of the results. `first` are the labels of a member on `grid`.

    `usual_mu` says that the study leaves μ as its equation has it.
    """
    found: list[Observable] = []
    for entry in observe:
        if entry == "momentum":
            found += [Observable(f"momentum_{x}" if grid.ndim > 1 else entry, i) for i, x in enumerate(grid.dims)]
        elif isinstance(entry, Observable):
            own = ["mu"] if usual_mu and _keeps_mu(entry, first["mu"]) else []
            found.append(_checked(entry, grid, parameters, {key: x for key, x in first.items() if key not in own}))
        else:
            found.append(Observable(entry))
    return tuple(found)


def _keeps_mu(observable: Observable, usual: float) -> bool:
    """Where nobody has chosen μ, another default of the observable's own may mean anything."""
    assert observable.function
    own = observable.function.parameters.get("mu")
    if keeps := own is not REQUIRED and own is not None and not np.array_equal(own, usual):
        warn(
            f"{observable.function.title} keeps its default mu = {own}, though the study has mu = {usual:g}. To get "
            "the study's, give it no default."
        )
    return keeps


def _checked(observable: Observable, grid: Grid, parameters: Parameters, first: Mapping[str, Any]) -> Observable:
    """A user's observable, with the axes that it takes. A seed with a default is its own, as for a test function."""
    function, name, equation = observable.function, observable.name, observable.equation
    assert function and equation
    offered = [*parameters, "mu", *(["seed"] if function.parameters.get("seed", REQUIRED) is REQUIRED else [])]
    names = tuple(key for key in observable.arguments if key in offered and key in first)
    observable = replace(observable, names=names)
    if missing := [key for key in function.lacks if key not in names]:
        raise LrixError(
            f"{function.title} needs a value for {missing[0]}. Give it one in parameters, or write {name}(u, grid)."
        )
    if lacking := [key for key in COORDINATES[grid.ndim :] if key in function.needs]:
        raise LrixError(f"{function.title} asks for {lacking[0]}, which a grid in {grid.ndim}D does not have.")
    require_memory(function.title, grid)
    u, hidden = probe_field(equation, grid, 1.0), None
    with contextlib.suppress(Exception):  # the members that meet it will say so
        hidden = hidden_input(function, lambda copy: replace(observable, function=copy).of_field(u, grid, 0.0, first))
    if hidden is MEMORY:
        raise LrixError(f"{function.title} {hidden.value}, but sees all members and times in no set order.")
    return observable
