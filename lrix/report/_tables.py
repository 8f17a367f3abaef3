"""Every analysis that applies to a Dataset, as flat tables."""

import re
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from lrix import analysis
from lrix._base.errors import LrixError
from lrix.analysis._compare import paired, unresolved
from lrix.analysis._components import components
from lrix.analysis._confirmed import archive_of, keep_verdicts, verdicts_of, with_verdicts
from lrix.analysis._drift import drift_summary
from lrix.analysis._estimates import log, present, quantile
from lrix.analysis._losses import off
from lrix.analysis._members import STATUSES, Members, over, quiet, without_fields
from lrix.analysis._metrics import measure, norms, quantities

LABELS = ("norm", "quantity", "metric", "first", "second", "target")  # columns that say what a row is about
_LOST_SHARE = 0.1  # of the solution's size: an error beyond it is no target for a cost
LOST = "lost"
_NAMES = ("status", "orders", "spatial_orders", "drift", "comparisons", "ranking", "work_precision", "cost")


def tables(ds: xr.Dataset) -> dict[str, pd.DataFrame]:
    """The tables that apply to a Dataset, by name, with one row for each cell.

    `status` counts the members. `orders`, `work_precision` and `cost` need a reference, `spatial_orders` several
    resolutions too, and `drift` needs an invariant. `comparisons` and `ranking` need two schemes, and
    use one step for each metric: the smallest of those with the fewest errors at a floor and members pending.

    After `lrix.confirm`, `orders` has its verdicts too. Each dimension has a column.
    One that is named like a column of the tables, as `norm` is, gains a trailing `_`.
    """
    return Findings(ds).tables()


class _Contest(NamedTuple):
    """A metric at one step."""

    ds: xr.Dataset
    values: np.ndarray
    unresolved: np.ndarray


