"""The seeds that a scheme loses, and the value of a parameter at which it starts to."""

import numpy as np
import xarray as xr
from scipy.special import bdtr

from lrix._base.errors import LrixError
from lrix._base.variables import MASS_LIMIT
from lrix.analysis import _members
from lrix.analysis._estimates import LEVEL, divide, proportion
from lrix.analysis._members import Members, choice, count
from lrix.analysis._metrics import drift_round_off


def off(members: Members, invariant: str) -> np.ndarray:
    """The members that did not break down, yet whose invariant is off by more than the limit at some saved time."""
    return _beyond_limit(members, invariant).any(-1) & ~members.broken & (members.status != "pending")


def deviation(members: Members, invariant: str) -> np.ndarray:
    """An invariant's change at each saved time, or NaN. Its terms may cancel, so their size is the measure."""
    if invariant in members and len(members.time) > 1:
        values, size = members.series(invariant), members.declared.size_of_terms(invariant, members.initial)
        if size is not None:
            with np.errstate(invalid="ignore"):
                return divide(np.abs(values - values[..., :1]), size[..., None])
    return np.full((*members.shape, len(members.time)), np.nan)


def _beyond_limit(members: Members, invariant: str) -> np.ndarray:
    rounding = drift_round_off(members, invariant)[..., None] if invariant in members else 0
    return deviation(members, invariant) > np.fmax(MASS_LIMIT, rounding)


def losses(ds: xr.Dataset) -> xr.Dataset:
    """The members that are lost: they broke down, or an invariant is off by more than 10% at some saved time.

    The invariants are those that the equation declares: for the NLS, mass and energy. One whose terms may cancel is
    measured against their size at the start, such as |kinetic| + |potential| for an energy.

    Args:
        ds: An ensemble, or the result of `solve`.

    Returns:
        For each member: `lost`; `<name>_off` for each invariant, such as `mass_off`, which say why if its status is
        `ok`; whether it has `finished`; and `t_lost`, the first saved time with such an invariant, or else `t_valid`.
        For each cell: the `share` of the `n_seeds` finished seeds that are lost, with its exact 95% interval
        `share_low` and `share_high`; `n_lost`, and `n_<name>_off` for each invariant.
    """
    members = Members(ds)
    finished, never = members.status != "pending", np.zeros((*members.shape, len(members.time)), bool)
    limits = {f"{name}_off": _beyond_limit(members, name) for name in members.declared.invariants}
    offs = {name: found.any(-1) & finished & ~members.broken for name, found in limits.items()}
    beyond, size = np.any([never, *limits.values()], 0), members.declared.size_variable
    valid = np.isfinite(members.series(size)) if size else never
    unrecorded = "status" not in members and size is not None  # then a size that is not finite tells
    lost = finished & (members.broken | beyond.any(-1) | (unrecorded & ~valid[..., -1]))
    ended = members.at("t_valid") if "t_valid" in members else np.r_[np.nan, members.time][valid.sum(-1)]
    t_lost = np.where(lost, np.where(beyond.any(-1), members.time[beyond.argmax(-1)], ended), np.nan)
    each = _members.over(members.dims, lost=lost, **offs, finished=finished, t_lost=t_lost)
    cells = _members.over(
        members.dims[:-1],
        **proportion(lost.sum(-1), finished.sum(-1)).named("share"),
        n_lost=lost.sum(-1),
        **{f"n_{name}": found.sum(-1) for name, found in offs.items()},
        n_seeds=finished.sum(-1),
    )
    return members.result(each | cells)


def breaking_point(ds: xr.Dataset, over: str = "norm") -> xr.Dataset:
    """How large a parameter, such as the amplitude, may grow before a scheme loses half of the seeds.

    Each seed breaks at the smallest magnitude of the parameter at which it is lost, in the sense of `losses`. The
    threshold is the median of these. A seed counts once it has finished at every value.

    Args:
        ds: An ensemble.
        over: A dimension whose values have one sign, such as "norm", "mu" or "tau".

    Returns:
        As magnitudes: `threshold`, the first value by which half of the `n_seeds` seeds are lost, infinite if there is
        none; `threshold_low` and `threshold_high`, a 95% interval that also spans the gap to the next smaller value
        tried, NaN under six seeds; and `first_loss`, the first value at which any seed is lost. A `note` in words.
    """
    found = losses(ds)[["lost", "finished"]]
    over = choice("dimension", over, [str(dim) for dim in found.dims if dim not in ("scheme", "seed")])
    values = found[over].values
    if over not in found.coords or values.dtype.kind not in "iuf":
        raise LrixError(f"The dimension {over} needs numbers as its coordinate. Give it them with `assign_coords`.")
    if values.min() < 0 < values.max():
        raise LrixError(f"{over} has both signs. Select one, as in ds.sel({over}=ds.{over} > 0).")
    found = found.isel({over: np.argsort(np.abs(values))})
    found = (found if "seed" in found.dims else found.expand_dims("seed")).transpose(..., "seed", over)
    complete = np.asarray(found["finished"].values.all(-1))
    lost, n = found["lost"].values & complete[..., None], complete.sum(-1)
    ladder = np.r_[0, np.sort(np.abs(values)), np.inf]
    broken = np.logical_or.accumulate(lost, -1)

    def reached(seeds: np.ndarray | int, back: int = 0) -> np.ndarray:
        """The first value by which so many seeds are lost, or the one before it."""
        rung = 1 + (broken.sum(-2) < np.asarray(seeds)[..., None]).sum(-1)
        return np.where((n > 0) & (np.asarray(seeds) > 0), ladder[rung - back], np.nan)

    # The median lies between the k-th seed to break and the k-th from last, unless a binomial tail has come up.
    ranks = np.arange(lost.shape[-2])
    k = (bdtr(np.minimum(ranks, n[..., None]), n[..., None], 0.5) <= LEVEL / 2).sum(-1)
    threshold, returned = reached((n + 1) // 2), (broken & ~lost).any(-1).sum(-1)
    note = np.empty(n.shape, object)
    for cell in np.ndindex(n.shape):
        remarks = {
            "no seed has finished at every value": n[cell] == 0,
            "most seeds survive every value tried": np.isinf(threshold[cell]),
            "half of the seeds are lost at the first value tried": threshold[cell] == ladder[1],
            "no interval: fewer than six seeds": n[cell] > 0 and k[cell] == 0,
            f"{count(returned[cell], 'lost seed')} survived a larger value": returned[cell] > 0,
        }
        note[cell] = "; ".join(words for words, applies in remarks.items() if applies)
    variables = _members.over(
        tuple(map(str, found["lost"].dims[:-2])),
        threshold=threshold,
        threshold_low=reached(k, back=1),
        threshold_high=reached(np.where(k > 0, n + 1 - k, 0)),
        first_loss=reached(1),
        n_seeds=n,
        note=note.astype(str),
    )
    return xr.Dataset(
        variables, found.coords.to_dataset().drop_dims(["seed", over], errors="ignore").coords, {"over": over}
    )
