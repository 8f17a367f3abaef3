"""What all tasks of a study share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from lrix._grid import Grid
from lrix._schemes import Scheme
from lrix._solver.clock import SavedTimes
from lrix._solver.problem import Problem
from lrix._study import schemes
from lrix._study.data.kinds import Data
from lrix._study.grids import Grids
from lrix._study.measures.observables import Observable
from lrix._study.potentials import Potentials
from lrix._study.references.exact import Exact
from lrix._study.study import Study

Kind = Literal["member", "reference"]


@dataclass(frozen=True)
class Setup:
    """The part of a study that a worker needs.

    Attributes:
        problem: On the grid of the kept fields, and without the potential, which may differ between members.
        errors: The norms in which errors are measured.
        functions: The user's functions among all this and the schemes.
    """

    problem: Problem
    grids: Grids
    data: Data
    potential: Potentials | None
    keep: str
    observables: tuple[Observable, ...]
    errors: tuple[str, ...]
    exact: Exact | None
    functions: tuple[Callable[..., Any], ...]

    @property
    def reference_grid(self) -> Grid | None:
        return self.grids.reference

    def grid_for(self, row: Mapping[str, Any], kind: Kind) -> Grid:
        """The grid of the member or reference with the labels `row`."""
        grid = self.grids.member(row.get("resolution")) if kind == "member" else self.grids.reference
        assert grid is not None
        return grid

    def problem_for(self, row: Mapping[str, Any], kind: Kind) -> Problem:
        grid = self.grid_for(row, kind)
        return replace(self.problem, grid=grid, potential=self.potential.values(grid, row) if self.potential else None)

    def scheme_parameters(self, scheme: Scheme, row: Mapping[str, Any]) -> dict[str, Any]:
        return schemes.own_parameters(scheme, row)

    def shared_by_a_batch(self, scheme: Scheme) -> tuple[str, ...]:
        """The axes along which members cannot be advanced together."""
        return ("resolution", *(self.potential.names if self.potential else ()), *schemes.takes(scheme))


def setup_of(study: Study, saved: SavedTimes) -> Setup:
    problem = Problem(study._grids.field, saved, study.power, study.tol, study.max_iter)
    return Setup(
        problem=problem,
        grids=study._grids,
        data=study._data,
        potential=study._potential,
        keep=study.keep,
        observables=study._measures,
        errors=study.errors,
        exact=study._exact,
        functions=tuple(study._functions),
    )
