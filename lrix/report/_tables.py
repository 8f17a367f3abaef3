"""Every analysis that applies to a Dataset, as flat tables."""

import math
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from lrix import analysis
from lrix.analysis._compare import paired, unresolved
from lrix.analysis._drift import drift_summary
from lrix.analysis._members import STATUSES, Members, over, quiet, without_fields
from lrix.analysis._metrics import NORMS, QUANTITIES, measure


def tables(ds: xr.Dataset) -> dict[str, pd.DataFrame]:
    """The tables that apply to a Dataset, by name, with one row for each cell.

    `status` counts the members. `orders`, `work_precision` and `cost` need a reference, and `drift` needs mass or
    energy. `comparisons` and `ranking` need two schemes, and use one step for each metric: the smallest of those with
    the fewest errors at a floor and members pending.
    """
    findings = Findings(ds)
    names = ("status", "orders", "drift", "comparisons", "ranking", "work_precision", "cost")
    return {name: table for name in names if not (table := getattr(findings, name)).empty}


class Findings:
    """The tables of one Dataset, each made when first asked for. One that does not apply is empty."""

    def __init__(self, ds: xr.Dataset) -> None:
        self.ds = without_fields(ds).compute()
        self.members = members = Members(self.ds)
        self.norms = [norm for norm in NORMS if f"error_{norm}" in members]
        self.quantities = [name for name in QUANTITIES if name in members and len(members.time) > 1]
        self.metrics = [f"error_{norm}" for norm in self.norms] + [f"{name}_drift" for name in self.quantities]
        self.timed_norms = self.norms if "cpu_time" in members and len(members.tau) > 1 else []
        self.parameters = [name for name in members.dims[1:-2] if name not in ("alpha", "mu")]
        self.parameters[:0] = [name for name in ("alpha", "mu") if name in members]

    @cached_property
    def status(self) -> pd.DataFrame:
        status = self.members.status.reshape(len(self.members.schemes), -1)
        return self._flat(
            self.members.result(over(("scheme",), **{name: (status == name).sum(1) for name in STATUSES}))
        )

    @cached_property
    def orders(self) -> pd.DataFrame:
        with quiet():
            fits = {norm: analysis.convergence_order(self.ds, norm) for norm in self.norms if len(self.members.tau) > 1}
        return _stack([self._flat(fit.drop_dims("tau"), norm=norm) for norm, fit in fits.items()])

    @cached_property
    def drift(self) -> pd.DataFrame:
        return _stack([self._flat(drift_summary(self.ds, name), quantity=name) for name in self.quantities])

    @cached_property
    def drift_step(self) -> float:
        """The one step at which drifts are shown."""
        return float(self.members.tau[self._best_step(self.members.status == "pending")])

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """Each symmetrised scheme against its base, and each other scheme against the first."""
        names, rows = self.members.schemes, []
        pairs = [(name, name[1:]) for name in names if name.startswith("s") and name[1:] in names]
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
        rankings = {metric: analysis.ranking(ds, metric) for metric, (ds, _, _) in self._contests.items()}
        return _stack([self._flat(result, metric=metric) for metric, result in rankings.items()])

    @cached_property
    def work_precision(self) -> pd.DataFrame:
        return _stack([self._flat(analysis.work_precision(self.ds, norm), norm=norm) for norm in self.timed_norms])

    @cached_property
    def cost(self) -> pd.DataFrame:
        """The cost of a round error amid those measured, chosen for each α and μ."""
        rows = []
        for norm in self.timed_norms:
            points = self.work_precision.query("norm == @norm and n_floor == 0").dropna(subset="error")
            varying = [name for name in self.parameters if name in self.ds.dims]
            for key, cell in points.groupby(varying, sort=False) if varying else [((), points)]:
                target = 10.0 ** round(math.log10(cell["error"].median()))
                result = analysis.cost_to_reach(self.ds.sel(dict(zip(varying, key, strict=True))), target, norm)
                rows.append(self._flat(result, norm=norm, target=target))
        return _stack(rows)

    @cached_property
    def _contests(self) -> dict[str, tuple[xr.Dataset, np.ndarray, np.ndarray]]:
        """For each metric: the Dataset at one step, its values there, and which of them are unresolved."""
        contests = {}
        for metric in self.metrics if len(self.members.schemes) > 1 else []:
            values = measure(self.members, metric)
            low = unresolved(self.members, values, metric)
            step = self._best_step((self.members.status == "pending") | (low & metric.startswith("error")))
            ds = self.ds.sel(tau=self.members.tau[step]) if "tau" in self.ds.dims else self.ds
            contests[metric] = ds, values[..., [step], :], low[..., [step], :]
        return contests

    def _best_step(self, unusable: np.ndarray) -> int:
        """The index of the smallest of the steps with the fewest unusable members."""
        counts = unusable.sum(-1).reshape(-1, len(self.members.tau)).sum(0)
        return int(np.flatnonzero(counts == counts.min())[-1])

    def _flat(self, result: xr.Dataset, **labels: object) -> pd.DataFrame:
        """A row for each cell: the labels, the parameters and then the variables."""
        table = (result if result.dims else result.expand_dims("row")).to_dataframe().reset_index().assign(**labels)
        keys = [name for name in ("scheme", *self.parameters, "tau") if name in table]
        return table[[*labels, *keys, *result.data_vars]]


def _stack(parts: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
