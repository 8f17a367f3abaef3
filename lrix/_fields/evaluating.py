"""A field from a function of x (y, z)."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from lrix._base.errors import LrixError
from lrix._fields.field import Field, finite_values
from lrix._grid import Grid


def evaluate(function: Callable[..., Any], grid: Grid | None) -> Field:
    if grid is None:
        raise LrixError("A datum that is a function needs a grid, such as grid=lrix.Grid(1024).")
    nodes = np.meshgrid(*(x.ravel() for x in grid.nodes), indexing="ij")
    try:
        inspect.signature(function).bind(*nodes)
    except TypeError as error:
        raise LrixError(f"The function cannot be called with {', '.join(grid.dims)} alone: {error}.") from None
    except ValueError:  # a built-in function without a signature
        pass
    values = function(*nodes)
    values = finite_values(np.broadcast_to(values, grid.points) if np.ndim(values) == 0 else values)
    if values.shape != grid.points:
        raise LrixError(f"The function gives the shape {values.shape}, but the grid has {grid}.")
    return Field(values, grid.bounds)
