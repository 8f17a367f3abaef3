"""The paper's three potentials, by their exact Fourier integrals: point values mean nothing for a singular one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy.special


@dataclass(frozen=True)
class Potential:
    integral: Callable[[np.ndarray, float, float], np.ndarray]  # ∫ V e^{−ikx} dx over (a, b), of k, a and b
    omega: float  # the paper's ω
    reach: float  # the box must contain (−reach, reach)


def _delta(k: np.ndarray, a: float, b: float) -> np.ndarray:
    return -np.ones_like(k)


def _inverse_sqrt(k: np.ndarray, a: float, b: float) -> np.ndarray:
    def half(k: np.ndarray, end: float) -> np.ndarray:
        """∫₀^end e^{−ikx}/√x dx, a Fresnel integral."""
        size = np.where(k == 0, 1, np.abs(k))
        sine, cosine = scipy.special.fresnel(np.sqrt(2 * size * end / np.pi))
        return np.where(k == 0, 2 * np.sqrt(end), np.sqrt(2 * np.pi / size) * (cosine - 1j * np.sign(k) * sine))

    return -(half(k, b) + half(-k, -a))


def _well(k: np.ndarray, a: float, b: float) -> np.ndarray:
    return -40 * np.sinc(2 * k / np.pi)


NAMED = {
    "delta": Potential(_delta, omega=4, reach=0),  # −δ(x)
    "inverse_sqrt": Potential(_inverse_sqrt, omega=6, reach=0),  # −1/√|x|
    "well": Potential(_well, omega=14, reach=2),  # −10 on [−2, 2]
}
