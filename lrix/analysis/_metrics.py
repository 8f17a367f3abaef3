"""One number for each member, smaller being better: infinite if the member broke down, NaN if it has no result."""

import numpy as np

from lrix._base.errors import LrixError
from lrix._base.variables import REFERENCE_MARGIN
from lrix.analysis._estimates import divide
from lrix.analysis._grid import highest_wavenumber
from lrix.analysis._members import BROKEN, Members, choice

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_ZERO = 1e-12  # an observable's initial value, as a share of its later values or of ∫|u|²


def norms(members: Members) -> list[str]:
    """The norms in which errors are stored."""
    names = [name.removeprefix("error_") for name in map(str, members.ds.data_vars) if name.startswith("error_")]
    return [] if members.error_index is None else sorted(names, key=lambda norm: (norm != "l2", norm != "h1"))


def quantities(members: Members) -> list[str]:
    """The invariants, observables and the like, as far as they are stored at two times or more."""
    return list(members.declared.quantities) if len(members.time) > 1 else []


def sobolev_index(norm: str) -> float | None:
    """The s of a norm H^s, and None for any other norm."""
    try:
        return 0.0 if norm == "l2" else float(norm[1:]) if norm.startswith("h") else None
    except ValueError:
        return None


def norm_label(norm: str) -> str:
    """As in "L²", "L∞", "H⁻¹" and "H^0.5"."""
    if (s := sobolev_index(norm)) is None or norm == "l2":
        return {"l2": "L²", "linf": "L∞"}.get(norm, norm)
    return "H" + (f"{s:g}".translate(_SUPERSCRIPTS) if s.is_integer() else f"^{s:g}".replace("-", "−"))


def error_label(members: Members, norm: str) -> str:
    """As in "L² error", or "L² error of a at t = 1" for one component, in a run that goes on."""
    return f"{norm_label(norm)} error" + f" of {members.component}" * bool(members.component) + at_error_time(members)


def at_error_time(members: Members) -> str:
    """As in " at t = 1", or nothing where the errors are those at the end."""
    return f" at t = {members.error_time:g}" if members.error_time < members.time[-1] else ""


def quantity_label(members: Members, quantity: str) -> str:
    """Its name, or words for the size of the solution, which nobody asked for by name."""
    return "L² norm" if quantity == members.declared.size_variable == "l2" else quantity


def choose_norm(members: Members, norm: str) -> str:
    stored, until = norms(members), members.declared.reference_until
    if members.error_index is None:
        raise LrixError(
            f"Errors are measured up to t = {until:g}, and the selection begins later. Select that time too."
        )
    if not stored:
        raise LrixError(f"The Dataset has no variable 'error_{norm}'. Errors need a study with a `reference`.")
    if (s := sobolev_index(str(norm).lower())) is not None or str(norm).lower() == "linf":
        same = [name for name in stored if name == str(norm).lower() or (s is not None and sobolev_index(name) == s)]
        if not same:
            raise LrixError(
                f"The Dataset has no variable 'error_{norm}', only errors in {', '.join(stored)}. "
                "A study with a `reference` stores the norms that its `errors` lists."
            )
        return same[0]
    return choice("norm", norm, stored)


def choose_quantity(members: Members, quantity: str | None) -> str:
    """By default, the first invariant."""
    if quantity is not None:
        return choice("quantity", quantity, _series(members))
    if not members.declared.invariants:
        names = ", ".join(map(repr, members.declared.quantities))
        advice = f" For the change in another quantity, name it: {names}." * bool(names)
        raise LrixError(f"The equation declares no invariant in this run, so nothing drifts.{advice}")
    return members.declared.invariants[0]


def choose_metric(members: Members, metric: str | None, component: str | None, *more: str) -> str:
    """By default, the drift of the first invariant. Only errors, and the `more` that rest on them, take a component."""
    errors = [f"error_{norm}" for norm in norms(members)]
    if metric is None and not members.declared.invariants:
        raise LrixError(
            "The equation declares no invariant in this run, so there is no drift to go by. "
            f"Give a `metric`: {', '.join(map(repr, [*errors, 'cpu_time', *more]))}."
        )
    if metric is None:
        metric = f"{members.declared.invariants[0]}_drift"
    if str(metric).lower().startswith("error_"):
        return f"error_{choose_norm(members, metric[len('error_') :])}"
    metric = choice("metric", metric, [*(f"{name}_drift" for name in _series(members)), *errors, "cpu_time", *more])
    if component is not None and metric not in more:
        raise LrixError(f"The metric {metric!r} is that of the whole state. `component` goes with one like 'error_l2'.")
    return metric


