"""Whether a fit on a finer grid bears out the first."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from lrix.analysis import convergence_order
from lrix.analysis._artefacts import FOLLOWED
from lrix.analysis._confirmed import HOLDS, MOVES, TOLERANCE, UNSETTLED, Verdict
from lrix.analysis._estimates import log, mean_interval, present, slope
from lrix.analysis._grid import fastest_rate
from lrix.analysis._members import Members, quiet
from lrix.analysis._metrics import measure, reference_floor
from lrix.analysis._order import FEWEST_STEPS


@dataclass(frozen=True, eq=False)
class Fit:
    """A marked fit, with the steps that it uses."""

    scheme: str
    norm: str
    order: float
    tau: np.ndarray


def is_blurred(finer: xr.Dataset, fits: list[Fit]) -> bool:
    """Whether the reference is too coarse for any of the errors that these fits need."""
    for fit in fits:
        members = Members(_part(finer, fit))
        if (measure(members, f"error_{fit.norm}") <= reference_floor(members, fit.norm)).any():
            return True
    return False


def _part(ds: xr.Dataset, fit: Fit) -> xr.Dataset:
    return ds.sel(scheme=fit.scheme).sel(tau=fit.tau, method="nearest")


def judge(fit: Fit, first: xr.Dataset, finer: xr.Dataset) -> tuple[Verdict, bool]:
    """The verdict from the same seeds of one cell on both grids, and whether more seeds could not change it.

    Each seed is compared with itself, so that the scatter between seeds drops out, and a few are often enough.
    """
    first, finer = _part(first, fit), _part(finer, fit)
    with quiet():
        found = convergence_order(finer, fit.norm).squeeze()
    members, used = Members(finer), np.atleast_1d(found["used"].sortby("tau", ascending=False).values)
    before, after = (
        log(measure(each, f"error_{fit.norm}")).reshape(len(used), -1) for each in (Members(first), members)
    )
    shifts = slope(np.log(members.tau[used]), (after - before)[used].T)
    shift, limited = mean_interval(shifts), bool(found["grid_limited"])

    verdict = HOLDS if abs(shift.value) < TOLERANCE else MOVES
    certain = bool(max(-shift.low, shift.high) < TOLERANCE or max(shift.low, -shift.high) > TOLERANCE)
    if used.sum() < min(len(used), FEWEST_STEPS) or not present(shifts):
        verdict, certain = UNSETTLED, False
    elif verdict == HOLDS and limited and members.tau[-1] * fastest_rate(members).max() < FOLLOWED:
        verdict = UNSETTLED  # both grids may flatter it alike
    points, seeds = finer["resolution"].item(), int(present(shifts))
    return Verdict(fit.scheme, fit.norm, fit.order, verdict, float(found["order"]), points, seeds, limited), certain
