"""The settings that a run takes over from an earlier result, in the place of the defaults."""

import contextlib
import functools
import json
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError, warn
from lrix._equations.definition.equation import USERS, Equation
from lrix._equations.definition.signatures import KEYWORDS
from lrix._equations.potential import Potential
from lrix._equations.registry import resolve_equation
from lrix._equations.trials.probe import is_same_probe, probe
from lrix._fields import Field
from lrix._functions import name_of
from lrix._grid import grid_from_attrs
from lrix._schemes import Scheme, resolve, users_code
from lrix._solve.earlier import Earlier, read_earlier

_F = TypeVar("_F", bound=Callable[..., Any])


def inherits_settings(solve: _F) -> _F:
    """Where the datum is an earlier result, its settings take the place of the defaults.

    A file or a member of a study that comes with a `tau` is only a datum, as it was before either could go on.
    """

    @functools.wraps(solve)
    def going_on(u0: Any, *args: Any, **given: Any) -> Any:
        if (before := read_earlier(u0)) is None:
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
        if before.is_joined and (guessed := [key for key in ("scheme", "tau") if key not in given]):
            listed = " and ".join(f"{key} = {before.attrs[key]}" for key in guessed)
            warn(f"These joined results go on with {listed}, as their first run had. To be sure, give them yourself.")
        return solve(before, *args[1:], **_settings(before, given) | given)

    return cast(_F, going_on)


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
    if not is_same_probe(attrs.get("equation_probe"), probe(USERS[name], grid_from_attrs(attrs))):
        raise LrixError(f"The equation {name} has changed since the earlier run. To go on with it, give equation=.")
    return USERS[name]


def _scheme_of(attrs: dict[Any, Any], equation: Equation) -> Scheme:
    with contextlib.suppress(LrixError):
        scheme = resolve(json.loads(attrs.get("scheme_table", "null")) or attrs["scheme"], equation)
        if users_code(scheme) or "scheme_by" not in attrs:  # a built-in one of the same name is not the user's
            return scheme
    raise LrixError(f"The earlier run's scheme {attrs['scheme']} is not registered. Give it as scheme=.")
