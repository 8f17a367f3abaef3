"""Where each member's initial datum comes from: rough random data, a user's family, a named datum or one array."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._grid import Grid, spectral
from lrix._study.axes import Labels, row_of
from lrix._study.datum import Datum
from lrix._study.named import Named
from lrix.initial._family import Family
from lrix.initial._rough import rough_modes

_DETAIL = 1e-5  # of the largest coefficient
_CARRIED_BYTES = 2**21  # data that are slow to make travel with each task, up to this size


@dataclass(frozen=True, eq=False)
class Data:
    """The data of all members.

    Attributes:
        grid: Where they are made.
        names: The axes that they depend on.
        table: What stands for them in a study file.
        text: One line about them.
    """

    grid: Grid
    names: tuple[str, ...]
    table: dict[str, Any] | None
    text: str

    def modes(self, labels: Labels, grid: Grid) -> np.ndarray:
        """The Fourier coefficients [member, ...] on any grid of the study."""
        raise NotImplementedError

    def needs_more_than(self, grid: Grid, labels: Labels) -> bool:
        """Whether the data with these labels have sizeable modes that `grid` lacks."""
        c = self.modes(labels, self.grid)
        lost = c - spectral.resize(spectral.resize(c, grid.points), self.grid.points)
        return bool(np.abs(lost).max() > _DETAIL * np.abs(c).max())

    @property
    def function(self) -> Callable[..., Any] | None:
        """The user's function behind them."""
        return None


def _count(labels: Labels) -> int:
    return len(labels["mu"])


@dataclass(frozen=True, eq=False)
class Rough(Data):
    """Rough random data with the L² norm `norm` on `grid`. If `endless`, a finer grid gets more of the same series."""

    norm: float | None
    endless: bool

    def modes(self, labels: Labels, grid: Grid) -> np.ndarray:
        norm: Any = labels["norm"].reshape(-1, *[1] * grid.ndim) if self.norm is None else self.norm
        c = rough_modes(self.grid, labels["alpha"], labels["seed"], norm)
        if grid == self.grid or not self.endless:
            return spectral.resize(c, grid.points)
        series = rough_modes(grid, labels["alpha"], labels["seed"], 1.0)
        mean: Any = (..., *[slice(1)] * grid.ndim)
        return series * np.abs(c[mean] / series[mean])


@dataclass(frozen=True, eq=False)
class Single(Data):
    datum: Datum

    @classmethod
    def of(cls, datum: Datum) -> "Single":
        return cls(datum.grid, (), datum.table, datum.text, datum)

    def modes(self, labels: Labels, grid: Grid) -> np.ndarray:
        c = spectral.resize(spectral.to_modes(self.datum.values, self.grid), grid.points)
        return np.broadcast_to(c, (_count(labels), *grid.points))


@dataclass(frozen=True, eq=False)
class Made(Data):
    """Data that a function makes from a member's labels."""

    def values(self, row: Mapping[str, Any]) -> np.ndarray:
        """The values on `grid` for a member with the labels `row`."""
        raise NotImplementedError

    def modes(self, labels: Labels, grid: Grid) -> np.ndarray:
        u = np.array([self.values(row_of(labels, i)) for i in range(_count(labels))])
        return spectral.resize(spectral.to_modes(u, self.grid), grid.points)


@dataclass(frozen=True, eq=False)
class FromFamily(Made):
    """`norm` is the study's, if it has just one. A family that does not take it is scaled to it."""

    family: Family
    takes: tuple[str, ...]
    norm: float | None

    def values(self, row: Mapping[str, Any]) -> np.ndarray:
        given = {"norm": self.norm, **row}
        u = self.family(self.grid, **{name: given[name] for name in self.takes if given.get(name) is not None}).values
        if given["norm"] is None or "norm" in self.takes:
            return u
        if not (size := np.sqrt(self.grid.volume * spectral.squared(u).mean())):
            raise LrixError(f"The family {self.family.name} returned zero, which cannot be scaled to a norm.")
        return u * (given["norm"] / size)

    @property
    def function(self) -> Callable[..., Any]:
        return self.family.function


@dataclass(frozen=True, eq=False)
class FromName(Made):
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
