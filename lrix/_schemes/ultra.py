"""The ultra-low-regularity integrator ulri and its symmetrisation. Cubic, in one dimension.

A Galerkin scheme on the modes |m| < N/2 (the projection Π), with products on 2N points. It splits the resonance as
Li and Wu (2021) do:

    Φ(v) = E[v − iμτ ΠT − (μτ)²/2 Π(2|v|² ΠT − v² conj(ΠT))]

T is the cubic term in which v̄ supplies k₁, and v supplies k₂ and k₃. With k = k₁ + k₂ + k₃ and w(x) = φ₁(iτx),
its weight is (k + k₁)/k · w(2(k₁ + k₂)(k₁ + k₃)) − k₁/k · w(2kk₁) w(2k₂k₃), and w(2k₂k₃) where k = 0.
With J = 1/(ik), zero at k = 0, the triple sum has this closed form:

    B    = (i/2τ)[E⁻¹((EJv)²) − (Jv)²] + 2c₀v − c₀²
    A    = (i/2τ) J[E⁻¹(conj(Ef)·EB) − f̄·B],        f = v − c₀
    g(v) = J[v·J|v|²]
    T_k  = (i/τ)[E⁻¹g(Ev) − g(v)]_k + 2(Σ|c_j|² − Σ k_j|c_j|²/k) c_k − (JA)_k,        T₀ = Σ conj(c_j) B_j
"""

import numpy as np

from lrix._schemes.jit import helper
from lrix._schemes.kernel import Kernel, Workspace, cubic, sum_abs2
from lrix._schemes.packs import abs2, join, kick, spread, total
from lrix._schemes.registry import Scheme, add, add_symmetrised
from lrix._schemes.transform import to_modes, to_nodes
from lrix._schemes.views import as_numbers


def _multipliers(k: np.ndarray, tau: float) -> list[np.ndarray]:
    """E, 1/k, k and Π, on the grid of 2N points."""
    m = np.abs(np.fft.fftfreq(len(k), 1 / len(k))).round()
    inverse = np.divide(1, k, out=np.zeros_like(k), where=(m > 0) & (2 * m < len(k)))
    return [np.exp(-1j * tau * k**2), inverse, k, 4 * m < len(k)]


@helper
def _quadratic_terms(c: np.ndarray, s: Workspace) -> None:
    """Leave the coefficients of B, EB and J(|v|² + i|Ev|²) in slots 0 to 2, and v and Ev at the nodes in 4 and 5."""
    e, inverse, w = s.m[0], s.m[1], s.w
    members, n = c.shape
    for b in range(members):
        for k in range(n):
            w[4, b, k], w[5, b, k] = c[b, k], e[k] * c[b, k]
        for k in range(n):
            w[2, b, k], w[3, b, k] = kick(inverse[k].real, w[4, b, k]), kick(inverse[k].real, w[5, b, k])
    to_nodes(w[2:6], s)
    for b in range(members):
        for k in range(n):
            w[0, b, k], w[1, b, k] = w[2, b, k] * w[2, b, k], w[3, b, k] * w[3, b, k]
        for k in range(n):  # J keeps a real field real, so two densities share one transform
            w[2, b, k] = join(abs2(w[4, b, k]), abs2(w[5, b, k]))
    to_modes(w[:3], s)
    for b in range(members):
        mean = as_numbers(c)[b, 0]
        for k in range(n):
            w[0, b, k] = kick(-0.5 / s.tau, e[k].conjugate() * w[1, b, k] - w[0, b, k]) + 2 * mean * c[b, k]
        as_numbers(w)[0, b, 0] -= mean * mean
        for k in range(n):
            w[1, b, k] = e[k] * w[0, b, k]
        for k in range(n):
            w[2, b, k] = kick(inverse[k].real, w[2, b, k])


@helper
def _cubic_term(c: np.ndarray, t: np.ndarray, s: Workspace) -> None:
    """Turn what `_quadratic_terms` left into the coefficients `t` of ΠT. Slot 4 keeps v."""
    e, inverse, wavenumber, kept, w = s.m[0], s.m[1], s.m[2], s.m[3], s.w
    members, n = c.shape
    for b in range(members):
        zero_mode = spread(0j)
        for k in range(n):
            zero_mode += c[b, k].conjugate() * w[0, b, k]
        as_numbers(t)[b, 0] = total(zero_mode)
    to_nodes(w[:3], s)
    for b in range(members):
        mean = as_numbers(c)[b, 0]
        for k in range(n):
            w[0, b, k] *= (w[4, b, k] - mean).conjugate()
        for k in range(n):
            w[1, b, k] *= (w[5, b, k] - mean).conjugate()
        for k in range(n):
            both = w[2, b, k]
            w[2, b, k], w[3, b, k] = both.real * w[4, b, k], both.imag * w[5, b, k]
    to_modes(w[:4], s)
    for b in range(members):
        flux, zero_mode = spread(0.0), as_numbers(t)[b, 0]
        for k in range(n):
            flux += wavenumber[k].real * abs2(c[b, k])
        mass, momentum = sum_abs2(c[b]), total(flux)
        for k in range(n):
            back, j = e[k].conjugate(), inverse[k].real
            g_term = 1 / s.tau * j * (back * w[3, b, k] - w[2, b, k])
            a_term = kick(-0.5 / s.tau * j * j, back * w[1, b, k] - w[0, b, k])
            t[b, k] = kept[k].real * (g_term + a_term + 2 * (mass - momentum * j) * c[b, k])
        as_numbers(t)[b, 0] = zero_mode


def _step(c: np.ndarray, out: np.ndarray, s: Workspace) -> None:
    e, kept, g, v = s.m[0], s.m[3], s.w[0], s.w[4]
    members, n = c.shape
    _quadratic_terms(c, s)
    _cubic_term(c, out, s)
    for b in range(members):
        for k in range(n):
            g[b, k] = out[b, k]
    to_nodes(s.w[:1], s)
    for b in range(members):
        for k in range(n):
            g[b, k] = 2 * abs2(v[b, k]) * g[b, k] - cubic(v[b, k], g[b, k])
    to_modes(s.w[:1], s)
    for b in range(members):
        strength = s.mu[b] * s.tau
        for k in range(n):
            second = strength * strength / 2 * kept[k].real * g[b, k]
            out[b, k] = e[k] * (c[b, k] + kick(strength, out[b, k]) - second)


_ulri = add(
    Scheme(
        name="ulri",
        order=2,
        ffts=16,
        dimensions=(1,),
        source="lrix, after Li and Wu (2021)",
        _kernel=Kernel(_step, _multipliers, slots=6, galerkin=True),
    )
)
add_symmetrised(_ulri, "lrix")
