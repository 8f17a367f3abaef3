"""The first-order low-regularity integrator, with and without the resonance correction R, and their symmetrisations.

With E = e^{iτΔ}, P₁ = φ₁(−2iτΔ) and S = Re P₁:

    lri1      Φ(v) = E[v − iμτ v^{p+1} P₁(v̄^p)]
    slri1     uⁿ⁺¹ = E²uⁿ⁻¹ − 2iμτ E[(uⁿ)^{p+1} S((ūⁿ)^p)]

nrlri1 and snrlri1 add R to the nonlinear term, with the weights 1 − P₁ and 1 − S.
"""

from dataclasses import replace

import numpy as np

from lrix._schemes.jit import helper
from lrix._schemes.kernel import Kernel, Workspace, add_resonance, cubic
from lrix._schemes.packs import kick
from lrix._schemes.phi import phi1
from lrix._schemes.registry import PAPER, Scheme, add, add_symmetrised
from lrix._schemes.transform import to_modes, to_nodes


@helper
def nonlinear_term(c: np.ndarray, conjugate_filter: np.ndarray, s: Workspace) -> None:
    """Leave the coefficients of v^{p+1} P(v̄^p) in slot 0, given the multiplier conj(P). Uses slot 1."""
    v, filtered = s.w[0], s.w[1]
    members, n = c.shape
    if s.power == 1:
        for b in range(members):
            for k in range(n):
                v[b, k], filtered[b, k] = c[b, k], conjugate_filter[k] * c[b, k]
        to_nodes(s.w[:2], s)
        for b in range(members):
            for k in range(n):
                v[b, k] = cubic(v[b, k], filtered[b, k])
    else:
        _higher_power(c, conjugate_filter, s)
    to_modes(s.w[:1], s)


@helper
def _higher_power(c: np.ndarray, conjugate_filter: np.ndarray, s: Workspace) -> None:
    v, filtered = s.w[0], s.w[1]
    members, n = c.shape
    for b in range(members):
        for k in range(n):
            v[b, k] = c[b, k]
    to_nodes(s.w[:1], s)
    for b in range(members):
        for k in range(n):
            filtered[b, k] = v[b, k] * v[b, k]
        for _ in range(s.power - 2):
            for k in range(n):
                filtered[b, k] *= v[b, k]
        for k in range(n):
            v[b, k] *= filtered[b, k]
    to_modes(s.w[1:2], s)
    for b in range(members):
        for k in range(n):
            filtered[b, k] *= conjugate_filter[k]
    to_nodes(s.w[1:2], s)
    for b in range(members):
        for k in range(n):
            v[b, k] *= filtered[b, k].conjugate()


def _one_step_multipliers(lam: np.ndarray, tau: float) -> list[np.ndarray]:
    p1 = phi1(2j * tau * lam)
    return [np.exp(-1j * tau * lam), p1.conj(), 1 - p1]


def _one_step(c: np.ndarray, out: np.ndarray, s: Workspace) -> None:
    e, g = s.m[0], s.w[0]
    nonlinear_term(c, s.m[1], s)
    if s.corrected:
        add_resonance(g, c, s.m[2])
    for b in range(len(c)):
        strength = s.mu[b] * s.tau
        for k in range(c.shape[1]):
            out[b, k] = e[k] * (c[b, k] + kick(strength, g[b, k]))


def _two_step_multipliers(lam: np.ndarray, tau: float) -> list[np.ndarray]:
    sinc = phi1(2j * tau * lam).real
    return [np.exp(-1j * tau * lam), sinc, 1 - sinc]


def _two_step(c: np.ndarray, out: np.ndarray, s: Workspace) -> None:
    e, g = s.m[0], s.w[0]
    nonlinear_term(c, s.m[1], s)
    if s.corrected:
        add_resonance(g, c, s.m[2])
    for b in range(len(c)):
        strength = 2 * s.mu[b] * s.tau
        for k in range(c.shape[1]):
            out[b, k] = e[k] * (e[k] * out[b, k] + kick(strength, g[b, k]))


_ONE = Kernel(_one_step, _one_step_multipliers, slots=2)
_TWO = Kernel(_two_step, _two_step_multipliers, slots=2)

_lri1 = add(Scheme(name="lri1", order=1, ffts=3, any_power=True, source="Ostermann and Schratz (2018)", _kernel=_ONE))
add_symmetrised(_lri1, PAPER, ffts=3, merged=_TWO)
_nrlri1 = add(
    Scheme(
        name="nrlri1",
        order=1,
        ffts=3,
        source="Feng, Maierhofer and Schratz, arXiv:2302.00383",
        _kernel=replace(_ONE, corrected=True),
    )
)
add_symmetrised(_nrlri1, "lrix", ffts=3, merged=replace(_TWO, corrected=True))
