"""A field from a function of x (y, z), whether it was written for arrays or for one point."""

import itertools
from collections import ChainMap
from collections.abc import Callable, Iterable, Mapping
from types import FrameType
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError, warn
from lrix._fields.field import Field, finite_values
from lrix._functions import COORDINATES, UserFunction, describe, name_of, place, watching
from lrix._functions.snapshot import is_installed
from lrix._grid import Grid

Call = Callable[[Mapping[str, Any]], Any]  # the function, with these in place of the grid's coordinates
_REDUCTIONS = ("norm", "sum", "prod", "mean", "max", "min", "amax", "amin", "any", "all")


def of_place(function: Callable[..., Any], kind: str, ndim: int, further: Iterable[str] = ()) -> UserFunction:
    """A function of the coordinates. `kind` opens its title, as in "The datum"."""
    title, offered = f"{kind} {name_of(function)}", (*COORDINATES, *further)
    made = UserFunction(function, title, leading=COORDINATES[:ndim], offered=(*offered, "grid"))
    if "grid" in made.takes and "grid" not in made.required:  # as in f(x, grid=2)
        return UserFunction(function, title, leading=COORDINATES[:ndim], offered=offered).offering(["grid"])
    return made


def evaluate(
    function: Callable[..., Any],
    grid: Grid | None,
    supply: Mapping[str, Any] | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> Field:
    """A plain function is a datum. A `UserFunction` also gets what it takes of `supply` and `parameters`."""
    if grid is None:
        raise LrixError("A datum that is a function needs a grid, such as grid=lrix.Grid(1024).")
    if not isinstance(function, UserFunction):
        function = of_place(function, "The datum", grid.ndim)
    found = nodal_values(function, grid, supply or {}, parameters or {})
    if is_several(found, grid):
        raise LrixError(f"{function.title} gives several fields, where one on {grid} is expected.")
    values = finite_values(found)
    if values.shape != grid.points:
        raise LrixError(f"The function gives the shape {values.shape}, but the grid has {grid}.")
    return Field(values, grid.bounds)


def nodal_values(function: UserFunction, grid: Grid, supply: Mapping[str, Any], parameters: Mapping[str, Any]) -> Any:
    """What the function gives at the nodes, unchecked.

    It gets whole arrays, which it may sum or transform. It is called point by point if it fails on arrays, gives no
    field for them, or lumps their points together where it means to combine the coordinates of one.
    """
    known: Any = {**supply, "grid": grid}

    def call(coordinates: Any) -> Any:
        return function(ChainMap(known, coordinates), parameters)

    if not set(function.supplied(parameters)) & set(COORDINATES):
        try:
            result = call({})
        except (TypeError, AttributeError):
            if grid.ndim > 1 or function.takes[:1] != ("grid",):
                raise
            result = function({**supply, "grid": place(grid)["x"]}, parameters)  # its word for the array of nodes
        return result if is_several(result, grid) else _filled(result, grid)
    lumps = _Lumps(grid)
    try:
        with watching(lumps.see):
            result = call(place(grid))
        if is_several(result, grid):
            return result
        whole = _filled(result, grid)
    except Exception as error:
        if isinstance(error, LrixError) or not _may_want_points(error):
            raise
        if (points := _point_by_point(call, grid)) is None:
            raise LrixError(f"{function.title} fails with {describe(error)}.") from error
        return points
    is_number = np.ndim(result) == 0
    if not lumps.found and np.shape(whole) == grid.points and (not is_number or _is_constant(call, grid)):
        return whole
    points = _point_by_point(call, grid)
    if points is None or (not lumps.found and len(np.unique(points)) == 1):  # such as 1 / np.size(x)
        return whole
    if lumps.in_doubt and not is_number and np.shape(whole) == grid.points and not np.allclose(whole, points):
        warn(
            f"{function.title} takes the {lumps.in_doubt} of several arrays without an axis, so it is evaluated point "
            "by point. Give axis=0 if that is what you mean. To run over all points, join the arrays with np.ravel."
        )
    return points


def require_pointwise(function: UserFunction, grid: Grid, call: Callable[[], Any]) -> Any:
    """What `call` gives, for a function that is compiled or needs whole arrays, and so cannot go point by point."""
    lumps = _Lumps(grid)
    with watching(lumps.see):
        result = call()
    if lumps.found:
        raise LrixError(
            f"{function.title} takes a {lumps.in_doubt or 'norm'} without an axis, which runs over all points at once. "
            "For one at each point, give axis=0, or write it with np.hypot, abs or np.maximum."
        )
    return result


def is_several(found: Any, grid: Grid) -> bool:
    """Whether it holds the fields of several components: by name, in a sequence, or along a leading axis."""
    if isinstance(found, xr.DataArray):
        return found.sizes.get("component", 1) > 1
    if isinstance(found, np.ndarray):
        return found.shape[1:] == grid.points and len(found) > 1
    if isinstance(found, tuple | list):
        return len(found) > 1 and any(getattr(part, "shape", None) == grid.points for part in found)
    return isinstance(found, Mapping)


def _may_want_points(error: Exception) -> bool:
    """Whether code for numbers raises this when it meets arrays, be it in Python or in Numba."""
    return isinstance(error, TypeError | ValueError) or type(error).__name__ == "TypingError"


def _filled(values: Any, grid: Grid) -> Any:
    """A number, or an array that lacks only the axes along which it is constant, at every node."""
    shape = np.shape(values)
    fits = len(shape) == grid.ndim and all(size in (1, n) for size, n in zip(shape, grid.points, strict=True))
    return np.broadcast_to(values, grid.points) if shape == () or (fits and shape != grid.points) else values


def _is_constant(call: Call, grid: Grid) -> bool:
    """Whether the function never looks at its coordinates."""
    try:
        return np.asarray(call(dict.fromkeys(grid.dims, object()))).dtype.kind in "biufc"
    except Exception:
        return False


def _point_by_point(call: Call, grid: Grid) -> np.ndarray | None:
    """The values from one call for each node, or None if the function cannot take single points."""
    values: list[Any] = []
    for node in itertools.product(*(x.ravel().tolist() for x in grid.nodes)):
        point = dict(zip(grid.dims, node, strict=True))
        try:
            value = call(point)
        except Exception as error:
            if not values and isinstance(error, AttributeError | TypeError | IndexError):
                return None
            raise LrixError(f"The function fails at {_spelled(point)} with {describe(error)}.") from error
        if not values and np.size(value) != 1:
            return None
        if value is None:
            raise LrixError(f"The function returns nothing at {_spelled(point)}.")
        values.append(value.item() if isinstance(value, np.ndarray) else value)
    return np.reshape(values, grid.points)


def _spelled(point: dict[str, float]) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in point.items())


