"""The study that an archive holds."""

import os
from typing import Any

import xarray as xr

from lrix._archive.opening import absolute, require_schema
from lrix._study.recording.record import stored_keys
from lrix._study.study import Study


def study_of(path: str | os.PathLike[str], **changes: Any) -> Study:
    schema = require_schema(absolute(path))
    grid = schema.grid_of(schema.settings["data_points"])
    datum = None if schema.datum is None else (schema.datum, grid)
    arrays = {
        name: xr.DataArray(values, {dim: labels for dim, labels in schema.axes.items() if dim in values.dims})
        for name, values in schema.arrays.items()
    }
    return Study(**stored_keys(schema.attrs, datum, arrays, changes))
