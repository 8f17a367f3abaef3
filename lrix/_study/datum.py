"""A study's initial datum, where it is not random: by name, from a file, or from Python."""

import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from lrix import initial
from lrix._errors import LrixError
from lrix._fields import as_field, has_coordinates, labelled, origin_of, resample, warn_if_end_repeats
from lrix._grid import Grid
from lrix._study import values
from lrix.initial._potentials import NAMED as POTENTIALS

_NAMED: dict[str, Callable[..., Any]] = {
    "ground_state": initial.ground_state,
    "plane_wave": initial.plane_wave,
    "soliton": initial.soliton,
}
_STORED = {"name": "stored"}  # in a study's text: the datum is only in its archive


@dataclass(frozen=True, eq=False)
class Datum:
    """Values on a grid, with the table that stands for them in a study file and a line that describes them."""

    values: np.ndarray
    grid: Grid
    table: dict[str, Any]
    text: str


def is_rough(given: Any) -> bool:
    name = given.get("name") if isinstance(given, Mapping) and len(given) == 1 else given
    return given is None or (isinstance(name, str) and name.strip().lower() == "rough")


def as_table(given: Any) -> Any:
    """Spell out the short forms: a name, the name of a potential, or a file."""
    if isinstance(given, os.PathLike) or (isinstance(given, str) and Path(given).suffix):
        return {"file": os.fspath(given)}
    if isinstance(given, str):
        name = values.choice("initial", given, ["rough", *_NAMED, *POTENTIALS])
        return {"name": "ground_state", "potential": name} if name in POTENTIALS else {"name": name}
    return given


def make_datum(given: Any, grid: Any, mu: tuple[float, ...]) -> Datum:
    """The datum on the study's grid. A datum with points of its own supplies what `grid` leaves out."""
    if isinstance(given, Datum):
        if grid is None or values.grid(grid, given.grid.bounds) == given.grid:
            return given
        return _from_array(labelled(given.values, given.grid), grid, _STORED, given.text)
    given = as_table(given)
    if isinstance(given, Mapping) and "file" in given:
        keys = values.table("initial", given, ["file"], ["variable"])
        if not isinstance(keys["file"], str | os.PathLike):
            raise LrixError(f"initial.file = {keys['file']!r} will not do: give the name of a file.")
        u = initial.from_file(keys["file"], variable=keys.get("variable"))
        name = Path(keys["file"]).name
        return _from_array(u, grid, keys | {"file": name}, f"the file {name}")
    if isinstance(given, Mapping):
        return _from_name(given, _required(grid), mu)
    if callable(given):
        return Datum(*as_field(given, _required(grid)), _STORED, f"the function {getattr(given, '__name__', '')}")
    return _from_array(given, grid, _STORED, None)


def _required(grid: Any) -> Grid:
    if grid is None:
        raise LrixError("A study needs a value for grid, such as grid = { points = 1024 }.")
    found = values.grid(grid)
    if 16 * 16 * found.size > psutil.virtual_memory().total:
        raise LrixError(f"An initial datum with {found} needs more memory than there is. Use fewer points.")
    return found


def _describe(name: str, parameters: Mapping[str, Any]) -> str:
    listed = ", ".join(f"{key} = {value}" for key, value in parameters.items())
    return f"{name} ({listed})" if listed else name


def _from_name(given: Mapping[str, Any], grid: Grid, mu: tuple[float, ...]) -> Datum:
    if given == _STORED:
        raise LrixError("This study's datum is kept in its archive. Run the archive itself, or use Study.from_archive.")
    if "name" not in given:
        values.table("initial", given, [], ["name", "file"])
    name = values.choice("initial.name", given.get("name"), list(_NAMED))
    accepted = [key for key in inspect.signature(_NAMED[name]).parameters if key not in ("grid", "time")]
    parameters = values.table("initial", given, ["name"], accepted)
    del parameters["name"]
    if name == "soliton" and len(mu) == 1:
        parameters.setdefault("mu", mu[0])
    u = _NAMED[name](grid, **parameters)
    plain = all(isinstance(value, str | int | float | list | tuple) for value in parameters.values())
    if not plain:
        return Datum(u.values, grid, _STORED, name)
    return Datum(u.values, grid, {"name": name, **parameters}, _describe(name, parameters))


def _from_array(u: Any, grid: Any, table: dict[str, Any], text: str | None) -> Datum:
    field, own = as_field(u)
    origin = origin_of(u, field)
    if origin["initial"] == "user data":
        warn_if_end_repeats(field)
    text = text or _describe(origin.pop("initial"), origin)
    if grid is None:
        return Datum(field, own, table, text)
    target = _required(values.grid(grid, own.bounds if has_coordinates(u) else None))
    return Datum(resample(u, target).values, target, table, text)
