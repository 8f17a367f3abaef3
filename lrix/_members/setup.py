"""What all jobs of a study share."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from lrix._archive.variables import Kind, Variable
from lrix._grid import Grid
from lrix._schemes import Scheme
from lrix._solver.clock import SavedTimes
from lrix._solver.problem import Problem
from lrix._study import schemes
from lrix._study.data.kinds import Data
from lrix._study.design import Design
from lrix._study.grids import Grids
from lrix._study.measures.observables import Observable
from lrix._study.potentials import Potentials
from lrix._study.references.exact import Exact


@dataclass(frozen=True)
class Setup:
    """The part of a study that a worker needs.

    Attributes:
        variables: What there is to record.
        problem: On the grid of the kept fields, and without the potential, which may differ between members.
        errors: The norms in which errors are measured.
    """

    variables: dict[str, Variable]
    problem: Problem
    grids: Grids
    data: Data
    potential: Potentials | None
    observables: tuple[Observable, ...]
    errors: tuple[str, ...]
    exact: Exact | None

    def grid_for(self, kind: Kind, row: Mapping[str, Any]) -> Grid:
        """The grid of the member or reference with the labels `row`."""
        grid = self.grids.member(row.get("resolution")) if kind == "member" else self.grids.reference
        assert grid is not None
        return grid

    def problem_for(self, kind: Kind, row: Mapping[str, Any]) -> Problem:
        """What it solves."""
        grid = self.grid_for(kind, row)
        return replace(self.problem, grid=grid, potential=self.potential.values(grid, row) if self.potential else None)

    def shared_by_a_cohort(self, scheme: Scheme) -> tuple[str, ...]:
        """The axes along which members cannot be advanced together."""
        return ("resolution", *(self.potential.names if self.potential else ()), *schemes.takes(scheme))


def setup_of(design: Design, saved: SavedTimes, variables: dict[str, Variable]) -> Setup:
    return Setup(
        variables=variables,
        problem=Problem(design.grids.field, saved, design.keys.power, design.keys.tol, design.keys.max_iter),
        grids=design.grids,
        data=design.data,
        potential=design.potential,
        observables=design.observables,
        errors=design.keys.errors,
        exact=design.exact,
    )
