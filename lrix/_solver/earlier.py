"""An earlier result as a datum: that of `solve` or one member of a study, in memory or in a file, and its settings."""

import ast
import contextlib
import functools
import json
import os
import re
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError, warn
from lrix._equations.declared import Declared
from lrix._equations.definition.equation import USERS, Equation
from lrix._equations.definition.signatures import KEYWORDS
from lrix._equations.evaluation.attributes import is_same_probe, probe
from lrix._equations.potential import NAMES, Potential
from lrix._equations.registry import resolve_equation
from lrix._fields import Field
from lrix._formats.pairs import joined
from lrix._functions import name_of
from lrix._grid import AXES, Grid, spectral
from lrix._schemes import Scheme, resolve, users_code

_F = TypeVar("_F", bound=Callable[..., Any])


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


def inherits_settings(solve: _F) -> _F:
    """Where the datum is an earlier result, its settings take the place of the defaults.

    A file or a member of a study that comes with a `tau` is only a datum, as it was before either could go on.
    """

    @functools.wraps(solve)
    def going_on(u0: Any, *args: Any, **given: Any) -> Any:
        if (before := _earlier(u0)) is None:
            return solve(u0, *args, **given)
        given = {key: value for key, value in given.items() if value is not None or key in ("potential", "grid")}
        given |= {"scheme": args[0]} if args and args[0] is not None else {}
        if "tau" in given and (before.is_member or not isinstance(u0, xr.Dataset)):
            _warn_of_dropped(before, given)
            return solve(u0, *args[1:], **given)
        if not np.isfinite(before.field.values).all():
            raise LrixError(
                f"The earlier run was lost after t = {float(before.ds.get('t_valid', np.nan)):g}, so it cannot go on. "
                "To start from a field before that, select it, as in ds.sel(time=slice(None, t))."
            )
        return solve(before, *args[1:], **_settings(before, given) | given)

    return cast(_F, going_on)


def _earlier(u0: Any) -> Earlier | None:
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
    of_one_run = ("time", *AXES, "complex", *["component"] * Declared.of(ds).has_components)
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


_ONCE = ("status", "t_valid", "potential", "u_previous", "levels")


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
    u, finest = joined(ds["u"]), Grid(np.ravel(ds.attrs["points"]).tolist(), np.reshape(ds.attrs["bounds"], (-1, 2)))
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


def _warn_of_dropped(before: Earlier, given: dict[str, Any]) -> None:
    attrs = before.attrs
    found = {"t_start": before.time, "equation": attrs["equation_name"]}
    found |= {key: attrs[key] for key in (*KEYWORDS, "dealias") if key in attrs}
    usual = {"t_start": 0, "equation": "nls", "mu": 1, "power": 1}
    if "equation" in given:
        found.pop("dealias", None)
    dropped = [f"{key} = {value}" for key, value in found.items() if key not in given and value != usual.get(key)]
    if "parameters" not in given and not before.is_member:
        dropped += [f"{key} = {value}" for key, value in before.equation_parameters.items()]
    if dropped:
        warn(
            f"With tau given, only the last field of the earlier run is used, and these are dropped: "
            f"{', '.join(dropped)}. To go on with them, leave out tau."
        )


def _settings(before: Earlier, given: dict[str, Any]) -> dict[str, Any]:
    attrs = before.attrs
    found = {key: attrs[key] for key in ("tau", "tol", "max_iter") if key in attrs} | {"t_start": before.time}
    found |= {"seed": attrs["scheme_seed"]} if "scheme_seed" in attrs else {}
    equation = found["equation"] = resolve_equation(given["equation"]) if "equation" in given else _equation_of(before)
    if equation.name == attrs["equation_name"]:
        found["dealias"] = attrs.get("dealias", 1)
        for key in (key for key in KEYWORDS if key in attrs and key not in given and key in equation.parameters):
            found[key] = _potential_of(before) if key == "potential" else _number(attrs, key)
        _require_saved({key: x for key, x in before.equation_parameters.items() if key in equation.parameters}, given)
    if callable(again := given.get("potential")) and f"the function {name_of(again)}" in attrs.get("potential", ""):
        _require_saved(before.equation_parameters, given)
    scheme = found["scheme"] = resolve(given["scheme"], equation) if "scheme" in given else _scheme_of(attrs, equation)
    if scheme.name == attrs["scheme"] and "parameters" not in given:
        own = json.loads(attrs.get("parameters", "{}"))
        own |= {
            key: x for key, x in before.equation_parameters.items() if before.is_member and key in scheme.parameters
        }
        found["parameters"] = _require_saved(own, given)
    return found


def _number(attrs: dict[Any, Any], key: str) -> Any:
    if isinstance(attrs[key], str):
        raise LrixError(f"The earlier run's {key} was {attrs[key]}, which a result cannot hold. Give {key}= again.")
    return attrs[key]


def _potential_of(before: Earlier) -> Any:
    attrs = before.attrs
    if "potential_table" in attrs:
        return attrs["potential_table"]
    is_data = attrs["potential"].startswith(("user data", "the file"))
    if "potential" not in before.ds:
        raise LrixError("The earlier run had a potential, but no `potential` on its grid is at hand. Give potential=.")
    if "potential_varies" in attrs or ("dealias" in attrs and not is_data):
        why = "depends on the time" if "potential_varies" in attrs else "was taken on the finer grid of the products"
        raise LrixError(f"The earlier run's potential, {attrs['potential']}, {why}. Give potential= again.")
    return Potential(Field(before.potential + 0j), label=attrs["potential"])


def _require_saved(parameters: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    again = given.get("parameters") or {}
    if unsaved := [key for key, value in parameters.items() if isinstance(value, dict) and key not in again]:
        raise LrixError(f"The earlier run's parameter {unsaved[0]} was not saved. Give parameters= again.")
    return parameters


def _equation_of(before: Earlier) -> Equation:
    attrs, name = before.attrs, before.attrs["equation_name"]
    if "equation_by" not in attrs:
        return resolve_equation(name)
    if name not in USERS:
        raise LrixError(f"The earlier run's equation {name} is not defined. Give it as equation=.")
    grid = Grid(np.ravel(attrs["points"]).tolist(), np.reshape(attrs["bounds"], (-1, 2)))
    if not is_same_probe(attrs.get("equation_probe"), probe(USERS[name], grid)):
        raise LrixError(f"The equation {name} has changed since the earlier run. To go on with it, give equation=.")
    return USERS[name]


def _scheme_of(attrs: dict[Any, Any], equation: Equation) -> Scheme:
    with contextlib.suppress(LrixError):
        scheme = resolve(json.loads(attrs.get("scheme_table", "null")) or attrs["scheme"], equation)
        if users_code(scheme) or "scheme_by" not in attrs:  # a built-in one of the same name is not the user's
            return scheme
    raise LrixError(f"The earlier run's scheme {attrs['scheme']} is not registered. Give it as scheme=.")
