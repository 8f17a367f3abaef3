"""One number for each member, smaller being better: infinite if the member broke down, NaN if it has no result."""

import numpy as np

from lrix._base.errors import LrixError
from lrix.analysis._estimates import divide
from lrix.analysis._grid import highest_wavenumber
from lrix.analysis._members import BROKEN, Members, choice, listed

REFERENCE_MARGIN = 10  # an error is resolved above this multiple of the reference's estimated error

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_ZERO = 1e-12  # an observable's initial value, as a share of its later values or of the mass


def norms(members: Members) -> list[str]:
    """The norms in which errors are stored."""
    names = [name.removeprefix("error_") for name in map(str, members.ds.data_vars) if name.startswith("error_")]
    return sorted(names, key=lambda norm: (norm != "l2", norm != "h1"))


def quantities(members: Members) -> list[str]:
    """Mass, energy and the study's observables, as far as they are stored at two times or more."""
    names = dict.fromkeys(["mass", "energy", *listed(members.ds, "observables")])
    return [name for name in names if name in members and len(members.time) > 1]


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


def choose_norm(members: Members, norm: str) -> str:
    stored = norms(members)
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


def choose_quantity(members: Members, quantity: str) -> str:
    return choice("quantity", quantity, _series(members))


def choose_metric(members: Members, metric: str, *more: str) -> str:
    if str(metric).lower().startswith("error_"):
        return f"error_{choose_norm(members, metric[len('error_') :])}"
    errors = [f"error_{norm}" for norm in norms(members)]
    return choice("metric", metric, [*(f"{name}_drift" for name in _series(members)), *errors, "cpu_time", *more])


def _series(members: Members) -> list[str]:
    """The names that may have a drift. Asking for mass or energy where they are absent gets a message of its own."""
    timed = [str(name) for name, values in members.ds.items() if "time" in values.dims and values.dtype.kind in "iuf"]
    bookkeeping = ("error_", "low_error_", "reference_", "t_valid", "cpu_time")
    return list(dict.fromkeys(["mass", "energy", *(name for name in timed if not name.startswith(bookkeeping))]))


def measure(members: Members, metric: str) -> np.ndarray:
    """The values of a metric: "error_<norm>", "<quantity>_drift" or "cpu_time"."""
    if metric.endswith("_drift"):
        return largest_drift(members, relative_drift(members, metric.removesuffix("_drift")))
    values = members.judged(members.at(metric))
    if metric == "cpu_time":  # it covers the whole run, whichever times are selected
        return np.where(np.isin(members.status, BROKEN), np.inf, values)
    if "status" not in members and "reference_status" in members:
        return np.where(members.at("reference_status").astype(str) == "ok", values, np.nan)
    return values


def relative_drift(members: Members, quantity: str) -> np.ndarray:
    """|q(t) − q(0)| over its `drift_scale` at each saved time, or NaN where that is zero."""
    values = members.series(quantity)
    if len(members.time) < 2:
        raise LrixError(f"The drift of {quantity} needs at least two saved times, and the Dataset has one.")
    with np.errstate(invalid="ignore"):
        return divide(np.abs(values - values[..., :1]), drift_scale(members, quantity)[1][..., None])


def drift_scale(members: Members, quantity: str) -> tuple[str, np.ndarray]:
    """What a change in a quantity is divided by: in a word or two, and for each member."""
    initial = np.abs(members.at(quantity, 0))
    if quantity in ("mass", "energy"):
        return "initial value", initial
    if quantity in ("momentum", "momentum_x", "momentum_y", "momentum_z") and {"mass", "kinetic_energy"} <= set(
        members.ds
    ):
        bound = np.sqrt(members.at("mass", 0) * members.at("kinetic_energy", 0))  # by Cauchy–Schwarz
        if not (bound == 0).any():
            return "bound", bound
    later = np.where(members.broken, 0, np.fmax.reduce(np.abs(members.series(quantity)), -1))
    size = np.fmax(later, members.at("mass", 0) if "mass" in members else 0)
    # One scale serves the whole Dataset: a median over relative and absolute drifts would mean nothing.
    return ("none", np.ones(members.shape)) if (initial <= _ZERO * size).any() else ("initial value", initial)


def largest_drift(members: Members, drift: np.ndarray) -> np.ndarray:
    return members.judged(drift.max(-1))


def round_off(members: Members) -> np.ndarray:
    """The relative change that rounding may cause in a run: ten units in the last place a step, and 1,000 more."""
    steps = (
        np.nan_to_num(members.elapsed(members.time[-1]) / members.at("tau"))
        if "tau" in members
        else np.zeros(members.shape)
    )
    return np.finfo(float).eps * (1000 + 10 * steps)


def at_round_off(members: Members, errors: np.ndarray, norm: str) -> np.ndarray:
    """The errors that rounding could explain, given the norm of the datum (or 1, where that is unknown)."""
    s = sobolev_index(norm) or 0
    terms = ["mass", "kinetic_energy"] if s > 0 else ["mass"]
    squares = [members.at(term, 0) for term in terms if term in members]
    size = np.sqrt(np.sum(squares, 0) if squares else 1.0)
    if s > 1:  # rounding reaches the highest modes, whose weight the datum's norm does not show
        size = size * np.fmax(highest_wavenumber(members), 1) ** (s - 1)
    return errors <= round_off(members) * size


def reference_floor(members: Members, norm: str) -> np.ndarray:
    """The smallest error that the reference resolves, or NaN where its own error is unknown."""
    name = f"reference_error_{norm}"
    return REFERENCE_MARGIN * members.at(name) if name in members else np.full(members.shape, np.nan)
