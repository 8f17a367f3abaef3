"""Archives as xarray Datasets."""

import os
import tomllib
import uuid
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
import xarray as xr

from lrix._archive import netcdf
from lrix._archive.contents import Contents, stored_schema
from lrix._archive.schema import Lineage, Schema
from lrix._base.errors import LrixError, warn
from lrix._base.files import atomically
from lrix._base.variables import long_name

_EAGER_BYTES = 2**26


def absolute(path: str | os.PathLike[str]) -> Path:
    """One spelling for each archive, whatever links or working folder led to it."""
    return Path(path).expanduser().resolve()


def require_schema(path: Path) -> Schema:
    if schema := stored_schema(path):
        return schema
    raise LrixError(f"There is no archive at {path}, finished or unfinished.")


def _contents(path: str | os.PathLike[str]) -> Contents:
    contents = Contents(absolute(path), require_schema(absolute(path)))
    for part in contents.damaged:
        warn(f"The part {part} is damaged, so its members show as pending. Running the study again computes them.")
    return contents


def open_archive(path: str | os.PathLike[str]) -> xr.Dataset:
    """Open a study's results, finished or not. Members that have not run yet have the status `pending`.

    Fields are dask arrays, read when they are used. So is any other variable above 64 MB. No file stays open,
    and the Dataset stays valid while the study is resumed or extended.
    """
    try:
        contents = _contents(path)
    except netcdf.EditedArchiveError:
        return netcdf.with_complex(xr.open_dataset(absolute(path), engine="netcdf4", chunks={}))
    schema, variables = contents.schema, {}
    for name, spec in schema.variables.items():
        if not spec.private:
            large = spec.dtype is not object and spec.row_bytes * schema.count(spec.kind) > _EAGER_BYTES
            values = _lazily(contents, name) if large or spec.is_field else contents.read(name)
            variables[name] = xr.Variable((*schema.dims(spec.kind), *spec.tail), values)
    variables |= {name: schema.arrays[name].copy() for name in schema.settings["arrays"]}
    for name, variable in variables.items():
        variable.attrs = {"long_name": long_name(name)}
    ds = xr.Dataset(variables, schema.coords, schema.attrs | {"lrix_format": schema.settings["format"]})
    ds.encoding |= {"source": str(absolute(path)), "lrix_definitions": schema.definitions}  # for lrix.confirm
    return ds


def _lazily(contents: Contents, name: str) -> Any:
    import dask.array

    schema = contents.schema
    spec, block = schema.variables[name], schema.block(name)

    def load(block_id: tuple[int, ...]) -> np.ndarray:
        return contents.read(name, tuple(slice(i * n, (i + 1) * n) for i, n in zip(block_id, block, strict=False)))

    chunks = dask.array.core.normalize_chunks(block + spec.shape, schema.shape(spec.kind) + spec.shape)
    meta: np.ndarray = np.empty((0,) * len(chunks), spec.dtype)
    return dask.array.map_blocks(load, name=f"{name}-{uuid.uuid4().hex}", chunks=chunks, meta=meta)


def copy_without_fields(source: str | os.PathLike[str], target: str | os.PathLike[str]) -> None:
    """Write a small copy of an archive, with its errors, invariants and timings but no fields.

    The copy can still be extended, at the price of computing again the references that new members need.
    """
    contents, target = _contents(source), absolute(target)
    if target.exists():
        raise LrixError(f"{target} exists already. Choose a new name for the copy.")
    schema = contents.schema
    study = tomli_w.dumps(tomllib.loads(schema.attrs["study"]) | {"keep": "none"})
    slim = replace(schema, written=schema.written | {"keep": "none"}, attrs=schema.attrs | {"study": study})
    slim = replace(slim, lineage=Lineage(saves=schema.lineage.saves))

    def read(name: str, index: tuple[slice, ...]) -> np.ndarray:
        if slim.variables[name].private:
            return slim.variables[name].blank(*contents.status["reference"][index or ...].shape)
        return contents.read(name, index)

    with atomically(target) as temporary:
        netcdf.write(temporary, slim, read)