class _Lumps:
    """Notices np.linalg.norm([x, y]), np.max([a, b]) and the like, which have no `axis` and so run over all points.

    Comparing with single points could not tell these from u / np.linalg.norm(u) or x / np.max(x), which mean that.

    Attributes:
        in_doubt: The name of one that may mean it too. The norm of the coordinates themselves never does.
    """

    def __init__(self, grid: Grid) -> None:
        self._points, self.found, self.in_doubt = grid.points, False, ""

    def see(self, frame: FrameType, event: str, _: Any) -> None:
        if event != "call" or (name := frame.f_code.co_name.lstrip("_")) not in _REDUCTIONS:
            return
        caller = frame.f_back
        if frame.f_locals.get("axis", 0) is not None or not caller or is_installed(caller.f_code.co_filename):
            return
        operand = frame.f_locals[frame.f_code.co_varnames[0]]
        stack = self._stacked(operand)
        if name == "norm" and getattr(operand, "shape", None) == self._points and len(self._points) == 1:
            self.found |= _is_linear(operand) or _is_linear(np.fft.fftshift(operand))  # |x − a|, or |k|
        elif stack:
            self.found = True
            self.in_doubt = self.in_doubt if name == "norm" and all(map(_is_linear, stack)) else name

    def _stacked(self, operand: Any) -> list[np.ndarray]:
        """The fields of which it is a list or a stack."""
        if not (isinstance(operand, list | tuple) or getattr(operand, "shape", ())[1:] == self._points):
            return []
        return [item for item in operand if getattr(item, "shape", None) == self._points]


def _is_linear(values: np.ndarray) -> bool:
    """Whether they are a + bx + cy + dz, and not constant."""
    bends = (np.abs(np.diff(values, 2, axis)).max(initial=0) for axis in range(np.ndim(values)))
    return bool(max(bends) < 1e-12 * np.abs(values - np.mean(values)).max())
