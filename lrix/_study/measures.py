"""What is measured of a member besides its invariants: observables, and errors in any norm."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._grid import Grid, spectral
from lrix._study import values
from lrix._study.names import checked_name
from lrix._study.parameters import can_take

DEFAULT_ERRORS = ("l2", "h1")
_NORMS = "l2, linf, or hS for a number S, such as h1, h0.5 or h-1"
_LARGEST_ORDER = 16  # beyond it, round-off in the highest modes is all that a norm measures


def _norm_name(given: Any) -> str | None:
    """The one spelling of a norm's name, or None if it is no norm."""
    name = given.strip().lower().replace("−", "-") if isinstance(given, str) else ""
    if name in ("l2", "linf"):
        return name
    if not re.fullmatch(r"h[+-]?(\d+\.?\d*|\.\d+)", name):
        return None
    if abs(order := float(name[1:])) > _LARGEST_ORDER:
        raise LrixError(f"The norm {given} will not do: give an order from -{_LARGEST_ORDER} to {_LARGEST_ORDER}.")
    return "h" + np.format_float_positional(order + 0.0, trim="-")


@lru_cache(maxsize=8)
def _weights(grid: Grid, name: str) -> np.ndarray | None:
    return None if name in ("l2", "h0") else ((1 + grid.k2) ** float(name[1:])).ravel()


@lru_cache(maxsize=8)
def _low_modes(grid: Grid, points: tuple[int, ...]) -> np.ndarray:
    """Which of the grid's modes have |m| < N/4 along every axis, for the N of `points`."""
    low = np.ones(grid.points, bool)
    for m, n in zip(grid.modes, points, strict=True):
        low &= 4 * np.abs(m) < n
    return low


def _flat(field: np.ndarray, grid: Grid) -> np.ndarray:
    """One contiguous row for each field, whose sum then does not depend on the fields beside it."""
    return np.ascontiguousarray(field).reshape(*field.shape[: -grid.ndim], -1)


def _largest(u: np.ndarray, grid: Grid) -> np.ndarray:
    return np.abs(_flat(u, grid)).max(-1)


def _terms(density: np.ndarray, grid: Grid, name: str) -> np.ndarray:
    weights = _weights(grid, name)
    return density if weights is None else density * weights


def read_errors(given: Any) -> tuple[str, ...]:
    def convert(value: Any) -> str:
        if name := _norm_name(value):
            return name
        raise LrixError(f"errors = {value!r} will not do. Choose from: {_NORMS}.")

    return DEFAULT_ERRORS if given is None else tuple(dict.fromkeys(("l2", *values.axis("errors", given, convert))))


def distances(
    c: np.ndarray, reference: np.ndarray, grid: Grid, norms: tuple[str, ...], points: tuple[int, ...] | None = None
) -> dict[str, np.ndarray]:
    """`error_<norm>` on the reference's grid, so that modes which a run lacks count as its error.

    With the `points` of the run, also `low_error_<norm>`: the part in the lower half of its modes along each axis.
    """
    found = {}
    with np.errstate(over="ignore", invalid="ignore"):
        gap = spectral.resize(c, grid.points) - reference
        density = _flat(spectral.squared(gap), grid)
        for name in norms:
            if name == "linf":
                found["error_linf"] = _largest(spectral.to_nodes(gap, grid), grid)
                if points:
                    found["low_error_linf"] = _largest(spectral.to_nodes(gap * _low_modes(grid, points), grid), grid)
                continue
            terms = _terms(density, grid, name)
            found[f"error_{name}"] = np.sqrt(grid.volume * terms.sum(-1))
            if points:
                low = terms.compress(_low_modes(grid, points).ravel(), axis=-1)
                found[f"low_error_{name}"] = np.sqrt(grid.volume * low.sum(-1))
    return found


