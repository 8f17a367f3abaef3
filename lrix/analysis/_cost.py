"""Error against CPU time."""

import math
import numbers

import numpy as np
import xarray as xr

from lrix._errors import LrixError
from lrix.analysis._estimates import Estimate, divide, geometric_mean, log, present, quantile
from lrix.analysis._floor import on_any_floor
from lrix.analysis._members import Members, choice, over
from lrix.analysis._metrics import NORMS, at_round_off, measure, reference_floor


def work_precision(ds: xr.Dataset, norm: str = "l2") -> xr.Dataset:
    """The error at the last saved time and the CPU time that bought it, for each scheme, α, μ and τ.

    Args:
        ds: An ensemble with errors and `cpu_time`, which counts the time loop alone.
        norm: "l2" or "h1".

    Returns:
        `error`, the geometric mean over the `n_seeds` valid members, with its 95% interval `error_low` and
        `error_high`; their median `cpu_time`; `n_diverged`, the members that these leave out; and `n_floor`, the
        members whose error lies at a floor.
    """
    members, norm = Members(ds), choice("norm", norm, NORMS)
    errors, seconds = measure(members, f"error_{norm}"), measure(members, "cpu_time")
    valid = np.isfinite(errors)
    variables = over(
        members.dims[:-1],
        **geometric_mean(errors).named("error"),
        cpu_time=quantile(np.where(valid & np.isfinite(seconds), seconds, np.nan), 0.5),
        n_seeds=valid.sum(-1),
        n_diverged=np.isinf(errors).sum(-1),
        n_floor=on_any_floor(members, errors, norm).sum(-1),
    )
    return members.result(variables, norm=norm)


def cost_to_reach(ds: xr.Dataset, error: float, norm: str = "l2") -> xr.Dataset:
    """The CPU time that each scheme needs to reach an error, for each α and μ.

    For each seed this is where its error falls below the target for good, interpolated between two steps on
    logarithmic axes. Nothing is extrapolated: unless every seed gets there, the cost is NaN.

    Args:
        ds: An ensemble with errors and `cpu_time`.
        error: The target, at the last saved time.
        norm: "l2" or "h1".

    Returns:
        `cpu_time`, the geometric mean over seeds, with its 95% interval `cpu_time_low` and `cpu_time_high`; the step
        `tau_needed`; `upper_bound`, true where a seed met the target at its largest valid step, so that a larger step
        might do; `n_reached` out of `n_seeds`; and a `note` in words.
    """
    if isinstance(error, bool) or not isinstance(error, numbers.Real) or not 0 < float(error) < math.inf:
        raise LrixError(f"error = {error!r} will not do: give a positive number, such as 1e-5.")
    members, norm = Members(ds), choice("norm", norm, NORMS)
    errors, seconds = (measure(members, metric).swapaxes(-1, -2) for metric in (f"error_{norm}", "cpu_time"))
    target = np.full(members.shape, float(error))
    blurred = ((target <= reference_floor(members, norm)) | at_round_off(members, target, norm)).swapaxes(-1, -2)

    # The last step that misses the target, and the first after it that meets it; -1 and n where there is none.
    index, n = np.arange(len(members.tau)), len(members.tau)
    miss = np.where(errors > error, index, -1).max(-1, keepdims=True)
    hit = np.where((errors <= error) & (index > miss), index, n).min(-1, keepdims=True)

    def ends(values: np.ndarray) -> list[np.ndarray]:
        logs = log(np.broadcast_to(values, errors.shape))
        padded = np.concatenate([logs, np.full_like(logs[..., :1], np.nan)], -1)
        return [np.take_along_axis(padded, end, -1)[..., 0] for end in (miss, hit)]

    above, below = ends(errors)
    back = divide(math.log(error) - below, above - below)
    too_fine = np.take_along_axis(blurred, np.minimum(hit, n - 1), -1)[..., 0]
    reached, n_seeds = (hit[..., 0] < n) & ~too_fine, (present(errors) > 0).sum(-1)
    complete = (reached.sum(-1) == n_seeds) & (n_seeds > 0)

    def crossing(values: np.ndarray) -> Estimate:
        before, after = ends(values)
        at_target = np.exp(after + np.nan_to_num(back * (before - after)))
        return geometric_mean(np.where(complete[..., None], at_target, np.nan))

    upper_bound = complete & (reached & np.isnan(back)).any(-1)
    notes = {
        "no results": n_seeds == 0,
        "the target is too near the reference's own error or round-off": too_fine.any(-1),
        "not reached on every seed: add smaller steps": ~complete,
        "at most this: the largest valid step already reaches it": upper_bound,
    }
    variables = over(
        members.dims[:-2],
        **crossing(seconds).named("cpu_time"),
        tau_needed=crossing(members.tau).value,
        upper_bound=upper_bound,
        n_reached=reached.sum(-1),
        n_seeds=n_seeds,
        note=np.select(list(notes.values()), list(notes), ""),
    )
    return members.result(variables, norm=norm, error=error)
