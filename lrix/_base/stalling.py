"""Errors that do not fall with the step, as when a user's scheme and the reference solve different equations."""

import numpy as np
from numpy.typing import ArrayLike

FLAT = 0.1  # an order that counts as no convergence
STALLED = "does not fall with τ"
OTHER_EQUATION = (
    "the scheme may solve another equation than the reference does, and lrix.Equation is the way to give one"
)

_STEPS = 3  # the smallest ones, which are judged
_SPAN = 1.5  # the least ratio between them that tells


def stalls(tau: ArrayLike, errors: ArrayLike, floor: ArrayLike = 0.0) -> np.ndarray:
    """Whether errors over (..., tau) fail to fall over the three smallest steps that have one, or over two.

    The steps may come in any order. An error at or below `floor`, over (...), has an excuse and does not stall.
    """
    tau, errors = np.asarray(tau, float), np.asarray(errors, float)
    fine_first = np.argsort(tau)
    tau, errors = tau[fine_first], errors[..., fine_first]
    known = np.isfinite(errors).cumsum(-1)
    ends = [(known >= np.minimum(n, known[..., -1:])).argmax(-1) for n in (1, _STEPS)]
    fine, coarse = (np.take_along_axis(errors, end[..., None], -1)[..., 0] for end in ends)
    span = tau[ends[1]] / tau[ends[0]]
    return (span >= _SPAN) & (coarse < fine * span**FLAT) & ~(fine <= np.asarray(floor))


def stalls_alone(tau: ArrayLike, errors: np.ndarray, users: np.ndarray, excused: np.ndarray) -> np.ndarray:
    """Of errors over (scheme, ..., tau), where those of the schemes marked in `users` stall with no excuse.

    `excused`, over (scheme, ...), marks those on a known floor. A built-in scheme that stalls as high is an excuse too.
    """
    users = users.reshape(-1, *[1] * (errors.ndim - 2))
    shared = np.where(stalls(tau, errors) & ~users, np.fmin.reduce(errors, -1), np.inf).min(0)
    return users & stalls(tau, errors, np.where(excused, np.inf, 2 * np.nan_to_num(shared, posinf=0)))
