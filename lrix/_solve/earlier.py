"""An earlier result as a datum: that of `solve` or one member of a study, in memory or in a file."""

import ast
import contextlib
import json
import os
import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError
from lrix._equations.declared import Declared
from lrix._equations.potential import NAMES
from lrix._formats.pairs import joined
from lrix._grid import AXES, Grid, grid_from_attrs, spectral

_ONCE = ("status", "t_valid", "potential", "u_previous", "levels")  # what a run has once, and not at each time


@dataclass(frozen=True, eq=False)
class Earlier:
    """A run's variables over time, with its settings as the attributes that `solve` gives them."""

    ds: xr.Dataset
    attrs: dict[Any, Any]
    is_member: bool

    @property
    def time(self) -> float:
        return float(self.ds["time"].values[-1])

    @property
    def field(self) -> xr.DataArray:
        return joined(self.ds["u"].isel(time=-1, drop=True))

    @property
    def potential(self) -> np.ndarray:
        found = joined(self.ds["potential"])
        return found.transpose(*sorted(map(str, found.dims))).values

    @property
    def equation_parameters(self) -> dict[str, Any]:
        return json.loads(self.attrs.get("equation_parameters", "{}"))

    @property
    def is_joined(self) -> bool:
        """Whether it reaches beyond the run whose attributes it has, as after `xr.concat`."""
        start, end = self.attrs.get("t_start", 0), self.attrs.get("t_end", self.time)
        return not min(start, end) <= self.time <= max(start, end)

    @property
    def origin(self) -> dict[str, Any]:
        """The attributes of its last field, as the datum of the next run."""
        first = self.attrs.get("first_initial", self.attrs.get("initial", "user data"))
        return {"initial": "an earlier result", "first_initial": first}


def read_earlier(u0: Any) -> Earlier | None:
    """None for any other datum."""
    if isinstance(u0, str | os.PathLike):
        with contextlib.suppress(OSError, ValueError):  # no netCDF file: reading it as a datum says what it is
            path = Path(u0).expanduser()
            with path.open("rb") as file:
                is_netcdf = file.read(4)[:3] in (b"\x89HD", b"CDF")
            if is_netcdf:
                with xr.open_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False) as ds:
                    u0 = _ends(ds).load() if "status" in ds and _runs(ds) == 1 else None
    if not isinstance(u0, xr.Dataset) or "lrix_version" not in u0.attrs or not {"u", "u_final"} & set(u0):
        return None
    if _runs(u0) > 1:
        dim = next(dim for dim in _sweep(u0) if u0.sizes[dim] > 1)
        raise LrixError(f"These results hold several runs, along {dim}. Select one, as in .isel({dim}=-1).")
    attrs = dict(Declared.of(u0).attrs)
    if "potential" not in u0 and "V u" not in attrs.get("equation", ""):
        attrs.pop("potential", None)  # it only shaped the datum
    if "study" in attrs:
        return _member(u0.squeeze(_sweep(u0)), attrs)
    if "time" not in u0.coords or not {"scheme", "tau"} <= attrs.keys():
        return None
    return Earlier(_over_time(u0), attrs | _parameters_in_text(attrs), is_member=False)


def _sweep(ds: xr.Dataset) -> list[Any]:
    """The dimensions along which runs differ."""
    field = ds["u"] if "u" in ds else ds["u_final"] if "u_final" in ds else ds["status"]
    of_one_run = ["time", *AXES, "complex"] + (["component"] if Declared.of(ds).has_components else [])
    return [dim for dim in field.dims if dim not in of_one_run]


def _runs(ds: xr.Dataset) -> int:
    return int(np.prod([ds.sizes[dim] for dim in _sweep(ds)]))


def _ends(ds: xr.Dataset) -> xr.Dataset:
    return ds.isel(time=[0, -1]) if ds.sizes.get("time", 0) > 2 else ds


def _over_time(ds: xr.Dataset) -> xr.Dataset:
    """With the dimension time on the fields and series alone. `xr.concat` gives it to all, and a selection to none."""
    if "time" not in ds.dims:
        series = [name for name in ds.data_vars if name == "u" or (not ds[name].ndim and name not in _ONCE)]
        return ds.drop_vars("time").assign({name: ds[name].expand_dims("time") for name in series})
    return ds.assign({name: ds[name].isel(time=-1, drop=True, missing_dims="ignore") for name in _ONCE if name in ds})


def _member(ds: xr.Dataset, attrs: dict[Any, Any]) -> Earlier:
    """A member's settings are its labels, and the keys of its study."""
    keys = tomllib.loads(attrs["study"])

    def label(name: str, labels: Any) -> Any:
        if name not in ds.coords and len(labels) > 1:
            raise LrixError(f"This member has lost its {name}. Select it without drop=True.")
        return ds[name].item() if name in ds.coords else labels[0]

    name, tables = label("scheme", keys["scheme"]), [each for each in keys["scheme"] if isinstance(each, dict)]
    table = name if isinstance(name, dict) else next((each for each in tables if each["name"] == name), None)
    attrs |= {"scheme": table["name"], "scheme_table": json.dumps(table)} if table else {"scheme": name}
    attrs |= {"scheme_by": "user"} if attrs["scheme"] in Declared.of(ds).user_schemes else {}
    attrs |= {key: label(key, keys[key]) for key in ("tau", "mu") if isinstance(keys.get(key), list)}
    attrs |= {key: keys[key] for key in ("tol", "max_iter")} | {"scheme_seed": int(ds.coords.get("seed", 0))}
    parameters = {name: label(name, labels) for name, labels in keys.get("parameters", {}).items()}
    attrs["equation_parameters"] = json.dumps(parameters)
    ds = ds.drop_vars(parameters, errors="ignore")
    if "u" not in ds:
        ds = ds.isel(time=[0, -1]) if "time" in ds.dims else ds.assign_coords(time=attrs["t_end"])
        ds = ds.assign(u=ds["u_final"].broadcast_like(ds["time"]))
        ds = ds.assign_coords(time=[0.0, attrs["t_end"]]) if "time" in ds.dims else ds
    if "resolution" in ds.coords:
        ds = _on_its_own_grid(ds, int(ds["resolution"]))
    if (named := keys.get("potential", {})).get("name") in NAMES:  # it can be made on any grid
        attrs["potential_table"] = named
    return Earlier(_over_time(ds), attrs, is_member=True)


def _on_its_own_grid(ds: xr.Dataset, resolution: int) -> xr.Dataset:
    """A study keeps all fields on its finest grid."""
    u, finest = joined(ds["u"]), grid_from_attrs(ds.attrs)
    if (grid := Grid((resolution,) * finest.ndim, finest.bounds)) == finest:
        return ds
    u = u.transpose(..., *grid.dims)
    values = spectral.to_nodes(spectral.resize(spectral.to_modes(u.values, finest), grid.points), grid)
    return ds.drop_dims(grid.dims).assign(u=(u.dims, values)).assign_coords(grid.coords)


def _parameters_in_text(attrs: dict[Any, Any]) -> dict[str, str]:
    """lrix 0.2 kept those of a potential's function only in its description."""
    found = re.fullmatch(r"the function \S+ \((.*)\)", str(attrs.get("potential")))
    with contextlib.suppress(ValueError, SyntaxError):
        if found and "equation_parameters" not in attrs:
            pairs = (pair.split(" = ", 1) for pair in re.split(r", (?=\w+ = )", found[1]))
            return {"equation_parameters": json.dumps({name: ast.literal_eval(text) for name, text in pairs})}
    return {}
