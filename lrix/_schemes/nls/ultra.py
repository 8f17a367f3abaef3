"""The ultra-low-regularity integrator ulri and its symmetrisation. Cubic, in one dimension.

A Galerkin scheme on the modes |m| < N/2 (the projection Π), with products on 2N points. It splits the resonance as
Li and Wu (2021) do:

    Φ(v) = E[v − iμτ ΠT − (μτ)²/2 Π(2|v|² ΠT − v² conj(ΠT))]

T is the cubic term in which v̄ supplies k₁, and v supplies k₂ and k₃. With k = k₁ + k₂ + k₃ and w(x) = φ₁(iτx),
its weight is (k + k₁)/k · w(2(k₁ + k₂)(k₁ + k₃)) − k₁/k · w(2kk₁) w(2k₂k₃), and w(2k₂k₃) where k = 0.
"""

import numpy as np

from lrix._equations.operators import modes, nodes
from lrix._schemes.nls.terms import cubic_scheme
from lrix._schemes.registry import OWN
from lrix._schemes.step import Modes, Nodes, Step
from lrix._schemes.symmetrising import two_step


def _all_modes(v: Nodes) -> Modes:
    """Without the projection."""
    return np.fft.fft(v, norm="forward")


def _cubic_term(c: Modes, step: Step) -> Modes:
    """The triple sum T in closed form, with J = 1/(ik). A factor of k² in the dispersion only rescales τ."""
    (m,), (k,), e = step.grid.modes, step.grid.wavenumbers, step.flow()
    tau = -step.tau * step.linear[1].imag / k[1] ** 2
    inverse = np.divide(1, k, out=np.zeros_like(k), where=(m != 0) & (2 * abs(m) < len(m)))
    j, v, ev, mean, density = -1j * inverse, nodes(c), nodes(e * c), c[0], abs(c) ** 2

    def change(end: Nodes, start: Nodes) -> Modes:
        return 1j / tau * (e.conj() * _all_modes(end) - _all_modes(start))

    b = change(nodes(j * (e * c)) ** 2, nodes(j * c) ** 2) / 2 + 2 * mean * c - mean**2 * (m == 0)
    a = j * change(np.conj(ev - mean) * nodes(e * b), np.conj(v - mean) * nodes(b)) / 2
    both = nodes(j * _all_modes(abs(v) ** 2 + 1j * abs(ev) ** 2))  # J keeps a real field real, so two share a transform
    t = j * (change(ev * both.imag, v * both.real) - a) + 2 * (density.sum() - (k * density).sum() * inverse) * c
    return np.where(m == 0, np.vdot(c, b), t)


@cubic_scheme(
    order=2,
    dimensions=(1,),
    takes_potential=False,
    needs="laplacian",
    dealias=2,
    source=f"{OWN}, after Li and Wu (2021)",
)
def ulri(c: Modes, step: Step) -> Modes:
    h, t = step.at(0.5).parameters["mu"] * step.tau, modes(nodes(_cubic_term(c, step)))
    v, w = nodes(c), nodes(t)
    return step.flow() * (c - 1j * (h * t) - h**2 / 2 * modes(2 * abs(v) ** 2 * w - v**2 * np.conj(w)))


two_step("sulri", ulri, OWN)
