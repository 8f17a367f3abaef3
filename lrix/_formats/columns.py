"""From the columns of a table to a field: by their names, or else by what they hold."""

import math
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError, warn
from lrix._formats.choice import POTENTIAL, POTENTIAL_HELP, Variable, asked_for, choose
from lrix._formats.names import axis_named, part_of_potential, role_of
from lrix._grid import AXES

HELP = "Give the columns u; x, u; re, im; or x, re, im, or name them in a header."
_EVIDENCE = 5  # in fewer rows than this, a pattern may be chance


def from_columns(columns: dict[str, np.ndarray], variable: Variable) -> Any:
    """The field in named columns, with one row for each node. Columns of text are left out."""
    listed = ", ".join(name or "(no name)" for name in columns)
    numeric = {name: column for name, column in columns.items() if column.dtype.kind in "biufc"}
    if text := [name for name in columns if name not in numeric and is_needed(name, variable)]:
        raise LrixError(f"The column {text[0]} holds text, and not only numbers.")
    roles = {name: None if asked_for(name, variable) else role_of(name) for name in numeric}
    nodes = {name: numeric[name] for name, role in roles.items() if role and axis_named(name)}
    rows = [name for name, role in roles.items() if role == "row" and _numbers_rows(name, numeric[name])]
    rest = {name: column for name, column in numeric.items() if name not in nodes and name not in rows}
    if not rest and nodes:  # x with y as the values, or x and y with z
        name = list(nodes)[-1]
        rest = {"values": nodes.pop(name)}
        if _even(rest["values"]):
            raise LrixError(f"The columns {listed} are coordinates, and none holds a field.")
    elif not rest and rows:
        rest = {"values": numeric[rows[-1]]}
    nodes = {name: x for name, x in nodes.items() if np.ptp(x.real) > 0} or nodes
    if not nodes and (spectral := [name for name in rest if roles.get(name) == "spectral"]):
        raise LrixError(f"Of the columns {listed}, {spectral[0]} suggests a spectrum. Give values at the nodes x.")
    first = next(iter(rest), "")
    unnamed = len(rest) > 1 and not asked_for(first, variable) and roles[first] in (None, "row")
    if not nodes and unnamed and is_axis(rest[first]):
        nodes = {"x": rest.pop(first)}
        if roles[first] == "row" and (nodes["x"] % 1 == 0).all() and nodes["x"].min() >= 0:
            warn(f"The first of the columns {listed} may number the rows, and is taken as x. Call it x or index.")
    if {"t"} < (kinds := {role_of(name) for name in nodes}) or len(kinds) < len(nodes):
        raise LrixError(f"Of the columns {listed}, {' and '.join(nodes)} all change. Give one field, at one time.")
    u = choose({name or "(no name)": column for name, column in rest.items()}, variable)
    if variable is None and any(u is column for column in rest.values()):
        _warn_of_unused(u, rest, listed)
    return _gridded(u, nodes)


def is_needed(name: str, variable: Variable) -> bool:
    """Whether a column must be full of numbers. Any other may hold notes, or nothing."""
    if variable is POTENTIAL:
        return asked_for(name, variable) or axis_named(name)
    return asked_for(name, variable) or role_of(name) not in (None, "row")


def from_unnamed(columns: list[np.ndarray], variable: Variable) -> Any:
    """The field in columns without names: u; x, u; re, im; or x, re, im. A running number may come first."""
    count = len(columns)
    if count > 2 and _counts(columns[0]) and len(columns[0]) >= _EVIDENCE and is_axis(columns[1]):
        columns = columns[1:]
    x = columns[0] if len(columns) > 1 and is_axis(columns[0]) else None
    parts = columns[x is not None :]
    if len(parts) > 2 or (len(parts) == 2 and any(np.iscomplexobj(part) for part in parts)):
        raise too_wide(count)
    if len(parts) == 2 and variable is POTENTIAL and parts[1].any():
        raise LrixError(f"Cannot tell the potential from {count} columns without known names. {POTENTIAL_HELP}")
    if len(parts) == 2 and len(parts[0]) >= _EVIDENCE:
        _doubt_parts(*parts, after_x=x is not None)
    if count == 1 and _even(columns[0]):
        warn("The only column is evenly spaced, like a coordinate, and is taken as the field. If it is, call it u.")
    if x is not None and len(x) >= _EVIDENCE and _counts(x):
        warn(
            f"The first column counts from {x.min():g}, and is taken as x, so that the box has the length {len(x)}. "
            "Add a header that calls it x or index."
        )
    u = parts[0] if len(parts) == 1 else parts[0] + 1j * parts[1]
    return u if x is None else xr.DataArray(u, {"x": x}, "x")


