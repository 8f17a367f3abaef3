"""The Korteweg–de Vries equation u_t + u_xxx = μ u u_x.

The mean m is conserved, and joins the linear part: v = u − m solves v_t + v_xxx − μ m v_x = μ v v_x.
"""

from typing import Any

import numpy as np

from lrix import Equation, Grid, LrixError, derivative, modes, nodes


def antiderivative(k: np.ndarray) -> np.ndarray:
    """J = 1/(ik), which is zero at k = 0. So it is at a Nyquist mode, and thus keeps a field real."""
    return -1j * np.divide(1, k, out=np.zeros_like(k), where=(k != 0) & (-k <= k.max()))


def duhamel(c: Any, step: Any, k: np.ndarray, mu: float) -> Any:
    """Hofmanová and Schratz (2017)."""
    e, w = step.flow(), antiderivative(k) * c
    return mu / 6 * (k != 0) * (e.conj() * modes(nodes(e * w).real ** 2) - modes(nodes(w).real ** 2))


def soliton(x: np.ndarray, t: float, grid: Grid, mu: float, speed: float = 1.0, position: float = 0.0) -> np.ndarray:
    """It solves the equation on the line. On the box it wraps round, and is exact up to its tails."""
    if speed <= 0 or mu == 0:
        raise LrixError(f"A soliton of KdV needs speed > 0 and mu ≠ 0, not speed = {speed:g} and mu = {mu:g}.")
    (length,) = grid.lengths
    offset = (x - position - speed * t + length / 2) % length - length / 2
    decay = np.exp(-np.sqrt(speed) * abs(offset))
    return -12 * speed / mu * decay / (1 + decay) ** 2


def energy(u: np.ndarray, grid: Grid, axes: tuple[int, ...], kinetic_energy: Any, mu: float) -> np.ndarray:
    return kinetic_energy + mu / 3 * grid.volume * (u * u * u).mean(axes)


KDV = Equation(
    "kdv",
    linear=lambda k, mean, mu=1.0: 1j * (k**3 + mu * mean * k),
    nonlinear=lambda u, grid, mean, mu: mu / 2 * derivative((u - mean) ** 2, grid),
    real=True,
    dealias=1.5,
    duhamel=duhamel,
    invariants={
        "mass": lambda u, grid, axes: grid.volume * (u**2).mean(axes),
        "energy": energy,
        "mean": lambda c, axes: c[..., 0].real,
    },
    observables={"kinetic_energy": lambda c, k, grid, axes: grid.volume * (abs(k * c) ** 2).sum(axes)},
    exact={"soliton": soliton},
    dimensions=(1,),
    reference=("elri2", "mlri2"),
    formula="u_t + u_xxx = mu u u_x",
)
