"""Readers that find one field, with its coordinates, in a file or another container. None runs code or unpickles."""

from pathlib import Path
from typing import Any

from lrix._base.errors import LrixError
from lrix._formats.arrays import read_hdf5, read_matlab, read_numpy
from lrix._formats.choice import POTENTIAL, Variable
from lrix._formats.datasets import from_dataset, read_netcdf
from lrix._formats.frames import from_pandas
from lrix._formats.text import read_table

__all__ = ["NETCDF", "POTENTIAL", "Variable", "from_dataset", "from_pandas", "read_file"]

NETCDF = (".nc", ".nc4", ".cdf")
_READERS = {
    **dict.fromkeys(NETCDF, read_netcdf),
    **dict.fromkeys([".npy", ".npz"], read_numpy),
    **dict.fromkeys([".h5", ".hdf5"], read_hdf5),
    ".mat": read_matlab,
}


def read_file(path: Path, variable: Variable) -> Any:
    """An array or a DataArray. Every refusal names the file."""
    if not path.is_file():
        raise LrixError(f"There is no file {path}.")
    try:
        return _READERS.get(path.suffix.lower(), read_table)(path, variable)
    except LrixError as error:
        raise LrixError(f"{path}: {error}") from None
    except Warning:  # a filter has made it an error
        raise
    except Exception as error:  # each library has its own errors for a damaged file
        raise LrixError(f"Cannot read {path} as a {path.suffix} file: {error}") from None
