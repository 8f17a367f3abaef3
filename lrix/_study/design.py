"""`Design`: a study once it is checked, with all that follows from its keys. Other packages read this."""

from dataclasses import dataclass, replace
from typing import Any

import xarray as xr

from lrix._base.errors import warn
from lrix._grid import Grid
from lrix._schemes import Scheme
from lrix._solver.clock import SavedTimes
from lrix._solver.problem import Problem
from lrix._solver.stepper import require_compiles
from lrix._study import schemes
from lrix._study.axes import Axis, make_axes
from lrix._study.data.datum import Datum
from lrix._study.data.initial import make_data, settled
from lrix._study.data.kinds import Data
from lrix._study.data.named import NAMED
from lrix._study.grids import Grids, field_grid, finest, require_memory, with_resolution
from lrix._study.keys import Keys, labels_of, steps_of, with_reference
from lrix._study.measures.observables import Observable, make_observables
from lrix._study.potentials import Physics, Potentials, make_potentials
from lrix._study.references.exact import Exact, make_exact


@dataclass(frozen=True, eq=False)
class Design:
    """What a study computes.

    Attributes:
        keys: As they were read: the schemes, τ, t_end, the reference, what to keep, and so on.
        axes: In the order of a result's dimensions.
        physics: μ, the power and the potential.
        exact: The solution that errors are measured against, if the reference is "exact".
    """

    keys: Keys
    axes: tuple[Axis, ...]
    grids: Grids
    physics: Physics
    data: Data
    exact: Exact | None
    observables: tuple[Observable, ...]

    @property
    def potential(self) -> Potentials | None:
        return self.physics.potential

    @property
    def datum(self) -> Datum | None:
        """The datum, where all members share one."""
        return self.data if isinstance(self.data, Datum) else None

    @property
    def steps(self) -> list[int]:
        """How many there are, for each τ."""
        return steps_of(self.keys)

    @property
    def schemes(self) -> tuple[Scheme, ...]:
        """Those of the members, and the reference's."""
        return with_reference(self.keys.scheme, self.keys.reference)

    @property
    def functions(self) -> list[Any]:
        """The user's functions that workers need."""
        parts: list[Any] = [self.data, *self.observables, *filter(None, [self.potential])]
        return list(filter(None, [*map(schemes.function_of, self.schemes), *(part.function for part in parts)]))

    def potential_arrays(self) -> dict[str, xr.Variable]:
        """V, as the variables of an archive."""
        return self.potential.variables(self.keys.parameters, self.grids.used) if self.potential else {}


def make_design(keys: Keys, data_grid: Grid | None = None) -> Design:
    """`data_grid` is where the data are made, if that has been settled before."""
    labels, grids = labels_of(keys), _grids(keys, data_grid)
    if keys.initial is not None:
        require_memory("An initial datum", grids.data)
    keys = replace(keys, initial=settled(keys.initial, grids.data))
    physics = Physics(keys.mu, keys.power, make_potentials(keys.potential, grids, keys.parameters))
    data, exact = make_data(keys.initial, grids, labels, keys.parameters, keys.norm, physics), None
    if keys.reference and keys.reference.exact:
        exact = make_exact(data, physics, keys.parameters)
        if isinstance(data, Datum) and data.table.get("name") not in NAMED:
            data = replace(data, table=exact.named.table)
    axes = make_axes(
        labels,
        datum=data.names,
        potential=physics.potential.names if physics.potential else (),
        scheme=[name for scheme in with_reference(keys.scheme, keys.reference) for name in schemes.takes(scheme)],
        reference_scheme=schemes.takes(keys.reference.scheme) if keys.reference else (),
    )
    first = {name: found[0] for name, found in labels.items()}
    observables = make_observables(keys.observe, grids.member(first.get("resolution")), keys.parameters, first)
    design = Design(keys, axes, grids, physics, data, exact, observables)
    _require_compiling(design, first)
    return design


def with_data_grid(design: Design, grid: Grid) -> Design:
    """The same with its data made where an archive's were, so that old and new members share them."""
    if grid == design.grids.data or design.keys.initial is None:
        return design
    if design.data.needs_more_than(grid, {axis.name: axis.values[:1] for axis in design.axes}):
        warn(
            f"The archive's datum was made on {grid}, and finer grids only pad it, though it has finer detail. To "
            "resolve that, start a new archive with grid set to the finest that you will need."
        )
    return make_design(design.keys, grid)


def _grids(keys: Keys, data: Grid | None) -> Grids:
    field, reference = field_grid(keys.grid, keys.resolution), keys.reference.grid if keys.reference else None
    if data is None and keys.resolution and keys.initial is not None:
        data = finest([keys.grid, field, reference or field])
    members = [with_resolution(keys.grid, n) for n in keys.resolution or ()]
    used = tuple(dict.fromkeys([field, *members, reference or field]))
    return Grids(keys.grid, field, data or keys.grid, reference, used)


def _require_compiling(design: Design, row: dict[str, Any]) -> None:
    """A compiled scheme of the user's is refused now, if it would be at its first step."""
    keys, grid = design.keys, design.grids.member(row.get("resolution"))
    for scheme in design.schemes:
        if scheme.compiled and schemes.function_of(scheme):
            require_memory(f"The scheme {scheme.name}", grid)
            potential = design.potential.values(grid, row) if design.potential else None
            problem = Problem(grid, SavedTimes(keys.t_end, (0, 1), 1), keys.power, keys.tol, keys.max_iter, potential)
            require_compiles(scheme, problem, row["tau"], row["mu"], schemes.own_parameters(scheme, row))
