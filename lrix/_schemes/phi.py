"""The functions φ₁ and ψ, without cancellation near zero."""

import math

import numpy as np
from numpy.typing import ArrayLike

_PSI_SERIES = [1 / (math.factorial(n) * (n + 2)) for n in reversed(range(19))]


def phi1(z: ArrayLike) -> np.ndarray:
    """φ₁(z) = (e^z − 1)/z = ∫₀¹ e^{sz} ds."""
    z = np.asarray(z, dtype=complex)
    tiny = np.abs(z) < 1e-9
    return np.where(tiny, 1 + z / 2, np.expm1(z) / np.where(tiny, 1, z))


def psi(z: ArrayLike) -> np.ndarray:
    """ψ(z) = (e^z − φ₁(z))/z = ∫₀¹ s e^{sz} ds. Feng, Maierhofer and Wang call it φ₂; it is not the usual φ₂."""
    z = np.asarray(z, dtype=complex)
    small = np.abs(z) < 1
    result = np.empty_like(z)
    result[small] = np.polyval(_PSI_SERIES, z[small])
    large = z[~small]
    result[~small] = (np.exp(large) - phi1(large)) / large
    return result
