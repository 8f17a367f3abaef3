"""`Design`: a study once it is checked, with all that follows from its keys. Other packages read this."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError, warn
from lrix._equations.definition.equation import is_built_in
from lrix._equations.evaluation.arguments import default_of
from lrix._equations.evaluation.model import Model, product_grid
from lrix._equations.trials.soundness import require_sound
from lrix._functions import UserFunction
from lrix._grid import Grid
from lrix._schemes import Scheme, users_code
from lrix._solver.clock import SavedTimes
from lrix._solver.preflight import require_runs
from lrix._solver.problem import Members, Problem
from lrix._study import schemes
from lrix._study.axes import Axis, make_axes
from lrix._study.data.datum import Datum
from lrix._study.data.initial import make_data, settled
from lrix._study.data.kinds import Data
from lrix._study.data.named import names_of
from lrix._study.grids import Grids, field_grid, finest, require_memory, with_resolution
from lrix._study.keys import Keys, labels_of, steps_of, with_reference
from lrix._study.measures.observables import Observable, make_observables
from lrix._study.physics.physics import Physics, Summary, make_physics
from lrix._study.physics.potentials import make_potentials
from lrix._study.reading.parameters import first_of
from lrix._study.references.exact import Exact, make_exact
from lrix._study.references.reference import EXACT, UNCHOSEN, aliasing, best_scheme


@dataclass(frozen=True, eq=False)
class Design:
    """What a study computes.

    Attributes:
        keys: As they were read, with the schemes frozen: τ, t_end, the reference, what to keep, and so on.
        axes: In the order of a result's dimensions.
        exact: The solution that errors are measured against, if the reference is "exact".
    """

    keys: Keys
    axes: tuple[Axis, ...]
    grids: Grids
    physics: Physics
    summary: Summary
    data: Data
    exact: Exact | None
    observables: tuple[Observable, ...]

    @property
    def datum(self) -> Datum | None:
        """The datum, where all members share one."""
        return self.data if isinstance(self.data, Datum) else None

    @property
    def first(self) -> dict[str, Any]:
        """The labels of the first member."""
        return {axis.name: axis.labels[0] for axis in self.axes}

    @property
    def steps(self) -> list[int]:
        """How many there are, for each τ."""
        return steps_of(self.keys)

    @property
    def schemes(self) -> tuple[Scheme, ...]:
        """Those of the members, and the reference's."""
        return with_reference(self.keys.scheme, self.keys.reference)

    def dealiases(self, scheme: Scheme) -> bool:
        """Whether it discretises space otherwise than the study's own factor says."""
        return aliasing(scheme, self.physics.equation, self.physics.dealias) != 1 / self.physics.dealias

    @property
    def functions(self) -> list[UserFunction]:
        """The user's functions that workers need."""
        parts: list[Any] = [self.data, *self.observables]
        found = [function for scheme in self.schemes for function in users_code(scheme)]
        return found + self.physics.functions + [part.function for part in parts if part.function]

    @property
    def is_smooth(self) -> bool:
        """Whether neither the data nor the potential are rough on purpose."""
        rough = self.data.text.partition(" ")[0] == "rough"
        return not (rough or self.physics.model(self.grids.base, self.first).has_rough_potential)

    def values_in(self, scheme: Scheme, grid: Grid) -> int:
        """How many numbers one field of a run holds: those of all components, on the grid of its products."""
        return len(self.physics.equation.real) * product_grid(grid, max(self.physics.dealias, scheme.dealias)).size

    def arrays(self) -> dict[str, xr.Variable]:
        """The equation's parameters that are fields, as the variables of an archive."""
        potential, factors = self.physics.potential, {max(self.physics.dealias, x.dealias) for x in self.schemes}
        products = [product_grid(grid, factor) for factor in sorted(factors) for grid in self.grids.used]
        return potential.variables(list(dict.fromkeys([*self.grids.used, *products]))) if potential else {}


