"""Families of data: a user's function that a study calls for each seed and parameter."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import xarray as xr

from lrix._base.errors import LrixError
from lrix._fields import as_field, checked_grid, labelled
from lrix._grid import Grid

KNOWN: dict[str, "Family"] = {}  # by name, so that an archive's study finds its family again


class Family:
    """A function of the grid and of named arguments. Calling it gives one datum, as a DataArray."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.name = str(getattr(getattr(function, "func", function), "__name__", type(function).__name__))
        functools.update_wrapper(self, function, updated=())

    def __call__(self, grid: Grid, *arguments: Any, **named: Any) -> xr.DataArray:
        values = self.function(checked_grid(grid), *arguments, **named)
        try:
            return labelled(*as_field(values, grid))
        except LrixError as error:
            raise LrixError(f"What the family {self.name} returned will not do. {error}") from None

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Family, (self.function,)

    def __repr__(self) -> str:
        return f"<family {self.name}>"


def family(function: Callable[..., Any]) -> Family:
    """Make `function(grid, seed, ...)`, which returns the values at the nodes, a family of data for `Study(initial=)`.

    A study passes `seed`, `alpha`, `norm` and `mu` if the function names them, and any other argument from its
    `parameters`. Draw random numbers from `np.random.default_rng(seed)` alone: every scheme and τ calls the function
    again, on any worker, and must get the same datum.
    """
    try:
        first = next(iter(inspect.signature(function).parameters), None)
    except (TypeError, ValueError):
        first = None
    if first in (None, "x", "seed"):
        raise LrixError(f"{function!r} will not do as a family: its first argument is the grid, as in f(grid, seed).")
    made = Family(function)
    KNOWN[made.name] = made
    return made
