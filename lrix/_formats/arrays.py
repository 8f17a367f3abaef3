"""Files of arrays by name, without named dimensions: NumPy's, MATLAB's and plain HDF5."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError, warn
from lrix._formats.choice import Variable, asked_for, choose
from lrix._formats.columns import from_columns
from lrix._formats.names import axis_named, role_of
from lrix._formats.pairs import complex_of
from lrix._grid import AXES


def read_numpy(path: Path, variable: Variable) -> Any:
    found = np.load(path, allow_pickle=False)
    if isinstance(found, np.ndarray):
        if found.dtype.names and found.ndim == 1:
            return from_columns({name: found[name] for name in found.dtype.names}, variable)
        return found
    with found:
        return _from_arrays(dict(found), variable)


def read_matlab(path: Path, variable: Variable) -> Any:
    import h5py
    import scipy.io

    if h5py.is_hdf5(path):  # format 7.3, which stores MATLAB's first index last
        return _from_arrays({name: array.T for name, array in _hdf5_arrays(path).items()}, variable)
    with path.open("rb") as file:
        if file.read(20).startswith(b"# Created by Octave"):
            raise LrixError("It has Octave's text format. Save it with save('-v7', ...).")
    found = scipy.io.loadmat(path, simplify_cells=True)
    return _from_arrays(_flattened({name: value for name, value in found.items() if name[:2] != "__"}), variable)


def read_hdf5(path: Path, variable: Variable) -> Any:
    return _from_arrays(_hdf5_arrays(path), variable, either_order=True)


def _flattened(struct: dict[str, Any]) -> dict[str, Any]:
    """The fields of structs, as struct/field."""
    found: dict[str, Any] = {}
    for name, value in struct.items():
        inner = _flattened(value) if isinstance(value, dict) else None
        found |= {name: value} if inner is None else {f"{name}/{key}": item for key, item in inner.items()}
    return found


def _hdf5_arrays(path: Path) -> dict[str, np.ndarray]:
    import h5py

    found = {}

    def collect(name: str, item: Any) -> None:
        text = np.bytes_(item.attrs.get("MATLAB_class", "")) == b"char"
        if isinstance(item, h5py.Dataset) and not (name.startswith("#") or text or "MATLAB_empty" in item.attrs):
            found[name] = np.asarray(item[()])

    with h5py.File(path, "r") as file:
        file.visititems(collect)
    return found


def _from_arrays(found: dict[str, Any], variable: Variable, *, either_order: bool = False) -> Any:
    """The field, with the coordinates beside it. With `either_order`, writers differ on which index is x."""
    last = [name.rpartition("/")[2] for name in found]
    names = [
        short if last.count(short) == 1 and name != variable else name for name, short in zip(found, last, strict=True)
    ]
    if empty := [n for n, x in zip(names, found.values(), strict=True) if asked_for(n, variable) and not np.size(x)]:
        raise LrixError(f"The variable {empty[0]} is empty.")
    arrays = {
        name: array.squeeze()
        for name, value in zip(names, found.values(), strict=True)
        if isinstance(value, np.ndarray) and (array := complex_of(value)).size > 1 and array.dtype.kind in "biufc"
    }
    nodes = {name: array for name, array in arrays.items() if axis_named(name) and name != variable}
    if len(nodes) == len(arrays) and nodes:  # x with y as the values, or x and y with z
        del nodes[max(nodes, key=lambda name: "txyz".index(role_of(name) or "t"))]
    u = choose({name: array for name, array in arrays.items() if name not in nodes}, variable)
    return _with_coordinates(u, nodes, either_order)


def _with_coordinates(u: np.ndarray, nodes: dict[str, np.ndarray], either_order: bool) -> Any:
    """Matrices from meshgrid or ndgrid say which index is which. Failing those, the lengths of vectors do."""
    by_axis = {axis: {name: x for name, x in nodes.items() if role_of(name) == axis} for axis in (*AXES, "t")}
    present = [axis for axis in AXES if by_axis[axis]]
    times = [x for x in by_axis["t"].values() if x.ndim == 1 and len(x) in u.shape]
    if times and present and len(present) < u.ndim:
        raise LrixError(f"The field, of the shape {u.shape}, seems to hold several times t. Save one of them.")
    if u.ndim == 1:  # in optics t is the axis, and z the distance travelled
        fits = [x for axis in "xtyz" for x in by_axis[axis].values() if x.shape == u.shape]
        if fits or "x" not in present:
            return xr.DataArray(u, {"x": fits[0]}, "x") if fits else u
    axes = present[: u.ndim]
    if len(axes) < u.ndim:
        if axes:
            warn(f"The field has {u.ndim} axes, but only {' and '.join(axes)} lies beside it. No coordinate is used.")
        elif either_order:
            _warn_of_order(u)
        return u
    dims: list[str | None] = [None] * u.ndim
    coords: dict[str, Any] = {}
    for axis in axes:
        matrix = next((x for x in by_axis[axis].values() if x.shape == u.shape), None)
        coords[axis] = next((x for x in by_axis[axis].values() if x.ndim == 1), None) if matrix is None else matrix
        if matrix is not None and np.isrealobj(matrix):
            dims[int(np.argmax([np.ptp(matrix, axis=index).max() for index in range(u.ndim)]))] = axis
    shapes = ", ".join(f"{name} has {x.shape}" for name, x in nodes.items())
    misfit = LrixError(f"The field has the shape {u.shape}, but {shapes}. Give a coordinate for each of its axes.")
    unsure = False
    for axis, x in coords.items():
        if axis not in dims:
            free = [i for i, n in enumerate(u.shape) if dims[i] is None and x is not None and x.shape == (n,)]
            if not free:
                raise misfit
            dims[free[0]], unsure = axis, unsure or len(free) > 1
    if None in dims:
        raise misfit
    if unsure:
        _warn_of_order(u)
    index = [f"index of {axis}" for axis in dims]
    along = {axis: (index if np.ndim(x) > 1 else f"index of {axis}", x) for axis, x in coords.items()}
    return xr.DataArray(u, along, index)


def _warn_of_order(u: np.ndarray) -> None:
    if len(set(u.shape)) == 1 and all(np.allclose(u, u.swapaxes(0, i), 1e-12, 0) for i in range(1, u.ndim)):
        return
    warn(
        "Nothing in the file says which index of the field is x, so the first is taken, as after ndgrid. After "
        "meshgrid, or from Fortran or Julia through HDF5, that is wrong. Save the matrices X and Y with it."
    )
