"""What all members of a run share, and what each has of its own."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from lrix._equations.evaluation.model import Model
from lrix._equations.evaluation.quantities import Quantities
from lrix._equations.operators import MAX_ITER, TOL
from lrix._grid import Grid
from lrix._solver.clock import SavedTimes


@dataclass(frozen=True, eq=False)
class Problem:
    """A model, and the times at which its solutions are wanted.

    Attributes:
        smooth: Whether the solution should stay clear of the grid's highest modes. Rough data never do.
        origin: For a run that goes on from another, the time at which the first began, and the steps since then.
    """

    model: Model
    saved: SavedTimes
    tol: float = TOL
    max_iter: int = MAX_ITER
    smooth: bool = False
    origin: tuple[float, int] | None = None

    @property
    def grid(self) -> Grid:
        return self.model.grid

    @cached_property
    def quantities(self) -> Quantities:
        return Quantities(self.model)


@dataclass(frozen=True, eq=False)
class Members:
    """A batch of them.

    Attributes:
        data: The Fourier coefficients [member, ...] at the start.
        own: A column for each of the equation's parameters in which they differ.
        seeds: Those of `step.random()`, by default 0.
        first_squares: Σ|c|² where a chain of runs began, if not here.
    """

    data: np.ndarray
    own: Mapping[str, np.ndarray] = field(default_factory=dict)
    seeds: np.ndarray | None = None
    first_squares: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.data)

    def first(self) -> "Members":
        own = {name: column[:1] for name, column in self.own.items()}
        return Members(self.data[:1], own, None if self.seeds is None else self.seeds[:1])
