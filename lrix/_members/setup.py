"""What all jobs of a study share."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lrix._archive.variables import Kind, Variable
from lrix._grid import Grid
from lrix._schemes import Scheme
from lrix._solver.clock import SavedTimes
from lrix._solver.problem import Problem
from lrix._study import schemes
from lrix._study.data.kinds import Data
from lrix._study.grids import Grids
from lrix._study.measures.observables import Observable
from lrix._study.physics.physics import Physics
from lrix._study.references.exact import Exact


@dataclass(frozen=True)
class Setup:
    """The part of a study that a worker needs.

    Attributes:
        variables: What there is to record.
        saved: The saved times of members and of references, which may end earlier.
        errors: The norms in which errors are measured.
    """

    variables: dict[str, Variable]
    saved: dict[Kind, SavedTimes]
    grids: Grids
    physics: Physics
    data: Data
    observables: tuple[Observable, ...]
    errors: tuple[str, ...]
    exact: Exact | None
    tol: float
    max_iter: int
    smooth: bool

    def grid_for(self, kind: Kind, row: Mapping[str, Any]) -> Grid:
        """The grid of the member or reference with the labels `row`."""
        grid = self.grids.member(row.get("resolution")) if kind == "member" else self.grids.reference
        assert grid is not None
        return grid

    def problem_for(self, kind: Kind, row: Mapping[str, Any]) -> Problem:
        """What it solves."""
        model = self.physics.model(self.grid_for(kind, row), row)
        return Problem(model, self.saved[kind], self.tol, self.max_iter, self.smooth and kind == "member")

    def shared_by_a_cohort(self, scheme: Scheme) -> tuple[str, ...]:
        """The axes along which members cannot be advanced together."""
        return ("resolution", *self.physics.labels.keys() - self.physics.columns, *schemes.takes(scheme))