class Findings:
    """The tables of one Dataset, each made when first asked for. One that does not apply is empty.

    Attributes:
        whole: The Dataset as it was given. `ds` is the same without its fields.
        archive: The file that the Dataset comes from, if any.
        parameters: The columns that tell cells apart: all dimensions but the scheme, the step and the seed.
        varying: Those of them that have several values.
        quantities: Those whose drift is tabulated.
        invariants: Those of them that the equation declares.
        courses: The other quantities over time, whose change is no error.
    """

    def __init__(self, ds: xr.Dataset) -> None:
        self.whole, whole, ds = ds, ds, without_fields(ds).compute()
        self.components = components(whole)
        unlabelled = set(ds.dims) - set(ds.coords) - {"tau", "time"}
        self.ds = ds.assign_coords({dim: ds[dim].values for dim in unlabelled})
        self.archive = archive_of(whole)
        keep_verdicts(self.ds, verdicts_of(whole))
        self.members = members = Members(self.ds)
        for dim in set(members.dims[:-1]) & set(self.ds.indexes):
            if not self.ds.indexes[dim].is_unique:
                raise LrixError(f"The dimension {dim} has a label twice. Give it distinct ones with `assign_coords`.")
        self.declared, self.norms = members.declared, norms(members)
        self.quantities = list(self.declared.drifting) if len(members.time) > 1 else []
        self.invariants = [name for name in self.quantities if name in self.declared.invariants]
        self.courses = [name for name in quantities(members) if name not in self.quantities]
        self.metrics = [f"error_{norm}" for norm in self.norms] + [f"{name}_drift" for name in self.quantities]
        self.timed_norms = self.norms if "cpu_time" in members and len(members.tau) > 1 else []
        self.dims = {f"{dim}_" if dim in LABELS else dim: dim for dim in members.parameters}
        self.parameters = list(self.dims)
        self.varying = [column for column, dim in self.dims.items() if self.ds[dim].size > 1]
        self._winners: dict[str, pd.DataFrame] = {}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: table for name in _NAMES if not (table := getattr(self, name)).empty}

    @cached_property
    def off(self) -> dict[str, np.ndarray]:
        """For each invariant that some members have lost although their status is ok, those members."""
        return {name: chosen for name in self.declared.watched if (chosen := off(self.members, name)).any()}

    @cached_property
    def status(self) -> pd.DataFrame:
        members = {name: self.members.status == name for name in STATUSES}
        members |= {f"{name}_off": chosen for name, chosen in self.off.items()}
        counts = {name: chosen.reshape(len(chosen), -1).sum(1) for name, chosen in members.items()}
        return self._flat(self.members.result(over(("scheme",), **counts)))

    @cached_property
    def orders(self) -> pd.DataFrame:
        return self._orders("tau")

    @cached_property
    def spatial_orders(self) -> pd.DataFrame:
        return self._orders("resolution").drop(columns=["grid_limited", "low_order", "proven_order"], errors="ignore")

    @cached_property
    def drift(self) -> pd.DataFrame:
        summaries = {name: drift_summary(self.ds, name) for name in self.quantities}
        return _stack([self._flat(rows, quantity=name).assign(scale=rows.scale) for name, rows in summaries.items()])

    @cached_property
    def drift_step(self) -> float:
        """The one step at which drifts are shown."""
        return float(self.members.tau[self._best_step(self.members.status == "pending")])

    @cached_property
    def drift_at_step(self) -> pd.DataFrame:
        """Its `trend` is "lost" where most seeds have lost an invariant, whose drift can then hardly grow."""
        parts = []
        for name, rows in self.drift.groupby("quantity", sort=False) if self.quantities else []:
            if name in self.invariants:
                lost = 2 * off(self.members, str(name)).sum(-1).ravel() > rows["n_seeds"]
                rows = rows.assign(
                    trend=rows["trend"].mask(lost & ~rows["trend"].str.contains("growing|diverged"), LOST)
                )
            parts.append(rows[rows["tau"] == self.drift_step] if "tau" in rows else rows)
        return _stack(parts)

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """Each symmetrised or detuned scheme against its base, and each other scheme against the first."""
        names, rows = self.members.schemes, []
        bases = {name: re.sub("^(symmetrised_|detuned_|s|d(?=s|mlri2|fstrang))", "", name) for name in names}
        pairs = [(name, base) for name, base in bases.items() if base != name and base in names]
        pairs += [(name, names[0]) for name in names[1:] if not any(name == one for one, _ in pairs)]
        pairs = [pair for index, pair in enumerate(pairs) if pair[::-1] not in pairs[:index]]
        for metric, (ds, values, low) in self._contests.items():
            members = Members(ds)
            for first, second in pairs:
                result = paired(members, values, low, first, second)
                rows.append(self._flat(result, metric=metric, first=first, second=second))
        return _stack(rows)

    @cached_property
    def ranking(self) -> pd.DataFrame:
        rows = []
        for metric, (ds, _, _) in self._contests.items():
            best = analysis.best(ds, metric).variables["best"]
            rows.append(self._flat(analysis.ranking(ds, metric).assign(best=best), metric=metric))
        return _stack(rows)

    def exact(self, metric: str) -> list[str]:
        """The schemes whose drift is mere round-off in every cell and at every step."""
        values, low = self._measured[metric]
        ran = present(values).reshape(len(values), -1)
        rounding = (2 * low.sum(-1).reshape(ran.shape) > ran) & ~np.isinf(values).any(-1).reshape(ran.shape)
        always = (rounding | (ran == 0)).all(1) & ran.any(1) & metric.endswith("_drift")
        return [name for name, kept in zip(self.members.schemes, always, strict=True) if kept]

    def is_kept(self, quantity: str) -> bool:
        """Whether it is an invariant that all schemes keep to round-off, so that one sentence says all."""
        return quantity in self.invariants and self.exact(f"{quantity}_drift") == self.members.schemes

    def winners(self, metric: str) -> pd.DataFrame:
        """`analysis.best` of the schemes that are not `exact`, at the smallest step that resolves the least value."""
        if metric not in self._winners:
            rivals, table = ~np.isin(self.members.schemes, self.exact(metric)), pd.DataFrame()
            if rivals.any():
                values, low = self._measured[metric]
                least = values == np.fmin.reduce(values[rivals], 0)
                ds = self._at(self._step_for(low & least)).isel(scheme=rivals, missing_dims="ignore")
                table = self._flat(analysis.best(ds, metric))
            self._winners[metric] = table
        return self._winners[metric]

    @cached_property
    def work_precision(self) -> pd.DataFrame:
        return _stack([self._flat(curves, norm=norm) for norm, curves in self._curves.items()])

    @cached_property
    def cost(self) -> pd.DataFrame:
        """The cost of a round error amid those measured, chosen for each cell."""
        rows, schemes = [], len(self.members.schemes)
        for norm, curves in self._curves.items():
            resolved = curves["error"].where((curves["n_floor"] == 0) & self._meaningful)
            errors = resolved.transpose(..., "scheme", "tau", missing_dims="ignore").values
            exponents = np.round(log(quantile(errors.reshape(-1, schemes * len(self.members.tau)), 0.5)) / np.log(10))
            cells, parts = np.tile(np.arange(len(exponents)), schemes), []
            for exponent in np.unique(exponents[~np.isnan(exponents)]):
                target = float(f"1e{exponent:.0f}")
                best = analysis.best(self.ds, "cost", error=target, norm=norm).variables["best"]
                costs = analysis.cost_to_reach(self.ds, target, norm).assign(best=best)
                parts.append(self._flat(costs, norm=norm, target=target).set_axis(cells)[exponents[cells] == exponent])
            rows += [pd.concat(parts).sort_index(kind="stable")] if parts else []
        return _stack(rows)

    @cached_property
    def _meaningful(self) -> xr.DataArray | bool:
        """The steps whose error is small beside the solution. A chaotic one is soon lost, with no invariant to tell."""
        squared = self.declared.squared_size(self.members.at_error)
        if self.declared.as_released or squared is None or "l2" not in self._curves:
            return True
        size = self.members.result(over(self.members.dims[:-1], value=np.sqrt(quantile(squared, 0.5))))["value"]
        return ~(self._curves["l2"]["error"] > _LOST_SHARE * size)

    @cached_property
    def _curves(self) -> dict[str, xr.Dataset]:
        return {norm: analysis.work_precision(self.ds, norm) for norm in self.timed_norms}

    @cached_property
    def _measured(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """The values of each metric, and which of them are unresolved."""
        values = {metric: measure(self.members, metric) for metric in self.metrics}
        return {metric: (these, unresolved(self.members, these, metric)) for metric, these in values.items()}

    @cached_property
    def _contests(self) -> dict[str, _Contest]:
        contests = {}
        for metric, (values, low) in self._measured.items() if len(self.members.schemes) > 1 else []:
            step = self._step_for(low & metric.startswith("error_"))
            contests[metric] = _Contest(self._at(step), values[..., [step], :], low[..., [step], :])
        return contests

    def _step_for(self, low: np.ndarray) -> int:
        members = self.members
        if "resolution" in members:  # a coarser grid is meant to put a floor under the errors
            low = low & (members.at("resolution") == members.at("resolution").max())
        return self._best_step((members.status == "pending") | low)

    def _at(self, step: int) -> xr.Dataset:
        return self.ds.sel(tau=self.members.tau[step]) if "tau" in self.ds.dims else self.ds

    def _orders(self, along: str) -> pd.DataFrame:
        if self.ds.sizes.get(along, 0) < 2:
            return pd.DataFrame()
        with quiet():
            fits = {norm: analysis.convergence_order(self.ds, norm, over=along) for norm in self.norms}
        if along == "tau":
            fits = {norm: with_verdicts(fit, verdicts_of(self.ds)) for norm, fit in fits.items()}
        return _stack([self._flat(fit.drop_dims(along), norm=norm) for norm, fit in fits.items()])

    def _best_step(self, unusable: np.ndarray) -> int:
        """The index of the smallest of the steps with the fewest unusable members."""
        counts = unusable.sum(-1).reshape(-1, len(self.members.tau)).sum(0)
        return int(np.flatnonzero(counts == counts.min())[-1])

    def _flat(self, result: xr.Dataset, **labels: object) -> pd.DataFrame:
        """A row for each cell: the labels, the parameters and then the variables."""
        sizes = {dim: result.sizes[dim] for dim in self.members.dims if dim in result.dims}
        keys = {"scheme": "scheme", **self.dims, "tau": "tau"}
        names = {column: dim for column, dim in keys.items() if dim in result.coords} | {v: v for v in map(str, result)}
        return pd.DataFrame(
            labels | {column: result.variables[n].set_dims(sizes).values.ravel() for column, n in names.items()}
        )


def _stack(parts: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
