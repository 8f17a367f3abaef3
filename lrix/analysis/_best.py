"""The best scheme, and those that cannot be told from it."""

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError
from lrix.analysis._compare import unresolved
from lrix.analysis._cost import crossings, in_python
from lrix.analysis._estimates import LEVEL, Estimate, mean, mean_interval, present
from lrix.analysis._members import Members, over
from lrix.analysis._metrics import choose_metric, choose_norm, measure

# Ratios that count as a tie however many seeds agree. All seeds of a scheme run at about one moment, so a busy machine
# slows them alike, and their scatter does not show it.
_MARGIN = 1.05
_TIMING_MARGIN = 1.2

_ROUT = 3  # a scheme that is behind by this factor on every seed is beaten, although few seeds give a test no power
_SMALLEST = 1e-17  # stands for a drift of exactly zero, which has no logarithm


def best(
    ds: xr.Dataset,
    metric: str | None = None,
    *,
    error: float | None = None,
    norm: str = "l2",
    component: str | None = None,
) -> xr.Dataset:
    """The schemes that are best, or tied with the best, in each cell.

    The leader has the smallest geometric mean among the schemes that lost the fewest seeds. Another of these is tied
    with it if it lies within 5% (20% for a time), if it is not significantly behind on the same seeds (nor three
    times worse on all of them), or if both lie at a floor or at round-off.

    Args:
        ds: An ensemble.
        metric: As for `compare`, or "cost" for the CPU time in which a scheme reaches `error`, as in `cost_to_reach`.
        error: The target of "cost".
        norm: The norm of that target.
        component: One component of a system, whose errors then count in the place of the whole state's.

    Returns:
        `best`, true for the `leader` and for all that are tied with it; `value`, the geometric mean over the valid
        seeds; `ratio` to the leader's, with the interval `ratio_low` and `ratio_high` that decides a tie; `n_seeds`
        compared, and of these `n_diverged` (for "cost", those that miss the target); `at_floor`; `upper_bound`, true
        where a cost might be less at a larger step; and `python`, for the schemes that ran in Python.
    """
    members = Members(ds, component=component)
    metric = choose_metric(members, metric, component, "cost")
    if (metric == "cost") != (error is not None):
        raise LrixError('The metric "cost" and a target go together, as in best(ds, "cost", error=1e-5).')
    if metric == "cost":
        norm = choose_norm(members, norm)
        seeds = crossings(members, error, norm)
        values = np.where(seeds.ran & ~seeds.reached, np.inf, seeds.seconds)
        low, bound = np.zeros(values.shape, bool), seeds.upper_bound
        dims, attrs = members.dims[:-2], {"norm": norm, "error": error}
    else:
        values = measure(members, metric)
        low, bound = unresolved(members, values, metric), np.zeros(values.shape, bool)
        dims, attrs = members.dims[:-1], {}

    entered = present(values) > 0
    common = (~np.isnan(values) | ~entered[..., None]).all(0) & entered[..., None]
    lost = (np.isinf(values) & common).sum(-1)
    logs = np.where(common & np.isfinite(values), np.log(np.maximum(values, _SMALLEST)), np.nan)
    level = mean(logs)
    running = ~np.isnan(level) & ((lost == 0) | (metric != "cost"))
    running &= lost == np.where(running, lost, np.inf).min(0)
    first = np.where(running, level, np.inf).argmin(0)[None]
    leader = running & (np.arange(len(values)).reshape(-1, *[1] * (level.ndim - 1)) == first)

    # Each rival gets a one-sided test, with Bonferroni's correction: the truly best stays among the tied in 95%.
    rivals = np.maximum(running.sum(0) - 1, 2)
    gaps = np.where(running.any(0)[..., None], logs - np.take_along_axis(logs, first[..., None], 0), np.nan)
    with np.errstate(over="ignore"):
        ratio = Estimate(*np.exp(mean_interval(gaps, 2 * LEVEL / rivals)))
    at_floor = 2 * (low & common).sum(-1) > common.sum(-1)
    close = ratio.value <= (_TIMING_MARGIN if metric in ("cost", "cpu_time") else _MARGIN)
    tied = (
        close
        | ((ratio.low <= 1) & (gaps <= np.log(_ROUT)).any(-1))
        | (at_floor & np.take_along_axis(at_floor, first, 0))
    )
    variables = over(
        dims,
        best=running & tied,
        leader=leader,
        value=np.where((lost > 0) & (metric == "cost"), np.nan, np.exp(level)),
        **ratio.named("ratio"),
        n_seeds=common.sum(-1),
        n_diverged=lost,
        at_floor=at_floor,
        upper_bound=(bound & common).any(-1),
    )
    return members.result(variables | in_python(members), metric=metric, **attrs)
