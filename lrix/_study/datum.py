"""One datum for all members of a study: from a file, or from Python."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from lrix import initial
from lrix._errors import LrixError
from lrix._fields import as_field, has_coordinates, labelled, origin_of, resample, warn_if_end_repeats
from lrix._grid import Grid
from lrix._study import values
from lrix._study.named import NAMED, describe

_GROUND_STATES = ("delta", "inverse_sqrt", "well")  # the potentials that come with an ω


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
        return Datum(resample(labelled(self.values, self.grid), grid).values, grid, self.table, self.text, self.recipe)


def as_table(given: Any) -> Any:
    """Spell out the short forms: a name, the name of a potential, or a file."""
    if isinstance(given, os.PathLike) or (isinstance(given, str) and Path(given).suffix):
        return {"file": os.fspath(given)}
    if isinstance(given, str):
        name = values.choice("initial", given, ["rough", *NAMED, *_GROUND_STATES])
        return {"name": "ground_state", "potential": name} if name in _GROUND_STATES else {"name": name}
    return given


def has_points(given: Any) -> bool:
    """Whether a datum comes as values, and not as a formula."""
    return "file" in given if isinstance(given, Mapping) else given is not None and not callable(given)


def read_datum(given: Any, grid: Any) -> tuple[Datum, Grid]:
    """A datum with points of its own, on those, and the study's grid: the datum supplies what `grid` leaves out."""
    if isinstance(given, Datum):
        return given, given.grid if grid is None else values.grid(grid, given.grid.bounds)
    table, text = values.STORED, None
    if isinstance(given, Mapping):
        keys = values.table("initial", given, ["file"], ["variable"])
        if not isinstance(keys["file"], str | os.PathLike):
            raise LrixError(f"initial.file = {keys['file']!r} will not do: give the name of a file.")
        given, name = initial.from_file(keys["file"], variable=keys.get("variable")), Path(keys["file"]).name
        table, text = keys | {"file": name}, f"the file {name}"
    field, own = as_field(given)
    target = own if grid is None else values.grid(grid, own.bounds if has_coordinates(given) else None)
    if not has_coordinates(given) and own.ndim == target.ndim:
        own = Grid(own.points, target.bounds)
    origin = origin_of(given, field)
    if origin["initial"] == "user data":
        warn_if_end_repeats(field)
    name = origin.pop("initial")
    return Datum(field, own, table, text or describe(name, origin), recipe_of(name, origin)), target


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