def too_wide(count: int) -> LrixError:
    return LrixError(
        f"It has {count} columns without names. {HELP} x must be evenly spaced. "
        "A matrix needs the columns x, y, u, or a .npy, .mat or .nc file."
    )


def is_axis(column: np.ndarray) -> bool:
    """Whether a column only rises or falls, or is such a one rolled as for an FFT and about evenly spaced.

    No periodic field does that.
    """
    if np.iscomplexobj(column) or len(column) < 2:
        return False
    steps = np.diff(column.astype(float))
    if (steps > 0).all() or ((steps < 0).all() and len(column) >= _EVIDENCE):
        return True
    gaps = np.diff(np.sort(column))
    if len(column) < _EVIDENCE:
        return len(column) > 2 and bool((steps < 0).all()) and np.ptp(gaps) <= 1e-3 * gaps.mean()
    return bool(gaps.min() > 0 and np.ptp(gaps) <= 0.25 * gaps.mean()) or _nearly_rising(steps)


def _nearly_rising(steps: np.ndarray) -> bool:
    """Even steps but for a few slips, such as a row that is missing or comes twice."""
    usual = np.median(steps)
    return bool(usual != 0 and (np.abs(steps - usual) <= 1e-2 * abs(usual)).mean() >= 0.8)


def _even(column: np.ndarray) -> bool:
    if len(column) < _EVIDENCE or not is_axis(column):
        return False
    return bool(np.ptp(np.diff(np.sort(column))) <= 1e-2 * np.ptp(column) / len(column))


def _counts(column: np.ndarray) -> bool:
    return np.isrealobj(column) and any(
        np.array_equal(np.sort(column), np.arange(start, start + len(column))) for start in (0, 1)
    )


def _numbers_rows(name: str, column: np.ndarray) -> bool:
    """A column without a name may be a pandas index of either kind: the nodes, or the numbers of the rows."""
    whole = np.isrealobj(column) and bool((column % 1 == 0).all() and (column >= 0).all())
    return whole and (_counts(column) or name.lower()[:7] not in ("", "unnamed") or not is_axis(column))


def _doubt_parts(first: np.ndarray, second: np.ndarray, *, after_x: bool) -> None:
    """Refuse or question two columns that are about to be taken as re and im, if they look like something else."""
    if _even(first) or _even(second):
        raise LrixError(f"A column that would be re or im is evenly spaced, like a coordinate. {HELP}")
    values = np.unique(first)
    if not after_x and 2 < len(values) <= len(first) / 2 and is_axis(values) and (np.diff(first) >= 0).all():
        raise LrixError(f"The first column rises in steps, like a coordinate with too few digits. {HELP}")
    wraps = np.abs(np.diff(second)).max() > 1.5 * math.pi and -math.pi - 1e-3 <= second.min() <= second.max() < 6.284
    if wraps and (first >= 0).all():
        warn("Two columns without names are taken as re and im, but look like amplitude and phase. Add a header.")


def _warn_of_unused(u: np.ndarray, rest: dict[str, np.ndarray], listed: str) -> None:
    """A real field beside an unknown column of numbers may be half of a complex one."""
    unknown = [
        name for name, column in rest.items() if column is not u and (name == "v" or not part_of_potential(name))
    ]
    unknown = [name for name in unknown if role_of(name) in (None, "row", "u")]
    if np.isrealobj(u) and (unknown := [name for name in unknown if np.ptp(rest[name].astype(complex).real) > 0]):
        warn(
            f"Of the columns {listed}, {unknown[0]} is left out and the field is real. If it is the imaginary part, "
            "call the two re and im. If not, name the field with variable = ..."
        )


def _gridded(u: np.ndarray, nodes: dict[str, np.ndarray]) -> Any:
    """Values in any order of the nodes, as an array over them."""
    if len(nodes) < 2:
        return xr.DataArray(u, {"x": next(iter(nodes.values()))}, "x") if nodes else u
    names = sorted(nodes, key=lambda name: role_of(name) or "")
    axes, index = zip(*(np.unique(nodes[name], return_inverse=True) for name in names), strict=True)
    shape = tuple(len(x) for x in axes)
    if math.prod(shape) != len(u) or len(np.unique(np.ravel_multi_index(index, shape))) != len(u):
        raise LrixError(
            f"The columns {', '.join(names)} have {' × '.join(map(str, shape))} different values, but there are "
            f"{len(u)} rows. Give one row for each node of a rectangular grid."
        )
    values = np.empty(shape, u.dtype)
    values[index] = u
    return xr.DataArray(values, list(axes), AXES[: len(axes)])
