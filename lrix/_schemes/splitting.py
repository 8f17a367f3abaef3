"""Lie and Strang splitting.

With N(v) = exp(−iμτ|v|^{2p}) v:

    lie       Φ(v) = e^{iτΔ} N(v)
    strang    Φ(v) = e^{iτΔ/2} N(e^{iτΔ/2} v)
"""

import math

import numpy as np

from lrix._schemes.jit import helper
from lrix._schemes.kernel import Kernel, Workspace, density_power
from lrix._schemes.packs import WIDTH, Pack, join, within
from lrix._schemes.registry import Scheme, add
from lrix._schemes.transform import to_modes, to_nodes
from lrix._schemes.views import as_numbers

# The C library's sine and cosine do not vectorise. Up to this angle the series below are exact to rounding.
_SMALL_ANGLE = 0.25
_SERIES = tuple((-1) ** n * complex(1 / math.factorial(2 * n), 1 / math.factorial(2 * n + 1)) for n in range(7))


@helper
def _small_turn(angle: Pack) -> Pack:
    """e^{i·angle}. The series of cos x and of sin(x)/x run side by side, as real and imaginary part."""
    x2 = angle * angle
    x4 = x2 * x2
    a = _SERIES
    both = a[0] + x2 * (a[1] + x2 * a[2] + x4 * (a[3] + x2 * a[4] + x4 * (a[5] + x2 * a[6])))
    return join(both, both * angle)


@helper
def _rotate(v: np.ndarray, rate: float, power: int) -> None:
    """v ← exp(i·rate·|v|^{2p}) v, for one member."""
    numbers = as_numbers(v)
    for k in range(len(v)):
        angle = rate * density_power(v[k], power)
        if within(angle, _SMALL_ANGLE):
            v[k] *= _small_turn(angle)
        else:
            for j in range(WIDTH * k, WIDTH * (k + 1)):
                z = numbers[j]
                phase = rate * (z.real**2 + z.imag**2) ** power
                numbers[j] = z * complex(math.cos(phase), math.sin(phase))


def _step(c: np.ndarray, out: np.ndarray, s: Workspace) -> None:
    before, after, v = s.m[0], s.m[1], s.w[0]
    members, n = c.shape
    for b in range(members):
        for k in range(n):
            v[b, k] = before[k] * c[b, k]
    to_nodes(s.w[:1], s)
    for b in range(members):
        _rotate(v[b], -s.mu[b] * s.tau, s.power)
    to_modes(s.w[:1], s)
    for b in range(members):
        for k in range(n):
            out[b, k] = after[k] * v[b, k]


def _lie_multipliers(lam: np.ndarray, tau: float) -> list[np.ndarray]:
    return [np.ones_like(lam), np.exp(-1j * tau * lam)]


def _strang_multipliers(lam: np.ndarray, tau: float) -> list[np.ndarray]:
    return [np.exp(-0.5j * tau * lam)] * 2


add(Scheme(name="lie", order=1, ffts=2, any_power=True, source="classical", _kernel=Kernel(_step, _lie_multipliers, 1)))
add(
    Scheme(
        name="strang",
        order=2,
        symmetric=True,
        ffts=2,
        any_power=True,
        source="classical",
        _kernel=Kernel(_step, _strang_multipliers, 1),
    )
)
