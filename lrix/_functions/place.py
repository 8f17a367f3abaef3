"""What a grid offers to a function: itself, its coordinates and its wavenumbers."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._grid import AXES, Grid

COORDINATES = AXES
WAVENUMBERS = ("k", "kx", "ky", "kz", "k2")


class _LackingError(LrixError, KeyError):
    __str__ = LrixError.__str__


class _Place(Mapping[str, Any]):
    def __init__(self, grid: Grid, further: dict[str, Any]) -> None:
        self._grid, self._further = grid, further
        self._axes = dict(zip(grid.dims, grid.nodes, strict=True))
        self._axes |= {f"k{dim}": k for dim, k in zip(grid.dims, grid.wavenumbers, strict=True)}
        if grid.ndim == 1:
            self._axes["k"] = grid.wavenumbers[0]
        self._names = ("grid", *self._axes, "k2")

    def __getitem__(self, name: str) -> Any:
        if name in self._further:
            return self._further[name]
        if name not in self:
            raise _LackingError(f"A grid in {self._grid.ndim}D has no {name}. It has {', '.join(self._names[1:])}.")
        if name == "grid":
            return self._grid
        return np.broadcast_to(self._grid.k2 if name == "k2" else self._axes[name], self._grid.points).copy()

    def __contains__(self, name: object) -> bool:
        return name in self._further or name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*self._names, *self._further]))

    def __len__(self) -> int:
        return len({*self._names, *self._further})


def place(grid: Grid, /, **further: Any) -> Mapping[str, Any]:
    """grid, x (y, z), kx (ky, kz), k2, and k in 1D. Each reading makes a new array of the grid's whole shape.

    The `further` names are on offer too, and come first.
    """
    return _Place(grid, further)
