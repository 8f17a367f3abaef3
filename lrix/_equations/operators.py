"""What equations and schemes use besides NumPy. Each works on ordinary arrays and in compiled code."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from lrix import _engine
from lrix._base.checks import whole
from lrix._base.errors import LrixError
from lrix._grid import AXES, Grid, checked_grid

TOL = 1e-9
MAX_ITER = 100


@dataclass(frozen=True)
class Frame:
    """What the operators know of the step that calls them.

    Attributes:
        kept: In a run that dealiases, which modes it keeps.
        solution: The coefficients at the start of the step, against which an iteration's change is judged.
    """

    grid: Grid | None = None
    kept: np.ndarray | None = None
    solution: Any = 0.0
    tol: float = TOL
    max_iter: int = MAX_ITER


_OUTSIDE = Frame()
_FRAME: ContextVar[Frame] = ContextVar("frame", default=_OUTSIDE)


@contextmanager
def within(frame: Frame) -> Iterator[None]:
    token = _FRAME.set(frame)
    try:
        yield
    finally:
        _FRAME.reset(token)


def whole_field(values: Any, grid: Grid | None) -> Any:
    """A number, a sparse array or a tuple of components, as one array whose last axes are those of the grid."""
    if grid is None or getattr(values, "shape", None) == grid.points:
        return values
    if isinstance(values, tuple | list):
        return np.stack([whole_field(part, grid) for part in values])
    if np.shape(values)[-grid.ndim :] != grid.points:
        return values + np.zeros(grid.points)
    return values


def nodes(c: Any) -> Any:
    """The complex values at the nodes, from the Fourier coefficients.

    Outside a step or an equation, all axes of an array count as space, and x, y and z of a DataArray.
    """
    if _engine.is_traced(c) and _engine.space_of(c) == _engine.NODES:
        raise _engine.UntraceableError("it gives values at the nodes where Fourier coefficients are expected")
    return _transformed(_engine.nodes, c)


def modes(u: Any) -> Any:
    """The Fourier coefficients, from the values at the nodes. A run that dealiases drops those of |m| ≥ N/2."""
    if _engine.is_traced(u) and _engine.space_of(u) == _engine.MODES:
        raise _engine.UntraceableError("it gives lrix.modes what already are Fourier coefficients")
    c, kept = _transformed(_engine.modes, u), _FRAME.get().kept
    return c if kept is None else kept * c


def _transformed(transform: Callable[[Any, int | None], Any], values: Any) -> Any:
    if grid := _FRAME.get().grid:
        return transform(whole_field(values, grid), grid.ndim)
    if isinstance(values, tuple):
        return np.stack([_transformed(transform, part) for part in values])
    if isinstance(values, xr.DataArray):
        space = [dim for axis in AXES for dim in (axis, f"k{axis}") if dim in values.dims]
        return transform(values.transpose(..., *space).values, len(space) or None)
    return transform(values, None)


def fixed_point(update: Callable[[Any], Any], guess: Any) -> Any:
    """The w with w = update(w), by iteration from `guess`, to the run's `tol` and within its `max_iter`.

    A step may hold one such iteration. One that does not settle gives its member the status `not_converged`. Outside
    a step it raises an error, and has the defaults of `solve`.
    """
    frame = _FRAME.get()
    try:
        return _engine.fixed_point(update, guess, frame.solution, frame.tol, frame.max_iter)
    except _engine.NotConvergedError:
        if frame is not _OUTSIDE:
            raise
        raise LrixError(f"The iteration does not settle to {TOL:g} within {MAX_ITER} rounds.") from None


def derivative(u: Any, grid: Grid, order: int = 1, axis: int | str = 0) -> Any:
    """A spectral derivative along an axis (0 or "x", 1 or "y", ...), from and to the values at the nodes.

    That of a real field is real: for an odd order, the Nyquist mode gives nothing.
    """
    order, dims = whole("order", order, least=0), checked_grid(grid).dims
    if axis not in (*dims, *range(-grid.ndim, grid.ndim)):
        raise LrixError(f"axis = {axis!r} will not do: the grid has only {', '.join(dims)}, which count from 0.")
    if isinstance(u, xr.DataArray):
        return _labelled_derivative(u, grid, order, axis)
    u = whole_field(u, grid) if isinstance(u, tuple) or not np.ndim(u) else u
    if np.shape(u)[-grid.ndim :] != grid.points:
        raise LrixError(f"A field of the shape {np.shape(u)} has no derivative on a grid of {grid}.")
    axis = dims.index(axis) if isinstance(axis, str) else axis
    symbol = (1, 1j, -1, -1j)[order % 4] * grid.wavenumbers[axis] ** order
    if order % 2:
        symbol = symbol * (2 * np.abs(grid.modes[axis]) < grid.points[axis])
    found = _engine.nodes(symbol * _engine.modes(u, grid.ndim), grid.ndim)
    return found.real if np.isrealobj(u) else found


def _labelled_derivative(u: xr.DataArray, grid: Grid, order: int, axis: int | str) -> xr.DataArray:
    last = u.transpose(..., *grid.dims, missing_dims="ignore")
    found = last.copy(data=derivative(last.values, grid, order, axis)).drop_attrs(deep=False).transpose(*u.dims)
    for dim, x, side in zip(grid.dims, grid.nodes, grid.lengths, strict=True):
        if dim in u.indexes and not np.allclose(u[dim].values, x.ravel(), 0, 1e-5 * side):
            raise LrixError(f"The field's coordinate {dim} is not that of the grid, which has {grid}.")
    return found
