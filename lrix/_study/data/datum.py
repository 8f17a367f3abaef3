"""One datum for all members of a study: from a file, or from Python."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError
from lrix._base.text import described_with
from lrix._base.variables import Columns
from lrix._equations.definition.equation import Equation
from lrix._equations.evaluation.model import field_shape
from lrix._equations.states import read_fields, without_round_off
from lrix._fields import Field, file_table
from lrix._fields.field import origin_of
from lrix._grid import Grid, same_box, spectral
from lrix._study.data.kinds import Data
from lrix._study.data.named import is_named, recipe_of
from lrix._study.grids import finest
from lrix._study.reading import values


@dataclass(frozen=True, eq=False)
class Datum(Data):
    """Complex values on a grid. `recipe` is the named datum that they say they are, if any."""

    values: np.ndarray
    recipe: dict[str, Any] | None = None

    def modes(self, labels: Columns, grid: Grid) -> np.ndarray:
        return spectral.resize(spectral.to_modes(self.values, self.grid), grid.points)[None]

    def on(self, grid: Grid) -> "Datum":
        if grid == self.grid:
            return self
        if not same_box(grid, self.grid):
            raise LrixError(f"Data with {self.grid} cannot move to {grid}: the box must be the same.")
        table = self.table if "file" in self.table else values.STORED  # a name would mean the datum made on `grid`
        return replace(self, values=spectral.to_nodes(self.modes({}, grid)[0], grid), grid=grid, table=table)


def has_functions(given: Any) -> bool:
    """Whether a datum is a function, or a table of components with one."""
    return callable(given) or (values.is_table(given) and "name" not in given and any(map(callable, given.values())))


def read_datum(given: Any, grid: Any, equation: Equation) -> tuple[Any, Grid]:
    """`initial`, read if it comes as values, and the study's grid: such a datum supplies what `grid` leaves out."""
    if given is None or has_functions(given) or is_named(given, equation):
        if grid is None:
            raise LrixError("A study needs a value for grid, such as grid = { points = 1024 }.")
        return given, values.grid(grid)
    if isinstance(given, Datum):
        _require_fit(given, equation)
        return given, given.grid if grid is None else values.grid(grid, given.grid.bounds)
    fields = read_fields(equation, given, None if grid is None else values.grid(grid))
    first = max(fields, key=lambda field: field.box is not None)
    target = first.grid if grid is None else values.grid(grid, first.box)
    for field in fields:
        field.resampled_to(target)  # refuses another box, or a transposed array
    own = finest(Grid(field.values.shape, target.bounds) for field in fields)
    u = on_one_grid(equation, fields, own)
    origin = dict(origin_of(given, u) if equation.components and isinstance(given, xr.DataArray) else first.origin)
    name = origin.pop("initial")
    table, text = values.STORED, described_with(name, origin)
    if file := file_table(given):
        table = file | {"file": Path(file["file"]).name}
        text = f"the file {table['file']}"
    return Datum(own, (), table, text, without_round_off(equation, u), recipe_of(name, origin, equation)), target


def on_one_grid(equation: Equation, fields: list[Field], grid: Grid) -> np.ndarray:
    return np.reshape([field.resampled_to(grid) for field in fields], field_shape(equation, grid))


def _require_fit(datum: Datum, equation: Equation) -> None:
    """It has come from another study, perhaps of another equation."""
    u, shape = datum.values, field_shape(equation, datum.grid)
    if u.shape != shape or np.abs(u - without_round_off(equation, u)).max() > 1e-10 * np.abs(u).max():
        raise LrixError(f"The datum, {datum.text}, is no field of the equation {equation.name}. Give initial= too.")
