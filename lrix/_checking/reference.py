"""The solution that schemes are held to: exponential collocation at four Gauss points, which has order eight.

It takes only L and N, and is none of lrix's schemes, so no scheme is ever compared with itself.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.legendre import leggauss

from lrix._checking.trial import Trial, relative
from lrix._equations.phi import moment

_POINTS = (leggauss(4)[0] + 1) / 2
_COUNTS = (4, 8, 16, 32, 64)  # of steps
_ENOUGH = 1e-12
_SETTLED = 2e-15
_ROUNDS = 30


@dataclass(frozen=True)
class Reference:
    """The solution `c` at the time `span`, with an estimate of its relative error. Both are NaN if it is lost."""

    trial: Trial
    span: float
    c: np.ndarray
    error: float
    steps: int

    def later(self, time: float) -> np.ndarray:
        return _solution(self.trial, self.c, self.span, time, int(np.ceil(self.steps * time / self.span)))


def reference(trial: Trial, span: float) -> Reference:
    """Halving the step gains a factor of 256, and is trusted to gain 4 even where L is stiff."""
    c = np.full_like(trial.c, np.nan)
    for steps in _COUNTS:
        c, coarser = _solution(trial, trial.c, 0.0, span, steps), c
        if (error := relative(c - coarser, c) / 4) < _ENOUGH:
            break
    return Reference(trial, span, c, error, steps)


def _solution(trial: Trial, c: np.ndarray, t: float, span: float, steps: int) -> np.ndarray:
    tau, ends = span / steps, (*_POINTS, 1.0)
    z = tau * trial.model.symbol
    flows, weights = np.array([np.exp(end * z) for end in ends]), tau * np.array([_weights(z, end) for end in ends])
    forces = np.zeros((len(_POINTS), *c.shape), complex)
    for n in range(steps):
        stages, times = flows * c + (weights * forces).sum(1), (t + (n + _POINTS) * tau).tolist()
        for _ in range(_ROUNDS):
            forces = np.array([trial.model.forcing(stage, time) for stage, time in zip(stages, times, strict=False)])
            stages, before = flows * c + (weights * forces).sum(1), stages
            if not (change := relative(stages - before, stages)) > _SETTLED:
                break
        if not change < _ENOUGH:
            return np.full_like(c, np.nan)
        c = stages[-1]
    return c


def _weights(z: np.ndarray, end: float) -> list[np.ndarray]:
    """∫₀^end e^{(end − s)z} ℓ(s) ds for the Lagrange polynomial ℓ of each point, by way of s = end·(1 − σ)."""
    moments, found = np.array([moment(j, end * z) for j in range(len(_POINTS))]), []
    for point in _POINTS:
        vanishing = Polynomial.fromroots(_POINTS[point != _POINTS])
        in_sigma = vanishing(Polynomial([end, -end])) / vanishing(point)
        found.append(end * np.tensordot(in_sigma.coef, moments, 1))
    return found
