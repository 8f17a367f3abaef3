"""From whatever a user gives as `potential=` to its values on any grid of the box."""

import inspect
import pickle
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np
import xarray as xr

from lrix._base.checks import real, whole
from lrix._base.errors import LrixError, suggest
from lrix._equations.potential.data import read_data
from lrix._equations.potential.named import NAMES
from lrix._fields import Field, read_field
from lrix._grid import AXES, Grid

_STORED = "stored"  # its name in a study's text, where only the archive can hold it
_ROUND_OFF = 1e-14  # an imaginary part this small, relatively, is what a transform leaves of a real field


@dataclass(frozen=True, eq=False)
class Potential:
    """A real V: a name, a function of x (y, z) or data, with its parameters and the file that it came from."""

    source: str | Callable[..., Any] | Field
    parameters: dict[str, Any] = field(default_factory=dict)
    file: dict[str, Any] | None = None

    def values(self, grid: Grid) -> np.ndarray:
        """V at the nodes of any grid of its box."""
        if isinstance(self.source, str):
            parameters = dict(self.parameters)
            return np.ascontiguousarray(parameters.pop("strength", 1.0) * NAMES[self.source](grid, **parameters))
        try:
            with np.errstate(divide="ignore", invalid="ignore"):  # what is not finite is refused by name
                found = self.source
                found = found if isinstance(found, Field) else read_field(partial(found, **self.parameters), grid)
            values = found.resampled_to(grid)
        except LrixError as error:
            raise _refusal(error) from None
        if (size := np.abs(found.values.imag).max()) > _ROUND_OFF * np.abs(found.values.real).max():
            raise LrixError(f"The potential is complex, with an imaginary part of up to {size:.3g}. Give a real one.")
        return values.real.copy()

    @property
    def table(self) -> dict[str, Any]:
        """What stands for it in a study file."""
        if isinstance(self.source, str):
            return {"name": self.source, **self.parameters}
        return dict(self.file or {"name": _STORED})

    @property
    def text(self) -> str:
        """One line that describes it."""
        if isinstance(self.source, Field):
            return f"the file {self.file['file']}" if self.file else "user data"
        function = getattr(self.source, "func", self.source)
        name = function if isinstance(function, str) else f"the function {getattr(function, '__name__', '')}".strip()
        listed = ", ".join(f"{key} = {value}" for key, value in self.parameters.items())
        return f"{name} ({listed})" if listed else name

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (cloudpickle.dumps((self.source, self.parameters, self.file)),)  # a lambda travels too


def _unpickled(packed: bytes) -> Potential:
    return Potential(*pickle.loads(packed))


def make_potential(given: Any, grid: Grid, **parameters: Any) -> Potential:
    """The potential that a name, table, function, array, DataArray or file stands for, checked on `grid`.

    `parameters` override those of a table. Data must have the grid's points, unless coordinates or a file hold them.
    """
    potential = _unread(given) or _read(given, grid)
    parameters = potential.parameters | parameters
    valid = parameters_of(potential, grid.ndim)
    if unknown := [key for key in parameters if key not in valid]:
        choices = suggest(unknown[0], valid) if valid else "It takes none."
        raise LrixError(f"The potential {Potential(potential.source).text} has no parameter {unknown[0]!r}. {choices}")
    if isinstance(potential.source, str):
        parameters = {key: _number(key, parameters[key]) for key in valid if key in parameters}
    potential = replace(potential, parameters=parameters)
    potential.values(grid)
    return potential


def parameters_of(given: Any, ndim: int | None = None) -> tuple[str, ...]:
    """The names of a potential's parameters. A function's first `ndim` arguments, or else x, y and z, are none."""
    potential = _unread(given)
    if potential is None or isinstance(potential.source, Field):
        return ()
    if isinstance(potential.source, str):
        return ("strength", *list(inspect.signature(NAMES[potential.source]).parameters)[1:])
    try:
        arguments = list(inspect.signature(potential.source).parameters.values())
    except ValueError:  # a built-in function without a signature
        return ()
    ndim = ndim or 1 + sum(argument.name in AXES for argument in arguments[1:3])
    return tuple(
        argument.name
        for position, argument in enumerate(arguments)
        if argument.kind is argument.KEYWORD_ONLY
        or (argument.kind is argument.POSITIONAL_OR_KEYWORD and position >= ndim)
        if not isinstance(potential.source, np.ufunc)
    )


def _unread(given: Any) -> Potential | None:
    """The potential, unless it is data that have yet to be read."""
    if isinstance(given, Potential):
        return given
    if isinstance(given, str) and not Path(given).suffix:
        given = {"name": given}
    if not isinstance(given, Mapping) or isinstance(given, xr.Dataset) or "file" in given:
        return Potential(given) if callable(given) else None
    if "name" not in given:
        raise LrixError(f"potential = {dict(given)!r} will not do: give the table a name or a file.")
    name = str(given["name"]).strip().lower()
    if name == _STORED:
        raise LrixError("This potential is kept in an archive. Run the archive itself, or use Study.from_archive.")
    if name not in NAMES:
        raise LrixError(
            f"There is no potential {given['name']!r}. {suggest(name, NAMES)} Or give a function, an array or a file."
        )
    return Potential(name, {key: value for key, value in given.items() if key != "name"})


def _read(given: Any, grid: Grid) -> Potential:
    try:
        found, file = read_data(given, grid)
    except LrixError as error:
        raise _refusal(error) from None
    return Potential(found, file=file)


def _number(name: str, value: Any) -> Any:
    """A named potential's parameter, as a study file can hold it."""
    if name in ("strength", "regularity"):
        return real(name, value)
    if name == "periods" and np.ndim(value) == 1:
        return [whole(name, item, least=0) for item in value]
    return whole(name, value, least=0)


def _refusal(error: LrixError) -> LrixError:
    return LrixError(f"The potential will not do. {error}")