@dataclass(frozen=True)
class Observable:
    """A number for each saved field: a norm, the momentum along an axis, or what a user's function returns."""

    name: str
    axis: int | None = None
    function: Callable[..., Any] | None = None

    def of_fields(self, c: np.ndarray, u: np.ndarray, grid: Grid) -> np.ndarray:
        """A built-in observable, for fields along any leading axes."""
        with np.errstate(over="ignore", invalid="ignore"):
            if self.name == "linf":
                return _largest(u, grid)
            if self.axis is None:
                return np.sqrt(grid.volume * _terms(_flat(spectral.squared(c), grid), grid, self.name).sum(-1))
            # Im ∫ū ∂u. A Nyquist mode is a cosine, which carries none.
            k = grid.wavenumbers[self.axis] * (2 * np.abs(grid.modes[self.axis]) < grid.points[self.axis])
            return grid.volume * _flat(k * spectral.squared(c), grid).sum(-1)

    def of_field(self, u: np.ndarray, grid: Grid) -> float:
        """A user's observable. It gets a copy, so that it cannot change what is kept."""
        assert self.function is not None
        with np.errstate(all="ignore"):
            result = self.function(u.copy(), grid)
        number = np.asarray(result)
        if number.size != 1 or number.dtype.kind not in "biufc":
            got = repr(result) if number.size == 1 else f"the shape {number.shape}"
            raise TypeError(f"it returned {got}, not one real number")
        value = complex(number.item())
        if abs(value.imag) > 1e-12 * abs(value.real) and not math.isnan(value.real):
            raise TypeError(f"it returned the complex number {value:.3g}: return its real part or its modulus")
        return value.real


def read_observe(given: Any) -> tuple[Any, ...]:
    """Names of built-in observables, and users' `Observable`s. A table `{name: function}` names functions."""

    def convert(value: Any) -> tuple[Any, ...]:
        if isinstance(value, Observable):
            return (value,)
        if isinstance(value, Mapping):
            return tuple(_from_function(name, function) for name, function in value.items())
        if callable(value):
            return (_from_function(getattr(value, "__name__", "<lambda>"), value),)
        if isinstance(value, str) and value.strip().lower() in ("mass", "energy", "kinetic_energy"):
            raise LrixError(f"observe = {value!r} will not do: every result has that variable already.")
        if name := "momentum" if str(value).strip().lower() == "momentum" else _norm_name(value):
            return (name,)
        raise LrixError(
            f"There is no observable {value!r}. Choose from: momentum, {_NORMS}. A function f(u, grid) of your own "
            'can only be given in Python: to Study, or as in Study.from_archive("a.nc", observe=["linf", f]).'
        )

    if given is None:
        return ()
    found = tuple(dict.fromkeys(entry for entries in values.axis("observe", given, convert) for entry in entries))
    if not found:
        raise LrixError("observe is empty: give at least one value.")
    return found


def _from_function(name: Any, function: Any) -> Observable:
    if name == "<lambda>":
        raise LrixError(
            'An observable needs a name. Write it with def, or give observe=[{"peak": lambda u, grid: ...}].'
        )
    name = checked_name("an observable", name)
    if _norm_name(name) or re.fullmatch(r"momentum(_[xyz])?", name):
        raise LrixError(f"The name {name!r} belongs to a built-in observable. Choose another, such as 'my_{name}'.")
    if not can_take(function, "u", "grid"):
        raise LrixError(f"{name} will not do as an observable: write {name}(u, grid), which returns a number.")
    return Observable(name, function=function)


def observables(observe: tuple[Any, ...], grid: Grid, parameters: Mapping[str, Any]) -> tuple[Observable, ...]:
    """One for each variable of the results."""
    found: list[Observable] = []
    for entry in observe:
        if entry == "momentum":
            found += [Observable(f"momentum_{x}" if grid.ndim > 1 else entry, i) for i, x in enumerate(grid.dims)]
        else:
            found.append(entry if isinstance(entry, Observable) else Observable(entry))
    names = [observable.name for observable in found]
    if twice := [name for name in names if names.count(name) > 1 or name in parameters]:
        raise LrixError(f"The name {twice[0]!r} stands for an observable and for another, or a parameter. Rename one.")
    return tuple(found)
