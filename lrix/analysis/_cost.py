"""Error against CPU time."""

import math
import numbers
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError
from lrix.analysis._estimates import divide, geometric_mean, log, present, quantile
from lrix.analysis._floor import on_any_floor
from lrix.analysis._members import Members, over
from lrix.analysis._metrics import at_round_off, choose_norm, measure, reference_floor


def work_precision(ds: xr.Dataset, norm: str = "l2", *, component: str | None = None) -> xr.Dataset:
    """The error at the last saved time and the CPU time that bought it, in each cell.

    Args:
        ds: An ensemble with errors and `cpu_time`, which counts the time loop alone.
        norm: Any norm that it stores.
        component: One component of a system, whose errors then count in the place of the whole state's.

    Returns:
        `error`, the geometric mean over the `n_seeds` valid members, with its 95% interval `error_low` and
        `error_high`; their median `cpu_time`; `n_diverged`, the members that these leave out; and `n_floor`, the
        members whose error lies at a floor. `python` marks the schemes that ran in Python.
    """
    members = Members(ds, component=component)
    norm = choose_norm(members, norm)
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
    return members.result(variables | in_python(members), norm=norm)


def cost_to_reach(ds: xr.Dataset, error: float, norm: str = "l2", *, component: str | None = None) -> xr.Dataset:
    """The CPU time that each scheme needs to reach an error, for each value of the dimensions other than τ.

    For each seed this is where its error falls below the target for good, interpolated between two steps on
    logarithmic axes. Nothing is extrapolated: unless every seed gets there, the cost is NaN.

    Args:
        ds: An ensemble with errors and `cpu_time`.
        error: The target, at the last saved time.
        norm: Any norm that it stores.
        component: One component of a system, whose errors then count in the place of the whole state's.

    Returns:
        `cpu_time`, the geometric mean over seeds, with its 95% interval `cpu_time_low` and `cpu_time_high`; the step
        `tau_needed`; `upper_bound`, true where a seed met the target at its largest valid step, so that a larger step
        might do; `n_reached` out of `n_seeds`; and a `note` in words. `python` marks the schemes that ran in Python.
    """
    members = Members(ds, component=component)
    norm = choose_norm(members, norm)
    seeds = crossings(members, error, norm)
    complete = (seeds.reached == seeds.ran).all(-1) & seeds.ran.any(-1)
    upper_bound = complete & seeds.upper_bound.any(-1)
    notes = {
        "no results": ~seeds.ran.any(-1),
        "the target is too near the reference's own error or round-off": seeds.too_fine.any(-1),
        "not reached on every seed: add smaller steps": ~complete,
        "at most this: the largest valid step already reaches it": upper_bound,
    }
    variables = over(
        members.dims[:-2],
        **geometric_mean(np.where(complete[..., None], seeds.seconds, np.nan)).named("cpu_time"),
        tau_needed=geometric_mean(np.where(complete[..., None], seeds.tau, np.nan)).value,
        upper_bound=upper_bound,
        n_reached=seeds.reached.sum(-1),
        n_seeds=seeds.ran.sum(-1),
        note=np.select(list(notes.values()), list(notes), ""),
    )
    return members.result(variables | in_python(members), norm=norm, error=error)


def in_python(members: Members) -> dict[str, tuple[tuple[str, ...], Any]]:
    """The variable `python` of a result that shows a cost."""
    return over(("scheme",), python=np.isin(members.schemes, members.python_schemes))


class Crossings(NamedTuple):
    """Where the error of each seed falls below a target for good, over (scheme, ..., seed)."""

    seconds: np.ndarray
    tau: np.ndarray
    ran: np.ndarray
    reached: np.ndarray
    too_fine: np.ndarray
    upper_bound: np.ndarray


def crossings(members: Members, error: Any, norm: str) -> Crossings:
    if isinstance(error, bool) or not isinstance(error, numbers.Real) or not 0 < float(error) < math.inf:
        raise LrixError(f"error = {error!r} will not do: give a positive number, such as 1e-5.")
    error = float(error)
    errors, seconds = (measure(members, metric).swapaxes(-1, -2) for metric in (f"error_{norm}", "cpu_time"))
    target = np.full(members.shape, error)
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
    reached = (hit[..., 0] < n) & ~too_fine

    def at_target(values: np.ndarray) -> np.ndarray:
        before, after = ends(values)
        return np.where(reached, np.exp(after + np.nan_to_num(back * (before - after))), np.nan)

    ran = present(errors) > 0
    return Crossings(at_target(seconds), at_target(members.tau), ran, reached, too_fine, reached & np.isnan(back))
