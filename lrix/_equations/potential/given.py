"""From whatever a user gives as `potential=` to its values on any grid of the box."""

import contextlib
import inspect
import pickle
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np
import xarray as xr

from lrix._base.checks import real, whole
from lrix._base.errors import LrixError, suggest, warn
from lrix._base.text import described_with
from lrix._engine import Traced
from lrix._equations.potential.data import read_data
from lrix._equations.potential.named import NAMES
from lrix._fields import Field
from lrix._fields.evaluating import evaluate, nodal_values, of_place
from lrix._fields.field import imaginary_size
from lrix._functions import COORDINATES, REQUIRED, UserFunction, place
from lrix._grid import Grid

_STORED = "stored"  # its name in a study's text, where only the archive can hold it
_ROUND_OFF = 1e-14  # an imaginary part this small, relatively, is what a transform leaves of a real field
_TIMES = 17  # at which a V(x, t) is asked whether it is complex


@dataclass(frozen=True, eq=False)
class Potential:
    """V: a name, a function of x (y, z) and perhaps t, or data, with its parameters and the file that it came from.

    Attributes:
        is_complex: Whether V is complex on the grid on which it was made, at any time.
        label: Its description, if it is data that stand for a function or a name.
    """

    source: str | UserFunction | Field
    parameters: dict[str, Any] = field(default_factory=dict)
    file: dict[str, Any] | None = None
    is_complex: bool = False
    label: str = ""

    @property
    def function(self) -> UserFunction | None:
        return self.source if isinstance(self.source, UserFunction) else None

    @property
    def is_rough(self) -> bool:
        """Whether it is singular or rough on purpose, so that no solution in it is smooth."""
        return self.text.partition(" ")[0] in ("delta", "inverse_sqrt", "well", "rough")

    @property
    def steady(self) -> bool:
        """Whether V is the same at all times."""
        return self.function is None or "t" not in self.function.supplied(self.parameters)

    def values(self, grid: Grid, t: Any = 0.0) -> Any:
        """V at the nodes of any grid of its box: real unless `is_complex`. At a traced time it is not checked."""
        if isinstance(t, Traced) and self.function and not self.steady:
            return self.function(place(grid, t=t), self.parameters)
        values, imaginary = self._values(grid, t)
        if self.is_complex:
            return values.copy()
        if imaginary:
            raise LrixError(
                f"The potential has an imaginary part of up to {imaginary:.3g} at t = {t:g} on {grid}, though it "
                "seemed real. Add 0j to it at all times."
            )
        return values.real.copy()

    def _values(self, grid: Grid, t: Any) -> tuple[np.ndarray, float]:
        """V, and the size of its imaginary part, unless that is round-off."""
        if isinstance(self.source, str):
            parameters = dict(self.parameters)
            return parameters.pop("strength", 1.0) * NAMES[self.source](grid, **parameters), 0.0
        try:
            with np.errstate(divide="ignore", invalid="ignore"):  # what is not finite is refused by name
                found = self.source
                found = found if isinstance(found, Field) else evaluate(found, grid, {"t": t}, self.parameters)
            values = found.resampled_to(grid)
        except LrixError as error:
            raise _refusal(error) from None
        return values, imaginary_size(found.values, _ROUND_OFF)

    @property
    def table(self) -> dict[str, Any]:
        """What stands for it in a study file."""
        if isinstance(self.source, str):
            return {"name": self.source, **self.parameters}
        return dict(self.file or {"name": _STORED})

    @property
    def text(self) -> str:
        """One line that describes it."""
        if self.label:
            return self.label
        if isinstance(self.source, Field):
            return f"the file {self.file['file']}" if self.file else "user data"
        name = self.source if isinstance(self.source, str) else f"the function {self.source.name}"
        return described_with(name, self.parameters)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (cloudpickle.dumps(vars(self)),)  # a lambda travels too


def _unpickled(packed: bytes) -> Potential:
    return Potential(**pickle.loads(packed))


def make_potential(
    given: Any,
    grid: Grid,
    parameters: Mapping[str, Any] | None = None,
    *,
    span: tuple[float, float] | None = None,
) -> Potential:
    """The potential that a name, table, function, array, DataArray or file stands for, checked on `grid`.

    Data must have the grid's points, unless coordinates or a file hold them.

    Args:
        parameters: They override those of a table.
        span: The first and last time of the run. Without one, V must not depend on the time.
    """
    potential = _unread(given, grid.ndim) or _read(given, grid)
    parameters = {**potential.parameters, **(parameters or {})}
    valid = parameters_of(potential, grid.ndim)
    if unknown := [key for key in parameters if key not in valid]:
        choices = suggest(unknown[0], valid) if valid else "It takes none."
        raise LrixError(f"The potential {Potential(potential.source).text} has no parameter {unknown[0]!r}. {choices}")
    if isinstance(potential.source, str):
        parameters = {key: _number(key, parameters[key]) for key in valid if key in parameters}
    potential = replace(potential, parameters=parameters)
    if potential.function and not potential.steady and (span is None or "t" not in potential.function.needs):
        potential = _at_its_own_time(potential, grid, in_a_run=span is not None)
    span = span or (0.0, 0.0)
    return replace(
        potential, is_complex=bool(potential._values(grid, span[0])[1]) or _turns_complex(potential, grid, span)
    )


def _at_its_own_time(potential: Potential, grid: Grid, *, in_a_run: bool) -> Potential:
    """V(x, t=0.5) is taken at its default, since programs have had such a t for a thickness."""
    assert potential.function
    function = of_place(potential.function, "The potential", grid.ndim)
    if function.parameters.get("t", REQUIRED) is REQUIRED:
        raise LrixError(
            f"{function.title} depends on the time t, and a steady one is needed here. Give t a value, as in "
            f"functools.partial({function.name}, t=0), or give that argument another name."
        )
    if in_a_run:
        warn(
            f"{function.title} keeps its default t = {function.parameters['t']}. If t is the time, give it no default. "
            "If not, give it another name."
        )
    return replace(potential, source=function)


def _turns_complex(potential: Potential, grid: Grid, span: tuple[float, float]) -> bool:
    """Whether a V(x, t) ever has a complex type. Its imaginary part may well be zero at the times that are tried."""
    if potential.function and not potential.steady:
        for t in np.linspace(*span, _TIMES).tolist():
            with contextlib.suppress(Exception), np.errstate(all="ignore"):  # the run will meet it, and say so
                if np.iscomplexobj(nodal_values(potential.function, grid, {"t": t}, potential.parameters)):
                    return True
    return False


def parameters_of(given: Any, ndim: int = 1) -> tuple[str, ...]:
    """The names that its parameters may have. An argument that is given one is no coordinate, nor the time."""
    potential = _unread(given, ndim)
    if potential is None or isinstance(potential.source, Field):
        return ()
    if isinstance(potential.source, str):
        return ("strength", *list(inspect.signature(NAMES[potential.source]).parameters)[1:])
    names = potential.source.names
    further = names if set(names) & {*COORDINATES, "grid"} else names[1:]
    return tuple(name for name in further if name not in (*COORDINATES, "grid"))


def _unread(given: Any, ndim: int) -> Potential | None:
    """The potential, unless it is data that have yet to be read."""
    if isinstance(given, Potential):
        return given
    if isinstance(given, str) and not Path(given).suffix:
        given = {"name": given}
    if not isinstance(given, Mapping) or isinstance(given, xr.Dataset) or "file" in given:
        return Potential(of_place(given, "The potential", ndim, ["t"])) if callable(given) else None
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
