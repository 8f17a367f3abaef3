"""Data by name: an equation's exact solutions, and for the NLS the soliton, the plane wave and ground states."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from lrix import initial
from lrix._base.errors import LrixError
from lrix._base.text import described_with
from lrix._equations.definition.equation import Equation
from lrix._equations.definition.signatures import KEYWORDS
from lrix._equations.evaluation.coefficients import is_varying
from lrix._equations.evaluation.solutions import solution_function, solution_named, solution_values
from lrix._equations.registry import NLS
from lrix._grid import Grid
from lrix._study.data.kinds import Made
from lrix._study.physics.physics import Physics
from lrix._study.reading import values
from lrix._study.reading.parameters import Parameters, first_of, require_once

_CARRIED_BYTES = 2**21  # data that are slow to make travel with each task, up to this size
_OF_THE_NLS: dict[str, Callable[..., xr.DataArray]] = {
    "ground_state": initial.ground_state,
    "plane_wave": initial.plane_wave,
    "soliton": initial.soliton,
}


@dataclass(frozen=True, eq=False)
class Named:
    """A named datum.

    Attributes:
        fixed: The arguments that all members share.
        own: Those that are parameters of the study.
        follows: The keywords that it takes from each member's model.
    """

    name: str
    physics: Physics
    fixed: dict[str, Any]
    own: tuple[str, ...]
    follows: tuple[str, ...]

    @property
    def names(self) -> tuple[str, ...]:
        """The axes that it depends on."""
        physics = self.physics
        if self.follows == ("potential",) and physics.potential:
            return tuple(sorted({*self.own, *physics.potential.parameters}))
        return tuple(sorted({*self.own, *(physics.labels if self.follows else ())}))

    @property
    def recipe(self) -> dict[str, Any]:
        return {"name": self.name, **self.fixed}

    @property
    def table(self) -> dict[str, Any]:
        return self.recipe if _is_plain(self.fixed) else values.STORED

    @property
    def text(self) -> str:
        varied = [name for name in self.names if name != "mu" or len(self.physics.mu) > 1]
        text = described_with(self.name, self.fixed if _is_plain(self.fixed) else {}, varied)
        in_potential = self.name == "ground_state" and "potential" in self.follows and self.physics.potential
        return f"{text} of the study's potential" if in_potential else text

    def arguments(self, row: Mapping[str, Any]) -> dict[str, Any]:
        return self.fixed | {name: row[name] for name in self.own}

    def values(self, grid: Grid, row: Mapping[str, Any], time: float = 0.0) -> np.ndarray:
        """At the nodes, for a member with the labels `row`."""
        if self.physics.equation is not NLS:
            return solution_values(self.physics.model(grid, row), self.name, time, self.arguments(row))
        return self.of_the_nls(grid, row, **({"time": time} if time else {})).values

    def of_the_nls(self, grid: Grid, row: Mapping[str, Any], **more: Any) -> xr.DataArray:
        model = self.physics.model(grid, first_of(self.physics.labels) | dict(row))
        given = {name: model.arguments[name] for name in self.follows if name in model.arguments}
        given |= {"mu": given["mu"].values(grid, 0.0)} if is_varying(given.get("mu")) else {}
        return _OF_THE_NLS[self.name](grid, **self.arguments(row) | given | more)


@dataclass(frozen=True, eq=False)
class FromName(Made):
    """A named datum that depends on labels."""

    named: Named
    _made: dict[tuple[Any, ...], np.ndarray] = field(default_factory=dict)

    def values(self, row: Mapping[str, Any]) -> np.ndarray:
        key = tuple(row[name] for name in self.names)
        if key in self._made:
            return self._made[key]
        u = self.named.values(self.grid, row)
        if not self._made or (len(self._made) + 1) * u.nbytes <= _CARRIED_BYTES:
            self._made[key] = u
        return u


def _is_plain(value: Any) -> bool:
    if isinstance(value, Mapping):
        return "file" not in value and all(map(_is_plain, value.values()))
    return isinstance(value, str | int | float | list | tuple)


def names_of(equation: Equation) -> tuple[str, ...]:
    """Of its named data."""
    return tuple(_OF_THE_NLS) if equation is NLS else equation.solutions


def is_named(given: Any, equation: Equation) -> bool:
    """A system's datum may also be a table of its components."""
    if not values.is_table(given) or "file" in given:
        return False
    return not equation.components or ("name" in given and "name" not in equation.components)


def name_in(given: Mapping[str, Any], equation: Equation) -> str:
    if given == values.STORED:
        raise LrixError("This study's datum is kept in its archive. Run the archive itself, or use Study.from_archive.")
    if "name" not in given:
        values.table("initial", given, [], ["name", "file"])
    if equation is NLS:
        return values.choice("initial.name", given.get("name"), names_of(NLS))
    name = str(given["name"]).strip()
    if name.lower() in _OF_THE_NLS and not equation.solutions:
        raise LrixError(f"The datum {name} belongs to the NLS, and the equation {equation.name} has no exact solution.")
    return solution_named(equation, values.as_spelled(name, [*equation.solutions, "exact"]))


def arguments_of(name: str, equation: Equation) -> tuple[str, ...]:
    """What its table may hold."""
    if equation is NLS:
        return tuple(key for key in inspect.signature(_OF_THE_NLS[name]).parameters if key not in ("grid", "time"))
    return tuple(key for key in solution_function(equation, name).parameters if key not in equation.parameters)


def named_takes(given: Mapping[str, Any], equation: Equation) -> tuple[str, ...]:
    """The names that `parameters` may have for its sake."""
    return tuple(key for key in arguments_of(name_in(given, equation), equation) if key not in KEYWORDS)


def recipe_of(name: str, attrs: Mapping[str, Any], equation: Equation) -> dict[str, Any] | None:
    """The table for a named datum with these attributes. A ground state's potential is left to the study."""
    if name not in names_of(equation):
        return None
    kept = named_takes({"name": name}, equation)
    if equation is NLS and name == "ground_state":
        kept = ("mass",) if "mass" in attrs else ("omega", "mu", "power")
    return {"name": name} | {key: np.asarray(attrs[key]).tolist() for key in kept if key in attrs}


def read_named(given: Mapping[str, Any], physics: Physics, parameters: Parameters) -> Named:
    equation, potentials = physics.equation, physics.potential
    name = name_in(given, equation)
    accepted = arguments_of(name, equation)
    fixed = values.table("initial", {values.as_spelled(key, accepted): given[key] for key in given}, ["name"], accepted)
    del fixed["name"]
    own = tuple(key for key in parameters if key in named_takes(given, equation))
    require_once("initial", fixed, own)
    if equation is not NLS:
        return Named(name, physics, fixed, own, KEYWORDS)
    if name == "soliton" and len(physics.mu) == 1:
        fixed.setdefault("mu", physics.mu[0])
    if name != "ground_state":
        return Named(name, physics, fixed, own, ())
    # One that names no potential, or the study's, is in the study's, whatever parameters that takes.
    if potentials and potentials.is_given(fixed.get("potential")):
        del fixed["potential"]
    follows = ["potential"] if potentials else []
    follows += ["mu", "power", "dispersion"] if "mass" in fixed else []
    return Named(name, physics, fixed, own, tuple(key for key in follows if key not in fixed))
