"""One datum for all members of a study: from a file, or from Python."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._base.variables import Columns
from lrix._fields import Field, file_table, read_field
from lrix._grid import Grid, spectral
from lrix._study.data.kinds import Data
from lrix._study.data.named import NAMED, describe, is_named
from lrix._study.reading import values


@dataclass(frozen=True, eq=False)
class Datum(Data):
    """Values on a grid. `recipe` is the named datum that they say they are, if any."""

    values: np.ndarray
    recipe: dict[str, Any] | None = None

    def modes(self, labels: Columns, grid: Grid) -> np.ndarray:
        c = spectral.resize(spectral.to_modes(self.values, self.grid), grid.points)
        return np.broadcast_to(c, (len(labels["mu"]), *grid.points))

    def on(self, grid: Grid) -> "Datum":
        if grid == self.grid:
            return self
        table = self.table if "file" in self.table else values.STORED  # a name would mean the datum made on `grid`
        return replace(self, values=Field(self.values, self.grid.bounds).resampled_to(grid), grid=grid, table=table)


def read_datum(given: Any, grid: Any) -> tuple[Any, Grid]:
    """`initial`, read if it comes as values, and the study's grid: such a datum supplies what `grid` leaves out."""
    if given is None or callable(given) or is_named(given):
        if grid is None:
            raise LrixError("A study needs a value for grid, such as grid = { points = 1024 }.")
        return given, values.grid(grid)
    if isinstance(given, Datum):
        return given, given.grid if grid is None else values.grid(grid, given.grid.bounds)
    asked = None if grid is None else values.grid(grid)
    field = read_field(given, asked)
    target = field.grid if grid is None else values.grid(grid, field.box)
    field.resampled_to(target)  # refuses another box, or a transposed array
    origin = dict(field.origin)
    name = origin.pop("initial")
    table, text = values.STORED, describe(name, origin)
    if file := file_table(given):
        table = file | {"file": Path(file["file"]).name}
        text = f"the file {table['file']}"
    own = Grid(field.values.shape, target.bounds)
    return Datum(own, (), table, text, field.values, recipe_of(name, origin)), target


def recipe_of(name: str, attrs: Mapping[str, Any]) -> dict[str, Any] | None:
    """The table for a named datum with these attributes. A ground state's potential is left to the study."""
    kept = ("omega", "mode", "amplitude", "velocity", "position")
    return (
        {"name": name} | {key: np.asarray(attrs[key]).tolist() for key in kept if key in attrs}
        if name in NAMED
        else None
    )
