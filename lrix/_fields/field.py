"""A field that has been read, and how it gets onto a grid."""

import itertools
import zlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError, warn
from lrix._base.variables import variable
from lrix._formats.pairs import complex_of
from lrix._grid import Grid, same_box, spectral


@dataclass(frozen=True, eq=False)
class Field:
    """Finite complex128 values, with x as their first index.

    Attributes:
        box: The bounds that its coordinates give. Without any, it lies on the box of the grid that it is used with.
        slack: How far those bounds may be off, because the coordinates were rounded.
        origin: Attributes that say how it was made.
    """

    values: np.ndarray
    box: tuple[tuple[float, float], ...] | None = None
    slack: float = 0.0
    origin: dict[str, Any] = field(default_factory=lambda: {"initial": "user data"})

    @property
    def grid(self) -> Grid:
        """Its own grid, on (−π, π) if it has no box."""
        return Grid(self.values.shape, self.box) if self.box else Grid(self.values.shape)

    def exactly_on(self, grid: Grid | None) -> tuple[np.ndarray, Grid]:
        """The values and their grid, which must be `grid` if one is given."""
        if grid is None:
            return self.values, self.grid
        if not self._covers(grid):
            raise LrixError(f"The data have {self}, but the grid has {grid}. Leave the grid out, or give theirs.")
        if self.values.shape != grid.points:
            advice = self._transposition(grid) or "Leave the grid out, or move the data to it with lrix.resample."
            raise LrixError(f"The data have {self}, but the grid has {grid}. {advice}")
        return self.values, grid

    def resampled_to(self, grid: Grid, *, asked: bool = False) -> np.ndarray:
        """The values on any grid of the same box, by padding or truncating the Fourier series.

        An array that seems transposed is refused, or only warned of if resampling is the very thing `asked` for.
        """
        if not self._covers(grid):
            raise LrixError(f"Data with {self} cannot move to {grid}: the box must be the same.")
        if advice := self._transposition(grid):
            message = f"The data have {self}, but the grid has {grid}. {advice}"
            if not asked:
                raise LrixError(message)
            warn(message)
        if self.values.shape == grid.points:
            return self.values
        return spectral.to_nodes(spectral.resize(spectral.to_modes(self.values, grid), grid.points), grid)

    def __str__(self) -> str:
        return str(self.grid) if self.box else f"the shape {self.values.shape}"

    def _covers(self, grid: Grid) -> bool:
        return same_box(self.grid, grid, self.slack) if self.box else self.values.ndim == grid.ndim

    def _transposition(self, grid: Grid) -> str | None:
        """What to say where an array without coordinates is longer along the axis on which the grid is shorter."""
        pairs = itertools.combinations(zip(self.values.shape, grid.points, strict=True), 2)
        if self.box or all((m - n) * (p - q) >= 0 for (m, p), (n, q) in pairs):
            return None
        return (
            "They seem transposed: the first index must be x, as after meshgrid(x, y, indexing='ij'). "
            "Transpose them, or give them coordinates."
        )


def labelled(values: np.ndarray, grid: Grid, **origin: Any) -> xr.DataArray:
    """A field as a DataArray whose attributes say how it was made."""
    values = np.ascontiguousarray(values, dtype=complex)
    return xr.DataArray(variable(grid.dims, values), grid.coords, grid.dims, name="u", attrs=stamp(values, origin))


def stamp(values: np.ndarray, origin: dict[str, Any]) -> dict[str, Any]:
    """The attributes from which `origin_of` knows these complex values again."""
    return {**origin, "crc32": zlib.crc32(values.data)} if origin else {}


def origin_of(u: Any, values: np.ndarray) -> dict[str, Any]:
    """How a datum was made. Attributes survive arithmetic such as 2 * u, so they count only if the values do too."""
    attrs = dict(u.attrs) if isinstance(u, xr.DataArray) else {}
    return attrs if attrs.pop("crc32", None) == zlib.crc32(values.data) else {"initial": "user data"}


def finite_values(u: Any) -> np.ndarray:
    if np.ma.is_masked(u):
        raise LrixError("The data have masked values. Give a value at every node.")
    try:
        raw = complex_of(np.asarray(u)).squeeze()
    except ValueError:
        raise LrixError("The data have rows of different lengths. Give a rectangular array.") from None
    if raw.dtype.kind not in "biufc":
        raise LrixError(f"The data are a {type(u).__name__} of {raw.dtype}. Give an array of real or complex numbers.")
    if raw.size == 0:
        raise LrixError(f"The data are empty (shape {raw.shape}). Give at least 2 points along each axis.")
    if not 1 <= raw.ndim <= 3:
        raise LrixError(f"The data have the shape {np.shape(u)}. Give 1, 2 or 3 axes of at least 2 points each.")
    values = np.array(raw, dtype=complex, order="C")
    if not np.isfinite(values).all():
        index = np.argwhere(~np.isfinite(values))[0]
        raise LrixError(
            f"The data hold {raw[tuple(index)]} at index {index.tolist()}. Every value must be finite: no NaN or inf."
        )
    return values


def imaginary_size(values: np.ndarray, round_off: float) -> float:
    """The largest imaginary part, or 0 if that is within `round_off` of the largest real part."""
    size = float(np.abs(values.imag).max())
    return size if size > round_off * np.abs(values.real).max() else 0.0
