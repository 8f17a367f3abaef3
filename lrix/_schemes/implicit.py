"""The implicit symmetric low-regularity integrators. Both find w = uⁿ⁺¹ from v = uⁿ by fixed-point iteration.

With E, Q and P₂ as for lri2:

    imslri1   w = E[v − (iμτ/2) v² φ₁(−iτΔ)v̄] − (iμτ/2) w² φ₁(iτΔ)w̄
    imslri2   w = E[v − iμτ z² Qz̄] − iμτ (Ez)² (EP₂z̄),        z = (v + E⁻¹w)/2

A member stops iterating once an iteration moves it by at most tol·‖v‖ in L², whatever the rest of its batch does.
The first guess is an explicit estimate plus that estimate's miss, extrapolated from the last two steps.
"""

import numpy as np

from lrix._schemes import second_order
from lrix._schemes.first_order import nonlinear_term
from lrix._schemes.jit import helper
from lrix._schemes.kernel import NOT_CONVERGED, OK, Kernel, Workspace, cubic, sum_abs2
from lrix._schemes.packs import abs2, kick, spread, total
from lrix._schemes.phi import phi1
from lrix._schemes.registry import Scheme, add
from lrix._schemes.transform import to_modes, to_nodes

# The last slots: the explicit estimate, its latest miss, and the change in that miss.
_ESTIMATE, _MISS, _TREND = -3, -2, -1
_ITERATING = -1  # the status of a member within a step


@helper
def _first_guess(out: np.ndarray, s: Workspace) -> None:
    """Set the guess, carrying the past misses along with the linear flow."""
    e, estimate, miss, trend = s.m[0], s.w[_ESTIMATE], s.w[_MISS], s.w[_TREND]
    for b in range(len(out)):
        if s.status[b] == OK:
            s.status[b] = _ITERATING
        for k in range(out.shape[1]):
            miss[b, k] *= e[k]
            out[b, k] = estimate[b, k] + miss[b, k] + e[k] * trend[b, k]


@helper
def _replace(old: np.ndarray, new: np.ndarray) -> float:
    """old ← new. Returns the squared distance between them."""
    change = spread(0.0)
    for k in range(len(old)):
        change += abs2(new[k] - old[k])
        old[k] = new[k]
    return total(change)


@helper
def _accept(c: np.ndarray, out: np.ndarray, iteration: int, s: Workspace) -> bool:
    """Take slot 0 as the next iterate. Returns whether every member is done."""
    estimate, miss, trend = s.w[_ESTIMATE], s.w[_MISS], s.w[_TREND]
    done = True
    for b in range(len(c)):
        if s.status[b] != _ITERATING:
            continue
        change = _replace(out[b], s.w[0, b])
        if change <= s.tol * s.tol * sum_abs2(c[b]):
            s.status[b] = OK
            has_past = 1.0 if s.iterations[b] else 0.0
            s.iterations[b] += iteration
            for k in range(c.shape[1]):
                latest = out[b, k] - estimate[b, k]
                trend[b, k], miss[b, k] = has_past * (latest - miss[b, k]), latest
        elif iteration == s.max_iter or not change < np.inf:
            s.status[b] = NOT_CONVERGED
        else:
            done = False
    return done


def _first_order_multipliers(lam: np.ndarray, tau: float) -> list[np.ndarray]:
    return [np.exp(-1j * tau * lam), phi1(-1j * tau * lam), phi1(1j * tau * lam)]


def _first_order_step(c: np.ndarray, out: np.ndarray, s: Workspace) -> None:
    e, g, known, estimate = s.m[0], s.w[0], s.w[2], s.w[_ESTIMATE]
    members, n = c.shape
    nonlinear_term(c, s.m[1], s)
    for b in range(members):
        for k in range(n):
            half = e[k] * kick(s.mu[b] * s.tau / 2, g[b, k])
            known[b, k] = e[k] * c[b, k] + half
            estimate[b, k] = known[b, k] + half
    _first_guess(out, s)
    for iteration in range(1, s.max_iter + 1):
        nonlinear_term(out, s.m[2], s)
        for b in range(members):
            strength = s.mu[b] * s.tau / 2
            for k in range(n):
                g[b, k] = known[b, k] + kick(strength, g[b, k])
        if _accept(c, out, iteration, s):
            break


def _second_order_step(c: np.ndarray, out: np.ndarray, s: Workspace) -> None:
    e, q_bar, ep2_bar, free = s.m[0], s.m[1], s.m[2], s.w[_ESTIMATE]
    now, ahead, now_filtered, ahead_filtered = s.w[0], s.w[1], s.w[2], s.w[3]
    members, n = c.shape
    for b in range(members):
        for k in range(n):
            free[b, k] = e[k] * c[b, k]
    _first_guess(out, s)
    for iteration in range(1, s.max_iter + 1):
        for b in range(members):
            for k in range(n):
                middle = 0.5 * (free[b, k] + out[b, k])
                z = e[k].conjugate() * middle
                ahead[b, k], now[b, k] = middle, z
                now_filtered[b, k], ahead_filtered[b, k] = q_bar[k] * z, ep2_bar[k] * z
        to_nodes(s.w[:4], s)
        for b in range(members):
            for k in range(n):
                now[b, k] = cubic(now[b, k], now_filtered[b, k])
                ahead[b, k] = cubic(ahead[b, k], ahead_filtered[b, k])
        to_modes(s.w[:2], s)
        for b in range(members):
            strength = s.mu[b] * s.tau
            for k in range(n):
                now[b, k] = free[b, k] + kick(strength, e[k] * now[b, k] + ahead[b, k])
        if _accept(c, out, iteration, s):
            break


add(
    Scheme(
        name="imslri1",
        order=2,
        symmetric=True,
        ffts=3,
        ffts_per_iteration=3,
        source="Alama Bronsard (2024)",
        _kernel=Kernel(_first_order_step, _first_order_multipliers, slots=6),
    )
)
add(
    Scheme(
        name="imslri2",
        order=2,
        symmetric=True,
        ffts=0,
        ffts_per_iteration=6,
        source="(4.18) of arXiv:2305.16737",
        _kernel=Kernel(_second_order_step, second_order.multipliers, slots=7),
    )
)
