"""A study's potential: one for each choice of the parameters that it takes, on any of the study's grids."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError
from lrix._base.text import described_with
from lrix._base.variables import described
from lrix._equations.potential import Potential, make_potential, parameters_of
from lrix._fields import Field
from lrix._functions import UserFunction, require_pure
from lrix._grid import Grid
from lrix._study.grids import Grids, finest, require_memory
from lrix._study.reading.parameters import Parameters, combinations, require_once
from lrix._study.reading.values import STORED, is_table

_FURTHER = "potential_on_"
_ADVICE = "Draw from np.random.default_rng(1) inside it, or draw V once and give the array."


@dataclass(frozen=True, eq=False, kw_only=True)
class _OnGrids(Field):
    """V on several grids, by their points. Any other gets it from the finest."""

    known: dict[tuple[int, ...], np.ndarray]

    def resampled_to(self, grid: Grid, *, asked: bool = False) -> np.ndarray:
        if grid.points in self.known:
            return self.known[grid.points]
        return make_potential(self.values, self.grid).values(grid) + 0j


@dataclass(frozen=True, eq=False)
class StoredPotential:
    """V as an archive holds it: the variables that `Potentials.variables` gave, over their parameters' labels."""

    variables: Mapping[str, xr.DataArray]
    table: dict[str, Any]
    text: str
    ndim: int

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(map(str, self.variables["potential"].dims[: -self.ndim]))

    def select(self, labels: dict[str, Any], box: Grid) -> Potential:
        try:
            arrays = [variable.sel(labels).values + 0j for variable in self.variables.values()]
        except KeyError:
            raise LrixError(f"The archive holds no potential for {labels}. Give the potential itself.") from None
        field = _OnGrids(max(arrays, key=np.size), box.bounds, known={array.shape: array for array in arrays})
        return Potential(field, is_complex=bool(field.values.imag.any()), label=self.text)


@dataclass(frozen=True, eq=False)
class Potentials:
    """V for each choice of labels along its `parameters`.

    Attributes:
        table: What stands for it in a study file.
        text: One line about it.
        given: The user's function, name or table, if it came as one.
    """

    parameters: Parameters
    table: Any
    text: str
    given: Any
    _made: dict[tuple[Any, ...], Potential]

    def of(self, row: Mapping[str, Any]) -> Potential:
        """The potential for a member with the labels `row`."""
        return self._made[tuple(row[name] for name in self.parameters)]

    def is_given(self, other: Any) -> bool:
        """Whether `other` spells this potential."""
        if (isinstance(other, str) or is_table(other)) and is_named(self.table):
            return _spelled(other) in (_spelled(self.given), self.table)
        return bool(self.function and isinstance(other, UserFunction) and other.snapshot == self.function.snapshot)

    @property
    def function(self) -> UserFunction | None:
        return self.given if isinstance(self.given, UserFunction) else None

    @property
    def steady(self) -> bool:
        return all(potential.steady for potential in self._made.values())

    @property
    def is_real(self) -> bool:
        return not any(potential.is_complex for potential in self._made.values())

    def variables(self, grids: Sequence[Grid]) -> dict[str, xr.Variable]:
        """`potential` at t = 0 on the first of the grids, and on the others too if those values define it."""
        names, shape = tuple(self.parameters), tuple(map(len, self.parameters.values()))

        def on(grid: Grid) -> np.ndarray:
            return np.reshape([potential.values(grid) for potential in self._made.values()], (*shape, *grid.points))

        found = {"potential": described("potential", (*names, *grids[0].dims), on(grids[0]))}
        for grid in grids[1:] if self.steady and not is_named(self.table) else ():
            size = "x".join(map(str, grid.points))
            dims = (*names, *(f"{dim}_{size}" for dim in grid.dims))
            found[_FURTHER + size] = described("potential", dims, on(grid))
        return found


def _spelled(given: Any) -> Any:
    return {"name": given.strip().lower()} if isinstance(given, str) else given


def is_named(table: Any) -> bool:
    return isinstance(table, Mapping) and "name" in table and table != STORED


def potential_takes(given: Any, ndim: int) -> tuple[str, ...]:
    if given is None:
        return ()
    if is_table(given) and given == STORED:
        raise LrixError("This study's potential is kept in its archive. Run the archive, or use Study.from_archive.")
    return given.names if isinstance(given, StoredPotential) else parameters_of(given, ndim)


def make_potentials(given: Any, grids: Grids, parameters: Parameters, t_end: float | None) -> Potentials | None:
    """The potential as given on the study's grid. It is tried on the others, lest it fail on a worker."""
    if given is None:
        return None
    grid, span = grids.base, (0.0, t_end) if t_end else None
    require_memory("A potential", finest([grid, *grids.used]))
    own = {name: labels for name, labels in parameters.items() if name in potential_takes(given, grid.ndim)}
    rows = {tuple(row.values()): row for row in combinations(own, own)}
    if isinstance(given, StoredPotential):
        if tuple(own) != given.names:
            raise LrixError(f"The stored potential needs the parameters {', '.join(given.names)}.")
        return Potentials(own, given.table, given.text, None, {key: given.select(rows[key], grid) for key in rows})
    require_once("potential", given, own)
    made = {key: _checked(make_potential(given, grid, row, span=span), grids) for key, row in rows.items()}
    first = next(iter(made.values()))
    table = {key: value for key, value in first.table.items() if key not in own}
    text = first.text
    if own:
        name = table["name"] if is_named(table) else f"the function {given.name}"
        text = described_with(name, {key: value for key, value in table.items() if key != "name"}, list(own))
    table = table if first.steady else {"function": given.name}
    return Potentials(own, table, text, given if callable(given) or is_named(table) else None, made)


def _checked(potential: Potential, grids: Grids) -> Potential:
    if potential.function:
        pure = require_pure(potential.function, lambda f: replace(potential, source=f).values(grids.base), _ADVICE)
        potential = replace(potential, source=pure)
    for grid in set(grids.used) - {grids.base}:
        potential.values(grid)
    return potential
