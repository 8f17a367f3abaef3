"""The study that an archive holds."""

import os
from typing import Any

import xarray as xr

from lrix._archive.opening import absolute, require_layout
from lrix._study.recording.record import stored_keys
from lrix._study.study import Study


def study_of(path: str | os.PathLike[str], **changes: Any) -> Study:
    layout = require_layout(absolute(path))
    grid = layout.grid_of(layout.terms["data_points"])
    datum = None if layout.datum is None else (layout.datum, grid, layout.attrs["initial"])
    potentials = {
        name: xr.DataArray(values, {dim: labels for dim, labels in layout.axes.items() if dim in values.dims})
        for name, values in layout.potentials.items()
    }
    return Study(**stored_keys(layout.attrs["study"], datum, potentials, layout.attrs.get("potential", "")) | changes)
