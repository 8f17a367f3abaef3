"""`Step`: all that a formula knows besides the field, and the terms that several formulas share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from lrix._engine import Folded, modes, nodes, unfold
from lrix._grid import Grid

TOL = 1e-9
MAX_ITER = 100

Modes = Any  # Fourier coefficients, in FFT order: a NumPy array, or a traced one
Nodes = Any  # values at the nodes
Weight = Callable[[np.ndarray], np.ndarray]  # a Fourier multiplier, as a function of z = 2iτ|k|²


@dataclass(frozen=True)
class Step:
    """One step of i uₜ = −Δu + Vu + μ|u|²ᵖu. `-step` and `step / 2` are the same with −τ and τ/2."""

    grid: Grid
    tau: float
    mu: Any  # a number, traced or not
    power: int = 1
    potential: np.ndarray | None = None
    tol: float = TOL
    max_iter: int = MAX_ITER
    parameters: Mapping[str, Any] = field(default_factory=dict)
    traced: bool = False  # μ is then each member's own, and multipliers need only their values for k ≥ 0

    def __neg__(self) -> "Step":
        return replace(self, tau=-self.tau)

    def __truediv__(self, parts: int) -> "Step":
        return replace(self, tau=self.tau / parts)

    @cached_property
    def k2(self) -> np.ndarray:
        """|k|², the symbol of −Δ."""
        if not self.traced or self.grid.ndim == 1:
            return self.grid.k2
        corner = tuple(slice(n // 2 + 1) for n in self.grid.points)
        return np.asarray(sum(k[corner] ** 2 for k in self.grid.wavenumbers)).view(Folded)

    @cached_property
    def z(self) -> np.ndarray:
        """2iτ|k|², the phase that ū gains on u in a step."""
        return 2j * self.tau * self.k2

    @cached_property
    def e(self) -> np.ndarray:
        """E = e^{iτΔ}, the linear flow."""
        return self.flow(1)

    def flow(self, fraction: float) -> np.ndarray:
        """The linear flow over a part of the step."""
        return np.exp(-1j * fraction * self.tau * self.k2)

    def rate(self, v: Nodes, weight: Weight | None = None) -> Nodes:
        """V + μ|v|²ᵖ, at which the phase turns. A `weight` filters V."""
        own = self.mu * abs(v) ** (2 * self.power)
        if self.potential is None:
            return own
        return (self.filtered_potential(weight) if weight else self.potential) + own

    def filtered_potential(self, weight: Weight) -> np.ndarray:
        """W(z/2) V. The potential stands still, so it gains only half the phase of ū."""
        multiplier = unfold(weight(self.z / 2), self.grid.points)
        filtered = nodes(multiplier * modes(self.potential))
        return filtered.real if np.isrealobj(multiplier) else filtered


def interaction(c: Modes, weight: Weight, step: Step) -> Modes:
    """Q(v) = μ v^{p+1} · W(z) v̄ᵖ + (W(z/2) V) · v: nonlinearity and potential, their leading phase integrated."""
    v, p = nodes(c), step.power
    rate = step.mu * v**p * nodes(weight(step.z) * modes(np.conj(v**p)))
    return modes((rate if step.potential is None else rate + step.filtered_potential(weight)) * v)


def resonance(c: Modes, weight: Weight, step: Step) -> Modes:
    """μR, with Rₖ = (2 Σⱼ dⱼ − dₖ) cₖ and d = (W(0) − W(z))|c|².

    Added to Q, it makes a mode's meeting with its own conjugate exact, and costs no transform.
    """
    d = (weight(np.zeros(())) - weight(step.z)) * abs(c) ** 2
    return step.mu * (2 * d.sum() - d) * c


def even(weight: Weight) -> Weight:
    """W(z) + W(−z), which is real: what is left of a weight when the steps with τ and −τ merge."""
    return lambda z: 2 * weight(z).real
