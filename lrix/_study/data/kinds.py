"""What every kind of data can do, and the rough random ones."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lrix._base.variables import Columns
from lrix._equations.definition.equation import Equation
from lrix._equations.rough import rough_states
from lrix._functions import UserFunction
from lrix._grid import Grid, spectral
from lrix._study.axes import row_of

_DETAIL = 1e-5  # of the largest coefficient


@dataclass(frozen=True, eq=False)
class Data:
    """The data of all members.

    Attributes:
        grid: Where they are made.
        names: The axes that they depend on.
        table: What stands for them in a study file. It is empty for rough data.
        text: One line about them.
    """

    grid: Grid
    names: tuple[str, ...]
    table: dict[str, Any]
    text: str

    def modes(self, labels: Columns, grid: Grid) -> np.ndarray:
        """The Fourier coefficients [member, ...] on any grid of the study. One row may stand for all."""
        raise NotImplementedError

    def of(self, row: Mapping[str, Any], grid: Grid) -> np.ndarray:
        """Those of one member with the labels `row`."""
        return self.modes({name: np.array([label]) for name, label in row.items()}, grid)[0]

    def needs_more_than(self, grid: Grid, row: Mapping[str, Any]) -> bool:
        """Whether a member's datum has sizeable modes that `grid` lacks."""
        c = self.of(row, self.grid)
        lost = c - spectral.resize(spectral.resize(c, grid.points), self.grid.points)
        return bool(np.abs(lost).max() > _DETAIL * np.abs(c).max())

    @property
    def function(self) -> UserFunction | None:
        """The user's function behind them."""
        return None


@dataclass(frozen=True, eq=False)
class Rough(Data):
    """Rough random data with the L² norm `norm` on `grid`. If `endless`, a finer grid gets more of the same series."""

    equation: Equation
    norm: float | None
    endless: bool

    def modes(self, labels: Columns, grid: Grid) -> np.ndarray:
        alpha, seed = labels["alpha"], labels["seed"]
        c = rough_states(self.equation, self.grid, alpha, seed, self.norm or labels["norm"])
        if grid == self.grid or not self.endless:
            return spectral.resize(c, grid.points)
        series = rough_states(self.equation, grid, alpha, seed, 1.0)
        lowest: Any = (..., slice(1, 2) if any(self.equation.real) else slice(1), *[slice(1)] * (grid.ndim - 1))
        return series * np.abs(c[lowest] / series[lowest])  # a real field has no mean to compare


@dataclass(frozen=True, eq=False)
class Made(Data):
    """Data that a function makes from a member's labels."""

    def values(self, row: Mapping[str, Any]) -> np.ndarray:
        """The values on `grid` for a member with the labels `row`."""
        raise NotImplementedError

    def modes(self, labels: Columns, grid: Grid) -> np.ndarray:
        u = np.array([self.values(row_of(labels, i)) for i in range(max(map(len, labels.values()), default=1))])
        return spectral.resize(spectral.to_modes(u, self.grid), grid.points)
