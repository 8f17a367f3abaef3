"""The moments Mⱼ(z) = ∫₀¹ sʲ e^{sz} ds, from which all weights are made, without cancellation near zero."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lrix._engine import Traced


def moment(j: int, z: ArrayLike) -> Any:
    """The moment Mⱼ(z) = ∫₀¹ sʲ e^{sz} ds, for a whole j ≥ 0.

    It is accurate near zero, since it takes its series for |z| < 1, and (e^z − j Mⱼ₋₁)/z beyond.
    """
    w: Any = z + 0j if isinstance(z, Traced) else np.asanyarray(z, dtype=complex)
    small = abs(w) < (1 if j else 1e-9)
    far = np.where(small, 1, w)
    value = np.expm1(far) / far
    for i in range(1, j + 1):
        value = (np.exp(far) - i * value) / far
    series = [1 / (math.factorial(n) * (n + j + 1)) for n in reversed(range(19 if j else 2))]
    return np.where(small, np.polyval(series, np.where(small, w, 0)), value)


def phi1(z: ArrayLike) -> np.ndarray:
    """φ₁(z) = (e^z − 1)/z = ∫₀¹ e^{sz} ds."""
    return moment(0, z)


def psi(z: ArrayLike) -> np.ndarray:
    """ψ(z) = (e^z − φ₁(z))/z = ∫₀¹ s e^{sz} ds. Feng, Maierhofer and Wang call it φ₂; it is not the usual φ₂."""
    return moment(1, z)
