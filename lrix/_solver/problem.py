"""What all members of a run share."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lrix._base.version import __version__
from lrix._grid import Grid
from lrix._schemes.step import MAX_ITER, TOL
from lrix._solver.clock import SavedTimes

__all__ = ["MAX_ITER", "TOL", "Problem"]


@dataclass(frozen=True)
class Problem:
    grid: Grid
    saved: SavedTimes
    power: int = 1
    tol: float = TOL
    max_iter: int = MAX_ITER
    potential: np.ndarray | None = field(default=None, compare=False)  # V at the nodes

    @property
    def attrs(self) -> dict[str, Any]:
        """The attributes that every result carries."""
        linear = "-Laplacian(u)" if self.potential is None else "-Laplacian(u) + V u"
        return {
            "equation": f"i u_t = {linear} + mu |u|^{2 * self.power} u",
            "power": self.power,
            "t_end": self.saved.t_end,
            "ndim": self.grid.ndim,
            "points": np.array(self.grid.points),
            "bounds": np.ravel(self.grid.bounds),
            "lrix_version": __version__,
        }
