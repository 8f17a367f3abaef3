"""An earlier result of `solve`, saved and reopened or not, and what it takes to go on from it."""

import contextlib
import functools
import json
import zlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError
from lrix._fields import read_field
from lrix._grid import Grid
from lrix._schemes.registry import resolve, spelling, user_function
from lrix._schemes.scheme import Scheme

_F = TypeVar("_F", bound=Callable[..., Any])
_SETTINGS = ("mu", "tau", "power", "tol", "max_iter")


def is_result(u0: Any) -> bool:
    return isinstance(u0, xr.Dataset) and {"u", "time"} <= set(u0.variables) and {"scheme", "tau"} <= u0.attrs.keys()


def scheme_attrs(scheme: Scheme, parameters: dict[str, Any]) -> dict[str, Any]:
    """What a result records so that `inherits_settings` finds the same scheme again."""
    table = spelling(scheme)
    attrs = {"scheme": scheme.name} | ({} if isinstance(table, str) else {"scheme_table": json.dumps(table)})
    attrs |= {"scheme_by": "user"} if user_function(scheme) else {}
    return attrs | ({"parameters": json.dumps(parameters, default=_plain)} if parameters else {})


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.integer | np.floating) else {"unsaved": repr(value)}


def _scheme_of(attrs: dict[Any, Any]) -> Scheme:
    with contextlib.suppress(LrixError):
        scheme = resolve(json.loads(attrs.get("scheme_table", "null")) or attrs["scheme"])
        if user_function(scheme) or "scheme_by" not in attrs:  # a built-in one of the same name is not the user's
            return scheme
    raise LrixError(f"The earlier run's scheme {attrs['scheme']} is not registered. Give it as scheme=.")


def _settings(ds: xr.Dataset, given: dict[str, Any]) -> dict[str, Any]:
    found: dict[str, Any] = {key: ds.attrs[key] for key in _SETTINGS if key in ds.attrs} | {
        "t_start": float(ds.time.values.ravel()[-1])
    }
    if "scheme" not in given:
        found["scheme"] = _scheme_of(ds.attrs)
    same = "scheme" not in given or resolve(given["scheme"]).name == ds.attrs["scheme"]
    if same and "parameters" in ds.attrs and "parameters" not in given:
        found["parameters"] = json.loads(ds.attrs["parameters"])
        if unsaved := [key for key, value in found["parameters"].items() if isinstance(value, dict)]:
            raise LrixError(f"The earlier run's parameter {unsaved[0]} was not saved. Give parameters= again.")
    if "V u" in ds.attrs.get("equation", "") and "potential" not in given:
        if "potential" not in ds:
            raise LrixError("The earlier run had a potential, but its variable `potential` is gone. Give potential=.")
        found["potential"] = Kept(ds.potential.transpose(*sorted(ds.potential.dims)).values, ds.attrs["potential"])
    return found


class Kept:
    """The potential of an earlier result."""

    def __init__(self, values: np.ndarray, text: str) -> None:
        self.values, self.text = values, text


def inherits_settings(solve: _F) -> _F:
    """Where the datum is an earlier result, its settings take the place of the defaults."""

    @functools.wraps(solve)
    def going_on(u0: Any, *args: Any, **given: Any) -> Any:
        if not is_result(u0):
            return solve(u0, *args, **given)
        if np.isnan(u0.mass.values.ravel()[-1] if "mass" in u0 else 0):
            raise LrixError(
                f"The earlier run was lost after t = {float(u0.t_valid):g}, so it cannot go on. To start from a field "
                "before that, select it, as in ds.sel(time=slice(None, t))."
            )
        if args:
            given = {"scheme": args[0], **given}
        return solve(u0, *args[1:], **_settings(u0, given) | given)

    return cast(_F, going_on)


def level_variable(
    previous: np.ndarray, last: np.ndarray, dims: tuple[str, ...], end: float, tau: float
) -> xr.Variable:
    """`u_previous`, which notes the time and the field that it belongs to."""
    notes = {"time": end - tau, "before": end, "last_crc32": zlib.crc32(last.data)}
    return xr.Variable(dims, previous, {"long_name": "solution one step before the final time", **notes})


def previous_level(
    ds: xr.Dataset, last: np.ndarray, attrs: dict[str, Any], potential: np.ndarray | None
) -> tuple[np.ndarray, int] | str:
    """The field one step before the last and the direction of time, or why a run with `attrs` cannot use them."""
    if changed := [
        key
        for key in ("scheme", "scheme_table", "parameters", "mu", "tau", "power")
        if ds.attrs.get(key) != attrs.get(key)
    ]:
        return f"{changed[0].removesuffix('_table')} has changed"
    if ("potential" in ds) != (potential is not None) or (
        potential is not None and not np.array_equal(ds.potential, potential)
    ):
        return "the potential has changed"
    if "u_previous" not in ds or ds.u_previous.attrs.get("before") != ds.time.values.ravel()[-1]:
        return "the earlier result does not hold the step before its last time"
    before = ds.u_previous.attrs
    if zlib.crc32(last.data) != before["last_crc32"]:
        return "the last field has been changed"
    return read_field(ds.u_previous).values, 1 if before["time"] < before["before"] else -1


def first_mass(ds: xr.Dataset, last: np.ndarray, grid: Grid) -> float | None:
    """The mass with which the earlier run, or the first of a chain, began. None if its last field has been changed."""
    if "mass" not in ds or not np.isclose(grid.volume * np.mean(abs(last) ** 2), ds.mass.values.ravel()[-1], 1e-9, 0):
        return None
    return float(ds.attrs.get("first_mass", ds.mass.values.ravel()[0]))
