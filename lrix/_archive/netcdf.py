"""An archive on disk: one netCDF-4 file. docs/archive.md describes it."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from lrix._archive.files import UnreadableError, decoded, encoded
from lrix._archive.hdf5 import LOCK, open_dataset, unreadable
from lrix._archive.older import formats
from lrix._archive.schema import FORMAT, Lineage, Schema, cuts, fitting
from lrix._archive.variables import field_dims
from lrix._base.errors import LrixError
from lrix._base.variables import Columns, long_name

_GROUP = "restart"
_PAIR = "pair"  # stands for `complex` in the group, whose variables are chunked
_OWN_ATTRS = ("lrix_settings", "lrix_definitions")
_LINEAGE = "lrix_lineage"
_COMPRESSED: dict[str, Any] = {"zlib": True, "complevel": 1, "fletcher32": True, "fill_value": False}
# With auto_complex=True, netCDF4 1.7 overruns a buffer on a chunked variable that has the dimension `complex`.
_CONTIGUOUS: dict[str, Any] = {"contiguous": True, "fill_value": False}
SMALL_BYTES = 2**22
Reader = Callable[[str, tuple[slice, ...]], np.ndarray]


class EditedArchiveError(LrixError):
    """The file came from an archive, but another tool has cut it down, added to it or saved it again."""


@contextmanager
def _opened(path: Path, mode: Any = "r") -> Iterator[Any]:
    with LOCK, open_dataset(path, mode) as file:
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


def write(path: Path, schema: Schema, read: Reader | None = None) -> None:
    """Write an archive block by block from `read`, or without `read` only its schema.

    The file is closed while `read` runs, which may need the HDF5 lock. Opening is slow, so small blocks go together.
    """
    try:
        for number, blocks in enumerate(_gathered(schema, read) if read else [[]]):
            with _opened(path, "a" if number else "w") as file:
                if not number:
                    _write_schema(file, schema)
                while blocks:
                    _write_variable(file, schema, *blocks.pop(0))
    except RuntimeError as error:  # how netCDF reports a full disk
        raise OSError(f"{error}; the disk may be full") from error


def _gathered(schema: Schema, read: Reader) -> Iterator[list[tuple[str, tuple[slice, ...], np.ndarray]]]:
    blocks, size = [], 0
    for name, spec in schema.variables.items():
        for index in [()] if spec.dtype is object else cuts(schema.shape(spec.kind), spec.row_bytes):
            blocks.append((name, index, values := read(name, index)))
            size += values.nbytes
            if size > SMALL_BYTES:
                yield blocks
                blocks, size = [], 0
    yield blocks


def _write_schema(file: Any, schema: Schema) -> None:
    own = dict(zip(_OWN_ATTRS, map(json.dumps, (schema.written, schema.definitions)), strict=True))
    own |= {_LINEAGE: json.dumps(asdict(schema.lineage))} if schema.lineage != Lineage() else {}
    for key, value in (schema.attrs | own | {"lrix_format": np.int32(schema.settings["format"])}).items():
        file.setncattr(key, value.encode() if isinstance(value, str) else value)
    for dim, labels in schema.coords.items():
        file.createDimension(dim, len(labels))
        _store(file, dim, (dim,), np.asarray(labels)).setncatts(getattr(labels, "attrs", {}))
    group = file.createGroup(_GROUP)
    for dim, size in schema.sizes.items():
        if dim not in file.dimensions:
            group.createDimension(dim, size)
    file.createDimension("complex", 2)
    group.createDimension(_PAIR, 2)
    if schema.datum is not None:
        dims = field_dims(schema.settings, schema.settings["points"])
        suffix = "" if schema.datum.shape == tuple(dims.values()) else "_datum"
        _store(group, "u0", tuple(dim + suffix for dim in dims), schema.datum)
    for name, values in schema.arrays.items():
        home = file if name in schema.settings["arrays"] else group
        _store(home, name, tuple(map(str, values.dims)), values.values).long_name = long_name(name)


def _to_disk(values: np.ndarray) -> np.ndarray:
    """Text as characters and complex numbers as pairs, each along a new last axis."""
    if values.dtype.kind in "OU":
        return encoded(values)[..., None].view("S1")
    return np.ascontiguousarray(values)[..., None].view(float) if values.dtype.kind == "c" else values


def _from_disk(variable: Any, index: Any = ...) -> np.ndarray:
    values = np.asarray(variable[index or ...], order="C")
    if values.dtype.kind == "S":
        return decoded(values.view(f"S{values.shape[-1]}")[..., 0])
    return values.view(complex)[..., 0] if {"complex", _PAIR} & {*variable.dimensions[-1:]} else values


def _store(home: Any, name: str, dims: tuple[str, ...], values: np.ndarray) -> Any:
    """Create a variable and write it whole."""
    data = _to_disk(values)
    text, storage = data.dtype.kind == "S", _COMPRESSED
    if text:
        dims += (f"{name}_length",)
    elif values.dtype.kind == "c":
        dims, storage = ((*dims, _PAIR), storage) if home.parent else ((*dims, "complex"), _CONTIGUOUS)
    for dim, size in zip(dims, data.shape, strict=True):
        if dim not in {*home.dimensions, *(home.parent or home).dimensions}:
            home.createDimension(dim, size)
    variable = home.createVariable(name, data.dtype, dims, **storage)
    variable[...] = data
    if text:
        variable.setncattr("_Encoding", "utf-8")
    return variable


def _write_text(file: Any, name: str, dims: tuple[str, ...], text: np.ndarray) -> None:
    """In pieces, since one long message widens every member's row."""
    distinct = list(set(text.flat))
    raw, code = encoded(np.array(distinct, object)), {item: i for i, item in enumerate(distinct)}
    dims += (file.createDimension(f"{name}_length", raw.itemsize).name,)
    chunks = (*fitting(text.shape, raw.itemsize), raw.itemsize)
    variable = file.createVariable(name, "S1", dims, chunksizes=chunks, **_COMPRESSED)
    for block in cuts(text.shape, raw.itemsize):
        cut: Any = block or ...
        codes = np.fromiter(map(code.__getitem__, text[cut].flat), np.intp).reshape(text[cut].shape)
        variable[cut] = raw[codes.ravel()].reshape(*codes.shape, 1).view("S1")
    variable.setncatts({"_Encoding": "utf-8", "long_name": long_name(name)})


