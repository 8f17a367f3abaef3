"""Orders of convergence, with the seed as the sampling unit."""

import re
from typing import Any

import numpy as np
import xarray as xr

from lrix._base.errors import LrixError, warn
from lrix._base.stalling import FLAT, OTHER_EQUATION, STALLED
from lrix.analysis import _members
from lrix.analysis._artefacts import Artefacts, artefacts, regularity
from lrix.analysis._estimates import Estimate, log, mean, mean_interval, present, slope
from lrix.analysis._floor import floors, stalled
from lrix.analysis._grid import on_reference_grid
from lrix.analysis._members import Members, choice, count
from lrix.analysis._metrics import choose_norm, measure

# Why a member is left out of a fit. It counts under the first reason that applies.
REASONS = {
    "outside": "outside the tau window",
    "pending": "pending",
    "diverged": "diverged or failed",
    "no_reference": "without a reference",
    "reference_grid": "on the reference's own grid",
    "round_off": "at round-off",
    "floor": "near the reference's own error",
    "plateau": "on a plateau",
    "sparse": "with too few others at their step or seed",
}
ONE_SEED = "no interval: one seed"
BARELY = "errors barely fall"
BENT = re.compile(r"order \S+ at the \w+ \w+ but \S+ at the \w+")  # finds that remark in a note

FEWEST_STEPS = 3  # for an interval
_BEND = 0.2  # between the orders at the larger and at the smaller steps, to earn a note
_WORDS = {  # for a note: what is refined, its two ends, and its last value
    "tau": ("steps", "larger", "smaller", "smallest step"),
    "resolution": ("grids", "coarser", "finer", "finest grid"),
}


def convergence_order(
    ds: xr.Dataset,
    norm: str = "l2",
    *,
    over: str = "tau",
    tau: tuple[float, float] | None = None,
    keep_floor: bool = False,
    component: str | None = None,
) -> xr.Dataset:
    """Fit error ≈ Cτ^order at the last saved time, for each scheme and each value of the other dimensions.

    Each seed gives one least-squares slope of log error against log τ. The order is the mean of these slopes, with
    Student's 95% interval. Members that diverged are left out with a warning, and errors at a floor are left out too.

    Args:
        ds: An ensemble with errors.
        norm: Any norm that it stores: "l2", "h1", "linf", "h0.5" and so on.
        over: "tau", or "resolution" for the spatial order: error ≈ C/N^order, at each τ.
        tau: The smallest and the largest step to fit, both included. By default, all.
        keep_floor: Fit the errors near the reference's own, on its grid, on a plateau and at round-off as well.
        component: One component of a system, whose errors then count in the place of the whole state's.

    Returns:
        `order`, `order_low`, `order_high`; `grid_limited`, true where the order in τ may be an artefact of the grid,
        and `low_order`, the order of the error's lower modes; `proven_order`, NaN where the paper
        proves none; `n_seeds`, `n_steps`, `tau_min` and `tau_max` (or `resolution_min` and `resolution_max`) of the
        fit; `n_used` members, and those left out in `n_outside`, `n_pending`, `n_diverged`, `n_no_reference`,
        `n_reference_grid`, `n_round_off`, `n_floor`, `n_plateau` and `n_sparse`; and a `note` in words. Along `over`:
        whether the step was `used`, and `local_order`, `local_order_low` and `local_order_high` between it and the
        next coarser one.
    """
    over = choice("value for `over`,", over, _WORDS)
    members = Members(ds, over, component)
    norm = choose_norm(members, norm)
    errors = measure(members, f"error_{norm}")
    used, left_out = _select(members, errors, norm, tau, keep_floor)
    x, y = np.log(members.spacing), np.where(used, log(errors), np.nan).swapaxes(-1, -2)

    slopes, steps = slope(x, y), np.asarray(used.any(-1))
    n_seeds, n_steps = present(slopes), steps.sum(-1)
    order, *interval = mean_interval(slopes)
    low, high = np.where(n_steps >= FEWEST_STEPS, interval, np.nan)
    local = -np.diff(log(errors), axis=-2, prepend=np.nan) / -np.diff(x, prepend=np.nan)[:, None]
    fitted = np.where(steps, members.steps, np.nan)

    grid = Artefacts(np.full(order.shape, np.nan), np.full(order.shape, ""))
    if over == "tau":
        grid = artefacts(members, norm, y.swapaxes(-1, -2))

    middle = (n_steps[..., None] + 1) / 2
    halves, tail = _bend(x, y, steps, middle), _bend(x, y, steps, n_steps[..., None] - 1)
    astray = stalled(members, np.where(_inside(members, tau), errors, np.nan), norm)
    note = np.empty(order.shape, object)
    noun, coarse, fine, last = _WORDS[over]
    for cell in np.ndindex(order.shape):
        remarks = [f"the error {STALLED}: {OTHER_EQUATION}"] * astray.item(cell)
        remarks += [_shortage(n_seeds.item(cell), n_steps.item(cell), order.item(cell), noun), grid.note.item(cell)]
        remarks += [f"{n[cell]} {REASONS[reason]}" for reason, n in left_out.items() if n[cell] and reason != "outside"]
        if not np.isnan(halves[cell]).any():
            remarks.append(
                f"order {halves[cell][0]:.2f} at the {coarse} {noun} but {halves[cell][1]:.2f} at the {fine}"
            )
        elif tail[cell][1] < tail[cell][0]:
            remarks.append(f"order {tail[cell][1]:.2f} at the {last}: a floor may be near")
        note[cell] = "; ".join(filter(None, remarks))
    if diverged := int(left_out["diverged"].sum()):
        warn(
            f"The orders leave out {count(diverged, 'member')} that diverged or failed, and describe only the rest. "
            "See `n_diverged` and `note`."
        )

    cells = _members.over(
        members.dims[:-2],
        **Estimate(order, low, high).named("order"),
        grid_limited=grid.note != "",
        low_order=grid.low_order,
        proven_order=_proven(members, norm),
        n_seeds=n_seeds,
        n_steps=n_steps,
        **{f"{over}_min": np.fmin.reduce(fitted, -1), f"{over}_max": np.fmax.reduce(fitted, -1)},
        n_used=used.sum((-2, -1)),
        **{f"n_{reason}": n for reason, n in left_out.items()},
        note=note.astype(str),
    )
    by_step = _members.over(members.dims[:-1], used=steps, **mean_interval(local).named("local_order"))
    return members.result(cells | by_step, norm=norm, over=over)


