"""From whatever a user hands over to a `Field`."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from lrix._base.errors import LrixError, suggest, warn
from lrix._fields.coordinates import Axis
from lrix._fields.ends import warn_if_both_ends
from lrix._fields.evaluating import evaluate
from lrix._fields.field import Field, finite_values, origin_of
from lrix._fields.labels import arranged, axes_of
from lrix._formats import Variable, from_dataset, from_pandas, read_file
from lrix._grid import Grid, checked_grid


def read_field(u: Any, grid: Grid | None = None, *, subject: str = "The datum") -> Field:
    """One field from an array, a DataArray, a Dataset, a pandas object, a file, or a function of x (y, z) on `grid`.

    Warnings call it `subject`.
    """
    if grid is not None:
        checked_grid(grid)
    if callable(u):
        return evaluate(u, grid)
    with unpacked(u, subject) as (found, subject):
        return field_of(found, grid, subject)


@contextmanager
def unpacked(u: Any, subject: str, sought: Variable = None) -> Iterator[tuple[Any, str]]:
    """The array or DataArray in a file or another container, and what to call it. Refusals within name the file."""
    if table := file_table(u):
        path = Path(table["file"]).expanduser()
        found = read_file(path, table.get("variable", sought))
        try:
            yield found, f"{subject} in {path}"
        except LrixError as error:
            raise LrixError(f"{path}: {error}") from None
    elif isinstance(u, xr.Dataset):
        yield from_dataset(u, sought), subject
    else:
        yield from_pandas(u, sought) if isinstance(u, pd.Series | pd.DataFrame) else u, subject


def field_of(u: Any, grid: Grid | None, subject: str) -> Field:
    """An array or a DataArray as a field."""
    axes = None
    if isinstance(u, xr.DataArray):
        u, space = arranged(u)
        if extra := [dim for dim in u.dims if dim not in space and u.sizes[dim] != 1]:
            raise LrixError(
                f"The data have the dimension {extra[0]}. Select one field, as in .isel({extra[0]}=-1), "
                "or call the dimensions of space x, y and z."
            )
        values = finite_values(u)
        axes = axes_of(u, space)
    else:
        values = finite_values(u)
    origin = origin_of(u, values)
    warn_if_both_ends(subject, values if origin["initial"] == "user data" else None, axes)
    if axes is None and grid is None:
        _warn_if_a_table(subject, values)
    return Field(values, *box_of(axes), origin)


def as_field(u: Any, grid: Grid | None = None) -> tuple[np.ndarray, Grid]:
    """A finite complex128 copy of one field, and its grid."""
    return read_field(u, grid).exactly_on(grid)


def file_table(given: Any) -> dict[str, Any] | None:
    """A path, or a table with a file, as {"file": ..., "variable": ...}. None for anything else."""
    if isinstance(given, str | os.PathLike):
        return {"file": os.fspath(given)}
    if not isinstance(given, Mapping) or isinstance(given, xr.Dataset) or "file" not in given:
        return None
    if unknown := [key for key in given if key not in ("file", "variable")]:
        raise LrixError(f"A file's table has no key {unknown[0]!r}. {suggest(unknown[0], ['file', 'variable'])}")
    if not isinstance(given["file"], str | os.PathLike):
        raise LrixError(f"file = {given['file']!r} will not do: give the name of a file.")
    return {key: value for key, value in given.items() if value is not None} | {"file": os.fspath(given["file"])}


def box_of(axes: list[Axis] | None) -> tuple[tuple[tuple[float, float], ...] | None, float]:
    """The bounds, and how far they may be off."""
    if not axes:
        return None, 0.0
    return tuple((axis.a, axis.b) for axis in axes), 4 * max(axis.noise for axis in axes)


def _warn_if_a_table(subject: str, values: np.ndarray) -> None:
    """An array such as np.loadtxt gives, with a few long columns, is rarely meant as a field on a thin strip."""
    if values.ndim > 1 and min(values.shape) <= 3 and max(values.shape) >= 16:
        warn(
            f"{subject} has the shape {values.shape}, and is taken as a field in {values.ndim} dimensions. If its "
            "columns are x, re and im or the like, pass the complex values alone. If not, pass grid= too."
        )
