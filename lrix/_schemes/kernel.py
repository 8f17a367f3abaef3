"""What a compiled step works on, and the pointwise arithmetic that steps share.

A step is a function `step(c, out, s)`. `c[b, k]` holds the Fourier coefficients of uⁿ for each member b of a batch,
with the grid flattened to the one index k, so the same code serves every dimension. `out` holds uⁿ⁻¹ on entry and
uⁿ⁺¹ on return. `s` is the `Workspace`. The elements are packs of four numbers, with zeros in the storage's gaps.

Every multiplier m is even, so m v̄ = conj(m̄ v): a step transforms m̄ c and conjugates at the nodes.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lrix._schemes.jit import helper, reduction
from lrix._schemes.packs import Pack, abs2, spread, total
from lrix._schemes.views import as_floats

OK, DIVERGED, NOT_CONVERGED, FAILED = range(4)


class Workspace(NamedTuple):
    w: np.ndarray  # scratch fields [slot, member, k]; they keep their contents between steps
    m: np.ndarray  # the scheme's multipliers [row, k]
    tau: float
    mu: np.ndarray  # [member]
    power: int
    corrected: bool  # whether to add the resonance correction, which the multipliers weight
    tol: float
    max_iter: int
    iterations: np.ndarray  # [member], summed over the steps
    status: np.ndarray  # [member]
    shape: tuple[int, int, int]  # the grid's points, padded in front with ones
    strides: tuple[int, int, int]  # in bytes, along those axes
    axes: np.ndarray  # the axes of (field, *shape) to transform
    threads: int


Step = Callable[[np.ndarray, np.ndarray, Workspace], None]


@dataclass(frozen=True)
class Kernel:
    """A step and what it needs."""

    step: Step
    multipliers: Callable[[np.ndarray, float], Sequence[np.ndarray]]  # of λ = |k|² and τ
    slots: int
    corrected: bool = False
    galerkin: bool = False  # runs in 1D on 2N points, and its multipliers take k in place of λ


@helper
def cubic(v: Pack, filtered: Pack) -> Pack:
    """v² conj(filtered)."""
    return v * (v * filtered.conjugate())


@helper
def density_power(v: Pack, power: int) -> Pack:
    """|v|^{2p}."""
    result = density = abs2(v)
    for _ in range(power - 1):
        result *= density
    return result


@reduction
def sum_abs2(row: np.ndarray) -> float:
    parts = as_floats(row)
    result = 0.0
    for k in range(len(parts)):
        result += parts[k] * parts[k]
    return result


@helper
def add_resonance(g: np.ndarray, c: np.ndarray, weight: np.ndarray) -> None:
    """Add R_k = (2 Σ_j d_j − d_k) c_k, d = weight·|c|², which makes a mode's meeting with its own conjugate exact."""
    for b in range(len(c)):
        d = spread(0j)
        for k in range(c.shape[1]):
            d += abs2(c[b, k]) * weight[k]
        twice = 2 * total(d)
        for k in range(c.shape[1]):
            g[b, k] += (twice - abs2(c[b, k]) * weight[k]) * c[b, k]
