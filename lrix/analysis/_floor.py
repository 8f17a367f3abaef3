"""Errors that say more about the reference, the grid or rounding than about the scheme."""

import numpy as np
from scipy.special import fdtrc

from lrix._base.stalling import FLAT, stalls_alone
from lrix.analysis._estimates import log, mean, slope
from lrix.analysis._members import Members
from lrix.analysis._metrics import at_round_off, reference_floor

_STEP_SHARE = 0.25  # of its members at a floor, for a whole step to be left out
_SIGNIFICANCE = 0.01  # of the floor's improvement on a pure power law
_INFLATION = 0.05  # of the error by the floor, for a step to be left out


def floors(members: Members, errors: np.ndarray, norm: str) -> dict[str, np.ndarray]:
    """For each kind of floor, the members whose errors lie on it."""
    finite = np.isfinite(errors)

    def with_whole_steps(low: np.ndarray) -> np.ndarray:
        # Keeping only the seeds that happen to lie above a floor would flatten the fit.
        crowded = low.sum(-1, keepdims=True) >= _STEP_SHARE * finite.sum(-1, keepdims=True)
        return finite & (low | crowded)

    curves = _mean_curves(log(errors))
    plateau = np.apply_along_axis(_plateau, -1, curves, np.log(members.spacing))
    return {
        "round_off": with_whole_steps(at_round_off(members, errors, norm)),
        "floor": with_whole_steps(errors <= reference_floor(members, norm)),
        "plateau": finite & plateau[..., None],
    }


def on_any_floor(members: Members, errors: np.ndarray, norm: str) -> np.ndarray:
    return np.logical_or.reduce(list(floors(members, errors, norm).values()))


def stalled(members: Members, errors: np.ndarray, norm: str) -> np.ndarray:
    """The fits in τ of users' schemes whose error does not fall, although no floor that is known holds it up."""
    users = np.isin(members.schemes, members.declared.user_schemes)
    if members.along != "tau" or not users.any():
        return np.zeros(members.shape[:-2], bool)
    excused = at_round_off(members, errors, norm) | (errors <= reference_floor(members, norm))
    if (lower := f"low_error_{norm}") in members:  # an error in the upper modes is the grid's
        excused |= 2 * members.at_error(lower) < errors
    curves = np.exp(_mean_curves(log(errors)))
    return stalls_alone(members.tau, curves, users, excused[..., -1, :].mean(-1) >= 0.5)


def _mean_curves(y: np.ndarray) -> np.ndarray:
    """The mean over seeds less each seed's own offset, so that a missing member makes no kink."""
    offsets = mean((y - mean(y)[..., None]).swapaxes(-1, -2))
    return mean(y - offsets[..., None, :])


def _plateau(curve: np.ndarray, log_spacing: np.ndarray) -> np.ndarray:
    """The steps of one curve of log errors that a constant floor inflates.

    The curve must fall and then level off. It does so beyond doubt if its last two local orders are flat. Otherwise
    a floor must explain it much better than a power law does, which erratic errors do not allow.
    """
    inflated = np.zeros(len(curve), bool)
    known = ~np.isnan(curve)
    x, y = log_spacing[known], curve[known]
    if len(x) < 4:
        return inflated
    local = np.diff(y) / np.diff(x)
    steepest = ((y[:-2] - y[2:]) / (x[:-2] - x[2:])).max()
    if steepest < 2 * FLAT or local[-1] > steepest / 2:
        return inflated

    misfit, inflation = min((_fit_floor(x, y, steepest, q) for q in (1, 2)), key=lambda fit: fit[0])
    line = np.sum((y - y.mean() - slope(x, y) * (x - x.mean())) ** 2)
    freedom = len(x) - 3
    explained = fdtrc(1, freedom, freedom * max(line - misfit, 0) / max(misfit, 1e-30)) < _SIGNIFICANCE
    if explained or np.abs(local[-2:]).max() < FLAT * min(steepest, 1):
        inflated[known] = inflation > np.log1p(_INFLATION)
    return inflated


def _fit_floor(x: np.ndarray, y: np.ndarray, order: float, q: int) -> tuple[float, np.ndarray]:
    """Fit e^q = (Cτ^p)^q + f^q: q = 1 for aligned errors, 2 for orthogonal ones. Gives the misfit and log(e/Cτ^p)."""
    from scipy.optimize import least_squares  # slow to import, and seldom needed

    def curves(parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        height, p, floor = parameters
        power_law = height + p * (x - x[0])
        return power_law, np.logaddexp(q * power_law, q * floor) / q

    fit = least_squares(lambda parameters: curves(parameters)[1] - y, [y[0], order, y[-1]], method="lm")
    power_law, total = curves(fit.x)
    return 2 * fit.cost, total - power_law