def _select(
    members: Members, errors: np.ndarray, norm: str, window: Any, keep_floor: bool
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The members to fit, and how many in each cell are left out for each reason."""
    masks = {
        "outside": ~_inside(members, window),
        "pending": members.status == "pending",
        "diverged": np.isinf(errors),
        "no_reference": np.isnan(errors),
    }
    if keep_floor:
        masks["round_off"] = errors <= 0
    elif members.along == "resolution":
        masks["reference_grid"] = on_reference_grid(members)
        masks |= floors(members, np.where(masks["reference_grid"], np.nan, errors), norm)
    else:
        masks |= floors(members, errors, norm)
    used, left_out = np.ones(members.shape, bool), {}
    for reason in REASONS:
        dropped = used & (~_well_supported(used) if reason == "sparse" else masks.get(reason, False))
        left_out[reason] = dropped.sum((-2, -1))
        used &= ~dropped
    return used, left_out


def _well_supported(usable: np.ndarray) -> np.ndarray:
    """Keep the steps that half of the seeds reach, then the seeds that have enough of those steps for a slope."""
    seeds = usable.any(-2, keepdims=True).sum(-1, keepdims=True)
    usable = usable & (2 * usable.sum(-1, keepdims=True) >= seeds)
    steps = usable.any(-1, keepdims=True).sum(-2, keepdims=True)
    return usable & (usable.sum(-2, keepdims=True) >= np.clip(steps, 2, FEWEST_STEPS))


def _inside(members: Members, window: Any) -> np.ndarray:
    if window is None:
        return np.ones(members.shape, bool)
    tau = members.at("tau")
    try:
        low, high = sorted(map(float, window))
    except (TypeError, ValueError):
        raise LrixError(f"tau = {window!r} will not do: give two steps, such as (1e-3, 1e-2).") from None
    inside = (tau >= low * (1 - 1e-9)) & (tau <= high * (1 + 1e-9))
    if not inside.any():
        raise LrixError(f"No step lies in tau = {window!r}. The steps run from {tau.min():g} to {tau.max():g}.")
    return inside


def _bend(x: np.ndarray, y: np.ndarray, steps: np.ndarray, split: np.ndarray) -> np.ndarray:
    """The orders before and after the used step numbered `split`, or NaN unless they differ by more than chance."""
    position = (steps.cumsum(-1) - split)[..., None, :]
    sides = np.stack([slope(x, np.where(side, y, np.nan)) for side in (position <= 0.5, position >= -0.5)], -2)
    gap = mean_interval(sides[..., 0, :] - sides[..., 1, :])
    bent = (np.abs(gap.value) > _BEND) & ~(gap.low * gap.high <= 0)
    return np.where(bent[..., None], mean(sides), np.nan)


def _shortage(n_seeds: int, n_steps: int, order: float, noun: str) -> str:
    if n_seeds == 0:
        return f"no order: fewer than two usable {noun}"
    remarks = [f"{BARELY}: no convergence, or a floor under all {noun}"] * int(order < FLAT)
    if n_steps < FEWEST_STEPS:
        remarks.append(f"no interval: only two usable {noun}")
    elif n_seeds == 1:
        remarks.append(ONE_SEED)
    return "; ".join(remarks)


def _proven(members: Members, norm: str) -> np.ndarray:
    if members.along != "tau":
        return np.full(members.shape[:-2], np.nan)
    alphas = regularity(members)[..., 0, 0]
    return np.array([members.declared.proven_order(*pair, norm) for pair in zip(members.schemes, alphas, strict=True)])