def _series(members: Members) -> list[str]:
    """The names that may have a drift. Asking for an invariant that is absent gets a message of its own."""
    timed = [
        str(name)
        for name, values in members.ds.data_vars.variables.items()
        if "time" in values.dims and values.dtype.kind in "iuf"
    ]
    bookkeeping = ("error_", "low_error_", "reference_", "t_valid", "cpu_time")
    others = [name for name in timed if not name.startswith(bookkeeping)]
    return list(dict.fromkeys([*members.declared.invariants, *others]))


def measure(members: Members, metric: str) -> np.ndarray:
    """The values of a metric: "error_<norm>", "<quantity>_drift" or "cpu_time"."""
    if metric.endswith("_drift"):
        return largest_drift(members, relative_drift(members, metric.removesuffix("_drift")))
    values = members.judged(members.at_error(metric), members.error_time)
    if metric == "cpu_time":
        return _share_of_the_errors(members, values)
    if "status" not in members and "reference_status" in members:
        return np.where(members.at("reference_status").astype(str) == "ok", values, np.nan)
    return values


def _share_of_the_errors(members: Members, seconds: np.ndarray) -> np.ndarray:
    """The CPU time up to the time of the errors, if the reference ends early. Otherwise it is that of the whole run."""
    if members.declared.reference_until is None or members.error_index is None or np.isnan(members.error_time):
        return np.where(np.isin(members.status, BROKEN), np.inf, seconds)
    end = members.at("t_valid") if "t_valid" in members else members.ds.attrs.get("t_end", members.time[-1])
    share = divide(members.elapsed(members.error_time), members.elapsed(end))
    return seconds * np.where(np.isfinite(seconds), share, 1)


def relative_drift(members: Members, quantity: str) -> np.ndarray:
    """|q(t) − q(0)| over its `drift_scale` at each saved time, or NaN where that is zero."""
    values = members.series(quantity)
    if len(members.time) < 2:
        raise LrixError(f"The drift of {quantity} needs at least two saved times, and the Dataset has one.")
    with np.errstate(invalid="ignore"):
        return divide(np.abs(values - values[..., :1]), drift_scale(members, quantity)[1][..., None])


def drift_scale(members: Members, quantity: str) -> tuple[str, np.ndarray]:
    """What a change in a quantity is divided by: in a word or two, and for each member."""
    declared, initial = members.declared, np.abs(members.initial(quantity))
    if found := declared.scale(quantity, members.initial):
        if found[0] == "initial value" or not (found[1] == 0).any():
            return found
        if declared.conserves(quantity) and not declared.as_released:
            return "none", np.ones(members.shape)
    later = np.where(members.broken, 0, np.fmax.reduce(np.abs(members.series(quantity)), -1))
    squared = declared.squared_size(members.initial)
    size = later if squared is None else np.fmax(later, squared)
    # One scale serves the whole Dataset: a median over relative and absolute drifts would mean nothing.
    return ("none", np.ones(members.shape)) if (initial <= _ZERO * size).any() else ("initial value", initial)


def largest_drift(members: Members, drift: np.ndarray) -> np.ndarray:
    return members.judged(drift.max(-1), members.time[-1])


def round_off(members: Members, time: float) -> np.ndarray:
    """The relative change that rounding may cause by then: ten units in the last place a step, and 1,000 more."""
    steps = np.nan_to_num(members.elapsed(time) / members.at("tau")) if "tau" in members else np.zeros(members.shape)
    return np.finfo(float).eps * (1000 + 10 * steps)


def drift_round_off(members: Members, quantity: str) -> np.ndarray:
    """The drift that rounding may cause. A solution that has grown from a small datum is rounded at its later size."""
    scale = None if members.declared.as_released else drift_scale(members, quantity)[0]
    rounding = round_off(members, members.time[-1])
    if scale not in ("size", "none") or (squared := members.declared.squared_size(members.series)) is None:
        return rounding
    size = np.sqrt(np.where(np.isfinite(squared), squared, np.nan))
    largest = np.fmax.reduce(size, -1)
    return rounding * np.nan_to_num(largest if scale == "none" else divide(largest, size[..., 0]), nan=1)


def at_round_off(members: Members, errors: np.ndarray, norm: str) -> np.ndarray:
    """The errors that rounding could explain, given the solution's size then, or else 1."""
    declared, s = members.declared, sobolev_index(norm) or 0
    squared = declared.squared_size(members.initial if declared.as_released else members.at_error, gradient=s > 0)
    size = np.sqrt(1.0 if squared is None else squared)
    if (more := s - declared.has_gradient) > 0:  # rounding reaches the highest modes, whose weight that size hides
        size = size * np.fmax(highest_wavenumber(members), 1) ** more
    return errors <= round_off(members, members.error_time) * size


def reference_floor(members: Members, norm: str) -> np.ndarray:
    """The smallest error that the reference resolves, or NaN where its own error is unknown."""
    name = f"reference_error_{norm}"
    return REFERENCE_MARGIN * members.at_error(name) if name in members else np.full(members.shape, np.nan)
