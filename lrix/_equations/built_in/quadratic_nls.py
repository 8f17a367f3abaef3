"""The quadratic Schrödinger equation i u_t = −Δu + μu². It keeps neither mass nor energy, and can blow up."""

from typing import Any

import numpy as np

from lrix import Equation, modes, nodes


def duhamel(c: Any, step: Any, k: np.ndarray, mu: float) -> Any:
    """Ostermann and Schratz (2018), in 1D."""
    antiderivative = -1j / np.where(k == 0, np.inf, k)
    e, w, mean = step.flow(), antiderivative * c, c[0]
    with_the_mean = 1j * step.tau * mean * (mean * (k == 0) - 2 * c)
    return mu * (with_the_mean + (e.conj() * modes(nodes(e * w) ** 2) - modes(nodes(w) ** 2)) / 2)


def flow(u: Any, tau: float, mu: float) -> Any:
    """A step that reaches the pole has met a blow-up, and must not come out beyond it."""
    divisor = 1 + 1j * mu * tau * u
    return np.where(divisor.real > 0, u / divisor, np.nan)


QUADRATIC_NLS = Equation(
    "quadratic_nls",
    linear=lambda k2: -1j * k2,
    nonlinear=lambda u, mu=1.0: -1j * mu * u**2,
    dealias=1.5,
    flow=flow,
    duhamel=duhamel,
    reference=("mlri2", "lawson4"),
    formula="i u_t = -Laplacian(u) + mu u^2",
)
