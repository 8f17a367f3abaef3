"""The field in an xarray Dataset or a netCDF file."""

from pathlib import Path

import xarray as xr

from lrix._base.errors import LrixError
from lrix._formats.choice import POTENTIAL, Variable, choose
from lrix._formats.names import axis_named
from lrix._formats.pairs import joined
from lrix._grid import AXES


def read_netcdf(path: Path, variable: Variable) -> xr.DataArray:
    with xr.open_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False) as ds:
        return from_dataset(ds, variable).load()


def from_dataset(ds: xr.Dataset, variable: Variable) -> xr.DataArray:
    """The chosen variable with its coordinates. Of lrix's own results, the last saved field."""
    arrays = [name for name in ds.data_vars if ds[name].ndim]
    # C and Fortran programs write x(nx), which xarray does not take for a coordinate.
    ds = ds.set_coords([name for name in arrays if name != variable and axis_named(str(name)) and len(arrays) > 1])
    if "t_valid" in ds or any("box" in ds[dim].attrs for dim in AXES if dim in ds.coords):
        if variable is None and "t_valid" in ds:
            variable = _field_of_results(ds)
        if variable is POTENTIAL and "t_valid" in ds and "potential" not in ds:
            raise LrixError("These results hold no potential.")
        ds = ds.isel(time=-1) if "time" in ds.dims else ds
    return choose({str(name): joined(u) for name, u in ds.data_vars.items() if u.ndim}, variable)


def _field_of_results(ds: xr.Dataset) -> str:
    if (name := next((name for name in ("u", "u_final") if name in ds.data_vars), None)) is None:
        raise LrixError('These results hold no field. Run the study with keep = "final".')
    if "status" in ds and ds.status.size == 1 and ("time" in ds.dims or name == "u_final"):
        status = ds.status.astype(str).item()
        if status != "ok":
            raise LrixError(
                f"This run has the status {status}, and no field at its last time. "
                "Select an earlier one, as in ds.u.dropna('time').isel(time=-1)."
            )
    return name
