"""Families of data: a user's function that a study calls for each seed and parameter."""

import functools
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError
from lrix._equations.definition.equation import Equation
from lrix._equations.registry import resolve_equation
from lrix._equations.states import read_state
from lrix._fields import as_field, labelled
from lrix._fields.components import labelled_stack, parts_of, read_parts, stacked
from lrix._fields.evaluating import nodal_values
from lrix._functions import COORDINATES, UserFunction, name_of
from lrix._grid import Grid, checked_grid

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
            found = self.function(grid, *arguments, **named)
        else:
            given = dict(zip(self.user.parameters, arguments, strict=False))
            if len(arguments) > len(given) or not all(self.user.accepts(x) and x not in given for x in named):
                raise TypeError(f"{self.name} takes the grid, and then {', '.join(self.user.parameters) or 'nothing'}.")
            found = self._returned(grid, given | named)
        with self._blamed():
            if parts := parts_of(found, grid):
                return labelled_stack(stacked(read_parts(parts, grid), grid)[0], parts, grid)
            return labelled(as_field(found, grid)[0], grid)

    def values(self, grid: Grid, arguments: Mapping[str, Any], equation: Equation | None = None) -> np.ndarray:
        """One datum of an equation, by default the NLS, at the nodes: [component, ...] for a system."""
        found = self._returned(grid, arguments)
        with self._blamed():
            return read_state(resolve_equation(equation), found, grid)[0]

    def _returned(self, grid: Grid, arguments: Mapping[str, Any]) -> Any:
        if self.user.takes == ("grid",):
            return self.user({"grid": grid}, arguments)
        return nodal_values(self.user, grid, {}, arguments)

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            yield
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

    For a system it returns a mapping from each component to its values, or all of them in order.
    """
    made = Family(function) if callable(function) else None
    if made is None or not made.user.takes or set(made.user.names[:1]) & set(KEYS):
        raise LrixError(f"{function!r} will not do as a family: its first argument is the grid, as in f(grid, seed).")
    KNOWN[made.name] = made
    return made
