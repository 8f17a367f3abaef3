"""Anybody's Dataset as plain arrays over (scheme, ..., tau, seed), and results back as a Dataset."""

import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError, LrixWarning, suggest
from lrix._equations.declared import Declared
from lrix.analysis._components import ERRORS_OF, with_own_errors

BROKEN = ("diverged", "not_converged", "failed")
STATUSES = ("ok", *BROKEN, "pending")
SPACE = ("x", "y", "z")
SYMBOLS = {"alpha": "α", "mu": "μ", "tau": "τ", "seed": "seed", "time": "t"}

_RECORDS = ("status", "message", "t_valid", "cpu_time", "reference_status")
_ERRORS = ("error_", "low_error_", "reference_error_")
# Variables of the results that a user might well name a parameter after.
_TAKEN = (
    *("order", "note", "used", "growth", "trend", "ratio", "significant", "rank", "median", "error"),
    *("best", "leader", "value", "python", "lost", "share", "threshold"),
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
    if taken := {name: f"{name}_" for name in _TAKEN if name in ds.coords or name in ds.dims}:
        ds = ds.rename(taken)
    names = ("scheme", "alpha", "tau", *Declared.of(ds).labels)
    if variables := [name for name in names if name in ds.data_vars]:
        ds = ds.set_coords(variables)
    absent = [name for name in names if name not in ds.coords and name not in ds.dims]
    if scalars := {name: ds.attrs[name] for name in absent if np.isscalar(ds.attrs.get(name))}:
        ds = ds.assign_coords(scalars)
    if ("scheme" in ds.coords or "scheme" in ds.dims) and ds["scheme"].dtype.kind != "U":
        ds = ds.assign_coords(scheme=ds["scheme"].astype(str))
    return ds


def without_fields(ds: xr.Dataset, component: str | None = None) -> xr.Dataset:
    """The variables that the analysis reads, with the errors of one `component` if asked. Nothing is loaded."""
    ds = with_own_errors(labelled(ds), component)
    axes = sum(axis in ds.dims or axis in ds.coords for axis in SPACE)
    records = (*_RECORDS, *Declared.of(ds).records)
    known = [name for name in ds.data_vars if name in records or str(name).startswith(_ERRORS)]
    dims = {*_PLACEHOLDERS, *ds[known].dims} if known else set(ds.dims) - set(SPACE)
    timed = {name: v for name, v in ds.data_vars.variables.items() if "time" in v.dims}
    series = [name for name, v in timed.items() if set(v.dims) <= dims and v.dtype.kind in "iuf"]
    light = ds[list(dict.fromkeys(known + series))]
    return light.assign_attrs(ndim=axes) if axes and "ndim" not in ds.attrs else light


class Members:
    """The members of a Dataset. Every array has the axes `dims`: (scheme, ..., along, seed).

    Attributes:
        along: The dimension that is refined, "tau" or "resolution". Arrays run along it from coarse to fine.
        steps: Its coordinate, in that order.
        time: The saved times in the order of the run, which may go backward from `start`.
        error_index: The place among them of the last with errors, or None if the selection begins after that.
        spacing: What tends to zero along it: τ, or 1/N.
        parameters: The dimensions between `scheme` and `along`, and those that a selection has left one value of.
        invented: The dimensions that the Dataset has no label for, which have a placeholder.
        declared: What the Dataset says of its equation.
        component: The one component of a system whose errors these are, or None for the whole state.
    """

    def __init__(self, ds: xr.Dataset, along: str = "tau", component: str | None = None) -> None:
        ds = without_fields(ds, component)
        self.declared, self.component = Declared.of(ds), ds.attrs.get(ERRORS_OF)
        if empty := [dim for dim, size in ds.sizes.items() if size == 0]:
            raise LrixError(f"The Dataset has no values of {empty[0]}: the selection is empty.")
        for dim in {"tau", along} & (set(ds.dims) - set(ds.coords)):
            raise LrixError(f"The dimension {dim} has no coordinate. Give it its values with `assign_coords`.")
        if along not in _PLACEHOLDERS and along not in ds.coords:
            raise LrixError(f"The Dataset has no dimension {along}. Give the study a list for `{along}`.")
        self._added = [dim for dim in dict.fromkeys(["scheme", along, "seed", "time"]) if dim not in ds.dims]
        self.invented = [dim for dim in self._added if dim not in ds.coords]
        if stacked := [dim for dim in self._added if dim in ds.coords and ds[dim].ndim]:
            raise LrixError(f"{stacked[0]} must be a dimension or one value, not vary along {ds[stacked[0]].dims}.")
        if self._added:
            ds = ds.assign_coords({dim: _PLACEHOLDERS[dim] for dim in self.invented}).expand_dims(self._added)
        steps = ds[along].values.astype(float)
        if (steps <= 0).any() or len(np.unique(steps)) < len(steps):
            raise LrixError(f"{along} = {steps.tolist()} will not do: the values must be positive and distinct.")
        spacing = steps if along == "tau" else 1 / steps
        self._coarse_first = np.argsort(-spacing)
        self.along, self.steps, self.spacing = along, steps[self._coarse_first], spacing[self._coarse_first]
        self.start = float(ds.attrs.get("t_start", 0))
        self._direction = -1 if "t_start" in ds.attrs and ds.attrs.get("t_end", np.inf) < self.start else 1
        in_turn = np.argsort(self._direction * ds["time"].values.astype(float), kind="stable")
        self.ds = ds if (np.diff(in_turn) > 0).all() else ds.isel(time=in_turn)
        self.time = self.ds["time"].values.astype(float)
        self.error_index: int | None = -1
        if (until := self.declared.reference_until) is not None:
            measured = np.flatnonzero(~(self.time > until * (1 + 1e-9)))
            self.error_index = int(measured[-1]) if len(measured) else None
        self.schemes: list[str] = ds["scheme"].values.tolist()
        own = {"scheme", along, "seed", "time"}
        others = sorted(set(map(str, ds.dims)) - own, key=_symbols_first)
        self.dims = ("scheme", *others, along, "seed")
        self.shape = tuple(ds.sizes[dim] for dim in self.dims)
        selected = {str(name) for name in ds.coords if not ds.variables[name].ndim} - set(SPACE)
        self.parameters = sorted(selected.union(others), key=_symbols_first)

    @property
    def tau(self) -> np.ndarray:
        """The time steps, in the order of the arrays."""
        return self.steps if self.along == "tau" else np.atleast_1d(self.ds["tau"].values)

    @cached_property
    def python_schemes(self) -> list[str]:
        """The schemes that ran in Python, so that their cost says little about the method."""
        return [name for name in self.schemes if name in self.declared.python_schemes]

    def __contains__(self, name: str) -> bool:
        return name in self.ds.variables

    def elapsed(self, time: Any) -> Any:
        """How long the run has lasted at a time."""
        return self._direction * (time - self.start)

    def at(self, name: str, index: int = -1) -> np.ndarray:
        """One value for each member: at the last saved time, or at the one with this index."""
        return self._spread(self._variable(name).isel(time=index, missing_dims="ignore"), self.dims)

    def at_error(self, name: str) -> np.ndarray:
        """One value for each member, at the time of its error."""
        return self.at(name, -1 if self.error_index is None else self.error_index)

    @property
    def error_time(self) -> float:
        return float(self.time[-1 if self.error_index is None else self.error_index])

    def initial(self, name: str) -> np.ndarray:
        """One value for each member, at the first saved time."""
        return self.at(name, 0)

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
        return self._broken_by(self.time[-1])

    def _broken_by(self, time: float) -> np.ndarray:
        broken = np.isin(self.status, BROKEN)
        if "t_valid" in self and broken.any():
            t_valid, last = self.elapsed(self.at("t_valid")), self.elapsed(time)
            planned = self.elapsed(self.ds.attrs.get("t_end", self.start))
            cut_short = last < np.fmax.reduce(t_valid, axis=None, initial=planned)
            broken &= ~(cut_short & (t_valid >= last))
        return broken

    def judged(self, values: np.ndarray, time: float) -> np.ndarray:
        """`values` with infinity, the worst result, where a member broke down by then, and NaN where it has none."""
        lost = ~np.isfinite(values) & (np.isin(self.status, BROKEN) if "status" in self else True)
        return np.where(self._broken_by(time) | lost, np.inf, np.where(self.status == "pending", np.nan, values))

    def result(self, variables: Mapping[str, tuple[tuple[str, ...], Any]], **attrs: Any) -> xr.Dataset:
        """Label arrays as the Dataset was labelled: with its order of steps, and without the dimensions it lacks."""
        if clash := set(variables) & {*self.ds.coords, *self.dims}:
            raise LrixError(f"The coordinate {clash.pop()!r} has the name of a result. Give it another with `rename`.")
        if self.component and ("norm" in attrs or attrs.get("metric", "").startswith("error_")):
            attrs["component"] = self.component
        result = xr.Dataset(variables, attrs=attrs)
        result = result.isel({self.along: np.argsort(self._coarse_first)}, missing_dims="ignore")
        coords = self.ds.coords.to_dataset().drop_dims(set(self.ds.dims) - set(result.dims), errors="ignore").coords
        result = result.assign_coords(coords)
        if not self._added:
            return result
        result = result.squeeze([dim for dim in self._added if dim in result.dims])
        return result.drop_vars(self.invented, errors="ignore")

    def _variable(self, name: str) -> xr.Variable:
        if name not in self:
            advice = " Errors need a study with a `reference`." if name.startswith("error") else ""
            raise LrixError(f"The Dataset has no variable {name!r}.{advice}")
        return self.ds.variables[name]

    def _spread(self, variable: xr.Variable, dims: tuple[str, ...]) -> np.ndarray:
        values = variable.compute().set_dims({dim: self.ds.sizes[dim] for dim in dims}).values
        values = values.take(self._coarse_first, axis=dims.index(self.along))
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

    return ", ".join(phrase(name, parameters[name]) for name in sorted(parameters, key=_symbols_first))


def _symbols_first(name: str) -> tuple[int, str]:
    order = ["scheme", *SYMBOLS]
    return order.index(name) if name in order else len(order), name
