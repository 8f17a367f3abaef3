"""How far each member strays from the initial value of an invariant or an observable."""

import numpy as np
import xarray as xr

from lrix._base.errors import warn
from lrix.analysis._estimates import Estimate, divide, log, mean_interval, present, quantile, slope
from lrix.analysis._members import Members, count, over
from lrix.analysis._metrics import choose_quantity, drift_round_off, drift_scale, largest_drift, relative_drift

TOO_SHORT = "too short to tell"

_GROWING = 0.3  # the growth exponent that parts bounded oscillation (0) from a random walk (1/2)
_GROWING_IF_SPARSE = 0.5  # with so few saved times that the exponent of mere noise nears 0.3
_LONG = 4  # nonlinear times in a run whose trend is judged; tuned in benchmarks/calibration.py
_FEWEST_TIMES = 4  # in the fit of a growth exponent
_SETTLING = 10  # saved times over which the running maximum of even a bounded drift still climbs
_CANCELLATION = 0.1  # an invariant as a share of the size of its terms


def drift(ds: xr.Dataset, quantity: str | None = None) -> xr.Dataset:
    """The relative drift |q(t) − q(0)| / |q(0)| of each member, over the saved times.

    A member that diverged or failed has an infinite drift, so that no mean or maximum can skip it. A pending member
    has NaN. An initial value near zero brings a warning.

    What may well start at zero is divided by something else: an invariant by the size that `<name>_scale` holds, and
    the NLS's momentum by its bound √(mass · kinetic energy). Anything else that starts at zero in some member gets its
    absolute drift in all, with a warning. The attribute `scale` says which: "initial value", "size", "bound" or "none".

    Args:
        ds: An ensemble, or the result of `solve`.
        quantity: An invariant, by default the equation's first, which for the NLS is "mass". Any other real variable
            over time gives its change, which need not be an error.

    Returns:
        For each member: `max_drift`, `final_drift`, and `growth`, the exponent g in (largest drift so far) ≈ Ct^g over
        the last decade of time: near 0 if bounded, 1 if linear, and NaN with under seven saved times or where the
        drift is mere `round_off`. `near_zero` flags an initial value too small to divide by. Over `time`:
        `relative_drift` of each member, and `valid_share`, the share of the finished seeds that are still valid.
        For each cell, the `trend` in words: "bounded", "growing", "too short to tell", "unclear", "round-off",
        "some diverged" or "diverged".
    """
    members = Members(ds)
    quantity = choose_quantity(members, quantity)
    per_member, series = _measure(members, quantity)
    scale, _ = drift_scale(members, quantity)
    if scale == "none":
        warn(f"{quantity} starts at zero in some members, so the drift of all is absolute: |q(t) − q(0)|.")
    if flagged := int(per_member["near_zero"].sum()):
        warn(
            f"The initial {quantity} of {count(flagged, 'member')} is so near zero that a relative drift misleads. "
            "See `near_zero`."
        )
    finished = (members.status != "pending")[..., None]
    valid = np.isfinite(members.series(quantity)) & finished
    valid[..., -1] &= ~members.broken
    if "t_valid" in members:
        valid &= ~(
            members.broken[..., None]
            & (members.elapsed(members.time) > members.elapsed(members.at("t_valid"))[..., None])
        )
    return members.result(
        over(members.dims, **per_member)
        | over((*members.dims, "time"), relative_drift=series)
        | over((*members.dims[:-1], "time"), valid_share=divide(valid.sum(-2), finished.sum(-2)))
        | over(members.dims[:-1], trend=_trend(members, per_member)),
        quantity=quantity,
        scale=scale,
    )