def _write_variable(file: Any, schema: Schema, name: str, index: tuple[slice, ...], values: np.ndarray) -> None:
    """One block of it. Text comes whole."""
    spec = schema.variables[name]
    if spec.dtype is object:
        _write_text(file, name, schema.dims(spec.kind), values)
        return
    if _variable(file, name) is None:
        _create(file, schema, name)
    if not spec.needs_no_room(values):
        _variable(file, name)[index or ...] = _to_disk(values)


def _create(file: Any, schema: Schema, name: str) -> None:
    spec = schema.variables[name]
    dims = (*schema.dims(spec.kind), *spec.tail)
    chunks = schema.block(name) + fitting(spec.shape, 16)
    storage: dict[str, Any]
    if not spec.is_field:
        storage = _COMPRESSED | {"chunksizes": chunks} if dims else {"fill_value": False}
    elif spec.private:
        dims, storage = (*dims, _PAIR), {"fletcher32": True, "chunksizes": (*chunks, 2), "fill_value": np.nan}
    elif spec.dtype is complex:
        dims, storage = (*dims, "complex"), _CONTIGUOUS
    else:
        storage = {"fletcher32": True, "chunksizes": chunks, "fill_value": False}
    variable = (file[_GROUP] if spec.private else file).createVariable(name, float, dims, **storage)
    variable.long_name = long_name(name)


def _variable(file: Any, name: str) -> Any:
    return file.variables.get(name, file[_GROUP].variables.get(name))


