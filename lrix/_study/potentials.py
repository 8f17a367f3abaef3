"""A study's potential: one for each choice of the parameters that it takes, on any of the study's grids."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError
from lrix._base.variables import described
from lrix._equations.potential import Potential, make_potential, parameters_of
from lrix._functions import UserFunction, require_pure
from lrix._grid import Grid
from lrix._study.grids import Grids, finest, require_memory
from lrix._study.reading.parameters import Parameters, combinations, require_once
from lrix._study.reading.values import STORED, is_table

_FURTHER = "potential_on_"
_ADVICE = "Draw from np.random.default_rng(1) inside it, or draw V once and give the array."


@dataclass(frozen=True, eq=False)
class StoredPotential:
    """V as an archive holds it: the variables that `Potentials.variables` gave, over their parameters' labels."""

    variables: Mapping[str, xr.DataArray]
    table: dict[str, Any]
    text: str
    ndim: int

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(map(str, self.variables["potential"].dims[: -self.ndim]))

    def select(self, labels: dict[str, Any], box: Grid) -> dict[Grid, Potential]:
        try:
            arrays = [variable.sel(labels).values for variable in self.variables.values()]
        except KeyError:
            raise LrixError(f"The archive holds no potential for {labels}. Give the potential itself.") from None
        grids = [Grid(array.shape, box.bounds) for array in arrays]
        return {grid: make_potential(array, grid) for grid, array in zip(grids, arrays, strict=True)}


@dataclass(frozen=True, eq=False)
class Potentials:
    """V for each choice of labels along `names`.

    Attributes:
        table: What stands for it in a study file.
        text: One line about it.
        given: The user's function, name or table, if it came as one.
    """

    names: tuple[str, ...]
    table: Any
    text: str
    given: Any
    _made: dict[tuple[Any, ...], dict[Grid, Potential]]

    def on(self, grid: Grid, row: Mapping[str, Any]) -> Potential:
        """The potential for a member with the labels `row`."""
        known = self._made[tuple(row[name] for name in self.names)]
        return known[grid] if grid in known else known[max(known, key=lambda each: each.size)]

    def values(self, grid: Grid, row: Mapping[str, Any]) -> np.ndarray:
        return self.on(grid, row).values(grid)

    def is_given(self, other: Any) -> bool:
        """Whether `other` spells this potential."""
        if (isinstance(other, str) or is_table(other)) and self.is_named:
            return _spelled(other) in (_spelled(self.given), self.table)
        return bool(self.function and isinstance(other, UserFunction) and other.snapshot == self.function.snapshot)

    @property
    def function(self) -> UserFunction | None:
        return self.given if isinstance(self.given, UserFunction) else None

    @property
    def is_named(self) -> bool:
        """Whether its table says it all."""
        return is_named(self.table)

    def variables(self, parameters: Parameters, grids: Sequence[Grid]) -> dict[str, xr.Variable]:
        """`potential` on the first of the grids, and V on the others too unless its name says it all."""

        def on(grid: Grid) -> np.ndarray:
            rows = [self.values(grid, row) for row in combinations(parameters, self.names)]
            return np.reshape(rows, (*(len(parameters[name]) for name in self.names), *grid.points))

        found = {"potential": described("potential", (*self.names, *grids[0].dims), on(grids[0]))}
        for grid in () if self.is_named else grids[1:]:
            size = "x".join(map(str, grid.points))
            dims = (*self.names, *(f"{dim}_{size}" for dim in grid.dims))
            found[_FURTHER + size] = described(_FURTHER + size, dims, on(grid))
        return found


@dataclass(frozen=True)
class Physics:
    """The terms of the equation."""

    mu: tuple[float, ...]
    power: int
    potential: Potentials | None


def read_potential(given: Any) -> Any:
    """A function is frozen. All else is read once the grid is known."""
    return UserFunction(given, "The potential").frozen() if callable(given) else given


def _spelled(given: Any) -> Any:
    return {"name": given.strip().lower()} if isinstance(given, str) else given


def is_named(table: Any) -> bool:
    return isinstance(table, Mapping) and "name" in table and table != STORED


def potential_takes(given: Any, ndim: int) -> tuple[str, ...]:
    if given is None:
        return ()
    if is_table(given) and given == STORED:
        raise LrixError("This study's potential is kept in its archive. Run the archive, or use Study.from_archive.")
    return given.names if isinstance(given, StoredPotential) else parameters_of(given, ndim)


def make_potentials(given: Any, grids: Grids, parameters: Parameters) -> Potentials | None:
    """The potential as given on the study's grid. It is tried on the others, lest it fail on a worker."""
    if given is None:
        return None
    grid = grids.base
    require_memory("A potential", finest([grid, *grids.used]))
    names = tuple(name for name in parameters if name in potential_takes(given, grid.ndim))
    rows = list(combinations(parameters, names))
    if isinstance(given, StoredPotential):
        if names != given.names:
            raise LrixError(f"The stored potential needs the parameters {', '.join(given.names)}.")
        made = {tuple(row.values()): given.select(row, grid) for row in rows}
        return Potentials(names, given.table, given.text, None, made)
    require_once("potential", given, names)
    made = {tuple(row.values()): {grid: _checked(make_potential(given, grid, row), grids)} for row in rows}
    first = next(iter(made.values()))[grid]
    table = {key: value for key, value in first.table.items() if key not in names}
    text = first.text
    if names:
        name = table["name"] if is_named(table) else f"the function {given.name}"
        fixed = [f"{key} = {value}" for key, value in table.items() if key != "name"]
        text = f"{name} ({', '.join([*fixed, *(f'{each} varies' for each in names)])})"
    return Potentials(names, table, text, given if callable(given) or is_named(table) else None, made)


def _checked(potential: Potential, grids: Grids) -> Potential:
    if potential.function:
        pure = require_pure(potential.function, lambda f: replace(potential, source=f).values(grids.base), _ADVICE)
        potential = replace(potential, source=pure)
    for grid in set(grids.used) - {grids.base}:
        potential.values(grid)
    return potential