def drift_summary(ds: xr.Dataset, quantity: str) -> xr.Dataset:
    """`drift` over the seeds of each cell, with its `trend` in a word."""
    members = Members(ds)
    each, _ = _measure(members, quantity)
    largest = each["max_drift"]
    summary = over(
        members.dims[:-1],
        median_drift=quantile(largest, 0.5),
        worst_drift=quantile(largest, 1),
        **_mean_growth(each["growth"]).named("growth"),
        trend=_trend(members, each),
        n_seeds=present(largest),
        n_diverged=np.isinf(largest).sum(-1),
        n_pending=(members.status == "pending").sum(-1),
        n_near_zero=each["near_zero"].sum(-1),
    )
    return members.result(summary, quantity=quantity, scale=drift_scale(members, quantity)[0])


def long_enough(members: Members) -> float:
    """How long a run must last for every cell to get a trend."""
    return float(_LONG * abs(members.time[-1] - members.time[0]) / np.nanmin(_nonlinear_times(members)))


def _mean_growth(growth: np.ndarray) -> Estimate:
    return mean_interval(np.where(np.isfinite(growth), growth, np.nan))


def _trend(members: Members, each: dict[str, np.ndarray]) -> np.ndarray:
    largest, growth = each["max_drift"], _mean_growth(each["growth"])
    median = quantile(largest, 0.5)
    low, high = np.where(np.isnan(growth.low), growth.value, [growth.low, growth.high])
    trends = {
        "": np.isnan(median),
        "diverged": np.isinf(median),
        "some diverged": np.isinf(largest).any(-1),  # whatever the survivors do
        "round-off": 2 * each["round_off"].sum(-1) > present(largest),
        TOO_SHORT: ~np.isnan(growth.value) & (_nonlinear_times(members) < _LONG),
        "growing": low > (_GROWING if len(members.time) > 2 * _SETTLING else _GROWING_IF_SPARSE),
        "bounded": high < _GROWING,
        "unclear": ~np.isnan(growth.value),
    }
    return np.select(list(trends.values()), list(trends), "")


def _nonlinear_times(members: Members) -> np.ndarray:
    """The length of each cell's run in units of the equation's nonlinear time, or NaN where that is unknown.

    A scheme's error oscillates on that scale. Over a shorter run the first rise looks like growth, and a slow growth
    hides under the oscillation.
    """
    if (rate := members.declared.nonlinear_rate(members.initial)) is None:
        return np.full(members.shape[:-1], np.nan)
    return quantile(rate, 0.5) * abs(members.time[-1] - members.time[0])


def _measure(members: Members, quantity: str) -> tuple[dict[str, np.ndarray], np.ndarray]:
    series = relative_drift(members, quantity)
    largest = largest_drift(members, series)
    rounding = largest <= drift_round_off(members, quantity)
    growth = np.where(rounding, np.nan, _growth(np.abs(members.time - members.time[0]), series))
    per_member = {
        "max_drift": largest,
        "final_drift": np.where(np.isfinite(largest), series[..., -1], largest),
        "growth": np.where(np.isfinite(largest), growth, largest),
        "round_off": rounding,
        "near_zero": _near_zero(members, quantity),
    }
    return per_member, series


def _growth(elapsed: np.ndarray, series: np.ndarray) -> np.ndarray:
    late = elapsed >= elapsed[-1] / 10 * (1 - 1e-9)
    late[: min(_SETTLING, len(late) // 2)] = False
    envelope = log(np.maximum.accumulate(series, -1)[..., late])
    return np.where(present(envelope) >= _FEWEST_TIMES, slope(log(elapsed[late]), envelope), np.nan)


def _near_zero(members: Members, quantity: str) -> np.ndarray:
    declared, initial = members.declared, np.abs(members.initial(quantity))
    if drift_scale(members, quantity)[0] != "initial value":
        return np.zeros(members.shape, bool)
    size = quantile(initial, 0.5)[..., None]  # the other seeds hint at the size of the terms, and so may the solution's
    if quantity in declared.invariants:
        if (terms := declared.size_of_terms(quantity, members.initial)) is not None:
            size = terms
        elif (squared := declared.squared_size(members.initial)) is not None:
            size = np.fmax(size, squared / 10)
    return initial <= _CANCELLATION * size
