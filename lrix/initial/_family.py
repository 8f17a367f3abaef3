"""Families of data: a user's function that a study calls for each seed and parameter."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError
from lrix._fields import as_field, checked_grid, labelled
from lrix._fields.evaluating import nodal_values
from lrix._functions import COORDINATES, UserFunction, name_of
from lrix._grid import Grid

KNOWN: dict[str, "Family"] = {}  # by name, so that an archive's study finds its family again
KEYS = ("alpha", "seed", "norm", "mu")  # of a study, which a family gets if it names them


class Family:
    """A function of the grid and of named arguments. Calling it gives one datum, as a DataArray."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.name = name_of(function)
        self.user = UserFunction(function, f"The family {self.name}", leading=["grid"]).offering(COORDINATES)
        self.function = self.user.function
        functools.update_wrapper(self, self.function, updated=())

    def __call__(self, grid: Grid, *arguments: Any, **named: Any) -> xr.DataArray:
        grid = checked_grid(grid)
        if self.user.takes == ("grid",):
            return labelled(self._checked(self.function(grid, *arguments, **named), grid), grid)
        given = dict(zip(self.user.parameters, arguments, strict=False))
        if len(arguments) > len(given) or not all(self.user.accepts(name) and name not in given for name in named):
            raise TypeError(f"{self.name} takes the grid, and then {', '.join(self.user.parameters) or 'nothing'}.")
        return labelled(self.values(grid, given | named), grid)

    def values(self, grid: Grid, arguments: Mapping[str, Any]) -> np.ndarray:
        if self.user.takes == ("grid",):
            return self._checked(self.user({"grid": grid}, arguments), grid)
        return self._checked(nodal_values(self.user, grid, {}, arguments), grid)

    def _checked(self, values: Any, grid: Grid) -> np.ndarray:
        try:
            return as_field(values, grid)[0]
        except LrixError as error:
            raise LrixError(f"What the family {self.name} returned will not do. {error}") from None

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Family, (self.user if self.user.snapshot else self.function,)

    def __repr__(self) -> str:
        return f"<family {self.name}>"


def family(function: Callable[..., Any]) -> Family:
    """Make `function(grid, seed, ...)`, which returns the values at the nodes, a family of data for `Study(initial=)`.

    It may take `x`, `y` and `z` in place of the grid. A study passes `seed`, `alpha`, `norm` and `mu` if the function
    names them, and any other argument from its `parameters`. Draw random numbers from `np.random.default_rng(seed)`
    alone: every scheme and τ calls the function again, on any worker, and must get the same datum.
    """
    made = Family(function) if callable(function) else None
    if made is None or not made.user.takes or set(made.user.names[:1]) & set(KEYS):
        raise LrixError(f"{function!r} will not do as a family: its first argument is the grid, as in f(grid, seed).")
    KNOWN[made.name] = made
    return made
