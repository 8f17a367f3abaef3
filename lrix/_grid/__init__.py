"""The periodic box, and Fourier series on it."""

from lrix._grid.grid import AXES, Grid, checked_grid, grid_attrs, grid_from_attrs, same_box

__all__ = ["AXES", "Grid", "checked_grid", "grid_attrs", "grid_from_attrs", "same_box"]
