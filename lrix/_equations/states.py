"""An equation's data: from what a user gives, and as a labelled field."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError, suggest
from lrix._base.variables import variable
from lrix._equations.definition.equation import Equation, real_components
from lrix._fields import Field, file_table, read_field
from lrix._fields.components import Parts, parts_of, read_parts, stacked
from lrix._fields.evaluating import nodal_values, of_place
from lrix._fields.field import imaginary_size, origin_of, stamp
from lrix._formats import from_dataset
from lrix._grid import Grid, checked_grid

_ROUND_OFF = 1e-10  # an imaginary part this small, relatively, is what transforms leave of a real field


def read_fields(equation: Equation, given: Any, grid: Grid | None) -> list[Field]:
    """One field for each component, each perhaps on points of its own."""
    if equation.components:
        fields = list(read_parts(_by_name(equation.components, given, grid), grid).values())
    elif _is_of_a_system(given):
        raise LrixError(
            f"The datum has components, but the equation {equation.name} has just one field. Give equation=, or "
            "select one, as in .isel(component=0)."
        )
    else:
        fields = [read_field(given, grid)]
    for name, field, real in zip(equation.components or ("",), fields, equation.real, strict=True):
        if real and (size := imaginary_size(field.values, _ROUND_OFF)):
            which = f"The component {name} of the equation" if name else "The field of the equation"
            raise LrixError(
                f"{which} {equation.name} is real, but the datum is complex, with an imaginary part of up to "
                f"{size:.3g}. Give real values. Rough ones come from lrix.initial.rough(..., equation=)."
            )
    return fields


def read_state(equation: Equation, given: Any, grid: Grid | None) -> tuple[np.ndarray, Grid, dict[str, Any]]:
    """A datum's values and grid, and the attributes that say how it was made."""
    fields = read_fields(equation, given, grid)
    if equation.components:
        values, grid = stacked(dict(zip(equation.components, fields, strict=True)), grid)
        origin = origin_of(given, values)
    else:
        (values, grid), origin = fields[0].exactly_on(grid), fields[0].origin
    return without_round_off(equation, values), grid, origin


def without_round_off(equation: Equation, values: np.ndarray) -> np.ndarray:
    """A field whose real components have no imaginary part."""
    if not any(equation.real):
        return values
    return np.where(real_components(equation, values.ndim - 1), values.real, values)


def _is_of_a_system(given: Any) -> bool:
    if isinstance(given, xr.DataArray | xr.Dataset):
        return isinstance(given, xr.DataArray) and given.sizes.get("component", 1) > 1
    return isinstance(given, Mapping) and not {"file", "variable"} & given.keys()


def _by_name(names: tuple[str, ...], given: Any, grid: Grid | None) -> Parts:
    """A system's datum, in the order of its components."""
    if callable(given):
        if grid is None:
            raise LrixError("A datum that is a function needs a grid, such as grid=lrix.Grid(1024).")
        given = nodal_values(of_place(given, "The datum", grid.ndim), checked_grid(grid), {}, {})
    parts = parts_of(given, grid) or _held_apart(names, given)
    if list(parts) == list(range(len(parts))):
        if len(parts) != len(names):
            has = f" It has {len(parts)} fields." if parts else ""
            raise LrixError(
                f"The datum will not do for a system: give its components {', '.join(names)} by name, as in "
                f"{{{names[0]!r}: ..., ...}}, or a DataArray with the dimension component.{has}"
            )
        return dict(zip(names, parts.values(), strict=True))
    if extra := [name for name in parts if name not in names]:
        raise LrixError(f"The equation has no component {extra[0]!r}. {suggest(extra[0], names)}")
    if missing := [name for name in names if name not in parts]:
        raise LrixError(f"The datum lacks the component {missing[0]}. For a field that starts at zero, give 0.")
    return {name: parts[name] for name in names}


def _held_apart(names: tuple[str, ...], given: Any) -> Parts:
    """What only the equation shows to be components: variables of their names, or a sequence of as many fields."""
    if table := file_table(given):
        return {name: {"file": table["file"], "variable": name} for name in names}
    if isinstance(given, xr.Dataset):
        if "t_valid" in given:
            from_dataset(given, None)  # a result without its last field is refused for that
        return {name: given[name] for name in names if name in given}
    is_sequence = isinstance(given, tuple | list) or (isinstance(given, np.ndarray) and given.ndim > 1)
    return dict(enumerate(given)) if is_sequence and len(given) == len(names) else {}


def labelled_state(equation: Equation, values: np.ndarray, grid: Grid, **origin: Any) -> xr.DataArray:
    """A datum as a DataArray whose attributes say how it was made. It is real if all its components are."""
    values = np.ascontiguousarray(without_round_off(equation, values), dtype=complex)
    coords: dict[str, Any] = ({"component": list(equation.components)} if equation.components else {}) | grid.coords
    data = values.real.copy() if all(equation.real) else values
    return xr.DataArray(variable(list(coords), data), coords, list(coords), name="u", attrs=stamp(values, origin))
