"""What all members of a run share."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lrix._grid import Grid
from lrix._solver.clock import SavedTimes
from lrix._version import __version__

TOL = 1e-9
MAX_ITER = 100


@dataclass(frozen=True)
class Problem:
    grid: Grid
    saved: SavedTimes
    power: int = 1
    tol: float = TOL
    max_iter: int = MAX_ITER

    @property
    def attrs(self) -> dict[str, Any]:
        """The attributes that every result carries."""
        return {
            "equation": f"i u_t = -Laplacian(u) + mu |u|^{2 * self.power} u",
            "power": self.power,
            "t_end": self.saved.t_end,
            "ndim": self.grid.ndim,
            "points": np.array(self.grid.points),
            "bounds": np.ravel(self.grid.bounds),
            "lrix_version": __version__,
        }