def make_design(keys: Keys, data_grid: Grid | None) -> Design:
    """`data_grid` is where the data are made, if that has been settled before."""
    labels, grids = labels_of(keys), _grids(keys, data_grid)
    if keys.initial is not None:
        require_memory("An initial datum", grids.data, len(keys.equation.real))
    physics = make_physics(vars(keys), make_potentials(keys.potential, grids, keys.parameters, keys.t_end))
    first = first_of(labels)
    grid = grids.member(first.get("resolution"))
    require_memory("A member", product_grid(grids.field, physics.dealias), len(keys.equation.real) / 4)
    models = list(physics.models(grid))
    require_sound(models[0])
    keys = replace(_with_schemes(keys, models), initial=settled(keys.initial, grids.data, keys.equation))
    data, exact = make_data(keys.initial, grids, labels, keys.parameters, keys.norm, physics), None
    if keys.reference and keys.reference.exact:
        exact = make_exact(data, physics, labels, keys.t_end, keys.reference.grid)
        if isinstance(data, Datum) and data.table.get("name") not in names_of(keys.equation):
            data = replace(data, table=exact.named.table)
    if "seed" in labels and "seed" not in (*data.names, *_drawn(with_reference(keys.scheme, keys.reference))):
        raise LrixError(
            f"seed belongs to rough random data, to a family that takes it or to a random scheme, and the datum is "
            f"{data.text}. Leave out either seed or initial."
        )
    reference = [keys.reference.scheme] if keys.reference else []
    by_reference = [*(name for scheme in reference for name in schemes.takes(scheme)), *_drawn(reference)]
    axes = make_axes(labels, datum=data.names, equation=list(physics.labels), reference_scheme=by_reference)
    summary = physics.summary(grids.field)
    usual_mu = keys.mu == (default_of(keys.equation, "mu"),)
    observables = make_observables(keys.observe, grid, keys.parameters, first, usual_mu)
    _require_distinct(keys, summary, observables)
    design = Design(keys, axes, grids, physics, summary, data, exact, observables)
    _require_runs(design, models[0])
    return design


def with_data_grid(design: Design, grid: Grid) -> Design:
    """The same with its data made where an archive's were, so that old and new members share them."""
    if grid == design.grids.data or design.keys.initial is None:
        return design
    if design.data.needs_more_than(grid, design.first):
        warn(
            f"The archive's datum was made on {grid}, and finer grids only pad it, though it has finer detail. To "
            "resolve that, start a new archive with grid set to the finest that you will need."
        )
    return make_design(design.keys, grid)


def with_reference_scheme(design: Design, scheme: Scheme) -> Design:
    """The same with this scheme in the place of the one that lrix has chosen."""
    assert design.keys.reference
    return make_design(replace(design.keys, reference=replace(design.keys.reference, scheme=scheme)), design.grids.data)


def _grids(keys: Keys, data: Grid | None) -> Grids:
    field, reference = field_grid(keys.grid, keys.resolution), keys.reference.grid if keys.reference else None
    if data is None and keys.resolution and keys.initial is not None:
        data = finest([keys.grid, field, reference or field])
    members = [with_resolution(keys.grid, n) for n in keys.resolution or ()]
    used = tuple(dict.fromkeys([field, *members, reference or field]))
    return Grids(keys.grid, field, data or keys.grid, reference, used)


def _with_schemes(keys: Keys, models: list[Model]) -> Keys:
    members, reference = tuple(schemes.for_all(scheme, models) for scheme in keys.scheme), keys.reference
    if reference and not reference.exact:
        scheme = best_scheme(members, models) if reference.scheme is UNCHOSEN else reference.scheme
        scheme = schemes.for_all(scheme, models)
        given = reference.given if reference.is_chosen else reference.given | {"scheme": scheme}
        reference = replace(reference, scheme=scheme, given=given)
    return replace(keys, scheme=members, reference=reference)


def _drawn(among: Sequence[Scheme]) -> list[str]:
    return ["seed"] if any(scheme.random for scheme in among) else []


def _require_distinct(keys: Keys, summary: Summary, observables: tuple[Observable, ...]) -> None:
    """Each becomes a dimension or a variable. Only for a built-in equation can `component` never name its fields."""
    own = [*keys.parameters, *(each.name for each in observables if each.name != "l2")]
    taken = [*summary.series, *summary.scales] + ([] if is_built_in(keys.equation) else ["component"])
    for name in own:
        if own.count(name) > 1:
            raise LrixError(f"The name {name!r} stands for an observable and for another, or a parameter. Rename one.")
        if name in taken or (keys.equation.components and name.startswith("component_error_")):
            raise LrixError(
                f"{name!r} will not do for a parameter or an observable: every result of the equation "
                f"{keys.equation.name} has that variable already."
            )


def _require_runs(design: Design, model: Model) -> None:
    """The user's code is refused now, if it would be at its first step."""
    keys, row = design.keys, design.first
    for scheme in design.schemes:
        parameters = schemes.parameters_for(scheme, row)
        if scheme is not EXACT and (users_code(scheme) or not model.is_built_in):
            fields = design.values_in(scheme, model.grid) / model.grid.size
            require_memory(f"The scheme {scheme.name}", model.grid, fields)
            problem = Problem(model, SavedTimes(keys.t_end, (0, 1), 1), keys.tol, keys.max_iter)
            members = Members(design.data.of(row, model.grid)[None], seeds=np.array([row.get("seed", 0)]))
            require_runs(scheme, problem, row["tau"], members, parameters, "run in a study")
