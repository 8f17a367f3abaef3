"""Anybody's Dataset as plain arrays over (scheme, ..., tau, seed), and results back as a Dataset."""

import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from lrix._errors import LrixError, LrixWarning, suggest

BROKEN = ("diverged", "not_converged", "failed")
STATUSES = ("ok", *BROKEN, "pending")
SPACE = ("x", "y", "z")
SYMBOLS = {"alpha": "α", "mu": "μ", "tau": "τ", "seed": "seed", "time": "t"}

_VARIABLES = (
    *("status", "message", "t_valid", "cpu_time", "mass", "energy", "kinetic_energy", "error_l2", "error_h1"),
    *("reference_status", "reference_error_l2", "reference_error_h1"),
)
_PLACEHOLDERS = {"scheme": "solution", "tau": np.nan, "seed": 0, "time": np.nan}


def choice(name: str, value: Any, valid: Collection[str]) -> str:
    """The entry of `valid` that `value` names, in any letter case."""
    for candidate in sorted(valid, key=lambda candidate: candidate != value):
        if candidate.lower() == str(value).lower():
            return candidate
    raise LrixError(f"Unknown {name} {value!r}. {suggest(value, valid)}")


@contextmanager
def quiet() -> Iterator[None]:
    """Silence lrix's warnings, for a caller that shows the same facts in its own output."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LrixWarning)
        yield


def labelled(ds: xr.Dataset) -> xr.Dataset:
    """`ds` with the parameters that `solve` keeps as attributes turned into scalar coordinates."""
    if not isinstance(ds, xr.Dataset):
        raise LrixError(f"Give an xarray Dataset from lrix.run or lrix.open_archive, not a {type(ds).__name__}.")
    names = ("scheme", "alpha", "mu", "tau")
    ds = ds.set_coords([name for name in names if name in ds.data_vars])
    absent = [name for name in names if name not in ds.coords and name not in ds.dims]
    ds = ds.assign_coords({name: ds.attrs[name] for name in absent if np.isscalar(ds.attrs.get(name))})
    return ds.assign_coords(scheme=ds["scheme"].astype(str)) if "scheme" in ds.coords or "scheme" in ds.dims else ds


def without_fields(ds: xr.Dataset) -> xr.Dataset:
    """The variables that the analysis reads. Nothing is loaded."""
    ds = labelled(ds)
    axes = sum(axis in ds.dims or axis in ds.coords for axis in SPACE)
    light = ds[[name for name in _VARIABLES if name in ds.data_vars]]
    return light.assign_attrs(ndim=axes) if axes and "ndim" not in ds.attrs else light


class Members:
    """The members of a Dataset. Every array has the axes `dims`, with the steps running from coarse to fine."""

    def __init__(self, ds: xr.Dataset) -> None:
        ds = without_fields(ds)
        if empty := [dim for dim, size in ds.sizes.items() if size == 0]:
            raise LrixError(f"The Dataset has no values of {empty[0]}: the selection is empty.")
        if "tau" in ds.dims and "tau" not in ds.coords:
            raise LrixError("The dimension tau has no coordinate. Give it the step sizes with `assign_coords`.")
        self._added = [dim for dim in _PLACEHOLDERS if dim not in ds.dims]
        self._invented = [dim for dim in self._added if dim not in ds.coords]
        if stacked := [dim for dim in self._added if dim in ds.coords and ds[dim].ndim]:
            raise LrixError(f"{stacked[0]} must be a dimension or one value, not vary along {ds[stacked[0]].dims}.")
        ds = ds.assign_coords({dim: _PLACEHOLDERS[dim] for dim in self._invented}).expand_dims(self._added)
        tau = ds["tau"].values.astype(float)
        if (tau <= 0).any() or len(np.unique(tau)) < len(tau):
            raise LrixError(f"tau = {tau.tolist()} will not do: the steps must be positive and distinct.")
        self._coarse_first = np.argsort(-tau)
        self.tau = tau[self._coarse_first]
        self.ds = ds if ds["time"].to_index().is_monotonic_increasing else ds.sortby("time")
        self.time = self.ds["time"].values.astype(float)
        self.schemes: list[str] = ds["scheme"].values.tolist()
        others = sorted(set(map(str, ds.dims)) - set(_PLACEHOLDERS), key=lambda dim: (dim not in ("alpha", "mu"), dim))
        self.dims = ("scheme", *others, "tau", "seed")
        self.shape = tuple(ds.sizes[dim] for dim in self.dims)

    def __contains__(self, name: str) -> bool:
        return name in self.ds.variables

    def at(self, name: str, index: int = -1) -> np.ndarray:
        """One value for each member: at the last saved time, or at the one with this index."""
        return self._spread(self._variable(name).isel(time=index, missing_dims="ignore"), self.dims)

    def series(self, name: str) -> np.ndarray:
        """The values at all saved times, along one more axis."""
        return self._spread(self._variable(name), (*self.dims, "time"))

    @cached_property
    def status(self) -> np.ndarray:
        """The status of each member. One that `Dataset.where` masked has no result, like a pending one."""
        if "status" not in self:
            return np.full(self.shape, "ok")
        status = self.at("status").astype(str)
        status = np.where(np.isin(status, ("", "nan", "None")), "pending", status)
        if unknown := set(np.unique(status).tolist()) - set(STATUSES):
            raise LrixError(f"Unknown status {min(unknown)!r}. {suggest(min(unknown), STATUSES)}")
        return status

    @cached_property
    def broken(self) -> np.ndarray:
        """The members that broke down by the last saved time. In a selection of early times that may be fewer."""
        broken = np.isin(self.status, BROKEN)
        if "t_valid" in self and broken.any():
            t_valid, last = self.at("t_valid"), self.time[-1]
            cut_short = last < np.fmax.reduce(t_valid, axis=None, initial=self.ds.attrs.get("t_end", 0.0))
            broken &= ~(cut_short & (t_valid >= last))
        return broken

    def judged(self, values: np.ndarray) -> np.ndarray:
        """`values` with infinity, the worst result, where a member broke down, and NaN where it has no result."""
        lost = ~np.isfinite(values) & (np.isin(self.status, BROKEN) if "status" in self else True)
        return np.where(self.broken | lost, np.inf, np.where(self.status == "pending", np.nan, values))

    def result(self, variables: Mapping[str, tuple[tuple[str, ...], Any]], **attrs: Any) -> xr.Dataset:
        """Label arrays as the Dataset was labelled: with its order of steps, and without the dimensions it lacks."""
        result = xr.Dataset(variables, attrs=attrs).isel(tau=np.argsort(self._coarse_first), missing_dims="ignore")
        coords = {name: coord.variable for name, coord in self.ds.coords.items() if set(coord.dims) <= set(result.dims)}
        result = result.assign_coords(coords).squeeze([dim for dim in self._added if dim in result.dims])
        return result.drop_vars(self._invented, errors="ignore")

    def _variable(self, name: str) -> xr.Variable:
        if name not in self:
            advice = " Errors need a study with a `reference`." if name.startswith("error") else ""
            raise LrixError(f"The Dataset has no variable {name!r}.{advice}")
        return self.ds[name].variable

    def _spread(self, variable: xr.Variable, dims: tuple[str, ...]) -> np.ndarray:
        values = variable.compute().set_dims({dim: self.ds.sizes[dim] for dim in dims}).values
        values = values.take(self._coarse_first, axis=dims.index("tau"))
        return values.astype(float, copy=False) if values.dtype.kind in "iuf" else values


def over(dims: tuple[str, ...], **arrays: Any) -> dict[str, tuple[tuple[str, ...], Any]]:
    """Variables for `Members.result` that share their dimensions."""
    return {name: (dims, values) for name, values in arrays.items()}


def count(number: int, noun: str) -> str:
    """As in "1 seed" and "1,024 seeds"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def describe(parameters: Mapping[str, Any]) -> str:
    """As in "slri1, α = 2, μ = −1"."""

    def phrase(name: str, value: Any) -> str:
        text = f"{value:.4g}".replace("-", "−") if isinstance(value, float) else str(value)
        return text if name == "scheme" else f"{SYMBOLS.get(name, name)} = {text}"

    order = ["scheme", *SYMBOLS]
    names = sorted(parameters, key=lambda name: order.index(name) if name in order else len(order))
    return ", ".join(phrase(name, parameters[name]) for name in names)
