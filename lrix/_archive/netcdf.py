"""Format 1 on disk: one netCDF-4 file. docs/archive.md describes it."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from lrix._archive.files import UnreadableError, decoded, encoded
from lrix._archive.hdf5 import open_dataset, unreadable
from lrix._archive.layout import FORMAT, SWEEP, Layout, fitting
from lrix._errors import LrixError
from lrix._variables import LONG_NAMES

_GROUP = "restart"
_PAIR = "pair"  # stands for `complex` in the group, whose variables are chunked: see _write_variable
_OWN_ATTRS = ("lrix_settings", "lrix_definitions")
Reader = Callable[[str, tuple[slice, ...]], np.ndarray]


class EditedArchiveError(LrixError):
    """The file came from an archive, but another tool has cut it down, added to it or saved it again."""


@contextmanager
def _opened(path: Path, mode: Any = "r") -> Iterator[Any]:
    """HDF5 crashes when two threads call it at once, so every use holds the lock that xarray holds."""
    with NETCDF4_PYTHON_LOCK, open_dataset(path, mode) as file:
        file.set_auto_maskandscale(False)
        file.set_auto_chartostring(False)
        yield file


@contextmanager
def _reading(path: Path) -> Iterator[Any]:
    try:
        with _opened(path) as file:
            yield file
    except (FileNotFoundError, PermissionError):
        raise
    except (OSError, RuntimeError) as error:
        raise unreadable(path, error) from None


def write(path: Path, layout: Layout, read: Reader | None = None) -> None:
    """Write an archive block by block from `read`, or without `read` only its layout."""
    try:
        with _opened(path, "w") as file:
            _write_layout(file, layout)
        if read:
            for name in layout.variables:
                _write_variable(path, layout, name, read)
    except RuntimeError as error:  # how netCDF reports a full disk
        raise OSError(f"{error}; the disk may be full") from error


def _write_layout(file: Any, layout: Layout) -> None:
    own = dict(zip(_OWN_ATTRS, map(json.dumps, (layout.settings, layout.definitions)), strict=True))
    for key, value in (layout.attrs | own | {"lrix_format": np.int32(FORMAT)}).items():
        file.setncattr(key, value.encode() if isinstance(value, str) else value)
    for dim, labels in layout.coords.items():
        file.createDimension(dim, len(labels))
        _store(file, dim, (dim,), np.asarray(labels)).setncatts(getattr(labels, "attrs", {}))
    group = file.createGroup(_GROUP)
    for dim, size in layout.sizes.items():
        if dim not in file.dimensions:
            group.createDimension(dim, size)
    file.createDimension("complex", 2)
    group.createDimension(_PAIR, 2)
    if layout.datum is not None:
        _store(group, "u0", layout.grid.dims, layout.datum)


def _to_disk(values: np.ndarray) -> np.ndarray:
    """Text as characters and complex numbers as pairs, each along a new last axis."""
    if values.dtype.kind in "OU":
        return encoded(values)[..., None].view("S1")
    return np.ascontiguousarray(values)[..., None].view(float) if values.dtype.kind == "c" else values


def _from_disk(variable: Any, index: Any = ...) -> np.ndarray:
    values = np.ascontiguousarray(variable[index])
    if values.dtype.kind == "S":
        return decoded(values.view(f"S{values.shape[-1]}")[..., 0])
    return values.view(complex)[..., 0] if variable.dimensions[-1] in ("complex", _PAIR) else values


def _store(home: Any, name: str, dims: tuple[str, ...], values: np.ndarray) -> Any:
    """Create a variable and write it whole."""
    data = _to_disk(values)
    if text := data.dtype.kind == "S":
        dims += (home.createDimension(f"{name}_length", data.shape[-1]).name,)
    elif values.dtype.kind == "c":
        dims += (_PAIR,)
    variable = home.createVariable(name, data.dtype, dims, zlib=True, complevel=1, fletcher32=True, fill_value=False)
    variable[...] = data
    if text:
        variable.setncattr("_Encoding", "utf-8")
    return variable


def _write_variable(path: Path, layout: Layout, name: str, read: Reader) -> None:
    """The file is closed between blocks, since `read` may need the HDF5 lock for an older archive."""
    spec = layout.variables[name]
    dims = layout.dims(spec.kind) + spec.tail
    if spec.dtype is object:
        text = read(name, (slice(None),) * len(dims))
        with _opened(path, "a") as file:
            _store(file, name, dims, text).long_name = LONG_NAMES[name]
        return
    field = spec.dtype is complex
    storage: dict[str, Any] = {"fletcher32": True, "chunksizes": layout.block(name) + fitting(layout.tail(name), 16)}
    if not field:
        storage |= {"zlib": True, "complevel": 1, "fill_value": False}
    elif spec.private:
        dims, storage = (*dims, _PAIR), storage | {"chunksizes": (*storage["chunksizes"], 2), "fill_value": np.nan}
    else:
        # With auto_complex=True, netCDF4 1.7 overruns a buffer on a chunked variable that has the dimension `complex`.
        dims, storage = (*dims, "complex"), {"contiguous": True, "fill_value": False}
    with _opened(path, "a") as file:
        variable = (file[_GROUP] if spec.private else file).createVariable(name, float, dims, **storage)
        variable.long_name = LONG_NAMES[name]
    for index in layout.blocks(name):
        values = read(name, index)
        if spec.private and field and np.isnan(values).all():
            continue  # a block that is never written takes no room
        with _opened(path, "a") as file:
            _variable(file, name)[index] = _to_disk(values)


def _variable(file: Any, name: str) -> Any:
    return file.variables.get(name, file[_GROUP].variables.get(name))


def read_layout(path: Path, *, with_results: bool = True) -> Layout:
    with _reading(path) as file:
        attrs = {key: file.getncattr(key) for key in file.ncattrs()}
        if "lrix_format" not in attrs:
            raise LrixError(f"{path} is not an lrix archive: it has no attribute lrix_format.")
        if not np.array_equal(version := attrs.pop("lrix_format"), FORMAT):
            raise UnreadableError(
                f"{path} has archive format {version}, and this lrix reads format {FORMAT}. Upgrade lrix."
            )
        edited = EditedArchiveError(f"{path} has been edited since lrix wrote it.")
        try:
            settings, definitions = (json.loads(attrs.pop(key)) for key in _OWN_ATTRS)
            axes = {dim: _from_disk(file[dim]) for dim in SWEEP if dim in file.variables}
            axes["scheme"] = axes["scheme"].astype(str)
            datum = _from_disk(file[_GROUP]["u0"]) if "u0" in file[_GROUP].variables else None
            layout = Layout(axes, _from_disk(file["time"]), settings, definitions, attrs, datum)
            if with_results and not _is_as_written(file, layout):
                raise edited
        except (LookupError, json.JSONDecodeError):
            raise edited from None
        return layout


def _is_as_written(file: Any, layout: Layout) -> bool:
    present = {*file.variables, *file[_GROUP].variables} - {*layout.coords, "u0"}
    if present != set(layout.variables) or len(layout.times) != layout.settings["intervals"] + 1:
        return False
    for name, spec in layout.variables.items():
        dims, variable = layout.dims(spec.kind) + spec.tail, _variable(file, name)
        if list(zip(variable.dimensions, variable.shape, strict=True))[: len(dims)] != [
            (d, layout.sizes[d]) for d in dims
        ]:
            return False
    return True


def read_block(path: Path, name: str, index: tuple[Any, ...]) -> np.ndarray:
    """Part of a variable. `index` holds a slice or an increasing list for each of the sweep's dimensions."""
    with _reading(path) as file:
        return _from_disk(_variable(file, name), index)


def with_complex(ds: xr.Dataset) -> xr.Dataset:
    """Turn each variable that has the dimension `complex` into a complex one."""
    pairs = {name: array for name, array in ds.data_vars.items() if array.sizes.get("complex") == 2}
    return ds.assign({name: array.isel(complex=0) + 1j * array.isel(complex=1) for name, array in pairs.items()})
