"""The field in a pandas Series or DataFrame."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from lrix._base.errors import LrixError
from lrix._formats.choice import Variable
from lrix._formats.columns import from_columns
from lrix._formats.names import role_of


def from_pandas(table: pd.Series | pd.DataFrame, variable: Variable) -> Any:
    """The index gives the nodes, unless it only numbers the rows. Named columns are read as in a text file."""
    table = table.infer_objects()
    if isinstance(table.index, pd.MultiIndex):
        return _from_named(table.to_frame("values") if isinstance(table, pd.Series) else table, variable)
    if isinstance(table, pd.DataFrame) and any(isinstance(name, str) for name in table.columns):
        return _from_named(table, variable)
    if all(_numbers_rows(index) for index in table.axes):
        return table.to_numpy()
    names = [str(index.name).lower() for index in table.axes]
    dims = names if sorted(names) == ["x", "y"] else ["x", "y"][: table.ndim]
    nodes = {dim: index.to_numpy() for dim, index in zip(dims, table.axes, strict=True) if not _numbers_rows(index)}
    return xr.DataArray(table.to_numpy(), nodes, dims)


def _numbers_rows(index: pd.Index) -> bool:
    if index.name is not None:
        return role_of(str(index.name)) == "row"
    counts = index.dtype.kind in "iu" and np.array_equal(np.sort(index), np.arange(len(index)))
    return isinstance(index, pd.RangeIndex) or counts


def _from_named(frame: pd.DataFrame, variable: Variable) -> Any:
    columns = {}
    if not _numbers_rows(frame.index):
        levels = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
        unnamed = [""] if len(levels) == 1 else "xyzt"
        columns = {str(level.name or name): level.to_numpy() for level, name in zip(levels, unnamed, strict=False)}
    if frame.columns.has_duplicates:
        raise LrixError(f"Two of the columns {', '.join(map(str, frame.columns))} have the same name.")
    columns |= {str(name): frame[name].to_numpy() for name in frame.columns}
    return from_columns(columns, variable)
