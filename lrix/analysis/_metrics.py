"""One number for each member, smaller being better: infinite if the member broke down, NaN if it has no result."""

import numpy as np

from lrix._errors import LrixError
from lrix.analysis._estimates import divide
from lrix.analysis._members import BROKEN, Members

NORMS = {"l2": "L²", "h1": "H¹"}
QUANTITIES = ("mass", "energy")
METRICS = ("mass_drift", "energy_drift", "error_l2", "error_h1", "cpu_time")
REFERENCE_MARGIN = 10  # an error is resolved above this multiple of the reference's estimated error


def measure(members: Members, metric: str) -> np.ndarray:
    """The values of one of `METRICS`."""
    if metric.endswith("_drift"):
        return largest_drift(members, relative_drift(members, metric.removesuffix("_drift")))
    values = members.judged(members.at(metric))
    if metric == "cpu_time":  # it covers the whole run, whichever times are selected
        return np.where(np.isin(members.status, BROKEN), np.inf, values)
    if "status" not in members and "reference_status" in members:
        return np.where(members.at("reference_status").astype(str) == "ok", values, np.nan)
    return values


def relative_drift(members: Members, quantity: str) -> np.ndarray:
    """|q(t) − q(0)| / |q(0)| at each saved time, or NaN where q(0) = 0."""
    values = members.series(quantity)
    if len(members.time) < 2:
        raise LrixError(f"The drift of {quantity} needs at least two saved times, and the Dataset has one.")
    with np.errstate(invalid="ignore"):
        return divide(np.abs(values - values[..., :1]), np.abs(values[..., :1]))


def largest_drift(members: Members, drift: np.ndarray) -> np.ndarray:
    return members.judged(drift.max(-1))


def round_off(members: Members) -> np.ndarray:
    """The relative change that rounding may cause in a run: ten units in the last place a step, and 1,000 more."""
    steps = np.nan_to_num(members.time[-1] / members.tau)
    return np.finfo(float).eps * (1000 + 10 * steps[:, None])


def at_round_off(members: Members, errors: np.ndarray, norm: str) -> np.ndarray:
    """The errors that rounding could explain, given the norm of the datum (or 1, where that is unknown)."""
    terms = ["mass"] if norm == "l2" else ["mass", "kinetic_energy"]
    squares = [members.at(term, 0) for term in terms if term in members]
    return errors <= round_off(members) * np.sqrt(np.sum(squares, 0) if squares else 1.0)


def reference_floor(members: Members, norm: str) -> np.ndarray:
    """The smallest error that the reference resolves, or NaN where its own error is unknown."""
    name = f"reference_error_{norm}"
    return REFERENCE_MARGIN * members.at(name) if name in members else np.full(members.shape, np.nan)
