"""Data by name: the soliton, the plane wave and ground states."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from lrix import initial
from lrix._base.errors import LrixError
from lrix._grid import Grid
from lrix._study.data.kinds import Made
from lrix._study.potentials import Physics, Potentials
from lrix._study.reading import values
from lrix._study.reading.parameters import Parameters, require_once

_CARRIED_BYTES = 2**21  # data that are slow to make travel with each task, up to this size
NAMED: dict[str, Callable[..., Any]] = {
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
        potentials: The study's, for a ground state in them.
    """

    name: str
    fixed: dict[str, Any]
    own: tuple[str, ...]
    potentials: Potentials | None

    @property
    def names(self) -> tuple[str, ...]:
        """The axes that it depends on."""
        return tuple(sorted({*self.own, *(self.potentials.names if self.potentials else ())}))

    @property
    def recipe(self) -> dict[str, Any]:
        return {"name": self.name, **self.fixed}

    @property
    def table(self) -> dict[str, Any]:
        return self.recipe if _is_plain(self.fixed) else values.STORED

    @property
    def text(self) -> str:
        shown = self.fixed if _is_plain(self.fixed) else {}
        return describe(self.name, shown, self.names) + " of the study's potential" * bool(self.potentials)

    def arguments(self, grid: Grid, row: Mapping[str, Any]) -> dict[str, Any]:
        found = self.fixed | {name: row[name] for name in self.own}
        return found | ({"potential": self.potentials.on(grid, row)} if self.potentials else {})

    def on(self, grid: Grid, row: Mapping[str, Any]) -> xr.DataArray:
        return NAMED[self.name](grid, **self.arguments(grid, row))


@dataclass(frozen=True, eq=False)
class FromName(Made):
    """A named datum that depends on parameters."""

    named: Named
    _made: dict[tuple[Any, ...], np.ndarray] = field(default_factory=dict)

    def values(self, row: Mapping[str, Any]) -> np.ndarray:
        key = tuple(row[name] for name in self.names)
        if key in self._made:
            return self._made[key]
        u = self.named.on(self.grid, row).values
        if (len(self._made) + 1) * u.nbytes <= _CARRIED_BYTES:
            self._made[key] = u
        return u


def _is_plain(value: Any) -> bool:
    if isinstance(value, Mapping):
        return "file" not in value and all(map(_is_plain, value.values()))
    return isinstance(value, str | int | float | list | tuple)


def describe(name: str, fixed: Mapping[str, Any], varied: Sequence[str] = ()) -> str:
    listed = ", ".join([*(f"{key} = {value}" for key, value in fixed.items()), *(f"{key} varies" for key in varied)])
    return f"{name} ({listed})" if listed else name


def _keys(given: Mapping[str, Any]) -> tuple[str, list[str]]:
    if given == values.STORED:
        raise LrixError("This study's datum is kept in its archive. Run the archive itself, or use Study.from_archive.")
    if "name" not in given:
        values.table("initial", given, [], ["name", "file"])
    name = values.choice("initial.name", given.get("name"), list(NAMED))
    return name, [key for key in inspect.signature(NAMED[name]).parameters if key not in ("grid", "time")]


def is_named(given: Any) -> bool:
    return values.is_table(given) and "file" not in given


def named_takes(given: Mapping[str, Any]) -> tuple[str, ...]:
    return tuple(key for key in _keys(given)[1] if key not in ("mu", "power", "potential", "dispersion"))


def read_named(given: Mapping[str, Any], physics: Physics, parameters: Parameters) -> Named:
    """A ground state that names no potential, or the study's, is in the study's, whatever parameters that takes."""
    (name, accepted), potentials = _keys(given), physics.potential
    fixed = values.table("initial", given, ["name"], accepted)
    del fixed["name"]
    own = tuple(key for key in parameters if key in named_takes(given))
    require_once("initial", given, own)
    if name == "soliton" and len(physics.mu) == 1:
        fixed.setdefault("mu", physics.mu[0])
    if name == "ground_state" and potentials and ("potential" not in fixed or potentials.is_given(fixed["potential"])):
        return Named(name, {key: value for key, value in fixed.items() if key != "potential"}, own, potentials)
    return Named(name, fixed, own, None)
