"""A potential that comes as numbers: an array, a DataArray or a file."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lrix._fields import Field, file_table, read_field
from lrix._grid import Grid


def read_data(given: Any, grid: Grid) -> tuple[Field, dict[str, Any] | None]:
    """V on the box of `grid`, and the table that names its file, if it has one."""
    table = file_table(given)
    if table is None and np.isscalar(given):
        given = np.full(grid.points, given)
    found = read_field(given, grid, subject="The potential", prefer=("V", "potential", "v"))
    if table is None and found.box is None:
        found.exactly_on(grid)
    found.resampled_to(grid)
    return replace(found, box=grid.bounds), table and table | {"file": Path(table["file"]).name}
