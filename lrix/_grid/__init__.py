"""The periodic box, and Fourier series on it."""

from lrix._grid.grid import AXES, Grid, checked_grid, same_box

__all__ = ["AXES", "Grid", "checked_grid", "same_box"]
