"""The exponential wave integrator and its symmetrisation.

With E = e^{iτΔ}, F = φ₁(iτΔ) and f(v) = |v|^{2p}v:

    ewi       Φ(v) = Ev − iμτ F f(v)
    sewi      uⁿ⁺¹ = E²uⁿ⁻¹ − iμτ (F + E²F̄) f(uⁿ)
"""

import numpy as np

from lrix._schemes.jit import helper
from lrix._schemes.kernel import Kernel, Workspace, density_power
from lrix._schemes.packs import kick
from lrix._schemes.phi import phi1
from lrix._schemes.registry import Scheme, add, add_symmetrised
from lrix._schemes.transform import to_modes, to_nodes


@helper
def _advance(start: np.ndarray, c: np.ndarray, out: np.ndarray, s: Workspace) -> None:
    """out = m₀·start − iμτ m₁·f(c)."""
    linear, forcing, v = s.m[0], s.m[1], s.w[0]
    members, n = c.shape
    for b in range(members):
        for k in range(n):
            v[b, k] = c[b, k]
    to_nodes(s.w[:1], s)
    for b in range(members):
        for k in range(n):
            v[b, k] *= density_power(v[b, k], s.power)
    to_modes(s.w[:1], s)
    for b in range(members):
        strength = s.mu[b] * s.tau
        for k in range(n):
            out[b, k] = linear[k] * start[b, k] + kick(strength, forcing[k] * v[b, k])


def _one_step_multipliers(lam: np.ndarray, tau: float) -> list[np.ndarray]:
    return [np.exp(-1j * tau * lam), phi1(-1j * tau * lam)]


def _one_step(c: np.ndarray, out: np.ndarray, s: Workspace) -> None:
    _advance(c, c, out, s)


def _two_step_multipliers(lam: np.ndarray, tau: float) -> list[np.ndarray]:
    e, f = _one_step_multipliers(lam, tau)
    return [e * e, f + e * e * f.conj()]


def _two_step(c: np.ndarray, out: np.ndarray, s: Workspace) -> None:
    _advance(out, c, out, s)


_ewi = add(
    Scheme(
        name="ewi",
        order=1,
        ffts=2,
        any_power=True,
        source="classical (exponential Euler)",
        _kernel=Kernel(_one_step, _one_step_multipliers, slots=1),
    )
)
add_symmetrised(_ewi, "Bao and Wang (2024)", ffts=2, merged=Kernel(_two_step, _two_step_multipliers, slots=1))
