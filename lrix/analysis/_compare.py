"""Schemes against each other, seed by seed."""

from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr

from lrix._base.errors import LrixError, warn
from lrix.analysis._estimates import LEVEL, Estimate, log, mean, present, quantile
from lrix.analysis._floor import on_any_floor
from lrix.analysis._members import Members, choice, count, over
from lrix.analysis._metrics import choose_metric, drift_round_off, measure
from lrix.analysis._signed_rank import hodges_lehmann, holm, seeds_needed, signed_rank_p

_WORST = 1e5  # stands for an infinite log ratio: far beyond any finite one, yet safe to average


def compare(
    ds: xr.Dataset, first: str, second: str, metric: str | None = None, *, component: str | None = None
) -> xr.Dataset:
    """Compare two schemes on the same data, in each cell.

    A member that diverged or failed counts as the worst result, and a seed on which both did is a tie. Warnings tell
    of those, of errors at a floor, and of too few seeds to reach significance.

    Args:
        ds: An ensemble. Select the cells of interest first, since the correction covers all that it holds.
        first: The scheme in the numerator.
        second: The scheme in the denominator.
        metric: The name of an invariant or an observable with "_drift" (the largest over time), by default that of the
            first invariant, which for the NLS is "mass_drift"; "error_l2" or the error in any other stored norm (at
            the last saved time that has errors); or "cpu_time".
        component: One component of a system, whose errors then count in the place of the whole state's.

    Returns:
        `ratio`, below 1 where `first` is better: the Hodges–Lehmann estimate. Its 95% interval in this one cell,
        `ratio_low` and `ratio_high`, NaN under six pairs. `p_value` of the signed-rank test after Holm's correction
        over the cells, `p_uncorrected`, and whether it is `significant` at 5%. The counts `n_pairs` compared,
        `n_diverged_first`, `n_diverged_second`, `n_diverged_both`, `n_missing` (pending, or without a reference) and
        `n_floor` (a value at a floor or at round-off).
    """
    pair = Members(ds, component=component)
    metric = choose_metric(pair, metric, component)
    first, second = (choice("scheme", name, pair.schemes) for name in (first, second))
    if first == second:
        raise LrixError(f"Give two different schemes to compare, not {first!r} twice.")
    values = measure(pair, metric)
    result = paired(pair, values, unresolved(pair, values, metric), first, second, metric=metric)

    tested = result["n_pairs"].values[result["n_pairs"].values > 0]
    if len(tested) and tested.min() < (needed := seeds_needed(len(tested))):
        fewer = ", or select fewer cells" if needed > seeds_needed(1) else ""
        warn(
            f"Too few seeds: {count(tested.min(), 'pair')} cannot reach significance at 5% over "
            f"{count(len(tested), 'cell')}. Use {needed} seeds or more{fewer}."
        )
    lost = [int(result[f"n_diverged_{side}"].sum()) for side in ("first", "second")]
    if any(lost):
        warn(f"{count(lost[0], 'member')} of {first} and {lost[1]} of {second} diverged or failed, and count as worst.")
    if metric.startswith("error_") and (low := int(result["n_floor"].sum())):
        warn(f"In {count(low, 'pair')} an error lies at a floor, which distorts the ratio. See `n_floor`.")
    if metric == "cpu_time" and _shared(values[[pair.schemes.index(first), pair.schemes.index(second)]]):
        warn(
            "In an archive of lrix 0.1, seeds that ran as one batch share one CPU time, so the interval and the "
            "p-value are too confident."
        )
    if metric == "cpu_time" and (slow := [name for name in (first, second) if name in pair.python_schemes]):
        warn(f"{' and '.join(slow)} ran in Python. For a fair cost, register a scheme with compiled=True.")
    return result


def _shared(seconds: np.ndarray) -> bool:
    """Whether the seeds of some cell repeat each other's times too often for chance."""
    gaps = np.diff(np.sort(log(seconds)))
    return bool((3 * (gaps == 0).sum(-1) > present(gaps)).any())


