"""One datum for all members of a study: from a file, or from Python."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from lrix._fields import Field, as_field, file_table, read_field
from lrix._grid import Grid
from lrix._study import values
from lrix._study.named import NAMED, describe, is_named
from lrix.initial._ground_state import OMEGAS


@dataclass(frozen=True, eq=False)
class Datum:
    """Values on a grid.

    Attributes:
        table: What stands for them in a study file.
        text: One line about them.
        recipe: The named datum that they say they are, if any.
    """

    values: np.ndarray
    grid: Grid
    table: dict[str, Any]
    text: str
    recipe: dict[str, Any] | None = None

    def on(self, grid: Grid) -> "Datum":
        if grid == self.grid:
            return self
        table = self.table if "file" in self.table else values.STORED  # a name would mean the datum made on `grid`
        return replace(self, values=Field(self.values, self.grid.bounds).resampled_to(grid), grid=grid, table=table)


def as_table(given: Any) -> Any:
    """Spell out the short forms: a name, the name of a potential, or a file."""
    if isinstance(given, os.PathLike) or (isinstance(given, str) and Path(given).suffix):
        return {"file": os.fspath(given)}
    if isinstance(given, str):
        name = values.choice("initial", given, ["rough", *NAMED, *OMEGAS])
        return {"name": "ground_state", "potential": name} if name in OMEGAS else {"name": name}
    return given


def has_points(given: Any) -> bool:
    """Whether a datum comes as values, and not as a formula."""
    return not (given is None or callable(given) or is_named(given))


def read_datum(given: Any, grid: Any) -> tuple[Datum, Grid]:
    """A datum with points of its own, on those, and the study's grid: the datum supplies what `grid` leaves out."""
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
    return Datum(field.values, own, table, text, recipe_of(name, origin)), target


def recipe_of(name: str, attrs: Mapping[str, Any]) -> dict[str, Any] | None:
    """The table for a named datum with these attributes. A ground state's potential is left to the study."""
    kept = ("omega", "mode", "amplitude", "velocity", "position")
    return (
        {"name": name} | {key: np.asarray(attrs[key]).tolist() for key in kept if key in attrs}
        if name in NAMED
        else None
    )


def evaluated(function: Any, grid: Grid) -> Datum:
    return Datum(*as_field(function, grid), values.STORED, f"the function {getattr(function, '__name__', '')}")
