"""The second-order low-regularity integrator, with and without the resonance correction R, and their symmetrisations.

With E = e^{iτΔ}, P₂ = ψ(−2iτΔ) and Q = φ₁(−2iτΔ) − P₂:

    lri2      Φ(v) = E[v − iμτ v² Qv̄ − (μτ)²/2 |v|⁴v] − iμτ (Ev)² (EP₂v̄)
    slri2     uⁿ⁺¹ = E²uⁿ⁻¹ − iμτ {E[v² (Q + Q̄)v̄] + (Ev)² (EP₂v̄) + E²[(Ēv)² (ĒP̄₂v̄)]},    v = uⁿ

nrlri2 adds R to v² Qv̄ with the weight D = 1 − Q − P₂E², and snrlri2 with the weight D + D̄.
"""

from dataclasses import replace

import numpy as np

from lrix._schemes.kernel import Kernel, Workspace, add_resonance, cubic
from lrix._schemes.packs import abs2, kick
from lrix._schemes.phi import phi1, psi
from lrix._schemes.registry import PAPER, Scheme, add, add_symmetrised
from lrix._schemes.transform import to_modes, to_nodes


def multipliers(lam: np.ndarray, tau: float) -> list[np.ndarray]:
    """E, conj(Q), conj(EP₂) and D."""
    e, p2 = np.exp(-1j * tau * lam), psi(2j * tau * lam)
    q = phi1(2j * tau * lam) - p2
    return [e, q.conj(), (e * p2).conj(), 1 - q - p2 * e * e]


def _one_step(c: np.ndarray, out: np.ndarray, s: Workspace) -> None:
    e, q_bar, ep2_bar = s.m[0], s.m[1], s.m[2]
    now, ahead, now_filtered, ahead_filtered = s.w[0], s.w[1], s.w[2], s.w[3]
    members, n = c.shape
    for b in range(members):
        for k in range(n):
            now[b, k], now_filtered[b, k] = c[b, k], q_bar[k] * c[b, k]
        for k in range(n):
            ahead[b, k], ahead_filtered[b, k] = e[k] * c[b, k], ep2_bar[k] * c[b, k]
    to_nodes(s.w[:4], s)
    for b in range(members):
        half = s.mu[b] * s.tau / 2
        for k in range(n):
            v = now[b, k]
            now[b, k] = cubic(v, now_filtered[b, k]) + kick(half * abs2(v) * abs2(v), v)
        for k in range(n):
            ahead[b, k] = cubic(ahead[b, k], ahead_filtered[b, k])
    to_modes(s.w[:2], s)
    if s.corrected:
        add_resonance(now, c, s.m[3])
    for b in range(members):
        strength = s.mu[b] * s.tau
        for k in range(n):
            out[b, k] = e[k] * (c[b, k] + kick(strength, now[b, k])) + kick(strength, ahead[b, k])


def _two_step_multipliers(lam: np.ndarray, tau: float) -> list[np.ndarray]:
    e, q_bar, ep2_bar, weight = multipliers(lam, tau)
    return [e, 2 * q_bar.real, ep2_bar, 2 * weight.real]


def _two_step(c: np.ndarray, out: np.ndarray, s: Workspace) -> None:
    e, q_sum, ep2_bar = s.m[0], s.m[1], s.m[2]
    now, ahead, behind = s.w[0], s.w[1], s.w[2]
    now_filtered, ahead_filtered, behind_filtered = s.w[3], s.w[4], s.w[5]
    members, n = c.shape
    for b in range(members):
        for k in range(n):
            z = c[b, k]
            now[b, k], now_filtered[b, k] = z, q_sum[k].real * z
        for k in range(n):
            z, m = c[b, k], e[k]
            ahead[b, k], behind[b, k] = m * z, m.conjugate() * z
        for k in range(n):
            z, m = c[b, k], ep2_bar[k]
            ahead_filtered[b, k], behind_filtered[b, k] = m * z, m.conjugate() * z
    to_nodes(s.w[:6], s)
    for slot in range(3):
        v, filtered = s.w[slot], s.w[slot + 3]
        for b in range(members):
            for k in range(n):
                v[b, k] = cubic(v[b, k], filtered[b, k])
    to_modes(s.w[:3], s)
    if s.corrected:
        add_resonance(now, c, s.m[3])
    for b in range(members):
        strength = s.mu[b] * s.tau
        for k in range(n):
            inner = e[k] * (out[b, k] + kick(strength, behind[b, k])) + kick(strength, now[b, k])
            out[b, k] = e[k] * inner + kick(strength, ahead[b, k])


_ONE = Kernel(_one_step, multipliers, slots=4)
_TWO = Kernel(_two_step, _two_step_multipliers, slots=6)

_lri2 = add(
    Scheme(name="lri2", order=2, ffts=6, source="Bruned and Schratz (2022); Ostermann, Wu and Yao (2022)", _kernel=_ONE)
)
add_symmetrised(_lri2, PAPER, ffts=9, merged=_TWO)
_nrlri2 = add(Scheme(name="nrlri2", order=2, ffts=6, source="lrix", _kernel=replace(_ONE, corrected=True)))
add_symmetrised(_nrlri2, "lrix", ffts=9, merged=replace(_TWO, corrected=True))