def read_schema(path: Path, *, with_results: bool = True) -> Schema:
    with _reading(path) as file:
        attrs = {key: file.getncattr(key) for key in file.ncattrs()}
        if "lrix_format" not in attrs:
            raise LrixError(f"{path} is not an lrix archive: it has no attribute lrix_format.")
        if not any(np.array_equal(attrs["lrix_format"], known) for known in range(1, FORMAT + 1)):
            raise UnreadableError(
                f"{path} has archive format {attrs['lrix_format']}, and this lrix reads up to {FORMAT}. Upgrade lrix."
            )
        del attrs["lrix_format"]
        edited = EditedArchiveError(f"{path} has been edited since lrix wrote it.")
        try:
            settings, definitions = (json.loads(attrs.pop(key)) for key in _OWN_ATTRS)
            lineage, group = Lineage(**json.loads(attrs.pop(_LINEAGE, "{}"))), file[_GROUP]
            dims = settings.get("axes") or formats.unlisted_axes(file.variables)
            axes = {dim: _from_disk(file[dim]) for dim in dims}
            axes |= {dim: labels.astype(str) for dim, labels in axes.items() if labels.dtype == object}
            datum = _from_disk(group["u0"]) if "u0" in group.variables else None
            public = tuple(formats.todays(settings, dims)["arrays"])
            held = [file[name] for name in public]
            held += [variable for name, variable in group.variables.items() if name.partition("_on_")[0] in public]
            arrays = {variable.name: _labelled(variable) for variable in held}
            schema = Schema(axes, _from_disk(file["time"]), settings, definitions, attrs, datum, arrays, lineage)
            if with_results and not _is_as_written(file, schema):
                raise edited
        except (LookupError, json.JSONDecodeError):
            raise edited from None
        return schema


def _labelled(variable: Any) -> xr.Variable:
    values = _from_disk(variable)
    return xr.Variable(variable.dimensions[: values.ndim], values)


def _is_as_written(file: Any, schema: Schema) -> bool:
    present = {*file.variables, *file[_GROUP].variables} - {*schema.coords, *schema.arrays, "u0"}
    if present != set(schema.variables) or len(schema.times) != schema.written["intervals"] + 1:
        return False
    for name, spec in schema.variables.items():
        dims, variable = (*schema.dims(spec.kind), *spec.tail), _variable(file, name)
        found = list(zip(variable.dimensions, variable.shape, strict=True))
        if found[: len(dims)] != [(dim, schema.sizes[dim]) for dim in dims]:
            return False
    return True


def read_block(path: Path, name: str, index: tuple[slice, ...]) -> np.ndarray:
    """Part of a variable. `index` holds a slice for each axis."""
    with _reading(path) as file:
        return _block(_variable(file, name), index)


def read_whole(path: Path, schema: Schema, names: list[str]) -> Columns:
    with _reading(path) as file:
        shapes = {name: schema.shape(schema.variables[name].kind) for name in names}
        return {name: _block(_variable(file, name), tuple(slice(0, n) for n in shapes[name])) for name in names}


def _block(variable: Any, index: tuple[slice, ...]) -> np.ndarray:
    if variable.dtype != "S1":
        return _from_disk(variable, index)
    text = np.empty([cut.stop - cut.start for cut in index], object)
    for piece in cuts(text.shape, variable.shape[-1]):
        spans = [range(cut.start, cut.stop)[part] for cut, part in zip(index, piece, strict=True)]
        text[piece or ...] = _from_disk(variable, tuple(slice(span.start, span.stop) for span in spans))
    return text


def with_complex(ds: xr.Dataset) -> xr.Dataset:
    """Turn each variable that has the dimension `complex` into a complex one."""
    pairs = {name: array for name, array in ds.data_vars.items() if array.sizes.get("complex") == 2}
    return ds.assign({name: array.isel(complex=0) + 1j * array.isel(complex=1) for name, array in pairs.items()})