def unresolved(members: Members, values: np.ndarray, metric: str) -> np.ndarray:
    """The values of a metric that lie at a floor or at round-off."""
    if metric.startswith("error_"):
        return on_any_floor(members, values, metric.removeprefix("error_"))
    if metric.endswith("_drift"):
        return values <= drift_round_off(members, metric.removesuffix("_drift"))
    return np.zeros(values.shape, bool)


def paired(members: Members, values: np.ndarray, low: np.ndarray, first: str, second: str, **attrs: str) -> xr.Dataset:
    """The result of `compare`, from the values of a metric and those of them that are `unresolved`."""
    i, j = members.schemes.index(first), members.schemes.index(second)
    a, b = values[i], values[j]
    both, missing = np.isinf(a) & np.isinf(b), np.isnan(a) | np.isnan(b)
    compared = ~both & ~missing
    with np.errstate(divide="ignore", invalid="ignore"):
        differences = np.where(a == b, 0, np.clip(np.log(a) - np.log(b), -_WORST, _WORST))

    estimate, p = np.full((3, *a.shape[:-1]), np.nan), np.full(a.shape[:-1], np.nan)
    for cell in zip(*np.nonzero(compared.any(-1)), strict=True):
        sample = differences[cell][compared[cell]]
        estimate[:, *cell], p[cell] = hodges_lehmann(sample), signed_rank_p(sample)
    with np.errstate(over="ignore"):
        ratio = Estimate(*np.exp(estimate))
    adjusted = holm(p)
    variables = over(
        members.dims[1:-1],
        **ratio.named("ratio"),
        p_value=adjusted,
        p_uncorrected=p,
        significant=adjusted <= LEVEL,
        n_pairs=compared.sum(-1),
        n_diverged_first=np.isinf(a).sum(-1),
        n_diverged_second=np.isinf(b).sum(-1),
        n_diverged_both=both.sum(-1),
        n_missing=missing.sum(-1),
        n_floor=((low[i] | low[j]) & compared).sum(-1),
    )
    return members.result(variables, first=first, second=second, **attrs)


def ranking(ds: xr.Dataset, metric: str | None = None, *, component: str | None = None) -> xr.Dataset:
    """Rank all schemes on each seed, and then by their mean rank, in each cell.

    A member that diverged or failed ranks last. A seed counts once every scheme with any result in the cell has a
    result for it. The ranking describes the sample: `compare` tests a difference, and `best` allows for ties.

    Args:
        ds: An ensemble.
        metric: As for `compare`.
        component: One component of a system, whose errors then count in the place of the whole state's.

    Returns:
        `rank`, 1 for the best and equal for ties; `mean_rank`; the `median` of the metric; `n_seeds` ranked; and of
        these `n_diverged` and `n_floor` (at a floor or at round-off, where the order means little).
    """
    members = Members(ds, component=component)
    metric = choose_metric(members, metric, component)
    values = measure(members, metric)
    low = unresolved(members, values, metric)
    entered = present(values)[..., None] > 0
    complete = (~np.isnan(values) | ~entered).all(0) & entered

    def ranks(scores: np.ndarray, method: Literal["average", "min"]) -> np.ndarray:
        return pd.DataFrame(scores.reshape(len(scores), -1)).rank(method=method).to_numpy().reshape(scores.shape)

    values = np.where(complete, values, np.nan)
    mean_rank = mean(ranks(values, "average"))
    variables = over(
        members.dims[:-1],
        rank=ranks(mean_rank, "min"),
        mean_rank=mean_rank,
        median=quantile(values, 0.5),
        n_seeds=present(values),
        n_diverged=np.isinf(values).sum(-1),
        n_floor=(low & complete).sum(-1),
    )
    return members.result(variables, metric=metric)
